// The batches of eggs, and the spawners' progress northwards (eq. 13 and 14).
#pragma once

#include <cstddef>
#include <vector>

#include "models/mackerel/world.hpp"

namespace spelagent::mackerel {

class Spawning {
  public:
    explicit Spawning(World& world);

    void take_step();

  private:
    void set_fecundity();
    void release_batches();
    void add_eggs(double eggs, std::int32_t schools);
    void move_north();
    void ripen();

    template <class Visit>
    void for_spawners(const Visit& visit) const {
        world_.fish.for_adults([&](std::size_t row) {
            if (world_.sea.spawning.holds(world_.fish.cell[row])) visit(row);
        });
    }

    World& world_;
    Destinations northward_;
    std::vector<std::size_t> mothers_;  // rows
};

}  // namespace spelagent::mackerel
