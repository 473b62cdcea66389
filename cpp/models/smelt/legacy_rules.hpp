// PyPath 0.3.0's rules for one fish, faults included. The legacy engine steps by them, and
// Python offers them as functions.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "models/smelt/body.hpp"
#include "models/smelt/landscape.hpp"

namespace spelagent::smelt::legacy {

inline constexpr double kLeastWeight = 0.1;     // [g]
inline constexpr double kReservePerGram = 0.1;  // of a new fish

// One kind of prey, in the order in which PyPath visits them.
struct Prey {
    double available, weight;
    double eaten = 0.0;  // by the fish in hand [g]
    bool is_open = true;
};

// Returns what one fish eats. Its grams are compared with the web's tonnes, and only prey that run
// out lower its hunger, so it can eat more than its maximum ration.
inline double eat(double hunger, std::vector<Prey>& menu) {
    for (Prey& prey : menu) prey = {prey.available, prey.weight};
    for (bool closed_one = true; closed_one && hunger > 0.0;) {
        double weights = 0.0;
        for (const Prey& prey : menu) weights += prey.is_open ? prey.weight : 0.0;
        if (weights <= 0.0) break;
        closed_one = false;
        for (Prey& prey : menu) {
            if (!prey.is_open) continue;
            const double bite = hunger * (prey.weight / weights);
            if (bite >= prey.available - prey.eaten) {
                hunger -= prey.available - prey.eaten;
                prey.eaten = prey.available;
                prey.is_open = false;
                closed_one = true;
            } else {
                prey.eaten += bite;
            }
        }
    }
    double eaten = 0.0;
    for (const Prey& prey : menu) eaten += prey.eaten;
    return eaten;
}

// The oxygen that each gram of a fish uses in some days [g/g].
struct Respiration {
    double of_one_gram, exponent;

    Respiration(const Parameters& species, double temperature, double days)
        : of_one_gram(species.respiration_coefficient * metabolic_factor(species, temperature) *
                      days),
          exponent(species.respiration_exponent) {}

    SPEL_INLINE double at(double weight) const { return of_one_gram * math::pow(weight, exponent); }
};

// What is `respired` lacks a factor of weight, and is taken from grams of food as if it were grams.
inline void grow(const Parameters& species, double eaten, double respired, bool is_mature,
                 double& weight, double& reserve) {
    double energy = species.assimilated_share * eaten - respired;
    if (is_mature && energy > 0.0) energy *= 1.0 - species.reproduction_fraction;
    const double gain = energy / species.energy_density;
    weight = std::max(kLeastWeight, weight + gain);
    reserve = std::max(0.0, reserve + gain);
}

// The eggs of each fish. They cost nothing, and come whenever the water is warm enough.
inline double eggs(const Parameters& species, double temperature, bool is_mature_female,
                   double weight, double reserve) {
    const bool spawns = is_mature_female && temperature >= species.spawning_temperature &&
                        reserve >= species.spawning_reserve;
    return spawns ? fecundity(species, weight) : 0.0;
}

// It leaves out the time that the larvae take to grow.
inline double larval_survival(const Parameters& species, double spawning_day, double peak_day) {
    return species.larval_survival * match_of(species, spawning_day, peak_day);
}

// Without the default model's floor, so a size far from the predators' choice is safe.
SPEL_INLINE double selectivity(const Parameters& species, double length) {
    constexpr double kUnderflow = 1e-307;  // math::exp stops just short of 0
    const double preference = size_preference(species, length);
    return ((length > 0.0) & (preference > kUnderflow)) ? preference : 0.0;
}

// Divides `share` of all the fish among the agents, by their count times their selectivity.
inline std::vector<double> deaths(double share, const double* count,
                                  const std::vector<double>& exposure) {
    const double fish = std::accumulate(count, count + exposure.size(), 0.0);
    const double exposures = sum_of(exposure);
    std::vector<double> dead(exposure.size());
    for (std::size_t row = 0; row < dead.size() && exposures > 0.0; ++row) {
        dead[row] = std::min(count[row], share * fish * (exposure[row] / exposures));
    }
    return dead;
}

}  // namespace spelagent::smelt::legacy
