"""Series as grids of periods by ages, and the yearly tables of stock assessments."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.readers.series import Series, read_series


@dataclass(frozen=True)
class Yearly:
    """Values by year, in order. Years without any value are left out."""

    origin: str
    years: Integers
    values: Floats
    unit: str


@dataclass(frozen=True)
class AtAge:
    """Values by year and age, both in order, with NaN where there is none."""

    origin: str
    years: Integers | None  # None for a table of ages alone, which has one row
    ages: Integers
    values: Floats
    has_plus_group: bool
    unit: str

    def counts_for(self, ages: range) -> Floats:
        """Return numbers or catches at these ages, the last being a plus group."""
        counts = np.zeros((len(self.values), ages.stop))
        np.add.at(counts.T, np.minimum(self.ages, ages[-1]), self.values.T)
        if absent := sorted(set(ages) - set(np.minimum(self.ages, ages[-1]).tolist())):
            text = f"{self.origin} has nothing at age {', '.join(map(str, absent))}: taken as 0."
            warn("ages-taken-as-zero", text, MANAGER)
        if self.ages[0] < ages.start:
            text = f"{self.origin} has ages below the first, {ages.start}. They are not used."
            warn("young-ages-not-used", text)
        return counts[:, ages.start :]


def read_yearly(
    source: Any,
    column: str | None = None,
    time_column: str | None = None,
    needed: range | None = None,
) -> Yearly:
    """Return one value a year, such as an assessed biomass or the landings."""
    return yearly_values(read_series(source, column, time_column=time_column), needed=needed)


def yearly_values(
    series: Series, first_year: int | None = None, needed: range | None = None
) -> Yearly:
    """Values without dates are counted from `first_year`, if that is given."""
    if first_year is not None and (series.times is None or series.times.anchor == "start"):
        years = first_year + np.arange(len(series.values))
    else:
        years = _years(series)
    years, values = _grid(series, years, np.zeros(len(series.values), np.int64), needed)
    present = ~np.isnan(values[:, 0])
    return Yearly(series.origin, years[present], values[present, 0], series.unit)


def read_at_age(source: Any, column: str | None = None, needed: range | None = None) -> AtAge:
    """Return a table of years by ages: wide either way round, long, or a Lowestoft file."""
    return values_at_age(read_series(source, column, by_age=True), needed)


def values_at_age(series: Series, needed: range | None = None) -> AtAge:
    if series.ages is None:
        raise InputError(
            f"{series.origin} has no ages. Give it a column 'age', or head its columns 0, 1, 2..."
        )
    ages, positions = np.unique(series.ages, return_inverse=True)
    if series.times is None:
        years, values = None, _grid(series, 0 * positions, positions, None)[1]
    else:
        years, values = _grid(series, _years(series), positions, needed)
    return AtAge(series.origin, years, ages, values, series.has_plus_group, series.unit)


def _years(series: Series) -> Integers:
    if series.times is None or series.times.period != "year":
        raise InputError(f"{series.origin} should have one value a year, and a column 'year'.")
    return series.times.index


def _grid(
    series: Series, years: Integers, columns: Integers, needed: range | None
) -> tuple[Integers, Floats]:
    """Faults count only in the `needed` years, or in all if that is None."""
    counts = np.isin(years, years if needed is None else needed)
    if faulty := [entry for entry in series.unreadable if counts[entry]]:
        raise InputError(f"{series.locate(faulty[0])}: {series.unreadable[faulty[0]]}")
    distinct, rows = np.unique(years, return_inverse=True)
    entries = np.flatnonzero(np.isfinite(series.values))
    chosen = np.full((len(distinct), columns.max() + 1), -1)
    chosen[rows[entries], columns[entries]] = entries
    rivals = chosen[rows[entries], columns[entries]]
    if (differ := (series.values[rivals] != series.values[entries]) & counts[entries]).any():
        raise InputError(series.conflict(entries[differ][0], rivals[differ][0], "Keep one."))
    return distinct, np.where(chosen >= 0, series.values[chosen], np.nan)
