#include "models/pelagic/stock.hpp"

#include <algorithm>
#include <cmath>

#include "models/pelagic/coarse.hpp"
#include "models/pelagic/founders.hpp"
#include "models/pelagic/processes.hpp"

namespace spelagent::pelagic {
namespace {

constexpr std::size_t kFewAgents = 256;

}  // namespace

Stock::Stock(Engine& engine, const Settings& settings, const std::string& prefix)
    : engine_(engine),
      species_(settings),
      start_year_(settings.whole("start_year")),
      start_day_(settings.whole("start_day")),
      natural_mortality_(species_.ages.assessed()),
      fishing_(species_.ages.assessed()),
      restart_year_(settings.optional("restart.year")),
      at_age_(species_.ages),
      assessor_(engine, settings, fish_, species_, at_age_, prefix),
      fishery_(engine, settings.under("management."), prefix),
      nursery_(engine, fish_, species_, prefix),
      recruitment_(engine, settings.under("recruitment."), species_, prefix),
      editor_(engine, prefix, fish_, species_, nursery_, appetite_, start_day_) {
    if (species_.scheme != Scheme::published) fish_.keep_tight_below(kFewAgents);
    day_.catch_weight_factor.fill(1.0);
    derive_attributes(fish_, species_, day_.f);
    engine.declare(prefix + "agents", fish_);
    engine.declare(prefix + "temperature", temperature_);
    engine.declare(prefix + "food", food_);
    engine.declare(prefix + "egg_survival", egg_survival_);
    engine.declare(prefix + "natural_mortality", natural_mortality_);
    engine.declare(prefix + "fishing", fishing_);
    engine.declare(prefix + "series", series_);
    engine.declare(prefix + "at_age", at_age_);
    engine.declare(prefix + "at_age_sums", at_age_.sums);
    engine.declare_optional(prefix + "at_age_extra_deaths", at_age_.extra_deaths);
    engine.declare(prefix + "appetite", appetite_);
    engine.declare(prefix + "f", day_.f);

    const std::size_t ages = species_.ages.assessed();
    if (settings.number("has_catch_weight_factor", 0.0) != 0.0) {
        engine.declare(prefix + "catch_weight_factor", catch_weight_factor_.emplace(ages));
    }
    if (settings.has("temperature_response.usual")) {
        warmth_.emplace(engine, settings.under("temperature_response."), prefix);
    }
    if (restart_year_) restart_numbers_ = settings.array("restart.numbers_at_age", ages);
    if (const auto width = settings.optional("lengths.class_width")) {
        at_length_.emplace(engine, *width, prefix);
    }
}

void Stock::start(const Settings& initial) {
    add_founders(fish_, species_, initial, engine_);
    double adult_weight = 0.0;
    double eggs = 0.0;
    for (std::size_t row = 0; row < fish_.rows(); ++row) {
        const double count = fish_.count[row];
        if (fish_.stage[row] == kEgg) eggs += count;
        if (fish_.stage[row] != kEgg) appetite_ += count * fish_.appetite(row);
        if (fish_.stage[row] == kAdult) adult_weight += count * fish_.weight(species_, row);
    }
    fishery_.start(adult_weight * kTonnesPerGram);
    read_calendar();
    recruitment_.start(day_.year, day_.day_of_year, eggs,
                       initial.number("first_recruits", math::kNaN));
}

void Stock::open_day() {
    read_calendar();
    day_.temperature = *temperature_.at(engine_.step);
    if (warmth_ && !is_projected_) {
        warmth_->open_day(day_.year, day_.day_of_year, temperature_);
        growth_ = warmth_->growth(day_.year);
        recruitment_.rule().warmth_factor = warmth_->recruits(day_.year - species_.ages.first);
    }
    day_.temperature_factor = rate_factor();
    day_.in_detail = wants_detail_ && engine_.step >= 0;  // a spin-up's rows are dropped
    day_.waiting_row = nursery_.waiting_row();
    if (at_length_) day_.caught = at_length_->open_day(day_, fish_.rows());
    assessor_.open_day(day_);
    recruitment_.open_day(day_.year, day_.day_of_year);

    scaling_.reset();
    if (day_.day_of_year == species_.ages.recruitment_day) recruit();
    if (restarts_today()) restart();
    if (scaling_) appetite_ = math::max(appetite_ + scaling_->appetite, 0.0);
    assessor_.survey(day_);
}

// The ODD's schedule.
void Stock::live_a_day(double demand_on_its_food) {
    share_food(demand_on_its_food);
    plan_fishing();
    Totals& totals = blocks_.each([](CacheBlock& block) {
        die(block);
        grow(block);
        spawn(block);
        take_census(block);
    });
    if (at_length_) at_length_->add_day(fish_, species_, day_);
    lay_eggs(totals.spawn);
    record(totals);
}

void Stock::read_calendar() {
    const std::int64_t days = start_day_ + engine_.step;
    day_.seed = engine_.seed;
    day_.step = engine_.step;
    day_.year = start_year_ + floor_div(days, kDaysPerYear);
    day_.day_of_year = static_cast<std::int32_t>(floor_mod(days, kDaysPerYear)) + 1;
    species_.ages.find_bounds(day_.day_of_year, day_.lowest_age);
}

double Stock::rate_factor() const {
    const double felt = warmth_ ? warmth_->usual(day_.day_of_year) : *temperature_.at(engine_.step);
    return species_.rate_factor(felt) * growth_.pace;
}

// Where ages count from spawning, the year class is only counted.
void Stock::recruit() {
    const Ages& ages = species_.ages;
    const Rows rows = rows_of_ages(fish_, ages.youngest_of(ages.recruitment_lag, day_.day_of_year),
                                   ages.youngest_of(ages.recruitment_lag + 1, day_.day_of_year));
    const double survivors = count_fish(fish_, species_, rows).fish;
    const Log::Row year = assessor_.this_year();
    const AssessedYears& outputs = assessor_.years;
    year[outputs.eggs] = recruitment_.eggs_of(day_.year - ages.recruitment_lag);
    year[outputs.survivors] = year[outputs.recruitment] = survivors;
    if (!ages.by_year_class) return;

    const Recruits numbers = recruitment_.decide(day_.year, survivors);
    year[outputs.expected] = numbers.expected;
    year[outputs.recruitment] = scaling_.emplace().scale(fish_, species_, rows, numbers.number);
}

bool Stock::restarts_today() const {
    const auto year = static_cast<double>(day_.year);
    return day_.day_of_year == 1 && (restart_year_ == year || numbers_factor_ != 1.0);
}

// What today's restart makes of an age, counted from the first.
double Stock::restart_number(std::size_t age) const {
    const auto year = static_cast<double>(day_.year);
    const Rows rows = rows_of_class(fish_, species_.ages, day_, species_.ages.first_class() + age);
    const double fish =
        restart_year_ == year ? restart_numbers_[age] : count_fish(fish_, species_, rows).fish;
    return fish * numbers_factor_;
}

// The first age is left to its recruitment.
void Stock::restart() {
    if (!scaling_) scaling_.emplace();
    const std::size_t classes = species_.ages.classes();
    for (std::size_t k = species_.ages.first_class() + 1; k < classes; ++k) {
        scaling_->scale(fish_, species_, rows_of_class(fish_, species_.ages, day_, k),
                        restart_number(k - species_.ages.first_class()));
    }
}

void Stock::read_new_year() {
    read_calendar();
    if (day_.day_of_year != 1) throw std::logic_error("a projection begins on 1 January");
    fish_.unpack();
}

void Stock::take_factors(const Settings& factors) {
    recruitment_.rule().egg_factor = factors.number("eggs");
    recruitment_.rule().recruit_factor = factors.number("recruits");
    numbers_factor_ = factors.number("numbers");
    growth_ = {factors.number("pace"), factors.number("feeding"), factors.number("feeding_shift")};
    is_projected_ = true;
}

std::vector<double> Stock::foresee_numbers() {
    read_new_year();
    const Ages& ages = species_.ages;
    std::vector<double> numbers(ages.assessed());
    for (std::size_t age = 0; age < numbers.size(); ++age) {
        const Rows rows = rows_of_class(fish_, ages, day_, ages.first_class() + age);
        numbers[age] = count_fish(fish_, species_, rows).fish;
        if (numbers[age] == 0.0) continue;
        if (age == 0 && ages.by_year_class) {
            numbers[age] = math::round(recruitment_.foresee(day_.year, numbers[age]).number);
        } else if (age > 0 && restarts_today()) {
            numbers[age] = math::round(restart_number(age));
        }
    }
    return numbers;
}

std::unique_ptr<Replicates> Stock::coarse_replicates(const Settings& settings) {
    read_new_year();
    if (!species_.ages.by_year_class) throw std::logic_error("coarse steps need year classes");
    const double hatching = (1.0 - species_.egg_mortality) * *egg_survival_.at(engine_.step);
    const double f = day_.f > 0.0 ? day_.f : 1.0;  // no day has been lived yet
    return coarse::make_replicates(
        settings, {fish_, recruitment_, day_.year, rate_factor(), f, math::min(hatching, 1.0)});
}

void Stock::share_food(double demand_on_its_food) {
    day_.food = *food_.at(engine_.step);
    const double supply = species_.kappa_X * day_.food;
    const double f = species_.competition == Competition::smooth
                         ? biology::smooth_response(supply, demand_on_its_food)
                         : biology::communal_response(supply, demand_on_its_food);
    day_.f = species_.fixed_f.value_or(changed_feeding(f, growth_.feeding, growth_.feeding_shift));
    const double surviving = (1.0 - species_.egg_mortality) * *egg_survival_.at(engine_.step);
    day_.hatching_share = math::min(surviving * recruitment_.egg_survival_factor(), 1.0);
}

void Stock::plan_fishing() {
    if (catch_weight_factor_) {
        std::copy_n(catch_weight_factor_->at(engine_.step), species_.ages.assessed(),
                    &day_.catch_weight_factor[species_.ages.first_class()]);
    }
    day_.shortest_fished = fishery_.min_length() * species_.delta_M;
    const auto catch_at = [this](double effort) { return try_fishing(effort); };
    const double* const forced = fishing_.at(engine_.step);
    const double top_fishing = *std::max_element(forced, forced + species_.ages.assessed());
    if (scaling_) fishery_.forget_catch_rate();
    set_hazards(fishery_.plan_day(day_.year, day_.day_of_year, top_fishing, catch_at));
}

// `effort` is the share of the forced F that applies.
void Stock::set_hazards(double effort) {
    hazards_.set(species_, natural_mortality_.at(engine_.step), fishing_.at(engine_.step), effort,
                 day_);
}

// Returns the catch [t] that the day would bring under this effort, and leaves the fish alone.
double Stock::try_fishing(double effort) {
    set_hazards(effort);
    const Totals& totals = blocks_.each(foresee_deaths);
    double caught = 0.0;
    for (std::size_t k = 0; k < totals.classes; ++k) caught += totals.landed(k, day_);
    return caught * kTonnesPerGram;
}

void Stock::lay_eggs(const Spawn& spawn) {
    const std::int64_t year_class = species_.ages.year_class_of_eggs(day_.year, day_.day_of_year);
    recruitment_.count_eggs(year_class, spawn.eggs);
    nursery_.take_eggs(spawn, day_, recruitment_.eggs_of(year_class - 1));
}

void Stock::record(Totals& totals) {
    if (scaling_) scaling_->record(totals);
    const double eggs_added = editor_.record(totals);
    const Log::Row row = series_.record(totals, species_, day_, engine_.hardware.simd);
    row[series_.eggs_spawned] += eggs_added;
    row[series_.temperature] = day_.temperature;
    row[series_.food] = day_.food;
    row[series_.f] = day_.f;
    row[series_.n_agents] = static_cast<double>(fish_.living());

    fishery_.record_day(row[series_.catch_biomass], row[series_.adult_biomass]);
    at_age_.add_day(totals, day_);
    assessor_.record_fishing(day_, totals);
    if (day_.day_of_year == kDaysPerYear) update_logs();

    appetite_ = 0.0;
    for (std::size_t k = 0; k < totals.classes; ++k) {
        appetite_ += totals.juveniles[k].sums[kAppetite] + totals.adults[k].sums[kAppetite];
    }
    if (fish_.feeding_factor.is_used()) appetite_ = appetite_of(fish_);
    if (!std::isfinite(appetite_ + row[series_.biomass])) {
        throw InputError("the fish grew beyond any real size. Check p_Am, v, p_M, E_G and E_Hj");
    }
    if (row[series_.juveniles] + row[series_.adults] > math::kLargestWhole / 2) {
        throw InputError(
            "the stock passed 4.5e15 fish, beyond which counts are not exact. Model a smaller "
            "share of it: less food, fewer starting fish or a higher egg_mortality");
    }
}

void Stock::update_logs() {
    at_age_.write_open_year(species_);
    if (at_length_) at_length_->write_open_year();
}

}  // namespace spelagent::pelagic
