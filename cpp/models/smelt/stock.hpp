// All that the processes of a step share.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/engine.hpp"
#include "models/smelt/cohorts.hpp"
#include "models/smelt/landscape.hpp"
#include "models/smelt/outputs.hpp"
#include "models/smelt/rows.hpp"
#include "models/smelt/season.hpp"

namespace spelagent::smelt {

template <std::size_t N>
using Sums = std::array<double, N>;

// A patch in the step under way.
struct Patch {
    double demand = 0.0;              // the maximum rations of its fish [t]
    double energy = 0.0;              // eaten per gram of maximum ration [kJ/g]
    double biomass = 0.0;             // when it was last weighed [t]
    double kill = 0.0, killed = 0.0;  // what they ask for, and what they get [t]
    double hazard = 0.0;              // that they pose to the best-liked size [-]
    double slope = 0.0;               // of `killed` against `hazard` [t]
};

struct Stock {
    Stock(const Engine& owner, const Settings& settings)
        : engine(owner),
          species(settings),
          clock(settings.whole("steps_per_year"), species),
          fish(clock),
          landscape(settings),
          patches(settings.array("habitat").size()),
          prey_energy(settings.array("prey_energy_density")),
          prey_profitability(settings.array("prey_profitability", prey_energy.size())),
          food(patches.size() * prey_energy.size()),
          eaten(prey_energy.size()),
          eggs(patches.size()),
          owed(patches.size()),
          series(settings, prey_energy.size()),
          at_age({"age", "y", "whole years since recruitment"},
                 static_cast<std::size_t>(clock.age_classes())),
          by_patch({"patch", "", "the patch, from 0"}, patches.size()) {
        landscape.survey(settings, patches.size());
    }

    const Engine& engine;
    const Parameters species;
    const Clock clock;
    Cohorts fish;
    Landscape landscape;
    std::vector<Patch> patches;

    const std::vector<double> prey_energy, prey_profitability;  // [kJ/g], relative
    std::vector<double> food;   // taken in this step, by patch and then by prey [t]
    std::vector<double> eaten;  // in this step, by prey [t]

    // Set at the start.
    double cohort_size = 0.0;   // agents in a year class
    double max_recruits = 0.0;  // the ceiling of the Beverton-Holt curve
    double ration_scale = 1.0;  // grams of a food web's food in a gram of ration

    Season season;
    double larvae = 0.0;       // that will recruit this year
    std::vector<double> eggs;  // of the last spawning, by patch
    std::vector<double> owed;  // to a food web's predators, by patch [t]

    Series series;
    YearlyTallies at_age, by_patch;
    Log::Row ledger{};  // the row of `series` for the step under way

    // A value for each row, from one loop to the next.
    std::vector<double> ration, gain, selectivity, dying, chance, of_patch;

    // Calls body(row) for every row, many at a time. Blank rows are included, and count no fish.
    template <class Body>
    void for_all(const Body& body) {
        for (auto* values : {&ration, &gain, &selectivity, &dying, &chance, &of_patch}) {
            values->resize(group_ceil(fish.rows()));
        }
        for_each_row(engine.hardware, fish.rows(), body);
    }

    // The sums over all rows of the N terms(row), which must be 0 for a row without fish.
    template <std::size_t N, class Terms>
    Sums<N> sum(const Terms& terms) const {
        Sums<N> sums{};
        run_vectorised(engine.hardware.simd, [&]() SPEL_LAMBDA {
            sums = lane_sums<N>(0, fish.rows(),
                                [&](std::size_t row, double) SPEL_LAMBDA { return terms(row); });
        });
        return sums;
    }

    // Sets the N `totals` of each patch to the sums of terms(row) over its fish.
    template <std::size_t N, class Terms>
    void sum_by_patch(const std::array<double Patch::*, N>& totals, const Terms& terms) {
        const auto add = [&](Patch& patch, const Sums<N>& values) SPEL_LAMBDA {
            for (std::size_t k = 0; k < N; ++k) patch.*totals[k] += values[k];
        };
        for (Patch& patch : patches) {
            for (const auto total : totals) patch.*total = 0.0;
        }
        if (patches.size() == 1) return add(patches[0], sum<N>(terms));
        in_order([&](std::size_t row) { add(patches[fish.patch_of(row)], terms(row)); });
    }

    // Gives each row its patch's `value`, in `of_patch`.
    void spread(double Patch::* value) {
        if (patches.size() == 1) return of_patch.assign(of_patch.size(), patches[0].*value);
        in_order([&](std::size_t row) { of_patch[row] = patches[fish.patch_of(row)].*value; });
    }

    // Calls body(row) for one row after another, so that sums have the same order everywhere.
    template <class Body>
    void in_order(const Body& body) const {
        const std::size_t end = fish.rows();
        for (std::size_t row = fish.first_row(); row < end; ++row) body(row);
    }

    void record(const Series::Deaths& cause, double dead, double tonnes) const {
        ledger[cause.fish] += dead;
        ledger[cause.tonnes] += tonnes;
    }
};

}  // namespace spelagent::smelt
