"""Whole runs on one thread, against what a user would write instead, and against the floor."""

import os
from dataclasses import replace
from functools import partial
from unittest import mock

from benchmarks.compiled import floor_nanoseconds
from benchmarks.measurement import Measurement, best_times
from benchmarks.peers import numba_loop, numpy_arrays
from tests.pelagic.populations import MEAN_F, POPULATIONS, Population

import spelagent as sp
from spelagent import _core

YEARS = 80
UNFISHED_SARDINE, UNFISHED_ANCHOVY, FISHED_SARDINE = POPULATIONS
FISHED_ANCHOVY = replace(UNFISHED_ANCHOVY, name="anchovy at mean F", fishing=MEAN_F["anchovy"])
LEAST_GAIN = {"avx512": 15, "avx2": 8}


def run_ours(population: Population, simd: str) -> sp.Result:
    with mock.patch.dict(os.environ, SPELAGENT_SIMD=simd):
        return sp.run(population.scenario(), threads=1)


def require_a_fair_race(simd: str) -> None:
    """All must give the reference populations. This also takes Numba's compiling out."""
    for population in POPULATIONS:
        series = [peer.run(*population.peer_arguments(), 1) for peer in (numba_loop, numpy_arrays)]
        for found in [*series, run_ours(population, simd).series]:
            if misses := population.misses(found):
                raise RuntimeError(f"the population check failed: {misses}")


def measure() -> list[Measurement]:
    paths = _core.available_simd()[::-1]
    require_a_fair_race(paths[0])

    stock = replace(FISHED_SARDINE, years=YEARS)
    agent_days = run_ours(stock, paths[0]).series["n_agents"].sum()
    numba, numpy, *ours = best_times(
        *(partial(peer.run, *stock.peer_arguments(), 1) for peer in (numba_loop, numpy_arrays)),
        *(partial(run_ours, stock, simd) for simd in paths),
    )
    rows = [
        Measurement(
            f"Sardine at mean F, {YEARS} years, against Numba: {simd}",
            numba / seconds,
            "×",
            LEAST_GAIN.get(simd, -float("inf")),
            detail=f"{seconds:.2f} s against {numba:.1f} s",
        )
        for simd, seconds in zip(paths, ours, strict=True)
    ]
    rows.append(
        Measurement("The same against NumPy", numpy / ours[0], "×", detail=f"NumPy {numpy:.1f} s")
    )
    each, floor = 1e9 * ours[0] / agent_days, floor_nanoseconds(paths[0])
    detail = f"{each:.1f} against {floor:.1f} ns per agent-day"
    rows.append(Measurement("The same over the bare DEB step", each / floor, "×", detail=detail))

    for population, least in ((FISHED_ANCHOVY, 10), (UNFISHED_ANCHOVY, 10), (UNFISHED_SARDINE, 6)):
        stock = replace(population, years=YEARS)
        numba, seconds = best_times(
            partial(numba_loop.run, *stock.peer_arguments(), 1), partial(run_ours, stock, paths[0])
        )
        what = f"The {stock.name}, against Numba"
        detail = f"{seconds:.2f} s against {numba:.1f} s"
        rows.append(Measurement(what, numba / seconds, "×", least, detail=detail))
    return rows
