// The four ways to die. A death has one cause: the first that strikes.
#pragma once

#include <cstddef>

#include "biology/mortality.hpp"
#include "models/urchin/urchins.hpp"

namespace spelagent::urchin {

inline void die_of_starvation_or_age(Urchins& urchins, const Parameters& species,
                                     const Stream& draws) {
    urchins.for_living([&](std::size_t row) {
        const double of_age =
            species.ageing_chance * biology::death_probability(kDaysPerMonth * urchins.h[row]);
        if (urchins.E[row] <= 0.0) {
            urchins.kill(row, Fate::starved);
        } else if (uniform(draws(urchins.id[row]).first) < of_age) {
            urchins.kill(row, Fate::old_age);
        }
    });
}

// The chance of dying of heat in a month: that of the highest threshold passed.
inline double heat_death_chance(const Parameters& species, double temperature,
                                double month_before) {
    const double felt =
        species.heat_needs_two_months ? math::min(temperature, month_before) : temperature;
    double chance = 0.0;
    for (std::size_t band = 0; band < species.heat_thresholds.size(); ++band) {
        if (felt > species.heat_thresholds[band]) chance = species.heat_death_chance[band];
    }
    return chance;
}

inline void die_naturally_or_of_heat(Urchins& urchins, const Parameters& species, double of_heat,
                                     const Stream& draws) {
    urchins.for_living([&](std::size_t row) {
        const RandomBits bits = draws(urchins.id[row]);
        const double natural = urchins.sex[row] == kJuvenile ? species.juvenile_death_chance
                                                             : species.adult_death_chance;
        if (uniform(bits.first) < natural) {
            urchins.kill(row, Fate::natural);
        } else if (uniform(bits.second) < of_heat) {
            urchins.kill(row, Fate::heat);
        }
    });
}

}  // namespace spelagent::urchin
