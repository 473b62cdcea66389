// Batch spawning with the maternal effect (eq. 32-37).

#include <algorithm>
#include <cmath>

#include "core/draws.hpp"
#include "models/pelagic/processes.hpp"
#include "models/pelagic/season.hpp"

namespace spelagent::pelagic {
namespace {

// What each adult would spawn today, and which of them might afford it.
struct Batches {
    Scratch<double> eggs;        // per female
    Scratch<double> egg_energy;  // [J]
    Flags is_within_reach;
};

SPEL_INLINE void draw_batches(const CacheBlock& block, Batches& batches) {
    const Cohorts& fish = block.fish;
    const Parameters& species = block.species;
    const std::size_t end = block.end_of_adults;

    Scratch<std::uint32_t> fecundity_bits, energy_bits;
    draw_bits(block.simd, end, block.day.stream(Purpose::batch), &fish.id[block.first],
              fecundity_bits, energy_bits);
    Scratch<float> fecundity_noise, energy_noise;
    draw_normals(block.simd, end, fecundity_bits, fecundity_noise);
    draw_normals(block.simd, end, energy_bits, energy_noise);

    // Only adults have a buffer. The eggs are not yet rounded down, hence the one egg less.
    const double best_efficiency =
        math::min(species.kappa_R * (1.0 + species.kappa_R_noise * kLargestNormal), 1.0);
    for_lanes(0, end, [&](std::size_t i) SPEL_LAMBDA {
        const std::size_t row = block.first + i;
        const double fecundity = species.fecundity + species.fecundity_sd * fecundity_noise[i];
        const double eggs = fecundity * species.weight(fish.L[row], fish.E[row]);
        const double e =  // [E]/[E_m] = (E/L³)/({p_Am}/v)
            fish.E[row] * species.rates.v * math::cube(block.inverse_L[i]) / fish.p_Am[row];
        const double energy =
            species.egg_energy(e) + species.egg_energy_noise * species.E_0min * energy_noise[i];
        batches.eggs[i] = eggs;
        batches.egg_energy[i] = energy;
        batches.is_within_reach[i] = (fish.count[row] > 0.0) & (eggs >= 1.0) & (energy > 0.0) &
                                     ((eggs - 1.0) * energy < fish.E_R[row] * best_efficiency);
    });
}

SPEL_INLINE void release(const CacheBlock& block, std::size_t row, double eggs_per_female,
                         double egg_energy, Spawn& spawn) {
    Cohorts& fish = block.fish;
    const double eggs = eggs_per_female * std::ceil(fish.count[row] * 0.5);
    fish.E_R[row] -= eggs_per_female * egg_energy;
    fish.batches[row] += 1;
    fish.batch_age[row] = fish.age[row];
    fish.batch_eggs[row] = eggs;
    fish.egg_energy[row] = static_cast<float>(egg_energy);

    spawn.eggs += eggs;
    spawn.spawners += 1.0;
    spawn.egg_energy += egg_energy;
    if (block.species.inheritance == Inheritance::none) return;
    const double parenthood = block.species.weighted_inheritance ? eggs : 1.0;
    const Traits traits = traits_of(fish, row);
    spawn.parenthood += parenthood;
    for (std::size_t k = 0; k < kTraits; ++k) spawn.parent_traits[k] += parenthood * traits[k];
}

// Few adults have a batch within reach. They are gathered, and only they draw the day's kappa_R
// and the start of their season.
SPEL_INLINE void spawn_batches(const CacheBlock& block, double in_season) {
    const Cohorts& fish = block.fish;
    const Parameters& species = block.species;
    Batches batches;
    draw_batches(block, batches);

    Scratch<std::size_t> agent;
    Scratch<std::int64_t> id;
    Scratch<double> eggs, egg_energy, buffer;
    std::size_t gathered = 0;
    const auto gather = [&](std::size_t i) SPEL_LAMBDA {
        agent[gathered] = i;
        id[gathered] = fish.id[block.first + i];
        buffer[gathered] = fish.E_R[block.first + i];
        eggs[gathered] = batches.eggs[i];
        egg_energy[gathered++] = batches.egg_energy[i];
    };
    for_flagged(batches.is_within_reach, 0, block.end_of_adults, gather);
    const std::size_t candidates = gathered;
    while (gathered % kHalfGroup != 0) gather(0);  // fills the last vector; these do not spawn

    Flags spawns;
    std::fill_n(&spawns[candidates], kGroup, 0);  // the padding
    const Stream stream = block.day.stream(Purpose::readiness);
    for_few_lanes(0, candidates, [&](std::size_t k) SPEL_LAMBDA {
        const RandomBits bits = stream(id[k]);
        const double noise = species.kappa_R_noise * normal(bits.second);
        const double efficiency = math::min(species.kappa_R * (1.0 + noise), 1.0);
        eggs[k] = math::floor(math::max(eggs[k], 0.0));
        spawns[k] =
            (uniform(bits.first) < in_season) & (eggs[k] * egg_energy[k] <= buffer[k] * efficiency);
    });
    Spawn spawn;
    for_flagged(spawns, 0, candidates, [&](std::size_t k) SPEL_LAMBDA {
        if (k < candidates) release(block, block.first + agent[k], eggs[k], egg_energy[k], spawn);
    });
    block.totals.spawn = spawn;
}

}  // namespace

void spawn(const CacheBlock& block) {
    const double share = share_in_season(block.species, block.day.day_of_year);
    if (share > 0.0) run_vectorised(block.simd, [&]() SPEL_LAMBDA { spawn_batches(block, share); });
}

}  // namespace spelagent::pelagic
