// A pelagic species and the options of its run. Equation numbers are the ODD's (Donati 2025).
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "biology/fish.hpp"
#include "biology/temperature.hpp"
#include "biology/units.hpp"
#include "core/values.hpp"
#include "models/pelagic/ages.hpp"

namespace spelagent::pelagic {

// Every use of random numbers. The codes key the draws, so changing one changes results.
enum class Purpose : std::uint32_t {
    deaths = 0,      // how many die; how many of those naturally
    batch = 1,       // fecundity; egg energy
    readiness = 2,   // start of the season; kappa_R
    trait_E_Hp = 3,  // or the zoom factor
    trait_p_M = 4,
    trait_p_Am = 5,
    starting_length = 6,
    observation = 7,  // of the stock, by its managers
    recruits = 8,     // the year's residual
    projection = 9,   // what a fit leaves unexplained; Python draws it, a year at a time
};

enum class Scheme { published, accurate, fast };
enum class Competition { scramble, smooth };
enum class Inheritance { none, independent, zoom };
enum class Selectivity { age, length };
enum class CatchSplit { baranov, odd };

struct Parameters : biology::FishParameters {
    Scheme scheme;
    Ages ages;
    biology::ThermalLimits limits;
    Competition competition;
    bool merges_spent;        // or else their fish are removed
    double spent_share;       // of an agent's first count [-]
    double thinning_divisor;  // c [-]

    std::int32_t spawning_start, spawning_end;  // [day of year]
    std::int32_t spawning_start_shift;          // [d]
    double fecundity, fecundity_sd;             // [eggs/g]
    double egg_energy_noise, kappa_R_noise;     // relative SDs [-]

    double trait_noise;  // SD of the logarithm [-]
    double zoom_sd, p_Am_sd, p_M_sd, p_M_zoom_sd, E_Hp_sd;
    double segregation_variance;  // [-]

    double juvenile_fishing_length, selectivity_length, selectivity_width;  // physical [cm]

    bool thinning, weighted_inheritance;
    Inheritance inheritance;
    Selectivity selectivity;
    CatchSplit catch_split;
    std::int32_t cohorts_per_day, substeps;
    std::optional<double> fixed_f;

    explicit Parameters(const Settings& s)
        : FishParameters(s),
          scheme(s.choice("scheme", {"published", "accurate", "fast"}, Scheme::published)),
          ages(s),
          limits{s.number("T_L", 0.0), s.number("T_AL", 0.0), s.number("T_H", 0.0),
                 s.number("T_AH", 0.0)},
          competition(s.choice("competition", {"scramble", "smooth"}, Competition::scramble)),
          merges_spent(!s.has("death_threshold")),
          spent_share(s.number("death_threshold", scheme == Scheme::fast ? 0.02 : 0.005)),
          thinning_divisor(s.number("thinning_divisor")),
          spawning_start(s.whole("spawning_start")),
          spawning_end(s.whole("spawning_end")),
          spawning_start_shift(s.whole("spawning_start_shift")),
          fecundity(s.number("fecundity")),
          fecundity_sd(s.number("fecundity_sd")),
          egg_energy_noise(s.number("egg_energy_noise")),
          kappa_R_noise(s.number("kappa_R_noise")),
          trait_noise(s.number("trait_noise")),
          zoom_sd(s.number("zoom_sd")),
          p_Am_sd(s.number("p_Am_sd")),
          p_M_sd(s.number("p_M_sd")),
          p_M_zoom_sd(s.number("p_M_zoom_sd")),
          E_Hp_sd(s.number("E_Hp_sd")),
          segregation_variance(s.number("segregation_variance")),
          juvenile_fishing_length(s.number("juvenile_fishing_length")),
          selectivity_length(s.number("selectivity_length")),
          selectivity_width(s.number("selectivity_width")),
          thinning(s.flag("thinning")),
          weighted_inheritance(s.flag("weighted_inheritance")),
          inheritance(s.choice<Inheritance>("inheritance", {"none", "independent", "zoom"})),
          selectivity(s.choice<Selectivity>("selectivity", {"age", "length"})),
          catch_split(s.choice<CatchSplit>("catch_split", {"baranov", "odd"})),
          cohorts_per_day(s.whole("cohorts_per_day")),
          substeps(s.whole("substeps")),
          fixed_f(s.optional("fixed_f")) {}

    // T_c, the multiplier on all rates (eq. 6).
    double rate_factor(double celsius) const {
        return biology::fish_temperature_factor(celsius, T_A) * limits.factor(celsius);
    }
};

}  // namespace spelagent::pelagic
