// SEASIM-NEAM (Boyd et al. 2020): Northeast Atlantic mackerel as super-individuals on a map.
#include "core/engine.hpp"

#include <memory>

#include "models/mackerel/budget.hpp"
#include "models/mackerel/editing.hpp"
#include "models/mackerel/feeding.hpp"
#include "models/mackerel/foraging.hpp"
#include "models/mackerel/life_cycle.hpp"
#include "models/mackerel/migration.hpp"
#include "models/mackerel/outputs.hpp"
#include "models/mackerel/spawning.hpp"

namespace spelagent::mackerel {
namespace {

void derive_attributes(World& world) {
    using Row = std::size_t;
    Schools& fish = world.fish;
    const Sea& sea = world.sea;
    fish.derive({"sex", "", "sexes alternate within a year class", {"none", "female", "male"}},
                [&](Row i) { return fish.is_female(i) ? 1.0 : 2.0; });
    fish.derive({"reserve", "J", "energy that one fish stores as lipid"},
                [&](Row i) { return 1000.0 * fish.E[i]; });
    fish.derive({"latitude", "°N", "of the centre of its cell"},
                [&](Row i) { return sea.latitude.at(fish.cell[i]); });
    fish.derive({"longitude", "°E", "of the centre of its cell"},
                [&](Row i) { return sea.longitude.at(fish.cell[i]); });
    fish.derive({"age_at_puberty", "d", "NaN before maturity, and for fish that started as adults"},
                [&](Row i) { return fish.puberty_age[i] > 0 ? fish.puberty_age[i] : math::kNaN; });
    fish.derive(
        {"length_at_puberty", "cm", "length at maturity; NaN before it, and for starting adults"},
        [&](Row i) { return fish.puberty_length[i] > 0.0 ? fish.puberty_length[i] : math::kNaN; });
    fish.derive(
        {"realised_fecundity", "",
         "share of potential_fecundity released in its latest season; NaN before its first"},
        [&](Row i) { return math::mean_of(fish.eggs_released[i], fish.potential_fecundity[i]); });
    fish.derive({"batches_spawned", "", "batches released in its latest season"},
                [&](Row i) { return fish.batches[i]; });
}

// One step of one fish with a half-full reserve, to set beside a calculation by hand.
Arrays worked_budget(const Parameters& species, const Settings& given) {
    const double L = given.number("length");
    const double M_s = structural_weight(species, L);
    const double E = 0.5 * full_reserve(species, M_s);
    const std::int32_t stage = given.whole("stage");
    const Fish fish{L,
                    weight(species, M_s, E, 0.0),
                    M_s,
                    E,
                    given.number("speed"),
                    given.number("age"),
                    stage < kLarva,
                    stage >= kJuvenile,
                    stage == kAdult};
    const double A = arrhenius(species, given.number("temperature"));
    const double f = functional_response(species, given.number("food"), given.number("crowding"));
    const double grams = intake(species, fish.M, A, f);
    const Budget budget = spend(species, fish, grams * species.E_phyto, A);
    const auto one = [](double value) { return std::vector{value}; };
    return {{"arrhenius", one(A)},
            {"structural_weight", one(M_s)},
            {"weight", one(fish.M)},
            {"min_speed", one(minimum_speed(species, L))},
            {"potential_fecundity", one(potential_fecundity(species, L))},
            {"intake", one(grams)},
            {"assimilated", one(budget.assimilated)},
            {"maintenance", one(budget.maintenance)},
            {"growth", one(budget.L - L)},
            {"growth_cost", one(budget.growth_cost)},
            {"reserve_gain", one(budget.E - E)}};
}

class MackerelEngine final : public Engine {
  public:
    explicit MackerelEngine(const Settings& settings)
        : world_(*this, settings), start_year_(settings.whole("start_year")) {
        derive_attributes(world_);
        declare("agents", world_.fish);
        declare("temperature", temperature_);
        declare("food", food_);
        declare("current_east", current_east_);
        declare("current_north", current_north_);
        declare("fishing", fishing_);
        declare("natural_mortality", natural_mortality_);
    }

    void start(const Settings& initial) override {
        add_founders(world_, initial.array("numbers_at_age"));
    }

    Arrays call(const std::string& function, const Settings& arguments) override {
        if (function == "summer_maps") return {{"tonnes", outputs_.summer_maps()}};
        if (function == "budget") return worked_budget(world_.species, arguments);
        if (function == "ricker") {
            return {
                {"recruits", std::vector{ricker_recruits(world_.species, arguments.number("ssb"),
                                                         arguments.number("temperature"))}}};
        }
        return Engine::call(function, arguments);
    }

  private:
    // The paper's schedule.
    void advance() override {
        read_the_forcing();
        if (world_.today.step == kRecruiting) force_recruitment();
        hatch_and_die(world_);
        foraging_.take_step();
        migration_.take_step();
        feeding_.take_step();
        change_stages(world_);
        spawning_.take_step();
        weigh_and_age(world_);
        outputs_.record();
    }

    void read_the_forcing() {
        Today& today = world_.today;
        const std::int64_t years = floor_div(step, kStepsPerYear);
        today.year = start_year_ + years;
        today.step = static_cast<std::int32_t>(floor_mod(step, kStepsPerYear));
        today.month = month_of(today.step);
        // A spin-up repeats the first year.
        const auto index = static_cast<std::size_t>(math::max<std::int64_t>(years, 0));
        const std::vector<double>& forced = world_.species.forced_recruits;
        today.forced_recruits = index < forced.size() ? &forced[index] : nullptr;
        today.temperature = temperature_.at(step);
        today.food = food_.at(step);
        today.current_east = current_east_.at(step);
        today.current_north = current_north_.at(step);
        today.fishing = fishing_.at(step);
        today.natural_mortality = natural_mortality_.at(step);
        world_.flows = {};
        editor_.record(world_.flows);

        double* const A = world_.arrhenius.data();
        std::copy_n(today.temperature, cells_, A);
        run_vectorised(hardware.simd, [&]() SPEL_LAMBDA {
            const Physiology species = world_.species;
            for_lanes(0, cells_,
                      [&](std::size_t i) SPEL_LAMBDA { A[i] = arrhenius(species, A[i]); });
        });
    }

    void force_recruitment() {
        if (world_.today.forced_recruits != nullptr) {
            add_recruits(world_, *world_.today.forced_recruits);
        } else if (world_.species.recruitment == Recruitment::ricker) {
            add_recruits(world_, ricker_recruits(world_.species, outputs_.ssb_grams(),
                                                 outputs_.spawning_temperature()));
        }
    }

    World world_;
    SchoolEditor editor_{*this, world_};
    std::int64_t start_year_;
    std::size_t cells_ = world_.sea.size();
    Forcing temperature_{cells_}, food_{cells_}, current_east_{cells_}, current_north_{cells_};
    Forcing fishing_{kMortalityAges}, natural_mortality_{kMortalityAges};
    Foraging foraging_{world_};
    Migration migration_{world_};
    Feeding feeding_{world_};
    Spawning spawning_{world_};
    Outputs outputs_{*this, world_};
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Settings& settings) {
    return std::make_unique<MackerelEngine>(settings);
}

}  // namespace spelagent::mackerel
