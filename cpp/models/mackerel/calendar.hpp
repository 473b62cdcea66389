// The mackerel's year of 73 five-day steps, counted from 0 on 1 January.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "biology/units.hpp"

namespace spelagent::mackerel {

inline constexpr std::int32_t kDaysPerStep = 5;
inline constexpr std::int32_t kStepsPerYear = 73;
inline constexpr std::size_t kMonths = 12;
inline constexpr std::array<std::int32_t, kMonths + 1> kMonthStarts{
    0, 6, 12, 18, 24, 30, 36, 43, 49, 55, 61, 67, kStepsPerYear};

// Steps from `first` to `last`, both included.
struct Season {
    std::int32_t first, last;

    constexpr bool holds(std::int32_t step) const { return step >= first && step <= last; }
    constexpr std::int32_t steps() const { return last - first + 1; }
};

// An adult's year.
inline constexpr std::int32_t kMaturing = 5;
inline constexpr Season kSpawningMigration{6, 23};
inline constexpr std::int32_t kFecunditySet = 11;
inline constexpr Season kRipening{13, 21};
inline constexpr Season kBatches{14, 22};    // five fall on every second step
inline constexpr Season kNorthward{15, 21};  // every third step
inline constexpr Season kFeeding{23, 54};
inline constexpr Season kFeedingMigration{24, 54};
inline constexpr std::int32_t kAllForage = 35;
inline constexpr std::int32_t kRecruiting = 72;
inline constexpr Season kRickerSpring{12, 23};

// The surveys of the paper's Table 2, each at the end of its step.
inline constexpr std::int32_t kMaturitySurvey = 8;
inline constexpr std::int32_t kFirstQuarterSurvey = 14;
inline constexpr std::int32_t kSpawningSurvey = 24;
inline constexpr std::int32_t kSummerSurvey = 43;
inline constexpr Season kMappedSummer{37, 48};
inline constexpr std::int32_t kFourthQuarterSurvey = 64;

// From 0 for January.
constexpr std::size_t month_of(std::int32_t step) {
    std::size_t month = 0;
    while (step >= kMonthStarts[month + 1]) ++month;
    return month;
}

constexpr Season month_season(std::size_t month) {
    return {kMonthStarts[month], kMonthStarts[month + 1] - 1};
}

}  // namespace spelagent::mackerel
