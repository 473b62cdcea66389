// Natural deaths and the catch, from one uniform number per fish (eq. 20).
#pragma once

#include "biology/mortality.hpp"
#include "models/condition/day.hpp"

namespace spelagent::condition {

// Both rates in 1/y.
inline DeathChances death_chances(double natural, double fishing) {
    return {biology::death_probability(natural / kDaysPerYear),
            biology::death_probability((natural + fishing) / kDaysPerYear)};
}

inline DeathChances chances_of(const Fish& fish, std::size_t row, Stage stage, const Day& day) {
    if (stage == kJuvenile) return day.juvenile;
    const double puberty_age = fish.puberty_age[row];
    const double days_as_adult = (day.step - fish.spawned_on[row]) - puberty_age;
    return puberty_age > 0.0 && days_as_adult <= kDaysPerYear ? day.young_adult : day.adult;
}

SPEL_NOINLINE inline void face_death(const Shoal& shoal, std::size_t row, Stage stage, double u) {
    Fish& fish = shoal.fish;
    const DeathChances chances = chances_of(fish, row, stage, shoal.day);
    if (u >= chances.any) return;
    const bool is_caught = u >= chances.natural;
    shoal.tally.deaths[is_caught ? kFished : kNatural] += 1.0;
    if (is_caught) shoal.tally.catch_weight += fish.weight(shoal.species, row);
    shoal.tally.unfed_area += fish.feeding_area(row);
    fish.end(row, is_caught ? Fate::fished : Fate::natural);
}

// A vector loop draws for all, and leaves the few whose number is low enough to face_death.
SPEL_INLINE void die(const Shoal& shoal, Stage stage) {
    const Day& day = shoal.day;
    const double top =
        stage == kJuvenile ? day.juvenile.any : math::max(day.young_adult.any, day.adult.any);
    const auto top_bits = static_cast<std::uint32_t>(math::min(top * 0x1p32, 0x1p32 - 1.0));
    const Stream stream = day.death;
    const std::int64_t* const ids = &shoal.fish.id[shoal.first];
    const std::int32_t* const fates = &shoal.fish.fate[shoal.first];

    Scratch<std::uint32_t> bits;
    Flags at_risk;
    for_lanes(0, shoal.size, [&](std::size_t i) SPEL_LAMBDA {
        bits[i] = stream(ids[i]).first;
        at_risk[i] = (bits[i] <= top_bits) & (fates[i] == Agents::kAlive);
    });
    for_flagged(at_risk, 0, shoal.size, [&](std::size_t i) {
        face_death(shoal, shoal.first + i, stage, uniform(bits[i]));
    });
}

}  // namespace spelagent::condition
