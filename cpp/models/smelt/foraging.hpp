// Adaptive foraging: how a meal is divided among kinds of prey.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace spelagent::smelt {

// Each prey gives in proportion to its supply times its profitability (> 0), but never more than
// its supply; the others then make up for it. `meal`, `supply` and `taken` share a unit.
inline void divide_meal(double meal, const std::vector<double>& supply,
                        const std::vector<double>& profitability, double* taken) {
    std::fill_n(taken, supply.size(), 0.0);
    const auto is_open = [&](std::size_t prey) { return taken[prey] < supply[prey]; };
    for (bool exhausted_one = true; exhausted_one;) {
        double weights = 0.0;
        for (std::size_t prey = 0; prey < supply.size(); ++prey) {
            if (is_open(prey)) weights += supply[prey] * profitability[prey];
        }
        if (weights <= 0.0) return;
        const double effort = std::max(meal, 0.0) / weights;
        exhausted_one = false;
        for (std::size_t prey = 0; prey < supply.size(); ++prey) {
            if (is_open(prey) && effort * profitability[prey] >= 1.0) {
                taken[prey] = supply[prey];
                meal -= supply[prey];
                exhausted_one = true;
            }
        }
        for (std::size_t prey = 0; prey < supply.size() && !exhausted_one; ++prey) {
            if (is_open(prey)) taken[prey] = supply[prey] * (effort * profitability[prey]);
        }
    }
}

}  // namespace spelagent::smelt
