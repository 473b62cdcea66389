#include "models/pelagic/fishery.hpp"

#include <algorithm>

#include "models/pelagic/parameters.hpp"

namespace spelagent::pelagic {
namespace {

constexpr double kQuotaPrecision = 1e-5;  // share of a quota that may be left when it closes
constexpr int kMostHalvings = 50;
// A spread quota is guarded by trials once it holds fewer than this many of the day's catches.
constexpr double kGuardedCatches = 12.0;

}  // namespace

Fishery::Fishery(Engine& engine, const Settings& rules, const std::string& prefix)
    : engine_(engine),
      has_quota_(rules.flag("has_quota")),
      spreads_quota_(rules.number("spread_quota", 0.0) != 0.0),
      trigger_biomass_(rules.optional("trigger_biomass")),
      limit_biomass_(rules.number("limit_biomass")),
      observation_noise_(rules.number("observation_noise")),
      survey_(rules.whole("survey")),
      closed_season_(rules),
      min_length_(rules.number("min_length")) {
    if (has_quota_) engine.declare(prefix + "quota", quota_);
    engine.declare(prefix + "management", seasons_);
    engine.declare(prefix + "last_adult_biomass", last_adult_biomass_);
    engine.declare(prefix + "adult_biomass_sum", adult_biomass_sum_);
    engine.declare(prefix + "days_of_year", days_);
    engine.declare(prefix + "filled_quota", filled_quota_);
    engine.declare_optional(prefix + "catch_rate", catch_rate_);
}

double Fishery::plan_day(std::int64_t year, std::int32_t day_of_year, double top_fishing,
                         const Trial& catch_at) {
    if (day_of_year == 1) {
        if (days_ > 0.0) last_adult_biomass_ = adult_biomass_sum_ / days_;
        adult_biomass_sum_ = days_ = filled_quota_ = catch_rate_ = 0.0;
    }
    if (!is_in_force()) return 1.0;

    if (day_of_year == 1 || seasons_.rows() == 0) {
        const Log::Row opened = seasons_.add_row();
        opened[seasons_.year] = static_cast<double>(year);
        opened[seasons_.catch_biomass] = opened[seasons_.days_open] = 0.0;
    }
    const Log::Row season = seasons_.row(seasons_.rows() - 1);

    double effort = 1.0;
    if (trigger_biomass_) {
        const double seen = season[seasons_.observed] = observe(year);
        const double slope = (seen - limit_biomass_) / (*trigger_biomass_ - limit_biomass_);
        effort = math::clip(slope, 0.0, 1.0);
    }
    season[seasons_.rule_scale] = effort;
    if (closed_season_.holds(day_of_year)) effort = 0.0;
    if (has_quota_) {
        const double quota = season[seasons_.quota] = *quota_.at(engine_.step);
        effort = spreads_quota_ ? evenly(effort, quota, day_of_year, top_fishing, catch_at)
                                : within_quota(effort, quota, catch_at);
    }
    fishing_today_ = effort * top_fishing;
    if (effort > 0.0) season[seasons_.days_open] += 1.0;
    return effort;
}

void Fishery::record_day(double catch_biomass, double adult_biomass) {
    adult_biomass_sum_ += adult_biomass;
    days_ += 1.0;
    catch_rate_ = spreads_quota_ && fishing_today_ > 0.0 ? catch_biomass / fishing_today_ : 0.0;
    if (is_in_force()) seasons_.row(seasons_.rows() - 1)[seasons_.catch_biomass] += catch_biomass;
}

std::int32_t ClosedSeason::open_days_from(std::int32_t day_of_year) const {
    const auto closed_days_from = [&](std::int32_t first) {
        const std::int32_t end = std::min(first + days_, kDaysPerYear + 1);
        return std::max(end - std::max(first, day_of_year), 0);
    };
    return kDaysPerYear + 1 - day_of_year - closed_days_from(first_) -
           closed_days_from(first_ - kDaysPerYear);
}

// A log-normal error with a mean of 1. It is keyed by the year, and so holds all year.
double Fishery::observe(std::int64_t year) const {
    const double z = normal(Stream(engine_.seed, year, Purpose::observation)(survey_).first);
    return last_adult_biomass_ * math::exp(observation_noise_ * (z - 0.5 * observation_noise_));
}

// Aims at an equal share of what is left on each open day, with at most `effort`. A trial costs a
// third of a day, so yesterday's catch per unit of F stands in for one where it can.
double Fishery::evenly(double effort, double quota, std::int32_t day_of_year, double top_fishing,
                       const Trial& catch_at) {
    const double left = quota - seasons_.row(seasons_.rows() - 1)[seasons_.catch_biomass];
    if (effort * top_fishing == 0.0 || left <= 0.0 || quota <= filled_quota_) return 0.0;
    const double most = catch_rate_ > 0.0 ? catch_rate_ * effort * top_fishing : catch_at(effort);
    const double aim = math::min(left / closed_season_.open_days_from(day_of_year), most);
    if (aim < most) effort *= aim / most;
    return kGuardedCatches * aim < left ? effort : within_quota(effort, quota, catch_at);
}

// Draws are keyed, so a trial gives the very catch that the day will. On the day that would pass
// the quota, bisection finds an effort that does not, and the fishery closes.
double Fishery::within_quota(double effort, double quota, const Trial& catch_at) {
    const double left = quota - seasons_.row(seasons_.rows() - 1)[seasons_.catch_biomass];
    if (effort == 0.0 || left <= 0.0 || quota <= filled_quota_) return 0.0;
    if (catch_at(effort) <= left) return effort;

    filled_quota_ = quota;
    double allowed = 0.0;
    double too_much = effort;
    for (int halving = 0; halving < kMostHalvings; ++halving) {
        const double middle = 0.5 * (allowed + too_much);
        const double spare = left - catch_at(middle);
        (spare >= 0.0 ? allowed : too_much) = middle;
        if (spare >= 0.0 && spare <= kQuotaPrecision * quota) break;
    }
    return allowed;
}

}  // namespace spelagent::pelagic
