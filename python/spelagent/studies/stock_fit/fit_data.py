"""What a fit is given: the assessment, the sea, the season and the template species."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.portable import exp, log
from spelagent.models.pelagic.assessed_keys import SETTLING_DAYS
from spelagent.models.pelagic.parameters import PelagicParameters
from spelagent.models.pelagic.temperature_response import (
    NOTABLE_WARMTH,
    TemperatureResponse,
    monthly_means,
    yearly_means,
)
from spelagent.readers.assessments.assessment import Assessment
from spelagent.simulation.processes.schedule import ProcessSchedule

KINDS = ("stock_weight", "catch_weight")
LEAST_YEARS = 5
LATE_DECEMBER = 15  # [d] after its middle
NOTABLE_SHARE = 0.02  # of the SSB
USUAL_WARMTH = 1.0  # [°C] either way, that a history without a series is taken to have seen


def known_by_then(days: Floats) -> Floats:
    """Monthly means are interpolated, so after mid-December they would tell of the next January."""
    last = days[-LATE_DECEMBER - 1 :]
    if len(days) <= DAYS_PER_YEAR or not np.allclose(
        last, np.linspace(last[0], last[-1], len(last)), 1e-9
    ):
        return days
    return np.append(days[:-LATE_DECEMBER], np.full(LATE_DECEMBER, last[0]))


@dataclass(frozen=True, eq=False)
class FitData:
    """Tables are years × ages, and weights are kinds × years × ages, with the kinds in `KINDS`."""

    read: Assessment  # with its gaps: what the model is compared with
    temperature: Floats  # [°C] for each day; or one year, or one value, that repeats
    food: Floats  # the same, in any unit
    spawning: tuple[int, int]  # first and last day of the year
    fbar: tuple[int, int]
    species: str  # a built-in species, which the scenario names
    template: PelagicParameters  # that species', or those of the user's file
    offset: int | None  # None leaves it to the fit
    seed: int
    title: str
    recruitment_years: tuple[int, int] | None  # the first and last whose recruits are fitted
    curves: list[str]  # the forms that recruitment may have
    processes: ProcessSchedule | None = None  # never run: each run copies it

    def until(self, year: int) -> "FitData":
        """Return all that was known at the end of a year."""
        days = (year - int(self.read.years[0]) + 1) * DAYS_PER_YEAR
        known: dict[str, Any] = {
            n: known_by_then(getattr(self, n)[:days]) for n in ("temperature", "food")
        }
        return dataclasses.replace(self, read=self.read.until(year), **known)

    @functools.cached_property
    def stock(self) -> Assessment:
        """The assessment without gaps: what drives a run."""
        return self.read.filled(quiet=True)

    @functools.cached_property
    def yearly_temperature(self) -> Floats:
        return yearly_means(np.resize(self.temperature, len(self.read.years) * DAYS_PER_YEAR))

    @property
    def temperature_at_age_0(self) -> Floats:
        """For each year's recruits, the mean of that year, or NaN if it is before the first."""
        years = self.yearly_temperature
        return np.append(np.full(self.read.ages[0], np.nan), years)[: len(years)]

    @property
    def has_temperature_series(self) -> bool:
        return bool(np.ptp(self.yearly_temperature) > 2 * NOTABLE_WARMTH)

    @functools.cached_property
    def response(self) -> TemperatureResponse:
        """The usual seasons and the range of the years, without any effect."""
        days = np.resize(self.temperature, max(len(self.temperature), DAYS_PER_YEAR))
        months, years = monthly_means(days).round(3).tolist(), self.yearly_temperature
        margin = 0 if self.has_temperature_series else USUAL_WARMTH
        return TemperatureResponse(
            usual=tuple(months[:1] if np.ptp(months) == 0 else months),
            lowest=round(float(years.min()) - margin, 3),
            highest=round(float(years.max()) + margin, 3),
        )

    @functools.cached_property
    def log_weights(self) -> Floats:
        return log([self.read.stock_weight, self.read.catch_weight])

    @functools.cached_property
    def ssb(self) -> Floats:
        """The assessed SSB [t] of the years that have numbers. Other gaps are filled."""
        return np.where(np.isnan(self.read.numbers).all(axis=1), np.nan, self.stock.ssb())

    @functools.cached_property
    def maturity(self) -> Floats:
        """Each age's mean share that is mature."""
        return self.stock.maturity.mean(axis=0)

    @functools.cached_property
    def shares(self) -> Floats:
        """Each age's share of all years' SSB and of their catch, as kinds × ages."""
        stock = self.stock
        spawners = stock.numbers * stock.maturity * exp(-self._mortality_before_spawning)
        fish = np.array([spawners, stock.baranov_numbers()])
        weight = (fish * [stock.stock_weight, stock.catch_weight]).sum(axis=1)
        return weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)

    @functools.cached_property
    def importance(self) -> Floats:
        """How much the weights of each kind and age count: half alike, half by `shares`.

        Gear takes only the largest of an age that it hardly catches, so those count for less.
        Stock weights that copy the catch's are not a second measurement, and were not made on the
        day of the SSB. They are left to their factors.
        """
        shares = self.shares.copy()
        counts = np.isfinite(self.log_weights).sum(axis=1) > 0
        in_stock, in_catch = self.log_weights
        copies = (np.abs(in_stock - in_catch) < 1e-3) | np.isnan(in_stock)
        counts[1] &= self.stock.f.any(axis=0)
        is_copy = copies.all(axis=0) & counts[1]
        counts[0] &= ~is_copy
        shares[1] += is_copy * shares[0]
        fishing = self.stock.f.mean(axis=0)
        selected = fishing / (fishing.max() or 1)
        importance = counts * (
            shares + np.array([np.ones_like(selected), selected]) / len(selected)
        )
        return importance / importance.sum()

    @functools.cached_property
    def ssb_day(self) -> int:
        """The day of the year by which the spawners have met their mortality before spawning."""
        stock = self.stock
        mature = stock.numbers * stock.maturity * stock.stock_weight
        whole_year = (mature * (stock.f + stock.m)).sum()
        share = (mature * self._mortality_before_spawning).sum() / whole_year if whole_year else 0
        return min(round(share * DAYS_PER_YEAR) + 1, DAYS_PER_YEAR)

    @property
    def _mortality_before_spawning(self) -> Floats:
        stock = self.stock
        return stock.f * stock.f_before_spawning + stock.m * stock.m_before_spawning

    @property
    def mid_season(self) -> float:
        """Days from 1 January of a year class's year; negative if the season began before it."""
        start, end = self.spawning
        return end - (end - start) % DAYS_PER_YEAR / 2

    def recruitment_day(self, offset: int) -> int:
        """Return the day, counted from 1 January of the year of the first age, that it recruits."""
        years = int(self.stock.ages[0]) + offset
        return max(self.spawning[1] + SETTLING_DAYS - years * DAYS_PER_YEAR, 1)

    def possible_offsets(self) -> list[int]:
        """The first age must recruit within its year, and before the SSB if it is part of that."""
        latest = self.ssb_day if self.shares[0, 0] > NOTABLE_SHARE else DAYS_PER_YEAR
        return [offset for offset in (0, 1) if self.recruitment_day(offset) <= latest] or [1]
