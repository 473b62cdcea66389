"""An evaluation of 4 rules × 1,000 replicates × 30 years: its rate, and its growth with size.

`python -m benchmarks.evaluation 0.1` measures a tenth of that.
"""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

from benchmarks.measurement import Measurement, peak_bytes
from validation.evaluation import fitted
from validation.real_data import REAL_DATA

import spelagent as sp

YEARS, WORKERS = 30, 2


def measure(share: float = 1.0) -> list[Measurement]:
    # The Baltic sprat may not be redistributed. The example stock stands in for it.
    fit = fitted("baltic-sprat") if REAL_DATA.is_dir() else sp.fit_stock("example", skill=False)
    replicates = round(1000 * share)
    few, many = (_in_a_new_process(fit, count) for count in (replicates // 10, replicates))
    bare = _bare_seconds(fit, runs=max(replicates // 5, 20))
    wall, cpu = (own / (4 * replicates) for own in many[:2])
    size = f"{fit.best['title']}, 4 rules × {replicates:,} replicates × {YEARS} years"
    return [
        Measurement(
            f"Rate of an evaluation against the bare engine's, on {WORKERS} cores",
            bare[0] / wall,
            "×",
            at_least=0.8,
            detail=f"{size} in {many[0]:.0f} s; {bare[1] / cpu:.2f} × by CPU time",
        ),
        Measurement("Its peak memory", many[2] / 1e6, "MB", at_most=1000),
        Measurement(
            "Its CPU time against that of a tenth of the replicates",
            many[1] / few[1],
            "×",
            at_most=11,
        ),
        Measurement("Its memory against that of a tenth", many[2] / few[2], "×", at_most=1.15),
    ]


def _in_a_new_process(fit: sp.Study, replicates: int) -> tuple[float, float, int]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_evaluate, fit, replicates).result()


def _evaluate(fit: sp.Study, replicates: int) -> tuple[float, float, int]:
    """Return the wall and CPU time [s], and the peak memory [B]."""
    rules = {
        "no fishing": {"f": 0},
        "constant F": {"f": 0.31},
        "MSY rule": {"f": 0.31, "trigger": 570_000},
        "fixed catch": {"catch": 250_000},
    }
    evaluate, wall, cpu = sp.evaluate, time.perf_counter(), time.process_time()
    evaluate(fit, rules=rules, blim=410_000, years=YEARS, replicates=replicates, workers=WORKERS)
    return time.perf_counter() - wall, time.process_time() - cpu, peak_bytes()


def _bare_seconds(fit: sp.Study, runs: int) -> tuple[float, float]:
    """Return the wall and CPU time of the same years' steps alone, with no rule, for one run."""
    from spelagent.simulation.time_loop import Simulation

    model = sp.Model(fit.best, threads=1)
    model.step(365 * fit.best["years"])
    start = model._checkpoint()
    wall = cpu = 0.0
    with ThreadPoolExecutor(WORKERS) as pool:
        for _ in range(runs // 10):
            ready = [Simulation.resume(start.inputs, start.state, 1, ["at_age"]) for _ in range(10)]
            for simulation in ready:
                simulation.engine.clear_logs()
            began = time.perf_counter(), time.process_time()
            list(pool.map(lambda each: each.advance(365 * YEARS, {}, None), ready))
            wall, cpu = wall + time.perf_counter() - began[0], cpu + time.process_time() - began[1]
    return wall / (runs // 10 * 10), cpu / (runs // 10 * 10)


if __name__ == "__main__":
    from benchmarks.__main__ import table_row

    print(*map(table_row, measure(float(sys.argv[1]))), sep="\n")
