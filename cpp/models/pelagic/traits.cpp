#include "models/pelagic/traits.hpp"

namespace spelagent::pelagic {

void draw_traits(Cohorts& fish, std::size_t row, const Parameters& species, const Traits& parents,
                 double sd_factor, const Engine& engine) {
    const auto deviate = [&](Purpose purpose, std::uint32_t repeat) -> double {
        return normal(engine.stream(purpose, repeat)(fish.id[row]).first);
    };
    const auto scattered = [&](double value, Purpose purpose) {
        return value * math::exp(species.trait_noise * deviate(purpose, 0));
    };
    // The parents' mean is positive, so at least every other draw is.
    const auto inherited = [&](Trait trait, double sd, Purpose purpose) {
        for (std::uint32_t repeat = 0;; ++repeat) {
            const double value = parents[trait] + sd * sd_factor * deviate(purpose, repeat);
            if (value > 0.0) return value;
        }
    };

    switch (species.inheritance) {
        case Inheritance::none:
            fish.p_Am[row] = species.rates.p_Am;
            fish.p_M[row] = scattered(species.rates.p_M, Purpose::trait_p_M);
            fish.E_Hp[row] = scattered(species.E_Hp, Purpose::trait_E_Hp);
            break;
        case Inheritance::independent:
            fish.p_Am[row] = inherited(kTraitPAm, species.p_Am_sd, Purpose::trait_p_Am);
            fish.p_M[row] = inherited(kTraitPM, species.p_M_sd, Purpose::trait_p_M);
            fish.E_Hp[row] = inherited(kTraitEHp, species.E_Hp_sd, Purpose::trait_E_Hp);
            break;
        case Inheritance::zoom:
            fish.zoom[row] = inherited(kTraitZoom, species.zoom_sd, Purpose::trait_E_Hp);
            fish.p_Am[row] = species.rates.p_Am * fish.zoom[row];
            fish.p_M[row] = inherited(kTraitPM, species.p_M_zoom_sd, Purpose::trait_p_M);
            fish.E_Hp[row] = species.E_Hp * fish.zoom[row];
            break;
    }
}

}  // namespace spelagent::pelagic
