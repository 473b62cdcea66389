#include "models/mackerel/migration.hpp"

#include <cmath>

namespace spelagent::mackerel {
namespace {

constexpr double kReachPerSpeed = 24.0 * kDaysPerStep / kCellKm;  // [cells per km/h]
constexpr double kLarvalDrift = 0.1;                              // [cells a step]
constexpr std::uint32_t kMostStopShort = 4;                       // [cells]

// Any cell of the area in reach, or from outside its nearest cell.
Destinations::Rule walk_in(const Sea& sea, const Area& area) {
    return [&](Cell from, std::int32_t squared_reach) {
        return area.holds(from) ? sea.within(area, from, squared_reach)
                                : sea.nearest(area.cells(), from);
    };
}

// The cell of the area in reach that is closest to the journey's end.
Destinations::Rule descend(const Sea& sea, const Area& area, const std::vector<double>& to_go) {
    return [&](Cell from, std::int32_t squared_reach) {
        return lowest(sea.within(area, from, squared_reach),
                      [&](Cell cell) { return to_go[cell]; });
    };
}

// Down the route, which a school first has to join.
Destinations::Rule follow_route(const Sea& sea) {
    return [&sea, down = descend(sea, sea.route, sea.to_spawning)](Cell from, std::int32_t reach) {
        const Cells onward = sea.shelf_edge.holds(from) ? down(from, reach) : Cells{};
        return onward.empty() ? sea.nearest(sea.route.cells(), from) : onward;
    };
}

double distance(Vector from, Vector to) {
    return std::sqrt((to.x - from.x) * (to.x - from.x) + (to.y - from.y) * (to.y - from.y));
}

}  // namespace

Migration::Migration(World& world)
    : world_(world),
      in_nursery_(walk_in(world.sea, world.sea.nursery)),
      in_gathering_area_(walk_in(world.sea, world.sea.gathering)),
      in_wintering_area_(walk_in(world.sea, world.sea.wintering)),
      to_spawning_(follow_route(world.sea)),
      to_feeding_(descend(world.sea, world.sea.shelf_edge, world.sea.to_feeding)),
      to_wintering_(descend(world.sea, world.sea.everywhere, world.sea.to_feeding)) {}

void Migration::take_step() {
    Schools& fish = world_.fish;
    const Stream draws = world_.engine.stream(Purpose::move);
    // One block after another, since the destinations are remembered as they are found.
    for (std::size_t first = 0; first < fish.rows(); first += kBlock) {
        const std::size_t size = math::min(kBlock, fish.rows() - first);
        Scratch<std::uint32_t> which, extra;
        run_vectorised(world_.engine.hardware.simd, [&]() SPEL_LAMBDA {
            for_lanes(0, size, [&](std::size_t i) SPEL_LAMBDA {
                const RandomBits bits = draws(fish.id[first + i]);
                which[i] = bits.first;
                extra[i] = bits.second;
            });
        });
        for (std::size_t i = 0; i < size; ++i) {
            const std::size_t row = first + i;
            if (!fish.is_alive(row) || fish.is_foraging[row] != 0) continue;
            fish.V[row] = 0.0;
            if (fish.stage[row] == kAdult) {
                move_adult(row, {which[i], extra[i]});
            } else if (fish.stage[row] == kJuvenile) {
                walk(row, in_nursery_, which[i]);
            } else {
                drift(row, which[i]);
            }
        }
    }
}

void Migration::drift(std::size_t row, std::uint32_t bits) {
    const Sea& sea = world_.sea;
    Schools& fish = world_.fish;
    if (sea.nursery.holds(fish.cell[row])) return;
    const Vector start = fish.position(row);
    const Vector goal = sea.centre(sea.nursery.draw(bits));
    const double share = kLarvalDrift / distance(start, goal);
    const Vector end{start.x + share * (goal.x - start.x), start.y + share * (goal.y - start.y)};
    if (const Cell cell = sea.at(end); cell != sea.land()) fish.place(row, cell, end);
}

void Migration::move_adult(std::size_t row, RandomBits bits) {
    const Sea& sea = world_.sea;
    Schools& fish = world_.fish;
    const std::int32_t step = world_.today.step;
    const Cell cell = fish.cell[row];

    if (kSpawningMigration.holds(step)) {
        if (step >= kRipening.first && sea.spawning.holds(cell)) return;
        if (sea.gathering.holds(cell)) return walk(row, in_gathering_area_, bits.first);
        return migrate(row, to_spawning_, bits.first);
    }
    if (kFeedingMigration.holds(step)) {
        if (step == kFeedingMigration.first) {
            fish.stop_short[row] =
                static_cast<std::int32_t>(uniform_below(bits.second, kMostStopShort + 1));
        }
        if (sea.to_feeding[cell] > fish.stop_short[row] && step < kAllForage) {
            return migrate(row, to_feeding_, bits.first);
        }
        fish.is_foraging[row] = 1;
        return;
    }
    if (sea.wintering.holds(cell)) return walk(row, in_wintering_area_, bits.first);
    migrate(row, to_wintering_, bits.first);
}

// A walk costs no more than rest.
void Migration::walk(std::size_t row, Destinations& destinations, std::uint32_t bits) {
    const Sea& sea = world_.sea;
    Schools& fish = world_.fish;
    const double reach = kReachPerSpeed * fish.V_min[row];
    const double squared = math::min<double>(reach * reach, sea.squared_diagonal());
    const Cell cell = destinations.draw(fish.cell[row], static_cast<std::int32_t>(squared), bits);
    fish.place(row, cell, sea.centre(cell));
}

void Migration::migrate(std::size_t row, Destinations& destinations, std::uint32_t bits) {
    Schools& fish = world_.fish;
    const Vector start = fish.position(row);
    walk(row, destinations, bits);
    fish.V[row] = distance(start, fish.position(row)) / kReachPerSpeed;
}

}  // namespace spelagent::mackerel
