"""The managers' short-term forecast, from what they saw to the year of the quota."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spelagent.base.age_arithmetic import a_year_older, baranov_catch, f_for_catch, survival
from spelagent.base.arrays import Floats
from spelagent.models.pelagic.assessed_keys import ssb_and_recruitment_days
from spelagent.simulation.scenario import config_of
from spelagent.studies.evaluation.observe import Observation
from spelagent.studies.projection.recent import Recent, Spawning
from spelagent.studies.projection.start import StartingStock

ESCAPEMENT_POINTS = 25  # values of F between which the one that leaves an SSB is interpolated


@dataclass(frozen=True)
class Assumptions:
    """What does not change from one year's forecast to the next."""

    max_f: float  # [1/y]
    by_year_class: bool  # or else the stock is taken to stay as it was seen
    recruits_late: bool  # whether the first age is still to come on 1 January
    selectivity: Floats  # F by age at an Fbar of 1
    natural_mortality: Floats  # the history's, whatever a future does to it [1/y]
    spawning: Spawning

    @classmethod
    def of(cls, start: StartingStock, max_f: float, is_fixed: bool) -> "Assumptions":
        config, spawning = config_of(start.inputs.scenario), Spawning.of(start, is_fixed)
        is_late, m = ssb_and_recruitment_days(config)[1] > 0, Recent.of(start).natural_mortality
        return cls(max_f, config.ages.by_year_class, is_late, start.selectivity, m, spawning)


@dataclass(frozen=True)
class Forecast:
    """The stock at the start of the quota's year. Arrays have a row for each replicate."""

    assumptions: Assumptions
    assessed_ssb: Floats | None  # the last that was seen; None without a lag [t]
    numbers: Floats
    recruits: Floats
    catch_weight: Floats  # [t]
    spawning_weight: Floats  # [t]
    last_fbar: Floats  # as the managers have it [1/y]

    @functools.cached_property
    def forecast_ssb(self) -> Floats:
        """That of the quota's year, at last year's F [t]."""
        return self.ssb_at(self.last_fbar)

    @property
    def ssb(self) -> Floats:
        return self.forecast_ssb if self.assessed_ssb is None else self.assessed_ssb

    def catch_at(self, f: ArrayLike) -> Floats:
        """Return the catch [t] at this Fbar, which may differ between the replicates."""
        caught = baranov_catch(self.numbers, self._by_age(f), self.assumptions.natural_mortality)
        return (caught * self.catch_weight).sum(axis=-1)

    def f_for(self, catch: Floats | float) -> Floats:
        """Return the Fbar that takes this catch [t], or else the fleet's highest."""
        fixed, biomass = self.assumptions, self.numbers * self.catch_weight
        return f_for_catch(biomass, fixed.selectivity, fixed.natural_mortality, catch, fixed.max_f)

    def ssb_at(self, f: ArrayLike) -> Floats:
        """Return the year's SSB [t] at this Fbar."""
        spawning, m = self.assumptions.spawning, self.assumptions.natural_mortality
        return (spawning.survivors(self.numbers, self._by_age(f), m) * self.spawning_weight).sum(-1)

    def after(self, f: ArrayLike) -> "Forecast":
        """Return the stock at the start of the next year, after this Fbar."""
        survivors = self.numbers * survival(self.assumptions.natural_mortality + self._by_age(f))
        numbers = a_year_older(survivors, self.recruits)
        return dataclasses.replace(self, numbers=numbers, last_fbar=np.asarray(f, float))

    def f_leaving(self, ssb: Floats | float) -> Floats:
        """Return the highest Fbar at which next year's SSB is still this [t]."""
        tried = self.assumptions.max_f * np.linspace(1, 0, ESCAPEMENT_POINTS)[:, None] ** 2
        left = self.after(tried).forecast_ssb  # rises down the rows
        gained = np.diff(left, axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            passed = np.where(left[:-1] < ssb, np.minimum((ssb - left[:-1]) / gained, 1), 0)
        places = np.ascontiguousarray(passed.T).sum(axis=1)  # in one order for any batch
        return np.interp(places, np.arange(ESCAPEMENT_POINTS), tried[:, 0])

    def of_replicate(self, place: int) -> "Forecast":
        """An array with one row serves for all replicates."""
        arrays = [getattr(self, field.name) for field in dataclasses.fields(self)[1:]]
        rows = [a if a is None or len(a) == 1 else a[place : place + 1] for a in arrays]
        return Forecast(self.assumptions, *rows)

    def _by_age(self, f: ArrayLike) -> Floats:
        return np.asarray(f, float)[..., None] * self.assumptions.selectivity


def forecast(seen: Observation, assumptions: Assumptions) -> Forecast:
    """Carry the numbers that were seen through the years since, under the M that is believed.

    The assessment gives the F of its own last year. Of any later year, only the catch is known.
    """
    weights = seen.catch_weight, seen.spawning_weight
    ahead = Forecast(assumptions, seen.ssb, seen.numbers, seen.recruits, *weights, seen.fbar)
    for place, year in enumerate(seen.years if assumptions.by_year_class else ()):
        if year.is_history:
            numbers = a_year_older(ahead.numbers * year.stock.survival, seen.recruits)
            ahead = dataclasses.replace(ahead, numbers=numbers, last_fbar=year.stock.fbar)
        else:
            ahead = ahead.after(ahead.f_for(year.stock.catch) if place else year.stock.fbar)
    return ahead
