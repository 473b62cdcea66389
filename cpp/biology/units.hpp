// Units that the models share.
#pragma once

#include <cstdint>

namespace spelagent {

inline constexpr std::int32_t kDaysPerYear = 365;
inline constexpr double kTonnesPerGram = 1e-6;
inline constexpr double kGramsPerTonne = 1e6;

}  // namespace spelagent
