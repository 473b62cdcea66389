"""Each replicate's warm and cold years: its climate model's, with the scatter of the history."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.models.pelagic.temperature_response import yearly_means
from spelagent.studies.projection.climatology import carried_on
from spelagent.studies.projection.drifting_series import MOST_YEARS, Chance
from spelagent.studies.projection.futures import Future

WEATHER = 4  # keys its random numbers
LEAST_YEARS = 4  # of a series, to tell its scatter
HIGHEST_RHO = 0.8
YEARS_COMPARED = 100  # of a future, for the scatter that it has of its own
UNCHANGED = 1e-6  # [°C] between two years of a climatology


class Scatter(NamedTuple):
    """Of yearly means round their trend."""

    sd: float = 0.0  # [°C]
    rho: float = 0.0
    last: float = 0.0  # the last year's departure [°C]


def scatter_of(means: Floats) -> Scatter:
    means = means[-MOST_YEARS:]
    if len(means) < LEAST_YEARS:
        return Scatter()
    time, centred = np.arange(len(means)) - (len(means) - 1) / 2, _centred(means)
    left = centred - time * (math.fsum(time * centred) / math.fsum(time**2))
    if (squares := math.fsum(left**2)) < UNCHANGED**2:
        return Scatter()
    rho = min(max(math.fsum(left[1:] * left[:-1]) / squares, 0), HIGHEST_RHO)
    return Scatter(math.sqrt(squares / (len(means) - 2)), rho, left[-1])


def _centred(values: Floats) -> Floats:
    return values - math.fsum(values) / len(values)


@dataclass(frozen=True, eq=False)
class Climate:
    """What all replicates of a future share."""

    future: Future
    scatter: Scatter
    lacking: Floats  # years × climate models: the share of the scatter's SD that is to be added
    means: dict[int, Floats]  # by year, as they are asked for

    @classmethod
    def of(cls, future: Future, history: Floats, has_scatter: bool) -> "Climate":
        """`history` has the yearly means [°C]."""
        scatter = scatter_of(history) if has_scatter else Scatter()
        own = [(each.temperature, 0) for each in future.climate_models]
        own = own or [(future.inputs.forcing["temperature"], future.step)]
        lacking = np.zeros((1, len(own)))
        if scatter.sd:
            days = YEARS_COMPARED * DAYS_PER_YEAR
            series = [yearly_means(carried_on(each, first, first + days)) for each, first in own]
            lacking = np.column_stack([_lacking(means, scatter) for means in series])
        return cls(future, scatter, lacking, {})

    def means_of(self, year: int) -> Floats:
        """Return each climate model's mean in a year, counted from 0."""
        if year not in self.means:
            rows = self.future.forcing_of(year)["temperature"]
            self.means[year] = rows[0] if len(rows) == 1 else yearly_means(rows.T)
        return self.means[year]


def _lacking(means: Floats, scatter: Scatter) -> Floats:
    """A series with warm and cold years of its own gets only what it lacks, until it ends."""
    changes = np.diff(means)
    own_years = int(np.flatnonzero(np.abs(changes) > UNCHANGED).max(initial=-1)) + 1
    lacking = np.ones(len(means))
    if own_years >= LEAST_YEARS:
        changes = _centred(changes[: own_years - 1])
        variance = math.fsum(changes**2) / (len(changes) - 1) / (2 * (1 - scatter.rho))
        lacking[: own_years + (own_years == len(means) - 1)] = math.sqrt(
            max(1 - variance / scatter.sd**2, 0)
        )
    return lacking


class Weather:
    """The draws of some replicates, which are dealt to the climate models in turn."""

    def __init__(self, climate: Climate, seeds: np.ndarray, replicates: Sequence[int]) -> None:
        self._climate, self._chance = climate, Chance(seeds, WEATHER)
        self.models = np.array(replicates) % climate.lacking.shape[1]
        self._departure = np.full(len(seeds), climate.scatter.last)

    def next(self, year: int, years_on: int) -> tuple[Floats, Floats]:
        """Return the year's mean temperatures, and the part of them that is added scatter."""
        climate, (sd, rho, _) = self._climate, self._climate.scatter
        if sd:
            new = self._chance.normals(year, 1)[0]
            self._departure = rho * self._departure + sd * math.sqrt(1 - rho**2) * new
        lacking = climate.lacking[min(years_on, len(climate.lacking) - 1)]
        added = lacking[self.models] * self._departure
        return climate.means_of(years_on)[self.models] + added, added
