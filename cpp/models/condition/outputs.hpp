// The condition model's tables.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "core/breakdown.hpp"
#include "core/deaths.hpp"
#include "models/condition/stock.hpp"

namespace spelagent::condition {

// In the order of Cause.
inline constexpr std::array<CauseOfDeath, kCauses> kCausesOfDeath{{
    {"natural", "{} that died naturally"},
    {"fished", "{} that were caught, all of them adults"},
    {"starved", "{} that starved"},
    kExtraDeaths,
    kTakenAway,
}};

struct Series : Log {
    struct Means {
        Output length, weight, condition, scaled_reserve;
    };

    // clang-format off
    Output temperature = stock({"temperature", "°C", "water temperature"});
    Output food = stock({"food", "J/L", "food in the basin before the day's meal"});
    Output f = stock({"f", "", "communal functional response, from 0 to 1"});
    Output n_agents = stock({"n_agents", "", "fish and egg masses"});
    Output egg_masses = stock({"egg_masses", "", "egg masses that are large enough to yield a hatchling"});
    Output eggs_spawned = flow({"eggs_spawned", "eggs", "eggs spawned, in masses of any size"});
    Output recruits = flow({"recruits", "fish", "eggs that hatched and survived"});
    Output juveniles = stock({"juveniles", "fish", "number of juveniles"});
    Output adults = stock({"adults", "fish", "number of adults: the stock"});
    Output females = stock({"females", "fish", "number of adult females"});
    Output males = stock({"males", "fish", "number of adult males"});
    Output sex_changes = flow({"sex_changes", "fish", "males that turned female"});
    Output biomass = stock({"biomass", "t", "wet weight of juveniles and adults"});
    Output juvenile_biomass = stock({"juvenile_biomass", "t", "wet weight of juveniles"});
    Output adult_biomass = stock({"adult_biomass", "t", "wet weight of adults"});
    Output catch_biomass = flow({"catch", "t", "wet weight of the fish caught"});
    DeathOutputs<kCauses> deaths{*this, kCausesOfDeath};
    DeathOutputs<kCauses - 1> juvenile_deaths = unfished_deaths("juvenile");
    DeathOutputs<kCauses - 1> adult_deaths = unfished_deaths("adult");
    Output recruits_lost = flow({"recruits_lost", "fish", "hatchlings lost with egg masses whose reserve ran out, or to a process"});
    Means juvenile = means("juvenile", "juveniles");
    Means adult = means("adult", "adults");
    Means female = means("female", "adult females");
    Output age_at_puberty = stock({"age_at_puberty", "d", "mean age at puberty of the living adults, without the starting ones"});
    Output female_buffer = stock({"female_buffer", "J", "mean energy that an adult female holds for reproduction, E_R"});
    // clang-format on

    // Adds the day's row, with all that follows from the totals.
    Row record(const Totals& totals);

  private:
    Means means(const std::string& prefix, const std::string& who);
    DeathOutputs<kCauses - 1> unfished_deaths(const std::string& stage);
};

// A row for each calendar year and age class, from a count of all fish in each month.
struct AtAge : MeanBreakdown {
    AtAge();

    void add_day(const Stock& fish, const Parameters& species, const Day& day,
                 std::int64_t calendar_year);

  private:
    static constexpr std::size_t kAgeClasses = 9;

    void count(const Fish& fish, Stage stage, const Parameters& species, std::int32_t step);
};

}  // namespace spelagent::condition
