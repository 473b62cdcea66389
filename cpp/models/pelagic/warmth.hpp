// A fitted response to temperature. Rates keep to the usual seasons, and a warm or cold year
// multiplies them, the feeding level and the year class that is age 0 in it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/engine.hpp"

namespace spelagent::pelagic {

// What a year's warmth, and a replicate's own strength of crowding, do to growth.
struct GrowthFactors {
    double pace = 1.0;  // on all rates
    double feeding = 1.0, feeding_shift = 0.0;
};

SPEL_INLINE double changed_feeding(double f, double factor, double shift) {
    return math::max(f * factor + shift, 0.0);
}

class Warmth {
  public:
    // Declares its parts to the engine, with `prefix` before their names.
    Warmth(Engine& engine, const Settings& settings, const std::string& prefix);

    // Looks ahead to the end of the year. While a user passes each step's temperature, the days
    // to come keep what was last known of them.
    void open_day(std::int64_t year, std::int32_t day_of_year, const Forcing& temperature);

    double usual(std::int32_t day_of_year) const { return usual_[place(day_of_year)]; }  // [°C]
    GrowthFactors growth(std::int64_t year) const {
        return {factor(rates_, year), factor(food_, year), 0.0};
    }
    double recruits(std::int64_t year_of_age_0) const { return factor(recruits_, year_of_age_0); }

  private:
    static constexpr std::int64_t kYearsKept = 16;

    static std::size_t place(std::int32_t day) { return static_cast<std::size_t>(day - 1); }
    static std::size_t slot(std::int64_t year) {
        return static_cast<std::size_t>(floor_mod(year, kYearsKept));
    }
    double factor(double effect, std::int64_t year) const;

    const Engine& engine_;
    std::vector<double> usual_;          // by day [°C]
    double rates_, food_, recruits_;     // changes in their logarithms [1/°C]
    double least_warmth_, most_warmth_;  // that were seen [°C above the usual]

    std::vector<double> days_;                                      // this year's temperatures [°C]
    std::vector<double> warmth_ = std::vector<double>(kYearsKept);  // by year; 0 before the start
    bool knows_the_year_ = false;
};

}  // namespace spelagent::pelagic
