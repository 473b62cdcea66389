// What a day adds up, for one block or for the whole stock.
#pragma once

#include <array>
#include <cstddef>

#include "models/pelagic/day.hpp"
#include "models/pelagic/traits.hpp"

namespace spelagent::pelagic {

enum Cause : std::size_t { kNatural, kFished, kStarved, kRemoved, kExtra, kCauses };

// Sums over fish, in the order in which the census returns them.
enum Sum : std::size_t {
    kCount,
    kWeight,         // [g]
    kLength,         // structural [cm]
    kAppetite,       // [J/d] at 20 °C
    kWeightSquared,  // this and the rest are taken by stage, and only for the detailed outputs
    kLengthSquared,
    kCondition,
    kConditionSquared,
    kPubertyKnown,
    kPubertyAge,  // [d]
    kPubertyAgeSquared,
    kSums
};
inline constexpr std::size_t kPaddedSums = 12;  // whole vectors

template <std::size_t N>
SPEL_INLINE void add_to(std::array<double, N>& total, const std::array<double, N>& part) {
    SPEL_VECTOR_LOOP
    for (std::size_t i = 0; i < N; ++i) total[i] += part[i];
}

// The fish of one stage and age class. It is undefined until it is cleared.
struct Group {
    std::array<double, kPaddedSums> sums;
    std::array<double, kCauses> deaths;       // [fish]
    std::array<double, kCauses> dead_weight;  // [g]

    // Part by part, since the compiler would clear the whole with an instruction that starts
    // slowly.
    SPEL_INLINE void clear() {
        sums.fill(0.0);
        deaths.fill(0.0);
        dead_weight.fill(0.0);
    }

    SPEL_INLINE void add(const Group& other) {
        add_to(sums, other.sums);
        add_to(deaths, other.deaths);
        add_to(dead_weight, other.dead_weight);
    }
};

struct Spawn {
    double eggs = 0.0;
    double spawners = 0.0;    // agents
    double egg_energy = 0.0;  // summed over spawners [J]
    double parenthood = 0.0;  // the spawners' weights in inheritance, summed
    Traits parent_traits{};   // summed with those weights
};

struct Totals {
    std::size_t classes = 0;  // those in use
    ByClass<Group> juveniles, adults;
    // Over fish: each trait's distance from the species' value, then the squares of those.
    std::array<double, 2 * kTraits> traits{};
    Spawn spawn;
    double eggs = 0.0, eggs_died = 0.0, eggs_starved = 0.0, recruits = 0.0;

    SPEL_INLINE Group& group(Stage stage, std::size_t age_class) {
        return (stage == kAdult ? adults : juveniles)[age_class];
    }

    SPEL_INLINE void clear(std::size_t age_classes) {
        classes = age_classes;
        for (std::size_t k = 0; k < classes; ++k) {
            juveniles[k].clear();
            adults[k].clear();
        }
        traits = {};
        spawn = {};
        eggs = eggs_died = eggs_starved = recruits = 0.0;
    }

    // An age class's catch, with its weight factor [g].
    double landed(std::size_t k, const Day& day) const {
        const double caught = juveniles[k].dead_weight[kFished] + adults[k].dead_weight[kFished];
        return caught * day.catch_weight_factor[k];
    }

    SPEL_INLINE void add(const Totals& other) {
        for (std::size_t age = 0; age < classes; ++age) {
            juveniles[age].add(other.juveniles[age]);
            adults[age].add(other.adults[age]);
        }
        add_to(traits, other.traits);
        spawn.eggs += other.spawn.eggs;
        spawn.spawners += other.spawn.spawners;
        spawn.egg_energy += other.spawn.egg_energy;
        spawn.parenthood += other.spawn.parenthood;
        add_to(spawn.parent_traits, other.spawn.parent_traits);
        eggs += other.eggs;
        eggs_died += other.eggs_died;
        eggs_starved += other.eggs_starved;
        recruits += other.recruits;
    }
};

}  // namespace spelagent::pelagic
