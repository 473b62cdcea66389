// The sums behind the day's outputs and tomorrow's food demand.
#pragma once

#include <algorithm>
#include <array>

#include "biology/fish.hpp"
#include "models/condition/day.hpp"

namespace spelagent::condition {

// What n fish like the one in `row` add to the sums.
class Terms {
  public:
    SPEL_INLINE explicit Terms(const Parameters& species)
        : species_(species),
          inverse_shapes_{1.0 / species.delta_M_larva, 1.0 / species.delta_M},
          inverse_E_m_(species.rates.v / species.rates.p_Am) {}

    template <Stage Of>
    SPEL_INLINE Sums of(const Fish& fish, std::size_t row, double inverse_L, double n) const {
        const bool is_larva = Of == kJuvenile && fish.E_H[row] < species_.E_Hj;
        const double larval_shape = species_.delta_M_larva;
        const double adult_shape = species_.delta_M;
        const auto [inverse_larval_shape, inverse_adult_shape] = inverse_shapes_;
        const double shape = is_larva ? larval_shape : adult_shape;
        const double length = fish.L[row] * (is_larva ? inverse_larval_shape : inverse_adult_shape);
        const double weight =
            Of == kAdult ? fish.weight(species_, row) : species_.weight(fish.L[row], fish.E[row]);
        return {n,
                n * length,
                n * weight,
                n * biology::condition_index(weight, shape * inverse_L),
                n * (fish.E[row] * inverse_E_m_ * math::cube(inverse_L)),
                n * fish.feeding_area(row)};
    }

  private:
    Parameters species_;  // a copy stays in registers
    std::array<double, 2> inverse_shapes_;
    double inverse_E_m_;  // [cm³/J]
};

SPEL_INLINE void apply_feeding_factors(const CacheBlock& block) {
    const Fish& fish = block.fish;
    if (!fish.feeding_factor.is_used()) return;
    block.tally.all[kFeedingArea] =
        lane_sums<1>(0, group_ceil(block.size), [&](std::size_t i, double) SPEL_LAMBDA {
            const std::size_t row = block.first + i;
            return std::array{fish.count[row] * fish.feeding_area(row) * fish.feeding_factor[row]};
        })[0];
}

SPEL_INLINE void count_juveniles(const CacheBlock& block, const Scratch<double>& inverse_L) {
    const Fish& fish = block.fish;
    const Terms terms(block.species);
    block.tally.all =
        lane_sums<kSums>(0, group_ceil(block.size), [&](std::size_t i, double) SPEL_LAMBDA {
            const std::size_t row = block.first + i;
            return terms.of<kJuvenile>(fish, row, inverse_L[i], fish.count[row]);
        });
    apply_feeding_factors(block);
}

SPEL_INLINE void count_adults(const CacheBlock& block) {
    const Fish& fish = block.fish;
    const Terms terms(block.species);
    Scratch<double> is_female;
    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        is_female[i] = fish.sex[block.first + i] == kFemale ? 1.0 : 0.0;
    });
    // One pass for all adults, the females (whose feeding area is not needed) and puberty.
    const auto sums =
        lane_sums<2 * kSums + 2>(0, group_ceil(block.size), [&](std::size_t i, double) SPEL_LAMBDA {
            const std::size_t row = block.first + i;
            const double n = fish.count[row];
            const Sums t = terms.of<kAdult>(fish, row, 1.0 / fish.L[row], n);
            const double she = is_female[i];
            const double age = fish.puberty_age[row];
            // clang-format off
        return std::array{t[0], t[1], t[2], t[3], t[4], t[5],
                          she * t[0], she * t[1], she * t[2], she * t[3], she * t[4],
                          n * math::min(age, 1.0), n * age, she * n * fish.E_R[row]};
            // clang-format on
        });
    std::copy_n(&sums[0], kSums, block.tally.all.begin());
    std::copy_n(&sums[kSums], kFeedingArea, block.tally.females.begin());
    std::copy_n(&sums[kSums + kFeedingArea], 2, block.tally.puberty.begin());
    block.tally.female_buffer = sums.back();
    apply_feeding_factors(block);
}

}  // namespace spelagent::condition
