#include "models/urchin/outputs.hpp"

#include "biology/units.hpp"

namespace spelagent::urchin {
namespace {

constexpr std::size_t kAgeClasses = 7;

struct Sums {
    double count = 0.0, length = 0.0, weight = 0.0, reserve = 0.0, buffer = 0.0;

    Sums operator+(const Sums& other) const {
        return {count + other.count, length + other.length, weight + other.weight,
                reserve + other.reserve, buffer + other.buffer};
    }
};

struct Mean {
    double count = 0.0, sum = 0.0;

    void add(double value) {
        count += 1.0;
        sum += value;
    }
    double value() const { return math::mean_of(sum, count); }
};

struct Census {
    std::array<Sums, 3> by_sex;
    std::array<Gain, 3> gained;  // by sex
    std::array<double, kCauses> deaths{};
    double brooding = 0.0;
    Mean gsi, age_at_puberty, new_adult_age, age_at_old_age_death;

    Census(const Urchins& urchins, const Gains& gains, const Parameters& species) {
        for (std::size_t row = urchins.first_row(); row < urchins.rows(); ++row) {
            const std::int32_t sex = urchins.sex[row];
            const std::int32_t fate = urchins.fate[row];
            if (sex != kJuvenile && urchins.puberty_months[row] == urchins.months[row]) {
                new_adult_age.add(urchins.age(row));
            }
            if (fate != Agents::kAlive) {
                deaths[fate - 1] += 1.0;
                if (static_cast<Fate>(fate) == Fate::old_age)
                    age_at_old_age_death.add(urchins.age(row));
                continue;
            }
            by_sex[sex] =
                by_sex[sex] + Sums{1.0, urchins.length(species, row), urchins.weight(species, row),
                                   urchins.E[row], urchins.E_R[row]};
            if (row < gains.size()) gained[sex] = gained[sex] + gains[row];
            brooding += urchins.brooding[row];
            if (sex == kFemale) gsi.add(urchins.gsi[row]);
            if (sex != kJuvenile) age_at_puberty.add(kDaysPerMonth * urchins.puberty_months[row]);
        }
    }
};

void set(const Log::Row& row, const Series::Means& means, const Sums& sums) {
    row[means.length] = math::mean_of(sums.length, sums.count);
    row[means.weight] = math::mean_of(sums.weight, sums.count);
    row[means.reserve] = math::mean_of(sums.reserve, sums.count);
    row[means.buffer] = math::mean_of(sums.buffer, sums.count);
}

void set(const Log::Row& row, const Series::Rates& rates, const Gain& gain,
         const Parameters& species) {
    const double days = gain.animals * kDaysPerMonth;
    row[rates.length] = math::mean_of(gain.L / species.delta_M, days);
    row[rates.reserve] = math::mean_of(gain.E, days);
    row[rates.buffer] = math::mean_of(gain.E_R, days);
}

}  // namespace

Series::Means Series::means_of(const std::string& stage) {
    const auto mean = [&](const std::string& name, const std::string& unit,
                          const std::string& what) {
        return stock({stage + "_" + name, unit, "mean " + what + " of " + stage + "s"});
    };
    return {mean("length", "cm", "test length"), mean("weight", "g", "wet weight"),
            mean("reserve", "J", "reserve"), mean("buffer", "J", "reproduction buffer")};
}

Series::Rates Series::rates_of(const std::string& stage) {
    const auto rate = [&](const std::string& name, const std::string& unit,
                          const std::string& what) {
        return stock({stage + "_" + name + "_rate", unit,
                      "mean daily " + what + ", of " + stage + "s that lived through the month"});
    };
    return {rate("length", "cm/d", "growth in test length"),
            rate("reserve", "J/d", "change in reserve"),
            rate("buffer", "J/d", "gain of the buffer before any spawning")};
}

Log::Row Series::record(const Urchins& urchins, const Gains& gains, const Parameters& species) {
    const Census census(urchins, gains, species);
    const Sums& young = census.by_sex[kJuvenile];
    const Sums grown = census.by_sex[kFemale] + census.by_sex[kMale];
    const Row row = add_row();
    row[n_agents] = row[density] = young.count + grown.count;
    row[juveniles] = young.count;
    row[adults] = grown.count;
    row[males] = census.by_sex[kMale].count;
    row[females] = census.by_sex[kFemale].count;
    row[brooding_females] = census.brooding;
    row[biomass] = (young.weight + grown.weight) * kTonnesPerGram;
    row[adult_biomass] = grown.weight * kTonnesPerGram;
    row[new_adults] = census.new_adult_age.count;
    deaths.set(row, census.deaths);
    set(row, juvenile, young);
    set(row, adult, grown);
    set(row, male, census.by_sex[kMale]);
    set(row, female, census.by_sex[kFemale]);
    set(row, juvenile_rates, census.gained[kJuvenile], species);
    set(row, adult_rates, census.gained[kFemale] + census.gained[kMale], species);
    set(row, male_rates, census.gained[kMale], species);
    set(row, female_rates, census.gained[kFemale], species);
    row[female_gsi] = census.gsi.value();
    row[age_at_puberty] = census.age_at_puberty.value();
    row[new_adult_age] = census.new_adult_age.value();
    row[age_at_old_age_death] = census.age_at_old_age_death.value();
    return row;
}

AtAge::AtAge()
    : MeanBreakdown({"age", "y", "whole years since release; 6 is 6 and older"}, kAgeClasses,
                    {"mean number alive", "1/m²", /*biomass=*/"", "mean test length",
                     "mean wet weight of one animal"}) {}

void AtAge::add_month(const Urchins& urchins, const Parameters& species, std::int64_t calendar_year,
                      bool is_new_year) {
    keep_year(calendar_year, is_new_year);
    begin_count();
    urchins.for_living([&](std::size_t i) {
        const auto years = static_cast<std::size_t>(urchins.months[i] / kMonthsPerYear);
        const double adults = urchins.sex[i] == kJuvenile ? 0.0 : 1.0;
        add(math::min(years, kAgeClasses - 1),
            {1.0, adults, urchins.length(species, i), urchins.weight(species, i)});
    });
    write_means({1.0, 1.0, kTonnesPerGram});
}

}  // namespace spelagent::urchin
