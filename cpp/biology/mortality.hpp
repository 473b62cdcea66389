#pragma once

#include "core/math.hpp"

namespace spelagent::biology {

// The chance of dying in a step, from the hazard summed over it [-].
SPEL_INLINE double death_probability(double hazard) {
    return -math::expm1(-hazard);
}

// The share of deaths due to one of several competing hazards (Baranov); 1 if there is no hazard.
SPEL_INLINE double share_of_deaths(double hazard, double total_hazard) {
    return total_hazard > 0.0 ? hazard / total_hazard : 1.0;
}

// The share of full fishing mortality that a fish gets. All three arguments in cm.
SPEL_INLINE double logistic_selectivity(double length, double half_length, double width) {
    return 1.0 / (1.0 + math::exp((half_length - length) / width));
}

}  // namespace spelagent::biology
