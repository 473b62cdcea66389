// The sea urchin model's tables. They describe one square metre at the end of each month.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

#include "core/breakdown.hpp"
#include "core/deaths.hpp"
#include "models/urchin/growth.hpp"
#include "models/urchin/urchins.hpp"

namespace spelagent::urchin {

// In the order of Fate.
inline constexpr std::array<CauseOfDeath, kCauses> kCausesOfDeath{{
    {"starved", "{} whose reserve ran out"},
    {"old_age", "{} that died of ageing"},
    {"natural", "{} that died of background mortality"},
    {"heat", "{} that died of heat"},
}};

struct Series : Log {
    struct Means {
        Output length, weight, reserve, buffer;
    };
    struct Rates {
        Output length, reserve, buffer;
    };

    // clang-format off
    Output temperature = stock({"temperature", "°C", "water temperature, with the projection's warming"});
    Output food = stock({"food", "", "the site's food level from 0 to 1, with the projection's change"});
    Output f = stock({"f", "", "functional response after competition, from 0 to 1"});
    Output n_agents = stock({"n_agents", "", "agents, each of which is one animal"});
    Output density = stock({"density", "1/m²", "animals of all stages"});
    Output juveniles = stock({"juveniles", "1/m²", "juveniles"});
    Output adults = stock({"adults", "1/m²", "males and females"});
    Output males = stock({"males", "1/m²", "males"});
    Output females = stock({"females", "1/m²", "females"});
    Output brooding_females = stock({"brooding_females", "1/m²", "females that passed February's test and have young to release"});
    Output biomass = stock({"biomass", "t", "wet weight of all animals on the square metre"});
    Output adult_biomass = stock({"adult_biomass", "t", "wet weight of the adults on the square metre"});
    Output females_tested = flow({"females_tested", "1/m²", "females at February's test of their GSI"});
    Output broods = flow({"broods", "1/m²", "females that passed that test"});
    Output recruits = flow({"recruits", "1/m²", "young released from the brood pouches"});
    Output new_adults = flow({"new_adults", "1/m²", "juveniles that reached puberty"});
    DeathOutputs<kCauses> deaths{*this, kCausesOfDeath, {"animals", "1/m²"}};
    Means juvenile = means_of("juvenile");
    Means adult = means_of("adult");
    Means male = means_of("male");
    Means female = means_of("female");
    Output female_gsi = stock({"female_gsi", "%", "mean gonado-somatic index of females"});
    Output age_at_puberty = stock({"age_at_puberty", "d", "mean age at puberty of the living adults"});
    Output new_adult_age = stock({"new_adult_age", "d", "mean age of the month's new adults"});
    Output age_at_old_age_death = stock({"age_at_old_age_death", "d", "mean age of those that died of ageing in the month"});
    Rates juvenile_rates = rates_of("juvenile");
    Rates adult_rates = rates_of("adult");
    Rates male_rates = rates_of("male");
    Rates female_rates = rates_of("female");
    // clang-format on

    // Adds the month's row, with all that follows from the living and the month's dead.
    Row record(const Urchins& urchins, const Gains& gains, const Parameters& species);

  private:
    Means means_of(const std::string& stage);
    Rates rates_of(const std::string& stage);
};

// A row for each calendar year and age class.
struct AtAge : MeanBreakdown {
    AtAge();

    void add_month(const Urchins& urchins, const Parameters& species, std::int64_t calendar_year,
                   bool is_new_year);
};

}  // namespace spelagent::urchin
