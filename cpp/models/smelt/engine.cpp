// Baltic smelt as super-individuals with a Wisconsin energy budget, alone or in a food web.
#include "core/engine.hpp"

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "models/smelt/census.hpp"
#include "models/smelt/deaths.hpp"
#include "models/smelt/editing.hpp"
#include "models/smelt/feeding.hpp"
#include "models/smelt/founders.hpp"
#include "models/smelt/legacy.hpp"
#include "models/smelt/movement.hpp"
#include "models/smelt/recruitment.hpp"

namespace spelagent::smelt {
namespace {

class SmeltEngine final : public Engine {
  public:
    explicit SmeltEngine(const Settings& settings)
        : stock_(*this, settings),
          start_year_(settings.whole("start_year")),
          prey_shares_(stock_.series.eaten_of_prey.size()),
          prey_(stock_.eaten.size()) {
        declare("agents", stock_.fish);
        declare("temperature", temperature_);
        declare("food", food_);
        declare("zooplankton_peak_day", peak_day_);
        declare("predation", predation_);
        declare("natural_mortality", natural_mortality_);
        declare("fishing", fishing_);
        for (std::size_t j = 0; j < prey_shares_.size(); ++j) {
            declare(settings.text("prey_name_" + std::to_string(j)) + "_share", prey_shares_[j]);
        }
        declare("series", stock_.series);
        declare("at_age", stock_.at_age);
        declare("at_age_sums", stock_.at_age.sums);
        if (stock_.patches.size() > 1) declare("by_patch", stock_.by_patch);
        declare("by_patch_sums", stock_.by_patch.sums);
        declare("cohort_size", stock_.cohort_size);
        declare("max_recruits", stock_.max_recruits);
        declare("ration_scale", stock_.ration_scale);
        declare("spawning_day", stock_.season.spawning_day);
        declare("last_temperature", stock_.season.last_temperature);
        declare("larvae", stock_.larvae);
        declare("eggs", stock_.eggs);
        declare("owed", stock_.owed);
    }

    void start(const Settings& initial) override {
        std::vector<double> temperature, peak_day;
        for (std::int64_t ahead = 0; ahead < stock_.clock.steps_per_year; ++ahead) {
            temperature.push_back(*temperature_.at(step + ahead));
            peak_day.push_back(*peak_day_.at(step + ahead));
        }
        balance_ = found_stock(stock_, initial, temperature, peak_day);
    }

    Arrays call(const std::string& function, const Settings& arguments) override {
        if (function == "survey") {
            stock_.landscape.survey(arguments, stock_.patches.size());
            return {};
        }
        if (function == "take_flows") return take_flows(arguments);
        if (function == "report") return report();
        if (function == "reserves") return reserves();
        if (function == "yearly_demand") return yearly_demand(arguments.number("temperature"));
        if (function == "balance") {
            return {{"predation_hazard", std::vector{balance_.predation_hazard}},
                    {"recruits", std::vector{balance_.recruits}},
                    {"match", std::vector{balance_.match}},
                    {"ration_scale", std::vector{stock_.ration_scale}}};
        }
        if (function == "divide_meal") {
            const std::vector<double>& supply = arguments.array("supply");
            std::vector<double> taken(supply.size());
            divide_meal(arguments.number("meal"), supply,
                        arguments.array("profitability", supply.size()), taken.data());
            return {{"taken", taken}};
        }
        return Engine::call(function, arguments);
    }

  private:
    void advance() override {
        const Clock& clock = stock_.clock;
        const auto step_of_year = static_cast<std::int32_t>(floor_mod(step, clock.steps_per_year));
        const double temperature = *temperature_.at(step);
        const Pace pace(stock_.species, temperature, clock.days);
        open_books(temperature);

        find_demand(stock_, pace);
        if (!has_flows_) meet_prey();
        feed(stock_);
        grow(stock_, pace);
        if (stock_.season.advance(stock_.species, clock, step_of_year, temperature)) {
            spawn(stock_, *peak_day_.at(step));
        }
        weigh_patches(stock_);
        if (!has_flows_) meet_predators();
        suffer_predation(stock_);
        suffer_other_deaths(stock_, *natural_mortality_.at(step));
        age_and_remove(stock_);
        if (stock_.larvae > 0.0 &&
            stock_.season.larvae_are_due(stock_.species, clock, step_of_year)) {
            recruit(stock_);
        }
        suffer_fishing(stock_, *fishing_.at(step));
        if (stock_.patches.size() > 1) move(stock_);

        take_census(stock_, *fishing_.at(step));
        close_books(step_of_year == 0);
    }

    void open_books(double temperature) {
        stock_.ledger = stock_.series.open_row();
        stock_.ledger[stock_.series.temperature] = temperature;
        editor_.record();
        for (YearlyTallies* table : {&stock_.at_age, &stock_.by_patch}) {
            std::fill(table->now.begin(), table->now.end(), Tally{});
        }
    }

    void close_books(bool is_new_year) {
        const std::int64_t year = start_year_ + floor_div(step, stock_.clock.steps_per_year);
        stock_.at_age.add_step(year, is_new_year);
        if (stock_.patches.size() > 1) stock_.by_patch.add_step(year, is_new_year);
        for (std::size_t k = 0; k < stock_.patches.size() && has_flows_; ++k) {
            stock_.owed[k] = stock_.patches[k].kill - stock_.patches[k].killed;
        }
        has_flows_ = false;
    }

    // Alone, the forcing gives the prey's biomass and the predators' rate.
    void meet_prey() {
        const double food = stock_.ledger[stock_.series.food] = *food_.at(step);
        for (std::size_t j = 0; j < prey_.size(); ++j) {
            prey_[j] = prey_shares_.empty() ? 1.0 : *prey_shares_[j].at(step);
        }
        const double shares = sum_of(prey_);
        for (double& prey : prey_) prey = shares > 0.0 ? food * (prey / shares) : 0.0;
        forage(stock_, prey_, supply_);
    }

    void meet_predators() {
        const double killed = biology::death_probability(*predation_.at(step) * stock_.clock.dt);
        for (Patch& patch : stock_.patches) patch.kill = killed * patch.biomass;
    }

    // In a food web, the next step's food (by patch, then prey) and kill (by patch) come in tonnes.
    Arrays take_flows(const Settings& flows) {
        const std::vector<double>& kill = flows.array("kill", stock_.patches.size());
        stock_.food = flows.array("food", stock_.food.size());
        for (std::size_t k = 0; k < kill.size(); ++k) {
            stock_.patches[k].kill = kill[k] + stock_.owed[k];
        }
        has_flows_ = true;
        return {};
    }

    // All in tonnes: biomass and what predators are owed by patch, the last meal by prey.
    Arrays report() {
        weigh_patches(stock_);
        const std::vector<double> biomass = of_patches(&Patch::biomass);
        return {{"biomass", biomass}, {"owed", stock_.owed}, {"eaten", stock_.eaten}};
    }

    Arrays reserves() const {
        std::vector<double> values;
        stock_.fish.for_living([&](std::size_t row) {
            values.push_back(stock_.fish.body(row).reserve(stock_.species));
        });
        return {{"values", values}};
    }

    Arrays yearly_demand(double temperature) {
        find_demand(stock_, Pace(stock_.species, temperature, kDaysPerYear));
        return {{"demand", of_patches(&Patch::demand)}};
    }

    std::vector<double> of_patches(double Patch::* value) const {
        std::vector<double> values;
        values.reserve(stock_.patches.size());
        for (const Patch& patch : stock_.patches) values.push_back(patch.*value);
        return values;
    }

    Stock stock_;
    SmeltEditor editor_{*this, stock_};
    std::int64_t start_year_;
    Forcing temperature_, food_, peak_day_, predation_, natural_mortality_, fishing_;
    std::vector<Forcing> prey_shares_;
    std::vector<double> prey_, supply_;  // by prey [t]
    bool has_flows_ = false;             // whether a food web has spoken for the next step
    Balance balance_;                    // known only to the engine that started the stock
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Settings& settings) {
    if (settings.has("formulas")) return make_formula_engine(settings);
    if (settings.has("legacy")) return make_legacy_engine(settings);
    return std::make_unique<SmeltEngine>(settings);
}

}  // namespace spelagent::smelt
