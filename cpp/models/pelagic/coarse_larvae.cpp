#include "models/pelagic/coarse_larvae.hpp"

#include "models/pelagic/one_life.hpp"

namespace spelagent::pelagic::coarse {
namespace {

constexpr double kLongestIncubation = 3650.0;  // [d at 20 °C]
constexpr double kLarvalTurnover = 0.2;        // share of the reserve mobilised in a step
constexpr int kMostLarvalSteps = 1000;         // a larva that needs more never metamorphoses

// Its survival is 0 if it starves on the way.
Juvenile follow_larva(const Parameters& species, Life larva, double hatching_age, double f) {
    const double time = kLarvalTurnover * larva.body.L / species.rates.v;
    const auto thinning = [&] {
        return species.thinning ? thinning_hazard(species, larva.body, time) : 0.0;
    };
    double hazard = -0.5 * thinning();  // by the trapezoid rule
    for (int step = 1; step <= kMostLarvalSteps && !larva.has_starved; ++step) {
        hazard += thinning();
        larva.live(species, f, time);
        const Body& body = larva.body;
        if (!larva.has_starved && (body.E_H >= species.E_Hj || larva.stage == kAdult)) {
            const double survival = math::exp(-hazard - 0.5 * thinning());
            const double age = hatching_age + step * time;
            return {survival, hatching_age, age, body.L, body.E, body.E_H, body.s_M};
        }
    }
    return {};
}

// The point below `share` among so many from 0 to 1, and the weight of the next.
std::pair<std::size_t, double> between(double share, std::size_t points) {
    const double place = math::clip(share, 0.0, 1.0) * static_cast<double>(points - 1);
    const std::size_t below = math::min(static_cast<std::size_t>(place), points - 2);
    return {below, place - static_cast<double>(below)};
}

}  // namespace

LarvalTable::LarvalTable(const Parameters& species)
    : least_energy_(math::max(species.egg_energy(0.0), 0.1 * species.E_0)),
      most_energy_(math::max(species.E_0, 1.001 * least_energy_)) {
    for (std::size_t row = 0; row < kEnergies; ++row) {
        Life egg = Life::full_egg(species, traits_of(species));
        const double share = static_cast<double>(row) / (kEnergies - 1);
        egg.body.E = least_energy_ + share * (most_energy_ - least_energy_);
        const double hatching_age = kLongestIncubation - egg.incubate(species, kLongestIncubation);
        if (egg.has_starved || egg.body.E_H < species.E_Hb) continue;
        for (std::size_t level = 0; level < kLevels; ++level) {
            const double f = static_cast<double>(level) / (kLevels - 1);
            fish_[row][level] = follow_larva(species, egg, hatching_age, f);
        }
    }
}

// Only the neighbours that live have a body to average.
Juvenile LarvalTable::at(double egg_energy, double f) const {
    const double richness = (egg_energy - least_energy_) / (most_energy_ - least_energy_);
    const auto [row, richer] = between(richness, kEnergies);
    const auto [level, fatter] = between(f, kLevels);
    const Juvenile* const corners[] = {&fish_[row][level], &fish_[row][level + 1],
                                       &fish_[row + 1][level], &fish_[row + 1][level + 1]};
    const double weights[] = {(1 - richer) * (1 - fatter), (1 - richer) * fatter,
                              richer * (1 - fatter), richer * fatter};
    const auto sum = [&](double Juvenile::* value) {
        double total = 0.0;
        for (std::size_t k = 0; k < 4; ++k) total += weights[k] * corners[k]->*value;
        return total;
    };
    double living = 0.0;
    for (std::size_t k = 0; k < 4; ++k) living += corners[k]->survival > 0.0 ? weights[k] : 0.0;
    if (living == 0.0) return {0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0};
    const double each = 1.0 / living;
    return {sum(&Juvenile::survival),   each * sum(&Juvenile::hatching_age),
            each * sum(&Juvenile::age), each * sum(&Juvenile::L),
            each * sum(&Juvenile::E),   each * sum(&Juvenile::E_H),
            each * sum(&Juvenile::s_M)};
}

}  // namespace spelagent::pelagic::coarse
