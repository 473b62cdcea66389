// From the yearly rates at age to the day's hazards in each age class.
#pragma once

#include "models/pelagic/day.hpp"
#include "models/pelagic/parameters.hpp"

namespace spelagent::pelagic {

// On most days the rates are yesterday's, and the hazards stand.
class Hazards {
  public:
    // `effort` is the share of the fishing that applies.
    void set(const Parameters& species, const double* natural_per_year,
             const double* fishing_per_year, double effort, Day& day);

  private:
    ByClass<double> natural_{}, fishing_{};  // the last that were set [1/y]
    double effort_ = math::kNaN;
    bool has_recruited_ = false;
};

}  // namespace spelagent::pelagic
