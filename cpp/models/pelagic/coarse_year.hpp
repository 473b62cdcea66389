// One year of a few replicates under the coarse scheme.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "models/pelagic/coarse_steps.hpp"

namespace spelagent::pelagic::coarse {

struct Fleet {
    Lanes effort;  // multiplies the year's F by age; under a quota, at most
    bool has_quota = false;
    Lanes quota;  // [t]
};

// What a year adds up for one age. Weights have their factors.
struct AgeTotals {
    Lanes numbers, survivors;       // at the start, or on the day of recruitment; at the end
    Lanes died;                     // of M and F, and so not of hunger
    Lanes caught, landed;           // [fish], [g]
    Lanes fish_days, biomass_days;  // with the catch's factor [fish d], [g d]
    Lanes stock_weight;             // [g]
    Lanes fishing;                  // that its fish met [1/y]
};

struct YearTotals {
    std::vector<AgeTotals> ages;
    Lanes ssb, landed;  // [t]
    Lanes eggs, unscaled_recruits, feeding_level;
};

// What is done to the numbers in one year.
struct NumbersGiven {
    std::int64_t year;
    double recruits;                     // NaN leaves them to the curve
    const std::vector<double>* restart;  // by age, or none
};

// On 1 January: the recruits, if that is their day, and a restart.
void open_year(const Rules& rules, const NumbersGiven& given, Stocks& stocks);
// From there to the next 1 January, on which every fish is a year older.
YearTotals live_a_year(Simd simd, const Rules& rules, const Year& year, const NumbersGiven& given,
                       const Fleet& fleet, Stocks& stocks);

// Turns the pool into a cohort. `hazard` is the M of the young [1/d at 20 °C].
void close_pool(const Rules& rules, const Lanes& hazard, EggPool& pool, Cohort& cohort);
Lanes count_of(const Rules& rules, const Stocks& stocks, std::size_t year_class);

}  // namespace spelagent::pelagic::coarse
