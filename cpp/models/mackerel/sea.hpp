// The map: its sea cells and their areas. Positions and distances are in cell widths.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "core/random.hpp"
#include "core/values.hpp"

namespace spelagent::mackerel {

inline constexpr double kCellKm = 60.0;

using Cell = std::int32_t;  // a sea cell's place in the grid's table, or Sea::land()
using Cells = std::vector<Cell>;

struct Vector {
    double x, y;
};

class Area {
  public:
    explicit Area(const std::vector<double>& is_member);

    bool holds(Cell cell) const { return is_member_[cell] != 0; }
    const Cells& cells() const { return cells_; }
    Cell draw(std::uint32_t bits) const {
        return cells_[uniform_below(bits, static_cast<std::uint32_t>(cells_.size()))];
    }

  private:
    std::vector<std::uint8_t> is_member_;
    Cells cells_;
};

class Sea {
  public:
    explicit Sea(const Settings& grid);

    std::size_t size() const { return x.size(); }
    Cell land() const { return static_cast<Cell>(size()); }  // and all that lies off the map

    // The cell that a position rounds to.
    Cell at(Vector position) const {
        const double column = position.x + 0.5;
        const double row = position.y + 0.5;
        if (!(column >= 0.0 && column < columns_ && row >= 0.0 && row < rows_)) return land();
        return cells_[static_cast<std::int32_t>(row) * columns_ +
                      static_cast<std::int32_t>(column)];
    }
    Vector centre(Cell cell) const { return {x[cell], y[cell]}; }
    double squared_distance(Cell from, Cell to) const;
    std::int32_t squared_diagonal() const { return columns_ * columns_ + rows_ * rows_; }

    Cells within(const Area& area, Cell from, std::int32_t squared_reach) const;
    Cells nearest(const Cells& candidates, Cell from) const;

    std::vector<double> x, y, latitude, longitude;
    std::vector<double> north_x, north_y;         // true north, as a unit vector
    std::vector<double> photoperiod;              // months × cells [share of the day]
    std::vector<double> to_feeding, to_spawning;  // steps from the migrations' ends
    Area everywhere, offshore, shelf_edge, route, spawning_box, spawning, gathering, nursery,
        wintering;

  private:
    std::int32_t columns_, rows_;
    Cells cells_;  // row by row
};

// The candidates that tie for the lowest score.
template <class Score>
Cells lowest(const Cells& candidates, const Score& score) {
    Cells best;
    double least = 0.0;
    for (const Cell cell : candidates) {
        const double own = score(cell);
        if (!best.empty() && own > least) continue;
        if (own < least) best.clear();
        least = own;
        best.push_back(cell);
    }
    return best;
}

// Where a rule of movement can lead from each cell. Thousands of schools ask the same few
// questions, so each is answered once.
class Destinations {
  public:
    // It returns the cells that are equally good. If there are none, the school stays.
    using Rule = std::function<Cells(Cell from, std::int32_t squared_reach)>;

    explicit Destinations(Rule rule) : rule_(std::move(rule)) {}

    Cell draw(Cell from, std::int32_t squared_reach, std::uint32_t bits) {
        const auto& known = answers_;
        const auto reach = static_cast<std::size_t>(squared_reach);
        if (static_cast<std::size_t>(from) >= known.size() || reach >= known[from].size() ||
            known[from][reach].count == 0) {
            answer(from, squared_reach);
        }
        const Answer found = known[from][reach];
        return cells_[found.first + uniform_below(bits, found.count)];
    }

    // For a rule that depends on the weather.
    void forget();

  private:
    struct Answer {
        std::uint32_t first = 0, count = 0;
    };

    void answer(Cell from, std::int32_t squared_reach);

    Rule rule_;
    std::vector<std::vector<Answer>> answers_;  // by cell, then by squared reach
    Cells cells_;
};

}  // namespace spelagent::mackerel
