// The energy budget, starvation, hatching and puberty (eq. 5 and 29-31) in the published
// scheme: one Euler step a day.

#include <cmath>

#include "biology/fish.hpp"
#include "models/pelagic/processes.hpp"

namespace spelagent::pelagic {
namespace {

// `pace` is the temperature factor times the step [d], which makes the rates per step.
SPEL_INLINE biology::DebRates rates_of(const Cohorts& fish, std::size_t row,
                                       biology::DebRates rates, double pace) {
    rates.p_Am = fish.p_Am[row];
    rates.p_M = fish.p_M[row];
    return biology::corrected(rates, pace, fish.s_M[row]);
}

// One Euler step for agents [begin, end). Adults alone skip the work of development.
template <bool AdultsOnly, bool HasFeedingFactor>
SPEL_INLINE void step_budgets(CacheBlock& block, std::size_t begin, std::size_t end, double pace,
                              Flags& starving) {
    Cohorts& fish = block.fish;
    const biology::DebRates rates = block.species.rates;  // a copy stays in registers
    const double f = block.day.f;

    for_lanes_interleaved(begin, end, [&](std::size_t i) SPEL_LAMBDA {
        const std::size_t row = block.first + i;
        const bool is_adult = AdultsOnly || block.is(i, kAdult);
        const bool is_egg = !AdultsOnly && block.is(i, kEgg);
        const biology::FishState now{fish.E[row], fish.L[row], fish.E_H[row], fish.E_R[row]};
        const double own_f = HasFeedingFactor ? f * fish.feeding_factor[row] : f;
        const biology::FishStep step = biology::step_fish(rates_of(fish, row, rates, pace), now,
                                                          is_egg ? 0.0 : own_f, is_adult, 1.0);

        // The dead and the starving keep their state.
        const bool is_alive = fish.count[row] > 0.0;
        const bool lives = is_alive & (step.margin >= 0.0);
        fish.E[row] = lives ? step.state.E : now.E;
        fish.L[row] = lives ? step.state.L : now.L;
        fish.E_R[row] = lives ? step.state.E_R : now.E_R;
        fish.p_A[row] += static_cast<float>(lives ? step.assimilated : 0.0);
        if constexpr (!AdultsOnly) fish.E_H[row] = lives ? step.state.E_H : now.E_H;
        block.inverse_L[i] = step.inverse_L;
        starving[i] = is_alive & (step.margin < 0.0);
    });
}

// In warm water one step can mobilise more than an egg or a larva holds, which is a fault of the
// step and not hunger. Its reserve then shows 0, and it has the next step to repay the rest.
SPEL_NOINLINE bool lives_on_credit(const CacheBlock& block, std::size_t i, double pace) {
    if (block.is(i, kAdult)) return false;
    Cohorts& fish = block.fish;
    const std::size_t row = block.first + i;
    const biology::DebRates rates = rates_of(fish, row, block.species.rates, pace);
    const biology::FishState now{fish.E[row] - fish.overdraft[row], fish.L[row], fish.E_H[row],
                                 0.0};
    const double f = block.is(i, kEgg) ? 0.0 : block.day.f * fish.feeding_factor.number(row);
    const biology::FishStep step = biology::step_fish(rates, now, f, false, 1.0);

    const bool repays = now.E < 0.0 && f > 0.0 && step.state.E > 0.0;
    // A larger debt would bring eq. 5 near its pole.
    const double most_debt = 0.5 * rates.E_G * math::cube(step.state.L);
    const bool borrows = now.E > 0.0 && step.state.E_R >= 0.0 && -step.state.E <= most_debt;
    if (!repays && !borrows) return false;
    fish.E[row] = math::max(step.state.E, 0.0);
    fish.overdraft[row] = fish.E[row] - step.state.E;
    fish.L[row] = step.state.L;
    fish.E_H[row] = step.state.E_H;
    fish.p_A[row] += static_cast<float>(step.assimilated);
    return true;
}

// Hatching or puberty.
SPEL_NOINLINE void change_stage(CacheBlock& block, std::size_t i) {
    if (block.is(i, kJuvenile)) return block.reach_puberty(i);
    block.hatch(i);
}

// Larvae accelerate until metamorphosis, and any that has the maturity for it changes stage.
SPEL_INLINE void develop(CacheBlock& block, const Scratch<double>& maturity_before) {
    Cohorts& fish = block.fish;
    const double E_Hb = block.species.E_Hb;
    const double E_Hj = block.species.E_Hj;
    Flags ready;
    for_lanes(block.first_young, group_ceil(block.size), [&](std::size_t i) SPEL_LAMBDA {
        const std::size_t row = block.first + i;
        const bool is_alive = fish.count[row] > 0.0;
        const bool is_larva = is_alive & block.is(i, kJuvenile) & (maturity_before[i] < E_Hj);
        const double s_M = fish.s_M[row];
        const double accelerated = fish.L[row] / fish.L_b[row];
        fish.s_M[row] = is_larva ? accelerated : s_M;
        const double E_Hp = fish.E_Hp[row];
        const double next_stage = block.is(i, kEgg) ? E_Hb : E_Hp;
        ready[i] = is_alive & !block.is(i, kAdult) & (fish.E_H[row] >= next_stage);
    });
    for_flagged(ready, block.first_young, block.size,
                [&](std::size_t i) { change_stage(block, i); });
}

template <bool HasFeedingFactor>
SPEL_INLINE void step_day(CacheBlock& block) {
    Cohorts& fish = block.fish;
    const std::size_t end = group_ceil(block.size);
    const std::size_t first_young = group_floor(block.first_young);
    block.begin_growing();
    const double pace = block.day.temperature_factor / block.species.substeps;
    for (std::int32_t substep = 0; substep < block.species.substeps; ++substep) {
        Scratch<double> maturity_before;
        for_lanes(block.first_young, end, [&](std::size_t i) SPEL_LAMBDA {
            maturity_before[i] = fish.E_H[block.first + i];
        });
        Flags starving;
        step_budgets<true, HasFeedingFactor>(block, 0, first_young, pace, starving);
        step_budgets<false, HasFeedingFactor>(block, first_young, end, pace, starving);
        for_flagged(starving, 0, end, [&](std::size_t i) {
            if (!lives_on_credit(block, i, pace)) block.kill(i, Fate::starved);
        });
        develop(block, maturity_before);
    }
}

}  // namespace

void grow_as_published(CacheBlock& block) {
    if (block.fish.feeding_factor.is_used()) {
        return run_vectorised(block.simd, [&]() SPEL_LAMBDA { step_day<true>(block); });
    }
    run_vectorised(block.simd, [&]() SPEL_LAMBDA { step_day<false>(block); });
}

}  // namespace spelagent::pelagic
