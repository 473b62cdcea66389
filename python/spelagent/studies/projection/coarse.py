"""Replicates under the coarse scheme, which the engine steps side by side."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.hardware import simd_path
from spelagent.models.life_cycle.continuous import Life
from spelagent.models.pelagic.curves import codes_of
from spelagent.models.pelagic.recruits import RECRUITS
from spelagent.models.pelagic.temperature_response import yearly_means
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.time_loop import OnProgress, Simulation
from spelagent.studies.projection.climatology import year_of
from spelagent.studies.projection.factors import IN_THE_ENGINE, Factors, Response
from spelagent.studies.projection.logs import given_by_age

COUNTED = ("numbers", "survival", "starved", "catch_numbers")
BY_AGE = (*COUNTED, "stock_weight", "catch_weight", "mean_weight")
MOST_YEARS_APART = 20  # in the plus group
FADED = 3.0  # e-foldings, after which old fish are too few or too alike to be kept apart


class CoarseReplicates:
    """Copies of the stock of a daily simulation, which stands on a 1 January."""

    def __init__(
        self,
        stock: Simulation,
        seeds: Sequence[int],
        own: Mapping[str, np.ndarray],
        threads: int,
        first: Factors,
    ) -> None:
        self._settings, self._shape = stock.inputs.settings, (len(seeds), -1)
        high, low = np.divmod(np.array(seeds, np.uint64), np.uint64(2**32))
        each = {**own, "seed_low": low, "seed_high": high}
        if "recruitment.form" in own:
            each["recruitment.form"] = np.array(codes_of(own["recruitment.form"]))
        settings = self._settings | {f"replicates.{name}": value for name, value in each.items()}
        settings |= {
            "given_recruits": _given_recruits(stock),
            "years_in_plus_group": _years_in_plus_group(stock),
            **_as_settings(first),
        }
        self._engine = stock.engine.replicates(settings)
        self._engine.set_hardware(simd_path(), threads)

    def numbers(self) -> Floats:
        return self._engine.numbers().reshape(self._shape)

    def advance(
        self,
        forcing: Mapping[str, Floats],
        effort: Floats,
        quota: Floats | None,
        following: Factors,
        on_progress: OnProgress | None = None,
    ) -> dict[str, Floats]:
        """Fish at `effort` times the F of the forcing, or at most that under a `quota` [t]."""
        fleet = {"effort": effort, "quota": quota}
        (outputs,) = self.advance_years([{**forcing, **fleet, **_as_settings(following)}])
        given, shape = given_by_age(self._settings, forcing), outputs["numbers"].shape
        same_in_all = ("maturity", "natural_mortality")
        return outputs | {name: np.broadcast_to(given[name], shape) for name in same_in_all}

    def advance_years(self, years: Sequence[Mapping[str, Any]]) -> list[dict[str, Floats]]:
        """Return the engine's outputs for some years, each given as its forcing and `effort`."""
        usual = {"maturity": self._settings["ssb.maturity"]}
        seasons = self._settings.get("temperature_response.usual")
        felt = {} if seasons is None else {"temperature": seasons}
        return [
            outputs | {name: outputs[name].reshape(self._shape) for name in BY_AGE}
            for outputs in self._engine.advance([{**usual, **year, **felt} for year in years])
        ]

    def save(self) -> Any:
        return self._engine.save()

    def restore(self, state: Any, factors: Factors) -> None:
        self._engine.restore(state)


def run_as_forced(inputs: Inputs) -> dict[str, Floats]:
    """Project one replicate from a scenario's first day, a 1 January, under its own forcing.

    The outputs have a row for each year.
    """
    stock = Simulation.begin(inputs, threads=1)
    response, days = Response(stock.config), inputs.forcing["temperature"].between(0, inputs.steps)
    factors = [response.next(mean) for mean in yearly_means(days)[:, None]]
    forcing = [
        {name: year_of(each, year * DAYS_PER_YEAR) for name, each in inputs.forcing.items()}
        | {"effort": 1.0, **_as_settings(following)}
        for year, following in enumerate([*factors[1:], factors[-1]])
    ]
    years = CoarseReplicates(stock, [stock.config.seed], {}, 1, factors[0]).advance_years(forcing)
    return {name: np.concatenate([year[name] for year in years]) for name in years[0]}


def _as_settings(factors: Factors) -> dict[str, Floats]:
    return {f"factors.{name}": getattr(factors, name) for name in IN_THE_ENGINE}


def _given_recruits(stock: Simulation) -> Floats:
    """Return a number or NaN for each year from now on. The last holds for ever."""
    given = stock.inputs.forcing.get(RECRUITS.name)
    if given is None:
        return np.array([np.nan])
    steps = [*range(stock.engine.step(), given.steps, DAYS_PER_YEAR), given.steps - 1]
    return given.rows[np.array(steps) // given.steps_per_row, 0]


def _years_in_plus_group(stock: Simulation) -> int:
    """Return for how many years the fish of the plus group are kept apart by age."""
    species, forcing, step = stock.config.parameters, stock.inputs.forcing, stock.engine.step()
    celsius, natural = (
        forcing[name].between(step, step + DAYS_PER_YEAR)[:, -1].mean()
        for name in ("temperature", "natural_mortality")
    )
    celsius = getattr(stock.config.temperature_response, "usual_mean", celsius)
    growth = Life(species).r_B * species.rate_factor(float(celsius)) * DAYS_PER_YEAR  # [1/y]
    return math.floor(FADED / max(natural + growth, FADED / MOST_YEARS_APART))
