// Puberty and the female's year: a test in February, spawning from March to May, and the release
// of her young from August to October.
#pragma once

#include <cstddef>

#include "models/urchin/urchins.hpp"

namespace spelagent::urchin {

inline constexpr double kMonthsPerSeason = 3.0;  // of spawning, and of release

struct Breeding {
    std::size_t tested = 0, passed = 0, young = 0;
};

inline void reach_puberty(Urchins& urchins, const Parameters& species, const Stream& draws) {
    urchins.for_living([&](std::size_t row) {
        if (urchins.sex[row] != kJuvenile || urchins.E_H[row] < species.E_Hp) return;
        const bool is_female = uniform(draws(urchins.id[row]).first) < species.female_share;
        urchins.sex[row] = is_female ? kFemale : kMale;
        urchins.puberty_months[row] = urchins.months[row];
    });
}

// Add-my-Pet's gonado-somatic index [%] of a fully grown animal with the multiplier s, had this
// month's conditions held since the end of May. It does not depend on the buffer.
inline double gonado_somatic_index(const Parameters& species, const Month& month, double s) {
    const biology::DebRates& rates = species.rates;
    const double L_inf = month.f * s * species.s_M * species.L_m();
    const double intake = month.f * s * species.s_M * rates.p_Am * L_inf * L_inf;  // [J/d]
    if (intake <= 0.0) return 0.0;
    const double for_gonads = 1.0 - rates.kappa - rates.k_J * species.E_Hp / intake;
    const double k_M = month.c * rates.p_M / rates.E_G;
    const double g = rates.E_G / (rates.kappa * s * species.E_m());
    const double days = kDaysPerMonth * month.months_since_spawning();
    return 100.0 * days * k_M * g / (month.f + rates.kappa * g * species.y_VE) *
           math::max(for_gonads, 0.0);
}

// Takes every female through the month, and counts the young that are to be released.
inline Breeding breed(Urchins& urchins, const Parameters& species, const Month& month,
                      const Stream& brood_sizes) {
    const double spawned_monthly = species.spawned_share / kMonthsPerSeason;
    const double young_monthly = species.young_per_brood / kMonthsPerSeason;
    Breeding outcome;
    urchins.for_living([&](std::size_t row) {
        if (urchins.sex[row] != kFemale) return;
        urchins.gsi[row] = gonado_somatic_index(species, month, urchins.s[row]);
        if (month.number == kFebruary) {
            ++outcome.tested;
            if (urchins.gsi[row] < species.gsi_threshold) return;
            ++outcome.passed;
            urchins.brooding[row] = 1;
            urchins.february_gsi[row] = urchins.gsi[row];
            urchins.february_buffer[row] = urchins.E_R[row];
        } else if (urchins.brooding[row] != 0 && month.is_spawning_season()) {
            const double spawned = spawned_monthly * urchins.february_buffer[row];
            urchins.E_R[row] = math::max(urchins.E_R[row] - spawned, 0.0);
            urchins.gsi[row] =
                urchins.february_gsi[row] * (1.0 - spawned_monthly * (month.number - kFebruary));
        } else if (urchins.brooding[row] != 0 && month.is_release_season()) {
            // Rounded up or down at random, so that the mean is exact.
            const double draw = uniform(brood_sizes(urchins.id[row]).first);
            outcome.young += static_cast<std::size_t>(young_monthly + draw);
            if (month.number == kOctober) urchins.brooding[row] = 0;
        }
    });
    return outcome;
}

}  // namespace spelagent::urchin
