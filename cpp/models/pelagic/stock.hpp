// One species' population with its forcing and its tables.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/engine.hpp"
#include "models/pelagic/assessed.hpp"
#include "models/pelagic/at_length.hpp"
#include "models/pelagic/cache_block.hpp"
#include "models/pelagic/editing.hpp"
#include "models/pelagic/fishery.hpp"
#include "models/pelagic/hazards.hpp"
#include "models/pelagic/nursery.hpp"
#include "models/pelagic/outputs.hpp"
#include "models/pelagic/recruitment.hpp"
#include "models/pelagic/warmth.hpp"

namespace spelagent::pelagic {

class Stock {
  public:
    // Declares its parts to the engine, with `prefix` before their names.
    Stock(Engine& engine, const Settings& settings, const std::string& prefix);

    void start(const Settings& initial);
    // A study names the outputs that it keeps, as in "annual.biomass at_age".
    void keep_only(const std::string& outputs) { wants_detail_ = series_.needs_detail(outputs); }

    // Every stock of a community opens its day before any of them lives it.
    void open_day();
    // What the fish now alive could assimilate today [J].
    double demand() const { return appetite_ * day_.temperature_factor; }
    void live_a_day(double demand_on_its_food);
    void update_logs();

    // These two are for the start of a 1 January. The numbers are by age, as that day's recruitment
    // and restart will leave them.
    std::vector<double> foresee_numbers();
    // Takes a projection's factors for the year that begins.
    void take_factors(const Settings& factors);
    std::unique_ptr<Replicates> coarse_replicates(const Settings& settings);

  private:
    void read_calendar();
    double rate_factor() const;
    void recruit();
    void read_new_year();
    bool restarts_today() const;
    double restart_number(std::size_t age) const;
    void restart();
    void share_food(double demand_on_its_food);
    void plan_fishing();
    void set_hazards(double effort);
    double try_fishing(double effort);
    void lay_eggs(const Spawn& spawn);
    void record(Totals& totals);

    Engine& engine_;
    Parameters species_;
    std::int64_t start_year_, start_day_;  // of step 0; the day counts from 0
    Cohorts fish_;
    Forcing temperature_, food_, egg_survival_;
    Forcing natural_mortality_, fishing_;
    std::optional<Forcing> catch_weight_factor_;
    std::optional<double> restart_year_;  // on its 1 January the ages are scaled to these numbers
    std::vector<double> restart_numbers_;
    double numbers_factor_ = 1.0;  // on each 1 January; a projection sets it
    std::optional<Warmth> warmth_;
    GrowthFactors growth_;
    bool is_projected_ = false;  // then the projection gives each year's factors

    Series series_;
    AtAge at_age_;
    std::optional<AtLength> at_length_;
    bool wants_detail_ = true;
    Assessor assessor_;
    Fishery fishery_;
    Hazards hazards_;
    Nursery nursery_;
    Recruitment recruitment_;

    double appetite_ = 0.0;  // of the whole stock at 20 °C [J/d], from yesterday's census
    CohortEditor editor_;
    Day day_{};
    std::optional<Scaling> scaling_;  // today's
    CacheBlocks blocks_{fish_, species_, day_, engine_.hardware};
};

}  // namespace spelagent::pelagic
