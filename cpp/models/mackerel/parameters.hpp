// The parameters and options of a run. Symbols and equation numbers are those of Boyd et al.
// (2020); python/spelagent/models/mackerel/parameters.py gives each one's meaning.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "biology/units.hpp"
#include "core/math.hpp"
#include "core/values.hpp"
#include "models/mackerel/calendar.hpp"

namespace spelagent::mackerel {

inline constexpr std::size_t kMortalityAges = 13;  // 0 to 11, and 12+
inline constexpr double kBoltzmann = 8.62e-5;      // [eV/K]

// Every use of random numbers. The codes key the draws, so changing one changes results.
enum class Purpose : std::uint32_t {
    arrival = 0,  // where a founder or a forced recruit starts; a recruit's length
    legs = 1,     // a day's foraging speed; its random bearing
    refuge = 2,
    move = 3,  // which cell; how far from the feeding grounds a migration ends
    prey = 4,
    northward = 5,
    mother = 6,
};

enum class Recruitment { emergent, ricker };

// What the energy budget needs. Plain numbers, so that a copy stays in registers.
struct Physiology {
    double a_w, b_w;                               // [g, cm]
    double E_a, T_ref;                             // [eV], [K]
    double C_max, A_e, h, c;                       // [g^(1/3)/d], [-], [mg/m³], [mg/m³/g]
    double a_SMR, a_AMR, b_MR;                     // [kJ/d], [kJ/d per km/h], [-]
    double k_1, L_1, k, L_inf;                     // [1/d], [cm], [1/d], [cm]
    double E_phyto, E_flesh, E_lipid, E_sf, E_sl;  // [kJ/g]
    double E_max;                                  // [g of lipid per g of structure]
    double a_f, b_f, M_0;                          // [eggs, cm], [g]
    double b_v, speed_scale;                       // [-], a_v A_r^c_v [km/h]
    double boltzmann_factor;                       // of eq. 7 and 8, at T_ref [-]

    explicit Physiology(const Settings& s)
        : a_w(s.number("a_w")),
          b_w(s.number("b_w")),
          E_a(s.number("E_a")),
          T_ref(s.number("T_ref")),
          C_max(s.number("C_max")),
          A_e(s.number("A_e")),
          h(s.number("h")),
          c(s.number("c")),
          a_SMR(s.number("a_SMR")),
          a_AMR(s.number("a_AMR")),
          b_MR(s.number("b_MR")),
          k_1(s.number("k_1")),
          L_1(s.number("L_1")),
          k(s.number("k")),
          L_inf(s.number("L_inf")),
          E_phyto(s.number("E_phyto")),
          E_flesh(s.number("E_flesh")),
          E_lipid(s.number("E_lipid")),
          E_sf(s.number("E_sf")),
          E_sl(s.number("E_sl")),
          E_max(s.number("E_max")),
          a_f(s.number("a_f")),
          b_f(s.number("b_f")),
          M_0(s.number("M_0")),
          b_v(s.number("b_v")),
          speed_scale(s.number("a_v") * math::pow(s.number("A_r"), s.number("c_v"))),
          boltzmann_factor(math::exp(-E_a / (kBoltzmann * T_ref))) {}
};

struct Parameters : Physiology {
    double L_hatch, L_larva, L_juvenile, L_mat;  // [cm]
    double M_e;                                  // [1/d]
    double cannibalism;                          // share of intake [-]
    double sst_min, sst_max;                     // [°C]
    double ricker_a, ricker_b, ricker_c;         // [fish/g], [1/g], [1/°C]
    std::int32_t n_b;                            // batches in a season
    std::int32_t life_span;                      // [y]
    std::vector<double> fishing_season;          // shares of the year's F, which add up to 1
    std::vector<double> forced_recruits;         // in each of the first years [fish]

    std::int32_t n_cohort;
    Recruitment recruitment;
    bool starvation;

    explicit Parameters(const Settings& s)
        : Physiology(s),
          L_hatch(s.number("L_hatch")),
          L_larva(s.number("L_larva")),
          L_juvenile(s.number("L_juvenile")),
          L_mat(s.number("L_mat")),
          M_e(s.number("M_e")),
          cannibalism(s.number("cannibalism")),
          sst_min(s.number("sst_min")),
          sst_max(s.has("sst_max") ? s.number("sst_max") : std::numeric_limits<double>::max()),
          ricker_a(s.number("ricker_a")),
          ricker_b(s.number("ricker_b")),
          ricker_c(s.number("ricker_c")),
          n_b(s.has("n_b") ? s.whole("n_b") : 5),  // older checkpoints lack it
          life_span(s.whole("life_span")),
          fishing_season(s.array("fishing_season", kMonths)),
          forced_recruits(s.array("forced_recruits")),
          n_cohort(s.whole("n_cohort")),
          recruitment(s.choice<Recruitment>("recruitment", {"emergent", "ricker"})),
          starvation(s.flag("starvation")) {}
};

}  // namespace spelagent::mackerel
