// What Python may set of the smelt. The next step's ledger takes the fish and the weight.
#pragma once

#include "core/editing.hpp"
#include "models/smelt/stock.hpp"

namespace spelagent::smelt {

class SmeltEditor final : public Editor {
  public:
    SmeltEditor(Engine& engine, Stock& stock) : Editor(stock.fish), stock_(stock) {
        const Cohorts& fish = stock.fish;
        allow(fish.count, 0.0, 1e15);
        allow(fish.sex, kFemale, kMale);
        allow(fish.patch, 0.0, static_cast<double>(stock.patches.size()) - 1.0);
        allow(fish.length, 0.01, 1e3);
        allow(fish.soma, kLeastSoma, 1e6);
        allow(fish.gonad, 0.0, 1e6);
        allow(fish.max_length, 0.01, 1e3);
        allow(fish.appetite, 0.0, 100.0);
        explain("weight", "it is soma_weight plus gonad_weight");
        engine.declare("agents", *this);
        engine.declare_optional("unbooked", pending_.values);
    }

    void record() {
        const Series& series = stock_.series;
        stock_.record(series.removed, pending_[kTaken], pending_[kTakenTonnes]);
        stock_.ledger[series.recruits] += pending_[kAdded];
        stock_.ledger[series.recruit_biomass] += pending_[kAddedTonnes];
        stock_.ledger[series.growth] += pending_[kGrowth];
        pending_.values.clear();
    }

  private:
    enum Entry : std::size_t { kTaken, kTakenTonnes, kAdded, kAddedTonnes, kGrowth };

    void check(const Edit& edit) const override {
        const Cohorts& fish = stock_.fish;
        for (const Change& change : edit.changes) {
            const auto [row, value] = change;
            if ((edit.is_of(fish.length) && value > fish.max_length[row]) ||
                (edit.is_of(fish.max_length) && value < fish.length[row])) {
                refuse(edit, change, "Keep its length within its max_length");
            }
            if (edit.is_of(fish.soma) && value > fish.max_soma[row]) {
                refuse(edit, change, "That is too heavy for its max_length. Raise that first");
            }
        }
    }

    void apply(const Edit& edit) override {
        Cohorts& fish = stock_.fish;
        for (const auto [row, value] : edit.changes) {
            const double count = fish.count[row];
            const double tonnes = fish.tonnes(row);
            edit.column->set_number(row, value);
            const double gain = fish.tonnes(row) - tonnes;
            if (!edit.is_of(fish.count)) {
                pending_.add(kGrowth, gain);
            } else if (value > count) {
                pending_.add(kAdded, value - count);
                pending_.add(kAddedTonnes, gain);
            } else {
                pending_.add(kTaken, count - value);
                pending_.add(kTakenTonnes, -gain);
                if (value == 0.0) fish.kill(row, Fate::removed);
            }
            if (edit.is_of(fish.length)) fish.full_soma[row] = weight_of(stock_.species, value);
            if (edit.is_of(fish.max_length)) fish.max_soma[row] = weight_of(stock_.species, value);
        }
    }

    Stock& stock_;
    PendingEdits pending_;
};

}  // namespace spelagent::smelt
