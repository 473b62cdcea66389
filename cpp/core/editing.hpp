// Changing the agents from Python, between steps. A model derives from Editor, lists what may be
// set and within what limits, and keeps its own sums true.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "core/agents.hpp"

namespace spelagent {

struct Change {
    std::size_t row;
    double value;
};

// New values for one column. Agents that keep their value are not listed.
struct Edit {
    AnyColumn* column;
    std::vector<Change> changes;
    const double* of_all = nullptr;  // in place of `changes`, for a column that stands alone

    bool is_empty() const { return changes.empty() && of_all == nullptr; }
    bool is_of(const AnyColumn& other) const { return column == &other; }
};

class Editor {
  public:
    explicit Editor(Agents& agents) : agents_(agents) {}
    Editor(const Editor&) = delete;
    Editor& operator=(const Editor&) = delete;
    virtual ~Editor() = default;

    // Checks a value for each living agent, and changes nothing.
    Edit prepare(const std::string& name, const double* values, Simd simd) const;
    void commit(const Edit& edit, const Hardware& hardware);

  protected:
    // Columns of integers take only whole numbers in any case.
    void allow(const AnyColumn& column, double low, double high) { allow(column, {low, high}); }
    void allow_whole(const AnyColumn& column, double low, double high) {
        allow(column, {low, high, true});
    }
    // For a column that neither `check` nor `apply` needs to hear of. It is set much faster.
    void allow_alone(const Column<double>& column, double low, double high) {
        allow(column, {low, high, false, true});
    }
    // Says why an attribute cannot be set, completing "as ...".
    void explain(const std::string& name, const std::string& reason) { reasons_[name] = reason; }

    // Refuses a value that is within the limits, but does not fit the agent.
    virtual void check(const Edit& /*edit*/) const {}
    // Calls `write`, and does whatever must go with that.
    virtual void apply(const Edit& edit) { write(edit); }

    static void write(const Edit& edit);
    // `way_out` is a sentence without its full stop.
    [[noreturn]] void refuse(const Edit& edit, const Change& change,
                             const std::string& way_out) const;

  private:
    struct Limits {
        double low, high;
        bool is_whole = false;
        bool stands_alone = false;
    };

    void allow(const AnyColumn& column, Limits limits);
    const Limits& limits_of(const std::string& name) const;
    bool would_change(const AnyColumn& column, const double* values) const;

    Agents& agents_;
    std::map<std::string, Limits> limits_;
    std::map<std::string, std::string> reasons_;
};

// What edits did since the last step, which the next one records. It is empty until it is needed,
// and the model declares `values` to the engine as optional.
struct PendingEdits {
    std::vector<double> values;

    void add(std::size_t index, double amount) {
        if (index >= values.size()) values.resize(index + 1);
        values[index] += amount;
    }
    double operator[](std::size_t index) const { return index < values.size() ? values[index] : 0; }
};

}  // namespace spelagent
