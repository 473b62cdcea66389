// Natural deaths and the catch, from one uniform number per fish (eq. 20), and extra deaths.
#pragma once

#include "biology/mortality.hpp"
#include "core/draws.hpp"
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

inline void face_death(const CacheBlock& block, std::size_t row, Stage stage, double u) {
    Fish& fish = block.fish;
    const DeathChances chances = chances_of(fish, row, stage, block.day);
    if (u >= chances.any) return;
    const bool is_caught = u >= chances.natural;
    block.tally.deaths[is_caught ? kFished : kNatural] += 1.0;
    if (is_caught) block.tally.catch_weight += fish.weight(block.species, row);
    block.tally.unfed_area += fish.used_area(row);
    fish.end(row, is_caught ? Fate::fished : Fate::natural);
}

// Few fish have a number below the stage's highest chance, and only those can die. So rather than
// draw for every fish, this draws the gaps between those few, which is exact. The draws are keyed
// by row, and the rows do not depend on threads or checkpoints.
SPEL_NOINLINE inline void die_or_be_caught(const CacheBlock& block, Stage stage) {
    const Day& day = block.day;
    const DeathChances& adult = day.young_adult.any > day.adult.any ? day.young_adult : day.adult;
    const DeathChances& top = stage == kJuvenile ? day.juvenile : adult;
    const Stream& stream = stage == kJuvenile ? day.juvenile_deaths : day.adult_deaths;
    const std::size_t end = block.first + block.size;
    for (std::size_t row = block.first; row < end; ++row) {
        const RandomBits bits = stream(static_cast<std::int64_t>(row));
        const double hazard_survived = -math::log(uniform(bits.first));
        if (hazard_survived >= top.hazard * static_cast<double>(end - row)) return;
        row = math::min(row + static_cast<std::size_t>(hazard_survived / top.hazard), end - 1);
        if (block.fish.fate[row] != Agents::kAlive) continue;
        face_death(block, row, stage, top.any * uniform(bits.second));
    }
}

// The extra mortality competes with the others. Each extra death comes before them or after them,
// by the chance that it would strike before a death at a random time of the day.
SPEL_NOINLINE inline void die_with_extra(const CacheBlock& block, Stage stage, Simd simd) {
    Fish& fish = block.fish;
    Flags first, last;
    run_vectorised(simd, [&]() SPEL_LAMBDA {
        Scratch<std::uint32_t> bits, order;
        draw_bits(simd, block.size, block.day.extra_deaths, &fish.id[block.first], bits, order);
        for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
            const double hazard = fish.extra_mortality[block.first + i] * (1.0 / kDaysPerYear);
            const double chance = biology::death_probability(hazard);
            const bool dies = uniform(bits[i]) < chance;
            const double head_start = hazard > 0.01 ? 1.0 / chance - 1.0 / hazard : 0.5;
            first[i] = dies & (uniform(order[i]) < head_start);
            last[i] = dies;
        });
    });
    const auto strike = [&](std::size_t i) {
        const std::size_t row = block.first + i;
        if (fish.fate[row] != Agents::kAlive) return;
        block.tally.deaths[kExtra] += 1.0;
        block.tally.unfed_area += fish.used_area(row);
        fish.end(row, Fate::extra);
    };
    for_flagged(first, 0, block.size, strike);
    die_or_be_caught(block, stage);
    for_flagged(last, 0, block.size, strike);
}

SPEL_INLINE void die(const CacheBlock& block, Stage stage, Simd simd) {
    if (block.fish.extra_mortality.is_used()) return die_with_extra(block, stage, simd);
    die_or_be_caught(block, stage);
}

// Eggs have no daily mortality but the extra one.
SPEL_NOINLINE inline void thin_eggs(const CacheBlock& block, Simd simd) {
    Fish& eggs = block.fish;
    Scratch<std::uint32_t> bits, unused;
    Scratch<double> chance, lost;
    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        chance[i] =
            biology::death_probability(eggs.extra_mortality[block.first + i] / kDaysPerYear);
    });
    draw_bits(simd, block.size, block.day.extra_deaths, &eggs.id[block.first], bits, unused);
    draw_binomials(simd, block.size, &eggs.count[block.first], chance, bits, lost);
    for (std::size_t i = 0, row = block.first; i < block.size; ++i, ++row) {
        if (lost[i] == 0.0) continue;
        block.tally.deaths[kExtra] += lost[i];
        eggs.count[row] -= lost[i];
        if (eggs.count[row] == 0.0) eggs.end(row, Fate::extra);
    }
}

}  // namespace spelagent::condition
