#include "models/mackerel/life_cycle.hpp"

#include <array>

#include "biology/mortality.hpp"
#include "models/mackerel/budget.hpp"

namespace spelagent::mackerel {
namespace {

constexpr std::size_t kFirstAdultFounders = 3;    // [y]
constexpr std::int32_t kRecruitAge = 274;         // [d]
constexpr double kRecruitLengthRange = 3.0;       // below L_1 [cm]
constexpr std::int32_t kForcedMaturityAge = 730;  // [d]

// Adds a year class with half-full reserves. length(u) takes a uniform number.
template <class Length>
void add_year_class(World& world, double number, Stage stage, std::int32_t age,
                    const Length& length) {
    if (number == 0.0) return;
    const Parameters& species = world.species;
    Schools& fish = world.fish;
    const Area& home = stage == kAdult ? world.sea.wintering : world.sea.nursery;
    const Stream draws = world.engine.stream(Purpose::arrival);
    for (std::size_t row = fish.add(species.n_cohort); row < fish.rows(); ++row) {
        const RandomBits bits = draws(fish.id[row]);
        const Cell cell = home.draw(bits.first);
        fish.place(row, cell, world.sea.centre(cell));
        fish.stage[row] = stage;
        fish.age[row] = age;
        fish.count[row] = number / species.n_cohort;
        fish.L[row] = math::max(length(uniform(bits.second)), species.L_juvenile);
        fish.M_s[row] = structural_weight(species, fish.L[row]);
        fish.E[row] = 0.5 * full_reserve(species, fish.M_s[row]);
        fish.M[row] = weight(species, fish.M_s[row], fish.E[row], 0.0);
        fish.V_min[row] = minimum_speed(species, fish.L[row]);
    }
}

// The shares of a school that die in one step, by cause.
struct Losses {
    double natural, fished;
};

Losses losses(double natural, double fishing) {  // hazards over the step [-]
    const double total = natural + fishing;
    const double dead = biology::death_probability(total);
    const double by_nature = dead * biology::share_of_deaths(natural, total);
    return {by_nature, dead - by_nature};
}

}  // namespace

void add_founders(World& world, const std::vector<double>& numbers_at_age) {
    const Parameters& species = world.species;
    for (std::size_t age = numbers_at_age.size(); age-- > 0;) {
        const double days = kDaysPerYear * (static_cast<double>(age) + 0.5);
        const double L = -species.L_inf * math::expm1(-species.k * days);
        add_year_class(world, numbers_at_age[age], age >= kFirstAdultFounders ? kAdult : kJuvenile,
                       static_cast<std::int32_t>(days), [=](double) { return L; });
    }
}

void add_recruits(World& world, double number) {
    add_year_class(world, number, kJuvenile, kRecruitAge,
                   [&](double u) { return world.species.L_1 - kRecruitLengthRange * u; });
    world.flows.forced_recruits += number;
}

double ricker_recruits(const Parameters& species, double ssb_grams, double celsius) {
    return species.ricker_a * ssb_grams *
           math::exp(species.ricker_b * ssb_grams + species.ricker_c * celsius);
}

void hatch_and_die(World& world) {
    const Parameters& species = world.species;
    const Today& today = world.today;
    Schools& fish = world.fish;
    Flows flows = world.flows;  // a copy stays in registers

    const double share = species.fishing_season[today.month] / month_season(today.month).steps();
    const auto natural = [&](std::size_t age) {
        return today.natural_mortality[age] / kStepsPerYear;
    };
    std::array<Losses, kMortalityAges> grown{};
    for (std::size_t age = 0; age < kMortalityAges; ++age) {
        grown[age] = losses(natural(age), share * today.fishing[age]);
    }
    const Losses larval = losses(kDaysPerStep * species.M_e, share * today.fishing[0]);
    std::fill(world.catch_at_age.begin(), world.catch_at_age.end(), 0.0);

    fish.for_living([&](std::size_t row) {
        if (fish.stage[row] == kEgg) fish.stage[row] = kYolkSacLarva;
        const std::size_t age_class = fish.age_class(row);
        const std::size_t age = math::min(age_class, kMortalityAges - 1);
        Losses lost = grown[age];
        if (fish.stage[row] < kJuvenile) {
            lost = {larval.natural + larval.fished, 0.0};  // no larva is landed
        } else if (fish.stage[row] == kJuvenile && fish.L[row] < species.L_mat) {
            lost = losses(natural(age) * species.L_mat / fish.L[row], share * today.fishing[age]);
        }
        const double count = fish.count[row];
        flows.deaths[kNatural] += count * lost.natural;
        flows.deaths[kFished] += count * lost.fished;
        world.catch_at_age[math::min(age_class, world.catch_at_age.size() - 1)] +=
            count * lost.fished * fish.M[row];
        const double left = math::max(count - count * (lost.natural + lost.fished), 0.0);
        fish.count[row] = left;

        if (left < 1.0 || age_class >= world.catch_at_age.size()) {
            flows.deaths[kRemoved] += left;
            fish.kill(row, Fate::removed);
        } else if (fish.E[row] < 0.0 && species.starvation) {
            flows.deaths[kStarved] += left;
            flows.agents_starved += 1.0;
            fish.kill(row, Fate::starved);
        }
    });
    world.flows = flows;
}

void change_stages(World& world) {
    const Parameters& species = world.species;
    Schools& fish = world.fish;
    const bool is_maturing = world.today.step == kMaturing;
    const bool goes_by_age = world.today.forced_recruits != nullptr;
    fish.for_living([&](std::size_t row) {
        std::int32_t& stage = fish.stage[row];
        if (stage == kAdult) return;
        const double L = fish.L[row];
        if (stage == kYolkSacLarva && L >= species.L_larva) stage = kLarva;
        if (stage == kLarva && L >= species.L_juvenile) stage = kJuvenile;
        if (stage == kJuvenile && is_maturing &&
            (goes_by_age ? fish.age[row] >= kForcedMaturityAge : L >= species.L_mat)) {
            stage = kAdult;
            fish.puberty_age[row] = fish.age[row];
            fish.puberty_length[row] = L;
        }
    });
}

void weigh_and_age(World& world) {
    const Physiology species = world.species;
    Schools& fish = world.fish;
    fish.for_living([&](std::size_t row) {
        if (fish.stage[row] == kEgg) return;
        fish.M[row] = weight(species, fish.M_s[row], fish.E[row], fish.G[row]);
        fish.age[row] += kDaysPerStep;
    });
}

}  // namespace spelagent::mackerel
