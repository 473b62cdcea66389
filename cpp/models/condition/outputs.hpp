// The condition model's tables.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "core/log.hpp"
#include "models/condition/stock.hpp"

namespace spelagent::condition {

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
    Output deaths_natural = flow({"deaths_natural", "fish", "fish that died naturally"});
    Output deaths_fished = flow({"deaths_fished", "fish", "fish that were caught, all of them adults"});
    Output deaths_starved = flow({"deaths_starved", "fish", "fish that starved"});
    Output juvenile_deaths_natural = flow({"juvenile_deaths_natural", "fish", "juveniles that died naturally"});
    Output juvenile_deaths_starved = flow({"juvenile_deaths_starved", "fish", "juveniles that starved"});
    Output adult_deaths_natural = flow({"adult_deaths_natural", "fish", "adults that died naturally"});
    Output adult_deaths_starved = flow({"adult_deaths_starved", "fish", "adults that starved"});
    Output recruits_lost = flow({"recruits_lost", "fish", "hatchlings lost with egg masses whose reserve ran out"});
    Means juvenile = means("juvenile", "juveniles");
    Means adult = means("adult", "adults");
    Means female = means("female", "adult females");
    Output age_at_puberty = stock({"age_at_puberty", "d", "mean age at puberty of the living adults, without the starting ones"});
    // clang-format on

    // Adds the day's row, with all that follows from the totals.
    Row record(const Totals& totals);

  private:
    Means means(const std::string& prefix, const std::string& who);
};

// A row for each calendar year and age class, from a count of all fish in each month.
struct AtAge : Log {
    // clang-format off
    Output year = stock({"year", "", "calendar year"});
    Output age = stock({"age", "y", "age class; 8 is 8 and older"});
    Output numbers = stock({"numbers", "fish", "mean number alive, counted on days 15, 45, ... 345"});
    Output biomass = stock({"biomass", "t", "mean wet weight of the age class"});
    Output length = stock({"length", "cm", "mean physical length"});
    Output weight = stock({"weight", "g", "mean wet weight of one fish"});
    Output share_mature = stock({"share_mature", "", "share that is adult"});
    // clang-format on

    std::vector<double> sums = std::vector<double>(kAgeClasses * kYearSums);  // of the open year

    void add_day(const Stock& fish, const Parameters& species, const Day& day,
                 std::int64_t calendar_year);

  private:
    static constexpr std::size_t kAgeClasses = 9;
    enum YearSum : std::size_t { kDays, kFish, kAdults, kLengths, kWeights, kYearSums };

    void open_year(std::int64_t calendar_year);
    void count(const Fish& fish, Stage stage, const Parameters& species, std::int32_t step);
};

}  // namespace spelagent::condition
