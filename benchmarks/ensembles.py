"""Ensembles: how two workers compare with two processes, and the memory of 10,000 members."""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor

from benchmarks.measurement import Measurement, best_times, peak_bytes

import spelagent as sp

MEMBERS = 8
SHORT_MEMBERS = 10_000


def measure() -> list[Measurement]:
    return [two_workers(), many_members()]


def two_workers() -> Measurement:
    """The processes are already up and share nothing, so they show what two cores can give."""
    scenario = sp.Scenario.load("adriatic-sardine").replace({"spin_up.years": 0})
    with _processes(2) as pool:
        list(pool.map(_run_alone, [scenario] * 4, [1] * 4))
        workers, processes = best_times(
            lambda: sp.ensemble(scenario, replicates=MEMBERS, workers=2),
            lambda: list(pool.map(_run_alone, [scenario] * 2, [MEMBERS // 2] * 2)),
        )
    return Measurement(
        "Ensemble on two workers, against two separate processes",
        processes / workers,
        "×",
        at_least=0.9,
        detail=f"{MEMBERS} members of 30 years: {workers:.2f} s and {processes:.2f} s",
    )


def many_members() -> Measurement:
    with _processes(1) as pool:
        peak = pool.submit(_peak_of_many_members).result()
    what = f"Peak memory of an ensemble of {SHORT_MEMBERS:,} one-year members"
    return Measurement(what, peak / 1e6, "MB", at_most=1000)


def _processes(count: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))


def _run_alone(scenario: sp.Scenario, members: int) -> None:
    for seed in range(members):
        sp.run(scenario.replace({"seed": seed}), threads=1)


def _peak_of_many_members() -> int:
    scenario = sp.Scenario.load("adriatic-sardine").replace({"years": 1, "spin_up.years": 0})
    vary = {"forcing.temperature.offset": [step / 50 for step in range(100)]}
    with tempfile.TemporaryDirectory() as out:
        sp.ensemble(scenario, vary=vary, replicates=SHORT_MEMBERS // 100, workers=2, out=out)
    return peak_bytes()
