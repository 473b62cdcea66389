// The energy budget, starvation, hatching and puberty (eq. 5 and 29-31) in the accurate and fast
// schemes. Most fish take the day in one step. The others are followed one by one.

#include "models/pelagic/one_life.hpp"
#include "models/pelagic/processes.hpp"

namespace spelagent::pelagic {
namespace {

// One step for agents [begin, end). Those for which it would not do are flagged and left as they
// were: eggs, the starving, and the young that change abruptly or reach a new stage.
template <bool AdultsOnly, bool HasFeedingFactor>
SPEL_INLINE void step_bodies(CacheBlock& block, std::size_t begin, std::size_t end, double time,
                             Flags& needs_care) {
    Cohorts& fish = block.fish;
    const biology::DebRates rates = block.species.rates;  // a copy stays in registers
    const double E_Hj = block.species.E_Hj;
    const double f = block.day.f;

    for_few_lanes(begin, end, [&](std::size_t i) SPEL_LAMBDA {
        const std::size_t row = block.first + i;
        const double L = fish.L[row];
        const double E = fish.E[row];
        const double E_H = fish.E_H[row];
        const double E_R = fish.E_R[row];
        const double s_M = fish.s_M[row];
        const double E_Hp = fish.E_Hp[row];
        const bool is_adult = AdultsOnly || block.is(i, kAdult);
        const double next_level = E_H < E_Hj ? math::min(E_Hj, E_Hp) : E_Hp;
        const bool is_larva = !AdultsOnly && (is_adult ? E_Hj : E_H) < E_Hj;
        const double own_f = HasFeedingFactor ? f * fish.feeding_factor[row] : f;
        const BodyStep step =
            step_body(rates, {L, E, E_H, E_R, s_M, 0.0, fish.p_Am[row], fish.p_M[row], 0.0}, own_f,
                      is_larva, time, block.inverse_L[i]);
        const double to_buffer = is_adult ? step.invested : 0.0;
        const double next_E_H = E_H + (step.invested - to_buffer);
        const double next_E_R = E_R + to_buffer - step.shortfall;

        // It is below 0 for any reason to take care.
        double margin = math::min(next_E_R, step.E);
        if constexpr (!AdultsOnly) {
            const double if_young = math::min(next_level - next_E_H, -step.abruptness);
            margin = math::min(margin, is_adult ? 0.0 : if_young);
            margin = block.is(i, kEgg) ? -1.0 : margin;
        }
        const double is_easy = margin >= 0.0 ? 1.0 : 0.0;
        const double alive = fish.count[row] > 0.0 ? 1.0 : 0.0;
        const bool steps = alive * is_easy > 0.0;
        fish.L[row] = steps ? step.L : L;
        fish.E[row] = steps ? step.E : E;
        fish.E_R[row] = steps ? next_E_R : E_R;
        fish.p_A[row] += static_cast<float>(steps ? step.assimilated : 0.0);
        if constexpr (!AdultsOnly) {
            const double accelerated = step.L / fish.L_b[row];
            const double next_s_M = is_larva ? accelerated : s_M;
            fish.E_H[row] = steps ? next_E_H : E_H;
            fish.s_M[row] = steps ? next_s_M : s_M;
        }
        needs_care[i] = static_cast<std::int32_t>(alive - alive * is_easy);
    });
}

SPEL_NOINLINE void follow_closely(CacheBlock& block, std::size_t i, double time) {
    Cohorts& fish = block.fish;
    const std::size_t row = block.first + i;
    if (row == block.day.waiting_row) return;
    Life life{body_of(fish, row), static_cast<Stage>(fish.stage[row])};
    life.live(block.species, block.day.f * fish.feeding_factor.number(row), time);

    if (block.is(i, kEgg) && life.stage != kEgg && !block.hatch(i)) return;
    if (block.is(i, kJuvenile) && life.stage == kAdult) block.reach_puberty(i);
    if (life.has_starved) return block.kill(i, Fate::starved);
    set_body(fish, row, life.body);
    fish.p_A[row] += static_cast<float>(life.assimilated);
}

// In a loop of its own, the division holds up nothing else.
SPEL_INLINE void invert_lengths(CacheBlock& block) {
    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        block.inverse_L[i] = 1.0 / block.fish.L[block.first + i];
    });
}

template <bool HasFeedingFactor>
SPEL_INLINE void grow_in_parts(CacheBlock& block) {
    const double time = block.day.temperature_factor / block.species.substeps;
    const std::size_t first_young = block.first_young;
    block.begin_growing();
    invert_lengths(block);
    for (std::int32_t substep = 0; substep < block.species.substeps; ++substep) {
        Flags needs_care;
        std::fill_n(&needs_care[block.size], kGroup, 0);  // the padding
        step_bodies<true, HasFeedingFactor>(block, 0, first_young, time, needs_care);
        step_bodies<false, HasFeedingFactor>(block, first_young, std::max(first_young, block.size),
                                             time, needs_care);
        for_flagged(needs_care, 0, block.size,
                    [&](std::size_t i) { follow_closely(block, i, time); });
        invert_lengths(block);
    }
}

}  // namespace

void grow(CacheBlock& block) {
    if (block.species.scheme == Scheme::published) return grow_as_published(block);
    if (block.fish.feeding_factor.is_used()) {
        return run_vectorised(block.simd, [&]() SPEL_LAMBDA { grow_in_parts<true>(block); });
    }
    run_vectorised(block.simd, [&]() SPEL_LAMBDA { grow_in_parts<false>(block); });
}

}  // namespace spelagent::pelagic
