#include "models/condition/reproduction.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

namespace spelagent::condition {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kLeastEnergy = 1e-100;  // keeps a division finite [J]

// Days of the season from today on, or 0 out of season. It may span the new year.
std::int64_t days_left(const Parameters& species, std::int32_t day_of_year) {
    const auto length = floor_mod(species.spawning_end - species.spawning_start, kDaysPerYear) + 1;
    const auto gone = floor_mod(day_of_year - species.spawning_start, kDaysPerYear);
    return std::max<std::int64_t>(length - gone, 0);
}

}  // namespace

// On one thread, so that the kernel may add to a list.
template <class Kernel>
void Reproduction::for_each_block_in_order(const Kernel& kernel) {
    for_each_block({engine_.hardware.simd, 1}, adults_.rows(), kernel);
}

std::size_t Reproduction::count_females() const {
    std::uint32_t females = 0;
    for (std::size_t row = 0; row < adults_.rows(); ++row) {
        const bool is_alive = adults_.fate[row] == Agents::kAlive;
        females += (adults_.sex[row] == kFemale) & is_alive;
    }
    return females;
}

Reproduction::Rank Reproduction::last_paired() {
    const std::size_t females = count_females();
    const std::size_t places = (adults_.living() - females) * species_.females_per_male;
    if (females <= places) return {kInfinity, 0};
    if (places == 0) return {-kInfinity, 0};
    ranks_.clear();
    for (std::size_t row = 0; row < adults_.rows(); ++row) {
        if (adults_.sex[row] == kFemale && adults_.fate[row] == Agents::kAlive) {
            ranks_.emplace_back(-adults_.L[row], adults_.id[row]);
        }
    }
    const auto last = ranks_.begin() + static_cast<std::ptrdiff_t>(places - 1);
    std::nth_element(ranks_.begin(), last, ranks_.end());
    return *last;
}

// An adult releases its buffer evenly over the days that are left (eq. 13).
double Reproduction::spawn(const Day& day) {
    clutches_.clear();
    const auto days = static_cast<double>(days_left(species_, day.day_of_year));
    if (days == 0.0) return 0.0;
    const Rank last = last_paired();
    const double next_length = std::nextafter(-last.first, kInfinity);
    Fish& fish = adults_;
    if (days == 1.0) {
        for (std::size_t row = 0; row < fish.rows(); ++row) {
            fish.seasons[row] += fish.fate[row] == Agents::kAlive ? 1 : 0;
        }
    }

    double eggs_spawned = 0.0;
    for_each_block_in_order([&](const Block& block) SPEL_LAMBDA {
        const biology::FishParameters species = species_;  // copies stay in registers
        const double shortest = -last.first;
        const double shortest_if_younger = next_length;
        const std::int64_t youngest = last.second;
        Scratch<double> for_eggs, energy;  // [J]: what a mother spends, and one egg
        Scratch<double> eggs, hatchlings;
        Flags yields;
        const std::int64_t* const ids = &fish.id[block.first];
        for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
            const std::size_t row = block.first + i;
            const double L = fish.L[row];
            const double n = fish.count[row];
            const double females = n * (fish.sex[row] == kFemale ? 1.0 : 0.0);
            const double needed = ids[i] <= youngest ? shortest : shortest_if_younger;
            const double mothers = females * (L >= needed ? 1.0 : 0.0);
            const double portion = fish.E_R[row] / days;
            fish.E_R[row] -= (mothers + (n - females)) * portion;
            for_eggs[i] = species.kappa_R * mothers * portion;
            energy[i] = species.egg_energy(
                biology::scaled_reserve(fish.E[row], L, species.rates.p_Am, species.rates.v));
        });
        for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
            const double unrounded = for_eggs[i] / math::max(energy[i], kLeastEnergy);
            eggs[i] = unrounded * (energy[i] > 0.0 ? 1.0 : 0.0);
        });
        for_lanes(0, block.size,
                  [&](std::size_t i) SPEL_LAMBDA { eggs[i] = math::floor(eggs[i]); });
        for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
            // The margin keeps a product that should be whole from rounding down.
            hatchlings[i] = (1.0 - species.egg_mortality) * eggs[i] + 1e-9;
            yields[i] = hatchlings[i] >= 1.0;
        });
        eggs_spawned +=
            lane_sums<1>(0, group_ceil(block.size),
                         [&](std::size_t i, double) SPEL_LAMBDA { return std::array{eggs[i]}; })[0];
        for_flagged(yields, 0, block.size, [&](std::size_t i) {
            clutches_.push_back({math::floor(hatchlings[i]), energy[i]});
        });
    });
    return eggs_spawned;
}

// Males are visited in random order, and each change moves the ratio for the next. Only those
// whose number is below the day's highest chance can change, so only they are put in order.
double Reproduction::change_sex(const Day& day) {
    if (!species_.sex_change) return 0.0;
    const SexChange rule = *species_.sex_change;
    auto females = static_cast<double>(count_females());
    double males = static_cast<double>(adults_.living()) - females;
    const auto chance = [&] {
        return males < rule.males_per_female * females ? rule.reduced_chance : rule.chance;
    };
    const double top = math::max(chance(), rule.reduced_chance);
    const auto top_bits = static_cast<std::uint32_t>(math::min(top * 0x1p32, 0x1p32 - 1.0));
    const Stream stream = engine_.stream(Purpose::sex_change);
    const std::int32_t spawned_by = day.step - rule.age;
    Fish& fish = adults_;

    candidates_.clear();
    for_each_block_in_order([&](const Block& block) SPEL_LAMBDA {
        Flags may_change;
        for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
            const std::size_t row = block.first + i;
            const bool is_alive = fish.fate[row] == Agents::kAlive;
            const bool is_male = fish.sex[row] == kMale;
            const bool has_spawned = fish.seasons[row] > 0;
            const bool is_old = fish.spawned_on[row] <= spawned_by;
            const bool is_drawn = stream(fish.id[row]).first <= top_bits;
            may_change[i] = is_alive & is_male & has_spawned & is_old & is_drawn;
        });
        for_flagged(may_change, 0, block.size, [&](std::size_t i) {
            const RandomBits bits = stream(fish.id[block.first + i]);
            candidates_.push_back({bits.second, block.first + i, uniform(bits.first)});
        });
    });
    std::sort(candidates_.begin(), candidates_.end(), [](const Candidate& a, const Candidate& b) {
        return std::tie(a.place, a.row) < std::tie(b.place, b.row);
    });

    const double females_before = females;
    for (const Candidate& candidate : candidates_) {
        if (candidate.u >= chance()) continue;
        fish.sex[candidate.row] = kFemale;
        females += 1.0;
        males -= 1.0;
    }
    return females - females_before;
}

}  // namespace spelagent::condition
