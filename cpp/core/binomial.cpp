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
constexpr double kLongWalk = 40.0;     // steps
constexpr float kNeverZero = 1e-20F;
constexpr float kSummedBelow = 6.0F;  // variance under which the bound is of little use

// A draw on its way up the CDF of the rarer of the two outcomes. With a variance under 500,
// P(0) can be e^-1386, so probabilities are scaled by e^700.
struct Walk {
    double odds;  // of the rarer outcome
    double mass;  // the probability of the count reached
    double left;  // what the CDF still lacks of the uniform number
};

SPEL_INLINE Walk begin_walk(double n, double p, std::uint32_t bits) {
    constexpr double kScale = 1.0142320547350045e304;
    const double u = uniform(bits);
    const double rare = math::min(p, 1.0 - p);
    const double mass = math::exp(n * math::log1p(-rare) + 700.0);
    return {rare / (1.0 - rare), mass, (p > 0.5 ? 1.0 - u : u) * kScale - mass};
}

// Every walk ends, since u stays 2^-33 short of 1 and rounding loses far less than that.
SPEL_INLINE double walk_alone(double n, const Walk& start) {
    auto [odds, mass, left] = start;
    double k = 0.0;
    while (left > 0.0) {
        mass *= (n - k) * odds / (k + 1.0);
        left -= mass;
        k += 1.0;
    }
    return k;
}

struct Walks {
    Scratch<double> n, odds, mass, left, count;

    // Walks one group in step, until the last of them has arrived.
    SPEL_INLINE void finish_group(std::size_t first) {
        double k = 0.0;
        for (std::int64_t walking = 1; walking != 0; k += 4.0) {
            const double inverse[4] = {1.0 / (k + 1.0), 1.0 / (k + 2.0), 1.0 / (k + 3.0),
                                       1.0 / (k + 4.0)};
            walking = 0;
            SPEL_VECTOR_LOOP_WITH(reduction(| : walking))
            for (std::size_t lane = 0; lane < kGroup; ++lane) {
                walking |= take_four_steps(first + lane, k, inverse);
            }
        }
    }

    // Returns 0 if walk i has arrived.
    SPEL_INLINE std::int64_t take_four_steps(std::size_t i, double k, const double (&inverse)[4]) {
        const auto step = [&](int taken) SPEL_LAMBDA {
            count[i] += left[i] > 0.0 ? 1.0 : 0.0;
            mass[i] *= (n[i] - (k + taken)) * odds[i] * inverse[taken];
            left[i] -= mass[i];
        };
        step(0);
        step(1);
        step(2);
        step(3);
        return math::bit_cast<std::int64_t>(math::max(left[i], 0.0));
    }
};

// Gathers the flagged draws, and makes them exactly.
SPEL_INLINE void sum_probabilities(const Flags& flagged, std::size_t size, const double* n,
                                   const Scratch<double>& p, const Scratch<std::uint32_t>& bits,
                                   Scratch<double>& drawn) {
    Walks walks;
    Scratch<double> chance;
    Scratch<std::uint32_t> agent, own_bits;
    std::size_t gathered = 0;
    for_flagged(flagged, 0, size, [&](std::size_t i) SPEL_LAMBDA {
        walks.n[gathered] = n[i];
        chance[gathered] = p[i];
        own_bits[gathered] = bits[i];
        agent[gathered++] = static_cast<std::uint32_t>(i);
    });
    for (std::size_t k = gathered; k < group_ceil(gathered); ++k) {
        walks.n[k] = chance[k] = own_bits[k] = 0;
    }

    // A long walk would hold up its group. It is rare, and goes alone.
    Flags is_long;
    Scratch<double> left_to_go;
    for_lanes_interleaved(0, gathered, [&](std::size_t k) SPEL_LAMBDA {
        const Walk walk = begin_walk(walks.n[k], chance[k], own_bits[k]);
        const bool goes_alone = walks.n[k] * walk.odds > kLongWalk;
        walks.odds[k] = walk.odds;
        walks.mass[k] = walk.mass;
        walks.left[k] = goes_alone ? 0.0 : walk.left;
        walks.count[k] = 0.0;
        left_to_go[k] = walk.left;
        is_long[k] = goes_alone;
    });
    for_flagged(is_long, 0, gathered, [&](std::size_t k) SPEL_LAMBDA {
        walks.count[k] = walk_alone(walks.n[k], {walks.odds[k], walks.mass[k], left_to_go[k]});
    });
    for (std::size_t first = 0; first < gathered; first += kGroup) walks.finish_group(first);

    for_lanes(0, gathered, [&](std::size_t k) SPEL_LAMBDA {
        const double count = walks.count[k];
        const double others = walks.n[k] - count;
        walks.count[k] = chance[k] > 0.5 ? others : count;
    });
    for (std::size_t k = 0; k < gathered; ++k) drawn[agent[k]] = walks.count[k];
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

    sum_probabilities(unsettled, size, n, p, bits, drawn);
}

}  // namespace

void draw_binomials(Simd simd, std::size_t size, const double* n, const Scratch<double>& p,
                    const Scratch<std::uint32_t>& bits, Scratch<double>& drawn) {
    Scratch<float> deviates;
    draw_normals(simd, size, bits, deviates);
    run_vectorised(simd, [&]() SPEL_LAMBDA { invert(size, n, p, bits, deviates, drawn); });
}

}  // namespace spelagent
