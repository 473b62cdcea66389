#include "models/mackerel/foraging.hpp"

#include <cmath>

#include "models/mackerel/budget.hpp"

namespace spelagent::mackerel {
namespace {

constexpr double kPi = 3.141592653589793;
constexpr double kLegPerSpeed = 12.0 / kCellKm;    // half a day [cells per km/h]
constexpr double kDriftPerSpeed = 86.4 / kCellKm;  // a whole day [cells per m/s]
constexpr double kNoLure = -1.0;

// Taylor's series, within 1e-9 for angles up to ±π/2. The system's sine differs between CPUs.
SPEL_INLINE double sine(double angle) {
    const double s = angle * angle;
    const double tail = 1.0 / 362880 - s * (1.0 / 39916800 - s * (1.0 / 6227020800));
    return angle * (1.0 - s * (1.0 / 6 - s * (1.0 / 120 - s * (1.0 / 5040 - s * tail))));
}

}  // namespace

Foraging::Foraging(World& world)
    : world_(world), patches_(world.sea.size() + 1, {0.0, kNoLure, {}, {}, false}) {
    const Sea& sea = world.sea;
    for (const Cell cell : sea.everywhere.cells()) {
        const auto [x, y] = sea.centre(cell);
        neighbours_.push_back(
            {sea.at({x - 1, y}), sea.at({x + 1, y}), sea.at({x, y - 1}), sea.at({x, y + 1})});
        patches_[cell].north = {sea.north_x[cell], sea.north_y[cell]};
    }
}

void Foraging::take_step() {
    Schools& fish = world_.fish;
    if (!kFeedingMigration.holds(world_.today.step)) {
        return fish.for_living([&](std::size_t row) { fish.is_foraging[row] = 0; });
    }
    survey_the_sea();
    foragers_.resize(fish.rows());
    for (std::uint32_t day = 0; day < kDaysPerStep; ++day) {
        update_cues();
        const Stream draws = world_.engine.stream(Purpose::legs, day);
        for_each_block(world_.engine.hardware, fish.rows(), [&](const Block& block) SPEL_LAMBDA {
            Legs legs;
            for_lanes(0, block.size, [&](std::size_t i) SPEL_LAMBDA {
                const RandomBits bits = draws(fish.id[block.first + i]);
                const double V_min = fish.V_min[block.first + i];
                const double bearing = kPi * (uniform(bits.second) - 0.5);
                legs.speed[i] = V_min * (1.0 + uniform(bits.first));
                legs.eastward[i] = kLegPerSpeed * V_min * sine(bearing);
                legs.northward[i] = kLegPerSpeed * V_min * sine(0.5 * kPi - std::fabs(bearing));
                legs.coins[i] = bits.first;  // its lowest bits are lost in the speed
            });
            swim(block, legs, day);
        });
    }
}

void Foraging::survey_the_sea() {
    const Today& today = world_.today;
    suitable_.clear();
    crowded_.clear();
    for (const Cell cell : world_.sea.everywhere.cells()) {
        Patch& patch = patches_[cell];
        const double celsius = today.temperature[cell];
        patch.is_suitable = celsius >= world_.species.sst_min && celsius <= world_.species.sst_max;
        if (patch.is_suitable) suitable_.push_back(cell);
        const double east = kDriftPerSpeed * today.current_east[cell];
        const double north = kDriftPerSpeed * today.current_north[cell];
        patch.drift = {north * patch.north.x + east * patch.north.y,
                       north * patch.north.y - east * patch.north.x};
        crowded_.push_back(cell);
    }
}

// After the first day, only the cells that mackerel have left or entered change.
void Foraging::update_cues() {
    const Sea& sea = world_.sea;
    const Schools& fish = world_.fish;
    const double* const photoperiod = &sea.photoperiod[world_.today.month * sea.size()];
    const auto update = [&](Cell cell) {
        Patch& patch = patches_[cell];
        patch.cue =
            world_.arrhenius[cell] * photoperiod[cell] *
            functional_response(world_.species, world_.today.food[cell], world_.crowding[cell]);
        patch.lure = patch.is_suitable && sea.offshore.holds(cell) ? patch.cue : kNoLure;
    };
    world_.measure_crowding();
    for (const Cell cell : crowded_) update(cell);
    crowded_.clear();
    fish.for_living([&](std::size_t row) { crowded_.push_back(fish.cell[row]); });
    for (const Cell cell : crowded_) update(cell);
}

void Foraging::swim(const Block& block, const Legs& legs, std::uint32_t day) {
    const Sea& sea = world_.sea;
    Schools& fish = world_.fish;
    for (std::size_t i = 0; i < block.size; ++i) {
        const std::size_t row = block.first + i;
        if (fish.is_foraging[row] == 0 || !fish.is_alive(row)) continue;
        Forager& forager = foragers_[row];
        const Cell cell = fish.cell[row];
        const Patch& patch = patches_[cell];
        const Vector start = fish.position(row);

        double leg = kLegPerSpeed * legs.speed[i];
        const auto after_leg = [&] {
            return Vector{start.x + leg * forager.heading.x, start.y + leg * forager.heading.y};
        };
        if (day == 0 || patch.cue < forager.last_cue) {
            forager.heading = steepest_ascent(cell, start, legs.coins[i]);
        } else if (!patches_[sea.at(after_leg())].is_suitable) {
            leg = -leg;
        }
        forager.last_cue = patch.cue;

        Vector end = after_leg();
        end.x +=
            legs.northward[i] * patch.north.x + legs.eastward[i] * patch.north.y + patch.drift.x;
        end.y +=
            legs.northward[i] * patch.north.y - legs.eastward[i] * patch.north.x + patch.drift.y;
        Cell reached = sea.at(end);
        if (!patches_[reached].is_suitable) {
            reached = patch.is_suitable ? cell : refuge(cell, fish.id[row], day);
            end = sea.centre(reached);
        }
        fish.place(row, reached, end);
        fish.V[row] = 0.5 * (legs.speed[i] + fish.V_min[row]);
    }
}

// A unit vector, or zero if nothing lures.
Vector Foraging::steepest_ascent(Cell cell, Vector position, std::uint32_t coins) const {
    const auto slope = [&](Cell behind, Cell ahead, double off_centre, bool coin) {
        const double back = patches_[behind].lure;
        const double front = patches_[ahead].lure;
        const bool goes_ahead = (front > back) | ((front == back) & coin);
        const double best = math::max(back, front);
        const double rise = best == kNoLure ? 0.0 : best - patches_[cell].cue;
        return rise / ((2.0 * static_cast<double>(goes_ahead) - 1.0) - off_centre);
    };
    const auto [left, right, below, above] = neighbours_[cell];
    const Vector centre = world_.sea.centre(cell);
    const double x = slope(left, right, position.x - centre.x, (coins & 1U) != 0);
    const double y = slope(below, above, position.y - centre.y, (coins & 2U) != 0);
    const double length = std::sqrt(x * x + y * y);
    return length > 0.0 ? Vector{x / length, y / length} : Vector{0.0, 0.0};
}

// The nearest suitable cell. If the whole sea is too cold, the school stays.
Cell Foraging::refuge(Cell from, std::int64_t id, std::uint32_t day) const {
    if (suitable_.empty()) return from;
    const std::uint32_t bits = world_.engine.stream(Purpose::refuge, day)(id).first;
    const auto distance = [&](Cell cell) { return world_.sea.squared_distance(from, cell); };
    // Reservoir sampling would need a draw for each tie, and a list would allocate in a thread.
    double least = distance(suitable_[0]);
    std::uint32_t ties = 0;
    for (const Cell cell : suitable_) {
        const double own = distance(cell);
        if (own < least) least = own, ties = 0;
        ties += own == least ? 1 : 0;
    }
    std::uint32_t skipped = uniform_below(bits, ties);
    return *std::find_if(suitable_.begin(), suitable_.end(),
                         [&](Cell cell) { return distance(cell) == least && skipped-- == 0; });
}

}  // namespace spelagent::mackerel
