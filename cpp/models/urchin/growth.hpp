// A month of the energy budget, with this model's starvation rule and ageing.
#pragma once

#include <vector>

#include "core/blocks.hpp"
#include "models/urchin/urchins.hpp"

namespace spelagent::urchin {

// What a month's energy budget added to some animals. What they spawned is not taken off.
struct Gain {
    double animals = 0.0, L = 0.0, E = 0.0, E_R = 0.0;  // [-], [cm], [J], [J]

    Gain operator+(const Gain& other) const {
        return {animals + other.animals, L + other.L, E + other.E, E_R + other.E_R};
    }
};
using Gains =
    std::vector<Gain>;  // by row; the young that are released later in the month have none

// An animal whose reserve runs out is left as it was then, with a reserve of 0.
void grow(Urchins& urchins, const Parameters& species, const Month& month, const Hardware& hardware,
          Gains& gains);

}  // namespace spelagent::urchin
