// Binomial draws by inversion.
//
// A Cornish-Fisher expansion gives the quantile as a real number, which is rounded. From a
// variance of 500 on, that is the draw: its CDF is within 1e-6 of the exact one. Below 500 the
// draw is exact: the rounded value stands only if the expansion's error bound cannot change it,
// and otherwise the probabilities are summed.
#include "core/draws.hpp"

#include <cmath>
#include <cstdint>

#include "core/math.hpp"
#include "core/random.hpp"

namespace spelagent {
namespace {

constexpr float kExactBelow = 500.0F;  // variance
constexpr float kNeverZero = 1e-20F;
constexpr float kSummedBelow = 6.0F;  // variance under which the bound is of little use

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

SPEL_INLINE double walk_one_binomial(double n, double p, double u) {
    BinomialWalk<1> walk{{n}, {p}, {u}, {}};
    walk.run();
    return walk.drawn[0];
}

SPEL_INLINE void invert(std::size_t size, const double* n, const Scratch<double>& p,
                        const Scratch<std::uint32_t>& bits, const Scratch<float>& deviates,
                        Scratch<double>& drawn) {
    Flags unsettled;
    for_lanes_interleaved(0, size, [&](std::size_t i) SPEL_LAMBDA {
        const double mean = n[i] * p[i];
        const auto q = static_cast<float>(1.0 - p[i]);
        const float pq = q * (1.0F - q);
        const float variance = static_cast<float>(mean) * q;
        const float inverse_sigma = 1.0F / std::sqrt(variance + kNeverZero);
        const float z = deviates[i];
        const float z2 = z * z;
        const float skew = (q * (1.0F / 3) - 1.0F / 6) * (z2 - 1.0F);
        const float kurtosis = (pq * (1.0F / 36) + 1.0F / 72) * z2 + (1.0F / 36 - pq * (7.0F / 36));
        const float expansion = z * inverse_sigma * (variance - kurtosis) + skew;
        const float deviation = variance > 0.0F ? expansion : 0.0F;
        const double real = mean + static_cast<double>(deviation);
        const double whole = (real + 0x1p52) - 0x1p52;
        drawn[i] = whole;

        // The expansion is within 0.02 (1 + z²)² / σ², unless it comes near 0 or n. Both are
        // at least the variance away from the mean. The 1e-4 covers single precision.
        const float spread = (1.0F + z2) * inverse_sigma;
        const float slack = 0.5F - 1e-4F - 0.022F * spread * spread;
        const bool may_round_wrongly = std::fabs(static_cast<float>(real - whole)) > slack;
        const bool is_near_an_end = math::max(std::fabs(deviation), kSummedBelow) > variance;
        unsettled[i] =
            (variance > 0.0F) & (variance < kExactBelow) & (may_round_wrongly | is_near_an_end);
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
    Scratch<float> deviates;
    draw_normals(simd, size, bits, deviates);
    run_vectorised(simd, [&]() SPEL_LAMBDA { invert(size, n, p, bits, deviates, drawn); });
}

}  // namespace spelagent
