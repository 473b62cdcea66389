// The energy budget of one feeding fish over a step, as all schemes but the published solve it.
#pragma once

#include <cstddef>

#include "models/pelagic/cohorts.hpp"

namespace spelagent::pelagic {

// One fish of an agent, under the names of its columns.
struct Body {
    double L, E, E_H, E_R, s_M, L_b;
    double p_Am, p_M, E_Hp;
};

SPEL_INLINE Body body_of(const Cohorts& fish, std::size_t row) {
    return {fish.L[row],   fish.E[row],    fish.E_H[row], fish.E_R[row], fish.s_M[row],
            fish.L_b[row], fish.p_Am[row], fish.p_M[row], fish.E_Hp[row]};
}

inline void set_body(Cohorts& fish, std::size_t row, const Body& body) {
    fish.L[row] = body.L;
    fish.E[row] = body.E;
    fish.E_H[row] = body.E_H;
    fish.E_R[row] = body.E_R;
    fish.s_M[row] = body.s_M;
    fish.L_b[row] = body.L_b;
}

// Eq. 21 and 23, over `time` [d at 20 °C]. The ODD has
//     r = T_c s_M v (e/L - 1/(L_m s_M)) / (e + g)    and    h_t = (2/3) r/c, where r > 0,
// with e = min(E/([E_m] V), 1), g = [E_G]/(kappa [E_m]) and L_m = kappa {p_Am} s_M/[p_M].
// Here the fraction is multiplied through by kappa {p_Am} V L s_M, to need only one division.
SPEL_INLINE double thinning_hazard(const Parameters& species, const Body& body, double time) {
    const biology::DebRates& rates = species.rates;
    const double L = body.L;
    const double s_M = body.s_M;
    const double V = math::cube(L);
    const double kappa_E_v = rates.kappa * math::min(body.E * rates.v, body.p_Am * V);
    const double growth = (kappa_E_v * (s_M * s_M) - body.p_M * V * L) * rates.v;
    const double cost = (kappa_E_v + rates.E_G * rates.v * V) * (s_M * L);
    const double r = time * growth / cost;
    return math::max(r, 0.0) * (2.0 / 3.0 / species.thinning_divisor);
}

// A larva whose length rises by a tenth in a step has this much more than linear growth.
inline constexpr double kMostCurvature = 0.005;

struct BodyStep {
    double L, E;         // at its end
    double invested;     // in maturity or the buffer [J]
    double shortfall;    // maintenance that the soma's share did not pay [J]
    double assimilated;  // [J]
    double abruptness;   // above 0 if the fish changed so much that shorter steps are needed
};

// Table 2 and eq. 5, rewritten for the length and the reserve density [E] = E/L³:
//     r = (kappa [E] v/L - [p_M]) / (kappa [E] + [E_G])
//     dL/dt = L r/3, or 0 where r < 0
//     d[E]/dt = (f {p_Am} - [E] v)/L, plus [E] r where r < 0
//     kappa p_C = [E_G] r V + [p_M] V
// with s_M in v and {p_Am}. These change far more smoothly than V and E do. [E] relaxes
// exponentially, and the fish grows at its mean over the step, so errors are of second order.
// `time` is the step times the temperature factor [d]. A larva's s_M grows with its length.
//
// Over a long step, the reserve that a hungry fish loses deepens its shortfall, and some of it is
// made good by feeding. Within a day both are negligible.
template <bool IsLong = false>
SPEL_INLINE BodyStep step_body(const biology::DebRates& rates, const Body& now, double f,
                               bool is_larva, double time, double inverse_L) {
    const double L = now.L;
    const double density = now.E * math::cube(inverse_L);
    const double fed_density = now.p_Am * (f / rates.v);
    const double turnover = (time * rates.v) * now.s_M * inverse_L;
    const double damping = 1.0 + turnover * (0.5 + turnover * (1.0 / 12));  // x/(1 - exp(-x))
    const double gap = fed_density - density;
    const double damped = IsLong ? 1.0 / damping : 1.0;
    const double mean_gap = IsLong ? gap * damped : gap / damping;
    const double mean_density = fed_density - mean_gap;

    // After metamorphosis, maintenance grows within the step and slows the growth. Both sides of
    // r are multiplied by the damping, so that its division need not wait for the one above.
    const double maintenance = time * now.p_M;
    const double slowing = is_larva ? 0.0 : maintenance * (1.0 / 6);
    const double soma = rates.kappa * (fed_density * damping - gap);
    const double surplus = soma * turnover - maintenance * damping;
    double cost = soma + (rates.E_G + slowing) * damping;
    if constexpr (IsLong) cost = surplus < 0.0 ? soma * damped + rates.E_G * damping : cost;
    const double r = surplus / cost;
    const double y = math::max(r, 0.0) * (1.0 / 3);
    const double shrinking = math::min(r, 0.0);
    const double growth = is_larva ? y + y * y * (0.5 + y * (1.0 / 6)) : y;

    const double next_L = L + L * growth;
    const double V = math::cube(L);
    const double next_V = math::cube(next_L);
    const double mean_V = (L + next_L) * (L * L + next_L * next_L) * 0.25;
    const double change = turnover * mean_gap + mean_density * shrinking * damped;
    const double shortfall = -rates.E_G * shrinking * V;
    const double to_soma = rates.E_G * (next_V - V) - shortfall + maintenance * mean_V;
    const double invested = (1.0 / rates.kappa - 1.0) * to_soma - (time * rates.k_J) * now.E_H;
    return {next_L,
            (density + change) * next_V,
            math::max(invested, 0.0),
            shortfall,
            turnover * fed_density * (is_larva ? mean_V : L * L * next_L),
            math::max(std::fabs(change) - 0.1 * density, growth - y - kMostCurvature)};
}

}  // namespace spelagent::pelagic
