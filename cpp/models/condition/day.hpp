// What the processes of a day work on: the day's conditions, and a run of one stage's rows.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/random.hpp"
#include "models/condition/fish.hpp"
#include "models/condition/tally.hpp"

namespace spelagent::condition {

// A fish dies if its uniform number is below `any`, and is caught if it is not below `natural`.
struct DeathChances {
    double natural, any;
    double hazard;  // behind `any` [1/d]
};

struct Day {
    std::int32_t step;
    std::int32_t day_of_year;  // from 1
    double temperature_factor;
    double f;
    DeathChances juvenile, young_adult, adult;
    Stream juvenile_deaths, adult_deaths, extra_deaths;
};

// Fish i of the block is in row first + i.
struct CacheBlock {
    Fish& fish;
    const Parameters& species;
    const Day& day;
    Tally& tally;
    std::size_t first, size;
};

}  // namespace spelagent::condition
