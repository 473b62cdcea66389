// The paper's test of a steady state: the 2-year mean of f is within 1 % of the 10-year mean.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/forcing.hpp"
#include "models/condition/parameters.hpp"

namespace spelagent::condition {

class SteadyState {
  public:
    // The running total of f after each of the latest days, at the step modulo their number.
    std::vector<double> totals = std::vector<double>(kLongDays + 1);

    void add(std::int64_t step, double f) { total_after(step) = total_after(step - 1) + f; }

    // At least ten years must have been added.
    bool is_reached(std::int64_t step) {
        const double recent = mean(step, kShortDays);
        const double longer = mean(step, kLongDays);
        return std::abs(recent - longer) <= kTolerance * longer;
    }

  private:
    static constexpr std::int64_t kShortDays = std::int64_t{2} * kDaysPerYear;
    static constexpr std::int64_t kLongDays = std::int64_t{10} * kDaysPerYear;
    static constexpr double kTolerance = 0.01;

    double& total_after(std::int64_t step) {
        return totals[static_cast<std::size_t>(floor_mod(step, kLongDays + 1))];
    }
    double mean(std::int64_t step, std::int64_t days) {
        return (total_after(step) - total_after(step - days)) / static_cast<double>(days);
    }
};

}  // namespace spelagent::condition
