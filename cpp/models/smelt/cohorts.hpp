// The super-individuals, oldest first. An agent is alive exactly while its count is above 0.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/agents.hpp"
#include "models/smelt/body.hpp"

namespace spelagent::smelt {

enum Sex : std::int32_t { kFemale = 1, kMale };
enum class Fate : std::int32_t { removed = 1, starved, old_age };

struct Cohorts : Agents {
    // clang-format off
    Column<double> count{*this, {"count", "fish", "fish that the agent stands for"}};
    Column<std::int32_t> age{*this, {"_age", "steps", "steps since it recruited"}};
    Column<std::int32_t> sex{*this, {"sex", "", "sex", {"none", "female", "male"}}};
    Column<std::int32_t> patch{*this, {"patch", "", "the patch that it is in, from 0"}};
    Column<double> length{*this, {"length", "cm", "physical length"}, 1.0};
    Column<double> soma{*this, {"soma_weight", "g", "wet weight without the gonad"}, 1.0};
    Column<double> gonad{*this, {"gonad_weight", "g", "wet weight of the gonad"}};
    Column<double> full_soma{*this, {"_full_soma", "g", "the soma that fits its length"}, 1.0};
    Column<double> max_length{*this, {"max_length", "cm", "own maximum length"}, 1.0};
    Column<double> max_soma{*this, {"_max_soma", "g", "the soma that fits its maximum length"}, 1.0};
    Column<double> appetite{*this, {"appetite", "", "own maximum ration over the average fish's"}};
    // clang-format on

    // Agents die only a few times a year, so their gaps are always closed at once.
    explicit Cohorts(const Clock& clock) : Agents({"removed", "starved", "old_age"}, kMostAgents) {
        using Row = std::size_t;
        derive({"stage", "", "life stage", {"juvenile", "adult"}},
               [this, clock](Row i) { return age[i] >= clock.maturity_age; });
        derive({"age", "d", "days since it recruited"},
               [this, clock](Row i) { return age[i] * clock.days; });
        derive({"weight", "g", "wet weight of one fish"}, [this](Row i) { return weight(i); });
        derive({"relative_condition", "", "soma over the soma that fits its length"},
               [this](Row i) { return body(i).condition(); });
    }

    SPEL_INLINE double weight(std::size_t row) const { return soma[row] + gonad[row]; }  // [g]
    SPEL_INLINE double tonnes(std::size_t row) const {
        return count[row] * weight(row) * kTonnesPerGram;
    }
    SPEL_INLINE std::size_t patch_of(std::size_t row) const {
        return static_cast<std::size_t>(patch[row]);
    }

    SPEL_INLINE Body body(std::size_t row) const {
        return {soma[row],       gonad[row],    length[row],  full_soma[row],
                max_length[row], max_soma[row], appetite[row]};
    }

    SPEL_INLINE void set_size(std::size_t row, const Body& body) {
        soma[row] = body.soma;
        gonad[row] = body.gonad;
        length[row] = body.length;
        full_soma[row] = body.full_soma;
    }

    void set_body(std::size_t row, const Body& body) {
        set_size(row, body);
        max_length[row] = body.max_length;
        max_soma[row] = body.max_soma;
        appetite[row] = body.appetite;
    }
};

// Sexes alternate within a year class.
inline Sex sex_of(std::size_t member) {
    return member % 2 == 0 ? kFemale : kMale;
}

}  // namespace spelagent::smelt
