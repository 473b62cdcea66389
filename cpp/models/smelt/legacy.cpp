// Python draws the first fish and the chances of moving, since they must come from NumPy.
#include "models/smelt/legacy.hpp"

#include <cstddef>
#include <string>
#include <vector>

#include "models/smelt/legacy_rules.hpp"
#include "models/smelt/rows.hpp"

namespace spelagent::smelt {
namespace {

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

class LegacyEngine final : public Engine {
  public:
    explicit LegacyEngine(const Settings& settings) : species_(settings), landscape_(settings) {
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
            fish_.reserve[row] = legacy::kReservePerGram * fish_.weight[row];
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

    void feed_and_grow(double temperature, double dt) {
        const std::vector<double>& available = inputs_.array("available");
        const std::vector<double>& weights = inputs_.array("weights", available.size());
        std::vector<legacy::Prey> menu;
        menu.reserve(available.size());
        for (std::size_t j = 0; j < available.size(); ++j) {
            menu.push_back({available[j], weights[j]});
        }
        eaten_.assign(menu.size(), 0.0);

        const double days = kDaysPerYear * dt;
        const legacy::Respiration respiration(species_, temperature, days);
        std::vector<double> hunger(group_ceil(fish_.rows())), respired(hunger.size());
        for_all([&](std::size_t row) SPEL_LAMBDA {
            const double weight = fish_.weight[row];
            hunger[row] =
                species_.ration_coefficient * math::pow(weight, species_.ration_exponent) * days;
            respired[row] = respiration.at(weight);
        });
        for (std::size_t row = fish_.first_row(); row < fish_.rows(); ++row) {
            const double eaten = legacy::eat(hunger[row], menu);
            for (std::size_t j = 0; j < menu.size(); ++j) {
                eaten_[j] += fish_.count[row] * menu[j].eaten * kTonnesPerGram;
            }
            legacy::grow(species_, eaten, respired[row], fish_.is_mature[row] != 0,
                         fish_.weight[row], fish_.reserve[row]);
        }
        for_all([&](std::size_t row)
                    SPEL_LAMBDA { fish_.length[row] = length_of(species_, fish_.weight[row]); });
    }

    std::vector<Brood> spawn(double temperature) const {
        std::vector<Brood> broods;
        const double survival = legacy::larval_survival(species_, 30.0 * inputs_.number("month"),
                                                        inputs_.number("zooplankton_peak_day"));
        for (std::size_t row = fish_.first_row(); row < fish_.rows(); ++row) {
            const bool is_mature_female = fish_.is_mature[row] != 0 && fish_.sex[row] == 0;
            const double eggs = legacy::eggs(species_, temperature, is_mature_female,
                                             fish_.weight[row], fish_.reserve[row]);
            const double count = fish_.count[row] * eggs * survival;
            if (count >= 1.0) broods.push_back({count, fish_.patch[row]});
        }
        return broods;
    }

    void suffer_predation(double share) {
        std::vector<double> exposure(group_ceil(fish_.rows()));
        for_all([&](std::size_t row) SPEL_LAMBDA {
            exposure[row] = fish_.count[row] * legacy::selectivity(species_, fish_.length[row]);
        });
        exposure.resize(fish_.rows());
        const std::vector<double> dead = legacy::deaths(share, fish_.count.data(), exposure);
        for (std::size_t row = 0; row < dead.size(); ++row) fish_.count[row] -= dead[row];
        deaths_ = sum_of(dead);
    }

    // Recruits never mature.
    void recruit(const std::vector<Brood>& broods) {
        const Stream sexes = stream(Purpose::recruit_traits);
        std::size_t row = fish_.add(broods.size());
        recruits_ = 0.0;
        for (const Brood& brood : broods) {
            recruits_ += fish_.count[row] = brood.count;
            fish_.weight[row] = recruit_weight(species_);
            fish_.length[row] = species_.recruit_length;
            fish_.reserve[row] = legacy::kReservePerGram * recruit_weight(species_);
            fish_.patch[row] = brood.patch;
            fish_.sex[row] = static_cast<std::int32_t>(sexes(fish_.id[row]).first & 1U);
            ++row;
        }
    }

    Parameters species_;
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
