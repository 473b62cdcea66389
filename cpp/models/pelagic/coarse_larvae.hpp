// From the egg to metamorphosis, which is too quick for coarse steps. One fish is followed closely
// for each of some egg energies and feeding levels, and a cohort lies between those.
#pragma once

#include <array>
#include <cstddef>

#include "models/pelagic/parameters.hpp"

namespace spelagent::pelagic::coarse {

// A fish just after metamorphosis.
struct Juvenile {
    double survival;           // of starvation and thinning, since it hatched
    double hatching_age, age;  // [d at 20 °C]
    double L, E, E_H, s_M;
};

class LarvalTable {
  public:
    explicit LarvalTable(const Parameters& species);

    // Egg energy [J]; feeding level [-].
    Juvenile at(double egg_energy, double f) const;

  private:
    static constexpr std::size_t kEnergies = 11, kLevels = 21;

    double least_energy_, most_energy_;  // [J]
    std::array<std::array<Juvenile, kLevels>, kEnergies> fish_{};
};

}  // namespace spelagent::pelagic::coarse
