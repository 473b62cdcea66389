// The adults' summer search for food: a gradient area search in continuous space (eq. 2 to 5).
#pragma once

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
    // What the schools of one block do in a day.
    struct Swims {
        Scratch<double> speed;                // V_r [km/h]
        Scratch<double> northward, eastward;  // the random leg [cells]
        Scratch<double> coin_x, coin_y;       // 0 or 1, to break ties
        Scratch<double> x, y;                 // where the day would end
    };

    void survey_the_sea();
    void update_cues();
    SPEL_INLINE void draw_legs(const Block& block, const Stream& draws, Swims& swims) const;
    SPEL_INLINE void choose_headings(const Block& block, bool is_first_day, Swims& swims);
    SPEL_INLINE void add_random_legs(const Block& block, Swims& swims) const;
    SPEL_NOINLINE void arrive(const Block& block, const Swims& swims, std::uint32_t day);
    Cell refuge(Cell from, std::int64_t id, std::uint32_t day) const;

    World& world_;
    Cells left_, right_, below_, above_;  // each cell's neighbours

    // By cell, with one more for the land.
    std::vector<double> is_suitable_;  // 1 for sea of a bearable temperature
    std::vector<double> is_inviting_;  // 1 if it is also off the coast
    std::vector<double> best_cue_, food_;
    std::vector<double> cue_;                // eq. 2
    std::vector<double> lure_;               // the cue where it is inviting, and elsewhere -1
    std::vector<double> drift_x_, drift_y_;  // [cells/d]
    bool has_refuge_ = false;

    std::vector<double> heading_x_, heading_y_, last_cue_;  // by row
};

}  // namespace spelagent::mackerel
