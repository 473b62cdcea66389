// Haberle et al. (2023): pilchard or seabream, one row per fish, in a basin of shared food.
#include "core/engine.hpp"

#include <cmath>
#include <memory>

#include "biology/temperature.hpp"
#include "models/condition/deaths.hpp"
#include "models/condition/editing.hpp"
#include "models/condition/outputs.hpp"
#include "models/condition/steady_state.hpp"
#include "models/condition/stock.hpp"

namespace spelagent::condition {
namespace {

class ConditionEngine final : public Engine {
  public:
    explicit ConditionEngine(const Settings& settings)
        : species_(settings),
          start_year_(settings.whole("start_year")),
          start_day_(settings.whole("start_day")),
          stops_when_steady_(settings.flag("stop_when_steady")),
          min_days_(std::int64_t{settings.whole("min_years")} * kDaysPerYear) {
        declare("temperature", temperature_);
        declare("food", food_);
        declare("fishing", fishing_);
        declare("series", series_);
        declare("at_age", at_age_);
        declare("at_age_sums", at_age_.sums);
        declare("f_totals", steady_state_.totals);
        declare("feeding_area", feeding_area_);
        declare("food_left", food_left_);
    }

    void start(const Settings& initial) override {
        stock_.add_founders(initial);
        for (std::size_t row = 0; row < stock_.adults.rows(); ++row) {
            feeding_area_ += stock_.adults.feeding_area(row);
        }
        food_left_ = species_.chemostat_ceiling * *food_.at(step);
    }

  private:
    void advance() override {
        const double food = todays_food();
        const Day day = prepare_day(food);
        Totals totals = stock_.live_a_day(day);
        egg_editor_.record(totals.eggs);
        juvenile_editor_.record(totals.juveniles);
        adult_editor_.record(totals.adults);

        const double fed = feeding_area_ - totals.juveniles.unfed_area - totals.adults.unfed_area;
        food_left_ = math::max(food - day.f * demand(day, fed) / supply(1.0), 0.0);
        feeding_area_ = totals.juveniles.all[kFeedingArea] + totals.adults.all[kFeedingArea];

        record(day, food, totals);
        steady_state_.add(step, day.f);
        if (stock_.living() == 0) {
            stop("the population died out");
        } else if (stops_when_steady_ && step + 1 >= min_days_ && steady_state_.is_reached(step)) {
            stop("it reached a steady state");
        }
    }

    double todays_food() const {  // [J/L]
        const double forced = *food_.at(step);
        if (species_.food_supply == FoodSupply::fixed) return forced;
        const double ceiling = species_.chemostat_ceiling * forced;
        return food_left_ + species_.chemostat_rate * (ceiling - food_left_);
    }

    // What can be assimilated of a food density [J/L], and at most by a feeding area [cm²], in J.
    double supply(double food) const { return species_.kappa_X * food * species_.volume; }
    double demand(const Day& day, double area) const {
        return species_.rates.p_Am * day.temperature_factor * area;
    }

    Day prepare_day(double food) const {
        const double fishing = *fishing_.at(step);
        Day day{};
        day.step = static_cast<std::int32_t>(step);
        day.day_of_year = static_cast<std::int32_t>(floor_mod(start_day_ + step, kDaysPerYear)) + 1;
        day.temperature_factor =
            biology::fish_temperature_factor(*temperature_.at(step), species_.T_A);
        day.f = biology::communal_response(supply(food), demand(day, feeding_area_));
        day.juvenile = death_chances(species_.juvenile_mortality, 0.0);
        day.young_adult = death_chances(species_.young_adult_mortality, fishing);
        day.adult = death_chances(species_.adult_mortality, fishing);
        day.juvenile_deaths = stream(Purpose::deaths, kJuvenile);
        day.adult_deaths = stream(Purpose::deaths, kAdult);
        day.extra_deaths = stream(Purpose::extra_deaths);
        return day;
    }

    void record(const Day& day, double food, const Totals& totals) {
        const Log::Row row = series_.record(totals);
        row[series_.temperature] = *temperature_.at(step);
        row[series_.food] = food;
        row[series_.f] = day.f;
        row[series_.n_agents] = static_cast<double>(stock_.living());
        row[series_.egg_masses] = static_cast<double>(stock_.eggs.living());
        if (!std::isfinite(feeding_area_ + row[series_.biomass])) {
            throw InputError(
                "the fish grew beyond any real size. Check p_Am, v, p_M, E_G and E_Hj");
        }
        if (step < 0) return;  // nothing of the spin-up is kept
        at_age_.add_day(stock_, species_, day,
                        start_year_ + floor_div(start_day_ + step, kDaysPerYear));
    }

    Parameters species_;
    std::int64_t start_year_, start_day_;  // of step 0; the day counts from 0
    bool stops_when_steady_;
    std::int64_t min_days_;
    Stock stock_{*this, species_};
    Forcing temperature_, food_, fishing_;
    Series series_;
    AtAge at_age_;
    SteadyState steady_state_;
    double feeding_area_ = 0.0;  // of all fish, from yesterday's census [cm²]
    double food_left_ = 0.0;     // after yesterday's meal [J/L]
    StageEditor egg_editor_{*this, "eggs", stock_, stock_.eggs, feeding_area_};
    StageEditor juvenile_editor_{*this, "juveniles", stock_, stock_.juveniles, feeding_area_};
    StageEditor adult_editor_{*this, "adults", stock_, stock_.adults, feeding_area_};
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Settings& settings) {
    return std::make_unique<ConditionEngine>(settings);
}

}  // namespace spelagent::condition
