// The calendar, and the conditions that all animals share in one month.
#pragma once

#include <cstdint>

#include "biology/temperature.hpp"
#include "core/forcing.hpp"
#include "models/urchin/parameters.hpp"

namespace spelagent::urchin {

inline constexpr double kDaysPerMonth = 30.5;
inline constexpr std::int32_t kMonthsPerYear = 12;
inline constexpr std::int32_t kJanuary = 1, kFebruary = 2, kMarch = 3, kMay = 5, kAugust = 8,
                              kOctober = 10;

// Step 0 is October.
constexpr std::int32_t calendar_month(std::int64_t step) {
    return static_cast<std::int32_t>(floor_mod(step + kOctober - 1, kMonthsPerYear)) + 1;
}

constexpr std::int64_t new_years_passed(std::int64_t step) {
    return floor_div(step + kOctober - 1, kMonthsPerYear);
}

struct Month {
    std::int32_t number;  // 1 to 12
    double c;             // temperature factor [-]
    double f;             // functional response, after competition [-]

    bool is_spawning_season() const { return number >= kMarch && number <= kMay; }
    bool is_release_season() const { return number >= kAugust && number <= kOctober; }
    // Gonads build up from the end of May: June is 1.
    double months_since_spawning() const { return (number + 6) % kMonthsPerYear + 1; }
};

inline double temperature_factor(const Parameters& species, double celsius) {
    return biology::temperature_factor(celsius + 273.15, 293.15, species.T_A);
}

// Fewer animals than the carrying capacity get more than the site's food level, and more get less.
inline double competed_food(const Parameters& species, double food, double density) {
    if (!species.competition) return food;
    const double K = species.carrying_capacity;
    const double crowding = density < 1.9 * K ? density / (2.0 * K - density) : 10.0 * density / K;
    return math::clip(food + (1.0 - food) * (1.0 - crowding), 0.0, 1.0);
}

}  // namespace spelagent::urchin
