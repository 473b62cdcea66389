// Natural deaths and the catch, from one uniform number per fish (eq. 20).
#pragma once

#include "biology/mortality.hpp"
#include "models/condition/day.hpp"

namespace spelagent::condition {

// Both rates in 1/y.
inline DeathChances death_chances(double natural, double fishing) {
    const double hazard = (natural + fishing) / kDaysPerYear;
    return {biology::death_probability(natural / kDaysPerYear), biology::death_probability(hazard),
            hazard};
}

inline DeathChances chances_of(const Fish& fish, std::size_t row, Stage stage, const Day& day) {
    if (stage == kJuvenile) return day.juvenile;
    const double puberty_age = fish.puberty_age[row];
    const double days_as_adult = (day.step - fish.spawned_on[row]) - puberty_age;
    return puberty_age > 0.0 && days_as_adult <= kDaysPerYear ? day.young_adult : day.adult;
}

inline void face_death(const Shoal& shoal, std::size_t row, Stage stage, double u) {
    Fish& fish = shoal.fish;
    const DeathChances chances = chances_of(fish, row, stage, shoal.day);
    if (u >= chances.any) return;
    const bool is_caught = u >= chances.natural;
    shoal.tally.deaths[is_caught ? kFished : kNatural] += 1.0;
    if (is_caught) shoal.tally.catch_weight += fish.weight(shoal.species, row);
    shoal.tally.unfed_area += fish.feeding_area(row);
    fish.end(row, is_caught ? Fate::fished : Fate::natural);
}

// Few fish have a number below the stage's highest chance, and only those can die. So rather than
// draw for every fish, this draws the gaps between those few, which is exact. The draws are keyed
// by row, and the rows do not depend on threads or checkpoints.
SPEL_NOINLINE inline void die(const Shoal& shoal, Stage stage) {
    const Day& day = shoal.day;
    const DeathChances& adult = day.young_adult.any > day.adult.any ? day.young_adult : day.adult;
    const DeathChances& top = stage == kJuvenile ? day.juvenile : adult;
    const Stream& stream = stage == kJuvenile ? day.juvenile_deaths : day.adult_deaths;
    const std::size_t end = shoal.first + shoal.size;
    for (std::size_t row = shoal.first; row < end; ++row) {
        const RandomBits bits = stream(static_cast<std::int64_t>(row));
        const double hazard_survived = -math::log(uniform(bits.first));
        if (hazard_survived >= top.hazard * static_cast<double>(end - row)) return;
        row = math::min(row + static_cast<std::size_t>(hazard_survived / top.hazard), end - 1);
        if (shoal.fish.fate[row] != Agents::kAlive) continue;
        face_death(shoal, row, stage, top.any * uniform(bits.second));
    }
}

}  // namespace spelagent::condition
