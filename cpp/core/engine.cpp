#include "core/engine.hpp"

#include <chrono>

namespace spelagent {
namespace {

constexpr std::chrono::milliseconds kTimeSlice{50};
constexpr std::size_t kFewAgents = 200;
constexpr std::size_t kMostWaitingRows = 50'000;
constexpr std::size_t kLongestYear = 365;  // [steps]

bool has_row_per_step(const std::string& log_name) {
    const std::string ending = "series";
    return log_name.size() >= ending.size() &&
           log_name.compare(log_name.size() - ending.size(), ending.size(), ending) == 0;
}

}  // namespace

Arrays Engine::call(const std::string& function, const Settings& /*arguments*/) {
    throw std::invalid_argument("this model has no function '" + function + "'");
}

std::unique_ptr<Replicates> Engine::replicates(const Settings& /*settings*/) {
    throw std::invalid_argument("this model has no scheme for replicates");
}

void Engine::expect_steps(std::int64_t steps) {
    for (const auto& [name, log] : logs_) {
        if (!has_row_per_step(name) || closed_years_.count(name) > 0) continue;
        log->reserve(static_cast<std::size_t>(steps));
    }
}

std::int64_t Engine::run(std::int64_t steps) {
    require_whole();
    if (steps <= 0) return 0;
    for (const auto& [name, forcing] : forcings_) {
        if (!forcing->covers(step) || !forcing->covers(step + steps - 1)) {
            throw InputError("forcing." + name + " does not cover the steps asked for");
        }
    }
    expect_steps(steps);
    detach_from_views();

    const auto deadline = std::chrono::steady_clock::now() + kTimeSlice;
    const auto should_return = [&] {
        for (const auto& [name, waiting] : snapshots_) {
            if (waiting.rows() >= kMostWaitingRows) return true;
        }
        // Reading the clock would be a fiftieth of a small population's step.
        std::size_t rows = 0;
        for (const auto& [name, agents] : populations_) rows += agents->rows();
        const bool is_due = rows > kFewAgents || step % 8 == 0;
        return is_due && std::chrono::steady_clock::now() >= deadline;
    };
    std::int64_t taken = 0;
    while (taken < steps && stop_reason_.empty()) {
        take_step();
        if (++taken < steps && should_return()) break;
    }
    update_logs();
    return taken;
}

void Engine::take_step() {
    mid_step_ = true;
    if (next_year_ < new_years_.size() && step == new_years_[next_year_]) {
        for (auto& [name, years] : closed_years_) years.close_year(hardware.simd);
        ++next_year_;
    }
    const bool recorded = snapshot_every_ > 0 && step >= 0 && (step + 1) % snapshot_every_ == 0;
    if (recorded) {
        for (const auto& [name, agents] : populations_) agents->forget_the_dead();
    }
    advance();
    if (recorded) {
        for (auto& [name, waiting] : snapshots_) waiting.record(step);
    }
    for (const auto& [name, agents] : populations_) agents->sweep(hardware);
    ++step;
    mid_step_ = false;
}

void Engine::require_whole() const {
    if (mid_step_) {
        throw InputError(
            "this model failed part-way through a step and cannot go on. Start a new one, or load "
            "a checkpoint");
    }
}

bool Engine::set_attribute(const std::vector<std::string>& populations, const std::string& name,
                           const double* values, std::size_t size) {
    require_whole();
    std::size_t living = 0;
    for (const std::string& population : populations) {
        if (editors_.count(population) == 0) throw InputError("this model's agents cannot be set");
        living += populations_.at(population)->living();
    }
    if (size != living) {
        throw InputError("'" + name + "' was given " + std::to_string(size) + " values for " +
                         std::to_string(living) +
                         " living agents. Give one for each, or a single number. Agents come and "
                         "go, so read them anew in each step");
    }
    std::vector<Edit> edits;
    for (const std::string& population : populations) {
        Agents& agents = *populations_.at(population);
        agents.detach_from_views();
        edits.push_back(editors_.at(population)->prepare(name, values, hardware.simd));
        values += agents.living();
    }
    bool has_changed = false;
    mid_step_ = true;  // only a lack of memory can stop the rest
    for (std::size_t i = 0; i < edits.size(); ++i) {
        editors_.at(populations[i])->commit(edits[i], hardware);
        has_changed |= !edits[i].is_empty();
    }
    mid_step_ = false;
    return has_changed;
}

void Engine::detach_from_views() {
    for (const auto& [name, agents] : populations_) agents->detach_from_views();
}

void Engine::record_agents(std::int64_t every, const std::vector<std::string>& names) {
    snapshots_.clear();
    snapshot_every_ = every;
    if (every == 0) return;
    for (const auto& [name, agents] : populations_) snapshots_.try_emplace(name, *agents, names);
}

void Engine::close_years(const std::string& log, const std::vector<std::size_t>& columns,
                         std::vector<std::int64_t> new_years) {
    closed_years_.try_emplace(log, *logs_.at(log), columns);
    new_years_ = std::move(new_years);
    if (!new_years_.empty()) logs_.at(log)->reserve(kLongestYear);
}

void Engine::clear_logs() {
    for (const auto& [name, log] : logs_) log->clear();
}

Arrays Engine::save() {
    require_whole();
    if (!closed_years_.empty()) throw std::logic_error("the logs have dropped their rows");
    for (const auto& [name, agents] : populations_) agents->unpack();
    Arrays state{{"step", std::vector{step}}};
    for (const auto& [name, agents] : populations_) agents->save(state, "agents/" + name + "/");
    for (const auto& [name, log] : logs_) log->save(state, "logs/" + name + "/");
    for (const auto& [name, kept] : kept_) {
        const auto* const* value = std::get_if<double*>(&kept);
        state["values/" + name] =
            value != nullptr ? std::vector{**value} : *std::get<std::vector<double>*>(kept);
    }
    return state;
}

void Engine::restore(const Arrays& state, const std::string& stop_reason) {
    mid_step_ = true;
    step = saved<std::int64_t>(state, "step", 1)[0];
    for (const auto& [name, agents] : populations_) agents->restore(state, "agents/" + name + "/");
    for (const auto& [name, log] : logs_) log->restore(state, "logs/" + name + "/");
    for (const auto& [name, kept] : kept_) {
        const std::string entry = "values/" + name;
        if (state.count(entry) == 0 && optional_.count(name) > 0) continue;
        if (auto* const* value = std::get_if<double*>(&kept)) {
            **value = saved<double>(state, entry, 1)[0];
        } else {
            // A vector that the constructor sized keeps its size; an empty one may have grown.
            auto& values = *std::get<std::vector<double>*>(kept);
            values = values.empty() ? saved<double>(state, entry)
                                    : saved<double>(state, entry, values.size());
        }
    }
    stop_reason_ = stop_reason;
    mid_step_ = false;
}

}  // namespace spelagent
