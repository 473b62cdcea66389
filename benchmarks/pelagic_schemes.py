"""The accurate and fast schemes on one core: against the published one and Numba, and by ages."""

import os
from functools import partial
from unittest import mock

import numpy as np
from benchmarks.measurement import Measurement, best_times
from benchmarks.peers import numba_fast
from tests.pelagic.populations import COLUMNS, LAST_DAYS, POPULATIONS

import spelagent as sp
from spelagent import _core
from spelagent.simulation.inputs import read_inputs
from spelagent.studies.execution.member import Job, run_group

SARDINE = POPULATIONS[-1]
LEAST_GAIN = {"accurate": 1, "fast": 8}
ROUNDS = 7
KEPT = ("biomass", "catch")  # by a study's member, for each year
PEER_TOLERANCE = 0.03
# The plus group of the sardine by year class. Its M and F at 4 hold for older fish.
PLUS_GROUPS = (4, 8, 14, 19)


def whole_run(scenario: sp.Scenario) -> partial:
    return partial(sp.run, scenario, threads=1)


def member(scenario: sp.Scenario) -> partial:
    def reduce(result: sp.Result) -> dict:
        return {"annual": {name: result.tables.column("annual", name) for name in KEPT}}

    wanted = {f"annual.{name}" for name in KEPT}
    job = partial(run_group, [Job(read_inputs(scenario))], reduce, wanted)
    if error := job().outcomes[0].error:
        raise RuntimeError(error)
    return job


def speed(seconds: float) -> str:
    return f"{SARDINE.years / seconds:,.0f}"


def against_published(simd: str) -> list[Measurement]:
    scenarios = [SARDINE.scenario(scheme) for scheme in ("published", *LEAST_GAIN)]
    rows = []
    for what, job in (("a whole run", whole_run), ("a study's member", member)):
        with mock.patch.dict(os.environ, SPELAGENT_SIMD=simd):
            published, *others = best_times(*map(job, scenarios), rounds=ROUNDS)
        rows += [
            Measurement(
                f"{SARDINE.name}, {scheme} against published: {what}, {simd}",
                published / seconds,
                "×",
                at_least=least,
                detail=f"{speed(seconds)} against {speed(published)} stock-years a second",
            )
            for (scheme, least), seconds in zip(LEAST_GAIN.items(), others, strict=True)
        ]
    return rows


def peer_differences(population) -> dict[str, float]:
    """Return how far the peer's long-run means are from the engine's, as shares."""
    ours = sp.run(population.scenario("fast")).series
    theirs = numba_fast.run(*population.peer_arguments(), 1)
    return {
        name: theirs[name][-LAST_DAYS:].mean() / ours[name].tail(LAST_DAYS).mean() - 1
        for name in COLUMNS
        if ours[name].any()
    }


def against_numba() -> Measurement:
    for population in POPULATIONS:  # this also takes its compiling out of the race
        differences = peer_differences(population)
        agents = differences.pop("n_agents")
        if not (np.abs([*differences.values()]).max() <= PEER_TOLERANCE and abs(agents) <= 0.1):
            raise RuntimeError(f"The peer's {population.name} differs: {differences}, {agents}")
    numba, ours = best_times(
        partial(numba_fast.run, *SARDINE.peer_arguments(), 1),
        whole_run(SARDINE.scenario("fast")),
        rounds=ROUNDS,
    )
    detail = f"{speed(ours)} against {speed(numba)} stock-years a second"
    return Measurement(
        f"{SARDINE.name}, fast against its Numba peer", numba / ours, "×", detail=detail
    )


def by_year_class(plus_group: int) -> sp.Scenario:
    ages = {"count_from": "year-class", "plus_group": plus_group}
    changes = {"ages": ages, "forcing.fishing": {"source": "adriatic"}}
    return SARDINE.scenario("fast").replace(changes)


def by_number_of_ages() -> list[Measurement]:
    scenarios = [SARDINE.scenario("fast"), *map(by_year_class, PLUS_GROUPS)]
    sardine, *others = best_times(*map(whole_run, scenarios), rounds=ROUNDS)
    agents = [sp.run(scenario).annual["n_agents"].mean() for scenario in scenarios]
    return [
        Measurement(
            f"Fast: the time of {plus_group + 1} ages by year class, over the sardine's",
            seconds / sardine,
            "×",
            detail=f"{speed(seconds)} against {speed(sardine)} stock-years a second, "
            f"with {count:.0f} and {agents[0]:.0f} agents",
        )
        for plus_group, seconds, count in zip(PLUS_GROUPS, others, agents[1:], strict=True)
    ]


def measure() -> list[Measurement]:
    vector_paths = _core.available_simd()[1:] or ["baseline"]
    by_path = [row for simd in vector_paths for row in against_published(simd)]
    return [*by_path, against_numba(), *by_number_of_ages()]
