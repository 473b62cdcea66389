// Stock-recruitment curves, and the yearly residuals round them. Python uses these too.
#pragma once

#include <cmath>
#include <cstdint>

#include "core/math.hpp"

namespace spelagent::biology {

enum class Curve : std::int32_t { emergent, hockey_stick, beverton_holt, ricker };

// All three rise from the origin with the same slope, and peak or level off at the maximum.
// `uncrowded` is that slope times the eggs. Without a curve it is NaN. All in recruits.
inline double expected_recruits(Curve curve, double uncrowded, double maximum) {
    if (curve != Curve::emergent && uncrowded == 0.0) return 0.0;
    switch (curve) {
        case Curve::hockey_stick:
            return math::min(uncrowded, maximum);
        case Curve::beverton_holt:
            return uncrowded / (1.0 + uncrowded / maximum);
        case Curve::ricker:
            return uncrowded * math::exp(-uncrowded / (math::exp(1.0) * maximum));
        case Curve::emergent:
            break;
    }
    return math::kNaN;
}

// An AR(1) series in the logarithm of recruits, whose SD is sigma. It starts afresh after a NaN.
struct Residuals {
    double sigma, rho;

    // z is a standard normal draw.
    double next(double last, double z) const {
        const double step = sigma * z;
        return std::isnan(last) ? step : rho * last + std::sqrt(1 - rho * rho) * step;
    }

    // What multiplies the curve. Its mean is 1.
    double factor(double residual) const { return math::exp(residual - 0.5 * sigma * sigma); }

    // The residual of a known year class; NaN if it or the curve's value is nil.
    double of(double recruits, double expected) const {
        const bool can_tell = recruits > 0.0 && expected >= 1.0;
        return can_tell ? math::log(recruits / expected) + 0.5 * sigma * sigma : math::kNaN;
    }
};

}  // namespace spelagent::biology
