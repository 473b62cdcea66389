// The first fish, and the recruitment that would keep their biomass steady.
#pragma once

#include <vector>

#include "models/smelt/stock.hpp"

namespace spelagent::smelt {

// What a year class that lives in the reference conditions implies.
struct Balance {
    double predation_hazard = 0.0;  // for the best-liked size [1/y]
    double recruits = 0.0;          // that keep the biomass, each year
    double match = 0.0;
};

// Follows one year class through life, with the first year's temperatures [°C] and zooplankton
// peaks [d] over and over. Its state on each 1 January becomes the first fish, and its lifetime
// sums set the stock's `cohort_size`, `max_recruits` and `ration_scale`.
Balance found_stock(Stock& stock, const Settings& initial, const std::vector<double>& temperature,
                    const std::vector<double>& zooplankton_peak_day);

}  // namespace spelagent::smelt
