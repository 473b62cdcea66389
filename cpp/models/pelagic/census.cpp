// The sums behind the day's outputs and tomorrow's food demand.

#include "biology/fish.hpp"
#include "models/pelagic/processes.hpp"

namespace spelagent::pelagic {
namespace {

// What the dynamics and the tables by age need.
SPEL_INLINE void add_up_by_age(const CacheBlock& block) {
    const Cohorts& fish = block.fish;
    block.sum_by_group<4>(
        [&](std::size_t i, double inside) SPEL_LAMBDA {
            const std::size_t row = block.first + i;
            const double n = inside * fish.count[row];
            return std::array{n, n * fish.weight(block.species, row), n * fish.L[row],
                              n * fish.appetite(row)};
        },
        [](Group& group, const std::array<double, 4>& sums) SPEL_LAMBDA {
            group.sums[kCount] = sums[0];
            group.sums[kWeight] = sums[1];
            group.sums[kLength] = sums[2];
            group.sums[kAppetite] = sums[3];
        });
}

// The eggs lie among the young.
SPEL_INLINE void count_eggs(const CacheBlock& block) {
    const auto eggs = [&](std::size_t i, double inside) SPEL_LAMBDA {
        const double count = inside * block.fish.count[block.first + i];
        return std::array{block.is(i, kEgg) ? count : 0.0};
    };
    block.totals.eggs = block.sums<1>(block.oldest_young, block.size, eggs)[0];
}

SPEL_INLINE void add_up_spreads(const CacheBlock& block) {
    const Cohorts& fish = block.fish;
    const Parameters& species = block.species;
    constexpr std::size_t kSpreads = kSums - kWeightSquared;
    block.sum_by_stage<kSpreads>(
        [&](std::size_t i, double inside) SPEL_LAMBDA {
            const std::size_t row = block.first + i;
            const double n = inside * fish.count[row];
            const double L = fish.L[row];
            const double weight = fish.weight(species, row);
            const double condition =
                biology::condition_index(weight, species.delta_M * block.inverse_L[i]);
            const double puberty = fish.puberty_age[row];
            return std::array<double, kSpreads>{n * weight * weight,     n * L * L,
                                                n * condition,           n * condition * condition,
                                                puberty > 0.0 ? n : 0.0, n * puberty,
                                                n * puberty * puberty};
        },
        [](Group& group, const std::array<double, kSpreads>& sums) SPEL_LAMBDA {
            for (std::size_t k = 0; k < kSpreads; ++k) group.sums[kWeightSquared + k] = sums[k];
        });
}

SPEL_INLINE void add_up_traits(const CacheBlock& block) {
    const Cohorts& fish = block.fish;
    const Parameters& species = block.species;
    const std::size_t first = block.first;
    // Distances from the species' values, as the squares of the traits would swamp a small SD.
    const Traits standard = traits_of(species);
    const auto sums =
        block.sums<2 * kTraits>(0, block.size, [&](std::size_t i, double /*inside*/) SPEL_LAMBDA {
            const double count = fish.count[first + i];
            const double n = block.is(i, kEgg) ? 0.0 : count;
            const Traits own = traits_of(fish, first + i);
            const double a = own[0] - standard[0];
            const double b = own[1] - standard[1];
            const double c = own[2] - standard[2];
            const double d = own[3] - standard[3];
            return std::array{n * a,     n * b,     n * c,     n * d,
                              n * a * a, n * b * b, n * c * c, n * d * d};
        });
    block.totals.traits = sums;
}

}  // namespace

void take_census(const CacheBlock& block) {
    run_vectorised(block.simd, [&]() SPEL_LAMBDA {
        add_up_by_age(block);
        count_eggs(block);
        if (!block.day.in_detail) return;
        add_up_spreads(block);
        add_up_traits(block);
    });
}

}  // namespace spelagent::pelagic
