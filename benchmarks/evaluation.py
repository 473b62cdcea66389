"""Projections and evaluations of the Baltic sprat: their speed, their threads and their memory."""

import multiprocessing
import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from unittest import mock

from benchmarks.measurement import Measurement, best_times, peak_bytes
from benchmarks.peers import numpy_projection
from validation.evaluation import fitted
from validation.real_data import REAL_DATA

import spelagent as sp
from spelagent import _core

REPLICATES, YEARS, ROUNDS = 1000, 30, 15
BLIM, QUOTA = 410_000, 200_000  # [t]
RULES = {
    "no fishing": {"f": 0},
    "constant F": {"f": 0.31},
    "MSY rule": {"f": 0.31, "trigger": 570_000},
    "fixed catch": {"catch": 250_000},
}


def measure() -> list[Measurement]:
    # The Baltic sprat may not be redistributed. The example stock stands in for it.
    fit = fitted("baltic-sprat") if REAL_DATA.is_dir() else sp.fit_stock("example", skill=False)
    rows = []
    for simd in _core.available_simd()[1:] or ["baseline"]:
        with mock.patch.dict(os.environ, SPELAGENT_SIMD=simd):
            rows += [_against_the_sardine(fit, simd), *_threads(fit, simd)]
    return [*rows, _advice(fit), _against_numpy(fit), *_growth_with_size(fit)]


def grid(rules: int) -> dict[str, dict]:
    return {f"rule {k}": {"f": 0.6 * (k + 1) / rules, "trigger": 570_000} for k in range(rules)}


def _evaluation(fit: sp.Study, rules: dict, **arguments: int) -> Callable[[], sp.Study]:
    size = {"replicates": REPLICATES, "years": YEARS} | arguments
    return partial(sp.evaluate, fit, rules=rules, blim=BLIM, **size)


def _projection(fit: sp.Study, threads: int) -> Callable[[], object]:
    """Return a job that takes a fresh copy, which is made beforehand, through all the years."""
    first = sp.Projection(fit, REPLICATES, threads=threads)
    copies = [first.copy() for _ in range(ROUNDS)]

    def project() -> None:
        stocks = copies.pop()
        for _ in range(YEARS):
            stocks.advance(quota=QUOTA)

    return project


def _against_the_sardine(fit: sp.Study, simd: str) -> Measurement:
    sardine = sp.Scenario.load("adriatic-sardine").replace({"options.scheme": "published"})
    jobs = partial(sp.run, sardine, threads=1), _evaluation(fit, RULES, workers=1)
    published, ours = best_times(*jobs, rounds=ROUNDS, clock=time.process_time)
    year, each = published / sardine["years"], ours / (len(RULES) * REPLICATES * YEARS)
    return Measurement(
        f"Replicate-years of a whole evaluation in one year of the published sardine, {simd}",
        year / each,
        "",
        at_least=200,
        detail=f"{1e6 * each:.1f} µs against {1e3 * year:.1f} ms of CPU time",
    )


def _advice(fit: sp.Study) -> Measurement:
    sardine = sp.Scenario.load("adriatic-sardine").replace({"options.scheme": "published"})
    jobs = partial(sp.run, sardine, threads=1), partial(sp.advise, fit, blim=BLIM, workers=1)
    published, ours = best_times(*jobs, rounds=2, clock=time.process_time)
    year = published / sardine["years"]
    return Measurement(
        "CPU time of advise, in years of the published sardine",
        ours / year,
        "",
        at_most=20_000,
        detail=f"{ours:.1f} s against {1e3 * year:.1f} ms",
    )


def _threads(fit: sp.Study, simd: str) -> list[Measurement]:
    """Two projections that share nothing show how much the second core can give."""
    apart = partial(_side_by_side, _projection(fit, 1), _projection(fit, 1))
    one, two, both = best_times(_projection(fit, 1), _projection(fit, 2), apart, rounds=ROUNDS)
    gains = {"A projection, two threads": (one, two, f"; two apart gain {2 * one / both:.2f} ×")}
    for rules, rounds in ((RULES, ROUNDS), (grid(32), 4)):
        one, two = best_times(*(_evaluation(fit, rules, workers=n) for n in (1, 2)), rounds=rounds)
        gains[f"An evaluation of {len(rules)} rules, two workers"] = one, two, ""
    return [
        Measurement(
            f"{what} over one, {simd}",
            one / two,
            "×",
            1.8,
            detail=f"{two:.3f} s against {one:.3f} s{more}",
        )
        for what, (one, two, more) in gains.items()
    ]


def _side_by_side(*jobs: Callable[[], object]) -> None:
    with ThreadPoolExecutor(len(jobs)) as pool:
        list(pool.map(lambda job: job(), jobs))


def _against_numpy(fit: sp.Study) -> Measurement:
    stock = numpy_projection.stock_of(sp.Projection(fit, REPLICATES), QUOTA)
    plain = partial(numpy_projection.project, stock, YEARS, QUOTA)
    ours, theirs = best_times(_projection(fit, threads=1), plain, rounds=ROUNDS)
    each = [f"{1e6 * seconds / (REPLICATES * YEARS):.2f} µs" for seconds in (ours, theirs)]
    return Measurement(
        "Time of a projection over that of plain NumPy with constant weights",
        ours / theirs,
        "×",
        detail="{} against {} for a replicate-year".format(*each),
    )


def _growth_with_size(fit: sp.Study) -> list[Measurement]:
    """Each size is a fifth of the whole grid's in one respect."""
    whole, memory = _in_a_new_process(_evaluation(fit, grid(100)))
    smaller = {
        "rules": _evaluation(fit, grid(20)),
        "replicates": _evaluation(fit, grid(100), replicates=REPLICATES // 5),
        "years": _evaluation(fit, grid(100), years=YEARS // 5),
    }
    size = f"100 rules × {REPLICATES:,} replicates × {YEARS} years"
    rows = [Measurement(f"Peak memory of {size}", memory / 1e6, "MB", at_most=1000)]
    for name, job in smaller.items():
        part, _ = _in_a_new_process(job)
        what = f"Its CPU time over that of a fifth of the {name}"
        detail = f"{whole:.1f} s against {part:.1f} s"
        rows.append(Measurement(what, whole / part, "×", at_most=5.5, detail=detail))
    return rows


def _in_a_new_process(job: Callable[[], object]) -> tuple[float, int]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_cpu_seconds_and_peak_bytes, job).result()


def _cpu_seconds_and_peak_bytes(job: Callable[[], object]) -> tuple[float, int]:
    (seconds,) = best_times(job, rounds=2, clock=time.process_time)
    return seconds, peak_bytes()
