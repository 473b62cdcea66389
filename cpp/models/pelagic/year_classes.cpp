#include "models/pelagic/year_classes.hpp"

#include <algorithm>
#include <limits>

namespace spelagent::pelagic {

Rows rows_of_ages(const Cohorts& fish, std::int32_t lowest, std::int32_t limit) {
    const std::int32_t* const ages = fish.age.data();
    const auto first_below = [&](std::int32_t days) {
        const auto* found = std::partition_point(ages + fish.first_row(), ages + fish.rows(),
                                                 [=](std::int32_t age) { return age >= days; });
        return static_cast<std::size_t>(found - ages);
    };
    return {first_below(limit), first_below(lowest)};
}

Rows rows_of_class(const Cohorts& fish, const Ages& ages, const Day& day, std::size_t age_class) {
    const std::int32_t limit = age_class + 1 < ages.classes()
                                   ? day.lowest_age[age_class + 1]
                                   : std::numeric_limits<std::int32_t>::max();
    return rows_of_ages(fish, day.lowest_age[age_class], limit);
}

Count count_fish(const Cohorts& fish, const Parameters& species, Rows rows) {
    Count sum;
    for (std::size_t row = rows.begin; row < rows.end; ++row) {
        if (fish.stage[row] == kEgg) continue;
        const double weight = fish.count[row] * fish.weight(species, row);
        sum.fish += fish.count[row];
        sum.weight += weight;
        if (fish.stage[row] == kAdult) sum.adult_weight += weight;
    }
    return sum;
}

double Scaling::scale(Cohorts& fish, const Parameters& species, Rows rows, double wanted) {
    const double present = count_fish(fish, species, rows).fish;
    double counted = 0.0;
    double reached = 0.0;
    for (std::size_t row = rows.begin; row < rows.end; ++row) {
        const double before = fish.count[row];
        if (before == 0.0) continue;
        double after = 0.0;
        if (fish.stage[row] == kEgg) {
            eggs_died += before;
        } else {
            counted += before;
            after = math::round(wanted * (counted / present)) - reached;
            reached += after;
            appetite += (after - before) * fish.used_appetite(row);
            fish.first_count[row] *= wanted / present;

            const double lost = math::max(before - after, 0.0);
            Group& group = fish.stage[row] == kAdult ? adults : juveniles;
            group.deaths[kNatural] += lost;
            group.dead_weight[kNatural] += lost * fish.weight(species, row);
            added += math::max(after - before, 0.0);
        }
        fish.count[row] = after;
        if (after == 0.0) fish.kill(row, Fate::removed);
    }
    return reached;
}

// Class 0 holds the fish that have not recruited, and is in no table by age.
void Scaling::record(Totals& totals) const {
    totals.recruits += added;
    totals.eggs_died += eggs_died;
    totals.juveniles[0].add(juveniles);
    totals.adults[0].add(adults);
}

}  // namespace spelagent::pelagic
