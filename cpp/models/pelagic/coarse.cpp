// Deals the replicates to lanes and threads, and gathers their outputs.
#include "models/pelagic/coarse.hpp"

#include <algorithm>
#include <atomic>
#include <new>
#include <string>

#include "models/pelagic/coarse_year.hpp"

namespace spelagent::pelagic::coarse {
namespace {

constexpr std::size_t kGroupsPerThread = 4;  // fewer do not pay for waking it

// A year's outputs, with a row for each replicate. Weights are NaN for an age without fish.
class Outputs {
  public:
    Outputs(const Rules& rules, std::size_t replicates)
        : rules_(rules),
          ssb_(add("ssb", replicates)),
          catch_(add("catch", replicates)),
          fbar_(add("fbar", replicates)),
          recruits_(add("recruits", replicates)),
          unscaled_recruits_(add("unscaled_recruits", replicates)),
          eggs_(add("eggs", replicates)),
          feeding_level_(add("feeding_level", replicates)),
          numbers_(add("numbers", replicates * ages())),
          survival_(add("survival", replicates * ages())),
          starved_(add("starved", replicates * ages())),
          catch_numbers_(add("catch_numbers", replicates * ages())),
          stock_weight_(add("stock_weight", replicates * ages())),
          catch_weight_(add("catch_weight", replicates * ages())),
          mean_weight_(add("mean_weight", replicates * ages())) {}

    Arrays arrays;

    void write(std::size_t replicate, const YearTotals& totals, std::size_t i) const {
        double fishing = 0.0;
        for (std::size_t age = rules_.fbar_ages.begin; age < rules_.fbar_ages.end; ++age) {
            fishing += totals.ages[age].fishing[i];
        }
        fbar_[replicate] =
            fishing / static_cast<double>(rules_.fbar_ages.end - rules_.fbar_ages.begin);
        ssb_[replicate] = totals.ssb[i];
        catch_[replicate] = totals.landed[i];
        recruits_[replicate] = totals.ages[0].numbers[i];
        unscaled_recruits_[replicate] = totals.unscaled_recruits[i];
        eggs_[replicate] = totals.eggs[i];
        feeding_level_[replicate] = totals.feeding_level[i];
        for (std::size_t age = 0; age < ages(); ++age) {
            const AgeTotals& sums = totals.ages[age];
            const std::size_t place = replicate * ages() + age;
            numbers_[place] = sums.numbers[i];
            survival_[place] = sums.survivors[i] / math::max(sums.numbers[i], kTiny);
            const double starved = sums.numbers[i] - sums.survivors[i] - sums.died[i];
            starved_[place] = starved < 1.0 ? 0.0 : starved / sums.numbers[i];
            catch_numbers_[place] = sums.caught[i];
            stock_weight_[place] = sums.stock_weight[i];
            mean_weight_[place] = math::mean_of(sums.biomass_days[i], sums.fish_days[i]);
            catch_weight_[place] =
                sums.caught[i] > 0.0 ? sums.landed[i] / sums.caught[i] : mean_weight_[place];
        }
    }

  private:
    std::size_t ages() const { return rules_.species.ages.assessed(); }
    double* add(const std::string& name, std::size_t size) {
        return arrays[name].emplace<std::vector<double>>(size).data();
    }

    const Rules& rules_;
    double *ssb_, *catch_, *fbar_, *recruits_, *unscaled_recruits_, *eggs_, *feeding_level_;
    double *numbers_, *survival_, *starved_, *catch_numbers_;
    double *stock_weight_, *catch_weight_, *mean_weight_;
};

// What chance does to each replicate in a year that begins. Without any, it is all 1.
class Factors {
  public:
    Factors(const Settings& given, std::size_t replicates) {
        if (!given.has("numbers")) return;
        eggs_ = given.array("eggs", replicates);
        recruits_ = given.array("recruits", replicates);
        numbers_ = given.array("numbers", replicates);
        pace_ = given.array("pace", replicates);
        feeding_ = given.array("feeding", replicates);
        feeding_shift_ = given.array("feeding_shift", replicates);
    }

    // Opens the year of a group whose first replicate is `first`. The first age is left to recruit.
    void open(const Rules& rules, const NumbersGiven& given, std::size_t first,
              Stocks& stocks) const {
        const std::size_t lanes = numbers_.empty() ? 0 : std::min(kLanes, numbers_.size() - first);
        for (std::size_t i = 0; i < lanes; ++i) {
            stocks.recruitment[i].egg_factor = eggs_[first + i];
            stocks.recruitment[i].recruit_factor = recruits_[first + i];
            stocks.pace[i] = pace_[first + i];
            stocks.feeding[i] = feeding_[first + i];
            stocks.feeding_shift[i] = feeding_shift_[first + i];
        }
        open_year(rules, given, stocks);
        const Layout& layout = rules.layout;
        for (std::size_t c = layout.end(layout.first_age); c < layout.cohorts(); ++c) {
            for (std::size_t i = 0; i < lanes; ++i)
                stocks.cohorts[c].count[i] *= numbers_[first + i];
        }
    }

  private:
    std::vector<double> eggs_, recruits_, numbers_, pace_, feeding_, feeding_shift_;
};

// Calls visit(value) for all that one replicate carries from year to year. Pickles rely on the
// order.
template <class Visit>
void visit_state(Stocks& stocks, std::size_t i, const Visit& visit) {
    for (Cohort& fish : stocks.cohorts) {
        for (Lanes* each : {&fish.count, &fish.L, &fish.E, &fish.E_H, &fish.E_R, &fish.s_M,
                            &fish.wait, &fish.batches_due}) {
            visit((*each)[i]);
        }
    }
    for (Lanes& eggs : stocks.eggs) visit(eggs[i]);
    EggPool& pool = stocks.pool;
    for (Lanes* each :
         {&pool.count, &pool.egg_energy, &pool.age, &pool.fed_age, &stocks.appetite_trend,
          &stocks.unscaled_recruits, &stocks.pace, &stocks.feeding, &stocks.feeding_shift}) {
        visit((*each)[i]);
    }
    visit(stocks.recruitment[i].residual);
    visit(stocks.recruitment[i].first_year_class);
    visit(stocks.recruitment[i].egg_factor);
    visit(stocks.recruitment[i].recruit_factor);
}

class CoarseReplicates final : public Replicates {
  public:
    CoarseReplicates(const Settings& settings, const DailyStock& stock)
        : rules_(settings),
          count_(settings.array("replicates.seed_low").size()),
          first_year_(stock.year),
          year_(stock.year),
          given_recruits_(settings.array("given_recruits")),
          restart_year_(settings.number("restart.year", math::kNaN)),
          groups_((count_ + kLanes - 1) / kLanes, stocks_from(rules_, stock)) {
        if (count_ == 0 || given_recruits_.empty()) throw std::invalid_argument("an empty array");
        if (settings.has("restart.year")) {
            restart_ = settings.array("restart.numbers_at_age", rules_.species.ages.assessed());
        }
        give_each_its_own(settings.under("replicates."));
        const Factors factors(settings.under("factors."), count_);
        for (std::size_t group = 0; group < groups_.size(); ++group) {
            factors.open(rules_, given_in(year_), group * kLanes, groups_[group]);
        }
    }

    // The first age is 0 if it recruits later in the year.
    std::vector<double> numbers() const override {
        const std::size_t ages = rules_.species.ages.assessed();
        std::vector<double> numbers(count_ * ages);
        for (std::size_t group = 0; group < groups_.size(); ++group) {
            for (std::size_t age = rules_.species.ages.has_recruited(1) ? 0 : 1; age < ages;
                 ++age) {
                const Lanes fish = count_of(rules_, groups_[group], rules_.layout.first_age + age);
                for (std::size_t i = 0; i < lanes_in(group); ++i) {
                    numbers[(group * kLanes + i) * ages + age] = fish[i];
                }
            }
        }
        return numbers;
    }

    Arrays advance(const Settings& given) override {
        const Year year(rules_, given);
        const std::vector<double>& effort = given.array("effort", count_);
        const double* const quota =
            given.has("quota") ? given.array("quota", count_).data() : nullptr;
        const Factors next(given.under("factors."), count_);  // of the year after
        Outputs outputs(rules_, count_);
        each_group([&](std::size_t group) {
            Fleet fleet;
            fleet.has_quota = quota != nullptr;
            for (std::size_t i = 0; i < lanes_in(group); ++i) {
                fleet.effort[i] = effort[group * kLanes + i];
                if (quota != nullptr) fleet.quota[i] = quota[group * kLanes + i];
            }
            Stocks& stocks = groups_[group];
            const YearTotals totals =
                live_a_year(hardware.simd, rules_, year, given_in(year_), fleet, stocks);
            next.open(rules_, given_in(year_ + 1), group * kLanes, stocks);
            for (std::size_t i = 0; i < lanes_in(group); ++i) {
                outputs.write(group * kLanes + i, totals, i);
            }
        });
        ++year_;
        return std::move(outputs.arrays);
    }

    Arrays save() override {
        std::vector<double> values;
        visit_all([&](double value) { values.push_back(value); });
        return {{"year", std::vector{year_}}, {"replicates", std::move(values)}};
    }

    void restore(const Arrays& state) override {
        std::size_t size = 0;
        visit_all([&](double /*value*/) { ++size; });
        const double* next = saved<double>(state, "replicates", size).data();
        year_ = std::max(saved<std::int64_t>(state, "year", 1)[0], first_year_);
        visit_all([&](double& value) { value = *next++; });
    }

  private:
    std::size_t lanes_in(std::size_t group) const {
        return std::min(kLanes, count_ - group * kLanes);
    }

    template <class Visit>
    void visit_all(const Visit& visit) {
        for (std::size_t r = 0; r < count_; ++r)
            visit_state(groups_[r / kLanes], r % kLanes, visit);
    }

    // Only a lack of memory can stop a group, and no exception may leave a thread.
    template <class Task>
    void each_group(const Task& task) {
        const auto most = static_cast<std::size_t>(hardware.threads);
        const auto threads = math::clip<std::size_t>(groups_.size() / kGroupsPerThread, 1, most);
        std::atomic<bool> has_failed{false};
        std::atomic<std::size_t> next{0};  // so that a slower core takes fewer
        parallel_for(static_cast<int>(threads), threads, [&](std::size_t /*thread*/) {
            try {
                for (std::size_t group = next++; group < groups_.size(); group = next++)
                    task(group);
            } catch (const std::bad_alloc&) {
                has_failed = true;
            }
        });
        if (has_failed) throw std::bad_alloc();
    }

    // The last of the given recruits holds for all later years.
    NumbersGiven given_in(std::int64_t year) const {
        const auto index = static_cast<std::size_t>(year - first_year_);
        return {year, given_recruits_[std::min(index, given_recruits_.size() - 1)],
                restart_year_ == static_cast<double>(year) ? &restart_ : nullptr};
    }

    void give_each_its_own(const Settings& own) {
        const auto give = [&](const std::string& name, const auto& set) {
            if (!own.has(name)) return;
            const std::vector<double>& values = own.array(name, count_);
            for (std::size_t r = 0; r < count_; ++r)
                set(groups_[r / kLanes], r % kLanes, values[r]);
        };
        // A seed comes in halves, since a double cannot hold it.
        give("seed_low", [](Stocks& s, std::size_t i, double x) { s.seeds[i] = whole(x); });
        give("seed_high", [](Stocks& s, std::size_t i, double x) { s.seeds[i] |= whole(x) << 32; });
        give("recruitment.form", [](Stocks& s, std::size_t i, double x) {
            s.recruitment[i].curve = static_cast<biology::Curve>(whole(x));
        });
        give("recruitment.slope",
             [](Stocks& s, std::size_t i, double x) { s.recruitment[i].slope = x; });
        give("recruitment.maximum",
             [](Stocks& s, std::size_t i, double x) { s.recruitment[i].maximum = x; });
    }
    static std::uint64_t whole(double value) { return static_cast<std::uint64_t>(value); }

    Rules rules_;
    std::size_t count_;
    std::int64_t first_year_, year_;
    std::vector<double> given_recruits_;  // by year from the first; NaN leaves one to the curve
    double restart_year_;
    std::vector<double> restart_;
    std::vector<Stocks> groups_;  // the last may have lanes to spare
};

}  // namespace

std::unique_ptr<Replicates> make_replicates(const Settings& settings, const DailyStock& stock) {
    return std::make_unique<CoarseReplicates>(settings, stock);
}

}  // namespace spelagent::pelagic::coarse
