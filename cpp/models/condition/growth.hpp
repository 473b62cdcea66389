// The energy budget and starvation (eq. 1-10), and who is ready for the next stage.
#pragma once

#include "biology/fish.hpp"
#include "models/condition/day.hpp"

namespace spelagent::condition {

enum Event : std::int32_t { kNoEvent, kStarves, kMovesOn };

// One Euler step of dt days. A row moves on if its maturity reaches `threshold` [J].
template <Stage Of, bool HasFeedingFactor>
SPEL_INLINE void step_budgets(const CacheBlock& block, double dt, double threshold,
                              Scratch<double>& inverse_L, Flags& events) {
    Fish& fish = block.fish;
    const biology::FishParameters species = block.species;  // a copy stays in registers
    const double temperature_factor = block.day.temperature_factor;
    const double f = Of == kEgg ? 0.0 : block.day.f;

    // Three short loops, as the CPU overlaps more fish in those than in one long chain.
    Scratch<double> V, acceleration_per_cm;  // the latter is 0 once s_M has stopped rising
    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        const std::size_t row = block.first + i;
        const double s_M = Of == kEgg ? 1.0 : fish.s_M[row];
        const biology::FishState now{fish.E[row], fish.L[row],
                                     Of == kAdult ? species.E_Hp : fish.E_H[row],
                                     Of == kAdult ? fish.E_R[row] : 0.0};
        const double own_f = HasFeedingFactor ? f * fish.feeding_factor[row] : f;
        const biology::FishStep step =
            biology::step_fish(biology::corrected(species.rates, temperature_factor, s_M), now,
                               own_f, Of == kAdult, dt);

        // The dead and the starving keep their state.
        const bool is_alive = fish.count[row] > 0.0;
        const bool lives = is_alive & (step.margin >= 0.0);
        fish.E[row] = lives ? step.state.E : now.E;
        V[i] = lives ? step.V : math::cube(now.L);
        double event_if_living = kNoEvent;
        if constexpr (Of == kAdult) {
            fish.E_R[row] = lives ? step.state.E_R : now.E_R;
        } else {
            fish.E_H[row] = lives ? step.state.E_H : now.E_H;
            event_if_living = step.state.E_H >= threshold ? double{kMovesOn} : double{kNoEvent};
        }
        if constexpr (Of == kJuvenile) {
            acceleration_per_cm[i] = fish.inverse_L_b[row] * (now.E_H < species.E_Hj ? 1.0 : 0.0);
        }
        const double event_otherwise = is_alive ? double{kStarves} : double{kNoEvent};
        events[i] = static_cast<std::int32_t>(lives ? event_if_living : event_otherwise);
    });
    for_lanes(0, block.size,
              [&](std::size_t i) SPEL_LAMBDA { inverse_L[i] = math::inverse_cbrt(V[i]); });
    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        const std::size_t row = block.first + i;
        const double before = fish.L[row];
        const double L = V[i] > math::cube(before) ? V[i] * (inverse_L[i] * inverse_L[i]) : before;
        fish.L[row] = L;
        if constexpr (Of == kJuvenile) {
            fish.s_M[row] = math::max(fish.s_M[row], L * acceleration_per_cm[i]);
        }
    });
}

SPEL_NOINLINE inline void handle(const CacheBlock& block, std::size_t row, Stage stage,
                                 std::int32_t event) {
    Fish& fish = block.fish;
    if (event == kStarves) {
        block.tally.deaths[kStarved] += fish.count[row];
        fish.end(row, Fate::starved);
    } else {
        block.tally.moving_on += 1;
        if (stage == kJuvenile) fish.count[row] = 0.0;  // an egg mass needs its count to hatch
        fish.kill(row, Fate::moves_on);
    }
}

// Stages change at the end of the day, whatever the substeps. Also gives 1 / L [1/cm].
template <Stage Of>
SPEL_INLINE void grow(const CacheBlock& block, Scratch<double>& inverse_L) {
    const Parameters& species = block.species;
    const double threshold = Of == kEgg ? species.E_Hb : species.E_Hp;
    for (std::int32_t left = species.substeps; left > 0; --left) {
        Flags events;
        const double dt = 1.0 / species.substeps;
        const double level = left == 1 ? threshold : math::kNaN;
        if (Of != kEgg && block.fish.feeding_factor.is_used()) {
            step_budgets<Of, true>(block, dt, level, inverse_L, events);
        } else {
            step_budgets<Of, false>(block, dt, level, inverse_L, events);
        }
        for_flagged(events, 0, block.size,
                    [&](std::size_t i) { handle(block, block.first + i, Of, events[i]); });
    }
}

}  // namespace spelagent::condition
