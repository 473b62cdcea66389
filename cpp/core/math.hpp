// Branch-free elementary functions. The system's own differ between CPUs and do not vectorise;
// these use only IEEE arithmetic, so they give the same bits everywhere.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

#include "core/simd.hpp"

namespace spelagent::math {

inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kLargestWhole = 9007199254740992.0;  // 2^53: counts are exact up to here

template <class To, class From>
SPEL_INLINE To bit_cast(From from) {
    static_assert(sizeof(To) == sizeof(From));
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

template <class T>
SPEL_INLINE T min(T a, T b) {
    return a < b ? a : b;
}
template <class T>
SPEL_INLINE T max(T a, T b) {
    return a > b ? a : b;
}
template <class T>
SPEL_INLINE T clip(T x, T low, T high) {
    return min(max(x, low), high);
}
SPEL_INLINE double cube(double x) {
    return x * x * x;
}

// The nearest whole number, for x >= 0. Adding 2^52 pushes the fraction out of the mantissa.
SPEL_INLINE double round(double x) {
    const double shift = x < 0x1p52 ? 0x1p52 : 0.0;
    return (x + shift) - shift;
}

// For x >= 0.
SPEL_INLINE double floor(double x) {
    const double nearest = round(x);
    return nearest - (nearest > x ? 1.0 : 0.0);
}

namespace detail {
inline constexpr double kLn2High = 0x1.62e42feep-1;  // few bits, so that k * kLn2High is exact
inline constexpr double kLn2Low = 0x1.a39ef35793c76p-33;

struct Exponential {  // e^x = scale * (1 + rest)
    double scale, rest;
};

SPEL_INLINE Exponential split_exponential(double x) {
    x = clip(x, -708.0, 709.0);
    const double shifted = x * 1.4426950408889634 + 0x1.8p52;  // its low bits hold k
    const double k = shifted - 0x1.8p52;
    const double r = (x - k * kLn2High) - k * kLn2Low;
    // Taylor's series to r^13, in pairs, which shortens the chain of dependent operations.
    const double r2 = r * r;
    const double r4 = r2 * r2;
    const double a = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    const double b = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    const double c =
        (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
    return {bit_cast<double>((bit_cast<std::uint64_t>(shifted) + 1023) << 52),
            r + r2 * (a + r4 * (b + r4 * c))};
}
}  // namespace detail

// x is clipped to [-708, 709], so the result is always a normal, finite number.
SPEL_INLINE double exp(double x) {
    const detail::Exponential e = detail::split_exponential(x);
    return e.scale + e.scale * e.rest;
}

SPEL_INLINE double expm1(double x) {
    const detail::Exponential e = detail::split_exponential(x);
    return (e.scale - 1.0) + e.scale * e.rest;
}

// For normal x > 0.
SPEL_INLINE double log(double x) {
    // x = 2^k * m, with m between the roots of 1/2 and 2.
    constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcd;
    const std::uint64_t bits = bit_cast<std::uint64_t>(x) + (0x3ff0000000000000 - kRootHalf);
    const double k = bit_cast<double>((bits >> 52) | 0x4330000000000000) - (0x1p52 + 1023);
    const auto m = bit_cast<double>((bits & 0x000fffffffffffff) + kRootHalf);
    // log m = 2 atanh s
    const double s = (m - 1.0) / (m + 1.0);
    const double t = s * s;
    const double t2 = t * t;
    const double t4 = t2 * t2;
    const double a = (2.0 / 3 + t * (2.0 / 5)) + t2 * (2.0 / 7 + t * (2.0 / 9));
    const double b = (2.0 / 11 + t * (2.0 / 13)) + t2 * (2.0 / 15 + t * (2.0 / 17));
    const double series = a + t4 * (b + t4 * (2.0 / 19 + t * (2.0 / 21)));
    return k * detail::kLn2High + (2.0 * s + (s * t * series + k * detail::kLn2Low));
}

// For x > -1.
SPEL_INLINE double log1p(double x) {
    const double sum = 1.0 + x;
    return log(sum) + (x - (sum - 1.0)) / sum;  // the second term returns what rounding took
}

// For normal x > 0.
SPEL_INLINE double pow(double x, double y) {
    return exp(y * log(x));
}

// x^(-1/3) for x in [1e-37, 1e37], with no division.
SPEL_INLINE double inverse_cbrt(double x) {
    const auto refine = [](auto cubed, auto y) SPEL_LAMBDA {  // quadruples the correct digits
        using T = decltype(y);
        const T h = T(1) - (cubed * y) * (y * y);
        return y + (y * h) * ((T(1.0 / 3) + h * T(2.0 / 9)) + (h * h) * T(14.0 / 81));
    };
    const auto narrow = static_cast<float>(x);
    // The bits of a float are nearly its logarithm, so a third of them is a guess within 4 %.
    const auto third = static_cast<float>(bit_cast<std::int32_t>(narrow)) * (1.0F / 3);
    const auto guess = bit_cast<float>(static_cast<std::int32_t>(1419910000.0F - third));
    return refine(x, static_cast<double>(refine(narrow, guess)));
}

// For x in [1e-37, 1e37].
SPEL_INLINE double cbrt(double x) {
    const double y = inverse_cbrt(x);
    return x * (y * y);
}

// A weighted mean and standard deviation from sums of w, w x and w x². Of nothing, they are NaN.
inline double mean_of(double sum, double weight) {
    return weight > 0.0 ? sum / weight : kNaN;
}

inline double sd_of(double sum, double squares, double weight) {
    if (!(weight > 0.0)) return kNaN;
    const double mean = sum / weight;
    return std::sqrt(max(squares / weight - mean * mean, 0.0));
}

}  // namespace spelagent::math
