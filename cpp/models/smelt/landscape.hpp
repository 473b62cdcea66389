// The patches, and where a fish goes from each.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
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

    // `origins` and `destinations` list the moves that a fish can make.
    void survey(const Settings& map, std::size_t patches) {
        const auto& habitat = map.array("habitat", patches);
        const auto& predators = map.array("predators", patches);
        food_ = map.array("food", patches);
        list_moves(map.array("origins"), map.array("destinations", map.array("origins").size()));

        scores_.resize(reachable_.size());
        cumulative_.resize(reachable_.size());
        for (std::size_t from = 0; from < patches; ++from) {
            double total = 0.0;
            for (std::size_t link = first_[from]; link < first_[from + 1]; ++link) {
                const std::size_t to = reachable_[link];
                const double score = habitat_weight_ * habitat.at(to) + food_weight_ * food_[to] +
                                     predator_weight_ / (1.0 + predators[to]);
                scores_[link] = to == from ? inertia_ * score : score;
                cumulative_[link] = total += scores_[link];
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

    // Writes the chance of each `destination` into `by_patch`, which starts as zeros.
    void list_chances(std::size_t from, double* by_patch) const {
        const double total = cumulative_[first_.at(from + 1) - 1];
        by_patch[from] = 1.0;
        for (std::size_t link = first_[from]; link < first_[from + 1] && total > 0.0; ++link) {
            by_patch[reachable_[link]] = scores_[link] / total;
        }
    }

  private:
    // Lists, patch after patch, those that a fish can reach or stay in, in rising order.
    void list_moves(const std::vector<double>& origins, const std::vector<double>& destinations) {
        std::vector<std::pair<std::size_t, std::size_t>> moves;
        moves.reserve(food_.size() + origins.size());
        for (std::size_t patch = 0; patch < food_.size(); ++patch) moves.emplace_back(patch, patch);
        for (std::size_t i = 0; i < origins.size(); ++i) {
            moves.emplace_back(static_cast<std::size_t>(origins[i]),
                               static_cast<std::size_t>(destinations[i]));
        }
        std::sort(moves.begin(), moves.end());
        moves.erase(std::unique(moves.begin(), moves.end()), moves.end());

        first_.assign(food_.size() + 1, 0);
        reachable_.clear();
        for (const auto& [from, to] : moves) {
            reachable_.push_back(to);
            first_.at(from + 1) = reachable_.size();
        }
    }

    double habitat_weight_, food_weight_, predator_weight_;
    double inertia_;  // multiplies the score of the patch that a fish is in
    std::vector<double> food_, scores_, cumulative_;
    std::vector<std::size_t> first_, reachable_;  // patch k's moves begin at first_[k]
};

}  // namespace spelagent::smelt
