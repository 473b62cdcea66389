#include "models/urchin/growth.hpp"

#include "biology/deb.hpp"

namespace spelagent::urchin {
namespace {

constexpr double kMostDamage = 1e30;  // q and h can rise exponentially, and must stay finite

// One Euler step of `days` for a block. `kept` is the share of p_R that each animal keeps.
SPEL_INLINE void euler_step(const Urchins& urchins, const Block& block, const Parameters& species,
                            const Month& month, double days, const Scratch<double>& kept) {
    const biology::DebRates shared = biology::corrected(species.rates, month.c, species.s_M);
    const double f = month.f;
    const double E_Hp = species.E_Hp;
    const double h_a = month.c * species.h_a;  // once, as the ODD has it; DEB theory has c²
    const double s_G = species.s_G;
    const double L_inf = species.s_M * species.L_m();
    const double* const s = &urchins.s[block.first];
    double* const L = &urchins.L[block.first];
    double* const E = &urchins.E[block.first];
    double* const E_H = &urchins.E_H[block.first];
    double* const E_R = &urchins.E_R[block.first];
    double* const q = &urchins.q[block.first];
    double* const h = &urchins.h[block.first];

    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        biology::DebRates own = shared;
        own.p_Am *= s[i];
        const biology::DebFluxes flux = biology::deb_fluxes(own, f, E[i], L[i], E_H[i]);
        const double dt = E[i] > 0.0 ? days : 0.0;

        // A starving animal mobilises just what somatic maintenance costs.
        const bool starving = flux.p_G < 0.0;
        const double p_C = starving ? flux.p_S : flux.p_C;
        const double p_R = starving ? 0.0 : flux.p_R;
        const double growth = math::max(flux.p_G, 0.0) / own.E_G;  // [cm³/d]

        const double V = math::cube(L[i]);
        const double r = growth / V;
        const double e = biology::scaled_reserve(E[i], L[i], own.p_Am, own.v);
        const double stress = q[i] * s_G * V / math::cube(s[i] * L_inf) + h_a;
        const double dq = stress * e * (own.v / L[i] - r) - r * q[i];
        const double dh = q[i] - r * h[i];

        const double invested = dt * p_R * kept[i];
        E_R[i] += math::max(invested - (E_Hp - E_H[i]), 0.0);
        E_H[i] = math::min(E_H[i] + invested, E_Hp);
        E[i] = math::max(E[i] + dt * (flux.p_A - p_C), 0.0);
        L[i] = dt * growth > 0.0 ? math::cbrt(V + dt * growth) : L[i];
        q[i] = math::clip(q[i] + dt * dq, 0.0, kMostDamage);
        h[i] = math::clip(h[i] + dt * dh, 0.0, kMostDamage);
    });
}

}  // namespace

void grow(Urchins& urchins, const Parameters& species, const Month& month, const Hardware& hardware,
          Gains& gains) {
    gains.resize(urchins.rows());
    const double days = kDaysPerMonth / species.substeps;
    const double kept_by_brooders = month.is_spawning_season() ? 0.0 : 1.0;
    for_each_block(hardware, urchins.rows(), [&](const Block& block) SPEL_LAMBDA {
        const std::int32_t* const brooding = &urchins.brooding[block.first];
        Scratch<double> kept;
        for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
            kept[i] = brooding[i] != 0 ? kept_by_brooders : 1.0;
        });
        Scratch<double> L, E, E_R;  // as the month begins
        for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
            L[i] = urchins.L[block.first + i];
            E[i] = urchins.E[block.first + i];
            E_R[i] = urchins.E_R[block.first + i];
        });
        for (std::int32_t substep = 0; substep < species.substeps; ++substep) {
            euler_step(urchins, block, species, month, days, kept);
        }
        for (std::size_t i = 0, row = block.first; i < block.size; ++i, ++row) {
            gains[row] = {1.0, urchins.L[row] - L[i], urchins.E[row] - E[i],
                          urchins.E_R[row] - E_R[i]};
        }
    });
    urchins.for_living([&](std::size_t row) { ++urchins.months[row]; });
}

}  // namespace spelagent::urchin
