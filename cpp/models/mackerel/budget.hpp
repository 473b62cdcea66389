// One fish's body, and its energy budget over one step (eq. 1, 3 and 6 to 13).
#pragma once

#include "biology/temperature.hpp"
#include "core/math.hpp"
#include "models/mackerel/parameters.hpp"

namespace spelagent::mackerel {

inline constexpr double kFirstSeasonDays = 240.0;  // growth is Gompertz up to this age

SPEL_INLINE double arrhenius(const Physiology& p, double celsius) {
    return biology::temperature_factor(celsius + 273.15, p.T_ref, p.E_a / kBoltzmann);
}

// Beddington-DeAngelis, from 0 to 1. Food in mg/m³, crowding in g of mackerel in the cell.
SPEL_INLINE double functional_response(const Physiology& p, double food, double crowding) {
    return food / (food + p.h + p.c * crowding);
}

SPEL_INLINE double structural_weight(const Physiology& p, double L) {  // [g]
    return p.a_w * math::pow(L, p.b_w);
}

SPEL_INLINE double full_reserve(const Physiology& p, double M_s) {  // [kJ]
    return p.E_max * p.E_lipid * M_s;
}

SPEL_INLINE double weight(const Physiology& p, double M_s, double E, double G) {  // [g]
    return M_s + math::max(E, 0.0) / p.E_lipid + G;
}

// Eq. 1 takes standard length [km/h].
SPEL_INLINE double minimum_speed(const Physiology& p, double L) {
    return p.speed_scale * math::pow((L - 0.1561) * (1.0 / 1.1396), p.b_v);
}

SPEL_INLINE double potential_fecundity(const Physiology& p, double L) {  // [eggs]
    return p.a_f * math::pow(L, p.b_f);
}

SPEL_INLINE double tissue_cost(const Physiology& p) {  // of flesh and of eggs [kJ/g]
    return p.E_flesh + p.E_sf;
}

// A fish as a step finds it.
struct Fish {
    double L, M, M_s, E, V, age;
    bool has_yolk, stores_lipid, is_adult;
};

struct Budget {
    double assimilated, maintenance;  // [kJ]
    double most_growth, growth_cost;  // [cm], and what all of it would cost [kJ]
    double L, M_s, E;                 // at the end of the step
};

SPEL_INLINE double intake(const Physiology& p, double M, double A, double f) {  // [g]
    return kDaysPerStep * p.C_max * A * f * (M * math::inverse_cbrt(M));
}

// `eaten` is the energy in the step's food [kJ], and A the Arrhenius factor.
SPEL_INLINE Budget spend(const Physiology& p, const Fish& fish, double eaten, double A) {
    Budget budget{};
    budget.assimilated = p.A_e * eaten;
    budget.maintenance = kDaysPerStep * math::max(p.a_SMR, p.a_AMR * fish.V) *
                         math::pow(fish.M, p.b_MR) * (A * p.boltzmann_factor);
    const double surplus = budget.assimilated - budget.maintenance;

    // Adults grow for only half of the year, at twice the rate.
    const bool is_first_season = fish.age <= kFirstSeasonDays;
    const double gompertz = p.k_1 * fish.L * (math::log(p.L_1) - math::log(fish.L));
    const double bertalanffy = (fish.is_adult ? 2.0 * p.k : p.k) * (p.L_inf - fish.L);
    const double room = (is_first_season ? p.L_1 : p.L_inf) - fish.L;
    const double step = kDaysPerStep * A * (is_first_season ? gompertz : bertalanffy);
    budget.most_growth = math::max(math::min(step, room), 0.0);
    budget.growth_cost =
        tissue_cost(p) * (structural_weight(p, fish.L + budget.most_growth) - fish.M_s);

    const double offered = math::max(fish.stores_lipid ? 0.5 * surplus : surplus, 0.0);
    const bool is_limited = !fish.has_yolk & (offered < budget.growth_cost);
    const double share = offered / (is_limited ? budget.growth_cost : 1.0);
    budget.L = fish.L + budget.most_growth * (is_limited ? share : 1.0);
    budget.M_s = structural_weight(p, budget.L);

    const double left = surplus - math::clip(budget.growth_cost, 0.0, offered);
    const double stored = left > 0.0 ? left * (p.E_lipid / (p.E_lipid + p.E_sl)) : left;
    budget.E = fish.stores_lipid ? math::min(fish.E + stored, full_reserve(p, budget.M_s)) : 0.0;
    return budget;
}

}  // namespace spelagent::mackerel
