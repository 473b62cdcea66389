"""Peak memory of a century of daily snapshots, and what a step from Python costs.

`python -m benchmarks.streaming` measures the century with every attribute. That takes minutes
and several gigabytes of the temporary folder, so `measure` records fewer attributes or years.
"""

import multiprocessing
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import spelagent as sp
from benchmarks.measurement import Measurement, best_times

MOST_MEGABYTES = 500
STEPS = 20_000


def measure() -> list[Measurement]:
    return [peak_memory(100, ["stage", "count", "length"]), peak_memory(5, None), step_overhead()]


def peak_memory(years: int, columns: list[str] | None) -> Measurement:
    """Run in a new process, as the peak of this one never falls."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        megabytes, detail = pool.submit(_stream, years, columns).result()
    what = (
        f"Peak memory, {years} years of daily snapshots, {len(columns or []) or 'all'} attributes"
    )
    return Measurement(what, megabytes, "MB", at_most=MOST_MEGABYTES, detail=detail)


def _stream(years: int, columns: list[str] | None) -> tuple[float, str]:
    changes = {"years": years, "output.agents_every": 1, "output.agent_columns": columns}
    with tempfile.TemporaryDirectory() as folder:
        result = sp.run(sp.Scenario.load("adriatic-sardine").replace(changes), out=folder)
        size = (Path(folder) / "agents.parquet").stat().st_size
    rows = len(result.tables.held["agents"])
    return _peak_bytes() / 1e6, f"{rows:,} rows, {size / 1e6:,.0f} MB on disk"


def _peak_bytes() -> int:
    if sys.platform == "linux":  # its getrusage would count the parent's peak too
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def step_overhead() -> Measurement:
    """Time an empty sea, so that the engine's own work hardly counts."""
    empty = {"spin_up.years": 0, "initial.egg_masses": 0}
    model = sp.Model(sp.Scenario.load("adriatic-sardine").replace(empty))

    def one_by_one() -> None:
        for _ in range(STEPS):
            model.step(1)

    singly, at_once = best_times(one_by_one, lambda: model.step(STEPS))
    return Measurement("Overhead of model.step(1)", (singly - at_once) / STEPS * 1e6, "µs")


if __name__ == "__main__":
    print(peak_memory(100, None))
