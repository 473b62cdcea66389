// The floor: the bare DEB step of adults in the cache, with no draws, no sums and no events.
// Prints nanoseconds per agent-day on the vector path that is named.
#include <chrono>
#include <cstdio>

#include "biology/fish.hpp"

int main(int argc, char** argv) {
    using namespace spelagent;
    if (argc != 2) return 2;
    const Simd simd = simd_named(argv[1]);
    const biology::DebRates sardine{554.351, 0.02165, 438.602, 0.002, 0.883, 5017.55};
    constexpr int kDays = 365;

    double best = 1e9;
    double checksum = 0.0;  // printed, so that the work cannot be optimised away
    for (int round = 0; round < 200; ++round) {
        Scratch<double> E, L, E_R, p_M;
        for (std::size_t i = 0; i < kBlock; ++i) {
            L[i] = 1.2;
            E[i] = 44'000.0;
            E_R[i] = 0.0;
            p_M[i] = sardine.p_M + 0.05 * static_cast<double>(i);
        }
        const auto began = std::chrono::steady_clock::now();
        for (int day = 0; day < kDays; ++day) {
            const double temperature_factor = 0.6 + 1e-4 * day;
            run_vectorised(simd, [&]() SPEL_LAMBDA {
                for_lanes_interleaved(0, kBlock, [&](std::size_t i) SPEL_LAMBDA {
                    biology::DebRates own = sardine;
                    own.p_M = p_M[i];
                    const biology::FishStep step =
                        biology::step_fish(biology::corrected(own, temperature_factor, 2.2),
                                           {E[i], L[i], 4553.63, E_R[i]}, 0.9, true, 1.0);
                    E[i] = step.state.E;
                    L[i] = step.state.L;
                    E_R[i] = step.state.E_R;
                });
            });
        }
        const std::chrono::duration<double, std::nano> spent =
            std::chrono::steady_clock::now() - began;
        best = math::min(best, spent.count() / (kDays * static_cast<double>(kBlock)));
        for (std::size_t i = 0; i < kBlock; ++i) checksum += L[i] + E_R[i];
    }
    std::printf("%f %f\n", best, checksum);
}
