#include "models/pelagic/warmth.hpp"

#include "biology/units.hpp"

namespace spelagent::pelagic {

Warmth::Warmth(Engine& engine, const Settings& settings, const std::string& prefix)
    : engine_(engine),
      usual_(settings.array("usual", kDaysPerYear)),
      rates_(settings.number("rates")),
      food_(settings.number("food")),
      recruits_(settings.number("recruits")),
      least_warmth_(settings.number("least_warmth")),
      most_warmth_(settings.number("most_warmth")),
      days_(usual_) {
    engine.declare_optional(prefix + "temperatures_of_the_year", days_);
    engine.declare_optional(prefix + "warmth_of_years", warmth_);
}

void Warmth::open_day(std::int64_t year, std::int32_t day_of_year, const Forcing& temperature) {
    const bool is_as_foreseen = days_[place(day_of_year)] == *temperature.at(engine_.step);
    knows_the_year_ = knows_the_year_ && day_of_year > 1 && !temperature.is_held();
    if (knows_the_year_ && is_as_foreseen) return;

    knows_the_year_ = !temperature.is_held();
    for (std::int32_t day = day_of_year; day <= (knows_the_year_ ? kDaysPerYear : day_of_year);
         ++day) {
        const std::int64_t step = engine_.step + (day - day_of_year);
        if (temperature.covers(step)) days_[place(day)] = *temperature.at(step);
    }
    double sum = 0.0;
    for (std::size_t day = 0; day < days_.size(); ++day) sum += days_[day] - usual_[day];
    warmth_[slot(year)] = sum / kDaysPerYear;
}

// Beyond the temperatures that were seen, a gain stops growing and a loss goes on.
double Warmth::factor(double effect, std::int64_t year) const {
    const double warmth = warmth_[slot(year)];
    const double seen = math::clip(warmth, least_warmth_, most_warmth_);
    return math::exp(math::min(effect * warmth, effect * seen));
}

}  // namespace spelagent::pelagic
