// What a day adds up for one stage, or for one block of it.
#pragma once

#include <array>
#include <cstddef>

namespace spelagent::condition {

// Sums over living fish.
enum Sum : std::size_t {
    kCount,
    kLength,
    kWeight,
    kCondition,
    kScaledReserve,
    kFeedingArea,
    kSums
};
using Sums = std::array<double, kSums>;

enum Cause : std::size_t { kNatural, kFished, kStarved, kExtra, kRemoved, kCauses };

template <std::size_t N>
void add_to(std::array<double, N>& sums, const std::array<double, N>& more) {
    for (std::size_t k = 0; k < N; ++k) sums[k] += more[k];
}

struct Tally {
    Sums all{}, females{};
    std::array<double, 2> puberty{};       // adults whose age at puberty is known; its sum [d]
    double female_buffer = 0.0;            // [J]
    std::array<double, kCauses> deaths{};  // [fish]
    double catch_weight = 0.0;             // [g]
    double unfed_area = 0.0;               // feeding area of those that died before the meal [cm²]
    std::size_t moving_on = 0;             // rows that hatched or reached puberty

    void add(const Tally& more) {
        add_to(all, more.all);
        add_to(females, more.females);
        add_to(puberty, more.puberty);
        female_buffer += more.female_buffer;
        add_to(deaths, more.deaths);
        catch_weight += more.catch_weight;
        unfed_area += more.unfed_area;
        moving_on += more.moving_on;
    }
};

}  // namespace spelagent::condition
