// Binomial draws by inversion, a block at a time, for n up to 2^53.
//
// A Cornish-Fisher expansion gives the quantile as a real number, which is rounded. From a
// variance of 500 on, that is the draw: its CDF is within 1e-6 of the exact one. Below 500 the
// draw is exact: the rounded value stands only if the expansion's error bound cannot change it,
// and otherwise the probabilities are summed.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/simd.hpp"

namespace spelagent {

// drawn[i] = the uniform(bits[i]) quantile of Binomial(n[i], p[i]), for i below group_ceil(size).
void draw_binomials(Simd simd, std::size_t size, const double* n, const Scratch<double>& p,
                    const Scratch<std::uint32_t>& bits, Scratch<double>& drawn);

}  // namespace spelagent
