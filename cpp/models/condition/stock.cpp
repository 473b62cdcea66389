#include "models/condition/stock.hpp"

#include <string>

#include "models/condition/census.hpp"
#include "models/condition/deaths.hpp"
#include "models/condition/growth.hpp"

namespace spelagent::condition {
namespace {

constexpr double kFounderScaledReserve = 0.8;

// Rows that go through the day together: few enough for the first-level cache. Deaths are drawn
// block by block, so changing this changes every seed's results.
constexpr std::size_t kCacheBlock = 512;
static_assert(kBlock % kCacheBlock == 0);

void require_room(std::size_t living, double more) {
    if (static_cast<double>(living) + more <= static_cast<double>(kMostAgents)) return;
    throw InputError("the stock would pass the limit of " + std::to_string(kMostAgents) +
                     " fish and egg masses, which this model follows one by one. Give it less "
                     "food, a smaller basin or a higher egg_mortality");
}

// What Python set goes with a fish to the next stage's table.
void pass_on_extras(const Fish& from, std::size_t row, Fish& to, std::size_t new_row) {
    for (Column<double> Fish::* const extra : {&Fish::extra_mortality, &Fish::feeding_factor}) {
        if (!(from.*extra).is_used()) continue;
        to.use(to.*extra);
        (to.*extra)[new_row] = (from.*extra)[row];
    }
}

}  // namespace

Stock::Stock(Engine& engine, const Parameters& species) : engine_(engine), species_(species) {
    derive_attributes(eggs, kEgg, species, today_);
    derive_attributes(juveniles, kJuvenile, species, today_);
    derive_attributes(adults, kAdult, species, today_);
    engine.declare("eggs", eggs);
    engine.declare("juveniles", juveniles);
    engine.declare("adults", adults);
    engine.declare("today", today_);
    engine.declare("next_fish_id", next_fish_id_);
}

template <class Processes>
Tally Stock::for_each_cache_block(Fish& fish, const Day& day, const Processes& processes) {
    tallies_.resize((fish.rows() + kCacheBlock - 1) / kCacheBlock);
    for_each_block(engine_.hardware, fish.rows(), [&](const Block& rows) SPEL_LAMBDA {
        const std::size_t end = rows.first + rows.size;
        for (std::size_t first = rows.first; first < end; first += kCacheBlock) {
            Tally& tally = tallies_[first / kCacheBlock] = {};
            processes(
                CacheBlock{fish, species_, day, tally, first, math::min(kCacheBlock, end - first)});
        }
    });
    Tally total;
    for (const Tally& tally : tallies_) total.add(tally);
    return total;
}

// The paper's schedule. The oldest stage goes first, so that newcomers take no second step.
Totals Stock::live_a_day(const Day& day) {
    today_ = day.step;
    Totals totals;
    const Simd simd = engine_.hardware.simd;
    totals.adults = for_each_cache_block(adults, day, [simd](const CacheBlock& block) SPEL_LAMBDA {
        Scratch<double> inverse_L;
        die(block, kAdult, simd);
        grow<kAdult>(block, inverse_L);
    });
    totals.juveniles =
        for_each_cache_block(juveniles, day, [simd](const CacheBlock& block) SPEL_LAMBDA {
            Scratch<double> inverse_L;
            die(block, kJuvenile, simd);
            grow<kJuvenile>(block, inverse_L);
            count_juveniles(block, inverse_L);
        });
    reach_puberty(totals.juveniles.moving_on);
    totals.eggs = for_each_cache_block(eggs, day, [simd](const CacheBlock& block) SPEL_LAMBDA {
        Scratch<double> inverse_L;
        if (block.fish.extra_mortality.is_used()) thin_eggs(block, simd);
        grow<kEgg>(block, inverse_L);
    });
    hatch(totals);

    totals.eggs_spawned = reproduction_.spawn(day);
    lay(reproduction_.clutches());
    totals.sex_changes = reproduction_.change_sex(day);
    totals.adults.add(for_each_cache_block(
        adults, day, [](const CacheBlock& block) SPEL_LAMBDA { count_adults(block); }));
    return totals;
}

// Visits the rows that the last pass marked.
template <class Handler>
void Stock::for_moving_on(Fish& fish, const Handler& handle) {
    for (std::size_t block = 0; block < tallies_.size(); ++block) {
        for (std::size_t row = block * kCacheBlock, left = tallies_[block].moving_on; left > 0;
             ++row) {
            if (fish.fate[row] != static_cast<std::int32_t>(Fate::moves_on)) continue;
            handle(row);
            --left;
        }
    }
}

void Stock::reach_puberty(std::size_t count) {
    if (count == 0) return;
    std::size_t to = adults.add(count);
    for_moving_on(juveniles, [&](std::size_t from) {
        adults.id[to] = juveniles.id[from];
        adults.sex[to] = juveniles.sex[from];
        adults.count[to] = 1.0;
        adults.L[to] = juveniles.L[from];
        adults.E[to] = juveniles.E[from];
        adults.E_H[to] = species_.E_Hp;
        adults.s_M[to] = juveniles.s_M[from];
        adults.spawned_on[to] = juveniles.spawned_on[from];
        adults.puberty_age[to] = today_ - juveniles.spawned_on[from];
        pass_on_extras(juveniles, from, adults, to);
        juveniles.fate[from] = Agents::kGone;
        ++to;
    });
}

// Each hatchling takes the state of one egg, and joins the day's census.
void Stock::hatch(Totals& totals) {
    if (totals.eggs.moving_on == 0) return;
    for_moving_on(eggs, [&](std::size_t mass) { totals.recruits += eggs.count[mass]; });
    std::size_t row = add_fish(juveniles, totals.recruits, species_.female_share);
    const Terms terms(species_);
    for_moving_on(eggs, [&](std::size_t mass) {
        const double hatchlings = eggs.count[mass];
        const double inverse_L = 1.0 / eggs.L[mass];
        for (const std::size_t end = row + static_cast<std::size_t>(hatchlings); row < end; ++row) {
            juveniles.L[row] = eggs.L[mass];
            juveniles.E[row] = eggs.E[mass];
            juveniles.E_H[row] = eggs.E_H[mass];
            juveniles.inverse_L_b[row] = inverse_L;
            juveniles.spawned_on[row] = eggs.spawned_on[mass];
            pass_on_extras(eggs, mass, juveniles, row);
        }
        Sums sums = terms.of<kJuvenile>(eggs, mass, inverse_L, hatchlings);
        sums[kFeedingArea] = hatchlings * eggs.used_area(mass);
        add_to(totals.juveniles.all, sums);
        eggs.count[mass] = 0.0;
        eggs.fate[mass] = Agents::kGone;
    });
}

// Egg masses have negative ids, so those of the fish do not depend on which masses are kept.
void Stock::lay(const std::vector<Clutch>& clutches) {
    if (clutches.empty()) return;
    require_room(living(), static_cast<double>(clutches.size()));
    std::size_t row = eggs.add(clutches.size());
    for (const Clutch& clutch : clutches) {
        eggs.id[row] = -1 - eggs.id[row];
        eggs.count[row] = clutch.hatchlings;
        eggs.L[row] = biology::kEggLength;
        eggs.E[row] = clutch.energy;
        eggs.spawned_on[row] = static_cast<std::int32_t>(today_);
        ++row;
    }
}

// Adds fish with an id and a sex, and returns the row of the first.
std::size_t Stock::add_fish(Fish& stage, double count, double female_share) {
    require_room(living(), count);
    const Stream stream = engine_.stream(Purpose::sex);
    const std::size_t first = stage.add(static_cast<std::size_t>(count));
    for (std::size_t row = first; row < stage.rows(); ++row) {
        stage.id[row] = static_cast<std::int64_t>(next_fish_id_++);
        stage.sex[row] = uniform(stream(stage.id[row]).first) < female_share ? kFemale : kMale;
        stage.count[row] = 1.0;
    }
    return first;
}

void Stock::add_founders(const Settings& initial) {
    today_ = static_cast<double>(engine_.step - 1);
    const biology::DebRates& rates = species_.rates;
    const Settings lengths = initial.under("length.");
    const double mean = lengths.number("mean");
    const double sd = lengths.number("sd");
    const double shortest = lengths.number("min");
    const double longest = lengths.number("max");
    const double s_M = initial.number("acceleration");
    const double L_m = rates.kappa * rates.p_Am * s_M / rates.p_M;
    const double life_span = initial.number("life_span") * kDaysPerYear;
    const Stream stream = engine_.stream(Purpose::starting_length);

    add_fish(adults, initial.number("adults"), initial.number("female_share"));
    for (std::size_t row = 0; row < adults.rows(); ++row) {
        const double length = mean + sd * normal(stream(adults.id[row]).first);
        const double L = math::clip(length, shortest, longest) * species_.delta_M;
        const double age = math::floor(life_span * math::min(L / L_m, 1.0));
        adults.L[row] = L;
        adults.E[row] = kFounderScaledReserve * rates.p_Am / rates.v * math::cube(L);
        adults.E_H[row] = species_.E_Hp;
        adults.s_M[row] = s_M;
        adults.spawned_on[row] = static_cast<std::int32_t>(today_ - age);
    }
    if (const double hatchlings = initial.number("eggs"); hatchlings > 0.0) {
        lay({{hatchlings, species_.E_0}});
    }
}

}  // namespace spelagent::condition
