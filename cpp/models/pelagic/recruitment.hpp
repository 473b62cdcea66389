// How many of a year class recruit: a given number, a curve with residuals, or all that survived.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "biology/recruitment.hpp"
#include "core/engine.hpp"
#include "models/pelagic/parameters.hpp"

namespace spelagent::pelagic {

struct YearClass {
    double eggs;       // NaN if its season opened before the run began
    double survivors;  // on its recruitment day
    double given;      // its recruits, or NaN
};

struct Recruits {
    double expected;  // by the curve; NaN without one
    double number;
};

// One stock's curve, and what it remembers from year to year. Each replicate has its own.
struct RecruitmentRule {
    biology::Curve curve;
    std::optional<double> slope;    // [recruits/egg]
    std::optional<double> maximum;  // [recruits]
    biology::Residuals residuals;
    std::int32_t stock;  // keys the residuals, so that the stocks of a community have their own
    // A projection sets these for each year: on the eggs that the curve is given, and on its
    // result.
    double egg_factor = 1.0, recruit_factor = 1.0;
    double warmth_factor = 1.0;  // of the year class's first year, on the curve itself

    double residual = math::kNaN;  // NaN before the first
    double residual_year = math::kNaN;
    double first_year_class = math::kNaN;  // its recruits, which stand in for a missing maximum
    double first_recruits = math::kNaN;
    double first_year = 0.0;

    explicit RecruitmentRule(const Settings& settings);

    Recruits decide(std::uint64_t seed, std::int64_t year, YearClass year_class);
    void draw_residual(std::uint64_t seed, std::int64_t year);
};

// The rule in a daily engine, with the eggs of each year class.
class Recruitment {
  public:
    // Declares its parts to the engine, with `prefix` before their names.
    Recruitment(Engine& engine, const Settings& settings, const Parameters& species,
                const std::string& prefix);

    // `eggs` are those that the run starts with. `first_recruits` are the starting numbers at the
    // first age, or NaN; they stand for the year classes that were spawned before the start.
    void start(std::int64_t year, std::int32_t day_of_year, double eggs, double first_recruits);

    void open_day(std::int64_t year, std::int32_t day_of_year);
    void count_eggs(std::int64_t year_class, double eggs) { eggs_[slot(year_class)] += eggs; }
    // NaN if its season opened before the run began.
    double eggs_of(std::int64_t year_class) const { return eggs_[slot(year_class)]; }

    // What the year's residual does to the survival of eggs, where no curve takes it.
    double egg_survival_factor() const {
        return acts_on_eggs() ? rule_.residuals.factor(rule_.residual) : 1.0;
    }

    // On the recruitment day, for a year class that has so many fish left.
    Recruits decide(std::int64_t year, double survivors) {
        return rule_.decide(engine_.seed, year, year_class(year, survivors));
    }
    // The same, but nothing changes.
    Recruits foresee(std::int64_t year, double survivors) const {
        return RecruitmentRule(rule_).decide(engine_.seed, year, year_class(year, survivors));
    }

    const RecruitmentRule& rule() const { return rule_; }
    RecruitmentRule& rule() { return rule_; }

  private:
    static constexpr std::int64_t kYearClassesKept = 16;

    static std::size_t slot(std::int64_t year_class) {
        return static_cast<std::size_t>(floor_mod(year_class, kYearClassesKept));
    }
    bool acts_on_eggs() const {
        return rule_.curve == biology::Curve::emergent && rule_.residuals.sigma > 0.0;
    }
    YearClass year_class(std::int64_t year, double survivors) const;

    const Engine& engine_;
    const Parameters& species_;
    RecruitmentRule rule_;
    bool has_given_;
    Forcing given_{1, Forcing::Beyond::last_row};  // NaN in a year without a number
    std::vector<double> eggs_ = std::vector<double>(kYearClassesKept, math::kNaN);
};

}  // namespace spelagent::pelagic
