// Python draws the first fish and the chances of moving, since they must come from NumPy.
#include "models/smelt/legacy.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <string>
#include <vector>

#include "models/smelt/body.hpp"
#include "models/smelt/landscape.hpp"
#include "models/smelt/rows.hpp"

namespace spelagent::smelt {
namespace {

constexpr double kLeastWeight = 0.1;     // [g]
constexpr double kReservePerGram = 0.1;  // of a new fish
enum class LegacyFate : std::int32_t { eaten = 1, old_age };

struct LegacyFish : Agents {
    LegacyFish() : Agents({"eaten", "old_age"}, kMostAgents) {}

    Column<double> count{*this, {"count", "fish", "fish that the agent stands for"}};
    Column<double> weight{*this, {"weight", "g", "weight of one fish"}, 1.0};
    Column<double> length{*this, {"length", "cm", "physical length"}, 1.0};
    Column<double> age{*this, {"age", "y", "age"}};
    Column<double> reserve{*this, {"reserve", "", "an index of reserves, outside the weight"}};
    Column<std::int32_t> patch{*this, {"patch", "", "the patch that it is in, from 0"}};
    Column<std::int32_t> is_mature{*this, {"is_mature", "", "whether it started as an adult"}};
    Column<std::int32_t> sex{*this, {"sex", "", "sex", {"female", "male"}}};
};

// One kind of prey, in the order in which PyPath visits them.
struct Prey {
    double available, weight;
    double eaten = 0.0;  // by the fish in hand [g]
    bool is_open = true;
};

// Returns what one fish eats. Its grams are compared with the web's tonnes, and only prey that run
// out lower its hunger, so it can eat more than its maximum ration.
double eat(double hunger, std::vector<Prey>& menu) {
    for (Prey& prey : menu) prey = {prey.available, prey.weight};
    for (bool closed_one = true; closed_one && hunger > 0.0;) {
        double weights = 0.0;
        for (const Prey& prey : menu) weights += prey.is_open ? prey.weight : 0.0;
        if (weights <= 0.0) break;
        closed_one = false;
        for (Prey& prey : menu) {
            if (!prey.is_open) continue;
            const double bite = hunger * (prey.weight / weights);
            if (bite >= prey.available - prey.eaten) {
                hunger -= prey.available - prey.eaten;
                prey.eaten = prey.available;
                prey.is_open = false;
                closed_one = true;
            } else {
                prey.eaten += bite;
            }
        }
    }
    double eaten = 0.0;
    for (const Prey& prey : menu) eaten += prey.eaten;
    return eaten;
}

class LegacyEngine final : public Engine {
  public:
    explicit LegacyEngine(const Settings& settings)
        : species_(settings),
          recruit_weight_(settings.number("recruit_weight")),
          spawning_reserve_(settings.number("maturity_energy_threshold")),
          landscape_(settings) {
        declare("agents", fish_);
    }

    void start(const Settings& initial) override {
        const std::size_t rows = initial.array("count").size();
        fish_.add(rows);
        const auto fill = [&](auto& column) {
            using T = std::decay_t<decltype(column[0])>;
            const std::vector<double>& values = initial.array(column.description().name, rows);
            for (std::size_t row = 0; row < rows; ++row) column[row] = static_cast<T>(values[row]);
        };
        for (auto* column : {&fish_.count, &fish_.weight, &fish_.length, &fish_.age}) fill(*column);
        for (auto* column : {&fish_.is_mature, &fish_.sex}) fill(*column);
        for (std::size_t row = 0; row < rows; ++row) {
            fish_.reserve[row] = kReservePerGram * fish_.weight[row];
        }
    }

    Arrays call(const std::string& function, const Settings& arguments) override {
        if (function == "prepare") {
            inputs_ = arguments;
            return {};
        }
        if (function == "report") {
            return {{"eaten", eaten_},
                    {"deaths", std::vector{deaths_}},
                    {"recruits", std::vector{recruits_}}};
        }
        if (function == "move") {
            landscape_.survey(arguments, arguments.array("habitat").size());
            const double* chance = arguments.array("chances", fish_.living()).data();
            for (std::size_t row = fish_.first_row(); row < fish_.rows(); ++row) {
                fish_.patch[row] =
                    landscape_.destination(static_cast<std::size_t>(fish_.patch[row]), *chance++);
            }
            return {};
        }
        return Engine::call(function, arguments);
    }

  private:
    struct Brood {
        double count;
        std::int32_t patch;
    };

    template <class Body>
    void for_all(const Body& body) {
        for_each_row(hardware, fish_.rows(), body);
    }

    void advance() override {
        const double dt = inputs_.number("dt");
        const double temperature = inputs_.number("temperature");
        feed_and_grow(temperature, dt);
        const std::vector<Brood> broods = spawn(temperature);
        suffer_predation(inputs_.number("predation") * dt);
        for (std::size_t row = fish_.first_row(); row < fish_.rows(); ++row) {
            fish_.age[row] += dt;
            if (fish_.count[row] <= 0.0) {
                fish_.kill(row, LegacyFate::eaten);
            } else if (fish_.age[row] > species_.life_span) {
                fish_.kill(row, LegacyFate::old_age);
            }
        }
        recruit(broods);
    }

    // Respiration lacks a factor of weight, and is taken from grams of food as if it were grams.
    void feed_and_grow(double temperature, double dt) {
        const std::vector<double>& available = inputs_.array("available");
        const std::vector<double>& weights = inputs_.array("weights", available.size());
        std::vector<Prey> menu;
        menu.reserve(available.size());
        for (std::size_t j = 0; j < available.size(); ++j) {
            menu.push_back({available[j], weights[j]});
        }
        eaten_.assign(menu.size(), 0.0);

        const double days = kDaysPerYear * dt;
        const double respiration =
            species_.respiration_coefficient * metabolic_factor(species_, temperature) * days;
        std::vector<double> hunger(group_ceil(fish_.rows())), respired(hunger.size());
        for_all([&](std::size_t row) SPEL_LAMBDA {
            const double weight = fish_.weight[row];
            hunger[row] =
                species_.ration_coefficient * math::pow(weight, species_.ration_exponent) * days;
            respired[row] = respiration * math::pow(weight, species_.respiration_exponent);
        });
        for (std::size_t row = fish_.first_row(); row < fish_.rows(); ++row) {
            double energy = species_.assimilated_share * eat(hunger[row], menu) - respired[row];
            for (std::size_t j = 0; j < menu.size(); ++j) {
                eaten_[j] += fish_.count[row] * menu[j].eaten * kTonnesPerGram;
            }
            if (fish_.is_mature[row] != 0 && energy > 0.0) {
                energy *= 1.0 - species_.reproduction_fraction;
            }
            const double gain = energy / species_.energy_density;
            fish_.weight[row] = std::max(kLeastWeight, fish_.weight[row] + gain);
            fish_.reserve[row] = std::max(0.0, fish_.reserve[row] + gain);
        }
        for_all([&](std::size_t row)
                    SPEL_LAMBDA { fish_.length[row] = length_of(species_, fish_.weight[row]); });
    }

    // Spawning costs nothing, and happens in every step that is warm enough.
    std::vector<Brood> spawn(double temperature) const {
        std::vector<Brood> broods;
        if (temperature < species_.spawning_temperature) return broods;
        const double z = (30.0 * inputs_.number("month") - inputs_.number("zooplankton_peak_day")) /
                         species_.match_width;
        const double survival = species_.larval_survival * math::exp(-0.5 * z * z);
        for (std::size_t row = fish_.first_row(); row < fish_.rows(); ++row) {
            if (fish_.is_mature[row] == 0 || fish_.sex[row] != 0) continue;
            if (fish_.reserve[row] < spawning_reserve_) continue;
            const double count = fish_.count[row] * species_.fecundity_coefficient *
                                 math::pow(fish_.weight[row], species_.fecundity_exponent) *
                                 survival;
            if (count >= 1.0) broods.push_back({count, fish_.patch[row]});
        }
        return broods;
    }

    void suffer_predation(double share) {
        std::vector<double> exposure(group_ceil(fish_.rows()));
        for_all([&](std::size_t row) SPEL_LAMBDA {
            exposure[row] = fish_.count[row] * size_preference(species_, fish_.length[row]);
        });
        const double fish =
            std::accumulate(fish_.count.data(), fish_.count.data() + fish_.rows(), 0.0);
        const double exposures = sum_of(exposure);
        deaths_ = 0.0;
        for (std::size_t row = fish_.first_row(); row < fish_.rows() && exposures > 0.0; ++row) {
            const double dead =
                std::min(fish_.count[row], share * fish * (exposure[row] / exposures));
            fish_.count[row] -= dead;
            deaths_ += dead;
        }
    }

    // Recruits never mature.
    void recruit(const std::vector<Brood>& broods) {
        const Stream sexes = stream(Purpose::recruit_traits);
        std::size_t row = fish_.add(broods.size());
        recruits_ = 0.0;
        for (const Brood& brood : broods) {
            recruits_ += fish_.count[row] = brood.count;
            fish_.weight[row] = recruit_weight_;
            fish_.length[row] = species_.recruit_length;
            fish_.reserve[row] = kReservePerGram * recruit_weight_;
            fish_.patch[row] = brood.patch;
            fish_.sex[row] = static_cast<std::int32_t>(sexes(fish_.id[row]).first & 1U);
            ++row;
        }
    }

    Parameters species_;
    double recruit_weight_, spawning_reserve_;
    Landscape landscape_;
    LegacyFish fish_;
    Settings inputs_;            // of the next step
    std::vector<double> eaten_;  // in the last step [t]
    double deaths_ = 0.0, recruits_ = 0.0;
};

}  // namespace

std::unique_ptr<Engine> make_legacy_engine(const Settings& settings) {
    return std::make_unique<LegacyEngine>(settings);
}

}  // namespace spelagent::smelt
