// The spawning season. Each adult's begins on a day of its own round spawning_start.
#pragma once

#include <cstdint>

#include "core/forcing.hpp"
#include "models/pelagic/parameters.hpp"

namespace spelagent::pelagic {

// The first day on which any fish may spawn [day of year].
inline std::int32_t season_opening(const Parameters& species) {
    const std::int32_t earliest = species.spawning_start - species.spawning_start_shift;
    return static_cast<std::int32_t>(floor_mod(earliest - 1, kDaysPerYear)) + 1;
}

// From that day to the last, both included. It may be over a year.
inline std::int32_t season_days(const Parameters& species) {
    const auto days = floor_mod(species.spawning_end - species.spawning_start, kDaysPerYear);
    return static_cast<std::int32_t>(days) + species.spawning_start_shift + 1;
}

// The chance that an adult is in season on this day.
inline double share_in_season(const Parameters& species, std::int32_t day_of_year) {
    const auto days = floor_mod(day_of_year - season_opening(species), kDaysPerYear);
    if (days + kDaysPerYear < season_days(species)) return 1.0;  // last season still runs
    if (days >= season_days(species)) return 0.0;
    const double possible_starts = 2 * species.spawning_start_shift + 1.0;
    return math::min((static_cast<double>(days) + 1.0) / possible_starts, 1.0);
}

}  // namespace spelagent::pelagic
