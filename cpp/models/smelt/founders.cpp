#include "models/smelt/founders.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <string>

#include "biology/mortality.hpp"

namespace spelagent::smelt {
namespace {

constexpr double kHighestHazard = 20.0;     // [1/y]
constexpr std::size_t kSampledLives = 100;  // enough to find the hazard, however large the cohort

// One step of a reference fish's life. None of it depends on predation.
struct Moment {
    Body body;                        // at its start
    double ration, eggs;              // [g], [eggs]
    double prey_weight, selectivity;  // when predators strike [g], [-]
    double survival;                  // of all but predation
};
using Life = std::vector<Moment>;

// Sums over lives, each of which starts as one fish.
struct Lifetime {
    double biomass = 0.0;                           // [g y]
    double killed = 0.0, ration = 0.0, eggs = 0.0;  // [g], [g], [eggs]

    // Calls on_step(age, fish left) at the start of each step. `hazard` is in 1/y.
    template <class OnStep>
    void add(const Life& life, double hazard, double dt, const OnStep& on_step) {
        double count = 1.0;
        for (std::size_t age = 0; age < life.size(); ++age) {
            on_step(age, count);
            const Moment& now = life[age];
            const double dying = biology::death_probability(hazard * now.selectivity * dt);
            biomass += count * now.body.weight() * dt;
            killed += count * dying * now.prey_weight;
            ration += count * now.ration;
            eggs += count * now.eggs;
            count *= (1.0 - dying) * now.survival;
        }
    }
};

class ReferenceCohort {
  public:
    ReferenceCohort(const Stock& stock, const Settings& initial,
                    const std::vector<double>& temperature, const std::vector<double>& peak_day)
        : species_(stock.species),
          clock_(stock.clock),
          traits_(stock.engine.stream(Purpose::founder_traits)),
          feeding_level_(initial.number("f")),
          prey_energy_(initial.number("prey_energy_density")),
          natural_mortality_(initial.number("natural_mortality")),
          fishing_(initial.number("fishing")) {
        Season season;
        for (std::size_t step = 0; step < temperature.size(); ++step) {
            const auto step_of_year = static_cast<std::int32_t>(step);
            paces_.emplace_back(species_, temperature[step], clock_.days);
            if (season.advance(species_, clock_, step_of_year, temperature[step])) {
                spawning_step_ = step;
                match = season.match(species_, peak_day[step]);
            }
            if (first_step_ == 0 && season.larvae_are_due(species_, clock_, step_of_year)) {
                first_step_ = step + 1;
            }
        }
    }

    double match = 0.0;

    std::size_t step_of_year(std::size_t age) const { return (first_step_ + age) % paces_.size(); }

    Life life_of(std::size_t member) const {
        Life life;
        Body body = recruit_body(species_, traits_(static_cast<std::int64_t>(member)));
        for (std::int32_t age = 0; age < clock_.life_span; ++age) {
            const std::size_t step = step_of_year(life.size());
            Moment& now = life.emplace_back();
            now.body = body;
            now.ration = feeding_level_ * body.max_ration(species_, paces_[step]);
            body.grow(species_, paces_[step], now.ration * prey_energy_,
                      age >= clock_.maturity_age);
            if (step == spawning_step_) {
                now.eggs = sex_of(member) == kFemale ? body.eggs(species_) : 0.0;
                body.gonad = 0.0;
            }
            now.prey_weight = body.weight();
            now.selectivity = body.selectivity(species_);
            now.survival = math::exp(-(natural_mortality_ + body.hunger_mortality()) * clock_.dt) /
                           (1.0 + fishing_ * clock_.dt);
            if (body.condition() < kStarvedBelow) break;
        }
        return life;
    }

    // The hazard at which predators take `predation` [1/y] of the biomass, by bisection.
    double hazard_for(double predation, std::size_t members) const {
        std::vector<Life> lives;
        while (lives.size() < std::min(members, kSampledLives)) {
            lives.push_back(life_of(lives.size()));
        }
        const auto is_too_low = [&](double hazard) {
            Lifetime sums;
            for (const Life& life : lives) sums.add(life, hazard, clock_.dt, [](auto, auto) {});
            return sums.killed < predation * sums.biomass;
        };
        if (is_too_low(kHighestHazard)) {
            throw InputError(
                "predators cannot take the starting predation rate from fish of these sizes. Lower "
                "initial.predation, or check predation_length and predation_width");
        }
        double low = 0.0;
        double high = kHighestHazard;
        while (high - low > 1e-7) {
            const double middle = 0.5 * (low + high);
            (is_too_low(middle) ? low : high) = middle;
        }
        return low;
    }

  private:
    const Parameters& species_;
    const Clock& clock_;
    Stream traits_;
    double feeding_level_, prey_energy_, natural_mortality_, fishing_;
    std::vector<Pace> paces_;
    std::size_t spawning_step_ = 0;
    std::size_t first_step_ = 0;  // of the year, after the one in which it recruited
};

// Gives the first fish von Bertalanffy lengths, each with a growth coefficient of its own [1/y].
// They keep their gonad's share of their weight.
void resize_by_age(Stock& stock, double mean, double sd) {
    constexpr double kSlowest = 0.05;  // that the spread can make a fish [1/y]
    Cohorts& fish = stock.fish;
    const Stream draws = stock.engine.stream(Purpose::founder_growth);
    stock.in_order([&](std::size_t row) {
        const double rate =
            std::max(std::min(kSlowest, mean), mean + sd * normal(draws(fish.id[row]).first));
        const double years = fish.age[row] * stock.clock.dt;
        Body body = fish.body(row);
        const double gonad_share = body.gonad / body.soma;
        body.length =
            std::max(stock.species.recruit_length, -body.max_length * math::expm1(-rate * years));
        body.soma = body.full_soma = weight_of(stock.species, body.length);
        body.gonad = gonad_share * body.soma;
        fish.set_size(row, body);
    });
}

// Puts the oldest first, deals them to the patches in pairs, and gives each patch `tonnes`.
void settle(Stock& stock, double tonnes) {
    Cohorts& fish = stock.fish;
    std::vector<std::size_t> order(fish.rows());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return fish.age[a] != fish.age[b] ? fish.age[a] > fish.age[b] : a < b;
    });
    fish.reorder(order);

    std::vector<double> held(stock.patches.size());
    stock.in_order([&](std::size_t row) {
        fish.id[row] = static_cast<std::int64_t>(row);
        fish.patch[row] = static_cast<std::int32_t>(row / 2 % held.size());
        held[fish.patch_of(row)] += fish.tonnes(row);
    });
    if (*std::min_element(held.begin(), held.end()) <= 0.0) {
        throw InputError(std::to_string(fish.rows()) + " super-individuals leave some of the " +
                         std::to_string(held.size()) +
                         " patches empty. Ask for about 500 for each patch");
    }
    stock.in_order([&](std::size_t row) { fish.count[row] *= tonnes / held[fish.patch_of(row)]; });
}

}  // namespace

Balance found_stock(Stock& stock, const Settings& initial, const std::vector<double>& temperature,
                    const std::vector<double>& zooplankton_peak_day) {
    const Parameters& species = stock.species;
    Cohorts& fish = stock.fish;
    stock.cohort_size =
        2.0 * std::max(1.0, math::round(initial.number("n_agents") / (2.0 * species.life_span)));
    const auto members = static_cast<std::size_t>(stock.cohort_size);
    const ReferenceCohort cohort(stock, initial, temperature, zooplankton_peak_day);
    const double hazard = cohort.hazard_for(initial.number("predation"), members);

    Lifetime sums;
    for (std::size_t member = 0; member < members; ++member) {
        const Life life = cohort.life_of(member);
        sums.add(life, hazard, stock.clock.dt, [&](std::size_t age, double count) {
            if (cohort.step_of_year(age) != 0 || count <= 0.0) return;
            const std::size_t row = fish.add();
            fish.set_body(row, life[age].body);
            fish.count[row] = count;
            fish.age[row] = static_cast<std::int32_t>(age);
            fish.sex[row] = sex_of(member);
        });
    }

    const double tonnes = initial.number("biomass");
    const double recruits = tonnes / kTonnesPerGram / (sums.biomass / stock.cohort_size);
    const double survivors = species.larval_survival * sums.eggs / stock.cohort_size;  // each
    if (!(cohort.match * survivors > 1.0)) {
        throw InputError(
            "the stock cannot replace itself: in the starting conditions a recruit leaves " +
            std::to_string(cohort.match * survivors) +
            " recruits, and the larvae's match with the zooplankton is " +
            std::to_string(cohort.match) +
            ". Check the first year's temperature and zooplankton peak, the starting mortality "
            "rates and feeding level, and larval_survival");
    }
    stock.max_recruits = recruits * survivors / (cohort.match * survivors - 1.0);
    if (initial.has("consumption_rate")) {
        stock.ration_scale = initial.number("consumption_rate") / (sums.ration / sums.biomass);
    }
    if (initial.has("vbgf_k_mean")) {
        resize_by_age(stock, initial.number("vbgf_k_mean"), initial.number("vbgf_k_sd"));
    }
    settle(stock, tonnes / static_cast<double>(stock.patches.size()));
    return {hazard, recruits, cohort.match};
}

}  // namespace spelagent::smelt
