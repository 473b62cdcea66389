// SPelAgent (Donati 2025): sardine or anchovy as super-individuals that share their food. A
// community is several such stocks, whose parts have names like "sardine/series".
#include "core/engine.hpp"

#include <memory>
#include <sstream>
#include <string>
#include <vector>

#include "models/pelagic/stock.hpp"

namespace spelagent::pelagic {
namespace {

// The setting "stocks" lists a community's names, with a slash after each.
std::vector<std::string> prefixes_of(const Settings& settings) {
    if (!settings.has("stocks")) return {""};
    std::vector<std::string> prefixes;
    std::istringstream names(settings.text("stocks"));
    for (std::string name; std::getline(names, name, '/');) prefixes.push_back(name + "/");
    return prefixes;
}

class PelagicEngine final : public Engine {
  public:
    explicit PelagicEngine(const Settings& settings)
        : prefixes_(prefixes_of(settings)),
          diet_overlap_(settings.has("stocks") ? settings.number("diet_overlap") : 0.0),
          demands_(prefixes_.size()) {
        for (const std::string& prefix : prefixes_) {
            stocks_.push_back(std::make_unique<Stock>(*this, settings.under(prefix), prefix));
            if (settings.has("wanted_outputs"))
                stocks_.back()->keep_only(settings.text("wanted_outputs"));
        }
    }

    void start(const Settings& initial) override {
        for (std::size_t i = 0; i < stocks_.size(); ++i) {
            stocks_[i]->start(initial.under(prefixes_[i]));
        }
    }

    Arrays call(const std::string& function, const Settings& arguments) override {
        if (function == "take_factors") {
            stocks_.front()->take_factors(arguments);
            return {};
        }
        if (function != "numbers") return Engine::call(function, arguments);
        return {{"numbers", stocks_.front()->foresee_numbers()}};
    }

    std::unique_ptr<Replicates> replicates(const Settings& settings) override {
        return stocks_.front()->coarse_replicates(settings);
    }

  private:
    // Every stock meets the others as they were at the start of the day.
    void advance() override {
        for (std::size_t i = 0; i < stocks_.size(); ++i) {
            stocks_[i]->open_day();
            demands_[i] = stocks_[i]->demand();
        }
        for (std::size_t i = 0; i < stocks_.size(); ++i) {
            double of_others = 0.0;
            for (std::size_t j = 0; j < stocks_.size(); ++j) {
                if (j != i) of_others += demands_[j];
            }
            stocks_[i]->live_a_day(demands_[i] + diet_overlap_ * of_others);
        }
    }

    void update_logs() override {
        for (const auto& stock : stocks_) stock->update_logs();
    }

    std::vector<std::string> prefixes_;
    double diet_overlap_;          // alpha [-]
    std::vector<double> demands_;  // [J]
    std::vector<std::unique_ptr<Stock>> stocks_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Settings& settings) {
    return std::make_unique<PelagicEngine>(settings);
}

}  // namespace spelagent::pelagic
