#include "core/draws.hpp"

namespace spelagent {

void draw_bits(Simd simd, std::size_t size, const Stream& stream, const std::int64_t* ids,
               Scratch<std::uint32_t>& first, Scratch<std::uint32_t>& second) {
    run_vectorised(simd, [&]() SPEL_LAMBDA {
        const Stream local = stream;  // stays in registers
        for_lanes_interleaved(0, size, [&](std::size_t i) SPEL_LAMBDA {
            const RandomBits bits = local(ids[i]);
            first[i] = bits.first;
            second[i] = bits.second;
        });
    });
}

void draw_normals(Simd simd, std::size_t size, const Scratch<std::uint32_t>& bits,
                  Scratch<float>& drawn) {
    run_vectorised(simd, [&]() SPEL_LAMBDA {
        for_lanes_interleaved(0, size,
                              [&](std::size_t i) SPEL_LAMBDA { drawn[i] = normal(bits[i]); });
    });
}

}  // namespace spelagent
