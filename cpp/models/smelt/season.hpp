// The spawning season: when the fish spawn, when the larvae recruit, and how well they are timed.
#pragma once

#include <cstdint>

#include "core/math.hpp"
#include "models/smelt/body.hpp"

namespace spelagent::smelt {

// Its members are doubles so that checkpoints can hold them.
struct Season {
    static constexpr double kNotYet = -1.0;

    double spawning_day = kNotYet;  // this year's [d]
    double last_temperature = 0.0;  // [°C]

    // Takes one step of the year, and returns whether the fish spawn in it: once a year, when the
    // water is warm enough or the window closes.
    bool advance(const Parameters& species, const Clock& clock, std::int32_t step_of_year,
                 double temperature) {
        if (step_of_year == 0) spawning_day = kNotYet;
        const double day = (step_of_year + 0.5) * clock.days;
        const double threshold = species.spawning_temperature;
        const bool is_warm = temperature >= threshold;
        const bool spawns = spawning_day == kNotYet && day >= species.spawning_start &&
                            (is_warm || day >= species.spawning_end);
        if (spawns) {
            // Dating the crossing between steps keeps the match from depending on the step.
            double steps_ago = 0.0;
            if (is_warm && step_of_year > 0) {
                steps_ago = last_temperature >= threshold
                                ? 1.0
                                : (temperature - threshold) / (temperature - last_temperature);
            }
            spawning_day = math::clip(day - steps_ago * clock.days, species.spawning_start,
                                      species.spawning_end);
        }
        last_temperature = temperature;
        return spawns;
    }

    double recruitment_day(const Parameters& species) const {
        return spawning_day + species.larval_duration;
    }

    bool larvae_are_due(const Parameters& species, const Clock& clock,
                        std::int32_t step_of_year) const {
        return spawning_day != kNotYet &&
               (step_of_year + 1) * clock.days >= recruitment_day(species) - kSlack;
    }

    double match(const Parameters& species, double peak_day) const {
        return match_of(species, recruitment_day(species), peak_day);
    }
};

}  // namespace spelagent::smelt
