// SPelAgent (Donati 2025): sardine or anchovy as super-individuals that share their food.
#include "core/engine.hpp"

#include <memory>

#include "biology/fish.hpp"
#include "models/pelagic/stock.hpp"

namespace spelagent::pelagic {
namespace {

class PelagicEngine final : public Engine {
  public:
    explicit PelagicEngine(const Settings& settings) : stock_(*this, settings, "") {}

    void start(const Settings& initial) override { stock_.start(initial); }

  private:
    void advance() override {
        stock_.live_a_day(biology::communal_response(stock_.supply(), stock_.demand()));
    }

    void update_logs() override { stock_.update_logs(); }

    Stock stock_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Settings& settings) {
    return std::make_unique<PelagicEngine>(settings);
}

}  // namespace spelagent::pelagic
