// The sums behind the day's outputs and tomorrow's food demand.
#pragma once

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

// Sums over the block, in which fish i counts n(i) times.
template <Stage Of, class Count>
SPEL_INLINE Sums sum_up(const Shoal& shoal, const Scratch<double>& inverse_L, const Count& n) {
    const Terms terms(shoal.species);
    return lane_sums<kSums>(0, group_ceil(shoal.size), [&](std::size_t i, double) SPEL_LAMBDA {
        return terms.of<Of>(shoal.fish, shoal.first + i, inverse_L[i], n(i));
    });
}

SPEL_INLINE void count_juveniles(const Shoal& shoal, const Scratch<double>& inverse_L) {
    const double* const count = &shoal.fish.count[shoal.first];
    shoal.tally.all =
        sum_up<kJuvenile>(shoal, inverse_L, [=](std::size_t i) SPEL_LAMBDA { return count[i]; });
}

SPEL_INLINE void count_adults(const Shoal& shoal) {
    const Fish& fish = shoal.fish;
    const double* const count = &fish.count[shoal.first];
    Scratch<double> inverse_L, females;
    for_lanes(0, shoal.size, [&](std::size_t i) SPEL_LAMBDA {
        const double n = count[i];
        inverse_L[i] = 1.0 / fish.L[shoal.first + i];
        females[i] = fish.sex[shoal.first + i] == kFemale ? n : 0.0;
    });
    shoal.tally.all =
        sum_up<kAdult>(shoal, inverse_L, [=](std::size_t i) SPEL_LAMBDA { return count[i]; });
    shoal.tally.females =
        sum_up<kAdult>(shoal, inverse_L, [&](std::size_t i) SPEL_LAMBDA { return females[i]; });
    shoal.tally.puberty =
        lane_sums<2>(0, group_ceil(shoal.size), [&](std::size_t i, double) SPEL_LAMBDA {
            const double n = count[i];
            const double age = fish.puberty_age[shoal.first + i];
            return std::array{age > 0.0 ? n : 0.0, n * age};
        });
}

}  // namespace spelagent::condition
