// The map: its sea cells and their areas. Positions and distances are in cell widths.
#pragma once

#include <cmath>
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

    // Of a map that also holds the land, and that vector loops can run over.
    std::size_t padded_size() const { return group_ceil(size() + 1); }

    // Finds the cell that a position rounds to. The table has a border of land.
    struct Index {
        const Cell* cells;
        std::int32_t width, height;

        SPEL_INLINE Cell at(double x, double y) const {
            const auto column = static_cast<std::int32_t>(math::clip(x + 1.5, 0.0, width - 1.0));
            const auto row = static_cast<std::int32_t>(math::clip(y + 1.5, 0.0, height - 1.0));
            return cells[row * width + column];
        }
    };

    SPEL_INLINE Index index() const { return {cells_.data(), columns_ + 2, rows_ + 2}; }
    Cell at(Vector position) const { return index().at(position.x, position.y); }
    Vector centre(Cell cell) const { return {x[cell], y[cell]}; }
    double squared_distance(Cell from, Cell to) const {
        return (x[to] - x[from]) * (x[to] - x[from]) + (y[to] - y[from]) * (y[to] - y[from]);
    }
    std::int32_t squared_diagonal() const { return columns_ * columns_ + rows_ * rows_; }

    // Land included.
    template <class Visit>
    void for_cells_within(Cell from, std::int32_t squared_reach, const Visit& visit) const {
        const auto reach = static_cast<std::int32_t>(std::sqrt(squared_reach));
        for (std::int32_t up = -reach; up <= reach; ++up) {
            for (std::int32_t across = -reach; across <= reach; ++across) {
                if (across * across + up * up > squared_reach) continue;
                visit(at({x[from] + across, y[from] + up}));
            }
        }
    }

    Cells within(const Area& area, Cell from, std::int32_t squared_reach) const;
    Cells nearest(const Cells& candidates, Cell from) const;

    std::vector<double> x, y, latitude, longitude;
    std::vector<double> north_x, north_y;         // true north, as a unit vector
    std::vector<double> photoperiod;              // months × cells [share of the day]
    std::vector<double> to_feeding, to_spawning;  // steps from the migrations' ends
    std::vector<double> is_offshore;              // 1 if its four neighbours are sea
    Area everywhere, shelf_edge, route, spawning_box, spawning, gathering, nursery, wintering;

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
        const auto reach = static_cast<std::size_t>(squared_reach);
        const auto cell = static_cast<std::size_t>(from);
        if (reach >= answers_.size() || cell >= answers_[reach].size() ||
            answers_[reach][cell].count == 0) {
            answer(from, squared_reach);
        }
        const Answer found = answers_[reach][cell];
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
    std::vector<std::vector<Answer>> answers_;  // by squared reach, then by cell
    Cells cells_;
};

}  // namespace spelagent::mackerel
