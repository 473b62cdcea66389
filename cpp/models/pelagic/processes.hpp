// The processes of a day, in their order. Each has a file of its own.
#pragma once

#include "models/pelagic/cache_block.hpp"

namespace spelagent::pelagic {

void work_out_adult_chances(const Parameters& species, Day& day);

void die(const CacheBlock& block);
void grow(CacheBlock& block);
void spawn(const CacheBlock& block);
void take_census(const CacheBlock& block);

// Adds up the deaths that `die` would bring, and leaves the fish alone.
void foresee_deaths(const CacheBlock& block);
// What `die` and `grow` hand on to, by the scheme.
void merge_spent(const CacheBlock& block, std::size_t i);
void grow_as_published(CacheBlock& block);

}  // namespace spelagent::pelagic
