// What one step does to the fish of a cohort: growth, starvation, spawning and thinning.
#pragma once

#include <cmath>

#include "models/pelagic/coarse_steps.hpp"

namespace spelagent::pelagic::coarse {

// An adult spawns whenever it can afford a batch, so the buffers of a cohort lie within half a
// batch of their mean.
inline constexpr double kHalfABatch = 0.5;
// A batch is drawn afresh each day, so the first that an adult can afford is smaller than the mean.
// This share of it was set against the accurate scheme.
inline constexpr double kAffordableBatch = 0.95;

// What the rest of the step needs to know of a cohort. Each value is for one fish.
struct Lived {
    Lanes first_L, first_E_R;
    Lanes weight;      // its mean over the step [g]
    Lanes exposed;     // the share of the step in which it was long enough to be caught
    Lanes eggs;        // laid in the whole step, as the mean of both sexes
    Lanes mean_eggs;   // laid so far, as the mean over the step
    Lanes egg_energy;  // [J]
};

SPEL_INLINE Body body_of(const Parameters& species, double L, double E, double E_H, double s_M) {
    return {L, E, E_H, 0.0, s_M, 0.0, species.rates.p_Am, species.rates.p_M, species.E_Hp};
}

// The energy budget over `time` [d at 20 °C]. Buffers are spread evenly over the range of a batch,
// so a cohort that cannot pay its maintenance starves by degrees.
SPEL_INLINE void grow_one(const Parameters& species, Cohort& fish, std::size_t i, double f,
                          double time) {
    const biology::DebRates& rates = species.rates;
    const double L = fish.L[i];
    const double E = fish.E[i];
    const double E_H = fish.E_H[i];
    const double E_R = fish.E_R[i];
    const Body body = body_of(species, L, E, E_H, fish.s_M[i]);
    const BodyStep next = step_body<true>(rates, body, f, false, time, 1.0 / L);

    // Maturity costs more to maintain as it rises within the step.
    const double lacking = math::max(species.E_Hp - E_H, 0.0);
    const double upkeep = 0.5 * rates.k_J * time * math::min(next.invested, lacking);
    const double invested = math::max(next.invested - upkeep, 0.0);
    const double matured = math::min(invested, lacking);
    const double buffer = E_R + (invested - matured) - next.shortfall;

    const double batch = species.fecundity * species.E_0 * species.weight(L, E);
    const double spread = math::min(E_R, kHalfABatch * batch);
    const double starved = math::clip((spread - buffer) / (2.0 * spread + kTiny), 0.0, 1.0);
    fish.count[i] *= 1.0 - starved;
    fish.L[i] = next.L;
    fish.E[i] = math::max(next.E, 0.0);
    fish.E_H[i] = E_H + matured;
    fish.E_R[i] = math::max(buffer + starved * spread, 0.0);
}

// The same for fish that have yet to recruit, which may still be larvae.
SPEL_INLINE void grow_young(const Parameters& species, Cohort& fish, const Lanes& f,
                            const Lanes& time) {
    Lanes own_time, first_L, was_juvenile;
    each_lane([&](std::size_t i) SPEL_LAMBDA {
        own_time[i] = math::max(time[i] - fish.wait[i], 0.0);
        fish.wait[i] = math::max(fish.wait[i] - time[i], 0.0);
        first_L[i] = fish.L[i];
        was_juvenile[i] = fish.E_H[i] < species.E_Hp ? 0.5 : 0.0;
        grow_one(species, fish, i, f[i], own_time[i]);
    });
    if (!species.thinning) return;
    // The hazard falls as 1/L, so it is taken near the logarithmic mean of the two lengths.
    each_lane([&](std::size_t i) SPEL_LAMBDA {
        const double first = first_L[i];
        const double last = fish.L[i];
        const double L = (2.0 * std::sqrt(first * last) + 0.5 * (first + last)) * (1.0 / 3);
        const double E = fish.E[i] * math::cube(L / last);
        const double hazard =
            thinning_hazard(species, body_of(species, L, E, 0.0, fish.s_M[i]), own_time[i]);
        const double juvenile = was_juvenile[i] + (fish.E_H[i] < species.E_Hp ? 0.5 : 0.0);
        fish.count[i] *= math::exp(-juvenile * hazard);
    });
}

// Adults spawn what their buffer holds and gains, as fast as the season allows. Amounts are in
// batches. Some fish empty their buffer before others, which rounds the corner between the two.
SPEL_INLINE void spawn_buffer(const Parameters& species, const Step& step, Cohort& fish,
                              Lived& lived) {
    if (step.opens_season) fish.batches_due = {};
    const double batches_kept = kAffordableBatch / species.kappa_R - kHalfABatch;
    each_lane([&](std::size_t i) SPEL_LAMBDA {
        const biology::DebRates& rates = species.rates;
        const double e = biology::scaled_reserve(fish.E[i], fish.L[i], rates.p_Am, rates.v);
        const double egg_energy = math::max(species.egg_energy(e), kTiny);
        const double eggs = species.fecundity * species.weight(fish.L[i], fish.E[i]);
        const double batch = eggs * egg_energy;  // [J]
        const double per_joule = 1.0 / math::max(batch, kTiny);
        const double spare = lived.first_E_R[i] * per_joule - batches_kept;
        const double gain = (fish.E_R[i] - lived.first_E_R[i]) * per_joule;
        const auto spawned_by = [&](const Moment& moment) SPEL_LAMBDA {
            const double held = spare + moment.share * gain;
            const double due = fish.batches_due[i] + moment.batches;
            const double near = math::max(moment.spread - std::fabs(held - due), 0.0);
            return math::max(math::min(held, due) - near * near * moment.rounding, 0.0);
        };
        const auto at = [&](std::size_t k) SPEL_LAMBDA { return spawned_by(step.moments[k]); };
        const double spawned = spawned_by(step.end);
        const double mean_spawned = ((at(0) + at(1)) + (at(2) + at(3))) * (1.0 / kMoments);
        fish.batches_due[i] += step.end.batches - spawned;
        fish.E_R[i] -= spawned * batch;
        lived.weight[i] -= species.reserve_weight * mean_spawned * batch;
        lived.eggs[i] = spawned * (0.5 * eggs);  // half of the fish are female
        lived.mean_eggs[i] = mean_spawned * (0.5 * eggs);
        lived.egg_energy[i] = egg_energy;
    });
}

// All of that, for one cohort.
SPEL_INLINE void live_a_step(const Rules& rules, const Step& step, const Lanes& f,
                             const Lanes& time, bool is_young, Cohort& fish, Lived& lived) {
    const Parameters& species = rules.species;
    const auto weight = [&](std::size_t i) SPEL_LAMBDA {
        return species.weight(fish.L[i], fish.E[i] + fish.E_R[i]);
    };
    each_lane([&](std::size_t i) SPEL_LAMBDA {
        lived.first_L[i] = fish.L[i];
        lived.first_E_R[i] = fish.E_R[i];
        lived.weight[i] = weight(i);
    });
    if (is_young) {
        grow_young(species, fish, f, time);
    } else {
        each_lane([&](std::size_t i) SPEL_LAMBDA { grow_one(species, fish, i, f[i], time[i]); });
    }
    each_lane([&](std::size_t i) SPEL_LAMBDA {
        lived.weight[i] += step.middle * (weight(i) - lived.weight[i]);
        lived.exposed[i] = 1.0;
    });
    if (rules.shortest_fished > 0.0) {
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            const double beyond = fish.L[i] - rules.shortest_fished;
            lived.exposed[i] =
                math::clip(beyond / (fish.L[i] - lived.first_L[i] + kTiny), 0.0, 1.0);
        });
    }
    if (step.is_in_season) spawn_buffer(species, step, fish, lived);
}

}  // namespace spelagent::pelagic::coarse
