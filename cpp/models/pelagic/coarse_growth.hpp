// What one step does to the fish of a cohort: growth, starvation, spawning and thinning.
#pragma once

#include <cmath>

#include "models/pelagic/coarse_steps.hpp"

namespace spelagent::pelagic::coarse {

// An adult spawns whenever it can afford a batch, so on average it is left with half of one.
inline constexpr double kBatchesKept = 0.5;

// What the rest of the step needs to know of a cohort. Each value is for one fish.
struct Lived {
    Lanes weight;      // its mean over the step [g]
    Lanes exposed;     // the share of the step in which it was long enough to be caught
    Lanes eggs;        // laid in the whole step, as the mean of both sexes
    Lanes mean_eggs;   // laid so far, as the mean over the step
    Lanes egg_energy;  // [J]
};

// The energy budget over `time` [d at 20 °C]. Buffers are spread evenly over the range of a batch,
// so a cohort that cannot pay its maintenance starves by degrees. An empty one stays as it is.
SPEL_INLINE void grow_one(const Parameters& species, Cohort& fish, std::size_t i, double f,
                          double time) {
    const biology::DebRates& rates = species.rates;
    const double L = fish.L[i];
    const double E = fish.E[i];
    const double E_H = fish.E_H[i];
    const double E_R = fish.E_R[i];
    const Body body{L, E, E_H, E_R, fish.s_M[i], 0.0, rates.p_Am, rates.p_M, 0.0};
    const BodyStep next = step_body(rates, body, f, false, time, 1.0 / L);

    // Maturity costs more to maintain as it rises within the step.
    const double lacking = math::max(species.E_Hp - E_H, 0.0);
    const double upkeep = 0.5 * rates.k_J * time * math::min(next.invested, lacking);
    const double invested = math::max(next.invested - upkeep, 0.0);
    const double matured = math::min(invested, lacking);
    const double buffer = E_R + (invested - matured) - next.shortfall;

    const double batch = species.fecundity * species.E_0 * species.weight(L, E);
    const double spread = math::min(E_R, kBatchesKept * batch);
    const double starved = math::clip((spread - buffer) / (2.0 * spread + kTiny), 0.0, 1.0);
    const double count = fish.count[i] * (1.0 - starved);
    const bool lives = count > 0.0;
    fish.count[i] = count;
    fish.L[i] = lives ? next.L : L;
    fish.E[i] = lives ? next.E : E;
    fish.E_H[i] = lives ? E_H + matured : E_H;
    fish.E_R[i] = lives ? buffer + starved * spread : E_R;
}

// The same for fish that have yet to recruit, which may still be larvae, and are thinned.
SPEL_INLINE void grow_young(const Parameters& species, Cohort& fish, const Lanes& f, double time) {
    const double thinning = species.thinning ? 1.0 : 0.0;
    each_lane([&](std::size_t i) SPEL_LAMBDA {
        const double own_time = math::max(time - fish.wait[i], 0.0);
        fish.wait[i] = math::max(fish.wait[i] - time, 0.0);
        const double first_L = fish.L[i];
        const double was_juvenile = fish.E_H[i] < species.E_Hp ? 0.5 : 0.0;
        grow_one(species, fish, i, f[i], own_time);

        // The hazard falls as 1/L, so it is taken near the logarithmic mean of the two lengths.
        const double last_L = fish.L[i];
        const double L = (2.0 * std::sqrt(first_L * last_L) + 0.5 * (first_L + last_L)) * (1.0 / 3);
        const double E = fish.E[i] * math::cube(L / last_L);
        const Body body{L, E, 0, 0, fish.s_M[i], 0, species.rates.p_Am, species.rates.p_M, 0};
        const double juvenile = was_juvenile + (fish.E_H[i] < species.E_Hp ? 0.5 : 0.0);
        fish.count[i] *= math::exp(-thinning * juvenile * thinning_hazard(species, body, own_time));
    });
}

// Adults spawn what their buffer holds and gains, at no more than a batch a day.
SPEL_INLINE void spawn_buffer(const Parameters& species, const Step& step, const Lanes& first_E_R,
                              Cohort& fish, Lived& lived) {
    each_lane([&](std::size_t i) SPEL_LAMBDA {
        const biology::DebRates& rates = species.rates;
        const double e = biology::scaled_reserve(fish.E[i], fish.L[i], rates.p_Am, rates.v);
        const double egg_energy = math::max(species.egg_energy(e), kTiny);
        const double batch = species.fecundity * species.weight(fish.L[i], fish.E[i]) * egg_energy;
        const double spare = first_E_R[i] - kBatchesKept * batch;
        const double gain = fish.E_R[i] - first_E_R[i];
        const auto spent_by = [&](double moment, double batches) SPEL_LAMBDA {
            return math::clip(spare + moment * gain, 0.0, batches * batch);
        };
        const auto at = [&](std::size_t k) SPEL_LAMBDA {
            return spent_by(step.moments[k], step.batches_until[k]);
        };
        const double spent = spent_by(1.0, step.batches);
        const double mean_spent = ((at(0) + at(1)) + (at(2) + at(3))) * (1.0 / kMoments);
        const double eggs_per_joule = 0.5 / egg_energy;  // half of the fish are female
        fish.E_R[i] -= spent;
        lived.weight[i] -= species.reserve_weight * mean_spent;
        lived.eggs[i] = spent * eggs_per_joule;
        lived.mean_eggs[i] = mean_spent * eggs_per_joule;
        lived.egg_energy[i] = egg_energy;
    });
}

// All of that, for one cohort.
SPEL_INLINE void live_a_step(const Rules& rules, const Step& step, const Lanes& f, bool is_young,
                             Cohort& fish, Lived& lived) {
    const Parameters& species = rules.species;
    const auto weight = [&](std::size_t i) SPEL_LAMBDA {
        return species.weight(fish.L[i], fish.E[i] + fish.E_R[i]);
    };
    Lanes first_L, first_E_R, first_weight;
    each_lane([&](std::size_t i) SPEL_LAMBDA {
        first_L[i] = fish.L[i];
        first_E_R[i] = fish.E_R[i];
        first_weight[i] = weight(i);
    });
    if (is_young) {
        grow_young(species, fish, f, step.time);
    } else {
        each_lane([&](std::size_t i) SPEL_LAMBDA { grow_one(species, fish, i, f[i], step.time); });
    }
    each_lane([&](std::size_t i) SPEL_LAMBDA {
        lived.weight[i] = first_weight[i] + step.middle * (weight(i) - first_weight[i]);
        lived.exposed[i] = 1.0;
    });
    if (rules.shortest_fished > 0.0) {
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            const double beyond = fish.L[i] - rules.shortest_fished;
            lived.exposed[i] = math::clip(beyond / (fish.L[i] - first_L[i] + kTiny), 0.0, 1.0);
        });
    }
    if (step.is_in_season) spawn_buffer(species, step, first_E_R, fish, lived);
}

}  // namespace spelagent::pelagic::coarse
