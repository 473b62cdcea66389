// The rules of `[management]`, and the totals that they need. Those are kept without rules too,
// so that a branch can bring rules in at any time. docs/guides/harvest-rules.md says how they
// differ from the rules of an evaluation.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "biology/units.hpp"
#include "core/engine.hpp"

namespace spelagent::pelagic {

// A row for each calendar year.
struct Seasons : Log {
    // clang-format off
    Output year = stock({"year", "", "calendar year"});
    Output observed = stock({"observed_adult_biomass", "t", "last year's mean adult biomass, as the hockey-stick rule saw it"});
    Output rule_scale = stock({"fishing_scale", "", "share of forcing.fishing that the hockey-stick rule allowed"});
    Output quota = stock({"quota", "t", "the year's quota"});
    Output catch_biomass = flow({"catch", "t", "wet weight of the fish caught"});
    Output days_open = flow({"days_open", "d", "days on which the rules allowed fishing"});
    // clang-format on
};

// It may wrap round the new year.
class ClosedSeason {
  public:
    explicit ClosedSeason(const Settings& rules)
        : first_(rules.whole("closed_from")), days_(rules.whole("closed_days")) {}

    bool holds(std::int32_t day_of_year) const {
        return floor_mod(day_of_year - first_, kDaysPerYear) < days_;
    }
    // To the end of the year, this day included.
    std::int32_t open_days_from(std::int32_t day_of_year) const;

  private:
    std::int32_t first_, days_;  // [day of year], [d]
};

class Fishery {
  public:
    // The catch [t] that today would bring under a share of the forced F.
    using Trial = std::function<double(double effort)>;

    // Declares its parts to the engine, with `prefix` before their names.
    Fishery(Engine& engine, const Settings& rules, const std::string& prefix);

    // The first fish stand in for last year's [t].
    void start(double adult_biomass) { last_adult_biomass_ = adult_biomass; }

    // Opens the day's totals, and returns the share of the forced F that the rules allow.
    // `top_fishing` is that F at the most fished age [1/y].
    double plan_day(std::int64_t year, std::int32_t day_of_year, double top_fishing,
                    const Trial& catch_at);
    // For a day on which yesterday's catch is no guide, as when a year class recruits.
    void forget_catch_rate() { catch_rate_ = 0.0; }
    void record_day(double catch_biomass, double adult_biomass);  // [t]

    // Today's minimum landing length, physical [cm]; 0 if there is none.
    double min_length() const { return is_in_force() ? min_length_ : 0.0; }

  private:
    bool is_in_force() const { return engine_.step >= 0; }  // the spin-up is not managed
    double observe(std::int64_t year) const;
    double evenly(double effort, double quota, std::int32_t day_of_year, double top_fishing,
                  const Trial& catch_at);
    double within_quota(double effort, double quota, const Trial& catch_at);

    Engine& engine_;
    bool has_quota_, spreads_quota_;
    Forcing quota_;                          // [t]
    std::optional<double> trigger_biomass_;  // [t]
    double limit_biomass_;                   // [t]
    double observation_noise_;               // of the logarithm [-]
    std::int32_t survey_;                    // keys the errors, so that species do not share them
    ClosedSeason closed_season_;
    double min_length_;  // [cm]

    Seasons seasons_;
    double last_adult_biomass_ = 0.0;  // mean of the last calendar year [t]
    double adult_biomass_sum_ = 0.0;   // over this year's days so far [t]
    double days_ = 0.0;
    double filled_quota_ = 0.0;   // the one that closed this year's fishery [t]; more reopens it
    double catch_rate_ = 0.0;     // yesterday's catch per unit of F [t y]; 0 if unknown
    double fishing_today_ = 0.0;  // F at the most fished age [1/y]
};

}  // namespace spelagent::pelagic
