// The block loop. Blocks are cut the same way for any number of threads; a model gives each
// block its own totals and adds those in block order, so threads never change a result.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/math.hpp"
#include "core/simd.hpp"

namespace spelagent {

struct Hardware {
    Simd simd = Simd::baseline;
    int threads = 1;
};

// The threads that OpenMP would use, or 1 in a build without it.
int available_threads();
bool has_openmp();

// Lets a process fork after it has used threads. Call it once.
void release_threads_before_fork();

struct Block {
    std::size_t index, first, size;  // its number, its first row, and how many rows it has
};

constexpr std::size_t count_blocks(std::size_t rows) {
    return (rows + kBlock - 1) / kBlock;
}

// Calls task(i) for i below `count`, on up to `threads` threads. The task must not throw.
template <class Task>
void parallel_for([[maybe_unused]] int threads, std::size_t count, const Task& task) {
#ifdef _OPENMP
    if (threads > 1) {
        const auto end = static_cast<std::int64_t>(count);
#pragma omp parallel for schedule(static) num_threads(threads)
        for (std::int64_t i = 0; i < end; ++i) task(static_cast<std::size_t>(i));
        return;
    }
#endif
    for (std::size_t i = 0; i < count; ++i) task(i);
}

// A thread pays for waking only with this many rows to itself.
inline int threads_for(const Hardware& hardware, std::size_t rows) {
    constexpr std::size_t kRowsPerThread = 4096;
    return static_cast<int>(math::clip<std::size_t>(rows / kRowsPerThread, 1, hardware.threads));
}

// Runs kernel(block) over `rows` rows, vectorised, and threaded where that gains.
template <class Kernel>
void for_each_block(const Hardware& hardware, std::size_t rows, const Kernel& kernel) {
    parallel_for(threads_for(hardware, rows), count_blocks(rows), [&](std::size_t index) {
        const Block block{index, index * kBlock, math::min(kBlock, rows - index * kBlock)};
        run_vectorised(hardware.simd, [&]() SPEL_LAMBDA { kernel(block); });
    });
}

}  // namespace spelagent
