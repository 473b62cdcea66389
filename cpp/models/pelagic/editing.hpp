// What Python may set of a stock's agents, and how the next day records it.
#pragma once

#include <cstdint>
#include <string>

#include "core/engine.hpp"
#include "models/pelagic/nursery.hpp"

namespace spelagent::pelagic {

// What all juveniles and adults could assimilate at 20 °C, with their feeding factors [J/d].
double appetite_of(const Cohorts& fish);

class CohortEditor final : public Editor {
  public:
    // `appetite` is the stock's, and `start_day` that of step 0, from 0.
    CohortEditor(Engine& engine, const std::string& prefix, Cohorts& fish,
                 const Parameters& species, Nursery& nursery, double& appetite,
                 std::int64_t start_day);

    // Adds what was done since yesterday to the day's totals. Fish that were added count as
    // recruits, from as many eggs. Returns all the eggs that were added.
    double record(Totals& totals) { return pending_.values.empty() ? 0.0 : record_entries(totals); }

  private:
    void check(const Edit& edit) const override;
    void apply(const Edit& edit) override;
    void change_counts(const Edit& edit);
    double record_entries(Totals& totals);

    const Engine& engine_;
    Cohorts& fish_;
    const Parameters& species_;
    Nursery& nursery_;
    double& appetite_;
    std::int64_t start_day_;
    PendingEdits pending_;
};

}  // namespace spelagent::pelagic
