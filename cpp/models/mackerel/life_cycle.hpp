// How schools begin, change stage, age and die.
#pragma once

#include <vector>

#include "models/mackerel/world.hpp"

namespace spelagent::mackerel {

void add_founders(World& world, const std::vector<double>& numbers_at_age);
void add_recruits(World& world, double number);
double ricker_recruits(const Parameters& species, double ssb_grams, double celsius);

void hatch_and_die(World& world);
void change_stages(World& world);
void weigh_and_age(World& world);

}  // namespace spelagent::mackerel
