// The processes of a day, in their order. Each has a file of its own.
#pragma once

#include "models/pelagic/day.hpp"

namespace spelagent::pelagic {

// Once a day, from the day's hazards.
void work_out_adult_chances(const Parameters& species, Day& day);

// Growth also gives 1 / structural length [1/cm], which saves the later processes a division.
void die(const Shoal& shoal);
void grow(const Shoal& shoal, Scratch<double>& inverse_L);
void spawn(const Shoal& shoal, const Scratch<double>& inverse_L);
void take_census(const Shoal& shoal, const Scratch<double>& inverse_L);

}  // namespace spelagent::pelagic
