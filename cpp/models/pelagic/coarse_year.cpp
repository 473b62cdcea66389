#include "models/pelagic/coarse_year.hpp"

#include <algorithm>

#include "models/pelagic/coarse_fishing.hpp"
#include "models/pelagic/coarse_growth.hpp"
#include "models/pelagic/warmth.hpp"

namespace spelagent::pelagic::coarse {
namespace {

constexpr double kFewestFish = 0.5;  // a recruited cohort with fewer has died out

// As in the daily schemes, a year class without fish stays without.
void scale_to(const Rules& rules, std::size_t year_class, const Lanes& wanted, Stocks& stocks) {
    const Lanes present = count_of(rules, stocks, year_class);
    for (std::size_t c = rules.layout.begin(year_class); c < rules.layout.end(year_class); ++c) {
        Lanes& count = stocks.cohorts[c].count;
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            const double share = count[i] / math::max(present[i], kTiny);
            count[i] = wanted[i] < kFewestFish ? 0.0 : wanted[i] * share;
        });
    }
}

SPEL_NOINLINE void recruit(const Rules& rules, const NumbersGiven& given, Stocks& stocks) {
    const std::size_t first_age = rules.layout.first_age;
    stocks.unscaled_recruits = count_of(rules, stocks, first_age);
    Lanes recruits;
    for (std::size_t i = 0; i < kLanes; ++i) {
        const YearClass own{stocks.eggs[first_age][i], stocks.unscaled_recruits[i], given.recruits};
        recruits[i] = stocks.recruitment[i].decide(stocks.seeds[i], given.year, own).number;
    }
    scale_to(rules, first_age, recruits, stocks);
}

// Every cohort moves on to the next year class.
SPEL_INLINE void grow_older(const Layout& layout, Stocks& stocks) {
    std::vector<Cohort>& cohorts = stocks.cohorts;
    const std::size_t first_whole = layout.begin(Layout::kSplitClasses);
    const std::size_t last_split = first_whole - layout.parts;
    cohorts.back().absorb(cohorts[cohorts.size() - 2]);
    for (std::size_t c = cohorts.size() - 2; c > first_whole; --c) cohorts[c] = cohorts[c - 1];
    cohorts[first_whole] = cohorts[last_split];
    for (std::size_t c = last_split + 1; c < first_whole; ++c)
        cohorts[first_whole].absorb(cohorts[c]);
    for (std::size_t c = first_whole; c-- > 0;) {
        cohorts[c] = c >= layout.parts ? cohorts[c - layout.parts] : Cohort();
    }
    std::rotate(stocks.eggs.begin(), stocks.eggs.end() - 1, stocks.eggs.end());
    stocks.eggs.front() = Lanes{};
}

class YearUnderWay {
  public:
    YearUnderWay(const Rules& rules, const Year& year, const NumbersGiven& given,
                 const Fleet& fleet, Stocks& stocks)
        : rules_(rules),
          species_(rules.species),
          layout_(rules.layout),
          year_(year),
          given_(given),
          fleet_(fleet),
          stocks_(stocks),
          lived_(layout_.cohorts()),
          catchable_(species_.ages.assessed()) {
        totals.ages.resize(species_.ages.assessed());
    }

    YearTotals totals;

    SPEL_INLINE void live() {
        for (const Step& step : year_.steps) {
            open_step(step);
            const Lanes appetite = total_appetite();
            each_lane([&](std::size_t i) SPEL_LAMBDA { time_[i] = step.time * stocks_.pace[i]; });
            const Lanes f = feeding_level(step, appetite);
            grow(step, f);
            die(step, effort(step));
            note_trend(step, appetite);
            if (step.is_in_season) lay_eggs(step, f);
        }
        close_year();
    }

  private:
    SPEL_INLINE Rows cohorts_of(std::size_t age) const {
        return {layout_.begin(layout_.first_age + age), layout_.end(layout_.first_age + age)};
    }

    // Recruitment and the counts of an assessment come before the day's deaths.
    SPEL_INLINE void open_step(const Step& step) {
        const std::int32_t day = step.first_day;
        const std::int32_t recruitment_day = species_.ages.recruitment_day;
        recruited_ = {day < recruitment_day ? 1U : 0U, species_.ages.assessed()};
        young_ = {day > species_.spawning_end ? 0 : layout_.begin(1),
                  cohorts_of(recruited_.begin).begin};
        if (day == recruitment_day && day > 1) recruit(rules_, given_, stocks_);
        for (std::size_t age = 0; age < recruited_.end; ++age) {
            if (day != (age == 0 ? recruitment_day : 1)) continue;
            totals.ages[age].numbers = count_of(rules_, stocks_, layout_.first_age + age);
        }
        if (day == recruitment_day && rules_.ssb_day < day) weigh(0, year_.recruit_weight_factor);
        if (day != rules_.ssb_day) return;
        for (std::size_t age = recruited_.begin; age < recruited_.end; ++age) {
            const Lanes biomass = weigh(age, year_.stock_weight_factor[age]);
            const double mature = year_.maturity[age] * kTonnesPerGram;
            each_lane([&](std::size_t i) SPEL_LAMBDA { totals.ssb[i] += mature * biomass[i]; });
        }
    }

    // Notes an age's stock weight, and returns its biomass [g].
    SPEL_INLINE Lanes weigh(std::size_t age, double factor) {
        Lanes count, biomass;
        for (std::size_t c = cohorts_of(age).begin; c < cohorts_of(age).end; ++c) {
            const Cohort& fish = stocks_.cohorts[c];
            each_lane([&](std::size_t i) SPEL_LAMBDA {
                const double weight = species_.weight(fish.L[i], fish.E[i] + fish.E_R[i]);
                count[i] += fish.count[i];
                biomass[i] += fish.count[i] * weight * factor;
            });
        }
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            totals.ages[age].stock_weight[i] = count[i] > 0.0 ? biomass[i] / count[i] : math::kNaN;
        });
        return biomass;
    }

    // What all would assimilate at f = 1 and 20 °C, over {p_Am} [cm²].
    SPEL_INLINE Lanes total_appetite() const {
        Lanes sum;
        for (std::size_t c = young_.begin; c < layout_.cohorts(); ++c) {
            const Cohort& fish = stocks_.cohorts[c];
            each_lane([&](std::size_t i) SPEL_LAMBDA {
                sum[i] += fish.count[i] * fish.s_M[i] * (fish.L[i] * fish.L[i]);
            });
        }
        return sum;
    }

    // The mean of each day's, weighted by its pace. Appetite goes on as it did in the last step.
    SPEL_INLINE Lanes feeding_level(const Step& step, const Lanes& appetite) {
        Lanes f, paced;
        each_lane([&](std::size_t i) SPEL_LAMBDA { paced[i] = appetite[i] * stocks_.pace[i]; });
        const bool is_smooth = species_.competition == Competition::smooth;
        for (std::int32_t day = 0; day < step.days && !species_.fixed_f; ++day) {
            const std::int32_t days_past = step.first_day - 1 + day;
            const auto today = static_cast<std::size_t>(days_past);
            const double pace = year_.temperature_factor[today];
            const double supply = year_.supply[today];
            const double weight = pace / math::max(step.time, kTiny);
            const auto add = [&](auto response) SPEL_LAMBDA {
                each_lane([&](std::size_t i) SPEL_LAMBDA {
                    const double change = 1.0 + stocks_.appetite_trend[i] * day;
                    const double demand = paced[i] * change * (pace * species_.rates.p_Am);
                    f[i] += weight * response(supply, demand);
                });
            };
            if (is_smooth) {
                add([](double s, double d) SPEL_LAMBDA { return biology::smooth_response(s, d); });
            } else {
                add([](double s, double d)
                        SPEL_LAMBDA { return biology::communal_response(s, d); });
            }
        }
        const bool is_fixed = species_.fixed_f.has_value();
        const double fixed = species_.fixed_f.value_or(0.0);
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            const double own = changed_feeding(f[i], stocks_.feeding[i], stocks_.feeding_shift[i]);
            f[i] = is_fixed ? fixed : own;
            totals.feeding_level[i] += f[i] * (static_cast<double>(step.days) / kDaysPerYear);
        });
        return f;
    }

    SPEL_INLINE void note_trend(const Step& step, const Lanes& before) {
        const Lanes after = total_appetite();
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            const double change = 2.0 * (after[i] - before[i]) / (after[i] + before[i] + kTiny);
            stocks_.appetite_trend[i] = change / step.days;
        });
    }

    SPEL_INLINE void grow(const Step& step, const Lanes& f) {
        eggs_ = egg_days_ = egg_energy_ = Lanes{};
        for (std::size_t c = young_.begin; c < young_.end; ++c) {
            Cohort& fish = stocks_.cohorts[c];
            if (fish.is_empty()) continue;
            live_a_step(rules_, step, f, time_, true, fish, lived_[c]);
            Lanes survival;
            each_lane([&](std::size_t i) SPEL_LAMBDA { survival[i] = step.young_survival; });
            survive(step, survival, c);
        }
        for (std::size_t c = young_.end; c < layout_.cohorts(); ++c) {
            live_a_step(rules_, step, f, time_, false, stocks_.cohorts[c], lived_[c]);
        }
    }

    SPEL_INLINE Lanes effort(const Step& step) {
        if (!fleet_.has_quota) return fleet_.effort;
        for (std::size_t age = recruited_.begin; age < recruited_.end; ++age) {
            Lanes weight;
            for (std::size_t c = cohorts_of(age).begin; c < cohorts_of(age).end; ++c) {
                each_lane([&](std::size_t i) SPEL_LAMBDA {
                    const double exposed = stocks_.cohorts[c].count[i] * lived_[c].exposed[i];
                    weight[i] += exposed * lived_[c].weight[i] * step.catch_weight_factor[age];
                });
            }
            catchable_[age] = weight;
        }
        Lanes left;
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            left[i] = math::max(fleet_.quota[i] - totals.landed[i], 0.0) * kGramsPerTonne;
        });
        return effort_for(step, {recruited_, catchable_.data()}, left, fleet_.effort);
    }

    SPEL_INLINE void die(const Step& step, const Lanes& effort) {
        for (std::size_t age = recruited_.begin; age < recruited_.end; ++age) {
            Lanes fished_survival, caught, fish, exposed, exposed_weight, middle, middle_weight;
            each_lane([&](std::size_t i) SPEL_LAMBDA {
                const Chances chances = chances_of(step, age, effort[i]);
                fished_survival[i] = chances.survival;
                caught[i] = chances.caught;
            });
            for (std::size_t c = cohorts_of(age).begin; c < cohorts_of(age).end; ++c) {
                const Lived& lived = lived_[c];
                Lanes survival;
                each_lane([&](std::size_t i) SPEL_LAMBDA {
                    const double count = stocks_.cohorts[c].count[i];
                    const double share = lived.exposed[i];
                    survival[i] = share * fished_survival[i] + (1.0 - share) * step.survival[age];
                    const double mean_count = count * (0.5 + 0.5 * survival[i]);
                    fish[i] += count;
                    exposed[i] += count * share;
                    exposed_weight[i] += count * share * lived.weight[i];
                    middle[i] += mean_count;
                    middle_weight[i] += mean_count * lived.weight[i];
                });
                survive(step, survival, c);
            }
            AgeTotals& sums = totals.ages[age];
            const double factor = step.catch_weight_factor[age];
            each_lane([&](std::size_t i) SPEL_LAMBDA {
                const double landed = caught[i] * exposed_weight[i] * factor;
                sums.died[i] += 2.0 * (fish[i] - middle[i]);
                sums.caught[i] += caught[i] * exposed[i];
                sums.landed[i] += landed;
                totals.landed[i] += landed * kTonnesPerGram;
                sums.fish_days[i] += middle[i] * step.days;
                sums.biomass_days[i] += middle_weight[i] * (factor * step.days);
                // An age without fish gets the F that was set.
                const double share = (exposed[i] + kTiny) / (fish[i] + kTiny);
                sums.fishing[i] += effort[i] * step.fishing[age] * share;
            });
        }
    }

    // Those that die within the step have laid some of their eggs by then.
    SPEL_INLINE void survive(const Step& step, const Lanes& survival, std::size_t c) {
        Lanes& count = stocks_.cohorts[c].count;
        const Lived& lived = lived_[c];
        if (step.is_in_season) {
            each_lane([&](std::size_t i) SPEL_LAMBDA {
                const double of_the_dead = (1.0 - survival[i]) * lived.mean_eggs[i];
                const double eggs = count[i] * (survival[i] * lived.eggs[i] + of_the_dead);
                eggs_[i] += eggs;
                egg_days_[i] += count[i] * (0.5 + 0.5 * survival[i]) * lived.mean_eggs[i];
                egg_energy_[i] += eggs * lived.egg_energy[i];
            });
        }
        each_lane([&](std::size_t i) SPEL_LAMBDA { count[i] *= survival[i]; });
    }

    SPEL_INLINE void lay_eggs(const Step& step, const Lanes& f) {
        EggPool& pool = stocks_.pool;
        const double kept = step.young_survival;
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            const double mean_age = egg_days_[i] / math::max(eggs_[i], kTiny);  // [steps]
            const double share = step.hatching_share * (1.0 - (1.0 - kept) * mean_age);
            const double aging = (kept * pool.count[i] + share * egg_days_[i]) * time_[i];
            stocks_.eggs[step.year_class][i] += eggs_[i];
            pool.count[i] = kept * pool.count[i] + share * eggs_[i];
            pool.egg_energy[i] = kept * pool.egg_energy[i] + share * egg_energy_[i];
            pool.age[i] = kept * pool.age[i] + aging;
            pool.fed_age[i] = kept * pool.fed_age[i] + aging * f[i];
        });
        if (step.closes_pool) {
            Lanes hazard;
            each_lane([&](std::size_t i)
                          SPEL_LAMBDA { hazard[i] = step.young_hazard / stocks_.pace[i]; });
            close_pool(rules_, hazard, pool, stocks_.cohorts[step.cohort]);
        }
    }

    SPEL_INLINE void close_year() {
        std::vector<Cohort>& cohorts = stocks_.cohorts;
        for (std::size_t c = cohorts_of(0).begin; c < cohorts.size(); ++c) {
            Lanes& count = cohorts[c].count;
            each_lane([&](std::size_t i)
                          SPEL_LAMBDA { count[i] = count[i] < kFewestFish ? 0.0 : count[i]; });
        }
        for (std::size_t age = 0; age < totals.ages.size(); ++age) {
            totals.ages[age].survivors = count_of(rules_, stocks_, layout_.first_age + age);
        }
        totals.eggs = stocks_.eggs.back();
        totals.unscaled_recruits = stocks_.unscaled_recruits;
        grow_older(layout_, stocks_);
    }

    const Rules& rules_;
    const Parameters& species_;
    const Layout& layout_;
    const Year& year_;
    const NumbersGiven& given_;
    const Fleet& fleet_;
    Stocks& stocks_;

    Rows recruited_{};  // the ages that are, counted from the first
    Rows young_{};      // the cohorts that are not
    std::vector<Lived> lived_;
    std::vector<Lanes> catchable_;
    Lanes time_;               // of this step [d at 20 °C]
    Lanes eggs_, egg_energy_;  // of this step, in all
    Lanes egg_days_;           // the sum of their ages at its end [steps]
};

}  // namespace

Lanes count_of(const Rules& rules, const Stocks& stocks, std::size_t year_class) {
    Lanes sum;
    for (std::size_t c = rules.layout.begin(year_class); c < rules.layout.end(year_class); ++c) {
        each_lane([&](std::size_t i) SPEL_LAMBDA { sum[i] += stocks.cohorts[c].count[i]; });
    }
    return sum;
}

// The pool becomes fish of its mean age, from its mean egg. Eggs were spared the M that it had.
void close_pool(const Rules& rules, const Lanes& hazard, EggPool& pool, Cohort& cohort) {
    Lanes f;
    for (std::size_t i = 0; i < kLanes; ++i) {
        const double each = 1.0 / math::max(pool.count[i], kTiny);
        f[i] = pool.fed_age[i] / math::max(pool.age[i], kTiny);
        const Juvenile fish = rules.larvae.at(pool.egg_energy[i] * each, f[i]);
        const double spared = math::exp(math::min(hazard[i] * fish.hatching_age, 1.0));
        cohort.count[i] = pool.count[i] * fish.survival * spared;
        cohort.L[i] = fish.L;
        cohort.E[i] = fish.E;
        cohort.E_H[i] = fish.E_H;
        cohort.E_R[i] = cohort.batches_due[i] = 0.0;
        cohort.s_M[i] = fish.s_M;
        cohort.wait[i] = fish.age - pool.age[i] * each;
    }
    grow_young(rules.species, cohort, f, Lanes{});  // a negative wait is time to catch up on
    pool = {};
}

void open_year(const Rules& rules, const NumbersGiven& given, Stocks& stocks) {
    if (rules.species.ages.recruitment_day == 1) recruit(rules, given, stocks);
    for (std::size_t age = 1; given.restart != nullptr && age < given.restart->size(); ++age) {
        Lanes wanted;
        each_lane([&](std::size_t i) SPEL_LAMBDA { wanted[i] = (*given.restart)[age]; });
        scale_to(rules, rules.layout.first_age + age, wanted, stocks);
    }
}

YearTotals live_a_year(Simd simd, const Rules& rules, const Year& year, const NumbersGiven& given,
                       const Fleet& fleet, Stocks& stocks) {
    YearUnderWay under_way(rules, year, given, fleet, stocks);
    run_vectorised(simd, [&]() SPEL_LAMBDA { under_way.live(); });
    return std::move(under_way.totals);
}

}  // namespace spelagent::pelagic::coarse
