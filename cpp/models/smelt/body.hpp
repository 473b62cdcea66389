// One fish: its size, its Wisconsin energy budget, its eggs and its risks.
#pragma once

#include "core/math.hpp"
#include "core/random.hpp"
#include "models/smelt/parameters.hpp"

namespace spelagent::smelt {

inline constexpr double kLeastSoma = 1e-6;         // [g]
inline constexpr double kLeastSelectivity = 0.01;  // no size is safe from predators
inline constexpr double kHungryBelow = 0.8;        // condition
inline constexpr double kStarvedBelow = 0.4;       // condition
inline constexpr double kHungerMortality = 20.0;   // per unit of condition lost [1/y]

SPEL_INLINE double length_of(const Parameters& species, double grams) {  // [cm]
    return species.length_coefficient * math::pow(grams, species.length_exponent);
}

inline double weight_of(const Parameters& species, double length) {  // [g]
    return math::pow(length / species.length_coefficient, 1.0 / species.length_exponent);
}

inline double recruit_weight(const Parameters& species) {  // [g]
    return species.recruit_weight > 0.0 ? species.recruit_weight
                                        : weight_of(species, species.recruit_length);
}

// A fish whose length fits `full_soma` starves at a reserve of 0, and has a full gonad at 1.
inline double weight_with_reserve(const Parameters& species, double full_soma, double reserve) {
    return full_soma * (kStarvedBelow + reserve * (1.0 + species.full_gonad - kStarvedBelow));
}

inline double fecundity(const Parameters& species, double grams) {  // of a ripe female [eggs]
    return species.fecundity_coefficient * math::pow(grams, species.fecundity_exponent);
}

// Cushing's match of larvae that need food on `day` with the zooplankton's peak, at most 1.
inline double match_of(const Parameters& species, double day, double peak_day) {
    const double z = (day - peak_day) / species.match_width;
    return math::exp(-0.5 * z * z);
}

inline double metabolic_factor(const Parameters& species, double temperature) {
    return math::pow(species.q10, (temperature - species.reference_temperature) / 10.0);
}

// How much predators prefer a fish of this length, at most 1.
SPEL_INLINE double size_preference(const Parameters& species, double length) {
    const double z = math::log(length / species.predation_length) / species.predation_width;
    return math::exp(-0.5 * z * z);
}

// What a fish of 1 g can eat, and what it respires, in `days` at one temperature.
struct Pace {
    double ration, respiration;  // [g], [kJ]

    Pace(const Parameters& species, double temperature, double days) {
        const double active_days = metabolic_factor(species, temperature) * days;
        const double comfort = (species.feeding_stops_at - temperature) /
                               (species.feeding_stops_at - species.feeding_declines_from);
        ration = species.ration_coefficient * math::clip(comfort, 0.0, 1.0) * active_days;
        respiration = species.oxygen_equivalent * species.respiration_coefficient * active_days;
    }
};

struct Body {
    double soma, gonad;           // [g]
    double length, full_soma;     // it never shortens [cm]; the soma that fits that length [g]
    double max_length, max_soma;  // its own limits [cm], [g]
    double appetite;              // relative to the average fish [-]

    SPEL_INLINE double weight() const { return soma + gonad; }
    SPEL_INLINE double condition() const { return soma / full_soma; }

    // The weight that it can lose before it starves, as a share of the most that it can have.
    double reserve(const Parameters& species) const {
        const double empty = weight_with_reserve(species, full_soma, 0.0);
        const double full = weight_with_reserve(species, full_soma, 1.0);
        return math::clip((weight() - empty) / (full - empty), 0.0, 1.0);
    }

    SPEL_INLINE double max_ration(const Parameters& species, const Pace& pace) const {  // [g]
        return appetite * pace.ration * math::pow(soma, species.ration_exponent);
    }

    // `intake` is the energy in the step's food [kJ]. Adults put a share of a gain into the gonad,
    // which rises to all of it at full length, and the gonad pays first for a loss.
    SPEL_INLINE void grow(const Parameters& species, const Pace& pace, double intake,
                          bool is_adult) {
        const double respired =
            pace.respiration * math::pow(soma, 1.0 + species.respiration_exponent);
        const double gain =
            (species.assimilated_share * intake - respired) / species.energy_density;
        const double base = species.reproduction_fraction;
        const double adult_share =
            math::min(1.0, base + (1.0 - base) * math::cube(length / max_length));
        const double share = is_adult ? adult_share : 0.0;
        const double to_gonad = gain >= 0.0 ? share * gain : math::max(gain, -gonad);

        soma = math::clip(soma + (gain - to_gonad), kLeastSoma, max_soma);
        gonad = math::min(gonad + to_gonad, species.full_gonad * soma);
        full_soma = math::max(full_soma, soma);
        length = math::clip(length_of(species, soma), length, max_length);
    }

    // Those of a female, in proportion to how full her gonad is.
    double eggs(const Parameters& species) const {
        if (reserve(species) < species.spawning_reserve) return 0.0;
        return fecundity(species, soma) * math::min(1.0, gonad / (species.full_gonad * soma));
    }

    SPEL_INLINE double selectivity(const Parameters& species) const {
        return math::max(kLeastSelectivity, size_preference(species, length));
    }

    SPEL_INLINE double hunger_mortality() const {  // [1/y]
        return kHungerMortality * math::max(kHungryBelow - condition(), 0.0);
    }
};

// A new recruit. Its two traits are normal, and cut off at two standard deviations.
inline Body recruit_body(const Parameters& species, RandomBits bits) {
    const auto deviate = [](std::uint32_t half) {
        return math::clip<double>(normal(half), -2.0, 2.0);
    };
    Body body{};
    body.length = species.recruit_length;
    body.soma = recruit_weight(species);
    body.full_soma = weight_of(species, body.length);
    body.max_length = species.max_length + species.max_length_sd * deviate(bits.first);
    body.max_soma = weight_of(species, body.max_length);
    body.appetite = 1.0 + species.appetite_noise * deviate(bits.second);
    return body;
}

}  // namespace spelagent::smelt
