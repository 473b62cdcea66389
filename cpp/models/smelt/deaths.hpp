// Predation, other natural deaths and fishing.
#pragma once

#include <algorithm>
#include <cstddef>

#include "biology/mortality.hpp"
#include "models/smelt/stock.hpp"

namespace spelagent::smelt {

inline constexpr double kMostKilled = 0.9;   // of a patch's biomass in one step
inline constexpr double kTolerance = 1e-13;  // of it, in meeting the kill
inline constexpr double kFewestFish = 1e-9;

inline void weigh_patches(Stock& stock) {
    stock.sum_by_patch<1>({&Patch::biomass}, [&](std::size_t row) SPEL_LAMBDA {
        return Sums<1>{stock.fish.tonnes(row)};
    });
}

// Takes each row's `dying` share off its count.
inline void thin(Stock& stock) {
    stock.for_all([&](std::size_t row)
                      SPEL_LAMBDA { stock.fish.count[row] *= 1.0 - stock.dying[row]; });
}

// One step of Newton's method in every patch, from the share that is `dying` at the present
// hazard. The kill is concave in the hazard, so it closes in from below. False once it is there.
inline bool raise_hazards(Stock& stock) {
    stock.sum_by_patch<2>({&Patch::killed, &Patch::slope}, [&](std::size_t row) SPEL_LAMBDA {
        const double tonnes = stock.fish.tonnes(row);
        const double killed = tonnes * stock.dying[row];
        return Sums<2>{killed, (tonnes - killed) * stock.selectivity[row]};
    });
    bool raised = false;
    for (Patch& patch : stock.patches) {
        const double lacking = std::min(patch.kill, kMostKilled * patch.biomass) - patch.killed;
        if (lacking > kTolerance * patch.biomass && patch.slope > 0.0) {
            patch.hazard += lacking / patch.slope;
            raised = true;
        }
    }
    return raised;
}

// Takes each patch's `kill` in tonnes, spread over the fish by how well predators like their size.
inline void suffer_predation(Stock& stock) {
    constexpr int kMostRounds = 50;
    Cohorts& fish = stock.fish;
    const Parameters species = stock.species;
    stock.for_all([&](std::size_t row) SPEL_LAMBDA {
        stock.selectivity[row] = fish.body(row).selectivity(species);
        stock.dying[row] = 0.0;
    });
    for (Patch& patch : stock.patches) patch.hazard = 0.0;
    for (int round = 0; raise_hazards(stock) && round < kMostRounds; ++round) {
        stock.spread(&Patch::hazard);
        stock.for_all([&](std::size_t row) SPEL_LAMBDA {
            stock.dying[row] =
                biology::death_probability(stock.of_patch[row] * stock.selectivity[row]);
        });
    }

    const auto [dead, tonnes] = stock.sum<2>([&](std::size_t row) SPEL_LAMBDA {
        return Sums<2>{fish.count[row] * stock.dying[row], fish.tonnes(row) * stock.dying[row]};
    });
    stock.record(stock.series.predation, dead, tonnes);
    thin(stock);
}

// Background mortality [1/y] and hunger compete.
inline void suffer_other_deaths(Stock& stock, double background) {
    const Cohorts& fish = stock.fish;
    const double dt = stock.clock.dt;
    stock.for_all([&](std::size_t row) SPEL_LAMBDA {
        const double mortality = background + fish.body(row).hunger_mortality();
        stock.dying[row] = biology::death_probability(mortality * dt);
    });
    const Sums<4> dead = stock.sum<4>([&](std::size_t row) SPEL_LAMBDA {
        const double mortality = background + fish.body(row).hunger_mortality();
        const double natural = stock.dying[row] * biology::share_of_deaths(background, mortality);
        const double starved = stock.dying[row] - natural;
        const double count = fish.count[row];
        const double tonnes = fish.tonnes(row);
        return Sums<4>{count * natural, tonnes * natural, count * starved, tonnes * starved};
    });
    stock.record(stock.series.natural, dead[0], dead[1]);
    stock.record(stock.series.starved, dead[2], dead[3]);
    thin(stock);
}

// The fish grow a step older. Agents that are too old, too thin or too few are removed.
inline void age_and_remove(Stock& stock) {
    Cohorts& fish = stock.fish;
    const std::int32_t life_span = stock.clock.life_span;
    const auto remove = [&](std::size_t row, Fate fate, const Series::Deaths& cause) {
        stock.record(cause, fish.count[row], fish.tonnes(row));
        fish.count[row] = 0.0;
        fish.kill(row, fate);
    };
    stock.in_order([&](std::size_t row) {
        if (++fish.age[row] >= life_span) {
            remove(row, Fate::old_age, stock.series.old_age);
        } else if (fish.soma[row] < kStarvedBelow * fish.full_soma[row]) {
            remove(row, Fate::starved, stock.series.starved);
        } else if (fish.count[row] <= kFewestFish) {
            remove(row, Fate::removed, stock.series.natural);
        }
    });
}

// The catch is F dt times the biomass that is left, which is what Ecosim reports. F in 1/y.
inline void suffer_fishing(Stock& stock, double fishing) {
    Cohorts& fish = stock.fish;
    const double effort = fishing * stock.clock.dt;
    const double survival = 1.0 / (1.0 + effort);
    stock.for_all([&](std::size_t row) SPEL_LAMBDA { fish.count[row] *= survival; });

    const auto [left] =
        stock.sum<1>([&](std::size_t row) SPEL_LAMBDA { return Sums<1>{fish.count[row]}; });
    weigh_patches(stock);
    double tonnes = 0.0;
    for (std::size_t k = 0; k < stock.patches.size(); ++k) {
        tonnes += stock.by_patch.now[k].caught = effort * stock.patches[k].biomass;
    }
    stock.record(stock.series.fished, effort * left, tonnes);
}

}  // namespace spelagent::smelt
