// The yearly figures of a stock assessment: SSB, Fbar, recruitment and the numbers on 1 January.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/engine.hpp"
#include "models/pelagic/day.hpp"
#include "models/pelagic/outputs.hpp"
#include "models/pelagic/year_classes.hpp"

namespace spelagent::pelagic {

// A row for each calendar year, which Python joins to the table `annual`.
struct AssessedYears : Log {
    // clang-format off
    Output year = stock({"year", "", "calendar year"});
    Output ssb = stock({"ssb", "t", "spawning stock biomass at the start of ssb.day"});
    Output fbar = flow({"fbar", "1/y", "fishing mortality that the fish met, averaged over ages.fbar"});
    Output recruitment = flow({"recruitment", "fish", "numbers in a year class on its recruitment day"});
    Output survivors = flow({"recruitment_unscaled", "fish", "the same, before they were scaled to a given number or to the curve"});
    Output expected = flow({"recruitment_expected", "fish", "the recruitment curve's value, without the year's residual"});
    Output eggs = flow({"recruitment_eggs", "eggs", "eggs from which the year's recruits came"});
    // clang-format on
};

std::int32_t ssb_day_of(const Settings& settings, const Parameters& species);  // [day of year]
Rows fbar_ages_of(const Settings& settings, const Ages& ages);  // counted from the first age

class Assessor {
  public:
    // Declares its parts to the engine, with `prefix` before their names.
    Assessor(Engine& engine, const Settings& settings, const Cohorts& fish,
             const Parameters& species, AtAge& at_age, const std::string& prefix);

    AssessedYears years;
    Log::Row this_year() { return years.row(years.rows() - 1); }

    void open_day(const Day& day);
    // At the start of the day, after any recruitment.
    void survey(const Day& day);
    void record_fishing(const Day& day, const Totals& totals);

  private:
    Count count_age(const Day& day, std::size_t age) const;
    double weight_factor(std::size_t age) const;
    double mature_weight(std::size_t age, const Count& count) const;

    const Engine& engine_;
    const Cohorts& fish_;
    const Parameters& species_;
    AtAge& at_age_;
    std::int32_t ssb_day_;                    // [day of year]
    std::vector<double> maturity_;            // by age; empty for the fish's own stage
    std::optional<Forcing> yearly_maturity_;  // in its place
    Rows fbar_ages_;                          // counted from the first age
    bool has_weight_factor_;
    Forcing weight_factor_;
};

}  // namespace spelagent::pelagic
