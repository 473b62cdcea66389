// All moves but foraging: larval drift, walks within an area, and the three migrations.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "models/mackerel/world.hpp"

namespace spelagent::mackerel {

class Migration {
  public:
    explicit Migration(World& world);

    void take_step();

  private:
    void drift(std::size_t row, std::uint32_t bits);
    void move_adult(std::size_t row, RandomBits bits);
    void walk(std::size_t row, Destinations& destinations, std::uint32_t bits);
    void migrate(std::size_t row, Destinations& destinations, std::uint32_t bits);

    World& world_;
    Destinations in_nursery_, in_gathering_area_, in_wintering_area_;
    Destinations to_spawning_, to_feeding_, to_wintering_;
};

}  // namespace spelagent::mackerel
