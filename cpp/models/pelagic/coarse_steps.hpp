// One year cut into about 24 steps, each with the conditions that all replicates meet in it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "models/pelagic/assessed.hpp"
#include "models/pelagic/coarse_larvae.hpp"
#include "models/pelagic/coarse_layout.hpp"
#include "models/pelagic/fishery.hpp"

namespace spelagent::pelagic::coarse {

// A moment within a step, for an adult that spawns a batch on each day that it is in season.
struct Moment {
    double share;     // of the step that has passed
    double batches;   // expected since the step began
    double spread;    // half of their range among adults since the season opened, were it even
    double rounding;  // 1 / (4 spread)
};
inline constexpr std::size_t kMoments = 4;  // over which a step's means are taken

struct Step {
    std::int32_t first_day, days;  // [day of year], [d]
    double time;                   // [d at 20 °C]
    double middle;                 // the mean of its days' beginnings, as a share of the step

    double young_survival;              // of those that have yet to recruit, thinning apart
    double young_hazard;                // the same, as a rate [1/d at 20 °C]
    ByClass<double> natural, survival;  // by age: the hazard of the whole step, and exp(-that)
    ByClass<double> fishing;            // the same hazard at an effort of 1; 0 if closed
    ByClass<double> catch_weight_factor;
    double share_of_quota;  // of what is left: its share of the open days to come

    bool is_in_season, opens_season, closes_pool;
    std::size_t year_class, cohort;  // that its eggs join
    double hatching_share;
    std::array<Moment, kMoments> moments;
    Moment end;
};

// What holds in every year and replicate.
struct Rules {
    Parameters species;
    Layout layout;
    LarvalTable larvae;
    std::int32_t ssb_day;  // [day of year]
    Rows fbar_ages;        // counted from the first age
    ClosedSeason closed_season;
    double shortest_fished;      // structural [cm]
    std::vector<Step> calendar;  // the steps, without what the forcing decides

    explicit Rules(const Settings& settings);

    // Counted from 0; the season's length or more for a day outside it.
    std::int32_t day_in_season(std::int32_t day_of_year) const;
};

struct Year {
    std::vector<Step> steps;
    std::array<double, kDaysPerYear> temperature_factor, supply;  // by day [-], [J]
    ByClass<double> stock_weight_factor, maturity;                // on the day of the SSB
    double recruit_weight_factor;                                 // on the day of recruitment

    // Each forcing has one row, or one for each day.
    Year(const Rules& rules, const Settings& forcing);
};

}  // namespace spelagent::pelagic::coarse
