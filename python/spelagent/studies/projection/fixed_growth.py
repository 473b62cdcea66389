"""Replicates with fixed growth: a year at a time, with recent weights and recruits from SSB."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from spelagent.base.age_arithmetic import (
    TONNES_PER_GRAM,
    a_year_older,
    baranov_catch,
    f_for_catch,
    survival,
)
from spelagent.base.arrays import Floats, rows_at
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.models.pelagic.assessed_keys import ssb_and_recruitment_days
from spelagent.models.pelagic.curves import expected_recruits
from spelagent.models.pelagic.recruits import RECRUITS
from spelagent.simulation.scenario import config_of
from spelagent.simulation.time_loop import OnProgress
from spelagent.studies.projection.climatology import year_of
from spelagent.studies.projection.factors import Factors
from spelagent.studies.projection.logs import given_by_age
from spelagent.studies.projection.recent import Recent, Spawning
from spelagent.studies.projection.setup import Setup


class FixedReplicates:
    def __init__(self, setup: Setup, curves: Mapping[str, np.ndarray], first: Factors) -> None:
        start, config = setup.start, config_of(setup.inputs.scenario)
        self._setup, self._recent = setup, Recent.of(start)
        self._spawning = Spawning.of(start, as_assessed=True)
        self._curve = [curves[f"recruitment.{name}"] for name in ("form", "slope", "maximum")]
        self._recruits_late = ssb_and_recruitment_days(config)[1] > 0
        self._step, ones = start.step, np.ones(len(first.recruits))
        # The SSB of each year whose young are still to recruit [t].
        lag, past = config.ages.first + config.ages.offset, start.annual["ssb"].tolist()
        self._spawners = [ssb * ones for ssb in [*past[:1] * lag, *past][len(past) :]]
        self._open_year(np.outer(ones, self._recent.numbers), first)

    def numbers(self) -> Floats:
        numbers = self._numbers.copy()
        numbers[:, 0] *= not self._recruits_late
        return numbers

    def advance(
        self,
        forcing: Mapping[str, Floats],
        effort: Floats,
        quota: Floats | None,
        following: Factors,
        on_progress: OnProgress | None = None,
    ) -> dict[str, Floats]:
        """Fish at `effort` times the selectivity, or at most that under a `quota` [t]."""
        given, recent = given_by_age(self._setup.inputs.settings, forcing), self._recent
        m, selectivity = given["natural_mortality"], self._setup.start.selectivity
        maturity = np.where(np.isnan(given["maturity"]), recent.maturity, given["maturity"])
        in_stock = recent.stock_weight * self._change_in("stock_weight_factor", forcing)
        in_catch = recent.catch_weight * self._change_in("catch_weight_factor", forcing)
        numbers, fbar = self._numbers, effort * self._setup.open_share

        def ssb_at(f: Floats) -> Floats:
            spawners = self._spawning.survivors(numbers, f[:, None] * selectivity, m)
            return (spawners * (maturity * in_stock * TONNES_PER_GRAM)).sum(axis=1)

        def f_taken() -> Floats:
            biomass = numbers * (in_catch * TONNES_PER_GRAM)
            return fbar if quota is None else f_for_catch(biomass, selectivity, m, quota, fbar)

        if not self._spawners:  # they recruit from this year's spawning
            numbers[:, 0] = self._recruits_of(ssb_at(f_taken()))
        fbar = f_taken()
        f, ssb = fbar[:, None] * selectivity, ssb_at(fbar)
        caught, left = baranov_catch(numbers, f, m), survival(f + m)
        if self._spawners:
            self._spawners = [*self._spawners[1:], ssb]
        self._step += DAYS_PER_YEAR
        self._open_year(a_year_older(numbers * left, 0.0), following)
        same_in_all = {"stock_weight": in_stock, "catch_weight": in_catch, "mean_weight": in_catch}
        same_in_all |= {"maturity": maturity, "natural_mortality": m, "starved": 0 * m}
        return {name: np.broadcast_to(row, f.shape) for name, row in same_in_all.items()} | {
            "ssb": ssb,
            "catch": (caught * (in_catch * TONNES_PER_GRAM)).sum(axis=1),
            "fbar": fbar,
            "recruits": numbers[:, 0].copy(),
            "eggs": np.full(len(ssb), np.nan),
            "numbers": numbers,
            "survival": left,
            "catch_numbers": caught,
        }

    def save(self) -> Any:
        return copy.deepcopy((self._step, self._numbers, self._spawners))

    def restore(self, state: Any, factors: Factors) -> None:
        (self._step, self._numbers, self._spawners), self._factors = copy.deepcopy(state), factors

    def _open_year(self, survivors: Floats, factors: Factors) -> None:
        self._numbers, self._factors = survivors * factors.numbers[:, None], factors
        if self._spawners:
            self._numbers[:, 0] = self._recruits_of(self._spawners[0])

    def _recruits_of(self, ssb: Floats) -> Floats:
        given = self._setup.inputs.forcing.get(RECRUITS.name)
        if given:
            number = rows_at(given.rows, np.array(self._step // given.steps_per_row), False).item()
            if not np.isnan(number):
                return np.full(len(ssb), number)
        form, slope, maximum = self._curve
        expected = expected_recruits(form, slope, maximum, ssb * self._factors.eggs)
        return expected * self._factors.recruits

    def _change_in(self, name: str, forcing: Mapping[str, Floats]) -> Floats | float:
        """Return what the future does to a weight factor. Recent weights hold the fit's own."""
        usual = self._setup.start.inputs.forcing.get(name)
        own = forcing[name].mean(axis=0) if name in forcing else 1.0
        return own / np.maximum(year_of(usual, self._step).mean(axis=0), 1e-300) if usual else own
