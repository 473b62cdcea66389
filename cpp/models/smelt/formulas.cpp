// The smelt's formulas one at a time, for arrays of fish. This engine has no agents and no steps.
#include <cstddef>
#include <initializer_list>
#include <string>
#include <vector>

#include "models/smelt/foraging.hpp"
#include "models/smelt/legacy.hpp"
#include "models/smelt/legacy_rules.hpp"

namespace spelagent::smelt {
namespace {

using Values = std::vector<double>;

// Calls formula(x) for each fish, where x holds its value of each of the named arguments.
template <class Formula>
Values for_each_fish(const Settings& arguments, std::initializer_list<const char*> names,
                     const Formula& formula) {
    Values results(arguments.array(*names.begin()).size());
    std::vector<const double*> columns;
    for (const char* name : names) columns.push_back(arguments.array(name, results.size()).data());
    Values x(columns.size());
    for (std::size_t i = 0; i < results.size(); ++i) {
        for (std::size_t k = 0; k < x.size(); ++k) x[k] = columns[k][i];
        results[i] = formula(x);
    }
    return results;
}

class FormulaEngine final : public Engine {
  public:
    explicit FormulaEngine(const Settings& settings) : species_(settings), landscape_(settings) {}

    void start(const Settings& /*initial*/) override {}

    Arrays call(const std::string& function, const Settings& arguments) override {
        const auto each = [&](std::initializer_list<const char*> names, const auto& formula) {
            return Arrays{{"values", for_each_fish(arguments, names, formula)}};
        };
        Parameters species = species_;
        if (function == "metabolic_factor") {
            return each({"temp", "t_ref", "q10"}, [&](const Values& x) {
                species.reference_temperature = x[1];
                species.q10 = x[2];
                return metabolic_factor(species, x[0]);
            });
        }
        if (function == "length") {
            return each({"weight", "a", "b"}, [&](const Values& x) {
                species.length_coefficient = x[1];
                species.length_exponent = x[2];
                return x[0] > 0.0 ? length_of(species, x[0]) : 0.0;
            });
        }
        if (function == "weight") {
            return each({"length"}, [&](const Values& x) { return weight_of(species, x[0]); });
        }
        if (function == "weight_with_reserve") {
            return each({"length", "reserve"}, [&](const Values& x) {
                return weight_with_reserve(species, weight_of(species, x[0]), x[1]);
            });
        }
        if (function == "respiration") {
            return each({"weight", "temperature"}, [&](const Values& x) {
                return legacy::Respiration(species, x[1], 1.0).at(x[0]);
            });
        }
        if (function == "assimilation") {
            return each({"consumption"},
                        [&](const Values& x) { return species.assimilated_share * x[0]; });
        }
        if (function == "selectivity") {
            return each({"length"},
                        [&](const Values& x) { return legacy::selectivity(species, x[0]); });
        }
        if (function == "fecundity") {
            return each({"weight"}, [&](const Values& x) {
                return x[0] > 0.0 ? fecundity(species, x[0]) : 0.0;
            });
        }
        if (function == "larval_survival") {
            return each({"spawn_day", "zoo_peak_day"}, [&](const Values& x) {
                return legacy::larval_survival(species, x[0], x[1]);
            });
        }
        if (function == "eggs") {
            return each({"temperature", "is_mature", "sex", "weight", "energy_reserve"},
                        [&](const Values& x) {
                            const bool can_lay = x[1] != 0.0 && x[2] == 0.0 && x[3] > 0.0;
                            return legacy::eggs(species, x[0], can_lay, x[3], x[4]);
                        });
        }
        if (function == "recruit") {
            const double weight = recruit_weight(species);
            return {{"weight", Values{weight}},
                    {"energy_reserve", Values{legacy::kReservePerGram * weight}}};
        }
        if (function == "grow") return grow(arguments);
        if (function == "deaths") return deaths(arguments);
        if (function == "meals") return meals(arguments);
        if (function == "move_chances") return move_chances(arguments);
        if (function == "destination") {
            landscape_.survey(arguments, arguments.array("habitat").size());
            return each({"patch", "chance"}, [&](const Values& x) {
                return landscape_.destination(static_cast<std::size_t>(x[0]), x[1]);
            });
        }
        return Engine::call(function, arguments);
    }

  private:
    void advance() override {}

    Arrays grow(const Settings& arguments) const {
        Values weight = arguments.array("weight");
        Values reserve = arguments.array("energy_reserve", weight.size());
        const Values& eaten = arguments.array("consumption", weight.size());
        const Values& is_mature = arguments.array("is_mature", weight.size());
        const Values respired =
            for_each_fish(arguments, {"weight", "temperature", "dt"}, [&](const Values& x) {
                return legacy::Respiration(species_, x[1], kDaysPerYear * x[2]).at(x[0]);
            });
        for (std::size_t i = 0; i < weight.size(); ++i) {
            legacy::grow(species_, eaten[i], respired[i], is_mature[i] != 0.0, weight[i],
                         reserve[i]);
        }
        return {{"weight", weight}, {"energy_reserve", reserve}};
    }

    Arrays deaths(const Settings& arguments) const {
        const Values exposure = for_each_fish(
            arguments, {"n_represented", "length"},
            [&](const Values& x) { return x[0] * legacy::selectivity(species_, x[1]); });
        const double* count = arguments.array("n_represented").data();
        return {{"values", legacy::deaths(arguments.number("share"), count, exposure)}};
    }

    // What is `available` and what is eaten are listed by fish, and then by prey.
    static Arrays meals(const Settings& arguments) {
        const Values& hunger = arguments.array("hunger");
        const Values& profitability = arguments.array("profitability");
        const std::size_t kinds = profitability.size();
        const Values& available = arguments.array("available", hunger.size() * kinds);
        const bool is_legacy = arguments.flag("legacy");
        Values eaten(available.size()), supply(kinds);
        std::vector<legacy::Prey> menu(kinds);
        for (std::size_t i = 0; i < hunger.size() && kinds > 0; ++i) {
            for (std::size_t j = 0; j < kinds; ++j) {
                supply[j] = available[i * kinds + j];
                menu[j] = {supply[j], supply[j] * profitability[j]};
            }
            if (is_legacy) {
                legacy::eat(hunger[i], menu);
                for (std::size_t j = 0; j < kinds; ++j) eaten[i * kinds + j] = menu[j].eaten;
            } else {
                divide_meal(hunger[i], supply, profitability, &eaten[i * kinds]);
            }
        }
        return {{"values", eaten}};
    }

    // By fish, and then by the patch that it may go to.
    Arrays move_chances(const Settings& arguments) {
        const std::size_t patches = arguments.array("habitat").size();
        landscape_.survey(arguments, patches);
        const Values& from = arguments.array("patch");
        Values chances(from.size() * patches);
        for (std::size_t i = 0; i < from.size(); ++i) {
            landscape_.list_chances(static_cast<std::size_t>(from[i]), &chances[i * patches]);
        }
        return {{"values", chances}};
    }

    Parameters species_;
    Landscape landscape_;
};

}  // namespace

std::unique_ptr<Engine> make_formula_engine(const Settings& settings) {
    return std::make_unique<FormulaEngine>(settings);
}

}  // namespace spelagent::smelt
