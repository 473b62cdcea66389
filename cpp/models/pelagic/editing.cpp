#include "models/pelagic/editing.hpp"

namespace spelagent::pelagic {
namespace {

enum Entry : std::size_t { kFishAdded, kEggsAdded, kEggsTaken, kFirstGroup };

// The entry of the fish taken from one stage and age class. That of their weight follows it.
std::size_t entry_of(Stage stage, std::size_t age_class) {
    return kFirstGroup + 4 * age_class + (stage == kAdult ? 2 : 0);
}

}  // namespace

double appetite_of(const Cohorts& fish) {
    double appetite = 0.0;
    fish.for_living([&](std::size_t row) {
        if (fish.stage[row] != kEgg) appetite += fish.count[row] * fish.used_appetite(row);
    });
    return appetite;
}

CohortEditor::CohortEditor(Engine& engine, const std::string& prefix, Cohorts& fish,
                           const Parameters& species, Nursery& nursery, double& appetite,
                           std::int64_t start_day)
    : Editor(fish),
      engine_(engine),
      fish_(fish),
      species_(species),
      nursery_(nursery),
      appetite_(appetite),
      start_day_(start_day) {
    allow(fish.age, 0, 73'000);
    allow_whole(fish.count, 0.0, 1e15);
    allow(fish.first_count, 0.0, 1e15);
    allow(fish.L, 1e-4, 1e3);
    allow(fish.E, 0.0, 1e12);
    allow(fish.E_H, 0.0, 1e12);
    allow(fish.E_R, 0.0, 1e12);
    allow(fish.s_M, 0.01, 1e3);
    allow(fish.p_A, 0.0, 1e12);
    allow(fish.p_Am, 1e-3, 1e6);
    allow(fish.p_M, 1e-3, 1e6);
    allow(fish.E_Hp, 1e-6, 1e12);
    allow(fish.zoom, 1e-3, 1e3);
    allow(fish.batches, 0, 1e6);
    allow(fish.egg_energy, 0.0, 1e12);
    allow_alone(fish.extra_mortality, 0.0, biology::kMostExtraMortality);
    allow(fish.feeding_factor, 0.0, biology::kMostFeedingFactor);
    explain("stage", "it follows from maturity");
    explain("length", "it follows from structural_length");
    engine.declare(prefix + "agents", *this);
    engine.declare_optional(prefix + "unbooked", pending_.values);
}

void CohortEditor::check(const Edit& edit) const {
    if (!edit.is_of(fish_.E_R) && !edit.is_of(fish_.s_M) && !edit.is_of(fish_.first_count)) return;
    for (const Change& change : edit.changes) {
        const std::int32_t stage = fish_.stage[change.row];
        if (edit.is_of(fish_.E_R) && stage != kAdult) {
            refuse(edit, change, "Only adults have a buffer, so give the others 0");
        }
        if (stage == kEgg) refuse(edit, change, "An egg mass keeps this value until it hatches");
    }
}

void CohortEditor::apply(const Edit& edit) {
    if (edit.is_of(fish_.age)) nursery_.close_any_pool();  // it may not stay the youngest
    if (edit.is_of(fish_.count)) {
        change_counts(edit);
    } else {
        write(edit);
    }
    if (edit.is_of(fish_.E)) {
        for (const Change& change : edit.changes) fish_.overdraft[change.row] = 0.0;
    }
    if (edit.is_of(fish_.age)) fish_.sort_oldest_first(fish_.age);
    if (edit.is_of(fish_.count) || edit.is_of(fish_.L) || edit.is_of(fish_.s_M) ||
        edit.is_of(fish_.p_Am) || edit.is_of(fish_.feeding_factor)) {
        appetite_ = appetite_of(fish_);
    }
}

void CohortEditor::change_counts(const Edit& edit) {
    ByClass<std::int32_t> lowest_age{};
    const auto day = static_cast<std::int32_t>(floor_mod(start_day_ + engine_.step, kDaysPerYear));
    species_.ages.find_bounds(day + 1, lowest_age);

    for (const auto [row, count] : edit.changes) {
        const auto stage = static_cast<Stage>(fish_.stage[row]);
        const double taken = fish_.count[row] - count;
        if (taken < 0.0) {
            pending_.add(stage == kEgg ? kEggsAdded : kFishAdded, -taken);
        } else if (stage == kEgg) {
            pending_.add(kEggsTaken, taken);
        } else {
            std::size_t age_class = species_.ages.classes() - 1;
            while (age_class > 0 && fish_.age[row] < lowest_age[age_class]) --age_class;
            pending_.add(entry_of(stage, age_class), taken);
            pending_.add(entry_of(stage, age_class) + 1, taken * fish_.weight(species_, row));
        }
        fish_.count[row] = count;
        if (stage == kEgg || count > fish_.first_count[row]) fish_.first_count[row] = count;
        if (count == 0.0) fish_.kill(row, Fate::removed);
    }
    nursery_.forget_a_dead_pool();
}

double CohortEditor::record_entries(Totals& totals) {
    totals.recruits += pending_[kFishAdded];
    totals.eggs_died += pending_[kEggsTaken];
    for (std::size_t age_class = 0; age_class < totals.classes; ++age_class) {
        for (const Stage stage : {kJuvenile, kAdult}) {
            Group& group = totals.group(stage, age_class);
            group.deaths[kRemoved] += pending_[entry_of(stage, age_class)];
            group.dead_weight[kRemoved] += pending_[entry_of(stage, age_class) + 1];
        }
    }
    const double eggs = pending_[kEggsAdded] + pending_[kFishAdded];
    pending_.values.clear();
    return eggs;
}

}  // namespace spelagent::pelagic
