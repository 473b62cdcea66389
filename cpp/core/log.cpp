#include "core/log.hpp"

#include <algorithm>

namespace spelagent {

Output Log::declare(Description description, Yearly yearly) {
    descriptions_.push_back(std::move(description));
    yearly_.push_back(yearly);
    blank_row_.push_back(math::kNaN);
    return {descriptions_.size() - 1};
}

Log::Row Log::add_row() {
    const Row row{&*values_.insert(values_.end(), blank_row_.begin(), blank_row_.end())};
    // The next row lies in memory that is not in the cache. Waiting for it would stall a short
    // step.
    const std::size_t end = std::min(values_.size() + width(), values_.capacity());
    for (std::size_t i = values_.size(); i < end; i += kCacheLine / sizeof(double)) {
        prefetch(values_.data() + i);
    }
    return row;
}

void Log::reserve(std::size_t more_rows) {
    const std::size_t needed = values_.size() + more_rows * width();
    if (needed > values_.capacity()) values_.reserve(std::max(needed, values_.size() * 3 / 2));
}

// Saved by name, so that a later version can add outputs.
void Log::save(Arrays& state, const std::string& prefix) const {
    for (std::size_t output = 0; output < width(); ++output) {
        std::vector<double> column(rows());
        for (std::size_t i = 0; i < column.size(); ++i) column[i] = values_[i * width() + output];
        state[prefix + descriptions_[output].name] = std::move(column);
    }
}

// A table that an older checkpoint lacks starts empty, a stock as NaN and a flow as 0.
void Log::restore(const Arrays& state, const std::string& prefix) {
    const auto is_saved = [&](std::size_t output) {
        return state.count(prefix + descriptions_[output].name) > 0;
    };
    const std::size_t rows =
        is_saved(0) ? saved<double>(state, prefix + descriptions_[0].name).size() : 0;
    values_.assign(rows * width(), math::kNaN);
    for (std::size_t output = 0; output < width(); ++output) {
        if (!is_saved(output)) {
            if (yearly_[output] == Yearly::mean) continue;
            for (std::size_t i = 0; i < rows; ++i) values_[i * width() + output] = 0.0;
            continue;
        }
        const auto& column = saved<double>(state, prefix + descriptions_[output].name, rows);
        for (std::size_t i = 0; i < rows; ++i) values_[i * width() + output] = column[i];
    }
}

}  // namespace spelagent
