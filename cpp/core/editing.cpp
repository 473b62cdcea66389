#include "core/editing.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace spelagent {
namespace {

std::string shown(double value) {
    if (std::isnan(value)) return "NaN";
    char text[32];
    std::snprintf(text, sizeof text, "%.15g", value);
    return text;
}

// Most columns hold doubles, and a daily process should not pay a virtual call for each of those.
double* doubles_of(const AnyColumn& column) {
    const auto* doubles = dynamic_cast<const Column<double>*>(&column);
    return doubles != nullptr ? doubles->data() : nullptr;
}

// It counts in a double, as only then does the loop run in vectors on every CPU.
bool are_within(const double* values, std::size_t size, double low, double high, Simd simd) {
    double faults = 0.0;
    run_vectorised(simd, [&]() SPEL_LAMBDA {
        double outside = 0.0;
        SPEL_VECTOR_LOOP_WITH(reduction(+ : outside) simdlen(8))
        for (std::size_t i = 0; i < size; ++i) {
            outside += (values[i] >= low) & (values[i] <= high) ? 0.0 : 1.0;
        }
        faults = outside;
    });
    return faults == 0.0;
}

}  // namespace

void Editor::allow(const AnyColumn& column, Limits limits) {
    limits.is_whole |= std::holds_alternative<std::vector<std::int32_t>>(column.empty_array());
    limits_[column.description().name] = limits;
}

const Editor::Limits& Editor::limits_of(const std::string& name) const {
    if (const auto found = limits_.find(name); found != limits_.end()) return found->second;
    std::string reason = agents_.attribute(name).column == nullptr
                             ? "it is worked out from other attributes"
                             : "the model alone decides it";
    if (const auto found = reasons_.find(name); found != reasons_.end()) reason = found->second;
    std::string allowed;
    for (const auto& entry : limits_) allowed += (allowed.empty() ? "" : ", ") + entry.first;
    throw InputError("'" + name + "' cannot be set, as " + reason + ". You can set " + allowed);
}

// From the youngest, whose values are the likeliest to have changed.
bool Editor::would_change(const AnyColumn& column, const double* values) const {
    const std::vector<Rows> runs = agents_.living_runs();
    values += agents_.living();
    for (auto run = runs.rbegin(); run != runs.rend(); ++run) {
        for (std::size_t row = run->end; row > run->begin;) {
            if (*--values != column.number(--row)) return true;
        }
    }
    return false;
}

Edit Editor::prepare(const std::string& name, const double* values, Simd simd) const {
    const auto [low, high, is_whole, stands_alone] = limits_of(name);
    Edit edit{agents_.attribute(name).column, {}};
    if (stands_alone && are_within(values, agents_.living(), low, high, simd)) {
        if (would_change(*edit.column, values)) edit.of_all = values;
        return edit;
    }
    edit.changes.resize(agents_.living());
    std::size_t changed = 0;
    Change* const changes = edit.changes.data();
    const double* const stored = doubles_of(*edit.column);
    for (const Rows run : agents_.living_runs()) {
        for (std::size_t row = run.begin; row < run.end; ++row, ++values) {
            const double before = stored != nullptr ? stored[row] : edit.column->number(row);
            if (*values != before) changes[changed++] = {row, *values};
        }
    }
    edit.changes.resize(changed);

    for (const Change& change : edit.changes) {
        const double value = change.value;
        if (value >= low && value <= high && (!is_whole || value == std::floor(value))) continue;
        const std::string& unit = edit.column->description().unit;
        refuse(edit, change,
               std::string("Give ") + (is_whole ? "whole numbers" : "numbers") + " from " +
                   shown(low) + " to " + shown(high) + (unit.empty() ? "" : " " + unit));
    }
    check(edit);
    return edit;
}

void Editor::commit(const Edit& edit, const Hardware& hardware) {
    if (edit.is_empty()) return;
    const std::size_t living = agents_.living();
    agents_.use(*edit.column);
    if (const double* values = edit.of_all) {
        double* const stored = doubles_of(*edit.column);
        for (const Rows run : agents_.living_runs()) {
            std::copy_n(values, run.end - run.begin, stored + run.begin);
            values += run.end - run.begin;
        }
        return;
    }
    apply(edit);
    if (agents_.living() < living) agents_.sweep(hardware);
}

void Editor::write(const Edit& edit) {
    if (double* const stored = doubles_of(*edit.column)) {
        for (const auto [row, value] : edit.changes) stored[row] = value;
    } else {
        for (const auto [row, value] : edit.changes) edit.column->set_number(row, value);
    }
}

void Editor::refuse(const Edit& edit, const Change& change, const std::string& way_out) const {
    throw InputError("'" + edit.column->description().name + "' would be " + shown(change.value) +
                     " for the agent with id " + std::to_string(agents_.id[change.row]) +
                     ", so nothing was changed. " + way_out);
}

}  // namespace spelagent
