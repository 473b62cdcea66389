// A month of the energy budget, with this model's starvation rule and ageing.
#pragma once

#include "core/blocks.hpp"
#include "models/urchin/urchins.hpp"

namespace spelagent::urchin {

// An animal whose reserve runs out is left as it was then, with a reserve of 0.
void grow(Urchins& urchins, const Parameters& species, const Month& month,
          const Hardware& hardware);

}  // namespace spelagent::urchin
