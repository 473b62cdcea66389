"""Replicates under a daily scheme, each with an engine of its own."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.forcing import ResolvedForcing
from spelagent.models.pelagic.management import MOST_TONNES, QUOTA
from spelagent.simulation.processes.schedule import ProcessSchedule, own_copy
from spelagent.simulation.scenario import with_seed
from spelagent.simulation.time_loop import OnProgress, Simulation
from spelagent.studies.projection.factors import IN_THE_ENGINE, Factors
from spelagent.studies.projection.logs import given_by_age, outputs_in_logs
from spelagent.studies.projection.setup import Setup

WANTED = ("at_age",)  # and so none of the daily detail


class DailyReplicates:
    def __init__(
        self,
        setup: Setup,
        seeds: Sequence[int],
        own: Mapping[str, np.ndarray],
        first: Factors,
        climate_models: np.ndarray,
        threads: int,
        processes: ProcessSchedule | None,
    ) -> None:
        """`climate_models` has each replicate's column of the temperature."""
        self._first_step, self._climate_models = setup.start.step, climate_models.tolist()
        self._threads = 1 if processes else threads  # users' functions stay on the caller's thread
        shared = setup.inputs
        # Each engine copies its forcing, so it gets a year at a time.
        forcing = {
            **shared.forcing,
            QUOTA.name: ResolvedForcing(QUOTA, np.zeros((1, 1)), True, "", ""),
        }
        for name, rows in self._aligned(setup.future.forcing_of(0)).items():
            rows = rows[:, :1] if name == "temperature" else rows
            forcing[name] = forcing[name].with_values(rows, repeats=True)
        self._simulations = []
        for place, seed in enumerate(seeds):
            inputs = dataclasses.replace(
                shared,
                scenario=with_seed(shared.scenario, seed),
                forcing=forcing,
                settings=shared.settings | {name: each[place] for name, each in own.items()},
            )
            simulation = Simulation.resume(
                inputs, setup.future.state, 1, WANTED, own_copy(processes)
            )
            simulation.last_dropped_row = setup.start.last_day
            self._simulations.append(simulation)
        self._take(first)

    def numbers(self) -> Floats:
        return np.array([each.engine.call("numbers", {})["numbers"] for each in self._simulations])

    def advance(
        self,
        forcing: Mapping[str, Floats],
        effort: Floats,
        quota: Floats | None,
        following: Factors,
        on_progress: OnProgress | None = None,
    ) -> dict[str, Floats]:
        """Fish at `effort` times the F of the forcing, or at most that under a `quota` [t]."""
        quotas = np.full(len(effort), MOST_TONNES) if quota is None else quota
        aligned = self._aligned(forcing)
        live = functools.partial(_live_a_year, aligned, on_progress)
        temperatures = aligned.pop("temperature").T[self._climate_models] + self._scatter[:, None]
        jobs = self._simulations, temperatures, effort.tolist(), quotas.tolist()
        if self._threads == 1:
            logs = list(map(live, *jobs))
        else:
            pool = ThreadPoolExecutor(self._threads, "spelagent")
            try:
                logs = list(pool.map(live, *jobs))
            finally:
                pool.shutdown(cancel_futures=True)
        self._take(following)
        at_age, annual = map(np.array, zip(*logs, strict=True))
        first = self._simulations[0]
        return outputs_in_logs(first, at_age, annual, given_by_age(first.inputs.settings, forcing))

    def recorded(self, years: int) -> dict[str, tuple[str, Floats]]:
        """Return the unit of each value that processes have recorded, and replicates × years."""
        found: dict[str, tuple[str, Floats]] = {}
        for place, own in enumerate(each.own_values for each in self._simulations):
            for name, (unit, _) in own.kinds.items():
                unknown = np.full((len(self._simulations), years), np.nan)
                _, values = found.setdefault(name, (unit, unknown))
                values[place] = own.by_year(name, self._first_step, years, DAYS_PER_YEAR)
        return found

    def save(self) -> Any:
        return [(s.state(), own_copy(s.schedule), s.last_dropped_row) for s in self._simulations]

    def restore(self, state: Any, factors: Factors) -> None:
        for place, (saved, processes, last_day) in enumerate(state):
            inputs = self._simulations[place].inputs
            self._simulations[place] = Simulation.resume(inputs, saved, 1, WANTED, processes)
            self._simulations[place].last_dropped_row = last_day
        self._take(factors)

    def _take(self, factors: Factors) -> None:
        self._scatter = factors.scatter
        for place, simulation in enumerate(self._simulations):
            own = {name: getattr(factors, name)[place] for name in IN_THE_ENGINE}
            simulation.engine.call("take_factors", own)

    def _aligned(self, forcing: Mapping[str, Floats]) -> dict[str, Floats]:
        """An engine counts its repeating rows from its first day, which may not be 1 January."""
        shift = self._first_step % DAYS_PER_YEAR
        return {name: np.roll(rows, shift, 0) if shift else rows for name, rows in forcing.items()}


def _live_a_year(
    forcing: Mapping[str, Floats],
    on_progress: OnProgress | None,
    simulation: Simulation,
    temperature: Floats,
    effort: float,
    quota: float,
) -> tuple[Floats, Floats]:
    engine = simulation.engine
    engine.set_forcing("temperature", temperature, True)
    for name, rows in forcing.items():
        engine.set_forcing(name, rows * effort if name == "fishing" else rows, True)
    simulation.advance(DAYS_PER_YEAR, {QUOTA.name: quota}, on_progress)
    logs = engine.log("at_age"), engine.log("assessed")[0]
    simulation.drop_rows()
    return logs
