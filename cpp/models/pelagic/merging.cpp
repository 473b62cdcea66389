// A spent agent joins a like one, so that few agents hold the old fish and no fish vanish.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>

#include "models/pelagic/processes.hpp"

namespace spelagent::pelagic {
namespace {

constexpr std::size_t kNeighbours = 8;  // on either side, in order of age

// The squared relative differences in length, final length and age.
double unlikeness(const Cohorts& fish, std::size_t a, std::size_t b, double age_weight) {
    const auto final_length = [&](std::size_t row) {
        return fish.p_Am[row] * fish.s_M[row] / fish.p_M[row];
    };
    const auto apart = [](double x, double y) { return (x - y) * (x - y) / (x * y); };
    return apart(fish.L[a], fish.L[b]) + apart(final_length(a), final_length(b)) +
           age_weight * apart(fish.age[a] + 1.0, fish.age[b] + 1.0);
}

// The likest neighbour of the same stage and age class. Larvae and fish that have yet to recruit
// are not merged.
std::optional<std::size_t> likest(const CacheBlock& block, std::size_t i) {
    const Cohorts& fish = block.fish;
    const std::size_t row = block.first + i;
    const auto is_larva = [&](std::size_t j) {
        return !block.is(j, kAdult) && fish.E_H[block.first + j] < block.species.E_Hj;
    };
    const std::size_t age_class = block.class_of(i);
    if (age_class < block.species.ages.first_class() || is_larva(i)) return std::nullopt;

    const Rows same_class = block.age_classes[age_class];
    const std::size_t begin = std::max(same_class.begin + kNeighbours, i) - kNeighbours;
    const std::size_t end = std::min(same_class.end, i + kNeighbours + 1);
    // The guest takes the host's birthday, which matters while that brings the next age's M and F.
    const bool has_birthday =
        !block.species.ages.by_year_class && age_class + 1 < block.totals.classes;
    std::optional<std::size_t> best;
    double least = 0.0;
    for (std::size_t j = begin; j < end; ++j) {
        const std::size_t other = block.first + j;
        if (j == i || fish.count[other] == 0.0) continue;
        if (fish.stage[other] != fish.stage[row] || is_larva(j)) continue;
        const double distance = unlikeness(fish, row, other, has_birthday ? 100.0 : 0.1);
        if (!best || distance < least) {
            best = other;
            least = distance;
        }
    }
    return best;
}

// Spent agents are mostly the oldest, so fish that took their host's age would be fished too
// little. It moves to their mean instead, as far as it can without passing the next agent.
void share_age(Cohorts& fish, std::size_t host, std::size_t guest, double share) {
    const std::int32_t room = fish.age[host < guest ? host + 1 : host - 1] - fish.age[host];
    const auto wanted =
        static_cast<std::int32_t>(std::lround(share * (fish.age[guest] - fish.age[host])));
    const std::int32_t shift = std::abs(wanted) < std::abs(room) ? wanted : room;
    fish.age[host] += shift;
    fish.batch_age[host] += shift;
}

// Numbers, structure, reserve, maturity and buffer add up, and so do appetite and maintenance.
void absorb(Cohorts& fish, std::size_t host, std::size_t guest) {
    const double count = fish.count[host] + fish.count[guest];
    const double share = fish.count[guest] / count;
    const auto mean = [share](double of_host, double of_guest) {
        return of_host + share * (of_guest - of_host);
    };
    const double host_V = math::cube(fish.L[host]);
    const double guest_V = math::cube(fish.L[guest]);
    const double V = mean(host_V, guest_V);
    const double maintenance = mean(fish.p_M[host] * host_V, fish.p_M[guest] * guest_V);
    const double appetite = mean(fish.appetite(host), fish.appetite(guest));

    if (fish.extra_mortality.is_used()) {
        fish.extra_mortality[host] = mean(fish.extra_mortality[host], fish.extra_mortality[guest]);
    }
    if (fish.feeding_factor.is_used()) {  // weighted by appetite, so that their demands add up
        const double difference = fish.feeding_factor[guest] - fish.feeding_factor[host];
        fish.feeding_factor[host] += share * fish.appetite(guest) / appetite * difference;
    }
    for (Column<double>* column :
         {&fish.E, &fish.E_H, &fish.E_R, &fish.p_Am, &fish.E_Hp, &fish.zoom, &fish.L_b}) {
        (*column)[host] = mean((*column)[host], (*column)[guest]);
    }
    if (fish.puberty_age[host] > 0.0 && fish.puberty_age[guest] > 0.0) {
        fish.puberty_age[host] = mean(fish.puberty_age[host], fish.puberty_age[guest]);
    }
    share_age(fish, host, guest, share);
    fish.L[host] = math::cbrt(V);
    fish.p_M[host] = maintenance / V;
    fish.s_M[host] *= appetite / fish.appetite(host);
    fish.count[host] = count;
    fish.count[guest] = 0.0;
}

}  // namespace

void merge_spent(const CacheBlock& block, std::size_t i) {
    Cohorts& fish = block.fish;
    const std::size_t row = block.first + i;
    if (fish.count[row] > fish.first_count[row] * block.species.spent_share)
        return;  // a host today
    if (fish.count[row] > 0.0) {
        const std::optional<std::size_t> host = likest(block, i);
        if (!host) return;
        absorb(fish, *host, row);
    }
    fish.kill(row, Fate::removed);
}

}  // namespace spelagent::pelagic
