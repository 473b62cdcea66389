// Random draws for a whole block of agents at once.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/random.hpp"
#include "core/simd.hpp"

namespace spelagent {

// Each of these fills its outputs up to group_ceil(size).
void draw_bits(Simd simd, std::size_t size, const Stream& stream, const std::int64_t* ids,
               Scratch<std::uint32_t>& first, Scratch<std::uint32_t>& second);

void draw_normals(Simd simd, std::size_t size, const Scratch<std::uint32_t>& bits,
                  Scratch<float>& drawn);

// drawn[i] = the uniform(bits[i]) quantile of Binomial(n[i], p[i]), for n up to 2^52.
void draw_binomials(Simd simd, std::size_t size, const double* n, const Scratch<double>& p,
                    const Scratch<std::uint32_t>& bits, Scratch<double>& drawn);

}  // namespace spelagent
