// Pairing, spawning and sex change: the processes that look at all adults together.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/engine.hpp"
#include "models/condition/day.hpp"

namespace spelagent::condition {

// One female's eggs of one day.
struct Clutch {
    double hatchlings;  // those that will survive hatching
    double energy;      // of one egg [J]
};

class Reproduction {
  public:
    Reproduction(Fish& adults, const Parameters& species, const Engine& engine)
        : adults_(adults), species_(species), engine_(engine) {}

    // Returns the eggs spawned, and lists in clutches() those that will yield a hatchling.
    double spawn(const Day& day);
    const std::vector<Clutch>& clutches() const { return clutches_; }

    // Returns how many males turned female.
    double change_sex(const Day& day);

  private:
    // Ranks females for pairing: the longer first, then the older.
    using Rank = std::pair<double, std::int64_t>;  // -L, id
    struct Candidate {
        std::uint32_t place;  // in the day's random order
        std::size_t row;
        double u;
    };

    std::size_t count_females() const;
    Rank last_paired();
    template <class Kernel>
    void for_each_block_in_order(const Kernel& kernel);

    Fish& adults_;
    const Parameters& species_;
    const Engine& engine_;
    // Kept, so that a day allocates nothing.
    std::vector<Clutch> clutches_;
    std::vector<Rank> ranks_;
    std::vector<Candidate> candidates_;
};

}  // namespace spelagent::condition
