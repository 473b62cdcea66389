// A table of outputs that grows by rows. A model derives from Log and declares each output as a
// member, in one line; the result tables, checkpoints and the manual follow from that.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "core/math.hpp"
#include "core/values.hpp"

namespace spelagent {

// How a year is summed up from its steps.
enum class Yearly { mean, sum };

struct Output {
    std::size_t index = 0;
};

class Log {
  public:
    // Valid until the log grows.
    struct Row {
        double* values;
        double& operator[](Output output) const { return values[output.index]; }
    };

    Output stock(Description description) { return declare(std::move(description), Yearly::mean); }
    Output flow(Description description) { return declare(std::move(description), Yearly::sum); }

    // An output that is not set stays NaN.
    Row add_row();
    Row row(std::size_t index) { return {values_.data() + index * width()}; }

    std::size_t width() const { return descriptions_.size(); }
    std::size_t rows() const { return values_.size() / width(); }
    const std::vector<double>& values() const { return values_; }  // row by row
    const std::vector<Description>& descriptions() const { return descriptions_; }
    const std::vector<Yearly>& yearly() const { return yearly_; }

    void reserve(std::size_t more_rows);
    void drop_last_row() { values_.resize(values_.size() - width()); }
    void clear() { values_.clear(); }
    std::vector<double> take() { return std::exchange(values_, {}); }
    void save(Arrays& state, const std::string& prefix) const;
    void restore(const Arrays& state, const std::string& prefix);

  private:
    Output declare(Description description, Yearly yearly);

    std::vector<Description> descriptions_;
    std::vector<Yearly> yearly_;
    std::vector<double> blank_row_;
    std::vector<double> values_;
};

}  // namespace spelagent
