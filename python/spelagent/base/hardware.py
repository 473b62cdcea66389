"""Which vector path and how many threads a run uses. Neither changes a result."""

import os

from spelagent._core import available_simd, available_threads, has_openmp
from spelagent.base.arguments import flag_as_count, whole_number
from spelagent.base.errors import InputError

MOST_THREADS = 1024


def simd_path() -> str:
    """Return the path that `SPELAGENT_SIMD` forces, or else the widest that this CPU has."""
    available = available_simd()
    path = os.environ.get("SPELAGENT_SIMD") or available[-1]
    if path not in available:
        raise InputError(
            f"SPELAGENT_SIMD is '{path}', but this CPU has only {', '.join(available)}. "
            "Choose one of those, or unset it."
        )
    return path


def thread_count(threads: int | None) -> int:
    """Return `threads` if it is usable; for None, every core or `OMP_NUM_THREADS`."""
    if threads is None:
        # Without OpenMP a run has one thread, but a study still runs a member on each core.
        return min(available_threads() if has_openmp() else _cores(), MOST_THREADS)
    return whole_number("threads", flag_as_count(threads), 1, MOST_THREADS)


def _cores() -> int:
    """Count as OpenMP does: `OMP_NUM_THREADS`, or else the cores that this process may use."""
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    if hasattr(os, "sched_getaffinity"):  # only Linux has it
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
