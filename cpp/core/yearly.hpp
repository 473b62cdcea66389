// From a log's rows to a row per year. The order of the sums is fixed, as it decides the last bit.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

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

    // The same for every column. It runs in vectors, and takes four rows at a time.
    std::vector<double> sums_of_all() const {
        std::vector<double> sums(width);
        double* __restrict sum = sums.data();
        const double* row = values;
        for (std::size_t left = steps / 4; left > 0; --left, row += 4 * width) {
            for (std::size_t i = 0; i < width; ++i) {
                sum[i] = sum[i] + row[i] + row[width + i] + row[2 * width + i] + row[3 * width + i];
            }
        }
        for (; row < values + steps * width; row += width) {
            for (std::size_t i = 0; i < width; ++i) sum[i] += row[i];
        }
        return sums;
    }

    // Writes a value for each of `columns`: the sum of a flow, or else the mean. Both skip NaN.
    void sum_up(const std::vector<std::size_t>& columns, const std::vector<bool>& is_flow,
                double* __restrict out) const {
        if (columns.size() * 4 > width) {
            const std::vector<double> sums = sums_of_all();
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

}  // namespace spelagent
