// Feeding, cannibalism, and the energy budget of every school.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "models/mackerel/world.hpp"

namespace spelagent::mackerel {

class Feeding {
  public:
    explicit Feeding(World& world) : world_(world) {}

    void take_step();

  private:
    struct Prey {
        Cell cell;
        std::size_t row;
    };

    void find_prey();
    bool eats_prey(std::size_t row, double intake, const Stream& draws);
    void eat();
    void spend_energy();

    World& world_;
    std::vector<Prey> prey_;             // sorted by cell
    std::vector<double> arrhenius_, f_;  // by row [-]
    std::vector<double> richness_;       // of its food, by row [kJ/g]
};

}  // namespace spelagent::mackerel
