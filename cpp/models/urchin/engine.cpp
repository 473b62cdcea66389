// The Kerguelen sea urchin (Arnould-Pétré et al. 2021): the animals of one square metre, by month.
#include "core/engine.hpp"

#include <memory>
#include <string>

#include "models/urchin/breeding.hpp"
#include "models/urchin/deaths.hpp"
#include "models/urchin/editing.hpp"
#include "models/urchin/growth.hpp"
#include "models/urchin/outputs.hpp"

namespace spelagent::urchin {
namespace {

constexpr double kLongest = 1e9;  // [cm] far beyond any animal, and well within math::cbrt's range

class UrchinEngine final : public Engine {
  public:
    explicit UrchinEngine(const Settings& settings)
        : species_(settings), start_year_(settings.whole("start_year")) {
        urchins_.derive_attributes(species_);
        declare("agents", urchins_);
        declare("agents", editor_);
        declare("temperature", temperature_);
        declare("food", food_);
        declare("series", series_);
        declare("at_age", at_age_);
        declare("at_age_sums", at_age_.sums);
        declare("last_temperature", last_temperature_);
    }

    // Each age class is released a year after the one before, and all grow up without deaths.
    void start(const Settings& initial) override {
        const double c = temperature_factor(species_, initial.number("temperature"));
        const Month nursery{kOctober, c, initial.number("f")};
        const std::vector<double>& numbers = initial.array("numbers_at_age");
        for (std::size_t age = numbers.size(); age-- > 0;) {
            add_young(static_cast<std::size_t>(numbers[age]));
            for (std::int32_t month = 0; age > 0 && month < kMonthsPerYear; ++month) {
                grow_all(nursery);
                reach_puberty(urchins_, species_, stream(Purpose::sex));
            }
        }
        urchins_.for_living([&](std::size_t row) {
            if (urchins_.E[row] <= 0.0) {
                throw InputError(
                    "the first animals starved while they grew to their starting ages. Raise "
                    "initial.f or options.substeps, or check p_Am, v and p_M");
            }
            urchins_.E_R[row] = 0.0;
            urchins_.gsi[row] = gonado_somatic_index(species_, nursery, urchins_.s[row]);
        });
        last_temperature_ = temperature_at(temperature_.covers(step - 1) ? step - 1 : step);
    }

  private:
    // The ODD's schedule.
    void advance() override {
        const double temperature = temperature_at(step);
        const double food = *food_.at(step) * (is_projected() ? species_.food_scale : 1.0);
        const Month month{calendar_month(step), temperature_factor(species_, temperature),
                          competed_food(species_, food, static_cast<double>(urchins_.living()))};

        grow_all(month);
        die_of_starvation_or_age(urchins_, species_, stream(Purpose::ageing));
        reach_puberty(urchins_, species_, stream(Purpose::sex));
        const Breeding breeding = breed(urchins_, species_, month, stream(Purpose::brood_size));
        add_young(breeding.young);
        const double of_heat = heat_death_chance(species_, temperature, last_temperature_);
        die_naturally_or_of_heat(urchins_, species_, of_heat, stream(Purpose::deaths));
        last_temperature_ = temperature;

        record(month, temperature, food, breeding);
        stop_if_empty_or_full();
    }

    bool is_projected() const { return step >= 0; }  // a spin-up has today's climate

    double temperature_at(std::int64_t when) const {
        return *temperature_.at(when) + (is_projected() ? species_.warming : 0.0);
    }

    void add_young(std::size_t count) {
        urchins_.add_young(species_, count, stream(Purpose::multiplier));
    }

    void grow_all(const Month& month) {
        grow(urchins_, species_, month, hardware, gains_);
        urchins_.for_living([&](std::size_t row) {
            if (!(urchins_.L[row] > 0.0 && urchins_.L[row] < kLongest)) {
                throw InputError("the urchins grew beyond any real size. Check p_Am, v and p_M");
            }
        });
    }

    void record(const Month& month, double temperature, double food, const Breeding& breeding) {
        const Log::Row row = series_.record(urchins_, gains_, species_);
        row[series_.temperature] = temperature;
        row[series_.food] = food;
        row[series_.f] = month.f;
        row[series_.females_tested] = static_cast<double>(breeding.tested);
        row[series_.broods] = static_cast<double>(breeding.passed);
        row[series_.recruits] = static_cast<double>(breeding.young);
        at_age_.add_month(urchins_, species_, start_year_ + new_years_passed(step),
                          month.number == kJanuary);
    }

    void stop_if_empty_or_full() {
        const std::size_t living = urchins_.living();
        if (living == 0) stop("the population died out");
        if (living > static_cast<std::size_t>(species_.max_individuals)) {
            stop("the population reached " + std::to_string(living) +
                 " animals, more than options.max_individuals (" +
                 std::to_string(species_.max_individuals) + "). Raise that limit" +
                 (species_.competition ? "" : ", or turn on options.competition"));
        }
    }

    Parameters species_;
    std::int64_t start_year_;
    Urchins urchins_;
    UrchinEditor editor_{urchins_, species_};
    Gains gains_;  // of the month under way
    Forcing temperature_, food_;
    Series series_;
    AtAge at_age_;
    double last_temperature_ = 0.0;  // [°C]
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Settings& settings) {
    return std::make_unique<UrchinEngine>(settings);
}

}  // namespace spelagent::urchin
