#include "models/pelagic/outputs.hpp"

#include <algorithm>

namespace spelagent::pelagic {
namespace {

void set(const Log::Row& row, const MeanAndSd& output, double count, double sum, double squares,
         double scale = 1.0) {
    row[output.mean] = scale * math::mean_of(sum, count);
    row[output.sd] = scale * math::sd_of(sum, squares, count);
}

Group of_all_ages(const std::array<Group, kAgeClasses>& groups) {
    Group all = groups[0];
    for (std::size_t age = 1; age < kAgeClasses; ++age) all.add(groups[age]);
    return all;
}

void set(const Log::Row& row, const Series::OfStage& stage, const Group& group, double delta_M) {
    const auto& sums = group.sums;
    set(row, stage.length, sums[kCount], sums[kLength], sums[kLengthSquared], 1.0 / delta_M);
    set(row, stage.weight, sums[kCount], sums[kWeight], sums[kWeightSquared]);
    set(row, stage.condition, sums[kCount], sums[kCondition], sums[kConditionSquared]);
    for (std::size_t cause = 0; cause < kCauses; ++cause) {
        row[stage.deaths[cause]] = group.deaths[cause];
        row[stage.dead_biomass[cause]] = group.dead_weight[cause] * kTonnesPerGram;
    }
}

}  // namespace

ByCause declare_deaths(Log& log, const std::string& prefix, const std::string& suffix,
                       const std::string& unit, const std::string& who) {
    const auto declare = [&](const std::string& cause, const std::string& how) {
        return log.flow({prefix + "deaths_" + cause + suffix, unit, who + " that " + how});
    };
    return {declare("natural", "died naturally or by thinning"), declare("fished", "were caught"),
            declare("starved", "starved"), declare("removed", "left with a spent agent")};
}

MeanAndSd Series::mean_and_sd(const std::string& name, const std::string& unit,
                              const std::string& what) {
    return {stock({name, unit, "mean " + what}), stock({name + "_sd", unit, "SD of " + what})};
}

Series::OfStage Series::of_stage(const std::string& stage) {
    const std::string who = stage + "s";
    return {mean_and_sd(stage + "_length", "cm", "physical length of " + who),
            mean_and_sd(stage + "_weight", "g", "wet weight of " + who),
            mean_and_sd(stage + "_condition", "", "Fulton's condition index of " + who),
            declare_deaths(*this, stage + "_", "", "fish", who),
            declare_deaths(*this, stage + "_", "_biomass", "t", "wet weight of " + who)};
}

Log::Row Series::record(const Totals& totals, const Parameters& species) {
    const Row row = add_row();
    const Group young = of_all_ages(totals.juveniles);
    const Group old = of_all_ages(totals.adults);
    row[eggs_spawned] = totals.spawn.eggs;
    row[recruits] = totals.recruits;
    row[eggs] = totals.eggs + totals.spawn.eggs;
    row[eggs_died] = totals.eggs_died;
    row[eggs_starved] = totals.eggs_starved;
    row[juveniles] = young.sums[kCount];
    row[adults] = old.sums[kCount];
    row[juvenile_biomass] = young.sums[kWeight] * kTonnesPerGram;
    row[adult_biomass] = old.sums[kWeight] * kTonnesPerGram;
    row[biomass] = row[juvenile_biomass] + row[adult_biomass];
    row[catch_biomass] = (young.dead_weight[kFished] + old.dead_weight[kFished]) * kTonnesPerGram;
    for (std::size_t cause = 0; cause < kCauses; ++cause) {
        row[deaths[cause]] = young.deaths[cause] + old.deaths[cause];
    }
    set(row, juvenile, young, species.delta_M);
    set(row, adult, old, species.delta_M);
    set(row, age_at_puberty, old.sums[kPubertyKnown], old.sums[kPubertyAge],
        old.sums[kPubertyAgeSquared]);
    const Traits standard = traits_of(species);
    for (std::size_t k = 0; k < kTraits; ++k) {
        set(row, traits[k], row[juveniles] + row[adults], totals.traits[k],
            totals.traits[kTraits + k]);
        row[traits[k].mean] += standard[k];
    }
    return row;
}

void AtAge::add_day(const Totals& totals, std::int64_t calendar_year, bool is_new_year) {
    if (is_new_year || rows() == 0) {
        std::fill(sums.begin(), sums.end(), 0.0);
        for (std::size_t age_class = 0; age_class < kAgeClasses; ++age_class) {
            const Row opened = add_row();
            opened[year] = static_cast<double>(calendar_year);
            opened[age] = static_cast<double>(age_class);
        }
    }
    for (std::size_t age_class = 0; age_class < kAgeClasses; ++age_class) {
        const Group& young = totals.juveniles[age_class];
        const Group& old = totals.adults[age_class];
        double* const sum = &sums[age_class * kYearSums];
        sum[kDays] += 1.0;
        sum[kFish] += young.sums[kCount] + old.sums[kCount];
        sum[kAdults] += old.sums[kCount];
        sum[kLengths] += young.sums[kLength] + old.sums[kLength];
        sum[kWeights] += young.sums[kWeight] + old.sums[kWeight];
        sum[kCatch] += young.dead_weight[kFished] + old.dead_weight[kFished];
        for (std::size_t cause = 0; cause < kCauses; ++cause) {
            sum[kDeaths + cause] += young.deaths[cause] + old.deaths[cause];
        }
    }
}

void AtAge::write_open_year(const Parameters& species) {
    if (rows() < kAgeClasses) return;
    for (std::size_t age_class = 0; age_class < kAgeClasses; ++age_class) {
        const Row open = row(rows() - kAgeClasses + age_class);
        const double* const sum = &sums[age_class * kYearSums];
        open[numbers] = sum[kFish] / sum[kDays];
        open[biomass] = sum[kWeights] * kTonnesPerGram / sum[kDays];
        open[length] = math::mean_of(sum[kLengths], sum[kFish]) / species.delta_M;
        open[weight] = math::mean_of(sum[kWeights], sum[kFish]);
        open[share_mature] = math::mean_of(sum[kAdults], sum[kFish]);
        open[catch_biomass] = sum[kCatch] * kTonnesPerGram;
        double fish_days = sum[kFish];  // those that died lived half of their last day
        for (std::size_t cause = 0; cause < kCauses; ++cause) {
            open[deaths[cause]] = sum[kDeaths + cause];
            fish_days += 0.5 * sum[kDeaths + cause];
        }
        open[realised_fishing] = kDaysPerYear * math::mean_of(sum[kDeaths + kFished], fish_days);
    }
}

}  // namespace spelagent::pelagic
