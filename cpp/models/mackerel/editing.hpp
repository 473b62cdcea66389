// What Python may set of the schools.
#pragma once

#include "core/editing.hpp"
#include "models/mackerel/budget.hpp"
#include "models/mackerel/world.hpp"

namespace spelagent::mackerel {

class SchoolEditor final : public Editor {
  public:
    SchoolEditor(Engine& engine, World& world) : Editor(world.fish), world_(world) {
        const Schools& fish = world.fish;
        allow(fish.age, 0, 36'500);
        allow(fish.count, 0.0, 1e18);
        allow(fish.L, 0.2, 200.0);
        allow(fish.M_s, 1e-6, 1e5);
        allow(fish.G, 0.0, 1e5);
        allow(fish.potential_fecundity, 0.0, 1e9);
        allow(fish.x, -1e4, 1e4);
        allow(fish.y, -1e4, 1e4);
        allow(fish.V_min, 0.0, 100.0);
        allow(fish.V, 0.0, 200.0);
        allow(fish.is_foraging, 0, 1);
        explain("stage", "it follows from length and age");
        explain("weight", "it is the sum of structural_weight, gonad_weight and lipid");
        engine.declare("agents", *this);
        engine.declare_optional("unbooked", pending_.values);
    }

    void record(Flows& flows) {
        flows.deaths[kRemoved] += pending_[kTaken];
        flows.forced_recruits += pending_[kAdded];
        pending_.values.clear();
    }

  private:
    enum Entry : std::size_t { kTaken, kAdded };

    void check(const Edit& edit) const override {
        const Schools& fish = world_.fish;
        for (const Change& change : edit.changes) {
            const auto [row, value] = change;
            Vector position = fish.position(row);
            if (edit.is_of(fish.x)) position.x = value;
            if (edit.is_of(fish.y)) position.y = value;
            if (world_.sea.at(position) == world_.sea.land()) {
                refuse(edit, change, "That is on land, or off the map. Give a place at sea");
            }
            if (edit.is_of(fish.is_foraging) && fish.stage[row] != kAdult) {
                refuse(edit, change, "Only adults forage");
            }
        }
    }

    void apply(const Edit& edit) override {
        Schools& fish = world_.fish;
        const Parameters& species = world_.species;
        for (const auto [row, value] : edit.changes) {
            const double before = edit.column->number(row);
            edit.column->set_number(row, value);
            if (edit.is_of(fish.count)) {
                pending_.add(value < before ? kTaken : kAdded, std::fabs(value - before));
                if (value == 0.0) fish.kill(row, Fate::removed);
            } else if (edit.is_of(fish.x) || edit.is_of(fish.y)) {
                fish.cell[row] = world_.sea.at(fish.position(row));
            } else if (edit.is_of(fish.L)) {
                fish.M_s[row] = structural_weight(species, value);
                fish.V_min[row] = minimum_speed(species, value);
            }
            if (edit.is_of(fish.L) || edit.is_of(fish.M_s) || edit.is_of(fish.G)) {
                fish.M[row] = weight(species, fish.M_s[row], fish.E[row], fish.G[row]);
            }
        }
        if (edit.is_of(fish.age)) fish.sort_oldest_first(fish.age);
    }

    World& world_;
    PendingEdits pending_;
};

}  // namespace spelagent::mackerel
