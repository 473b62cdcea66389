#include "core/binomial.hpp"

#include <cmath>
#include <cstdint>

#include "core/math.hpp"
#include "core/random.hpp"

namespace spelagent {
namespace {

constexpr float kExactBelow = 500.0F;  // variance
constexpr float kSummedBelow = 6.0F;   // variance under which the bound is of little use

// Walks up the CDF of `Lanes` draws together, counting the rarer of the two outcomes.
template <std::size_t Lanes>
struct BinomialWalk {
    alignas(64) double n[Lanes], p[Lanes], u[Lanes], drawn[Lanes];

    SPEL_INLINE void run() {
        // With a variance under 500, P(0) can be e^-1386, so all is scaled by e^700.
        constexpr double kScale = 1.0142320547350045e304;
        alignas(64) double mass[Lanes], odds[Lanes], left[Lanes];
#pragma omp simd
        for (std::size_t i = 0; i < Lanes; ++i) {
            const bool flipped = p[i] > 0.5;
            const double rare = flipped ? 1.0 - p[i] : p[i];
            mass[i] = math::exp(n[i] * math::log1p(-rare) + 700.0);
            odds[i] = rare / (1.0 - rare);
            left[i] = (flipped ? 1.0 - u[i] : u[i]) * kScale - mass[i];
            drawn[i] = 0.0;
        }
        for (double k = 0.0; any_positive(left);) {
            for (int unrolled = 0; unrolled < 4; ++unrolled, k += 1.0) {
                const double inverse = 1.0 / (k + 1.0);
#pragma omp simd
                for (std::size_t i = 0; i < Lanes; ++i) {
                    drawn[i] += left[i] > 0.0 ? 1.0 : 0.0;
                    mass[i] *= (n[i] - k) * odds[i] * inverse;
                    left[i] -= mass[i];
                }
            }
        }
#pragma omp simd
        for (std::size_t i = 0; i < Lanes; ++i) drawn[i] = p[i] > 0.5 ? n[i] - drawn[i] : drawn[i];
    }

    // The walk ends, since u stays 2^-33 short of 1 and rounding loses far less than that.
    static SPEL_INLINE bool any_positive(const double (&values)[Lanes]) {
        double positive = 0.0;
#pragma omp simd reduction(+ : positive)
        for (std::size_t i = 0; i < Lanes; ++i) positive += values[i] > 0.0 ? 1.0 : 0.0;
        return positive > 0.0;
    }
};

SPEL_NOINLINE double walk_one_binomial(double n, double p, double u) {
    BinomialWalk<1> walk{{n}, {p}, {u}, {}};
    walk.run();
    return walk.drawn[0];
}

SPEL_INLINE void invert(std::size_t size, const double* n, const Scratch<double>& p,
                        const Scratch<std::uint32_t>& bits, Scratch<double>& drawn) {
    Scratch<float> deviates;
    for_lanes(0, size, [&](std::size_t i) SPEL_LAMBDA { deviates[i] = normal(bits[i]); });

    Flags unsettled;
    for_lanes(0, size, [&](std::size_t i) SPEL_LAMBDA {
        const double mean = n[i] * p[i];
        const auto q = static_cast<float>(1.0 - p[i]);
        const float pq = q * (1.0F - q);
        const float variance = static_cast<float>(mean) * q;
        const float sigma = std::sqrt(math::max(variance, kSummedBelow));
        const float inverse_sigma = 1.0F / sigma;
        const float z = deviates[i];
        const float z2 = z * z;
        const float skew = (q - 0.5F) * (z2 - 1.0F) * (1.0F / 3);
        const float kurtosis = z * ((1.0F + 2.0F * pq) * z2 + (2.0F - 14.0F * pq)) * (1.0F / 72);
        const double real =
            mean + static_cast<double>(sigma * z + (skew - kurtosis * inverse_sigma));
        const double whole = math::round(math::clip(real, 0.0, n[i]));
        drawn[i] = static_cast<double>(variance) > 0.0 ? whole : mean;

        // The expansion is within 0.02 (1 + z²)² / σ²; the 1e-4 covers single precision.
        const float spread = (1.0F + z2) * inverse_sigma;
        const float error = 0.022F * spread * spread + 1e-4F;
        const bool doubtful = std::fabs(static_cast<float>(real - whole)) + error > 0.5F;
        unsettled[i] = ((variance > 0.0F) & (variance < kSummedBelow)) |
                       ((variance > 0.0F) & (variance < kExactBelow) & doubtful);
    });

    // Short walks are gathered and made together. Long ones are rare, and go alone.
    std::uint32_t waiting[kBlock];
    std::size_t n_waiting = 0;
    for_flagged(unsettled, 0, size, [&](std::size_t i) SPEL_LAMBDA {
        if (n[i] * math::min(p[i], 1.0 - p[i]) < 16.0) {
            waiting[n_waiting++] = static_cast<std::uint32_t>(i);
        } else {
            drawn[i] = walk_one_binomial(n[i], p[i], uniform(bits[i]));
        }
    });
    for (std::size_t first = 0; first < n_waiting; first += kGroup) {
        const std::size_t lanes = math::min(kGroup, n_waiting - first);
        BinomialWalk<kGroup> walk{};
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const std::size_t i = waiting[first + lane];
            walk.n[lane] = n[i];
            walk.p[lane] = p[i];
            walk.u[lane] = uniform(bits[i]);
        }
        walk.run();
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            drawn[waiting[first + lane]] = walk.drawn[lane];
        }
    }
}

}  // namespace

void draw_binomials(Simd simd, std::size_t size, const double* n, const Scratch<double>& p,
                    const Scratch<std::uint32_t>& bits, Scratch<double>& drawn) {
    run_vectorised(simd, [&]() SPEL_LAMBDA { invert(size, n, p, bits, drawn); });
}

}  // namespace spelagent
