// The effort that takes a step's share of the quota.
#pragma once

#include "biology/mortality.hpp"
#include "models/pelagic/coarse_steps.hpp"

namespace spelagent::pelagic::coarse {

// Baranov's equation for one age over one step.
struct Chances {
    double survival, caught;  // of a fish that is long enough
};

SPEL_INLINE Chances chances_of(const Step& step, std::size_t age, double effort) {
    const double fishing = effort * step.fishing[age];
    const double hazard = fishing + step.natural[age];
    const double death = biology::death_probability(hazard);
    return {1.0 - death, death * fishing / math::max(hazard, kTiny)};
}

// The weight of each age's fish that can be caught in a step, as it would be landed [g].
struct Catchable {
    Rows ages;
    const Lanes* weight;
};

SPEL_INLINE Lanes catch_at(const Step& step, const Catchable& fish, const Lanes& effort) {
    Lanes caught;
    for (std::size_t age = fish.ages.begin; age < fish.ages.end; ++age) {
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            caught[i] += fish.weight[age][i] * chances_of(step, age, effort[i]).caught;
        });
    }
    return caught;
}

// The catch at a small effort x is close to a x / (1 + b x / a), which can be solved at once. Later
// steps make up for what that misses, so only the last has to be refined. `left` is in g.
SPEL_INLINE Lanes effort_for(const Step& step, const Catchable& fish, const Lanes& left,
                             const Lanes& most) {
    Lanes a, b, effort;
    for (std::size_t age = fish.ages.begin; age < fish.ages.end; ++age) {
        const double rate = step.fishing[age] / (1.0 + 0.5 * step.natural[age]);
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            a[i] += fish.weight[age][i] * rate;
            b[i] += fish.weight[age][i] * (0.5 * rate * rate);
        });
    }
    each_lane([&](std::size_t i) SPEL_LAMBDA {
        const double aim = left[i] * step.share_of_quota;
        const double room = a[i] * a[i] - aim * b[i];
        const double solved = math::min(aim * a[i] / math::max(room, kTiny), most[i]);
        effort[i] = (aim > 0.0) & (room <= 0.0) ? most[i] : solved;
    });
    for (int round = 0; round < 3 && step.share_of_quota == 1.0; ++round) {
        const Lanes caught = catch_at(step, fish, effort);
        each_lane([&](std::size_t i) SPEL_LAMBDA {
            effort[i] = math::min(effort[i] * left[i] / math::max(caught[i], kTiny), most[i]);
        });
    }
    return effort;
}

}  // namespace spelagent::pelagic::coarse
