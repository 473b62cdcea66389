// The rules of PyPath 0.3.0's smelt, faults included, so that its users can check ours.
#pragma once

#include <memory>

#include "core/engine.hpp"

namespace spelagent::smelt {

std::unique_ptr<Engine> make_legacy_engine(const Settings& settings);

// Has no fish, and only answers calls for the formulas.
std::unique_ptr<Engine> make_formula_engine(const Settings& settings);

}  // namespace spelagent::smelt
