// One driver of a model, such as temperature: a row of values for each step, or for each year.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "core/values.hpp"

namespace spelagent {

// The remainder that is never negative, as the spin-up's negative steps need.
constexpr std::int64_t floor_mod(std::int64_t value, std::int64_t period) {
    const std::int64_t rest = value % period;
    return rest < 0 ? rest + period : rest;
}
constexpr std::int64_t floor_div(std::int64_t value, std::int64_t period) {
    return (value - floor_mod(value, period)) / period;
}

class Forcing {
  public:
    // What a step after the last row reads, if the rows repeat.
    enum class Beyond { first_row, last_row };

    explicit Forcing(std::size_t width = 1, Beyond beyond = Beyond::first_row)
        : width_(width), beyond_(beyond) {}

    // Step s reads row s / steps_per_row, modulo the number of rows if they repeat.
    void set(std::vector<double> values, bool repeats, std::int64_t steps_per_row = 1) {
        if (values.empty() || values.size() % width_ != 0 || steps_per_row < 1) {
            throw std::invalid_argument("a forcing needs whole rows");
        }
        rows_ = static_cast<std::int64_t>(values.size() / width_);
        values_ = std::move(values);
        repeats_ = repeats;
        steps_per_row_ = steps_per_row;
    }

    // Until release(), every step reads this row instead. One value stands for a whole row.
    void hold(const std::vector<double>& row) {
        if (row.size() != 1 && row.size() != width_) {
            throw std::invalid_argument("a forcing needs whole rows");
        }
        held_ = row;
        held_.resize(width_, row[0]);
    }
    void release() { held_.clear(); }
    bool is_held() const { return !held_.empty(); }

    bool covers(std::int64_t step) const {
        return !held_.empty() || repeats_ || (step >= 0 && step < rows_ * steps_per_row_);
    }

    // Engine checks that the current step is covered; check any other with covers().
    const double* at(std::int64_t step) const {
        if (!held_.empty()) return held_.data();
        if (rows_ == 1) return values_.data();
        std::int64_t row = steps_per_row_ == 1 ? step : floor_div(step, steps_per_row_);
        if (row < 0 || row >= rows_) {
            row = beyond_ == Beyond::last_row && row > 0 ? rows_ - 1 : floor_mod(row, rows_);
        }
        return values_.data() + static_cast<std::size_t>(row) * width_;
    }

  private:
    std::size_t width_;
    Beyond beyond_;
    std::int64_t rows_ = 0, steps_per_row_ = 1;
    bool repeats_ = false;
    std::vector<double> values_;
    std::vector<double> held_;
};

}  // namespace spelagent
