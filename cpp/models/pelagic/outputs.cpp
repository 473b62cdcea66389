#include "models/pelagic/outputs.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace spelagent::pelagic {
namespace {

// The day's means and SDs wait here, so that their divisions and roots can be taken together.
class Moments {
  public:
    SPEL_INLINE void add(const MeanAndSd& output, double count, double sum, double squares,
                         double scale = 1.0) {
        outputs_[size_] = &output;
        count_[size_] = count;
        sum_[size_] = sum;
        squares_[size_] = squares;
        scale_[size_++] = scale;
    }

    SPEL_INLINE void write(const Log::Row& row) {
        for (std::size_t k = size_; k < kSize; ++k) {
            count_[k] = sum_[k] = squares_[k] = scale_[k] = 1.0;
        }
        double mean[kSize];
        double sd[kSize];
        SPEL_VECTOR_LOOP
        for (std::size_t k = 0; k < kSize; ++k) {
            const double count = count_[k] > 0.0 ? count_[k] : math::kNaN;
            const double unscaled = sum_[k] / count;
            const double variance = squares_[k] / count - unscaled * unscaled;
            mean[k] = scale_[k] * unscaled;
            sd[k] = scale_[k] * std::sqrt(variance < 0.0 ? 0.0 : variance);
        }
        for (std::size_t k = 0; k < size_; ++k) {
            row[outputs_[k]->mean] = mean[k];
            row[outputs_[k]->sd] = sd[k];
        }
    }

  private:
    static constexpr std::size_t kSize = 12;  // whole vectors
    std::size_t size_ = 0;
    const MeanAndSd* outputs_[kSize];
    double count_[kSize], sum_[kSize], squares_[kSize], scale_[kSize];
};

// It starts from zero, since the CPU would stall on reading a copy back in wider vectors.
SPEL_INLINE void add_all_ages(const ByClass<Group>& groups, std::size_t classes, Group& all) {
    all.clear();
    for (std::size_t k = 0; k < classes; ++k) all.add(groups[k]);
}

double landed(const ByClass<Group>& groups, std::size_t classes, const Day& day) {  // [g]
    double sum = 0.0;
    for (std::size_t k = 0; k < classes; ++k) {
        sum += groups[k].dead_weight[kFished] * day.catch_weight_factor[k];
    }
    return sum;
}

SPEL_INLINE void set(const Log::Row& row, const Series::OfStage& stage, const Group& group,
                     double delta_M, Moments& moments) {
    const auto& sums = group.sums;
    stage.deaths.set(row, group.deaths);
    stage.dead_biomass.set(row, group.dead_weight, kTonnesPerGram);
    moments.add(stage.length, sums[kCount], sums[kLength], sums[kLengthSquared], 1.0 / delta_M);
    moments.add(stage.weight, sums[kCount], sums[kWeight], sums[kWeightSquared]);
    moments.add(stage.condition, sums[kCount], sums[kCondition], sums[kConditionSquared]);
}

}  // namespace

MeanAndSd Series::mean_and_sd(const std::string& name, const std::string& unit,
                              const std::string& what) {
    return {stock({name, unit, "mean " + what}), stock({name + "_sd", unit, "SD of " + what})};
}

Series::OfStage Series::of_stage(const std::string& stage) {
    const std::string who = stage + "s";
    return {mean_and_sd(stage + "_length", "cm", "physical length of " + who),
            mean_and_sd(stage + "_weight", "g", "wet weight of " + who),
            mean_and_sd(stage + "_condition", "", "Fulton's condition index of " + who),
            ByCause(*this, kCausesOfDeath, {who, "fish", stage + "_"}),
            ByCause(*this, kCausesOfDeath, {"wet weight of " + who, "t", stage + "_", "_biomass"})};
}

SPEL_INLINE void Series::fill(const Row& row, const Totals& totals, const Parameters& species,
                              const Day& day) const {
    Group young, old;
    add_all_ages(totals.juveniles, totals.classes, young);
    add_all_ages(totals.adults, totals.classes, old);
    row[eggs_spawned] = totals.spawn.eggs;
    row[recruits] = totals.recruits;
    row[eggs] = totals.eggs + totals.spawn.eggs;
    row[eggs_died] = totals.eggs_died;
    row[eggs_starved] = totals.eggs_starved;
    row[juveniles] = young.sums[kCount];
    row[adults] = old.sums[kCount];
    row[juvenile_biomass] = young.sums[kWeight] * kTonnesPerGram;
    row[adult_biomass] = old.sums[kWeight] * kTonnesPerGram;
    row[biomass] = row[juvenile_biomass] + row[adult_biomass];
    row[catch_biomass] = (landed(totals.juveniles, totals.classes, day) +
                          landed(totals.adults, totals.classes, day)) *
                         kTonnesPerGram;
    std::array<double, kCauses> dead;
    for (std::size_t k = 0; k < kCauses; ++k) dead[k] = young.deaths[k] + old.deaths[k];
    deaths.set(row, dead);
    Moments moments;
    set(row, juvenile, young, species.delta_M, moments);
    set(row, adult, old, species.delta_M, moments);
    moments.add(age_at_puberty, old.sums[kPubertyKnown], old.sums[kPubertyAge],
                old.sums[kPubertyAgeSquared]);
    for (std::size_t k = 0; k < kTraits; ++k) {
        moments.add(traits[k], row[juveniles] + row[adults], totals.traits[k],
                    totals.traits[kTraits + k]);
    }
    moments.write(row);
    const Traits standard = traits_of(species);
    for (std::size_t k = 0; k < kTraits; ++k) row[traits[k].mean] += standard[k];
    if (!day.in_detail) {
        for (const Output output : detailed_) row[output] = math::kNaN;
    }
}

Log::Row Series::record(const Totals& totals, const Parameters& species, const Day& day,
                        Simd simd) {
    const Row row = add_row();
    run_vectorised(simd, [&]() SPEL_LAMBDA { fill(row, totals, species, day); });
    return row;
}

std::vector<Output> Series::detailed() const {
    std::vector<Output> detailed;
    for (const OfStage* stage : {&juvenile, &adult}) {
        detailed.insert(detailed.end(), {stage->length.sd, stage->weight.sd, stage->condition.mean,
                                         stage->condition.sd});
    }
    detailed.insert(detailed.end(), {age_at_puberty.mean, age_at_puberty.sd});
    for (const MeanAndSd& trait : traits) detailed.insert(detailed.end(), {trait.mean, trait.sd});
    return detailed;
}

bool Series::needs_detail(const std::string& outputs) const {
    std::istringstream names(outputs);
    for (std::string name; names >> name;) {
        if (name == "series" || name == "annual") return true;
        const std::string column = name.substr(name.find('.') + 1);
        for (const Output output : detailed_) {
            if (descriptions()[output.index].name == column) return true;
        }
    }
    return false;
}

AtAge::AtAge(const Ages& ages)
    : MeanBreakdown({"age", "y", "age class; the last is a plus group"}, ages.assessed(), {},
                    kOwnSums),
      ages_(ages) {}

void AtAge::add_day(const Totals& totals, const Day& day) {
    if (sums[0] == 0.0) std::fill(extra_deaths.begin(), extra_deaths.end(), 0.0);  // a new year
    begin_count();
    for (std::size_t age = 0; age < classes(); ++age) {
        const std::size_t age_class = ages_.first_class() + age;
        const Group& young = totals.juveniles[age_class];
        const Group& old = totals.adults[age_class];
        const auto both = [&](Sum sum) { return young.sums[sum] + old.sums[sum]; };
        add(age, {both(kCount), old.sums[kCount], both(kLength), both(kWeight)});
        double* const sum = own_sums(age);
        sum[kCatch] += totals.landed(age_class, day);
        for (std::size_t cause = 0; cause < kExtra; ++cause) {
            sum[kDeaths + cause] += young.deaths[cause] + old.deaths[cause];
        }
        extra_deaths[age] += young.deaths[kExtra] + old.deaths[kExtra];
    }
}

void AtAge::write_open_year(const Parameters& species) {
    if (rows() < classes()) return;
    write_means({species.delta_M, 1.0, kTonnesPerGram});
    for (std::size_t age = 0; age < classes(); ++age) {
        const Row open = row_of(age);
        std::array<double, kCauses> dead{};
        std::copy_n(own_sums(age) + kDeaths, kExtra, dead.begin());
        dead[kExtra] = extra_deaths[age];
        open[which_class] = static_cast<double>(ages_.first) + static_cast<double>(age);
        open[catch_weight] = math::mean_of(own_sums(age)[kCatch], dead[kFished]);
        open[catch_biomass] = own_sums(age)[kCatch] * kTonnesPerGram;
        deaths.set(open, dead);
        double fish_days = total(age).animals;  // those that died lived half of their last day
        for (std::size_t cause = 0; cause < kCauses; ++cause) fish_days += 0.5 * dead[cause];
        open[realised_fishing] = ages_.days_exposed(age) * math::mean_of(dead[kFished], fish_days);
    }
}

}  // namespace spelagent::pelagic
