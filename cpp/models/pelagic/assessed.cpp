#include "models/pelagic/assessed.hpp"

namespace spelagent::pelagic {

// By default, the middle of the spawning season.
std::int32_t ssb_day_of(const Settings& settings, const Parameters& species) {
    if (settings.has("ssb.day")) return settings.whole("ssb.day");
    const auto days = floor_mod(species.spawning_end - species.spawning_start, kDaysPerYear);
    return static_cast<std::int32_t>((species.spawning_start - 1 + days / 2) % kDaysPerYear) + 1;
}

Rows fbar_ages_of(const Settings& settings, const Ages& ages) {
    const auto place = [&](const std::string& name, double otherwise) {
        const double age = settings.number(name, otherwise);
        return static_cast<std::size_t>(math::clip<double>(age, ages.first, ages.plus_group) -
                                        ages.first);
    };
    return {place("ages.fbar_from", 1), place("ages.fbar_to", ages.plus_group - 1) + 1};
}

Assessor::Assessor(Engine& engine, const Settings& settings, const Cohorts& fish,
                   const Parameters& species, AtAge& at_age, const std::string& prefix)
    : engine_(engine),
      fish_(fish),
      species_(species),
      at_age_(at_age),
      ssb_day_(ssb_day_of(settings, species)),
      fbar_ages_(fbar_ages_of(settings, species.ages)),
      has_weight_factor_(settings.number("has_stock_weight_factor", 0.0) != 0.0),
      weight_factor_(species.ages.assessed()) {
    if (settings.has("ssb.maturity")) {
        maturity_ = settings.array("ssb.maturity", species.ages.assessed());
    }
    if (settings.number("has_maturity", 0.0) != 0.0) {
        engine.declare(prefix + "maturity", yearly_maturity_.emplace(species.ages.assessed()));
    }
    if (has_weight_factor_) engine.declare(prefix + "stock_weight_factor", weight_factor_);
    engine.declare(prefix + "assessed", years);
}

void Assessor::open_day(const Day& day) {
    const bool is_new_year = day.day_of_year == 1;
    if (!is_new_year && !years.values().empty()) return;
    // A checkpoint of format 1 may have been saved in a year whose start this table lacks.
    const bool is_late = !is_new_year && !at_age_.values().empty();
    const Log::Row opened = years.add_row();
    opened[years.year] = static_cast<double>(day.year);
    opened[years.fbar] = is_late ? math::kNaN : 0.0;
    at_age_.keep_year(day.year, is_new_year);
}

Count Assessor::count_age(const Day& day, std::size_t age) const {
    const Ages& ages = species_.ages;
    return count_fish(fish_, species_, rows_of_class(fish_, ages, day, ages.first_class() + age));
}

double Assessor::weight_factor(std::size_t age) const {
    return has_weight_factor_ ? weight_factor_.at(engine_.step)[age] : 1.0;
}

double Assessor::mature_weight(std::size_t age, const Count& count) const {
    if (yearly_maturity_) return yearly_maturity_->at(engine_.step)[age] * count.weight;
    return maturity_.empty() ? count.adult_weight : maturity_[age] * count.weight;
}

// A first age that recruits later in the year is counted, and if need be weighed, on that day.
void Assessor::survey(const Day& day) {
    const Ages& ages = species_.ages;
    const auto weigh = [&](std::size_t age, const Count& count) {
        at_age_.row_of(age)[at_age_.stock_weight] =
            weight_factor(age) * math::mean_of(count.weight, count.fish);
    };
    if (day.day_of_year == 1) {
        for (std::size_t age = 0; age < ages.assessed(); ++age) {
            if (age == 0 && !ages.has_recruited(1)) continue;
            at_age_.row_of(age)[at_age_.numbers_start] = count_age(day, age).fish;
        }
    }
    if (ages.by_year_class && day.day_of_year == ages.recruitment_day) {
        const Count recruits = count_age(day, 0);
        at_age_.row_of(0)[at_age_.numbers_start] = recruits.fish;
        if (ssb_day_ < ages.recruitment_day) weigh(0, recruits);
    }
    if (day.day_of_year == ssb_day_) {
        double ssb = 0.0;
        for (std::size_t age = 0; age < ages.assessed(); ++age) {
            const Count count = count_age(day, age);
            weigh(age, count);
            ssb += weight_factor(age) * mature_weight(age, count);
        }
        this_year()[years.ssb] = ssb * kTonnesPerGram;
    }
}

// An age's F today is its catch over its mean numbers. One without fish gets the F that was set.
void Assessor::record_fishing(const Day& day, const Totals& totals) {
    if (day.top_fishing == 0.0) return;
    double sum = 0.0;
    for (std::size_t age = fbar_ages_.begin; age < fbar_ages_.end; ++age) {
        const std::size_t age_class = species_.ages.first_class() + age;
        const Group& young = totals.juveniles[age_class];
        const Group& old = totals.adults[age_class];
        double fish = young.sums[kCount] + old.sums[kCount];
        for (std::size_t cause = 0; cause < kCauses; ++cause) {
            fish += 0.5 * (young.deaths[cause] + old.deaths[cause]);
        }
        const double caught = young.deaths[kFished] + old.deaths[kFished];
        sum += fish > 0.0 ? caught / fish : day.fishing[age_class];
    }
    this_year()[years.fbar] += sum / static_cast<double>(fbar_ages_.end - fbar_ages_.begin);
}

}  // namespace spelagent::pelagic
