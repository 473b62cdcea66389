// The patches, and where a fish goes from each.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include "core/values.hpp"

namespace spelagent::smelt {

inline double sum_of(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0);
}

class Landscape {
  public:
    explicit Landscape(const Settings& settings)
        : habitat_weight_(settings.number("habitat_weight")),
          food_weight_(settings.number("food_weight")),
          predator_weight_(settings.number("predator_weight")),
          inertia_(2.0 - settings.number("mobility")) {}

    // From patch k a fish can reach `reachable[first_reachable[k]]` and those that follow, up to
    // the next patch's first. They include k itself.
    void survey(const Settings& map, std::size_t patches) {
        const auto& habitat = map.array("habitat", patches);
        const auto& predators = map.array("predators", patches);
        food_ = map.array("food", patches);
        const auto& first = map.array("first_reachable", patches + 1);
        first_.assign(first.begin(), first.end());
        const auto& reachable = map.array("reachable", first_.back());
        reachable_.assign(reachable.begin(), reachable.end());

        cumulative_.resize(reachable_.size());
        for (std::size_t from = 0; from < patches; ++from) {
            double total = 0.0;
            for (std::size_t link = first_[from]; link < first_[from + 1]; ++link) {
                const std::size_t to = reachable_.at(link);
                const double score = habitat_weight_ * habitat.at(to) + food_weight_ * food_[to] +
                                     predator_weight_ / (1.0 + predators[to]);
                cumulative_[link] = total += to == from ? inertia_ * score : score;
            }
        }
    }

    // Each patch's share of the prey. If none is said to have any, they share alike.
    double food_share(std::size_t patch, double total_food) const {
        return total_food > 0.0 ? food_[patch] / total_food
                                : 1.0 / static_cast<double>(food_.size());
    }
    double total_food() const { return sum_of(food_); }

    // Chooses in proportion to the scores, with `chance` uniform in [0, 1).
    std::int32_t destination(std::size_t from, double chance) const {
        const std::size_t last = first_[from + 1] - 1;
        const double total = cumulative_[last];
        std::size_t chosen = first_[from];
        for (std::size_t link = chosen; link < last; ++link) {
            chosen += cumulative_[link] <= chance * total ? 1 : 0;
        }
        return static_cast<std::int32_t>(total > 0.0 ? reachable_[chosen] : from);
    }

  private:
    double habitat_weight_, food_weight_, predator_weight_;
    double inertia_;  // multiplies the score of the patch that a fish is in
    std::vector<double> food_, cumulative_;
    std::vector<std::size_t> first_, reachable_;
};

}  // namespace spelagent::smelt
