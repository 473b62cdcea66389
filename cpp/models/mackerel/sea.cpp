#include "models/mackerel/sea.hpp"

#include <stdexcept>

#include "models/mackerel/calendar.hpp"

namespace spelagent::mackerel {

Area::Area(const std::vector<double>& is_member) : is_member_(is_member.size() + 1) {
    for (std::size_t cell = 0; cell < is_member.size(); ++cell) {
        if (is_member[cell] == 0.0) continue;
        is_member_[cell] = 1;
        cells_.push_back(static_cast<Cell>(cell));
    }
    if (cells_.empty()) throw std::invalid_argument("an area of the grid has no cells");
}

Sea::Sea(const Settings& grid)
    : x(grid.array("x")),
      y(grid.array("y", size())),
      latitude(grid.array("latitude", size())),
      longitude(grid.array("longitude", size())),
      north_x(grid.array("north_x", size())),
      north_y(grid.array("north_y", size())),
      photoperiod(grid.array("photoperiod", kMonths * size())),
      to_feeding(grid.array("to_feeding", size())),
      to_spawning(grid.array("to_spawning", size())),
      is_offshore(grid.array("offshore", size())),
      everywhere(std::vector<double>(size(), 1.0)),
      shelf_edge(grid.array("shelf_edge", size())),
      route(grid.array("route", size())),
      spawning_box(grid.array("spawning_box", size())),
      spawning(grid.array("spawning", size())),
      gathering(grid.array("gathering", size())),
      nursery(grid.array("nursery", size())),
      wintering(grid.array("wintering", size())),
      columns_(grid.whole("columns")),
      rows_(grid.whole("rows")),
      cells_(static_cast<std::size_t>(columns_ + 2) * (rows_ + 2), land()) {
    for (const Cell cell : everywhere.cells()) {
        cells_.at(static_cast<std::size_t>((y[cell] + 1) * (columns_ + 2) + x[cell] + 1)) = cell;
    }
}

Cells Sea::within(const Area& area, Cell from, std::int32_t squared_reach) const {
    Cells found;
    for_cells_within(from, squared_reach, [&](Cell cell) {
        if (area.holds(cell)) found.push_back(cell);
    });
    return found;
}

Cells Sea::nearest(const Cells& candidates, Cell from) const {
    return lowest(candidates, [&](Cell cell) { return squared_distance(from, cell); });
}

void Destinations::answer(Cell from, std::int32_t squared_reach) {
    Cells found = rule_(from, squared_reach);
    if (found.empty()) found.push_back(from);
    const auto cell = static_cast<std::size_t>(from);
    const auto reach = static_cast<std::size_t>(squared_reach);
    if (reach >= answers_.size()) answers_.resize(reach + 1);
    if (cell >= answers_[reach].size()) answers_[reach].resize(cell + 1);
    answers_[reach][cell] = {static_cast<std::uint32_t>(cells_.size()),
                             static_cast<std::uint32_t>(found.size())};
    cells_.insert(cells_.end(), found.begin(), found.end());
}

void Destinations::forget() {
    for (std::vector<Answer>& answers : answers_) answers.clear();
    cells_.clear();
}

}  // namespace spelagent::mackerel
