// What Python may set of one stage's fish.
#pragma once

#include <string>
#include <utility>

#include "core/editing.hpp"
#include "core/engine.hpp"
#include "models/condition/stock.hpp"

namespace spelagent::condition {

class StageEditor final : public Editor {
  public:
    // `feeding_area` is the engine's sum over all fish [cm²].
    StageEditor(Engine& engine, const std::string& name, Stock& stock, Fish& fish,
                double& feeding_area)
        : Editor(fish), stock_(stock), fish_(fish), feeding_area_(feeding_area) {
        const bool is_egg = &fish == &stock.eggs;
        allow(fish.sex, is_egg ? kNoSex : kFemale, is_egg ? kNoSex : kMale);
        allow_whole(fish.count, 0, kMostAgents);
        allow(fish.L, 1e-4, 1e3);
        allow(fish.E, 0.0, 1e12);
        allow(fish.E_H, 0.0, 1e12);
        allow(fish.E_R, 0.0, 1e12);
        allow(fish.s_M, 0.01, 1e3);
        allow(fish.seasons, 0, 1000);
        allow_alone(fish.extra_mortality, 0.0, biology::kMostExtraMortality);
        allow(fish.feeding_factor, 0.0, biology::kMostFeedingFactor);
        explain("length", "it follows from structural_length");
        engine.declare(name, *this);
        engine.declare_optional(name + "_taken", taken_);
    }

    void record(Tally& tally) { tally.deaths[kRemoved] = std::exchange(taken_, 0.0); }

  private:
    void check(const Edit& edit) const override {
        const bool is_adult = &fish_ == &stock_.adults;
        for (const Change& change : edit.changes) {
            if (edit.is_of(fish_.count) && &fish_ != &stock_.eggs && change.value > 1.0) {
                refuse(edit, change, "This model follows fish one by one, so give 1 or 0");
            }
            if (edit.is_of(fish_.E_R) && !is_adult) {
                refuse(edit, change, "Only adults have a buffer, so give the others 0");
            }
            if (edit.is_of(fish_.E_H) && is_adult) {
                refuse(edit, change, "An adult keeps the maturity of puberty");
            }
            if (edit.is_of(fish_.s_M) && &fish_ == &stock_.eggs) {
                refuse(edit, change, "Acceleration begins at hatching, so give eggs 1");
            }
        }
    }

    void apply(const Edit& edit) override {
        if (edit.is_of(fish_.count)) {
            for (const auto [row, count] : edit.changes) {
                taken_ += math::max(fish_.count[row] - count, 0.0);
                if (count == 0.0) fish_.end(row, Fate::removed);
            }
        }
        write(edit);
        if (edit.is_of(fish_.count) || edit.is_of(fish_.L) || edit.is_of(fish_.s_M) ||
            edit.is_of(fish_.feeding_factor)) {
            feeding_area_ = 0.0;
            for (const Fish* stage : {&stock_.juveniles, &stock_.adults}) {
                stage->for_living([&](std::size_t row) { feeding_area_ += stage->used_area(row); });
            }
        }
    }

    const Stock& stock_;
    Fish& fish_;
    double& feeding_area_;
    double taken_ = 0.0;  // since the last step [fish]
};

}  // namespace spelagent::condition
