#pragma once

#include "core/math.hpp"

namespace spelagent::biology {

// The Arrhenius multiplier on rates, 1 at the reference. All three arguments in K.
SPEL_INLINE double temperature_factor(double temperature, double reference, double arrhenius) {
    return math::exp(arrhenius / reference - arrhenius / temperature);
}

// As the fish models' papers round it: 20 °C is 293 K.
SPEL_INLINE double fish_temperature_factor(double celsius, double arrhenius) {
    return temperature_factor(celsius + 273.0, 293.0, arrhenius);
}

}  // namespace spelagent::biology
