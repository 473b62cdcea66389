// The processes of a day, in their order. Each has a file of its own.
#pragma once

#include "models/pelagic/shoal.hpp"

namespace spelagent::pelagic {

void work_out_adult_chances(const Parameters& species, Day& day);

void die(const Shoal& shoal);
void grow(Shoal& shoal);
void spawn(const Shoal& shoal);
void take_census(const Shoal& shoal);

// Adds up the deaths that `die` would bring, and leaves the fish alone.
void foresee_deaths(const Shoal& shoal);
// What `die` and `grow` hand on to, by the scheme.
void merge_spent(const Shoal& shoal, std::size_t i);
void grow_as_published(Shoal& shoal);

}  // namespace spelagent::pelagic
