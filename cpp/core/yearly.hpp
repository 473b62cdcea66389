// From a log's rows to a row per year. The order of the sums is fixed, as it decides the last bit.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "core/log.hpp"
#include "core/math.hpp"

namespace spelagent {

// In NumPy's order: halves, down to blocks that are summed in eight lanes.
inline double pairwise_sum(const double* values, std::size_t size) {  // NOLINT(misc-no-recursion)
    constexpr std::size_t kLanes = 8, kLongestBlock = 128;
    if (size > kLongestBlock) {
        const std::size_t half = size / 2 / kLanes * kLanes;
        return pairwise_sum(values, half) + pairwise_sum(values + half, size - half);
    }
    std::array<double, kLanes> lane{};
    const std::size_t in_lanes = size / kLanes * kLanes;
    for (std::size_t i = 0; i < in_lanes; ++i) lane[i % kLanes] += values[i];
    double sum =
        ((lane[0] + lane[1]) + (lane[2] + lane[3])) + ((lane[4] + lane[5]) + (lane[6] + lane[7]));
    for (std::size_t i = in_lanes; i < size; ++i) sum += values[i];
    return sum;
}

// The steps of one year, row by row.
struct YearOfLog {
    const double* values;
    std::size_t steps, width;

    double sum_of(std::size_t column) const {
        double sum = 0.0;
        for (std::size_t step = 0; step < steps; ++step) sum += values[step * width + column];
        return sum;
    }

    // The same for every column. It runs in vectors, and reads memory in order.
    SPEL_INLINE void add_rows(double* __restrict sums) const {
        for (const double* row = values; row < values + steps * width; row += width) {
            SPEL_VECTOR_LOOP
            for (std::size_t i = 0; i < width; ++i) sums[i] += row[i];
        }
    }

    // Writes a value for each of `columns`: the sum of a flow, or else the mean. Both skip NaN.
    void sum_up(const std::vector<std::size_t>& columns, const std::vector<bool>& is_flow,
                Simd simd, double* __restrict out) const {
        if (columns.size() * 4 > width) {
            std::vector<double> sums(width);
            run_vectorised(simd, [&]() SPEL_LAMBDA { add_rows(sums.data()); });
            for (std::size_t i = 0; i < columns.size(); ++i) out[i] = sums[columns[i]];
        } else {
            for (std::size_t i = 0; i < columns.size(); ++i) out[i] = sum_of(columns[i]);
        }
        for (std::size_t i = 0; i < columns.size(); ++i) {
            std::size_t present = steps;
            if (std::isnan(out[i])) {
                std::vector<double> known(steps);
                for (std::size_t step = 0; step < steps; ++step) {
                    const double value = values[step * width + columns[i]];
                    if (std::isnan(value)) {
                        --present;
                    } else {
                        known[step] = value;
                    }
                }
                out[i] = present > 0 ? pairwise_sum(known.data(), steps) : math::kNaN;
            }
            if (!is_flow[i] && present > 0) out[i] /= static_cast<double>(present);
        }
    }
};

// Sums up a log's years as they end, and drops their rows. They are then still in the cache.
class ClosedYears {
  public:
    ClosedYears(Log& log, std::vector<std::size_t> columns)
        : log_(log), columns_(std::move(columns)) {
        for (const std::size_t column : columns_) {
            is_flow_.push_back(log.yearly().at(column) == Yearly::sum);
        }
    }

    // The log must hold just the year's rows.
    void close_year(Simd simd) {
        values_.resize(++years_ * width());
        const YearOfLog year{log_.values().data(), log_.rows(), log_.width()};
        year.sum_up(columns_, is_flow_, simd, values_.data() + (years_ - 1) * width());
        log_.clear();
    }

    std::size_t years() const { return years_; }
    std::size_t width() const { return columns_.size(); }
    const std::vector<double>& values() const { return values_; }  // year by year

  private:
    Log& log_;
    std::vector<std::size_t> columns_;
    std::vector<bool> is_flow_;
    std::size_t years_ = 0;
    std::vector<double> values_;
};

}  // namespace spelagent
