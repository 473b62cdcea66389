// The fixed cohorts of the coarse scheme, and the state of a few replicates side by side.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "models/pelagic/body.hpp"
#include "models/pelagic/recruitment.hpp"
#include "models/pelagic/season.hpp"

namespace spelagent::pelagic::coarse {

inline constexpr std::size_t kLanes = 16;  // replicates that are stepped together
inline constexpr double kTiny = 1e-100;    // stands in for a divisor of 0

// A value for each of those replicates.
struct alignas(64) Lanes {
    double values[kLanes];

    // Zeros, from a loop: the compiler would clear the whole with an instruction that starts
    // slowly.
    SPEL_INLINE Lanes() {
        SPEL_VECTOR_LOOP
        for (std::size_t lane = 0; lane < kLanes; ++lane) values[lane] = 0.0;
    }
    SPEL_INLINE double& operator[](std::size_t lane) { return values[lane]; }
    SPEL_INLINE double operator[](std::size_t lane) const { return values[lane]; }
};

// As for_lanes: the body must be free of branches.
template <class Body>
SPEL_INLINE void each_lane(const Body& body) {
#ifdef __GNUC__
    // GCC would otherwise carry values over from the loop before, and then leave this one scalar.
    asm volatile("" ::: "memory");
#endif
    SPEL_VECTOR_LOOP
    for (std::size_t lane = 0; lane < kLanes; ++lane) body(lane);
}

// Fish of one year class and about one birthday, all past metamorphosis. It may be empty.
struct Cohort {
    Lanes count, L, E, E_H, E_R, s_M;
    Lanes wait;         // until metamorphosis, for which it has the body already [d at 20 °C]
    Lanes batches_due;  // that this season has allowed so far, and that were not spawned

    Cohort() {
        each_lane([&](std::size_t i) SPEL_LAMBDA { L[i] = s_M[i] = 1.0; });
    }

    SPEL_INLINE bool is_empty() const {
        double fish = 0.0;
        for (std::size_t i = 0; i < kLanes; ++i) fish += count[i];
        return fish == 0.0;
    }

    // Numbers, structure, reserve, maturity and buffer add up.
    SPEL_INLINE void absorb(const Cohort& other) {
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            const double fish = count[i] + other.count[i];
            const double share = other.count[i] / math::max(fish, kTiny);
            const auto mean = [share](double own, double others)
                                  SPEL_LAMBDA { return (1.0 - share) * own + share * others; };
            L[i] = math::cbrt(mean(math::cube(L[i]), math::cube(other.L[i])));
            E[i] = mean(E[i], other.E[i]);
            E_H[i] = mean(E_H[i], other.E_H[i]);
            E_R[i] = mean(E_R[i], other.E_R[i]);
            s_M[i] = mean(s_M[i], other.s_M[i]);
            batches_due[i] = mean(batches_due[i], other.batches_due[i]);
            count[i] = fish;
        });
    }
};

// The eggs and larvae of the cohort that is being spawned. All but the count are sums over them.
struct EggPool {
    Lanes count;       // of those that survive hatching
    Lanes egg_energy;  // [J]
    Lanes age;         // [d at 20 °C]
    Lanes fed_age;     // the same, times the feeding level
};

// Year classes are numbered from the youngest: 0 is next year's, whose season may open in this
// year, and 1 this year's. The young ones have a cohort for each part of the season. Birthdays
// matter little after that, so older ones have one cohort. The plus group spans several year
// classes, and the last cohort holds all older fish.
struct Layout {
    static constexpr std::size_t kSplitClasses = 4;

    std::size_t first_age;       // the number of its year class
    std::size_t plus_group;      // the same
    std::int32_t season_length;  // [d]
    std::int32_t first_part;     // of the season [d]
    std::size_t parts;
    std::size_t oldest;  // the number of the last year class

    Layout(const Parameters& species, std::size_t years_in_plus_group)
        : first_age(static_cast<std::size_t>(species.ages.recruitment_lag) + 1),
          plus_group(first_age + species.ages.assessed() - 1),
          season_length(std::min(season_days(species), kDaysPerYear)),
          // The buffers of the whole winter are spawned within a week of the last fish's start.
          first_part(std::min(2 * species.spawning_start_shift + 8, season_length)),
          parts(1 + static_cast<std::size_t>(season_length - first_part + kLongestPart - 1) /
                        kLongestPart),
          oldest(std::max(plus_group + years_in_plus_group, kSplitClasses + 1)) {}

    std::size_t begin(std::size_t year_class) const {
        return year_class + std::min(year_class, kSplitClasses) * (parts - 1);
    }
    std::size_t end(std::size_t year_class) const {
        return year_class == plus_group ? cohorts() : begin(year_class + 1);
    }
    std::size_t cohorts() const { return begin(oldest + 1); }

    // The part that holds a day of the season, counted from 0.
    std::size_t part_of(std::int32_t day) const {
        if (day < first_part) return 0;
        return 1 + static_cast<std::size_t>(day - first_part) * (parts - 1) /
                       static_cast<std::size_t>(season_length - first_part);
    }

  private:
    static constexpr std::int32_t kLongestPart = 60;  // [d]
};

// kLanes replicates of the stock.
struct Stocks {
    std::vector<Cohort> cohorts;
    std::vector<Lanes> eggs;  // of each year class up to the first age; NaN if not known
    EggPool pool;
    Lanes appetite_trend;  // its relative change in the last step [1/d]
    Lanes unscaled_recruits;
    Lanes pace, feeding, feeding_shift;  // this year's GrowthFactors
    std::vector<RecruitmentRule> recruitment;
    std::array<std::uint64_t, kLanes> seeds{};
};

}  // namespace spelagent::pelagic::coarse
