// Keyed random numbers: a draw depends on the seed, the step, its purpose and the agent's id, and
// never on the order of a loop or on which other draws were made.
#pragma once

#include <cstdint>

#include "core/math.hpp"
#include "core/simd.hpp"

namespace spelagent {

struct RandomBits {
    std::uint32_t first, second;
};

namespace detail {
template <int A, int B, int C, int D>
SPEL_INLINE void threefry_rounds(std::uint32_t& x, std::uint32_t& y) {
    const auto mix = [&](int bits) SPEL_LAMBDA {
        x += y;
        y = ((y << bits) | (y >> (32 - bits))) ^ x;
    };
    mix(A);
    mix(B);
    mix(C);
    mix(D);
}
}  // namespace detail

// Threefry-2x32 with 20 rounds (Salmon et al. 2011).
SPEL_INLINE RandomBits threefry(RandomBits key, RandomBits counter) {
    const std::uint32_t parity = 0x1BD11BDA ^ key.first ^ key.second;
    std::uint32_t x = counter.first;
    std::uint32_t y = counter.second;
    const auto inject = [&](std::uint32_t into_x, std::uint32_t into_y) SPEL_LAMBDA {
        x += into_x;
        y += into_y;
    };
    inject(key.first, key.second);
    detail::threefry_rounds<13, 15, 26, 6>(x, y);
    inject(key.second, parity + 1);
    detail::threefry_rounds<17, 29, 16, 24>(x, y);
    inject(parity, key.first + 2);
    detail::threefry_rounds<13, 15, 26, 6>(x, y);
    inject(key.first, key.second + 3);
    detail::threefry_rounds<17, 29, 16, 24>(x, y);
    inject(key.second, parity + 4);
    detail::threefry_rounds<13, 15, 26, 6>(x, y);
    inject(parity, key.first + 5);
    return {x, y};
}

// The draws of one step for one purpose. Each model lists its purposes in one enum. `repeat`
// (below 2^24) tells apart several draws for the same agent, purpose and step.
class Stream {
  public:
    Stream() = default;

    template <class Purpose>
    Stream(std::uint64_t seed, std::int64_t step, Purpose purpose, std::uint32_t repeat = 0)
        : key_(threefry(halves(seed), {static_cast<std::uint32_t>(step),
                                       static_cast<std::uint32_t>(purpose) | (repeat << 8)})) {}

    SPEL_INLINE RandomBits operator()(std::int64_t id) const {
        return threefry(key_, halves(static_cast<std::uint64_t>(id)));
    }

  private:
    static SPEL_INLINE RandomBits halves(std::uint64_t x) {
        return {static_cast<std::uint32_t>(x), static_cast<std::uint32_t>(x >> 32)};
    }

    RandomBits key_{};
};

// (bits + 1/2) / 2^32, which is never 0 or 1.
SPEL_INLINE double uniform(std::uint32_t bits) {
    const auto centred = static_cast<std::int32_t>(bits ^ 0x80000000U);
    return static_cast<double>(centred) * 0x1p-32 + (0.5 + 0x1p-33);
}

// A whole number from 0 to n - 1.
SPEL_INLINE std::uint32_t uniform_below(std::uint32_t bits, std::uint32_t n) {
    return static_cast<std::uint32_t>((static_cast<std::uint64_t>(bits) * n) >> 32);
}

inline constexpr double kLargestNormal = 6.35;  // no 32-bit draw lies further out

// The standard normal quantile of uniform(bits), to single precision. The coefficients are our
// own minimax fits.
SPEL_INLINE float normal(std::uint32_t bits) {
    const auto signed_bits = static_cast<std::int32_t>(bits);
    const std::int32_t from_end = signed_bits < 0 ? ~signed_bits : signed_bits;
    const float tail = (static_cast<float>(from_end) + 0.5F) * 0x1p-31F;  // 2 min(u, 1 - u)
    const float x = signed_bits < 0 ? 1.0F - tail : tail - 1.0F;          // 2u - 1

    // w = -log(1 - x²), where 1 - x² = 2^k (1 + m).
    constexpr std::int32_t kRootHalf = 0x3f3504f3;
    const std::int32_t shifted = math::bit_cast<std::int32_t>(tail * (2.0F - tail)) - kRootHalf;
    const auto k = static_cast<float>(shifted >> 23);
    const float m = math::bit_cast<float>((shifted & 0x007fffff) + kRootHalf) - 1.0F;
    const float m2 = m * m;
    const float low = (0.999999943F - 0.500003631F * m) + m2 * (0.333351141F - 0.249700717F * m);
    const float high = (0.19898565F - 0.172470133F * m) + m2 * (0.162341898F - 0.101340568F * m);
    const float w = k * -0.693147181F - m * (low + (m2 * m2) * high);

    const float w2 = w * w;
    const float above =
        (1.25331417F + 0.441416654F * w) +
        w2 * ((0.0862926037F + 0.0112449322F * w) + w2 * (9.24697478e-4F + 3.04071424e-5F * w));
    const float below =
        (1.0F + 0.0904009513F * w) +
        w2 * ((0.0321489785F + 0.00201831407F * w) + w2 * (1.68360787e-4F + 1.08298869e-6F * w));
    return x * above / below;
}

}  // namespace spelagent
