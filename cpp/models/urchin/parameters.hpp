// The sea urchin's parameters and the options of its run.
#pragma once

#include <cstdint>
#include <vector>

#include "biology/deb.hpp"
#include "core/values.hpp"

namespace spelagent::urchin {

// Every use of random numbers. The codes key the draws, so changing one changes results.
enum class Purpose : std::uint32_t {
    multiplier = 0,
    ageing = 1,
    sex = 2,
    brood_size = 3,
    deaths = 4,  // background; heat
};

struct Parameters {
    biology::DebRates rates;  // at 20 °C, before acceleration and the animal's multiplier
    double s_M;               // acceleration, complete at release [-]
    double L_j;               // structural length at release [cm]
    double E_Hj, E_Hp;        // [J]
    double T_A;               // [K]
    double delta_M;           // structural length over test length [-]
    double y_VE;              // yield of structure on reserve [mol/mol]
    double reserve_weight;    // wet [g/J]
    double trait_noise;       // SD of the multiplier's logarithm [-]

    double h_a;            // Weibull ageing acceleration [1/d²]
    double s_G;            // Gompertz stress coefficient [-]
    double ageing_chance;  // chance that the hazard applies in a month [-]

    double female_share, spawned_share;  // [-]
    double gsi_threshold;                // [%]
    double young_per_brood;

    double juvenile_death_chance, adult_death_chance;  // chances in a month [-]
    std::vector<double> heat_thresholds;               // rising [°C]
    std::vector<double> heat_death_chance;  // chance in a month, above each threshold [-]
    bool heat_needs_two_months;

    bool competition;
    double carrying_capacity;  // [1/m²]
    double warming;            // of the projection [°C]
    double food_scale;         // of the projection [-]
    std::int32_t substeps, max_individuals;

    explicit Parameters(const Settings& s)
        : rates{s.number("p_Am"), s.number("v"),     s.number("p_M"),
                s.number("k_J"),  s.number("kappa"), s.number("E_G")},
          s_M(s.number("s_M")),
          L_j(s.number("L_j")),
          E_Hj(s.number("E_Hj")),
          E_Hp(s.number("E_Hp")),
          T_A(s.number("T_A")),
          delta_M(s.number("delta_M")),
          y_VE(s.number("mu_E") * s.number("d_V") / (s.number("w_V") * rates.E_G)),
          reserve_weight(s.number("w_E") / (s.number("mu_E") * s.number("d_V"))),
          trait_noise(s.number("trait_noise")),
          h_a(s.number("h_a")),
          s_G(s.number("s_G")),
          ageing_chance(s.number("ageing_chance")),
          female_share(s.number("female_share")),
          spawned_share(s.number("spawned_share")),
          gsi_threshold(s.number("gsi_threshold")),
          young_per_brood(s.number("eggs_per_brood") * s.number("brood_survival")),
          juvenile_death_chance(s.number("juvenile_death_chance")),
          adult_death_chance(s.number("adult_death_chance")),
          heat_thresholds(s.array("heat_thresholds")),
          heat_death_chance(s.array("heat_death_chance", heat_thresholds.size())),
          heat_needs_two_months(s.flag("heat_needs_two_months")),
          competition(s.flag("competition")),
          carrying_capacity(s.number("carrying_capacity")),
          warming(s.number("warming")),
          food_scale(s.number("food_scale")),
          substeps(s.whole("substeps")),
          max_individuals(s.whole("max_individuals")) {}

    double E_m() const { return rates.p_Am / rates.v; }                  // [J/cm³]
    double L_m() const { return rates.kappa * rates.p_Am / rates.p_M; }  // the zoom factor z [cm]
};

}  // namespace spelagent::urchin
