#include "core/simd.hpp"

#include <algorithm>
#include <stdexcept>

namespace spelagent {

std::vector<std::string> available_simd() {
    std::vector<std::string> names{"baseline"};
#ifdef SPEL_X86_DISPATCH
    if (!__builtin_cpu_supports("avx2")) return names;
    names.emplace_back("avx2");
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) {
        names.emplace_back("avx512");
    }
#endif
    return names;
}

Simd simd_named(const std::string& name) {
    const std::vector<std::string> names = available_simd();
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) throw std::invalid_argument("this CPU has no path '" + name + "'");
    return static_cast<Simd>(found - names.begin());
}

}  // namespace spelagent
