#include "models/mackerel/spawning.hpp"

#include "models/mackerel/budget.hpp"

namespace spelagent::mackerel {
namespace {

constexpr double kKeptShare = 0.1;  // of the reserve at the start of the season
// A season's eggs are paid for in ten instalments, one a step, of which the first falls before
// kRipening and is never paid. So a fish releases at most 0.9 of its potential fecundity.
constexpr std::int32_t kInstalments = 10;
constexpr std::int32_t kStepsPerMove = 3;
constexpr double kCoolestPreferred = 10.0, kCoolestAccepted = 8.0, kWarmest = 14.0;  // [°C]

// How many of the season's batches are due by the end of a step. They are evenly spaced among the
// instalments, and the last falls on the last step of kBatches.
std::int32_t batches_due(const Parameters& species, std::int32_t step) {
    if (step < kBatches.first) return 0;
    return species.n_b * (kInstalments - (kBatches.last - step)) / kInstalments;
}

// The nearest spawning cell of the right temperature in the next row, or else a cooler one in any.
Cells northward_from(const World& world, Cell from) {
    const Sea& sea = world.sea;
    Cells preferred, accepted;
    for (const Cell cell : sea.spawning.cells()) {
        const double celsius = world.today.temperature[cell];
        if (celsius < kCoolestAccepted || celsius > kWarmest) continue;
        accepted.push_back(cell);
        if (celsius >= kCoolestPreferred && sea.y[cell] == sea.y[from] + 1)
            preferred.push_back(cell);
    }
    return sea.nearest(preferred.empty() ? accepted : preferred, from);
}

}  // namespace

Spawning::Spawning(World& world)
    : world_(world),
      northward_([&world](Cell from, std::int32_t) { return northward_from(world, from); }) {}

void Spawning::take_step() {
    const std::int32_t step = world_.today.step;
    if (step == kFecunditySet) set_fecundity();
    if (kBatches.holds(step)) release_batches();
    if (kNorthward.holds(step) && (step - kNorthward.first) % kStepsPerMove == 0) move_north();
    if (kRipening.holds(step)) ripen();
}

void Spawning::set_fecundity() {
    Schools& fish = world_.fish;
    fish.for_adults([&](std::size_t row) {
        const double eggs = potential_fecundity(world_.species, fish.L[row]);
        fish.potential_fecundity[row] = eggs;
        fish.eggs_released[row] = fish.batches[row] = 0.0;
        fish.E_keep[row] = kKeptShare * math::max(fish.E[row], 0.0);
        if (fish.is_female(row)) world_.flows.potential_eggs += fish.count[row] * eggs;
    });
}

// Batches that fall due in one step are released together.
void Spawning::release_batches() {
    const Parameters& species = world_.species;
    const std::int32_t before = batches_due(species, world_.today.step - 1);
    const std::int32_t due = batches_due(species, world_.today.step);
    if (due == before) return;

    Schools& fish = world_.fish;
    double eggs = 0.0;
    mothers_.clear();
    for_spawners([&](std::size_t row) {
        if (fish.G[row] <= 0.0) return;
        if (fish.is_female(row)) {
            eggs += fish.count[row] * fish.G[row] / species.M_0;
            mothers_.push_back(row);
        }
        fish.eggs_released[row] += fish.G[row] / species.M_0;
        fish.batches[row] += due - before;
        fish.G[row] = 0.0;
    });
    world_.flows.eggs_spawned = eggs;
    const bool eggs_recruit =
        world_.today.forced_recruits == nullptr && species.recruitment == Recruitment::emergent;
    if (!eggs_recruit || mothers_.empty()) return;
    // The batches share the year class's schools as evenly as whole numbers allow.
    add_eggs(eggs, species.n_cohort * due / species.n_b - species.n_cohort * before / species.n_b);
}

void Spawning::add_eggs(double eggs, std::int32_t schools) {
    const Parameters& species = world_.species;
    Schools& fish = world_.fish;
    const Stream draws = world_.engine.stream(Purpose::mother);
    const auto choices = static_cast<std::uint32_t>(mothers_.size());
    for (std::size_t row = fish.add(schools); row < fish.rows(); ++row) {
        const std::size_t mother = mothers_[uniform_below(draws(fish.id[row]).first, choices)];
        fish.place(row, fish.cell[mother], fish.position(mother));
        fish.stage[row] = kEgg;
        fish.count[row] = eggs / schools;
        fish.L[row] = species.L_hatch;
        fish.M_s[row] = structural_weight(species, species.L_hatch);
        fish.M[row] = species.M_0;
    }
}

void Spawning::move_north() {
    Schools& fish = world_.fish;
    const Stream draws = world_.engine.stream(Purpose::northward);
    northward_.forget();
    for_spawners([&](std::size_t row) {
        const Cell cell = northward_.draw(fish.cell[row], 0, draws(fish.id[row]).first);
        fish.place(row, cell, world_.sea.centre(cell));
    });
}

// Both sexes pay. One that cannot afford a full instalment pays half of what it can spare.
void Spawning::ripen() {
    Schools& fish = world_.fish;
    const double cost = tissue_cost(world_.species);
    const double per_egg = cost * world_.species.M_0 / kInstalments;  // [kJ]
    for_spawners([&](std::size_t row) {
        const double full = per_egg * fish.potential_fecundity[row];
        const double spare = fish.E[row] - fish.E_keep[row];
        const double paid = spare >= full ? full : 0.5 * math::max(spare, 0.0);
        fish.E[row] -= paid;
        fish.G[row] += paid / cost;
    });
}

}  // namespace spelagent::mackerel
