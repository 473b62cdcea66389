// The adults' summer search for food: a gradient area search in continuous space (eq. 2 to 5).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "models/mackerel/world.hpp"

namespace spelagent::mackerel {

class Foraging {
  public:
    explicit Foraging(World& world);

    void take_step();

  private:
    // All that a forager can sense of a cell, side by side in memory.
    struct Patch {
        double cue;        // eq. 2
        double lure;       // the cue, or -1 where no forager heads: land, coast, cold
        Vector north;      // a unit vector
        Vector drift;      // [cells/d]
        bool is_suitable;  // sea of a bearable temperature
    };

    struct Forager {
        Vector heading;
        double last_cue;
    };

    // A day's random choices, for one block.
    struct Legs {
        Scratch<double> speed;                // V_r [km/h]
        Scratch<double> northward, eastward;  // [cells]
        Scratch<std::uint32_t> coins;
    };

    void survey_the_sea();
    void update_cues();
    SPEL_NOINLINE void swim(const Block& block, const Legs& legs, std::uint32_t day);
    Vector steepest_ascent(Cell cell, Vector position, std::uint32_t coins) const;
    Cell refuge(Cell from, std::int64_t id, std::uint32_t day) const;

    World& world_;
    std::vector<std::array<Cell, 4>> neighbours_;  // left, right, below, above
    std::vector<Patch> patches_;                   // by cell, and one for the land
    Cells suitable_;
    Cells crowded_;                  // where the cue allows for other mackerel
    std::vector<Forager> foragers_;  // by row
};

}  // namespace spelagent::mackerel
