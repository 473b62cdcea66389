// The three stages, and how fish enter them and pass from one to the next.
#pragma once

#include <cstddef>
#include <vector>

#include "core/engine.hpp"
#include "models/condition/day.hpp"
#include "models/condition/reproduction.hpp"

namespace spelagent::condition {

// All that a day did.
struct Totals {
    Tally eggs, juveniles, adults;
    double eggs_spawned = 0.0, recruits = 0.0, sex_changes = 0.0;
};

class Stock {
  public:
    // Declares its parts to the engine.
    Stock(Engine& engine, const Parameters& species);

    Fish eggs, juveniles, adults;

    void add_founders(const Settings& initial);
    Totals live_a_day(const Day& day);
    std::size_t living() const { return eggs.living() + juveniles.living() + adults.living(); }

  private:
    template <class Processes>
    Tally for_each_cache_block(Fish& fish, const Day& day, const Processes& processes);
    template <class Handler>
    void for_moving_on(Fish& fish, const Handler& handle);

    void lay(const std::vector<Clutch>& clutches);
    void hatch(Totals& totals);
    void reach_puberty(std::size_t count);
    std::size_t add_fish(Fish& stage, double count, double female_share);

    Engine& engine_;
    const Parameters& species_;
    Reproduction reproduction_{adults, species_, engine_};
    double today_ = 0.0;          // the last step begun
    double next_fish_id_ = 0.0;   // a fish keeps its id from table to table
    std::vector<Tally> tallies_;  // by block, of the last pass
};

}  // namespace spelagent::condition
