#include "models/condition/outputs.hpp"

#include <algorithm>

#include "biology/units.hpp"

namespace spelagent::condition {
namespace {

constexpr std::int32_t kDaysBetweenCounts = 30;

void set(const Log::Row& row, const Series::Means& means, const Sums& sums) {
    row[means.length] = math::mean_of(sums[kLength], sums[kCount]);
    row[means.weight] = math::mean_of(sums[kWeight], sums[kCount]);
    row[means.condition] = math::mean_of(sums[kCondition], sums[kCount]);
    row[means.scaled_reserve] = math::mean_of(sums[kScaledReserve], sums[kCount]);
}

template <class T>
std::array<T, kCauses - 1> unfished(const std::array<T, kCauses>& by_cause) {
    return {by_cause[kNatural], by_cause[kStarved], by_cause[kExtra], by_cause[kRemoved]};
}

}  // namespace

Series::Means Series::means(const std::string& prefix, const std::string& who) {
    return {stock({prefix + "_length", "cm", "mean physical length of " + who}),
            stock({prefix + "_weight", "g", "mean wet weight of " + who}),
            stock({prefix + "_condition", "", "mean Fulton's condition index of " + who}),
            stock({prefix + "_scaled_reserve", "", "mean scaled reserve density, e, of " + who})};
}

DeathOutputs<kCauses - 1> Series::unfished_deaths(const std::string& stage) {
    return {*this, unfished(kCausesOfDeath), {stage + "s", "fish", stage + "_"}};
}

Log::Row Series::record(const Totals& totals) {
    const Row row = add_row();
    const Tally& young = totals.juveniles;
    const Tally& old = totals.adults;
    row[eggs_spawned] = totals.eggs_spawned;
    row[recruits] = totals.recruits;
    row[recruits_lost] =
        totals.eggs.deaths[kStarved] + totals.eggs.deaths[kExtra] + totals.eggs.deaths[kRemoved];
    row[juveniles] = young.all[kCount];
    row[adults] = old.all[kCount];
    row[females] = old.females[kCount];
    row[males] = row[adults] - row[females];
    row[sex_changes] = totals.sex_changes;
    row[juvenile_biomass] = young.all[kWeight] * kTonnesPerGram;
    row[adult_biomass] = old.all[kWeight] * kTonnesPerGram;
    row[biomass] = row[juvenile_biomass] + row[adult_biomass];
    row[catch_biomass] = old.catch_weight * kTonnesPerGram;
    std::array<double, kCauses> dead = young.deaths;
    add_to(dead, old.deaths);
    deaths.set(row, dead);
    juvenile_deaths.set(row, unfished(young.deaths));
    adult_deaths.set(row, unfished(old.deaths));
    set(row, juvenile, young.all);
    set(row, adult, old.all);
    set(row, female, old.females);
    row[age_at_puberty] = math::mean_of(old.puberty[1], old.puberty[0]);
    row[female_buffer] = math::mean_of(old.female_buffer, old.females[kCount]);
    return row;
}

AtAge::AtAge()
    : MeanBreakdown({"age", "y", "age class; 8 is 8 and older"}, kAgeClasses,
                    {"mean number alive, counted on days 15, 45, ... 345"}) {}

// Rows are nearly in order of age, so each run of one age class is summed on its own.
void AtAge::count(const Fish& fish, Stage stage, const Parameters& species, std::int32_t step) {
    const double inverse_shapes[] = {1.0 / species.delta_M, 1.0 / species.delta_M_larva};
    for (std::size_t row = 0; row < fish.rows();) {
        const auto age_class_of = [&](std::size_t i) {
            const auto days = static_cast<std::uint32_t>(step - fish.spawned_on[i]);
            return std::min<std::size_t>(days / kDaysPerYear, kAgeClasses - 1);
        };
        const std::size_t age_class = age_class_of(row);
        double n = 0.0;
        double lengths = 0.0;
        double weights = 0.0;
        for (; row < fish.rows() && age_class_of(row) == age_class; ++row) {
            n += fish.count[row];
            lengths += fish.count[row] * fish.L[row] * inverse_shapes[fish.E_H[row] < species.E_Hj];
            weights += fish.count[row] * fish.weight(species, row);
        }
        add(age_class, {n, stage == kAdult ? n : 0.0, lengths, weights});
    }
}

void AtAge::add_day(const Stock& fish, const Parameters& species, const Day& day,
                    std::int64_t calendar_year) {
    keep_year(calendar_year, day.day_of_year == 1);
    if (day.day_of_year % kDaysBetweenCounts != kDaysBetweenCounts / 2) return;
    begin_count();
    count(fish.juveniles, kJuvenile, species, day.step);
    count(fish.adults, kAdult, species, day.step);
    write_means({1.0, 1.0, kTonnesPerGram});
}

}  // namespace spelagent::condition
