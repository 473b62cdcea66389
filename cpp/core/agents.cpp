#include "core/agents.hpp"

#include <algorithm>
#include <iterator>
#include <limits>
#include <numeric>
#include <utility>

#include "core/math.hpp"

namespace spelagent {
namespace {

std::vector<std::string> fates(std::vector<std::string> causes) {
    causes.insert(causes.begin(), "alive");
    return causes;
}

}  // namespace

AnyColumn::AnyColumn(Agents& agents, Description description, Storage storage)
    : description_(std::move(description)), storage_(storage) {
    if (storage != Storage::on_demand) agents.columns_.push_back(this);
    agents.attributes_.push_back({description_, this, {}});
}

Array Attribute::empty_array() const {
    if (column != nullptr) return column->empty_array();
    return description.labels.empty() ? Array{std::vector<double>{}}
                                      : Array{std::vector<std::int32_t>{}};
}

void Attribute::append_to(Array& array, const std::vector<Rows>& runs) const {
    if (column != nullptr) return column->append_to(array, runs);
    std::vector<double> derived;
    for (const Rows run : runs) {
        derived.resize(run.end - run.begin);
        derive(run, derived.data());
        std::visit(
            [&](auto& values) {
                using T = typename std::decay_t<decltype(values)>::value_type;
                std::transform(derived.begin(), derived.end(), std::back_inserter(values),
                               [](double value) { return static_cast<T>(value); });
            },
            array);
    }
}

Agents::Agents(std::vector<std::string> causes, std::size_t gapless_below)
    : id(*this, {"id", "", "number that stays with the agent for life"}),
      fate(*this, {"fate", "", "alive, or what it died of in this step", fates(std::move(causes))},
           kGone),
      gapless_below_(gapless_below) {}

std::size_t Agents::bytes() const {
    const auto width = [](const auto& values) { return sizeof(values[0]); };
    std::size_t per_row = 0;
    for (const AnyColumn* column : columns_) per_row += std::visit(width, column->empty_array());
    return per_row * capacity_;
}

void Agents::reserve(std::size_t rows) {
    if (group_ceil(rows) <= capacity_) return;
    const std::size_t capacity = group_ceil(rows + rows / 8 + 64);  // little slack: rows are wide
    for (AnyColumn* column : columns_) column->reallocate(rows_, capacity);
    capacity_ = capacity;
}

std::size_t Agents::add(std::size_t count) {
    if (count > kMostAgents - living()) {
        throw InputError("the population would pass the limit of " + std::to_string(kMostAgents) +
                         " agents. Ask for fewer agents, or let each stand for more animals");
    }
    reserve(rows_ + count);
    const std::size_t first = rows_;
    rows_ += count;
    for (AnyColumn* column : columns_) column->blank({first, rows_});
    for (std::size_t row = first; row < rows_; ++row) {
        id[row] = next_id_++;
        fate[row] = kAlive;
    }
    return first;
}

void Agents::reorder(const std::vector<std::size_t>& order) {
    if (order.size() != rows_ || living() != rows_) throw std::logic_error("cannot reorder gaps");
    for (AnyColumn* column : columns_) column->reorder(order);
}

void Agents::sort_oldest_first(const Column<std::int32_t>& age) {
    if (std::is_sorted(age.data() + first_row_, age.data() + rows_, std::greater<>())) return;
    compact({});
    std::vector<std::size_t> order(rows_);
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return age[a] > age[b]; });
    reorder(order);
}

void Agents::use(AnyColumn& column) {
    if (column.is_used()) return;
    columns_.reserve(columns_.size() + 1);  // so that nothing can fail between the next two lines
    column.reallocate(0, capacity_);
    columns_.push_back(&column);
}

const Attribute& Agents::attribute(const std::string& name) const {
    for (const Attribute& attribute : attributes_) {
        if (attribute.description.name == name) return attribute;
    }
    throw std::invalid_argument("agents have no attribute '" + name + "'");
}

void Agents::find_runs(std::int32_t lowest, std::int32_t highest, std::vector<Rows>& runs) const {
    const auto wanted = [=](std::int32_t code) { return code >= lowest && code <= highest; };
    const std::int32_t* const codes = fate.data();
    const std::int32_t* const end = codes + rows_;
    runs.clear();
    for (const auto* at = std::find_if(codes, end, wanted); at != end;) {
        const auto* stop = std::find_if_not(at, end, wanted);
        runs.push_back(
            {static_cast<std::size_t>(at - codes), static_cast<std::size_t>(stop - codes)});
        at = std::find_if(stop, end, wanted);
    }
}

std::vector<Rows> Agents::living_runs() const {
    if (!has_gaps()) return {{first_row_, rows_}};
    std::vector<Rows> runs;
    find_runs(kAlive, kAlive, runs);
    return runs;
}

std::vector<Rows> Agents::runs_with_newly_dead() const {
    std::vector<Rows> runs;
    find_runs(kAlive, std::numeric_limits<std::int32_t>::max(), runs);
    return runs;
}

void Agents::forget_the_dead() {
    if (!has_gaps()) return;
    for (std::size_t row = 0; row < rows_; ++row) fate[row] = fate[row] == kAlive ? kAlive : kGone;
}

std::vector<Rows> Agents::gaps_between(const std::vector<Rows>& runs) const {
    std::vector<Rows> gaps;
    std::size_t begin = first_row_;
    for (const Rows run : runs) {
        gaps.push_back({begin, run.begin});
        begin = run.end;
    }
    gaps.push_back({begin, rows_});
    return gaps;
}

void Agents::pack(AnyColumn& column) {
    const auto is_this = [&](const auto& packed) { return packed.first == &column; };
    if (!has_gaps() || std::any_of(packed_.begin(), packed_.end(), is_this)) return;
    if (packed_.empty()) find_runs(kAlive, kAlive, runs_);
    Array of_gaps = column.empty_array();
    column.append_to(of_gaps, gaps_between(runs_));
    packed_.emplace_back(&column, std::move(of_gaps));
    std::size_t to = first_row_;
    for (const Rows run : runs_) {
        column.move(run, to);
        to += run.end - run.begin;
    }
}

void Agents::unpack() {
    for (; !packed_.empty(); packed_.pop_back()) {
        const auto& [column, of_gaps] = packed_.back();
        const std::vector<Rows> gaps = gaps_between(runs_);
        detach(*column);
        std::size_t end = first_row_ + living();
        for (auto run = runs_.rbegin(); run != runs_.rend(); ++run) {
            const std::size_t begin = end - (run->end - run->begin);
            column->move({begin, end}, run->begin);
            end = begin;
        }
        column->fill_from(of_gaps, gaps);
    }
}

// A view shows the moment at which it was taken, so a column that one still shares is copied.
void Agents::detach(AnyColumn& column) {
    if (column.buffer().use_count() > 1) column.reallocate(rows_, capacity_);
}

void Agents::detach_from_views() {
    unpack();
    for (AnyColumn* column : columns_) detach(*column);
}

// When this moves rows depends only on the deaths so far, so sums keep their order on every run.
void Agents::sweep(const Hardware& hardware) {
    if (!has_gaps()) return;
    if (rows_ >= gapless_below_) {
        if (dead_ + first_row_ >= rows_ / 32) compact(hardware);
    } else if (dead_ > 3 || first_row_ >= kGroup || rows_ < tight_below_) {
        compact(hardware);
    } else {
        while (has_gaps()) {
            const auto is_dead = [](std::int32_t code) { return code != kAlive; };
            const auto* dead = std::find_if(fate.data() + first_row_, fate.data() + rows_, is_dead);
            close_gap(static_cast<std::size_t>(dead - fate.data()));
        }
    }
}

// Moves the shorter side. Most deaths are of the oldest or the youngest, so that is little.
void Agents::close_gap(std::size_t row) {
    const bool nearer_front = row - first_row_ < rows_ - row;
    for (AnyColumn* column : columns_) {
        if (nearer_front) {
            column->move({first_row_, row}, first_row_ + 1);
            column->blank({first_row_, first_row_ + 1});
        } else {
            column->move({row + 1, rows_}, row);
            column->blank({rows_ - 1, rows_});
        }
    }
    if (nearer_front) {
        ++first_row_;
    } else {
        --rows_;
    }
    --dead_;
}

void Agents::compact(const Hardware& hardware) {
    find_runs(kAlive, kAlive, runs_);
    parallel_for(threads_for(hardware, rows_), columns_.size(), [&](std::size_t index) {
        std::size_t to = 0;
        for (const Rows run : runs_) {
            if (run.begin != to) columns_[index]->move(run, to);
            to += run.end - run.begin;
        }
        columns_[index]->blank({to, rows_});
    });
    rows_ = living();
    first_row_ = 0;
    dead_ = 0;
}

// Gaps are saved too: where they lie decides the order of later sums.
void Agents::save(Arrays& state, const std::string& prefix) const {
    for (const AnyColumn* column : columns_) {
        Array& values = state[prefix + column->description().name] = column->empty_array();
        column->append_to(values, {{0, rows_}});
    }
    state[prefix + "_first_row"] = std::vector{static_cast<std::int64_t>(first_row_)};
    state[prefix + "_next_id"] = std::vector{next_id_};
}

void Agents::restore(const Arrays& state, const std::string& prefix) {
    const std::size_t rows = saved<std::int64_t>(state, prefix + "id").size();
    reserve(rows);
    rows_ = rows;
    for (const Attribute& attribute : attributes_) {
        const bool is_saved = state.count(prefix + attribute.description.name) > 0;
        if (attribute.column != nullptr && is_saved) use(*attribute.column);
    }
    for (AnyColumn* column : columns_) {
        const std::string name = prefix + column->description().name;
        if (column->is_optional() && state.count(name) == 0) {
            for (std::size_t row = 0; row < rows; ++row) column->set_number(row, math::kNaN);
        } else {
            column->restore(state, name, rows);
        }
    }
    next_id_ = saved<std::int64_t>(state, prefix + "_next_id", 1)[0];
    first_row_ = static_cast<std::size_t>(saved<std::int64_t>(state, prefix + "_first_row", 1)[0]);
    if (first_row_ > rows_ || std::count(fate.data(), fate.data() + first_row_, kAlive) > 0) {
        throw InputError("the saved '" + prefix + "_first_row' does not fit the saved agents");
    }
    const auto alive = std::count(fate.data(), fate.data() + rows_, kAlive);
    dead_ = rows_ - first_row_ - static_cast<std::size_t>(alive);
}

}  // namespace spelagent
