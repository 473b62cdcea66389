"""Studies: what a member costs beyond its engine, how two workers scale, and their memory."""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
from benchmarks.measurement import Measurement, best_times, peak_bytes

import spelagent as sp
from spelagent.models.pelagic import adriatic
from spelagent.simulation.time_loop import Simulation

MEMBERS = 8
SHORT_MEMBERS = 10_000
QUICK_MEMBERS, QUICK_SECONDS = 500, 0.020  # as a fit runs them
FEW_MEMBERS = 50

Study = Callable[[int, int], object]  # run with so many members, on so many workers


def measure() -> list[Measurement]:
    studies = {make.__name__: of_20_ms(make) for make in (replicates, treatments, calibrations)}
    return [
        *(member_cost(what, study) for what, study in studies.items()),
        *(efficiency(what, study) for what, study in studies.items()),
        two_workers(),
        many_members(),
    ]


def replicates(scenario: sp.Scenario) -> Study:
    return lambda members, workers: sp.ensemble(scenario, replicates=members, workers=workers)


def treatments(scenario: sp.Scenario) -> Study:
    """Each member shifts a dated daily series by an offset of its own."""
    return lambda members, workers: sp.ensemble(
        scenario, vary={"forcing.temperature.offset": np.linspace(-1, 1, members)}, workers=workers
    )


def calibrations(scenario: sp.Scenario) -> Study:
    """Each member has an energy budget and a temperature of its own."""
    fit = {
        "priors": {"parameters.kappa": (0.87, 0.89), "forcing.temperature.offset": (-1, 1)},
        "observations": {"catch": sp.run(scenario).annual[["year", "catch"]]},
    }
    return lambda members, workers: sp.calibrate(scenario, **fit, runs=members, workers=workers)


def dated_sardine(years: int) -> sp.Scenario:
    days = pd.date_range("2000-01-01", f"{1999 + years}-12-31")
    temperature = pd.Series(adriatic.temperature()[days.dayofyear % 365 - 1], days)
    changes = {"options.scheme": "fast", "spin_up.years": 0, "years": years}
    changes["forcing.temperature"] = {"value": temperature}
    return sp.Scenario.load("adriatic-sardine").replace(changes)


def of_20_ms(make: Callable[[sp.Scenario], Study]) -> Study:
    """Return the study with as many years as the engine runs in 20 ms on this machine."""
    years = 25
    for _ in range(2):
        _, stepping = _cpu_times(partial(make(dated_sardine(years)), FEW_MEMBERS, 1))
        years = max(round(years * QUICK_SECONDS * FEW_MEMBERS / stepping), 1)
    return make(dated_sardine(years))


def member_cost(what: str, study: Study) -> Measurement:
    """Two sizes of study tell a member's cost from that which a study has only once."""
    few, _ = min(_cpu_times(partial(study, FEW_MEMBERS, 1)) for _ in range(3))
    many, stepping = _cpu_times(partial(study, QUICK_MEMBERS, 1))
    each = (many - few) / (QUICK_MEMBERS - FEW_MEMBERS)
    return Measurement(
        f"CPU time of a member beyond the engine's steps, in {what}",
        1e3 * each,
        "ms",
        at_most=1,
        detail=f"its steps take {1e3 * stepping / QUICK_MEMBERS:.1f} ms, and the study itself "
        f"{1e3 * (few - FEW_MEMBERS * each):.0f} ms once",
    )


def efficiency(what: str, study: Study) -> Measurement:
    one, two = best_times(*(partial(study, QUICK_MEMBERS, workers) for workers in (1, 2)), rounds=4)
    return Measurement(
        f"Efficiency of two workers on {what} with members of 20 ms",
        one / (2 * two),
        "×",
        at_least=0.9,
        detail=f"{QUICK_MEMBERS} members: {one:.2f} s on one worker and {two:.2f} s on two",
    )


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


def _cpu_times(job: Callable[[], object]) -> tuple[float, float]:
    """Return a job's CPU time on all threads [s]: beyond the engine's steps, and in them."""
    stepping = []

    def advance(*arguments, real=Simulation.advance):
        began = time.thread_time()
        goes_on = real(*arguments)
        stepping.append(time.thread_time() - began)
        return goes_on

    with mock.patch.object(Simulation, "advance", advance):
        began = time.process_time()
        job()
        return time.process_time() - began - sum(stepping), sum(stepping)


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
