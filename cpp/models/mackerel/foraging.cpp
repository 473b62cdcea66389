#include "models/mackerel/foraging.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "models/mackerel/budget.hpp"

namespace spelagent::mackerel {
namespace {

constexpr double kPi = 3.141592653589793;
constexpr double kLegPerSpeed = 12.0 / kCellKm;    // half a day [cells per km/h]
constexpr double kDriftPerSpeed = 86.4 / kCellKm;  // a whole day [cells per m/s]
constexpr double kNoLure = -1.0;
constexpr double kUnbeatableCue = std::numeric_limits<double>::max();

// Taylor's series, within 1e-9 for angles up to ±π/2. The system's sine differs between CPUs.
SPEL_INLINE double sine(double angle) {
    const double s = angle * angle;
    const double tail = 1.0 / 362880 - s * (1.0 / 39916800 - s * (1.0 / 6227020800));
    return angle * (1.0 - s * (1.0 / 6 - s * (1.0 / 120 - s * (1.0 / 5040 - s * tail))));
}

// The cue's gradient along one axis, from a position towards the better of its cell's neighbours.
SPEL_INLINE double slope(double behind, double here, double ahead, double position, double coin) {
    const double goes_ahead = ahead > behind ? 1.0 : (ahead == behind ? coin : 0.0);
    const double best = math::max(behind, ahead);
    const double centre = static_cast<std::int32_t>(position + 1.5) - 1;
    return (best == kNoLure ? 0.0 : best - here) / (centre + (2.0 * goes_ahead - 1.0) - position);
}

}  // namespace

Foraging::Foraging(World& world) : world_(world) {
    const Sea& sea = world.sea;
    for (const Cell cell : sea.everywhere.cells()) {
        const auto [x, y] = sea.centre(cell);
        left_.push_back(sea.at({x - 1, y}));
        right_.push_back(sea.at({x + 1, y}));
        below_.push_back(sea.at({x, y - 1}));
        above_.push_back(sea.at({x, y + 1}));
    }
    for (auto* map :
         {&is_suitable_, &is_inviting_, &best_cue_, &food_, &cue_, &lure_, &drift_x_, &drift_y_}) {
        map->resize(sea.padded_size());
    }
}

void Foraging::survey_the_sea() {
    const Today& today = world_.today;
    const Sea& sea = world_.sea;
    const double* const photoperiod = &sea.photoperiod[today.month * sea.size()];
    const double coldest = world_.species.sst_min;
    const double warmest = world_.species.sst_max;
    std::copy_n(today.food, sea.size(), food_.begin());
    for (std::size_t cell = 0; cell < sea.size(); ++cell) {
        const double celsius = today.temperature[cell];
        is_suitable_[cell] = ((celsius >= coldest) & (celsius <= warmest)) ? 1.0 : 0.0;
        is_inviting_[cell] = is_suitable_[cell] * sea.is_offshore[cell];
    }
    for (std::size_t cell = 0; cell < sea.size(); ++cell) {
        best_cue_[cell] = world_.arrhenius[cell] * photoperiod[cell];
    }
    for (std::size_t cell = 0; cell < sea.size(); ++cell) {
        const double east = kDriftPerSpeed * today.current_east[cell];
        const double north = kDriftPerSpeed * today.current_north[cell];
        drift_x_[cell] = north * sea.north_x[cell] + east * sea.north_y[cell];
        drift_y_[cell] = north * sea.north_y[cell] - east * sea.north_x[cell];
    }
    has_refuge_ = std::find(is_suitable_.begin(), is_suitable_.end(), 1.0) != is_suitable_.end();
}

void Foraging::update_cues() {
    world_.measure_crowding();
    run_vectorised(world_.engine.hardware.simd, [&]() SPEL_LAMBDA {
        const Physiology species = world_.species;
        for_lanes(0, cue_.size(), [&](std::size_t cell) SPEL_LAMBDA {
            const double f = functional_response(species, food_[cell], world_.crowding[cell]);
            const double cue = cue_[cell] = best_cue_[cell] * f;
            lure_[cell] = is_inviting_[cell] > 0.0 ? cue : kNoLure;
        });
    });
}

void Foraging::draw_legs(const Block& block, const Stream& draws, Swims& swims) const {
    const Schools& fish = world_.fish;
    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        const RandomBits bits = draws(fish.id[block.first + i]);
        const double V_min = fish.V_min[block.first + i];
        const double bearing = kPi * (uniform(bits.second) - 0.5);
        swims.speed[i] = V_min * (1.0 + uniform(bits.first));
        swims.eastward[i] = kLegPerSpeed * V_min * sine(bearing);
        swims.northward[i] = kLegPerSpeed * V_min * sine(0.5 * kPi - std::fabs(bearing));
        // The lowest bits are all but lost in the speed and the bearing.
        swims.coin_x[i] = static_cast<std::int32_t>(bits.first & 1U);
        swims.coin_y[i] = static_cast<std::int32_t>(bits.second & 1U);
    });
}

// Swims the directed leg. A school keeps its heading while the cue does not fall, but turns back
// for the day from land and cold. Otherwise it heads up the gradient, or nowhere if nothing lures.
void Foraging::choose_headings(const Block& block, bool is_first_day, Swims& swims) {
    const Schools& fish = world_.fish;
    const Sea::Index index = world_.sea.index();
    const double* const lure = lure_.data();
    const double* const cues = cue_.data();
    const double* const is_suitable = is_suitable_.data();
    const Cell *const left = left_.data(), *const right = right_.data();
    const Cell *const below = below_.data(), *const above = above_.data();
    if (is_first_day) std::fill_n(&last_cue_[block.first], block.size, kUnbeatableCue);

    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        const std::size_t row = block.first + i;
        const Cell cell = fish.cell[row];
        const double x = fish.x[row], y = fish.y[row], cue = cues[cell];
        const double up_x = slope(lure[left[cell]], cue, lure[right[cell]], x, swims.coin_x[i]);
        const double up_y = slope(lure[below[cell]], cue, lure[above[cell]], y, swims.coin_y[i]);
        const double steepness = std::sqrt(up_x * up_x + up_y * up_y);
        const double to_unit = 1.0 / (steepness > 0.0 ? steepness : 1.0);

        const bool renews = cue < last_cue_[row];
        const double kept_x = heading_x_[row], kept_y = heading_y_[row];
        const double leg = kLegPerSpeed * swims.speed[i];
        const double is_clear = is_suitable[index.at(x + leg * kept_x, y + leg * kept_y)];
        const double heading_x = heading_x_[row] = renews ? up_x * to_unit : kept_x;
        const double heading_y = heading_y_[row] = renews ? up_y * to_unit : kept_y;
        const double swum = renews ? leg : leg * (2.0 * is_clear - 1.0);
        swims.x[i] = x + swum * heading_x;
        swims.y[i] = y + swum * heading_y;
        last_cue_[row] = cue;
    });
}

void Foraging::add_random_legs(const Block& block, Swims& swims) const {
    const double *const north_x = world_.sea.north_x.data(), *const north_y =
                                                                 world_.sea.north_y.data();
    const double *const drift_x = drift_x_.data(), *const drift_y = drift_y_.data();
    for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
        const Cell cell = world_.fish.cell[block.first + i];
        const double north = swims.northward[i], east = swims.eastward[i];
        swims.x[i] += north * north_x[cell] + east * north_y[cell] + drift_x[cell];
        swims.y[i] += north * north_y[cell] - east * north_x[cell] + drift_y[cell];
    });
}

void Foraging::take_step() {
    Schools& fish = world_.fish;
    if (!kFeedingMigration.holds(world_.today.step)) {
        return fish.for_living([&](std::size_t row) { fish.is_foraging[row] = 0; });
    }
    // Rows run from old to young, so the foragers come first.
    std::size_t rows = fish.rows();
    while (rows > 0 && fish.is_foraging[rows - 1] == 0) --rows;
    if (rows == 0) return;

    survey_the_sea();
    for (auto* column : {&heading_x_, &heading_y_, &last_cue_}) column->resize(group_ceil(rows));
    for (std::uint32_t day = 0; day < kDaysPerStep; ++day) {
        update_cues();
        const Stream draws = world_.engine.stream(Purpose::legs, day);
        for_each_block(world_.engine.hardware, rows, [&](const Block& block) SPEL_LAMBDA {
            Swims swims;
            draw_legs(block, draws, swims);
            choose_headings(block, day == 0, swims);
            add_random_legs(block, swims);
            arrive(block, swims, day);
        });
    }
}

void Foraging::arrive(const Block& block, const Swims& swims, std::uint32_t day) {
    const Sea::Index index = world_.sea.index();
    Schools& fish = world_.fish;
    for (std::size_t i = 0; i < block.size; ++i) {
        const std::size_t row = block.first + i;
        if (fish.is_foraging[row] == 0 || !fish.is_alive(row)) continue;
        fish.V[row] = 0.5 * (swims.speed[i] + fish.V_min[row]);
        if (const Cell cell = index.at(swims.x[i], swims.y[i]); is_suitable_[cell] > 0.0) {
            fish.place(row, cell, {swims.x[i], swims.y[i]});
        } else {
            const Cell nearest = refuge(fish.cell[row], fish.id[row], day);
            fish.place(row, nearest, world_.sea.centre(nearest));
        }
    }
}

// The nearest suitable cell. If the whole sea is too cold, the school stays.
Cell Foraging::refuge(Cell from, std::int64_t id, std::uint32_t day) const {
    if (is_suitable_[from] > 0.0 || !has_refuge_) return from;
    const Sea& sea = world_.sea;
    const Stream draws = world_.engine.stream(Purpose::refuge, day);
    Cell best = from;
    std::pair<double, std::uint32_t> least;  // its squared distance, and a lot that breaks ties
    for (std::int32_t squared_reach = 1; best == from; squared_reach *= 4) {
        sea.for_cells_within(from, squared_reach, [&](Cell cell) {
            if (is_suitable_[cell] == 0.0) return;
            const std::pair own{sea.squared_distance(from, cell),
                                draws(id * sea.land() + cell).first};
            if (best != from && least < own) return;
            best = cell;
            least = own;
        });
    }
    return best;
}

}  // namespace spelagent::mackerel
