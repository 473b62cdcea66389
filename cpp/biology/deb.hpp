// The Dynamic Energy Budget of one animal (Kooijman 2010), under the theory's own symbols.
#pragma once

#include "core/math.hpp"

namespace spelagent::biology {

// An animal's parameters as they are now: temperature and acceleration are already in the rates.
struct DebRates {
    double p_Am;   // maximum assimilation per area [J/d/cm²]
    double v;      // energy conductance [cm/d]
    double p_M;    // somatic maintenance per volume [J/d/cm³]
    double k_J;    // maturity maintenance [1/d]
    double kappa;  // share of mobilised energy for the soma [-]
    double E_G;    // cost of structure [J/cm³]
};

// Temperature speeds up every rate; acceleration only assimilation and mobilisation.
SPEL_INLINE DebRates corrected(const DebRates& rates, double temperature_factor, double s_M) {
    const double both = temperature_factor * s_M;
    return {rates.p_Am * both,
            rates.v * both,
            rates.p_M * temperature_factor,
            rates.k_J * temperature_factor,
            rates.kappa,
            rates.E_G};
}

struct DebFluxes {  // [J/d]
    double p_A;     // assimilation
    double p_C;     // mobilisation
    double p_S;     // somatic maintenance
    double p_G;     // growth; negative when the soma's share does not pay maintenance
    double p_R;     // maturation or reproduction, at least 0
};

// f [-]; reserve E and maturity E_H [J]; structural length L [cm].
SPEL_INLINE DebFluxes deb_fluxes(const DebRates& rates, double f, double E, double L, double E_H) {
    const double area = L * L;
    const double V = area * L;
    const double p_S = rates.p_M * V;
    const double p_C = E * (rates.E_G * rates.v * area + p_S) / (rates.kappa * E + rates.E_G * V);
    const double p_R = (1.0 - rates.kappa) * p_C - rates.k_J * E_H;
    return {f * rates.p_Am * area, p_C, p_S, rates.kappa * p_C - p_S, math::max(p_R, 0.0)};
}

// e = [E]/[E_m]. Temperature and acceleration cancel, so p_Am and v may have both or neither.
SPEL_INLINE double scaled_reserve(double E, double L, double p_Am, double v) {
    return E * v / (p_Am * math::cube(L));
}

}  // namespace spelagent::biology
