// Many replicates of one stock, which go forward together, a year at a time.
#pragma once

#include <vector>

#include "core/blocks.hpp"
#include "core/values.hpp"

namespace spelagent {

// Arrays have a row for each replicate. No row depends on the others, or on the hardware.
class Replicates {
  public:
    Replicates() = default;
    Replicates(const Replicates&) = delete;
    Replicates& operator=(const Replicates&) = delete;
    virtual ~Replicates() = default;

    Hardware hardware;

    // By age, at the start of the year that comes next.
    virtual std::vector<double> numbers() const = 0;
    // Takes the year's forcing and fishing, and returns its outputs. If it throws, nothing moved.
    virtual Arrays advance(const Settings& year) = 0;

    virtual Arrays save() = 0;
    virtual void restore(const Arrays& state) = 0;  // on replicates that were made in the same way
};

}  // namespace spelagent
