"""One row of the benchmark table. Each benchmark has `measure() -> list[Measurement]`."""

import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Measurement:
    what: str
    value: float
    unit: str  # "×" for a ratio
    at_least: float = -math.inf
    at_most: float = math.inf
    detail: str = ""  # the times behind a ratio

    @property
    def is_met(self) -> bool:
        return self.at_least <= self.value <= self.at_most


def best_times(
    *jobs: Callable[[], object], rounds: int = 3, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """Return each job's shortest time [s]. They take turns, so all meet the same machine."""
    best = [math.inf] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            began = clock()
            job()
            best[index] = min(best[index], clock() - began)
    return best


def peak_bytes() -> int:
    """Return the most memory that this process has held."""
    if sys.platform == "linux":  # its getrusage would count the parent's peak too
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
