// The smelt's parameters, under the scenario's names. Masses are wet weights.
#pragma once

#include <cmath>
#include <cstdint>

#include "biology/units.hpp"
#include "core/math.hpp"
#include "core/values.hpp"

namespace spelagent::smelt {

inline constexpr double kSlack = 1e-9;  // for comparing times that rounding may have parted

// Every use of random numbers. The codes key the draws, so changing one changes results.
enum class Purpose : std::uint32_t {
    founder_traits = 0,  // maximum length; appetite
    recruit_traits = 1,
    recruit_patches = 2,
    movement = 3,  // whether it chooses; where it goes
    founder_growth = 4,
};

struct Parameters {
    double ration_coefficient, ration_exponent;            // [g/d], [-]
    double respiration_coefficient, respiration_exponent;  // [g O2/g/d], [-]
    double oxygen_equivalent, energy_density;              // [kJ/g O2], [kJ/g]
    double assimilated_share;                              // of food, net of digestion [-]
    double q10, reference_temperature;                     // [-], [°C]
    double feeding_declines_from, feeding_stops_at;        // [°C]
    double appetite_noise, prey_turnover;                  // [-], [1/y]

    double length_coefficient, length_exponent;  // [cm], [-]
    double max_length, max_length_sd;            // [cm]
    double maturity_age, life_span;              // [y]

    double reproduction_fraction, full_gonad;                   // [-]
    double fecundity_coefficient, fecundity_exponent;           // [eggs], [-]
    double spawning_temperature, spawning_start, spawning_end;  // [°C], [d], [d]
    double larval_survival, larval_duration, match_width;       // [-], [d], [d]
    double recruit_length;                                      // [cm]
    double recruit_weight;    // 0 for the weight that fits the length [g]
    double spawning_reserve;  // the least with which a female lays eggs [-]

    double predation_length, predation_width;  // [cm], [-]

    explicit Parameters(const Settings& settings)
        : ration_coefficient(settings.number("ration_coefficient")),
          ration_exponent(settings.number("ration_exponent")),
          respiration_coefficient(settings.number("respiration_coefficient")),
          respiration_exponent(settings.number("respiration_exponent")),
          oxygen_equivalent(settings.number("oxygen_equivalent")),
          energy_density(settings.number("energy_density")),
          assimilated_share(1.0 - settings.number("unassimilated_fraction") -
                            settings.number("sda_fraction")),
          q10(settings.number("q10")),
          reference_temperature(settings.number("reference_temperature")),
          feeding_declines_from(settings.number("feeding_declines_from")),
          feeding_stops_at(settings.number("feeding_stops_at")),
          appetite_noise(settings.number("appetite_noise")),
          prey_turnover(settings.number("prey_turnover")),
          length_coefficient(settings.number("length_coefficient")),
          length_exponent(settings.number("length_exponent")),
          max_length(settings.number("max_length")),
          max_length_sd(settings.number("max_length_sd")),
          maturity_age(settings.number("maturity_age")),
          life_span(settings.number("life_span")),
          reproduction_fraction(settings.number("reproduction_fraction")),
          full_gonad(settings.number("full_gonad")),
          fecundity_coefficient(settings.number("fecundity_coefficient")),
          fecundity_exponent(settings.number("fecundity_exponent")),
          spawning_temperature(settings.number("spawning_temperature")),
          spawning_start(settings.number("spawning_start")),
          spawning_end(settings.number("spawning_end")),
          larval_survival(settings.number("larval_survival")),
          larval_duration(settings.number("larval_duration")),
          match_width(settings.number("match_width")),
          recruit_length(settings.number("recruit_length")),
          recruit_weight(settings.number("recruit_weight", 0.0)),
          spawning_reserve(settings.number("maturity_energy_threshold", 0.0)),
          predation_length(settings.number("predation_length")),
          predation_width(settings.number("predation_width")) {}
};

// Equal steps from 1 January. Ages are counted in steps, which keeps them exact.
struct Clock {
    std::int32_t steps_per_year;
    double dt, days;  // one step [y], [d]
    std::int32_t maturity_age, life_span;

    Clock(std::int32_t steps, const Parameters& species)
        : steps_per_year(steps),
          dt(1.0 / steps),
          days(static_cast<double>(kDaysPerYear) / steps),
          maturity_age(steps_to_reach(species.maturity_age)),
          life_span(steps_to_reach(species.life_span)) {}

    std::int32_t steps_to_reach(double years) const {
        return static_cast<std::int32_t>(std::ceil((years - kSlack) * steps_per_year));
    }
    std::int32_t age_classes() const { return (life_span - 1) / steps_per_year + 1; }
};

}  // namespace spelagent::smelt
