#include "models/condition/fish.hpp"

namespace spelagent::condition {

void derive_attributes(Fish& fish, Stage stage, const Parameters& species, const double& today) {
    using Row = std::size_t;
    const auto length = [&](Row i) { return fish.L[i] / species.shape(fish.E_H[i]); };
    const auto weight = [&](Row i) { return fish.weight(species, i); };

    fish.derive({"stage", "", "life stage", {"egg", "juvenile", "adult"}},
                [stage](Row) { return stage; });
    fish.derive({"age", "d", "days since it was spawned"},
                [&](Row i) { return today - fish.spawned_on[i]; });
    fish.derive({"length", "cm", "physical length"}, length);
    fish.derive({"weight", "g", "wet weight of one fish or egg"}, weight);
    fish.derive({"condition", "", "Fulton's condition index, 100 weight / length³"},
                [=](Row i) { return biology::condition_index(weight(i), 1.0 / length(i)); });
    fish.derive({"scaled_reserve", "", "reserve density over its maximum, e"}, [&](Row i) {
        return biology::scaled_reserve(fish.E[i], fish.L[i], species.rates.p_Am, species.rates.v);
    });
    fish.derive(
        {"age_at_puberty", "d", "NaN before puberty, and for fish that started as adults"},
        [&](Row i) { return fish.puberty_age[i] > 0.0 ? fish.puberty_age[i] : math::kNaN; });
}

}  // namespace spelagent::condition
