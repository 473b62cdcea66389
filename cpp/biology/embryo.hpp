// The embryo that is born with the scaled reserve density f, solved without a time step
// (Kooijman 2010, section 2.6). Lengths are structural [cm], and ages in days at 20 °C.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "biology/deb.hpp"

namespace spelagent::biology {

// Its scaled reserve density e only falls, so y = (g/(e + g))^(1/3), which rises from 0, can stand
// in for time. Length is then L = 3 g L_m y / alpha, where alpha is a constant plus the integral
// of 3 y³/(1 - y³).
class Embryo {
  public:
    static constexpr std::size_t kPoints = 401;  // of trapezoids; good to about 1e-5
    using Curve = std::array<double, kPoints>;
    struct Growth {
        Curve age, L;  // from spawning to birth
    };

    Embryo(const DebRates& rates, double f)
        : rates_(rates),
          E_m_(rates.p_Am / rates.v),
          L_m_(rates.kappa * rates.p_Am / rates.p_M),
          g_(rates.E_G / (rates.kappa * E_m_)),
          k_M_(rates.p_M / rates.E_G),
          longest_((1 - 1e-6) * f * L_m_),
          // Even steps in -log(1 - y) follow the steep end of 1/(1 - y³).
          step_(-math::log1p(-math::cbrt(g_ / (f + g_))) / (kPoints - 1)) {
        Curve rise{};
        for (std::size_t i = 0; i < kPoints; ++i) {
            const double y = y_[i] = -math::expm1(-step_ * static_cast<double>(i));
            stretch_[i] = 1.0 / (1.0 + y + y * y);
            rise[i] = 3.0 * math::cube(y) * stretch_[i];
        }
        rise = integral(rise);
        for (std::size_t i = 0; i < kPoints; ++i) rise_to_come_[i] = rise.back() - rise[i];
    }

    // None if it would stop growing before it had this maturity [J].
    std::optional<double> length_at_birth(double E_Hb) const {
        if (const auto exact = by_secants(E_Hb)) {
            // Rounded as a bisection would leave it: imported species rest on those digits.
            return bisected([&](double L_b) { return L_b >= *exact; });
        }
        if (!(maturity(longest_) > E_Hb)) return std::nullopt;
        return bisected([&](double L_b) { return maturity(L_b) >= E_Hb; });
    }

    Growth growth(double L_b) const {
        Growth path{};
        for (std::size_t i = 0; i < kPoints; ++i) {
            const double inverse_alpha = 1.0 / alpha(L_b, i);
            path.age[i] = 9.0 / k_M_ * stretch_[i] * inverse_alpha;
            path.L[i] = 3.0 * g_ * L_m_ * y_[i] * inverse_alpha;
        }
        path.age = integral(path.age);
        return path;
    }

    double egg_energy(double L_b) const {  // [J]
        return g_ * E_m_ * math::cube(3.0 * g_ * L_m_ / alpha(L_b, 0));
    }

  private:
    double alpha(double L_b, std::size_t i) const {
        return 3.0 * g_ * L_m_ * y_.back() / L_b - rise_to_come_[i];
    }

    Curve integral(const Curve& values) const {
        Curve sums{};
        for (std::size_t i = 1; i < kPoints; ++i) {
            sums[i] = sums[i - 1] + 0.5 * step_ * (values[i - 1] + values[i]);
        }
        return sums;
    }

    double maturity(double L_b) const {  // at birth [J]
        const Growth path = growth(L_b);
        Curve kept{};
        for (std::size_t i = 0; i < kPoints; ++i) {
            const double L = path.L[i];
            const double p_C =
                E_m_ * g_ * (1.0 - math::cube(y_[i])) * L * L * (rates_.v + k_M_ * L);
            kept[i] = p_C * math::exp(rates_.k_J * (path.age[i] - path.age.back()));
        }
        double sum = 0.0;
        for (std::size_t i = 1; i < kPoints; ++i) {
            sum += 0.5 * (kept[i - 1] + kept[i]) * (path.age[i] - path.age[i - 1]);
        }
        return (1.0 - rates_.kappa) * sum;
    }

    // A fit asks thousands of times. Maturity goes about as a power of length, so the secant
    // method is quick in logarithms. It gives up on odd species.
    std::optional<double> by_secants(double E_Hb) const {
        const double guess = math::cbrt(rates_.kappa / (1.0 - rates_.kappa) * E_Hb / rates_.E_G);
        double L = math::min(guess, longest_);
        double gap = math::log(maturity(L) / E_Hb);
        double power = 3.0;
        for (int round = 0; round < 10 && power > 1.0 && power < 10.0; ++round) {
            const double next_L = math::min(L * math::exp(-gap / power), longest_);
            if (gap * gap < 1e-18 && next_L < longest_) return next_L;
            const double next_gap = math::log(maturity(next_L) / E_Hb);
            power = next_L == L ? 0.0 : (next_gap - gap) / math::log(next_L / L);
            L = next_L;
            gap = next_gap;
        }
        return std::nullopt;
    }

    template <class IsEnough>
    double bisected(const IsEnough& is_enough) const {
        double low = 0.0;
        double high = longest_;
        while (high - low > 1e-7 * high && high > 1e-15 * longest_) {
            const double middle = (low + high) / 2;
            (is_enough(middle) ? high : low) = middle;
        }
        return high;
    }

    DebRates rates_;
    double E_m_, L_m_, g_, k_M_;
    double longest_;  // any longer, and it would have stopped growing
    double step_;
    Curve y_{}, rise_to_come_{};
    Curve stretch_{};  // dy/(1 - y³) for each unit of the grid
};

}  // namespace spelagent::biology
