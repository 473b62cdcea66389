"""The managers' short-term forecast, from what they saw to the year of the quota."""

import dataclasses
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spelagent.base.age_arithmetic import a_year_older, baranov_catch, survival
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.models.pelagic.assessed_keys import ssb_and_recruitment_days
from spelagent.simulation.scenario import config_of
from spelagent.studies.evaluation.observe import Observation
from spelagent.studies.projection.start import StartingStock

ESCAPEMENT_POINTS = 25  # values of F between which the one that leaves an SSB is interpolated


@dataclass(frozen=True)
class Assumptions:
    """What does not change from one year's forecast to the next."""

    max_f: float  # [1/y]
    by_year_class: bool  # or else the stock is taken to stay as it was seen
    recruits_late: bool  # whether the first age is still to come on 1 January
    selectivity: Floats  # F by age at an Fbar of 1
    before_spawning: Floats  # share of each age's M and F; negative if it recruits after that

    @classmethod
    def of(cls, start: StartingStock, max_f: float) -> "Assumptions":
        config = config_of(start.inputs.scenario)
        counted, recruited = ssb_and_recruitment_days(config)
        shares = np.full(len(config.ages.listed), counted / DAYS_PER_YEAR)
        shares[0] = (counted - recruited) / (DAYS_PER_YEAR - recruited)
        return cls(max_f, config.ages.by_year_class, recruited > 0, start.selectivity, shares)


@dataclass(frozen=True)
class Forecast:
    """The stock at the start of the quota's year. Arrays have a row for each replicate."""

    assumptions: Assumptions
    ssb: Floats  # the last that was seen, or without a lag, this year's at last year's F [t]
    numbers: Floats
    recruits: Floats
    natural_mortality: Floats
    catch_weight: Floats  # [t]
    spawning_weight: Floats  # [t]

    def catch_at(self, f: ArrayLike) -> Floats:
        """Return the catch [t] at this Fbar, which may differ between the replicates."""
        caught = baranov_catch(self.numbers, self._by_age(f), self.natural_mortality)
        return (caught * self.catch_weight).sum(axis=-1)

    def ssb_at(self, f: ArrayLike, numbers: Floats) -> Floats:
        """Return the SSB [t] that a year at this Fbar gives, from the numbers at its start."""
        share = self.assumptions.before_spawning
        alive = numbers * survival((self.natural_mortality + self._by_age(f)) * share.clip(0))
        return (alive * (self.spawning_weight * (share >= 0))).sum(axis=-1)

    def f_leaving(self, ssb: float) -> Floats:
        """Return the highest Fbar at which next year's SSB is still this [t]."""
        tried = self.assumptions.max_f * np.linspace(1, 0, ESCAPEMENT_POINTS)[:, None] ** 2
        survivors = self.numbers * survival(self.natural_mortality + self._by_age(tried))
        left = self.ssb_at(tried, a_year_older(survivors, self.recruits))  # rises down the rows
        gained = np.diff(left, axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            passed = np.where(left[:-1] < ssb, np.minimum((ssb - left[:-1]) / gained, 1), 0)
        places = np.ascontiguousarray(passed.T).sum(axis=1)  # in one order for any batch
        return np.interp(places, np.arange(ESCAPEMENT_POINTS), tried[:, 0])

    def of_replicate(self, place: int) -> "Forecast":
        """An array with one row serves for all replicates."""
        _, *arrays = vars(self).values()
        rows = [each[place : place + 1] if len(each) > 1 else each for each in arrays]
        return Forecast(self.assumptions, *rows)

    def _by_age(self, f: ArrayLike) -> Floats:
        return np.asarray(f, float)[..., None] * self.assumptions.selectivity


def forecast(seen: Observation, assumptions: Assumptions) -> Forecast:
    """Carry the numbers that were seen through the years since, at their true M and F."""
    numbers = seen.numbers
    for surviving in seen.survival if assumptions.by_year_class else ():
        numbers = a_year_older(numbers * surviving, seen.recruits)
    ahead = Forecast(
        assumptions,
        np.empty(0) if seen.ssb is None else seen.ssb,
        numbers,
        seen.recruits,
        seen.natural_mortality,
        seen.catch_weight,
        seen.spawning_weight,
    )
    if seen.ssb is None:
        return dataclasses.replace(ahead, ssb=ahead.ssb_at(seen.last_fbar, numbers))
    return ahead
