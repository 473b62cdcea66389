// What all models share: the clock, the time loop, forcing, recording and saved state.
//
// A model derives from Engine, declares its parts in its constructor, and implements start() and
// advance(). Its engine.cpp defines spelagent::<folder>::make_engine.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "core/agents.hpp"
#include "core/blocks.hpp"
#include "core/editing.hpp"
#include "core/forcing.hpp"
#include "core/log.hpp"
#include "core/random.hpp"
#include "core/replicates.hpp"
#include "core/snapshots.hpp"
#include "core/values.hpp"
#include "core/yearly.hpp"

namespace spelagent {

class Engine {
  public:
    Engine() = default;
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;
    virtual ~Engine() = default;

    Hardware hardware;
    std::uint64_t seed = 0;
    std::int64_t step = 0;  // the step under way, or the next one; negative during the spin-up

    template <class Purpose>
    Stream stream(Purpose purpose, std::uint32_t repeat = 0) const {
        return {seed, step, purpose, repeat};
    }

    // A model declares everything that lasts from one step to the next, and only then do
    // checkpoints hold it. Logs whose name ends in "series" get one row per step.
    void declare(const std::string& name, Agents& agents) { populations_[name] = &agents; }
    void declare(const std::string& population, Editor& editor) { editors_[population] = &editor; }
    void declare(const std::string& name, Log& log) { logs_[name] = &log; }
    void declare(const std::string& name, Forcing& forcing) { forcings_[name] = &forcing; }
    void declare(const std::string& name, double& value) { kept_[name] = &value; }
    void declare(const std::string& name, std::vector<double>& values) { kept_[name] = &values; }
    // The same for a value that older checkpoints lack. It then keeps what the constructor gave it.
    template <class Value>
    void declare_optional(const std::string& name, Value& value) {
        declare(name, value);
        optional_.insert(name);
    }

    // Ends the run for good after the step under way. The results so far are kept.
    void stop(const std::string& reason) { stop_reason_ = reason; }
    const std::string& stop_reason() const { return stop_reason_; }

    // Creates the first agents. The forcing is in place. A restored engine skips this.
    virtual void start(const Settings& initial) = 0;

    // Anything else that a model offers Python, such as a coupling or a formula to test.
    virtual Arrays call(const std::string& function, const Settings& arguments);

    // Copies of the stock as it stands, which go on by themselves in a scheme of the model's own.
    virtual std::unique_ptr<Replicates> replicates(const Settings& settings);

    // Takes up to `steps` steps and returns how many. It returns early after a twentieth of a
    // second, so that Python can answer Ctrl-C, and when many snapshots are waiting.
    std::int64_t run(std::int64_t steps);
    // Makes room in the logs at once for steps that will be taken a few at a time.
    void expect_steps(std::int64_t steps);

    // Sets an attribute of the living agents of these populations, in their order, or else throws
    // and changes nothing. Returns whether any value differed.
    bool set_attribute(const std::vector<std::string>& populations, const std::string& name,
                       const double* values, std::size_t size);

    // Between steps, before anything writes to the agents.
    void detach_from_views();
    void record_agents(std::int64_t every, const std::vector<std::string>& names);
    // From now on, a log holds the rows of the open year, and only sums of these columns for the
    // years before. New years begin at `new_years`, in order. The state can no longer be saved.
    void close_years(const std::string& log, const std::vector<std::size_t>& columns,
                     std::vector<std::int64_t> new_years);
    void clear_logs();
    Arrays save();
    void restore(const Arrays& state, const std::string& stop_reason);  // on a new engine

    const std::map<std::string, Agents*>& populations() const { return populations_; }
    const std::map<std::string, Log*>& logs() const { return logs_; }
    const std::map<std::string, Forcing*>& forcings() const { return forcings_; }
    std::map<std::string, Snapshots>& snapshots() { return snapshots_; }
    const std::map<std::string, ClosedYears>& closed_years() const { return closed_years_; }

  protected:
    // One step of the model.
    virtual void advance() = 0;
    // Brings up to date the logs that are not written at every step. It must change no result.
    virtual void update_logs() {}

  private:
    void take_step();
    void require_whole() const;

    std::map<std::string, Agents*> populations_;
    std::map<std::string, Editor*> editors_;
    std::map<std::string, Log*> logs_;
    std::map<std::string, Forcing*> forcings_;
    std::map<std::string, std::variant<double*, std::vector<double>*>> kept_;
    std::set<std::string> optional_;
    std::map<std::string, Snapshots> snapshots_;
    std::int64_t snapshot_every_ = 0;
    std::map<std::string, ClosedYears> closed_years_;
    std::vector<std::int64_t> new_years_;  // the steps at which they begin
    std::size_t next_year_ = 0;
    std::string stop_reason_;
    bool mid_step_ = false;  // stays set if a step fails
};

}  // namespace spelagent
