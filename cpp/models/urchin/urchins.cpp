#include "models/urchin/urchins.hpp"

namespace spelagent::urchin {

void Urchins::add_young(const Parameters& species, std::size_t count, const Stream& multipliers) {
    for (std::size_t row = add(count); row < rows(); ++row) {
        s[row] = math::exp(species.trait_noise * normal(multipliers(id[row]).first));
        L[row] = species.L_j;
        E[row] = s[row] * species.E_m() * math::cube(species.L_j);
        E_H[row] = species.E_Hj;
    }
}

void Urchins::derive_attributes(const Parameters& species) {
    using Row = std::size_t;
    using math::kNaN;
    derive({"stage", "", "life stage", {"juvenile", "adult"}},
           [this](Row i) { return sex[i] != kJuvenile; });
    derive({"age", "d", "days since release, in months of 30.5"}, [this](Row i) { return age(i); });
    derive({"count", "urchins", "animals that the agent stands for: 1 while it lives"},
           [this](Row i) { return fate[i] == kAlive; });
    derive({"length", "cm", "test length"}, [&](Row i) { return length(species, i); });
    derive({"weight", "g", "wet weight without the buffer"},
           [&](Row i) { return weight(species, i); });
    derive({"scaled_reserve", "", "reserve density over its maximum, e"}, [&](Row i) {
        return biology::scaled_reserve(E[i], L[i], s[i] * species.rates.p_Am, species.rates.v);
    });
    derive({"gsi", "%", "gonado-somatic index; NaN except for females"},
           [this](Row i) { return sex[i] == kFemale ? gsi[i] : kNaN; });
    derive({"age_at_puberty", "d", "NaN before puberty"}, [this](Row i) {
        return sex[i] != kJuvenile ? kDaysPerMonth * puberty_months[i] : kNaN;
    });
}

}  // namespace spelagent::urchin
