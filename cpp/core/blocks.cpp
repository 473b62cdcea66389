#include "core/blocks.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

// GCC's OpenMP waits for ever in a forked child for threads that were not copied. LLVM's copes.
#if defined(_OPENMP) && defined(__GNUC__) && !defined(__clang__) && !defined(_WIN32)
#define SPEL_GNU_OPENMP
#include <pthread.h>
#endif

namespace spelagent {

#ifdef _OPENMP
int available_threads() {
    return omp_get_max_threads();
}
bool has_openmp() {
    return true;
}
#else
int available_threads() {
    return 1;
}
bool has_openmp() {
    return false;
}
#endif

void release_threads_before_fork() {
#ifdef SPEL_GNU_OPENMP
    pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif
}

}  // namespace spelagent
