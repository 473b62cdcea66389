// What the DEB fish models share: a step of growth, starvation, weight, eggs and shared food.
#pragma once

#include "biology/deb.hpp"
#include "core/math.hpp"
#include "core/values.hpp"

namespace spelagent::biology {

struct FishParameters {
    DebRates rates;           // at 20 °C, before acceleration
    double E_Hb, E_Hj, E_Hp;  // maturity at birth, metamorphosis and puberty [J]
    double T_A;               // Arrhenius temperature [K]
    double delta_M;           // structural over physical length [-]
    double kappa_X, kappa_R;  // efficiency of digestion and of reproduction [-]
    double wet_to_dry;        // [-]
    double structure_weight;  // wet [g/cm³]
    double reserve_weight;    // wet [g/J]
    double E_0, E_0min;       // energy of an egg from a mother at e = 1 and at e_pmin [J]
    double e_pmin;            // [-]
    double egg_mortality;     // share that dies at hatching [-]

    explicit FishParameters(const Settings& s)
        : rates{s.number("p_Am"), s.number("v"),     s.number("p_M"),
                s.number("k_J"),  s.number("kappa"), s.number("E_G")},
          E_Hb(s.number("E_Hb")),
          E_Hj(s.number("E_Hj")),
          E_Hp(s.number("E_Hp")),
          T_A(s.number("T_A")),
          delta_M(s.number("delta_M")),
          kappa_X(s.number("kappa_X")),
          kappa_R(s.number("kappa_R")),
          wet_to_dry(s.number("wet_to_dry")),
          structure_weight(wet_to_dry * s.number("d_V")),
          reserve_weight(wet_to_dry * s.number("w_E") / s.number("mu_E")),
          E_0(s.number("E_0")),
          E_0min(s.number("E_0min")),
          e_pmin(s.number("e_pmin")),
          egg_mortality(s.number("egg_mortality")) {}

    // Wet weight [g] from structural length [cm] and the energy in reserve and buffer [J].
    SPEL_INLINE double weight(double L, double energy) const {
        return structure_weight * math::cube(L) + reserve_weight * energy;
    }

    // The maternal effect: an egg's energy [J] follows the mother's scaled reserve e.
    SPEL_INLINE double egg_energy(double e) const {
        return E_0min + (E_0 - E_0min) / (1.0 - e_pmin) * (e - e_pmin);
    }
};

inline constexpr double kEggLength = 0.001;  // structural, at spawning [cm]

// Fulton's K [-] from wet weight [g] and 1 / physical length [1/cm].
SPEL_INLINE double condition_index(double weight, double inverse_length) {
    return 100.0 * weight * math::cube(inverse_length);
}

// The communal f: what can be assimilated [J] over what all could assimilate at most [J].
SPEL_INLINE double communal_response(double supply, double demand) {
    return demand > supply ? supply / demand : 1.0;
}

// The same without a threshold: 1/(1 + demand/supply).
SPEL_INLINE double smooth_response(double supply, double demand) {
    return demand > 0.0 ? supply / (supply + demand) : 1.0;
}

struct FishState {
    double E;    // reserve [J]
    double L;    // structural length [cm]
    double E_H;  // maturity [J]
    double E_R;  // reproduction buffer [J]; 0 before puberty
};

struct FishStep {
    FishState state;
    double V;            // [cm³], for a kernel that takes the cube root in a loop of its own
    double inverse_L;    // [1/cm], a by-product of the cube root
    double assimilated;  // [J]
    double margin;       // negative if the fish starves [J]; the state then means nothing
};

// One Euler step of dt days. Maintenance that the soma's share cannot pay comes out of the buffer,
// which only adults have; nothing shrinks. Eggs take f = 0.
SPEL_INLINE FishStep step_fish(const DebRates& rates, const FishState& now, double f, bool is_adult,
                               double dt) {
    const DebFluxes flux = deb_fluxes(rates, f, now.E, now.L, now.E_H);
    const double E = now.E + dt * (flux.p_A - flux.p_C);
    const double V = math::cube(now.L) + math::max(flux.p_G, 0.0) * (dt / rates.E_G);
    const double inverse_L = math::inverse_cbrt(V);
    const double L = flux.p_G > 0.0 ? V * (inverse_L * inverse_L) : now.L;
    const double buffer = now.E_R + dt * math::min(flux.p_G, 0.0);
    const double invested = dt * flux.p_R;
    const double to_buffer = is_adult ? invested : 0.0;
    return {{E, L, now.E_H + (invested - to_buffer), buffer + to_buffer},
            V,
            inverse_L,
            dt * flux.p_A,
            math::min(buffer, E)};
}

}  // namespace spelagent::biology
