// Spawning, and the year class that comes of it.
#pragma once

#include <algorithm>
#include <cstddef>

#include "models/smelt/stock.hpp"

namespace spelagent::smelt {

// Both sexes shed their gonads. Recruits follow a Beverton-Holt curve times the match, and never
// weigh more than what was shed.
inline void spawn(Stock& stock, double zooplankton_peak_day) {
    Cohorts& fish = stock.fish;
    const Parameters& species = stock.species;
    std::fill(stock.eggs.begin(), stock.eggs.end(), 0.0);
    double shed = 0.0;  // [g]
    stock.in_order([&](std::size_t row) {
        if (fish.sex[row] == kFemale) {
            stock.eggs[fish.patch_of(row)] += fish.count[row] * fish.body(row).eggs(species);
        }
        shed += fish.count[row] * fish.gonad[row];
        fish.gonad[row] = 0.0;
    });

    const double eggs = sum_of(stock.eggs);
    const double survivors = species.larval_survival * eggs;
    const double match = stock.season.match(species, zooplankton_peak_day);
    stock.larvae = std::min(match * survivors / (1.0 + survivors / stock.max_recruits),
                            shed / recruit_weight(species));

    stock.ledger[stock.series.spawning_day] = stock.season.spawning_day;
    stock.ledger[stock.series.match] = match;
    stock.ledger[stock.series.eggs_spawned] = eggs;
    stock.ledger[stock.series.spawn] = shed * kTonnesPerGram;
}

// The new agents are spread over the patches by systematic sampling, in proportion to the eggs.
inline void recruit(Stock& stock) {
    Cohorts& fish = stock.fish;
    const auto members = static_cast<std::size_t>(stock.cohort_size);
    const Stream traits = stock.engine.stream(Purpose::recruit_traits);
    const double offset = uniform(stock.engine.stream(Purpose::recruit_patches)(0).first);
    const double eggs_per_agent = sum_of(stock.eggs) / stock.cohort_size;

    const std::size_t first = fish.add(members);
    std::size_t patch = 0;
    double eggs_so_far = stock.eggs[0];
    for (std::size_t member = 0; member < members; ++member) {
        const double egg = (static_cast<double>(member) + offset) * eggs_per_agent;
        while (egg > eggs_so_far && patch + 1 < stock.eggs.size()) {
            eggs_so_far += stock.eggs[++patch];
        }
        const std::size_t row = first + member;
        fish.set_body(row, recruit_body(stock.species, traits(fish.id[row])));
        fish.count[row] = stock.larvae / stock.cohort_size;
        fish.sex[row] = sex_of(member);
        fish.patch[row] = static_cast<std::int32_t>(patch);
    }
    stock.ledger[stock.series.recruits] += stock.larvae;
    stock.ledger[stock.series.recruit_biomass] += stock.larvae * fish.soma[first] * kTonnesPerGram;
    stock.larvae = 0.0;
}

}  // namespace spelagent::smelt
