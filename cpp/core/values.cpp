#include "core/values.hpp"

#include <cmath>
#include <limits>

namespace spelagent {
namespace {

template <class Value>
const Value& look_up(const std::map<std::string, Value>& values, const std::string& name) {
    const auto found = values.find(name);
    if (found == values.end()) throw std::invalid_argument("setting '" + name + "' is missing");
    return found->second;
}

template <class Value>
std::map<std::string, Value> strip(const std::map<std::string, Value>& values,
                                   const std::string& prefix) {
    std::map<std::string, Value> stripped;
    auto entry = values.lower_bound(prefix);
    for (; entry != values.end() && entry->first.rfind(prefix, 0) == 0; ++entry) {
        stripped.emplace_hint(stripped.end(), entry->first.substr(prefix.size()), entry->second);
    }
    return stripped;
}

}  // namespace

const std::vector<double>& Settings::array(const std::string& name) const {
    return look_up(numbers_, name);
}

const std::vector<double>& Settings::array(const std::string& name, std::size_t size) const {
    const std::vector<double>& values = array(name);
    if (values.size() != size) {
        throw std::invalid_argument("setting '" + name + "' needs " + std::to_string(size) +
                                    " values, and has " + std::to_string(values.size()));
    }
    return values;
}

const std::string& Settings::text(const std::string& name) const {
    return look_up(texts_, name);
}

std::int32_t Settings::whole(const std::string& name) const {
    const double value = number(name);
    if (value != std::floor(value) || std::fabs(value) > std::numeric_limits<std::int32_t>::max()) {
        throw std::invalid_argument("setting '" + name + "' is not a 32-bit whole number");
    }
    return static_cast<std::int32_t>(value);
}

Settings Settings::under(const std::string& prefix) const {
    Settings inner;
    inner.numbers_ = strip(numbers_, prefix);
    inner.texts_ = strip(texts_, prefix);
    return inner;
}

}  // namespace spelagent
