#include "models/pelagic/cohorts.hpp"

#include "biology/fish.hpp"

namespace spelagent::pelagic {

void derive_attributes(Cohorts& fish, const Parameters& species, const double& f) {
    using Row = std::size_t;
    using math::kNaN;
    const biology::DebRates& rates = species.rates;
    const auto length = [&](Row i) { return fish.L[i] / species.delta_M; };
    const auto weight = [&](Row i) { return fish.weight(species, i); };
    const auto gonad = [&](Row i) { return species.reserve_weight * fish.E_R[i]; };
    const auto gsi = [=](Row i) { return 100.0 * gonad(i) / weight(i); };
    const auto spawned = [&](Row i) { return fish.batch_age[i] == fish.age[i]; };
    const auto E_m = [&](Row i) { return fish.p_Am[i] / rates.v; };

    fish.derive({"dead", "", "whether it died in this step", {"false", "true"}},
                [&](Row i) { return fish.fate[i] != Agents::kAlive; });
    fish.derive({"length", "cm", "physical length"}, length);
    fish.derive({"weight", "g", "wet weight of one fish"}, weight);
    fish.derive({"gonad_weight", "g", "wet weight of the reproduction buffer"}, gonad);
    fish.derive({"condition", "", "Fulton's condition index, 100 weight / length³"},
                [=](Row i) { return biology::condition_index(weight(i), 1.0 / length(i)); });
    fish.derive({"gsi", "%", "gonad weight over weight"}, gsi);
    fish.derive({"dry_gsi", "%", "dry gonad weight over wet weight"},
                [&species, gsi](Row i) { return gsi(i) / species.wet_to_dry; });
    fish.derive({"scaled_reserve", "", "reserve density over its maximum, e"}, [&](Row i) {
        return biology::scaled_reserve(fish.E[i], fish.L[i], fish.p_Am[i], rates.v);
    });
    fish.derive({"f", "", "functional response today; 0 for eggs"},
                [&](Row i) { return fish.stage[i] == kEgg ? 0.0 : f; });

    fish.derive({"spawning", "", "whether it spawned today", {"nonspawner", "spawner"}}, spawned);
    fish.derive({"eggs_spawned", "eggs", "eggs that the whole agent spawned today"},
                [&fish, spawned](Row i) { return spawned(i) ? fish.batch_eggs[i] : 0.0; });
    fish.derive({"age_at_puberty", "d", "NaN before puberty, and for fish that started as adults"},
                [&](Row i) { return fish.puberty_age[i] > 0.0 ? fish.puberty_age[i] : kNaN; });
    fish.derive({"L_b", "cm", "own structural length at hatching; NaN before"},
                [&](Row i) { return fish.stage[i] == kEgg ? kNaN : fish.L_b[i]; });
    fish.derive({"L_j", "cm", "own structural length at metamorphosis; NaN before"}, [&](Row i) {
        const bool past = fish.stage[i] != kEgg && fish.E_H[i] >= species.E_Hj;
        return past ? fish.s_M[i] * fish.L_b[i] : kNaN;
    });

    fish.derive({"L_m", "cm", "own maximum structural length"},
                [&](Row i) { return rates.kappa * fish.p_Am[i] * fish.s_M[i] / fish.p_M[i]; });
    fish.derive({"E_m", "J/cm³", "own maximum reserve density"}, E_m);
    fish.derive({"g", "", "own energy investment ratio"},
                [&rates, E_m](Row i) { return rates.E_G / (rates.kappa * E_m(i)); });
    fish.derive({"k_M", "1/d", "own somatic maintenance rate"},
                [&](Row i) { return fish.p_M[i] / rates.E_G; });
    fish.derive({"p_Xm", "J/d/cm²", "own maximum ingestion per area"},
                [&](Row i) { return fish.p_Am[i] / species.kappa_X; });
    fish.derive({"kappa", "", "share of mobilised energy for the soma"},
                [&](Row) { return rates.kappa; });
    fish.derive({"E_Hb", "J", "maturity at birth"}, [&](Row) { return species.E_Hb; });
    fish.derive({"E_Hj", "J", "maturity at metamorphosis"}, [&](Row) { return species.E_Hj; });
}

}  // namespace spelagent::pelagic
