// Records of whole populations, which wait here until Python takes them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "core/agents.hpp"
#include "core/values.hpp"

namespace spelagent {

class Snapshots {
  public:
    Snapshots(const Agents& agents, const std::vector<std::string>& names) : agents_(&agents) {
        for (const std::string& name : names) attributes_.push_back(&agents.attribute(name));
        take();
    }

    // Records the living and those that died in this step.
    void record(std::int64_t step) {
        const std::vector<Rows> runs = agents_->runs_with_newly_dead();
        for (const Attribute* attribute : attributes_) {
            attribute->append_to(waiting_.at(attribute->description.name), runs);
        }
        auto& steps = std::get<std::vector<std::int64_t>>(waiting_.at("step"));
        for (const Rows run : runs) steps.insert(steps.end(), run.end - run.begin, step);
    }

    std::size_t rows() const {
        return std::get<std::vector<std::int64_t>>(waiting_.at("step")).size();
    }

    // The columns recorded since the last call, and "step".
    Arrays take() {
        Arrays empty{{"step", std::vector<std::int64_t>{}}};
        for (const Attribute* attribute : attributes_) {
            empty[attribute->description.name] = attribute->empty_array();
        }
        return std::exchange(waiting_, std::move(empty));
    }

  private:
    const Agents* agents_;
    std::vector<const Attribute*> attributes_;
    Arrays waiting_;
};

}  // namespace spelagent
