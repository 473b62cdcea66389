// The animals of one square metre, oldest first. An agent is one animal.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/agents.hpp"
#include "core/random.hpp"
#include "models/urchin/month.hpp"

namespace spelagent::urchin {

enum Sex : std::int32_t { kJuvenile, kFemale, kMale };
enum class Fate : std::int32_t { starved = 1, old_age, natural, heat };
inline constexpr std::size_t kCauses = 4;

struct Urchins : Agents {
    // The dead are removed after every month, so a row that is not alive died in this one.
    Urchins() : Agents({"starved", "old_age", "natural", "heat"}, kMostAgents) {}

    // clang-format off
    Column<std::int32_t> sex{*this, {"sex", "", "drawn at puberty", {"none", "female", "male"}}};
    Column<std::int32_t> months{*this, {"_months", "", "months since release"}};
    Column<std::int32_t> puberty_months{*this, {"_puberty_months", "", "months from release to puberty"}};
    Column<double> s{*this, {"multiplier", "", "own multiplier on p_Am, drawn at release"}, 1.0};

    Column<double> L{*this, {"structural_length", "cm", "structural length, L"}, 1.0};
    Column<double> E{*this, {"reserve", "J", "reserve, E"}};
    Column<double> E_H{*this, {"maturity", "J", "maturity, E_H"}};
    Column<double> E_R{*this, {"buffer", "J", "reproduction buffer, E_R"}};
    Column<double> q{*this, {"ageing_acceleration", "1/d²", "ageing acceleration, q"}};
    Column<double> h{*this, {"hazard", "1/d", "hazard of dying of age, h"}};

    Column<std::int32_t> brooding{*this, {"brooding", "", "whether she passed February's test and has young to release", {"false", "true"}}};
    Column<double> gsi{*this, {"_gsi", "%", "a female's gonado-somatic index"}};
    Column<double> february_gsi{*this, {"_february_gsi", "%", "her index when she passed the test"}};
    Column<double> february_buffer{*this, {"_february_buffer", "J", "her buffer when she passed the test"}};
    // clang-format on

    double age(std::size_t row) const { return kDaysPerMonth * months[row]; }  // [d]
    double length(const Parameters& species, std::size_t row) const {          // of the test [cm]
        return L[row] / species.delta_M;
    }
    // Wet [g]. As in Add-my-Pet it leaves out the buffer, which males here never spend.
    double weight(const Parameters& species, std::size_t row) const {
        return math::cube(L[row]) + species.reserve_weight * E[row];
    }

    // Adds juveniles as they leave the brood pouch.
    void add_young(const Parameters& species, std::size_t count, const Stream& multipliers);

    // Adds the attributes that follow from the state.
    void derive_attributes(const Parameters& species);
};

}  // namespace spelagent::urchin
