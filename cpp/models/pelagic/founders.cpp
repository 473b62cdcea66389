#include "models/pelagic/founders.hpp"

#include <cmath>
#include <string>

#include "models/pelagic/nursery.hpp"
#include "models/pelagic/traits.hpp"

namespace spelagent::pelagic {
namespace {

// Fills in what the ODD's section 3.1.1 says of a starting juvenile or adult.
class Founders {
  public:
    Founders(Cohorts& fish, const Parameters& species, const Settings& initial)
        : fish_(fish),
          species_(species),
          L_b_(initial.number("L_b")),
          L_j_(initial.number("L_j")),
          L_p_(initial.number("L_p")),
          A_p_(initial.number("A_p")),
          A_m_(initial.number("A_m")),
          life_span_(initial.number("life_span") * kDaysPerYear),
          natural_mortality_(initial.array("natural_mortality")) {}

    // Physical length [cm]; age [d], or NaN for the age that the length implies.
    void make(std::size_t row, Stage stage, double count, double length, double age,
              double scaled_reserve) const {
        const double L = length * species_.delta_M;
        fish_.stage[row] = stage;
        fish_.L[row] = L;
        fish_.L_b[row] = L_b_;
        fish_.s_M[row] = math::clip(L, L_b_, L_j_) / L_b_;
        fish_.E[row] = scaled_reserve * fish_.p_Am[row] / species_.rates.v * math::cube(L);
        fish_.E_H[row] = stage == kAdult ? fish_.E_Hp[row] : maturity_at(L, fish_.E_Hp[row]);
        fish_.age[row] = static_cast<std::int32_t>(std::isnan(age) ? age_at(stage, L) : age);
        fish_.count[row] = count;
        fill_in_the_past(row);
    }

    void fill_in_the_past(std::size_t row) const {
        const double count = fish_.count[row];
        fish_.first_count[row] =
            fish_.stage[row] == kAdult ? count / survival_to(fish_.age[row]) : count;
        fish_.egg_energy[row] = static_cast<float>(species_.E_0);
    }

  private:
    // A larva stays short of metamorphosis, or it would never finish accelerating.
    double maturity_at(double L, double E_Hp) const {
        if (L >= L_j_) return E_Hp * math::min(L / L_p_, 1.0);
        return math::max(species_.E_Hj * math::cube(L / L_j_), species_.E_Hb);
    }

    double age_at(Stage stage, double L) const {
        const biology::DebRates& rates = species_.rates;
        const double L_m = rates.kappa * rates.p_Am * (L_j_ / L_b_) / rates.p_M;
        return math::min(stage == kAdult ? A_m_ * L / L_m : A_p_ * L / L_p_, 0.9 * life_span_);
    }

    double survival_to(std::int32_t age) const {
        const std::size_t classes = natural_mortality_.size();
        double hazard = 0.0;
        double years = static_cast<double>(age) / kDaysPerYear;
        for (std::size_t age_class = 0; age_class < classes; ++age_class) {
            const double spent = age_class + 1 < classes ? math::min(years, 1.0) : years;
            hazard += natural_mortality_[age_class] * spent;
            years -= spent;
        }
        return math::exp(-math::min(hazard, 600.0));  // keeps the first count finite
    }

    Cohorts& fish_;
    const Parameters& species_;
    double L_b_, L_j_, L_p_;                 // structural [cm]
    double A_p_, A_m_, life_span_;           // [d]
    std::vector<double> natural_mortality_;  // from age 0 [1/y]
};

}  // namespace

void add_founders(Cohorts& fish, const Parameters& species, const Settings& initial,
                  const Engine& engine) {
    const Founders founders(fish, species, initial);
    const auto n_adults = static_cast<std::size_t>(initial.whole("adults"));
    const auto n_juveniles = static_cast<std::size_t>(initial.whole("juveniles"));
    const auto n_egg_masses = static_cast<std::size_t>(initial.whole("egg_masses"));
    const Settings listed = initial.under("listed.");
    const std::size_t n_listed = listed.has("stage") ? listed.array("stage").size() : 0;

    std::size_t row = fish.add(n_adults + n_juveniles + n_egg_masses + n_listed);
    for (std::size_t i = row; i < fish.rows(); ++i) {
        set_traits(
            fish, i,
            draw_traits(fish.id[i], species, traits_of(species), 1.0, Sampling::random, engine));
    }

    const auto add_drawn = [&](Stage stage, std::size_t agents, const Settings& lengths) {
        const Stream stream = engine.stream(Purpose::starting_length);
        const double mean = lengths.number("mean");
        const double sd = lengths.number("sd");
        const double shortest = lengths.number("min");
        const double longest = lengths.number("max");
        const double count = initial.number("fish_per_agent");
        for (const std::size_t end = row + agents; row < end; ++row) {
            const double length = mean + sd * normal(stream(fish.id[row]).first);
            founders.make(row, stage, count, math::clip(length, shortest, longest), math::kNaN,
                          1.0);
        }
    };
    add_drawn(kAdult, n_adults, initial.under("starting_adult_length."));
    add_drawn(kJuvenile, n_juveniles, initial.under("starting_juvenile_length."));

    const double eggs_per_mass = initial.number("eggs_per_mass");
    for (const std::size_t end = row + n_egg_masses; row < end; ++row) {
        make_egg_mass(fish, row, eggs_per_mass, species.E_0);
    }

    for (std::size_t i = 0; i < n_listed; ++i, ++row) {
        const auto value = [&](const std::string& name) { return listed.array(name, n_listed)[i]; };
        const auto stage = static_cast<Stage>(static_cast<std::int32_t>(value("stage")));
        if (stage == kEgg) {
            make_egg_mass(fish, row, value("count"), species.E_0);
        } else {
            founders.make(row, stage, value("count"), value("length"), value("age"),
                          value("scaled_reserve"));
            fish.E_R[row] = value("buffer");
        }
    }
    if (initial.has("grown.life"))
        add_grown_founders(fish, species, initial.under("grown."), engine);
    for (; row < fish.rows(); ++row) founders.fill_in_the_past(row);
    fish.sort_oldest_first(fish.age);
}

}  // namespace spelagent::pelagic
