"""Values for consecutive periods, and how they are spread over the steps of a model.

Days are counted from year 0 in years of 365 days.
"""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spelagent.base.arrays import Floats, Integers
from spelagent.base.calendar import DAYS_PER_YEAR, MONTH_STARTS, MONTHS_PER_YEAR, Calendar


@dataclass(frozen=True)
class Periods:
    """Years cut into `per_year` periods: calendar months, or equal ones from the day `origin`."""

    per_year: int
    origin: int = 0

    @classmethod
    def of_model(cls, calendar: Calendar) -> "Periods":
        per_year = calendar.steps_per_year
        is_plain = per_year in (MONTHS_PER_YEAR, DAYS_PER_YEAR)
        return cls(per_year, 0 if is_plain else calendar.start_day % (DAYS_PER_YEAR // per_year))

    def first_day(self, periods: ArrayLike) -> Integers:
        periods = np.asarray(periods, np.int64)
        if self.per_year == MONTHS_PER_YEAR:
            years, months = np.divmod(periods, MONTHS_PER_YEAR)
            return years * DAYS_PER_YEAR + MONTH_STARTS[months]
        return self.origin + periods * (DAYS_PER_YEAR // self.per_year)

    def containing(self, days: ArrayLike) -> Integers:
        days = np.asarray(days, np.int64)
        if self.per_year == MONTHS_PER_YEAR:
            years, day_of_year = np.divmod(days, DAYS_PER_YEAR)
            return years * MONTHS_PER_YEAR + MONTH_STARTS.searchsorted(day_of_year, "right") - 1
        return (days - self.origin) // (DAYS_PER_YEAR // self.per_year)

    def words(self, first: int, last: int, dated: bool = True) -> str:
        """Return the days from the start of one period to the end of another, for people."""
        start, stop = self.first_day([first, last + 1]).tolist()
        return " to ".join(dict.fromkeys(_date_text(day, dated) for day in (start, stop - 1)))


def step_day(calendar: Calendar, steps: ArrayLike) -> Integers:
    """Return the day on which each step begins."""
    return calendar.start.year * DAYS_PER_YEAR + calendar.days(steps)


def run_days(calendar: Calendar, steps: int) -> Integers:
    """Return the first and the last day of a run."""
    return step_day(calendar, [0, max(steps, 1)]) - np.arange(2)


def starts_a_year_of_days(calendar: Calendar) -> bool:
    """Whether daily steps begin on 1 January, so that a yearly value needs only one row."""
    return calendar.steps_per_year == DAYS_PER_YEAR and calendar.start_day == 0


@dataclass(frozen=True)
class Timeline:
    """A row of values for each period from `first` on, without gaps."""

    periods: Periods
    first: int
    values: Floats
    repeats: bool  # then it spans whole years
    holds: bool  # otherwise months are interpolated between their middles

    def on_steps(self, calendar: Calendar) -> Floats:
        """Return a row for each step from 0: one whole cycle, or as far as the values reach."""
        model, count = Periods.of_model(calendar), len(self.values)
        start = int(step_day(calendar, 0))
        if self.periods == model:
            return self.from_period(int(model.containing(start)))
        if self.repeats:
            steps = count // self.periods.per_year * model.per_year
        else:
            end = self.periods.first_day(self.first + count)
            steps = int(model.containing(end) - model.containing(start))
        edges = step_day(calendar, np.arange(steps + 1))
        daily = self._on_days(np.arange(start, edges[-1]))
        if model.per_year == DAYS_PER_YEAR or steps == 0:
            return daily
        # Averaging departures from each step's first day keeps a held value exact.
        firsts, lengths = daily[edges[:-1] - start], np.diff(edges)
        departures = daily - np.repeat(firsts, lengths, axis=0)
        return firsts + np.add.reduceat(departures, edges[:-1] - start) / lengths[:, None]

    def from_period(self, period: int) -> Floats:
        """Return the rows from this period on: one whole cycle, or as far as they reach."""
        skipped = period - self.first
        return np.roll(self.values, -skipped, axis=0) if self.repeats else self.values[skipped:]

    def _on_days(self, days: Integers) -> Floats:
        count = len(self.values)
        if self.holds or self.periods.per_year != MONTHS_PER_YEAR:
            return self.values[(self.periods.containing(days) - self.first) % count]
        edges = self.periods.first_day(self.first + np.arange(count + 1))
        middles = (edges[:-1] + edges[1:] - 1) / 2
        cycle = edges[-1] - edges[0] if self.repeats else None
        return np.column_stack(
            [np.interp(days, middles, each, period=cycle) for each in self.values.T]
        )


def _date_text(day: int, dated: bool) -> str:
    year, day_of_year = divmod(day, DAYS_PER_YEAR)
    date = datetime.date(2001, 1, 1) + datetime.timedelta(day_of_year)  # any year of 365 days
    return f"{year:04d}-{date:%m-%d}" if dated else f"{date.day} {date:%B}"
