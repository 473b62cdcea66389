#include "models/pelagic/recruitment.hpp"

#include <cmath>

#include "models/pelagic/season.hpp"

namespace spelagent::pelagic {

RecruitmentRule::RecruitmentRule(const Settings& settings)
    : curve(settings.choice("form", {"emergent", "hockey-stick", "beverton-holt", "ricker"},
                            biology::Curve::emergent)),
      slope(settings.optional("slope")),
      maximum(settings.optional("maximum")),
      residuals{settings.number("sigma", 0.0), settings.number("rho", 0.0)},
      stock(static_cast<std::int32_t>(settings.number("stock", 0.0))) {}

// It is keyed by the year, so that runs with one seed meet the same good and bad years.
void RecruitmentRule::draw_residual(std::uint64_t seed, std::int64_t year) {
    residual = residuals.next(residual, normal(Stream(seed, year, Purpose::recruits)(stock).first));
    residual_year = static_cast<double>(year);
}

Recruits RecruitmentRule::decide(std::uint64_t seed, std::int64_t year, YearClass year_class) {
    auto [eggs, survivors, given] = year_class;
    const bool is_whole = !std::isnan(eggs);
    if (std::isnan(given) && (!is_whole || static_cast<double>(year) == first_year)) {
        given = first_recruits;
    }
    const double uncrowded = slope && is_whole ? *slope * eggs * egg_factor : survivors;
    if (!(first_year_class > 0.0)) first_year_class = given > 0.0 ? given : uncrowded;
    const double expected =
        warmth_factor *
        biology::expected_recruits(curve, uncrowded, maximum.value_or(first_year_class));
    if (curve == biology::Curve::emergent) {
        return {expected, std::isnan(given) ? survivors * recruit_factor * warmth_factor : given};
    }
    if (!std::isnan(given)) {
        residual = is_whole ? residuals.of(given, expected) : math::kNaN;
        return {expected, given};
    }
    draw_residual(seed, year);
    return {expected, expected * residuals.factor(residual) * recruit_factor};
}

Recruitment::Recruitment(Engine& engine, const Settings& settings, const Parameters& species,
                         const std::string& prefix)
    : engine_(engine),
      species_(species),
      rule_(settings),
      has_given_(settings.number("is_given", 0.0) != 0.0) {
    if (has_given_) engine.declare(prefix + "recruits", given_);
    engine.declare_optional(prefix + "eggs_of_year_classes", eggs_);
    engine.declare_optional(prefix + "recruitment_residual", rule_.residual);
    engine.declare_optional(prefix + "recruitment_residual_year", rule_.residual_year);
    engine.declare_optional(prefix + "first_year_class", rule_.first_year_class);
    engine.declare_optional(prefix + "first_recruits", rule_.first_recruits);
    engine.declare_optional(prefix + "first_year", rule_.first_year);
}

void Recruitment::start(std::int64_t year, std::int32_t day_of_year, double eggs,
                        double first_recruits) {
    const auto days_to = [=](std::int32_t day) {
        return floor_mod(day - day_of_year, kDaysPerYear);
    };
    if (days_to(season_opening(species_)) <= days_to(species_.spawning_end)) {
        eggs_[slot(species_.ages.year_class_of_eggs(year, day_of_year))] = eggs;
    }
    rule_.first_recruits = first_recruits;
    rule_.first_year = static_cast<double>(year);
}

void Recruitment::open_day(std::int64_t year, std::int32_t day_of_year) {
    const std::int64_t year_class = species_.ages.year_class_of_eggs(year, day_of_year);
    if (day_of_year == species_.spawning_end) eggs_[slot(year_class + 1)] = 0.0;
    if (!acts_on_eggs()) return;
    if (std::isnan(rule_.residual)) rule_.draw_residual(engine_.seed, year_class);
    if (day_of_year != season_opening(species_)) return;
    // A long season may open for some fish before the last one has ended.
    const std::int32_t start = day_of_year - 1 + species_.spawning_start_shift;
    const std::int64_t opening =
        species_.ages.year_class_of_eggs(year + start / kDaysPerYear, species_.spawning_start);
    if (static_cast<double>(opening) != rule_.residual_year) {
        rule_.draw_residual(engine_.seed, opening);
    }
}

YearClass Recruitment::year_class(std::int64_t year, double survivors) const {
    return {eggs_of(year - species_.ages.recruitment_lag), survivors,
            has_given_ ? *given_.at(engine_.step) : math::kNaN};
}

}  // namespace spelagent::pelagic
