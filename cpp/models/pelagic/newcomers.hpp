// How agents enter: as the starting population, or as a day's eggs.
#pragma once

#include "core/engine.hpp"
#include "models/pelagic/cohorts.hpp"
#include "models/pelagic/totals.hpp"

namespace spelagent::pelagic {

void add_founders(Cohorts& fish, const Parameters& species, const Settings& initial,
                  const Engine& engine);

void add_egg_masses(Cohorts& fish, const Parameters& species, const Spawn& spawn,
                    const Engine& engine);

}  // namespace spelagent::pelagic
