// Counting the fish of a range of ages between two days, and scaling them to a given number.
#pragma once

#include <cstdint>

#include "models/pelagic/cohorts.hpp"
#include "models/pelagic/totals.hpp"

namespace spelagent::pelagic {

// The agents whose age is at least `lowest` and below `limit` [d].
Rows rows_of_ages(const Cohorts& fish, std::int32_t lowest, std::int32_t limit);

// Those in one of the day's age classes.
Rows rows_of_class(const Cohorts& fish, const Ages& ages, const Day& day, std::size_t age_class);

struct Count {
    double fish = 0.0;
    double weight = 0.0, adult_weight = 0.0;  // [g]
};

Count count_fish(const Cohorts& fish, const Parameters& species, Rows rows);

// What scaling did at the start of a day. Fish that it adds are recorded as recruits, and those
// that it takes as natural deaths, so that the day's numbers balance.
struct Scaling {
    double added = 0.0, eggs_died = 0.0;
    double appetite = 0.0;  // its change [J/d]
    Group juveniles, adults;

    // Multiplies all counts by one factor, in whole fish. Eggs that have not hatched die.
    // Returns the number reached, which is 0 if there were no fish to scale.
    double scale(Cohorts& fish, const Parameters& species, Rows rows, double wanted);
    void record(Totals& totals) const;
};

}  // namespace spelagent::pelagic
