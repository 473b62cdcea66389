// Vector loops, and the run-time choice of the instruction set that runs them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <utility>
#include <vector>

#ifdef __GNUC__
#define SPEL_LAMBDA __attribute__((always_inline))
#define SPEL_INLINE inline __attribute__((always_inline))
#define SPEL_NOINLINE __attribute__((noinline))
#else
#define SPEL_LAMBDA
#define SPEL_INLINE __forceinline
#define SPEL_NOINLINE __declspec(noinline)
#endif

#if defined(__GNUC__) && defined(__x86_64__)
#define SPEL_X86_DISPATCH
#endif

namespace spelagent {

enum class Simd { baseline, avx2, avx512 };

// The paths that this CPU can run, narrowest first.
std::vector<std::string> available_simd();
Simd simd_named(const std::string& name);

// A kernel is inlined whole into one wrapper per instruction set. Only the wrappers are compiled
// with wide instructions, so the linker has no wide copy of a shared function to pick by mistake.
#ifdef SPEL_X86_DISPATCH
template <class Kernel>
__attribute__((target("avx2"), flatten)) void run_avx2(const Kernel& kernel) {
    kernel();
}

template <class Kernel>
__attribute__((target("avx512f,avx512dq,avx512vl,avx512bw"), flatten)) void run_avx512(
    const Kernel& kernel) {
    kernel();
}

template <class Kernel>
__attribute__((flatten)) void run_baseline(const Kernel& kernel) {
    kernel();
}
#endif

// Mark the kernel SPEL_LAMBDA and what it calls SPEL_INLINE; keep rare work out with SPEL_NOINLINE.
template <class Kernel>
void run_vectorised([[maybe_unused]] Simd simd, const Kernel& kernel) {
#ifdef SPEL_X86_DISPATCH
    switch (simd) {
        case Simd::avx512:
            return run_avx512(kernel);
        case Simd::avx2:
            return run_avx2(kernel);
        case Simd::baseline:
            return run_baseline(kernel);
    }
#else
    kernel();
#endif
}

// Columns and scratch arrays are padded to whole groups, so vector loops need no remainder.
inline constexpr std::size_t kGroup = 16;
inline constexpr std::size_t kBlock = 512;  // agents that go through all of a step together

constexpr std::size_t group_floor(std::size_t n) {
    return n & ~(kGroup - 1);
}
constexpr std::size_t group_ceil(std::size_t n) {
    return group_floor(n + kGroup - 1);
}

// One value per agent of a block. It starts undefined.
template <class T>
struct alignas(64) Scratch {
    T values[kBlock];
    SPEL_INLINE T& operator[](std::size_t i) { return values[i]; }
    SPEL_INLINE const T& operator[](std::size_t i) const { return values[i]; }
};

// Calls body(i) for every i of the groups that [begin, end) touches, many at a time. The body
// must be free of branches (selects are fine), and calls must not depend on each other.
template <class Body>
SPEL_INLINE void for_lanes(std::size_t begin, std::size_t end, const Body& body) {
    const std::size_t first = group_floor(begin);
    const std::size_t count = group_ceil(end - first);
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) body(first + i);
}

// The lowest i below `end` for which holds(i), or else `end`. It also reads the padding.
template <class Predicate>
SPEL_INLINE std::size_t first_lane(std::size_t end, const Predicate& holds) {
    const auto none = static_cast<std::int32_t>(end);
    const auto count = static_cast<std::int32_t>(group_ceil(end));
    std::int32_t first = none;
    for (std::int32_t i = 0; i < count; ++i) {
        const std::int32_t found = holds(static_cast<std::size_t>(i)) ? i : none;
        first = found < first ? found : first;
    }
    return static_cast<std::size_t>(first);
}

// Rare events are flagged (0 or 1) by a vector loop, then handled one by one, in order.
using Flags = Scratch<std::int32_t>;

template <class Handler>
SPEL_INLINE void for_flagged(const Flags& flags, std::size_t begin, std::size_t end,
                             const Handler& handle) {
    for (std::size_t group = group_floor(begin); group < end; group += kGroup) {
        std::uint32_t bits = 0;
        static constexpr std::uint32_t kBit[kGroup] = {
            1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
#pragma omp simd reduction(| : bits)
        for (std::size_t lane = 0; lane < kGroup; ++lane) {
            bits |= flags[group + lane] != 0 ? kBit[lane] : 0;
        }
        for (; bits != 0; bits &= bits - 1) {
#ifdef __GNUC__
            const auto lane = static_cast<std::size_t>(__builtin_ctz(bits));
#else
            std::size_t lane = 0;
            while ((bits & kBit[lane]) == 0) ++lane;
#endif
            handle(group + lane);
        }
    }
}

namespace detail {
inline constexpr std::size_t kSumLanes = 8;

template <std::size_t N, class Terms, std::size_t... K>
SPEL_INLINE void add_terms(double (&lanes)[N][kSumLanes], std::size_t lane, std::size_t i,
                           double inside, const Terms& terms, std::index_sequence<K...>) {
    const std::array<double, N> values = terms(i, inside);
    ((lanes[K][lane] += values[K]), ...);
}
}  // namespace detail

// N sums over [begin, end), added in the same order on every instruction set. terms(i, inside)
// returns agent i's N terms, each multiplied by `inside`, which is 0 for neighbours of the range.
// It vectorises best when it reads only doubles.
template <std::size_t N, class Terms>
SPEL_INLINE std::array<double, N> lane_sums(std::size_t begin, std::size_t end,
                                            const Terms& terms) {
    using detail::kSumLanes;
    static constexpr double kLane[kSumLanes] = {0, 1, 2, 3, 4, 5, 6, 7};
    alignas(64) double lanes[N][kSumLanes] = {};
    for (std::size_t group = begin & ~(kSumLanes - 1); group < end; group += kSumLanes) {
        const auto from = static_cast<double>(static_cast<std::int64_t>(begin - group));
        const auto to = static_cast<double>(static_cast<std::int64_t>(end - group));
#pragma omp simd
        for (std::size_t lane = 0; lane < kSumLanes; ++lane) {
            const double inside = ((kLane[lane] >= from) & (kLane[lane] < to)) ? 1.0 : 0.0;
            detail::add_terms(lanes, lane, group + lane, inside, terms,
                              std::make_index_sequence<N>{});
        }
    }
    std::array<double, N> sums;
    for (std::size_t k = 0; k < N; ++k) {
        const double* s = lanes[k];
        sums[k] = ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]));
    }
    return sums;
}

}  // namespace spelagent
