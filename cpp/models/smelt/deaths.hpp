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
    for (Patch& patch : stock.patches) patch.biomass = 0.0;
    stock.in_order([&](std::size_t row) {
        stock.patches[stock.fish.patch_of(row)].biomass += stock.fish.tonnes(row);
    });
}

// One step of Newton's method in every patch, from the share that is `dying` at the present
// hazard. The kill is concave in the hazard, so it closes in from below. False once it is there.
inline bool raise_hazards(Stock& stock) {
    const Cohorts& fish = stock.fish;
    for (Patch& patch : stock.patches) patch.killed = patch.slope = 0.0;
    stock.in_order([&](std::size_t row) {
        Patch& patch = stock.patches[fish.patch_of(row)];
        const double tonnes = fish.tonnes(row);
        const double killed = tonnes * stock.dying[row];
        patch.killed += killed;
        patch.slope += (tonnes - killed) * stock.selectivity[row];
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
        stock.in_order([&](std::size_t row) {
            stock.dying[row] = stock.patches[fish.patch_of(row)].hazard * stock.selectivity[row];
        });
        stock.for_all([&](std::size_t row) SPEL_LAMBDA {
            stock.dying[row] = biology::death_probability(stock.dying[row]);
        });
    }

    Tally dead;
    stock.in_order([&](std::size_t row) {
        dead.fish += fish.count[row] * stock.dying[row];
        fish.count[row] *= 1.0 - stock.dying[row];
    });
    for (const Patch& patch : stock.patches) dead.tonnes += patch.killed;
    stock.book(stock.series.predation, dead);
}

inline void remove(Stock& stock, std::size_t row, Fate fate, const Series::Deaths& cause) {
    stock.ledger[cause.fish] += stock.fish.count[row];
    stock.ledger[cause.tonnes] += stock.fish.tonnes(row);
    stock.fish.count[row] = 0.0;
    stock.fish.kill(row, fate);
}

// Background mortality [1/y] and hunger compete. The survivors grow a step older.
inline void die_and_age(Stock& stock, double background) {
    Cohorts& fish = stock.fish;
    const Series& series = stock.series;
    const double dt = stock.clock.dt;
    stock.for_all([&](std::size_t row) SPEL_LAMBDA {
        const double mortality = background + fish.body(row).hunger_mortality();
        stock.dying[row] = biology::death_probability(mortality * dt);
    });

    Tally natural, starved;
    stock.in_order([&](std::size_t row) {
        const double grams = fish.weight(row);
        double dead = fish.count[row] * stock.dying[row];
        fish.count[row] -= dead;
        if (fish.soma[row] < kHungryBelow * fish.full_soma[row]) {
            const double hunger = fish.body(row).hunger_mortality();
            const double of_hunger = dead * biology::share_of_deaths(hunger, background + hunger);
            starved.fish += of_hunger;
            starved.tonnes += of_hunger * grams * kTonnesPerGram;
            dead -= of_hunger;
        }
        natural.fish += dead;
        natural.tonnes += dead * grams * kTonnesPerGram;

        if (++fish.age[row] >= stock.clock.life_span) {
            remove(stock, row, Fate::old_age, series.old_age);
        } else if (fish.soma[row] < kStarvedBelow * fish.full_soma[row]) {
            remove(stock, row, Fate::starved, series.starved);
        } else if (fish.count[row] <= kFewestFish) {
            remove(stock, row, Fate::removed, series.natural);
        }
    });
    stock.book(series.natural, natural);
    stock.book(series.starved, starved);
}

// The catch is F dt times the biomass that is left, which is what Ecosim reports. F in 1/y.
inline void suffer_fishing(Stock& stock, double fishing) {
    Cohorts& fish = stock.fish;
    const double effort = fishing * stock.clock.dt;
    const double survival = 1.0 / (1.0 + effort);
    Tally caught;
    stock.in_order([&](std::size_t row) {
        fish.count[row] *= survival;
        const double tonnes = effort * fish.tonnes(row);
        caught.fish += effort * fish.count[row];
        caught.tonnes += tonnes;
        stock.by_patch.now[fish.patch_of(row)].caught += tonnes;
    });
    stock.book(stock.series.fished, caught);
}

}  // namespace spelagent::smelt
