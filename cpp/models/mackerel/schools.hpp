// The super-individuals: schools of identical fish, oldest first.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/agents.hpp"
#include "models/mackerel/calendar.hpp"
#include "models/mackerel/sea.hpp"

namespace spelagent::mackerel {

enum Stage : std::int32_t { kEgg, kYolkSacLarva, kLarva, kJuvenile, kAdult };
enum class Fate : std::int32_t { removed = 1, starved };

struct Schools : Agents {
    Schools() : Agents({"removed", "starved"}) {}

    // clang-format off
    Column<std::int32_t> stage{*this, {"stage", "", "life stage", {"egg", "yolk_sac_larva", "larva", "juvenile", "adult"}}};
    Column<std::int32_t> age{*this, {"age", "d", "days since it hatched"}};
    Column<double> count{*this, {"count", "fish", "fish or eggs that the agent stands for"}};
    Column<double> L{*this, {"length", "cm", "body length, L; for an egg, its length at hatching"}, 1.0};
    Column<double> M{*this, {"weight", "g", "wet weight of one fish, M"}, 1.0};
    Column<double> M_s{*this, {"structural_weight", "g", "weight without lipid and gonads"}, 1.0};
    Column<double> G{*this, {"gonad_weight", "g", "weight of the batch that is ripening"}};
    Column<double> E{*this, {"_reserve", "kJ", "energy that one fish stores as lipid"}};
    Column<double> potential_fecundity{*this, {"potential_fecundity", "eggs", "most eggs that one fish could make this year"}};
    Column<double> E_keep{*this, {"_kept_reserve", "kJ", "reserve that is not spent on eggs"}};
    Column<std::int32_t> puberty_age{*this, {"_puberty_age", "d", "age at maturity; 0 if not known"}};
    Column<double> puberty_length{*this, {"_puberty_length", "cm", "length at maturity; 0 if not known"}, 0.0, Storage::optional};
    Column<double> eggs_released{*this, {"_eggs_released", "eggs", "what one fish has released in this season or the last"}, 0.0, Storage::optional};
    Column<double> batches{*this, {"_batches", "", "batches that it has released in that season"}, 0.0, Storage::optional};

    Column<double> x{*this, {"x", "cells", "position across the grid"}};
    Column<double> y{*this, {"y", "cells", "position up the grid"}};
    Column<Cell> cell{*this, {"_cell", "", "the sea cell that holds it"}};
    Column<double> V_min{*this, {"min_speed", "km/h", "minimum swimming speed, V_min"}};
    Column<double> V{*this, {"speed", "km/h", "speed that it paid for in this step"}};
    Column<std::int32_t> is_foraging{*this, {"foraging", "", "whether it is on its summer search for food", {"false", "true"}}};
    Column<std::int32_t> stop_short{*this, {"_stop_short", "cells", "distance from the feeding grounds at which it starts to forage"}};
    // clang-format on

    bool is_alive(std::size_t row) const { return fate[row] == kAlive; }
    bool is_female(std::size_t row) const { return id[row] % 2 == 0; }
    std::size_t age_class(std::size_t row) const {
        return static_cast<std::size_t>(age[row] / kDaysPerYear);
    }
    Vector position(std::size_t row) const { return {x[row], y[row]}; }

    void place(std::size_t row, Cell where, Vector position) {
        cell[row] = where;
        x[row] = position.x;
        y[row] = position.y;
    }

    template <class Visit>
    void for_adults(const Visit& visit) const {
        for_living([&](std::size_t row) {
            if (stage[row] == kAdult) visit(row);
        });
    }
};

}  // namespace spelagent::mackerel
