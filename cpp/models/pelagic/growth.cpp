// The energy budget, starvation, hatching and puberty (eq. 5 and 29-31).

#include <cmath>

#include "biology/fish.hpp"
#include "models/pelagic/processes.hpp"

namespace spelagent::pelagic {
namespace {

enum Event : std::int32_t { kNoEvent, kStarves, kChangesStage };

// One Euler step of dt days for agents [begin, end). Adults alone skip the work of development.
template <bool AdultsOnly>
SPEL_INLINE void step_budgets(const Shoal& shoal, std::size_t begin, std::size_t end, double dt,
                              Scratch<double>& inverse_L, Flags& events) {
    Cohorts& fish = shoal.fish;
    const biology::FishParameters species = shoal.species;  // a copy stays in registers
    const double temperature_factor = shoal.day.temperature_factor;
    const double f = shoal.day.f;

    for_lanes(begin, end, [&](std::size_t i) SPEL_LAMBDA {
        const std::size_t row = shoal.first + i;
        const bool is_adult = AdultsOnly || fish.stage[row] == kAdult;
        const bool is_egg = !AdultsOnly && fish.stage[row] == kEgg;
        const double s_M = fish.s_M[row];
        biology::DebRates own = species.rates;
        own.p_Am = fish.p_Am[row];
        own.p_M = fish.p_M[row];
        const biology::FishState now{fish.E[row], fish.L[row], fish.E_H[row], fish.E_R[row]};
        const biology::FishStep step = biology::step_fish(
            biology::corrected(own, temperature_factor, s_M), now, is_egg ? 0.0 : f, is_adult, dt);

        // The dead and the starving keep their state.
        const bool is_alive = fish.count[row] > 0.0;
        const bool lives = is_alive & (step.margin >= 0.0);
        fish.E[row] = lives ? step.state.E : now.E;
        fish.L[row] = lives ? step.state.L : now.L;
        fish.E_R[row] = lives ? step.state.E_R : now.E_R;
        fish.p_A[row] += static_cast<float>(lives ? step.assimilated : 0.0);
        inverse_L[i] = step.inverse_L;

        double event = is_alive ? kStarves : kNoEvent;
        if constexpr (AdultsOnly) {
            event = lives ? double{kNoEvent} : event;
        } else {
            const bool is_larva = !is_adult & !is_egg & (now.E_H < species.E_Hj);
            const double accelerated = step.state.L / fish.L_b[row];
            fish.s_M[row] = (lives & is_larva) ? accelerated : s_M;
            fish.E_H[row] = lives ? step.state.E_H : now.E_H;
            const double E_Hp = fish.E_Hp[row];
            const bool is_ready = !is_adult & (step.state.E_H >= (is_egg ? species.E_Hb : E_Hp));
            event = lives ? (is_ready ? double{kChangesStage} : double{kNoEvent}) : event;
        }
        events[i] = static_cast<std::int32_t>(event);
    });
}

SPEL_NOINLINE void change_stage(const Shoal& shoal, std::size_t i) {
    Cohorts& fish = shoal.fish;
    const std::size_t row = shoal.first + i;
    if (fish.stage[row] == kJuvenile) {
        fish.stage[row] = kAdult;
        fish.E_H[row] = fish.E_Hp[row];
        fish.puberty_age[row] = fish.age[row];
        return;
    }
    const double hatched = std::ceil(shoal.day.hatching_share * fish.count[row]);
    if (hatched == 0.0) return shoal.kill(i, Fate::removed);
    shoal.totals.recruits += hatched;
    shoal.totals.eggs_died += fish.count[row] - hatched;
    fish.stage[row] = kJuvenile;
    fish.count[row] = fish.first_count[row] = hatched;
    fish.L_b[row] = fish.L[row];
}

SPEL_INLINE void step_day(const Shoal& shoal, Scratch<double>& inverse_L) {
    Cohorts& fish = shoal.fish;
    // The dead age too, which keeps the rows sorted by age until they are removed.
    for_lanes(0, shoal.size, [&](std::size_t i) SPEL_LAMBDA {
        fish.age[shoal.first + i] += 1;
        fish.p_A[shoal.first + i] = 0.0F;
    });
    const double dt = 1.0 / shoal.species.substeps;
    for (std::int32_t substep = 0; substep < shoal.species.substeps; ++substep) {
        Flags events;
        step_budgets<true>(shoal, 0, shoal.first_young, dt, inverse_L, events);
        step_budgets<false>(shoal, shoal.first_young, group_ceil(shoal.size), dt, inverse_L,
                            events);
        for_flagged(events, 0, shoal.size, [&](std::size_t i) {
            events[i] == kStarves ? shoal.kill(i, Fate::starved) : change_stage(shoal, i);
        });
    }
}

}  // namespace

void grow(const Shoal& shoal, Scratch<double>& inverse_L) {
    run_vectorised(shoal.simd, [&]() SPEL_LAMBDA { step_day(shoal, inverse_L); });
}

}  // namespace spelagent::pelagic
