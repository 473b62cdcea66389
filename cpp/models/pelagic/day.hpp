// The conditions that all of a stock's fish meet on one day.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

#include "core/random.hpp"
#include "models/pelagic/ages.hpp"

namespace spelagent::pelagic {

inline constexpr std::size_t kNoRow = std::numeric_limits<std::size_t>::max();

struct Caught {
    double fish, weight;  // as landed [g]
};

struct Day {
    std::int64_t year;
    std::int32_t day_of_year;  // from 1
    double temperature, food;  // [°C], [J]
    double temperature_factor;
    double f;
    double hatching_share;             // of the eggs, those that survive hatching
    ByClass<std::int32_t> lowest_age;  // at the start of the day [d]

    ByClass<double> natural, fishing;  // hazards [1/d]; under length selectivity, a long fish's
    ByClass<double> adult_death, adult_natural_share;  // what they come to under age selectivity
    ByClass<double> catch_weight_factor;
    double top_fishing;      // [1/d]
    double shortest_fished;  // structural [cm]; 0 without a minimum landing length

    std::size_t waiting_row;  // of eggs that are still being pooled, or kNoRow
    bool in_detail;           // whether anyone reads today's spreads, condition and traits
    Caught* caught;           // by row, if the catch at length is wanted
    std::uint64_t seed;
    std::int64_t step;

    template <class Purpose>
    Stream stream(Purpose purpose) const {
        return {seed, step, purpose};
    }
};

}  // namespace spelagent::pelagic
