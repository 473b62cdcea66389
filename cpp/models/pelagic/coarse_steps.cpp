#include "models/pelagic/coarse_steps.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace spelagent::pelagic::coarse {
namespace {

constexpr std::int32_t kLongestStep = 18;  // [d]

// One forcing in one year. A forcing that is not given is 1.
class Days {
  public:
    Days(const Settings& forcing, const std::string& name, std::size_t width = 1) : width_(width) {
        if (!forcing.has(name)) return;
        is_constant_ = forcing.array(name).size() == width;
        rows_ = forcing.array(name, is_constant_ ? width : width * kDaysPerYear).data();
    }

    double on(std::int32_t day_of_year, std::size_t column = 0) const {
        if (rows_ == nullptr) return 1.0;
        return rows_[(is_constant_ ? 0 : static_cast<std::size_t>(day_of_year - 1)) * width_ +
                     column];
    }

    double mean(const Step& step, std::size_t column = 0) const {
        if (is_constant_) return on(1, column);
        double sum = 0.0;
        for (std::int32_t day = 0; day < step.days; ++day) sum += on(step.first_day + day, column);
        return sum / step.days;
    }

  private:
    std::size_t width_;
    bool is_constant_ = true;
    const double* rows_ = nullptr;
};

// The cohort that a day's eggs join, or none (the number of cohorts).
std::size_t cohort_of_eggs(const Rules& rules, std::int32_t day_of_year) {
    const Layout& layout = rules.layout;
    const std::int32_t day = rules.day_in_season(day_of_year);
    if (day >= layout.season_length) return layout.cohorts();
    return layout.begin(day_of_year > rules.species.spawning_end ? 0 : 1) + layout.part_of(day);
}

// Every event falls between two steps, so nothing is interpolated.
std::vector<Step> cut_at_events(const Rules& rules) {
    std::vector<Step> steps;
    std::int32_t first = 1;
    for (std::int32_t day = 2; day <= kDaysPerYear + 1; ++day) {
        const bool is_event = day > kDaysPerYear || day == rules.ssb_day ||
                              day == rules.species.ages.recruitment_day ||
                              rules.closed_season.holds(day) != rules.closed_season.holds(first) ||
                              cohort_of_eggs(rules, day) != cohort_of_eggs(rules, first);
        if (!is_event) continue;
        for (std::int32_t left = (day - first + kLongestStep - 1) / kLongestStep; left > 0;
             --left) {
            Step& step = steps.emplace_back();
            step.first_day = first;
            step.days = (day - first) / left;
            step.middle = 0.5 - 0.5 / step.days;
            first += step.days;
        }
    }
    return steps;
}

Moment moment_at(const Rules& rules, const Step& step, double share) {
    double batches = 0.0;
    double variance = kTiny;
    for (std::int32_t day = -rules.day_in_season(step.first_day); day < step.days; ++day) {
        const double chance = share_in_season(rules.species, step.first_day + day);
        const double passed = math::clip(share * step.days - day, 0.0, 1.0);
        if (day >= 0) batches += passed * chance;
        variance += passed * chance * (1.0 - chance);
    }
    const double spread = std::sqrt(3.0 * variance);
    return {share, batches, spread, 0.25 / spread};
}

void plan_spawning(const Rules& rules, Step& step) {
    step.cohort = cohort_of_eggs(rules, step.first_day);
    step.year_class = step.cohort / rules.layout.parts;
    step.is_in_season = step.cohort < rules.layout.cohorts();
    if (!step.is_in_season) return;
    const std::int32_t next = rules.day_in_season(step.first_day) + step.days;
    step.closes_pool = next == rules.layout.season_length ||
                       rules.layout.part_of(next) != rules.layout.part_of(next - 1);
    step.opens_season = next == step.days;
    step.end = moment_at(rules, step, 1.0);
    for (std::size_t k = 0; k < kMoments; ++k) {
        const double share = step.middle + (static_cast<double>(k) + 0.5) / kMoments - 0.5;
        step.moments[k] = moment_at(rules, step, share);
    }
}

// An age's M and F act over the days that it is there, as in hazards.cpp.
void plan_deaths(const Rules& rules, const Days& natural, const Days& fishing, Step& step) {
    const Ages& ages = rules.species.ages;
    const double young = natural.mean(step) * step.days / kDaysPerYear;
    step.young_survival = math::exp(-young);
    step.young_hazard = young / math::max(step.time, kTiny);
    const bool is_open = !rules.closed_season.holds(step.first_day);
    for (std::size_t age = 0; age < ages.assessed(); ++age) {
        const double years = static_cast<double>(step.days) / ages.days_exposed(age);
        step.natural[age] = natural.mean(step, age) * years;
        step.survival[age] = math::exp(-step.natural[age]);
        step.fishing[age] = is_open ? fishing.mean(step, age) * years : 0.0;
    }
    if (is_open) {
        step.share_of_quota =
            static_cast<double>(step.days) / rules.closed_season.open_days_from(step.first_day);
    }
}

}  // namespace

Rules::Rules(const Settings& settings)
    : species(settings),
      layout(species, static_cast<std::size_t>(std::max(settings.whole("years_in_plus_group"), 0))),
      larvae(species),
      ssb_day(ssb_day_of(settings, species)),
      fbar_ages(fbar_ages_of(settings, species.ages)),
      closed_season(settings.under("management.")),
      shortest_fished(settings.number("management.min_length") * species.delta_M) {
    calendar = cut_at_events(*this);
    for (Step& step : calendar) plan_spawning(*this, step);
}

std::int32_t Rules::day_in_season(std::int32_t day_of_year) const {
    const std::int32_t opening = species.spawning_end + 1 - layout.season_length;
    return static_cast<std::int32_t>(floor_mod(day_of_year - opening, kDaysPerYear));
}

Year::Year(const Rules& rules, const Settings& forcing)
    : steps(rules.calendar), temperature_factor{}, supply{}, stock_weight_factor{}, maturity{} {
    const Parameters& species = rules.species;
    const std::size_t ages = species.ages.assessed();
    const Days temperature(forcing, "temperature"), food(forcing, "food");
    const Days natural(forcing, "natural_mortality", ages), fishing(forcing, "fishing", ages);
    const Days egg_survival(forcing, "egg_survival"), mature(forcing, "maturity", ages);
    const Days in_catch(forcing, "catch_weight_factor", ages);
    const Days in_stock(forcing, "stock_weight_factor", ages);

    for (Step& step : steps) {
        for (std::int32_t day = step.first_day; day < step.first_day + step.days; ++day) {
            const auto place = static_cast<std::size_t>(day - 1);
            const bool is_same = day > 1 && temperature.on(day) == temperature.on(day - 1);
            temperature_factor[place] =
                is_same ? temperature_factor[place - 1] : species.rate_factor(temperature.on(day));
            supply[place] = species.kappa_X * food.on(day);
            step.time += temperature_factor[place];
        }
        plan_deaths(rules, natural, fishing, step);
        step.hatching_share = math::min((1 - species.egg_mortality) * egg_survival.mean(step), 1.0);
        for (std::size_t age = 0; age < ages; ++age) {
            step.catch_weight_factor[age] = in_catch.mean(step, age);
        }
    }
    for (std::size_t age = 0; age < ages; ++age) {
        stock_weight_factor[age] = in_stock.on(rules.ssb_day, age);
        maturity[age] = mature.on(rules.ssb_day, age);
    }
    recruit_weight_factor = in_stock.on(species.ages.recruitment_day);
}

}  // namespace spelagent::pelagic::coarse
