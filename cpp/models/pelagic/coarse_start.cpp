// From the agents of a daily engine to the cohorts of the coarse scheme.

#include <algorithm>

#include "models/pelagic/coarse.hpp"
#include "models/pelagic/coarse_year.hpp"

namespace spelagent::pelagic::coarse {
namespace {

std::size_t cohort_of_age(const Rules& rules, std::int32_t age) {  // [d], on 1 January
    const Layout& layout = rules.layout;
    const std::int32_t days = age - rules.species.ages.youngest_of(0, 1);
    const std::size_t year_class = static_cast<std::size_t>(days / kDaysPerYear) + 1;
    if (year_class >= Layout::kSplitClasses)
        return layout.begin(std::min(year_class, layout.oldest));
    const std::int32_t birthday = layout.season_length - 1 - days % kDaysPerYear;
    return layout.begin(year_class) + layout.part_of(birthday);
}

Cohort cohort_of_agent(const Cohorts& fish, std::size_t row) {
    Cohort cohort;
    for (std::size_t i = 0; i < kLanes; ++i) {
        cohort.count[i] = fish.count[row];
        cohort.L[i] = fish.L[row];
        cohort.E[i] = fish.E[row];
        cohort.E_H[i] = fish.E_H[row];
        cohort.E_R[i] = fish.E_R[row];
        cohort.s_M[i] = fish.s_M[row];
    }
    return cohort;
}

// A pool counts hatchlings before thinning, which takes about 1 - (L/L_b)^(-2/c) of them.
void add_to_pool(const Parameters& species, const DailyStock& stock, std::size_t row,
                 EggPool& pool) {
    const Cohorts& fish = stock.fish;
    double count = fish.count[row];
    if (fish.stage[row] == kEgg) {
        count *= stock.hatching_share;
    } else if (species.thinning) {
        count *= math::pow(fish.L[row] / fish.L_b[row], 2.0 / species.thinning_divisor);
    }
    const double age = fish.age[row] * stock.temperature_factor;
    for (std::size_t i = 0; i < kLanes; ++i) {
        pool.count[i] += count;
        pool.egg_energy[i] += count * fish.egg_energy[row];
        pool.age[i] += count * age;
        pool.fed_age[i] += count * age * stock.f;
    }
}

}  // namespace

Stocks stocks_from(const Rules& rules, const DailyStock& stock) {
    const Layout& layout = rules.layout;
    const Cohorts& fish = stock.fish;
    Stocks stocks;
    stocks.cohorts.resize(layout.cohorts());
    stocks.recruitment.assign(kLanes, stock.recruitment.rule());
    std::fill_n(stocks.pace.values, kLanes, 1.0);
    std::fill_n(stocks.feeding.values, kLanes, 1.0);
    stocks.eggs.resize(layout.first_age + 1);
    for (std::size_t year_class = 1; year_class <= layout.first_age; ++year_class) {
        const std::int64_t year = stock.year + 1 - static_cast<std::int64_t>(year_class);
        std::fill_n(stocks.eggs[year_class].values, kLanes, stock.recruitment.eggs_of(year));
    }

    // A cohort that still has eggs or larvae, or is still being spawned, is pooled as a whole.
    const std::int32_t today = rules.day_in_season(1);
    const std::size_t open =
        today < layout.season_length ? layout.begin(1) + layout.part_of(today) : layout.cohorts();
    std::vector<bool> is_pooled(layout.cohorts() + 1);
    is_pooled[open] = true;
    for (std::size_t row = 0; row < fish.rows(); ++row) {
        const bool is_early = fish.stage[row] != kAdult && fish.E_H[row] < rules.species.E_Hj;
        if (fish.count[row] > 0.0 && is_early)
            is_pooled[cohort_of_age(rules, fish.age[row])] = true;
    }
    std::vector<EggPool> pools(layout.cohorts() + 1);
    for (std::size_t row = 0; row < fish.rows(); ++row) {
        if (fish.count[row] == 0.0) continue;
        const std::size_t cohort = cohort_of_age(rules, fish.age[row]);
        if (is_pooled[cohort]) {
            add_to_pool(rules.species, stock, row, pools[cohort]);
        } else {
            stocks.cohorts[cohort].absorb(cohort_of_agent(fish, row));
        }
    }
    for (std::size_t c = 0; c < layout.cohorts(); ++c) {
        if (is_pooled[c] && c != open) close_pool(rules, Lanes{}, pools[c], stocks.cohorts[c]);
    }
    stocks.pool = pools[open];
    return stocks;
}

}  // namespace spelagent::pelagic::coarse
