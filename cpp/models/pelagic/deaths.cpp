// Natural, fishing, thinning and extra deaths, and the end of spent agents (eq. 20-28).

#include <algorithm>

#include "biology/mortality.hpp"
#include "core/draws.hpp"
#include "models/pelagic/body.hpp"
#include "models/pelagic/processes.hpp"

namespace spelagent::pelagic {
namespace {

// Below this count the accurate and fast schemes draw an agent's deaths. At it, chance would move
// the half that outlives the other by 1 %.
constexpr double kFewFish = 10'000.0;

// The share of deaths recorded as natural. Eq. 25 is an option, since it does not tend to 1 as
// fishing vanishes.
template <CatchSplit Split>
SPEL_INLINE double natural_share(double natural, double fishing) {
    const double share = biology::share_of_deaths(natural, natural + fishing);
    if constexpr (Split == CatchSplit::baranov) return share;
    return fishing > 0.0 ? biology::death_probability(share) : 1.0;
}

struct Chances {
    Scratch<double> death, natural_share;
    Scratch<double> extra_share;  // of the deaths that are not fished, if there is extra mortality
};

// Gives agents [from, to) two values of their age class. Each class is written in whole vectors,
// oldest first, and the next overwrites what runs over.
SPEL_INLINE void fill_by_class(const CacheBlock& block, std::size_t from, std::size_t to,
                               const ByClass<double>& one, const ByClass<double>& other,
                               Scratch<double>& ones, Scratch<double>& others) {
    for (std::size_t k = block.totals.classes; k-- > 0;) {
        const std::size_t end = k == 0 ? to : std::min(block.age_classes[k].end, to);
        const double a = one[k];
        const double b = other[k];
        for (std::size_t i = from; i < end; i += 4) {
            SPEL_VECTOR_LOOP
            for (std::size_t lane = 0; lane < 4; ++lane) {
                ones[i + lane] = a;
                others[i + lane] = b;
            }
        }
        from = std::max(from, end);
    }
}

// Adults under age selectivity share their age class's chances. The others each have their own.
template <CatchSplit Split>
SPEL_INLINE void work_out_chances(const CacheBlock& block, Chances& chances) {
    const Cohorts& fish = block.fish;
    const Parameters& species = block.species;
    const Day& day = block.day;
    const bool by_length = species.selectivity == Selectivity::length;
    const bool spares_the_short = day.shortest_fished > 0.0;
    const bool has_extra = fish.extra_mortality.is_used();
    const std::size_t first_own =
        by_length || spares_the_short || has_extra ? 0 : block.first_young;

    Scratch<double> natural, fishing;
    const std::size_t end = std::max(first_own, block.size);
    if (!has_extra) {
        fill_by_class(block, 0, group_ceil(block.size), day.adult_death, day.adult_natural_share,
                      chances.death, chances.natural_share);
    }
    fill_by_class(block, first_own, group_ceil(block.size), day.natural, day.fishing, natural,
                  fishing);

    // As published, a juvenile is thinned and takes the rates of age 0, whatever its age. By year
    // class that ends when it recruits, and class 0 is not fished.
    const bool by_year_class = species.ages.by_year_class;
    const std::int32_t recruited_from =
        by_year_class ? day.lowest_age[1] : std::numeric_limits<std::int32_t>::max();
    const double fished_above = by_length ? 0.0 : species.juvenile_fishing_length * species.delta_M;
    const double thinning = species.thinning ? 1.0 : 0.0;
    for_few_lanes(
        block.first_young, std::max(block.first_young, end), [&](std::size_t i) SPEL_LAMBDA {
            const std::size_t row = block.first + i;
            const bool is_young = !block.is(i, kAdult) & (fish.age[row] < recruited_from);
            const double thinned =
                thinning_hazard(species, body_of(fish, row), day.temperature_factor);
            const double young_natural = day.natural[0] + thinning * thinned;
            const double young_fishing = day.fishing[0] * (fish.L[row] > fished_above ? 1.0 : 0.0);
            const double own_natural = natural[i];
            const double own_fishing = fishing[i];
            natural[i] = is_young ? young_natural : own_natural;
            fishing[i] = is_young ? young_fishing : own_fishing;
        });
    if (by_length) {
        for_few_lanes(0, end, [&](std::size_t i) SPEL_LAMBDA {
            const double length = fish.L[block.first + i] * (1.0 / species.delta_M);
            fishing[i] *= biology::logistic_selectivity(length, species.selectivity_length,
                                                        species.selectivity_width);
        });
    }
    if (spares_the_short) {
        for_few_lanes(0, end, [&](std::size_t i) SPEL_LAMBDA {
            fishing[i] *= fish.L[block.first + i] >= day.shortest_fished ? 1.0 : 0.0;
        });
    }
    if (has_extra) {  // it is the only daily mortality of eggs
        return for_lanes_interleaved(0, end, [&](std::size_t i) SPEL_LAMBDA {
            const double extra = fish.extra_mortality[block.first + i] * (1.0 / kDaysPerYear);
            const double hatched = block.is(i, kEgg) ? 0.0 : 1.0;
            const double unfished = hatched * natural[i] + extra;
            chances.death[i] = biology::death_probability(unfished + hatched * fishing[i]);
            chances.natural_share[i] = natural_share<Split>(unfished, hatched * fishing[i]);
            chances.extra_share[i] = biology::share_of_deaths(extra, unfished);
        });
    }
    for_few_lanes(first_own, end, [&](std::size_t i) SPEL_LAMBDA {
        const double death = biology::death_probability(natural[i] + fishing[i]);
        chances.death[i] = block.is(i, kEgg) ? 0.0 : death;
        chances.natural_share[i] = natural_share<Split>(natural[i], fishing[i]);
    });
}

// The fish that each agent loses today, and how many of them die naturally.
struct Losses {
    Scratch<double> dead, natural;
};

// Eq. 24 and 26 for the first `size` agents.
SPEL_INLINE void draw_losses(const CacheBlock& block, const Chances& chances, std::size_t size,
                             Losses& losses) {
    const Cohorts& fish = block.fish;
    Scratch<std::uint32_t> death_bits, split_bits;
    draw_bits(block.simd, size, block.day.stream(Purpose::deaths), &fish.id[block.first],
              death_bits, split_bits);
    draw_binomials(block.simd, size, &fish.count[block.first], chances.death, death_bits,
                   losses.dead);

    // The youngest are seldom fished, and need no second draw.
    const auto is_fished = [&](std::size_t i)
                               SPEL_LAMBDA { return chances.natural_share[i] < 1.0; };
    const std::size_t end_of_fished =
        block.day.top_fishing > 0.0 ? group_ceil(end_of_lanes(size, is_fished)) : 0;
    draw_binomials(block.simd, end_of_fished, losses.dead.values, chances.natural_share, split_bits,
                   losses.natural);
    for_lanes(end_of_fished, group_ceil(size),
              [&](std::size_t i) SPEL_LAMBDA { losses.natural[i] = losses.dead[i]; });
}

SPEL_NOINLINE void draw_for_the_few(const CacheBlock& block, const Chances& chances,
                                    std::size_t size, Losses& losses) {
    run_vectorised(block.simd, [&]() SPEL_LAMBDA {
        Losses drawn;
        draw_losses(block, chances, size, drawn);
        for (std::size_t i = 0; i < size; ++i) {
            if (block.fish.count[block.first + i] >= kFewFish) continue;
            losses.dead[i] = drawn.dead[i];
            losses.natural[i] = drawn.natural[i];
        }
    });
}

SPEL_INLINE double whole(double x) {
    return (x + 0x1.8p52) - 0x1.8p52;
}

// The expected deaths, in whole fish. The point at which they round up moves from day to day by an
// irrational step, so that even half a fish a day is right in the long run.
SPEL_INLINE void expect_losses(const CacheBlock& block, const Chances& chances, Losses& losses) {
    const auto step = static_cast<std::uint32_t>(block.day.step);
    const double nudge = uniform(step * 0x9e3779b9U) - 0.5;
    const double catch_nudge = uniform(step * 0x6a09e667U) - 0.5;
    Flags is_few;
    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        const double count = block.fish.count[block.first + i];
        const double expected = count * chances.death[i];
        const double dead = math::min(whole(expected + nudge), count);
        const double fished = whole(dead * (1.0 - chances.natural_share[i]) + catch_nudge);
        losses.dead[i] = dead;
        losses.natural[i] = math::max(dead - fished, 0.0);
        is_few[i] = (expected > 0.0) & (count < kFewFish);
    });
    std::size_t end_of_few = 0;
    for_flagged(is_few, 0, block.size, [&](std::size_t i) SPEL_LAMBDA { end_of_few = i + 1; });
    if (end_of_few > 0) draw_for_the_few(block, chances, end_of_few, losses);
}

// Sums the dead and their weight by cause. Extra deaths are parted from the natural ones, in whole
// fish that are right on average.
template <bool HasExtra>
SPEL_INLINE void record_losses(const CacheBlock& block, const Chances& chances,
                               const Losses& losses) {
    constexpr std::size_t kTerms = HasExtra ? 6 : 4;
    const double nudge = uniform(static_cast<std::uint32_t>(block.day.step) * 0xbb67ae85U) - 0.5;
    block.sum_by_group<kTerms>(
        [&](std::size_t i, double inside) SPEL_LAMBDA {
            const double weight = block.fish.weight(block.species, block.first + i);
            const double unfished = inside * losses.natural[i];
            const double fished = inside * losses.dead[i] - unfished;
            if constexpr (HasExtra) {
                const double expected = losses.natural[i] * chances.extra_share[i];
                const double extra = inside * math::min(whole(expected + nudge), losses.natural[i]);
                const double natural = unfished - extra;
                return std::array{natural, natural * weight, fished, fished * weight,
                                  extra,   extra * weight};
            } else {
                return std::array{unfished, unfished * weight, fished, fished * weight};
            }
        },
        [](Group& group, const std::array<double, kTerms>& sums) SPEL_LAMBDA {
            constexpr Cause kCauses[] = {kNatural, kFished, kExtra};
            for (std::size_t k = 0; k < kTerms / 2; ++k) {
                group.deaths[kCauses[k]] = sums[2 * k];
                group.dead_weight[kCauses[k]] = sums[2 * k + 1];
            }
        });
}

// An egg mass's first count falls with its count, so it is spent only when it is empty.
SPEL_NOINLINE void record_dead_eggs(const CacheBlock& block, const Losses& losses) {
    for (std::size_t i = block.first_young; i < block.size; ++i) {
        if (!block.is(i, kEgg)) continue;
        block.totals.eggs_died += losses.dead[i];
        block.fish.first_count[block.first + i] -= losses.dead[i];
    }
}

SPEL_INLINE void find_losses(const CacheBlock& block, Losses& losses) {
    const Parameters& species = block.species;
    Chances chances;
    if (species.catch_split == CatchSplit::baranov) {
        work_out_chances<CatchSplit::baranov>(block, chances);
    } else {
        work_out_chances<CatchSplit::odd>(block, chances);
    }
    if (species.scheme == Scheme::published) {
        draw_losses(block, chances, block.size, losses);
    } else {
        expect_losses(block, chances, losses);
    }
    if (block.fish.extra_mortality.is_used()) {
        record_losses<true>(block, chances, losses);
    } else {
        record_losses<false>(block, chances, losses);
    }
}

SPEL_NOINLINE void note_each_catch(const CacheBlock& block, const Losses& losses) {
    for (std::size_t k = 0; k < block.totals.classes; ++k) {
        for (std::size_t i = block.age_classes[k].begin; i < block.age_classes[k].end; ++i) {
            const double caught = losses.dead[i] - losses.natural[i];
            const double weight = block.fish.weight(block.species, block.first + i);
            block.day.caught[block.first + i] = {
                caught, caught * weight * block.day.catch_weight_factor[k]};
        }
    }
}

SPEL_INLINE void remove_dead(const CacheBlock& block, const Losses& losses) {
    Cohorts& fish = block.fish;
    const std::size_t first = block.first;
    const double spent_share = block.species.spent_share;
    // An egg mass keeps its first count, so it is never spent.
    Flags spent;
    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        const double before = fish.count[first + i];
        const double left = before - losses.dead[i];
        fish.count[first + i] = left;
        spent[i] = (before > 0.0) & (left <= fish.first_count[first + i] * spent_share);
    });
    for_flagged(spent, 0, block.size, [&](std::size_t i) {
        if (block.species.merges_spent) return merge_spent(block, i);
        block.kill(i, Fate::removed);  // eq. 28
    });
}

}  // namespace

void work_out_adult_chances(const Parameters& species, Day& day) {
    for (std::size_t k = 0; k < species.ages.classes(); ++k) {
        const double natural = day.natural[k];
        const double fishing = day.fishing[k];
        day.adult_death[k] = biology::death_probability(natural + fishing);
        day.adult_natural_share[k] = species.catch_split == CatchSplit::baranov
                                         ? natural_share<CatchSplit::baranov>(natural, fishing)
                                         : natural_share<CatchSplit::odd>(natural, fishing);
    }
}

void die(const CacheBlock& block) {
    run_vectorised(block.simd, [&]() SPEL_LAMBDA {
        Losses losses;
        find_losses(block, losses);
        if (block.day.caught != nullptr) note_each_catch(block, losses);
        if (block.fish.extra_mortality.is_used()) record_dead_eggs(block, losses);
        remove_dead(block, losses);
    });
}

void foresee_deaths(const CacheBlock& block) {
    Losses losses;
    run_vectorised(block.simd, [&]() SPEL_LAMBDA { find_losses(block, losses); });
}

}  // namespace spelagent::pelagic
