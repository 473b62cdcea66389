// Counting the fish at the end of a step.
#pragma once

#include <cstddef>

#include "models/smelt/stock.hpp"

namespace spelagent::smelt {

// `fishing` [1/y] gives the catch at age, since all sizes are fished alike.
inline void take_census(Stock& stock, double fishing) {
    const Cohorts& fish = stock.fish;
    const Series& series = stock.series;
    const Clock clock = stock.clock;
    const bool has_patches = stock.patches.size() > 1;
    Tally juveniles, adults;

    // Agents are in order of age, so a year class is one run of rows.
    for (std::size_t row = fish.first_row(); row < fish.rows();) {
        const std::int32_t age = fish.age[row];
        const bool is_adult = age >= clock.maturity_age;
        Tally year_class;
        for (; row < fish.rows() && fish.age[row] == age; ++row) {
            const double count = fish.count[row];
            const Tally agent{count, is_adult ? count : 0.0, count * fish.length[row],
                              fish.tonnes(row)};
            year_class.add(agent);
            if (has_patches) stock.by_patch.now[fish.patch_of(row)].add(agent);
        }
        if (age >= clock.life_span) continue;  // they have just died
        year_class.caught = fishing * clock.dt * year_class.tonnes;
        stock.at_age.now[static_cast<std::size_t>(age / clock.steps_per_year)].add(year_class);
        (is_adult ? adults : juveniles).add(year_class);
    }

    const Log::Row row = stock.ledger;
    row[series.n_agents] = static_cast<double>(fish.living());
    row[series.juveniles] = juveniles.fish;
    row[series.adults] = adults.fish;
    row[series.biomass] = juveniles.tonnes + adults.tonnes;
    row[series.juvenile_biomass] = juveniles.tonnes;
    row[series.adult_biomass] = adults.tonnes;
    row[series.adult_length] = adults.mean_length();
    row[series.adult_weight] = adults.mean_weight();
}

}  // namespace spelagent::smelt
