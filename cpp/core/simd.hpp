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

// Ask for the next loop to be vectorised. Microsoft's compiler rejects these pragmas.
#ifdef _MSC_VER
#define SPEL_VECTOR_LOOP
#define SPEL_VECTOR_LOOP_WITH(clause)
#else
#define SPEL_PRAGMA(text) _Pragma(#text)
#define SPEL_VECTOR_LOOP SPEL_PRAGMA(omp simd)
#define SPEL_VECTOR_LOOP_WITH(clause) SPEL_PRAGMA(omp simd clause)
#endif

#if defined(__GNUC__) && defined(__x86_64__)
#define SPEL_X86_DISPATCH
#include <emmintrin.h>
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
// A sanitized build vectorises nothing, so one copy of the kernel serves every path.
#if defined(SPEL_X86_DISPATCH) && !defined(__SANITIZE_ADDRESS__)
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

inline constexpr std::size_t kCacheLine = 64;  // [bytes]

// Asks for memory that will soon be used.
SPEL_INLINE void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
#endif
}

// Columns and scratch arrays are padded to whole groups, so vector loops need no remainder.
inline constexpr std::size_t kGroup = 16;
inline constexpr std::size_t kHalfGroup = kGroup / 2;
inline constexpr std::size_t kBlock = 1024;  // agents that go through all of a step together

constexpr std::size_t group_floor(std::size_t n) {
    return n & ~(kGroup - 1);
}
constexpr std::size_t group_ceil(std::size_t n) {
    return group_floor(n + kGroup - 1);
}

// One value per agent of a block. It starts undefined.
template <class T>
struct alignas(64) Scratch {
    T values[kBlock + kGroup];  // the last vector of a range may run over
    SPEL_INLINE T& operator[](std::size_t i) { return values[i]; }
    SPEL_INLINE const T& operator[](std::size_t i) const { return values[i]; }
};

// Calls body(i) for every i of the groups that [begin, end) touches, many at a time. The body
// must be free of branches (selects are fine), and calls must not depend on each other.
template <class Body>
SPEL_INLINE void for_lanes(std::size_t begin, std::size_t end, const Body& body) {
    const std::size_t first = group_floor(begin);
    const std::size_t count = group_ceil(end - first);
    SPEL_VECTOR_LOOP
    for (std::size_t i = 0; i < count; ++i) body(first + i);
}

// The same in half groups, for short ranges. `begin` is a multiple of kHalfGroup.
template <class Body>
SPEL_INLINE void for_few_lanes(std::size_t begin, std::size_t end, const Body& body) {
    const std::size_t count = (end - begin + kHalfGroup - 1) & ~(kHalfGroup - 1);
    SPEL_VECTOR_LOOP
    for (std::size_t i = 0; i < count; ++i) body(begin + i);
}

// The same, for a body that is one long chain of dependent operations. Working on several vectors
// at once keeps the CPU busy while each waits. GCC does that only to fill a vector of the loop's
// narrowest type, so the loop also stores a byte.
template <class Body>
SPEL_INLINE void for_lanes_interleaved(std::size_t begin, std::size_t end, const Body& body) {
#if defined(__GNUC__) && !defined(__clang__)
    constexpr std::size_t kBytes = 64;
    begin = group_floor(begin);
    const std::size_t count = group_ceil(end - begin) & ~(kBytes - 1);
    enum class Byte : std::uint8_t {};  // unlike a char, it cannot alias the columns
    Scratch<Byte> bytes;
    SPEL_VECTOR_LOOP
    for (std::size_t i = 0; i < count; ++i) {
        body(begin + i);
        bytes[i] = static_cast<Byte>(count >> 6);
    }
    asm volatile("" : : "m"(bytes));
    begin += count;
    end = group_ceil(end);
#endif
    for_lanes(begin, end, body);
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

// One past the highest i below `end` for which holds(i), or else 0.
template <class Predicate>
SPEL_INLINE std::size_t end_of_lanes(std::size_t end, const Predicate& holds) {
    const auto limit = static_cast<std::int32_t>(end);
    const auto count = static_cast<std::int32_t>(group_ceil(end));
    std::int32_t past = 0;
    for (std::int32_t i = 0; i < count; ++i) {
        const std::int32_t found = (holds(static_cast<std::size_t>(i)) & (i < limit)) ? i + 1 : 0;
        past = found > past ? found : past;
    }
    return static_cast<std::size_t>(past);
}

// Rare events are flagged (above 0) by a vector loop, then handled one by one, in order.
using Flags = Scratch<std::int32_t>;

namespace detail {
// Bit k is flags[k], for one group.
SPEL_INLINE std::uint32_t pack_group(const std::int32_t* flags) {
#ifdef SPEL_X86_DISPATCH
    const auto* quarters = reinterpret_cast<const __m128i*>(flags);
    const __m128i bytes = _mm_packs_epi16(_mm_packs_epi32(quarters[0], quarters[1]),
                                          _mm_packs_epi32(quarters[2], quarters[3]));
    return static_cast<std::uint32_t>(_mm_movemask_epi8(_mm_cmpgt_epi8(bytes, __m128i{})));
#else
    std::uint32_t bits = 0;
    for (std::size_t k = 0; k < kGroup; ++k) bits |= (flags[k] != 0 ? 1U : 0U) << k;
    return bits;
#endif
}

SPEL_INLINE std::size_t lowest_bit(std::uint64_t bits) {
#ifdef __GNUC__
    return static_cast<std::size_t>(__builtin_ctzll(bits));
#else
    std::size_t position = 0;
    while (((bits >> position) & 1U) == 0) ++position;
    return position;
#endif
}
}  // namespace detail

template <class Handler>
SPEL_INLINE void for_flagged(const Flags& flags, std::size_t begin, std::size_t end,
                             const Handler& handle) {
    // 64 at a time, since the end of each inner loop is a branch that the CPU cannot predict.
    for (std::size_t first = group_floor(begin); first < end; first += 64) {
        std::uint64_t bits = 0;
        for (std::size_t offset = 0; offset < 64 && first + offset < end; offset += kGroup) {
            bits |= std::uint64_t{detail::pack_group(&flags[first + offset])} << offset;
        }
        for (; bits != 0; bits &= bits - 1) handle(first + detail::lowest_bit(bits));
    }
}

namespace detail {
template <std::size_t N, std::size_t Lanes, class Terms, std::size_t... K>
SPEL_INLINE void add_terms(double (&lanes)[N][Lanes], std::size_t lane, std::size_t i,
                           double inside, const Terms& terms, std::index_sequence<K...>) {
    const std::array<double, N> values = terms(i, inside);
    ((lanes[K][lane] += values[K]), ...);
}

// One by one, as a single memset would keep the sums out of registers.
template <std::size_t N, std::size_t Lanes, std::size_t... K>
SPEL_INLINE void clear_lanes(double (&lanes)[N][Lanes], std::index_sequence<K...>) {
    SPEL_VECTOR_LOOP
    for (std::size_t lane = 0; lane < Lanes; ++lane) ((lanes[K][lane] = 0.0), ...);
}

SPEL_INLINE double fold_lanes(const double (&lanes)[4]) {
    return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
}

SPEL_INLINE double fold_lanes(const double (&lanes)[8]) {
    double halves[4];
    SPEL_VECTOR_LOOP
    for (std::size_t k = 0; k < 4; ++k) halves[k] = lanes[k] + lanes[k + 4];
    return fold_lanes(halves);
}

template <std::size_t N, std::size_t Lanes, std::size_t... K>
SPEL_INLINE std::array<double, N> fold_lanes(const double (&lanes)[N][Lanes],
                                             std::index_sequence<K...>) {
    return {fold_lanes(lanes[K])...};
}
}  // namespace detail

// N sums over [begin, end), added in the same order on every instruction set. terms(i, inside)
// returns agent i's N terms, each multiplied by `inside`, which is 0 for neighbours of the range.
// It vectorises best when it reads only doubles. Four lanes suit short ranges and many sums.
template <std::size_t N, std::size_t Lanes = 8, class Terms>
SPEL_INLINE std::array<double, N> lane_sums(std::size_t begin, std::size_t end,
                                            const Terms& terms) {
    // A window on this gives any mask that is 1 from some lane on, or up to some lane.
    static constexpr double kMask[24] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1,
                                         1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0};
    alignas(64) double lanes[N][Lanes];
    detail::clear_lanes(lanes, std::make_index_sequence<N>{});
    const double* from = kMask + 8 - begin % Lanes;
    for (std::size_t group = begin - begin % Lanes; group < end; group += Lanes) {
        const double* to = kMask + 16 - (end - group < Lanes ? end - group : Lanes);
        SPEL_VECTOR_LOOP
        for (std::size_t lane = 0; lane < Lanes; ++lane) {
            detail::add_terms(lanes, lane, group + lane, from[lane] * to[lane], terms,
                              std::make_index_sequence<N>{});
        }
        from = kMask + 8;
    }
    return detail::fold_lanes(lanes, std::make_index_sequence<N>{});
}

}  // namespace spelagent
