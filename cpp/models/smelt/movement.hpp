// Movement between patches.
#pragma once

#include <cstddef>

#include "models/smelt/stock.hpp"

namespace spelagent::smelt {

// Each agent reconsiders its patch once a month on average, whatever the step.
inline void move(Stock& stock) {
    Cohorts& fish = stock.fish;
    const Stream draws = stock.engine.stream(Purpose::movement);
    const double choosing = 12.0 / stock.clock.steps_per_year;
    stock.for_all([&](std::size_t row) SPEL_LAMBDA {
        const RandomBits bits = draws(fish.id[row]);
        const double chance = uniform(bits.second);
        stock.chance[row] = uniform(bits.first) < choosing ? chance : -1.0;
    });
    stock.in_order([&](std::size_t row) {
        if (stock.chance[row] < 0.0 || fish.count[row] <= 0.0) return;
        fish.patch[row] = stock.landscape.destination(fish.patch_of(row), stock.chance[row]);
    });
}

}  // namespace spelagent::smelt
