// Batch spawning with the maternal effect (eq. 32-37).

#include <cmath>

#include "core/forcing.hpp"
#include "models/pelagic/processes.hpp"

namespace spelagent::pelagic {
namespace {

// Whether the day lies in a season that starts `delay` days after the earliest possible start.
bool in_season(const Parameters& species, std::int32_t day_of_year, std::int64_t delay) {
    const std::int32_t noise = species.spawning_start_noise;
    const auto days = floor_mod(day_of_year - (species.spawning_start - noise), kDaysPerYear);
    const auto last =
        floor_mod(species.spawning_end - species.spawning_start, kDaysPerYear) + noise;
    return (days >= delay && days <= last) || days + kDaysPerYear <= last;
}

// Agent i spawns if its season has begun and its buffer pays for the batch.
SPEL_NOINLINE void try_to_spawn(const Shoal& shoal, std::size_t i, double eggs_per_female,
                                double egg_energy) {
    Cohorts& fish = shoal.fish;
    const Parameters& species = shoal.species;
    const std::size_t row = shoal.first + i;
    const RandomBits bits = shoal.day.readiness(fish.id[row]);
    const auto start_days = static_cast<std::uint32_t>(2 * species.spawning_start_noise + 1);
    if (!in_season(species, shoal.day.day_of_year, uniform_below(bits.first, start_days))) return;
    const double efficiency = species.kappa_R * (1.0 + species.kappa_R_noise * normal(bits.second));
    const double cost = eggs_per_female * egg_energy;
    if (cost > fish.E_R[row] * math::min(efficiency, 1.0)) return;

    const double eggs = eggs_per_female * math::floor((fish.count[row] + 1.0) * 0.5);
    fish.E_R[row] -= cost;
    fish.batches[row] += 1;
    fish.batch_age[row] = fish.age[row];
    fish.batch_eggs[row] = eggs;
    fish.egg_energy[row] = static_cast<float>(egg_energy);

    Spawn& spawn = shoal.totals.spawn;
    const double parenthood = species.weighted_inheritance ? eggs : 1.0;
    const Traits traits = traits_of(fish, row);
    spawn.eggs += eggs;
    spawn.spawners += 1.0;
    spawn.egg_energy += egg_energy;
    spawn.parenthood += parenthood;
    for (std::size_t k = 0; k < kTraits; ++k) spawn.parent_traits[k] += parenthood * traits[k];
}

SPEL_INLINE void spawn_batches(const Shoal& shoal, const Scratch<double>& inverse_L) {
    const Cohorts& fish = shoal.fish;
    const Parameters& species = shoal.species;
    if (!in_season(species, shoal.day.day_of_year, 0)) return;

    Scratch<std::uint32_t> fecundity_bits, energy_bits;
    const Stream stream = shoal.day.batch;
    for_lanes(0, shoal.size, [&](std::size_t i) SPEL_LAMBDA {
        const RandomBits bits = stream(fish.id[shoal.first + i]);
        fecundity_bits[i] = bits.first;
        energy_bits[i] = bits.second;
    });
    Scratch<float> fecundity_noise, energy_noise;
    for_lanes(0, shoal.size, [&](std::size_t i) SPEL_LAMBDA {
        fecundity_noise[i] = normal(fecundity_bits[i]);
        energy_noise[i] = normal(energy_bits[i]);
    });

    // Only adults have a buffer, and on most days few have enough in it.
    Scratch<double> eggs, egg_energy;
    Flags may_spawn;
    const double best_efficiency = species.kappa_R * (1.0 + species.kappa_R_noise * kLargestNormal);
    for_lanes(0, shoal.size, [&](std::size_t i) SPEL_LAMBDA {
        const std::size_t row = shoal.first + i;
        const double fecundity = species.fecundity + species.fecundity_sd * fecundity_noise[i];
        const double gonad_free_weight = species.weight(fish.L[row], fish.E[row]);
        const double e = fish.E[row] * species.rates.v * math::cube(inverse_L[i]) / fish.p_Am[row];
        const double energy =
            species.egg_energy(e) + species.egg_energy_noise * species.E_0min * energy_noise[i];
        const double batch = math::floor(math::max(fecundity * gonad_free_weight, 0.0));
        eggs[i] = batch;
        egg_energy[i] = energy;
        may_spawn[i] = (fish.count[row] > 0.0) & (batch > 0.0) & (energy > 0.0) &
                       (batch * energy <= fish.E_R[row] * best_efficiency);
    });
    for_flagged(may_spawn, 0, shoal.size,
                [&](std::size_t i) { try_to_spawn(shoal, i, eggs[i], egg_energy[i]); });
}

}  // namespace

void spawn(const Shoal& shoal, const Scratch<double>& inverse_L) {
    run_vectorised(shoal.simd, [&]() SPEL_LAMBDA { spawn_batches(shoal, inverse_L); });
}

}  // namespace spelagent::pelagic
