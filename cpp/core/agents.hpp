// A population as a structure of arrays. A model derives from Agents and declares each of its
// columns as a member, in one line; views, snapshots, removal and checkpoints follow from that.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "core/blocks.hpp"
#include "core/column.hpp"
#include "core/values.hpp"

namespace spelagent {

inline constexpr std::size_t kMostAgents = 20'000'000;

// What users can read of an agent: a stored column, or a value worked out on request.
struct Attribute {
    Description description;
    AnyColumn* column = nullptr;
    std::function<void(Rows rows, double* values)> derive;

    Array empty_array() const;
    void append_to(Array& array, const std::vector<Rows>& runs) const;
};

// Agents keep the order in which they were added. Rows below rows() may include dead agents and
// blank rows, whose fate is not kAlive; so may the padding up to a whole group.
class Agents {
    friend class AnyColumn;
    std::vector<AnyColumn*> columns_;  // in use; first, since each adds itself when it is built
    std::vector<Attribute> attributes_;

  public:
    static constexpr std::int32_t kAlive = 0;
    static constexpr std::int32_t kGone = -1;  // blank, or dead before the step being recorded

    // `causes` name the fates 1, 2, ... Up to `gapless_below` rows, the dead are removed after
    // every step, which lets views share the columns. Beyond, moving rows would cost as much as
    // the step, so gaps wait until there are many.
    explicit Agents(std::vector<std::string> causes, std::size_t gapless_below = 4096);
    Agents(const Agents&) = delete;
    Agents& operator=(const Agents&) = delete;

    Column<std::int64_t> id;
    Column<std::int32_t> fate;

    std::size_t rows() const { return rows_; }
    std::size_t first_row() const { return first_row_; }  // the rows before it are blank
    std::size_t living() const { return rows_ - first_row_ - dead_; }
    bool has_gaps() const { return dead_ > 0; }
    std::size_t bytes() const;

    // Adds living agents with new ids and blank values, and returns the row of the first.
    // It may move the columns, so never call it inside a block loop.
    std::size_t add(std::size_t count = 1);

    // The only way to die, once per agent. Safe inside a block loop.
    template <class Cause>
    void kill(std::size_t row, Cause cause) {
        fate[row] = static_cast<std::int32_t>(cause);
        dead_.fetch_add(1, std::memory_order_relaxed);
    }

    // Calls visit(row) for each living agent, one by one. Those that it adds are not visited.
    template <class Visit>
    void for_living(const Visit& visit) const {
        for (std::size_t row = first_row_, end = rows_; row < end; ++row) {
            if (fate[row] == kAlive) visit(row);
        }
    }

    // Row i becomes what row order[i] was. There must be no dead or blank rows.
    void reorder(const std::vector<std::size_t>& order);

    // Puts the highest ages first, and keeps the order of equal ones. It closes all gaps.
    void sort_oldest_first(const Column<std::int32_t>& age);

    // Gives a column on demand its memory. Never call it inside a block loop.
    void use(AnyColumn& column);

    // Below this many rows, none is left blank at the front, where vector loops would pass over it.
    void keep_tight_below(std::size_t rows) { tight_below_ = rows; }

    // Adds an attribute that value(row) works out.
    template <class Value>
    void derive(Description description, Value value) {
        const auto of_rows = [value](Rows rows, double* __restrict values) {
            for (std::size_t row = rows.begin; row < rows.end; ++row) {
                values[row - rows.begin] = static_cast<double>(value(row));
            }
        };
        attributes_.push_back({std::move(description), nullptr, of_rows});
    }
    const std::vector<Attribute>& attributes() const { return attributes_; }
    const Attribute& attribute(const std::string& name) const;
    std::vector<Rows> living_runs() const;

    // The rest is for Engine, between steps.
    // Lets a view share a column that has gaps, by moving its living values together. Where gaps
    // lie decides later sums and draws, so `unpack` must put them back before any other use.
    void pack(AnyColumn& column);
    void unpack();
    void detach_from_views();  // it also unpacks
    void forget_the_dead();
    std::vector<Rows> runs_with_newly_dead() const;
    void sweep(const Hardware& hardware);
    void save(Arrays& state, const std::string& prefix) const;
    void restore(const Arrays& state, const std::string& prefix);

  private:
    void reserve(std::size_t rows);
    void find_runs(std::int32_t lowest, std::int32_t highest, std::vector<Rows>& runs) const;
    std::vector<Rows> gaps_between(const std::vector<Rows>& runs) const;
    void detach(AnyColumn& column);
    void close_gap(std::size_t row);
    void compact(const Hardware& hardware);

    std::size_t gapless_below_;
    std::size_t tight_below_ = 0;
    std::size_t first_row_ = 0;
    std::size_t rows_ = 0;
    std::size_t capacity_ = 0;
    std::atomic<std::size_t> dead_{0};
    std::int64_t next_id_ = 0;
    std::vector<Rows> runs_;  // kept, so that compaction does not allocate
    std::vector<std::pair<AnyColumn*, Array>> packed_;  // with the values of its gaps
};

}  // namespace spelagent
