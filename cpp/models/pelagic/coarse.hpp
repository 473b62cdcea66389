// The coarse scheme: replicates of a stock in year classes, side by side in the vector lanes.
#pragma once

#include <cstdint>
#include <memory>

#include "core/replicates.hpp"
#include "models/pelagic/coarse_steps.hpp"

namespace spelagent::pelagic::coarse {

// A stock of a daily engine, at the start of a 1 January.
struct DailyStock {
    const Cohorts& fish;
    const Recruitment& recruitment;
    std::int64_t year;
    double temperature_factor, f, hatching_share;  // of about that day
};

// Sorts its agents into cohorts. Every lane is the same.
Stocks stocks_from(const Rules& rules, const DailyStock& stock);

// `settings` are the engine's, with an array under "replicates." for each value that differs.
std::unique_ptr<Replicates> make_replicates(const Settings& settings, const DailyStock& stock);

}  // namespace spelagent::pelagic::coarse
