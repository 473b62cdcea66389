"""From the entries of a series to a timeline: merge, check, and bridge the short gaps.

Only what the run needs must be sound. Beyond the run, the timeline ends at the first fault.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spelagent.base.arrays import Floats, Integers, Mask
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import InputError, ShortSeriesError
from spelagent.forcing.spec import Forcing
from spelagent.forcing.timeline import Periods, Timeline, run_days
from spelagent.readers.limits import MAX_YEARS
from spelagent.readers.series import Series
from spelagent.readers.times import Times

CHANGE_THE_RUN = "Change start or years"  # a study without these keys puts its own remedy


@dataclass(frozen=True)
class Entries:
    """The values of a series in the engine's unit, and which of them are implausible."""

    series: Series
    times: Times
    values: Floats
    faulty: Mask
    explain: Callable[[int], str]  # why an entry is faulty


@dataclass(frozen=True)
class Stretch:
    """How one column of a timeline is made from the entries, whatever their values."""

    entries: Integers  # in order of time
    firsts: Integers  # where each period's entries begin among those
    points: Integers  # the periods to interpolate between
    means: Integers  # which period's mean each point takes

    def on(self, periods: Integers) -> Callable[[Floats], Floats]:
        """Return what turns the entries' values into those of these periods."""
        before = self.points.searchsorted(periods, "right") - 1
        if len(self.firsts) == len(self.entries) and (self.points[before] == periods).all():
            return operator.itemgetter(self.entries[self.means[before]])  # each has its own entry

        def interpolated(values: Floats) -> Floats:
            sums = np.add.reduceat(values[self.entries], self.firsts)
            means = sums / np.diff(self.firsts, append=len(self.entries))
            return np.interp(periods, self.points, means[self.means])

        return interpolated


class GapFiller:
    """Builds the timeline of a run from some of the entries, and counts what it filled in."""

    def __init__(
        self,
        entries: Entries,
        spec: Forcing,
        calendar: Calendar,
        steps: int,
        repeat: bool,
        holds: bool,
    ) -> None:
        self.entries, self.series, self.spec = entries, entries.series, spec
        times = entries.times
        is_steps = times.period == "step"
        self.periods = Periods.of_model(calendar) if is_steps else Periods(times.per_year)
        self.run_days = run_days(calendar, steps)
        self.run = self.periods.containing(self.run_days).tolist()  # its first and last period
        shift = self.run[0] if times.anchor == "start" else 0
        self.index, self.begins, self.ends = np.stack([times.index, *times.covered()]) + shift
        if spec.then_mean_of:  # it need only reach its own end
            last = int(self.ends[~np.isnan(entries.values)].max())
            self.run[1] = max(self.run[0], min(self.run[1], last))
        self.holds = holds
        self.way = "held over" if holds and times.reach is not None else "interpolated"
        self.is_dated = times.anchor != "every year"
        self.repeats = repeat or not self.is_dated
        self.filled: set[int] = set()  # the periods of the run that were interpolated

    def timelines(self, columns: list[Integers]) -> Callable[[Floats], Timeline]:
        """Return what makes a timeline of the entries' values, with a column for each set."""
        first = min(int(self.begins[column].min()) for column in columns)
        last = max(int(self.ends[column].max()) for column in columns)
        if last - first >= MAX_YEARS * self.periods.per_year:
            raise InputError(
                f"{self.series.origin} runs from {self.periods.words(first, last)}, and the limit "
                f"is {MAX_YEARS} years. Look for a mistyped date."
            )
        if not self.is_dated:
            first, last = 0, self.periods.per_year - 1
        elif self.repeats and (last - first + 1) % self.periods.per_year:
            raise InputError(
                f"{self.series.origin} runs from {self.periods.words(first, last)}, but only whole "
                "years can repeat. Trim it, or set repeat = false."
            )
        window = (first, last) if self.repeats else self.run
        sound = [self._sound_part(column, *window) for column in columns]
        if not self.repeats:
            first = max(int(each.points[0]) for each in sound)
            last = min(int(each.points[-1]) for each in sound)
        makers = [each.on(np.arange(first, last + 1)) for each in sound]

        def timeline(values: Floats) -> Timeline:
            rows = np.column_stack([make(values) for make in makers])
            return Timeline(self.periods, first, rows, self.repeats, self.holds)

        return timeline

    def _sound_part(self, entries: Integers, start: int, end: int) -> Stretch:
        """Return the unbroken stretch around `start` to `end`."""
        entries, faults = self._sort_and_check(entries, start, end)
        known, firsts = np.unique(self.index[entries], return_index=True)
        means = np.arange(len(known))
        begins = np.minimum.reduceat(self.begins[entries], firsts)
        ends = np.maximum.reduceat(self.ends[entries], firsts)
        if self.repeats:
            cycle = end - start + 1
            known, begins, ends = (
                np.concatenate([each[-1:] - cycle, each, each[:1] + cycle])
                for each in (known, begins, ends)
            )
            means = np.pad(means, 1, "wrap")
        if begins[0] > start or ends[-1] < end:
            raise self._not_covered(int(begins[0]), int(ends[-1]), entries[0])
        before = np.flatnonzero(begins[1:] > ends[:-1] + 1)
        opens, closes = ends[before] + 1, begins[before + 1] - 1
        days = self.periods.first_day(closes + 1) - self.periods.first_day(opens)
        is_long, in_run = days > self.spec.max_gap_days, (closes >= start) & (opens <= end)
        if (is_long & in_run).any():
            gap = (is_long & in_run).argmax()
            around = entries[firsts[means[before[gap] : before[gap] + 2]]]
            beside = [self.series.place(entry) for entry in around]
            raise InputError(
                f"{self.series.origin} has no values for "
                f"{self.periods.words(opens[gap], closes[gap], self.is_dated)} ({days[gap]} days), "
                f"between {beside[0].partition(', ')[0]} and {beside[1]}. Fill the gap, or set "
                f"max_gap_days = {days[in_run].max()} to bridge it."
            )
        for low, high in zip(opens[in_run].tolist(), closes[in_run].tolist(), strict=True):
            self.filled.update(range(max(low, start), min(high, end) + 1))
        breaks = np.concatenate([opens[is_long], self.index[faults]])
        keep = known > breaks[breaks < start].max(initial=known[0] - 1)
        keep &= known < breaks[breaks > end].min(initial=known[-1] + 1)
        if not keep.any() or begins[keep][0] > start or ends[keep][-1] < end:
            # A gap at the edge of the run would have to be bridged from a faulty value.
            nearest = np.minimum(abs(self.index[faults] - start), abs(self.index[faults] - end))
            edge = int(self.index[faults[nearest.argmin()]])
            self._sort_and_check(entries, edge, edge)
        known, begins, ends, means = (each[keep] for each in (known, begins, ends, means))
        if self.way == "held over":
            points = np.column_stack([begins, [*begins[1:] - 1, ends[-1]]]).ravel()
            return Stretch(entries, firsts, points, means.repeat(2))
        points = np.concatenate([begins[:1], known, ends[-1:]])
        return Stretch(entries, firsts, points, np.pad(means, 1, "edge"))

    def _sort_and_check(self, entries: Integers, start: int, end: int) -> tuple[Integers, Integers]:
        """Return the entries in order of time, and the faulty ones, all outside the window."""
        index, second, values = self.index, self.entries.times.second, self.series.values
        entries = entries[np.lexsort((second[entries], index[entries]))]
        in_run = (self.ends[entries] >= start) & (self.begins[entries] <= end)
        faulty = self.entries.faulty[entries]
        if wrong := entries[faulty & in_run].tolist():
            raise InputError(f"{self.series.locate(wrong[0])}: {self.entries.explain(wrong[0])}")
        if self.spec.average_duplicates:
            return entries, entries[faulty]
        earlier, later = entries[:-1], entries[1:]
        same_time = (index[earlier] == index[later]) & (second[earlier] == second[later])
        conflict = same_time & (values[earlier] != values[later])
        if pairs := np.column_stack([earlier, later])[conflict & in_run[1:]].tolist():
            advice = (
                "Remove one. Only if both measure the same thing, set average_duplicates = true."
            )
            raise InputError(self.series.conflict(pairs[0][0], pairs[0][1], advice))
        faults = np.concatenate([entries[faulty], later[conflict]])
        return entries[np.append(True, ~same_time | conflict)], faults

    def _not_covered(self, first: int, last: int, entry: int) -> InputError:
        run = Periods(DAYS_PER_YEAR).words(*self.run_days.tolist())
        advice = f"{CHANGE_THE_RUN}, or give a longer series"
        if (last - first + 1) % self.periods.per_year == 0:
            advice += ", or set repeat = true to cycle this one"
        if self.entries.times.anchor == "start":
            period = self.entries.times.period
            held = f"has no dates, so its {last - first + 1} {period}s are taken to be"
            if last - first + 1 < self.periods.per_year:
                advice += (
                    ". Values by year or month need a column of years or months, and values by "
                    "age a plain list"
                )
        else:
            age = "" if self.series.ages is None else f" at age {self.series.ages[entry]}"
            held = f"has values{age} for"
        return ShortSeriesError(
            f"{self.series.origin}, {self.series.column}, {held} "
            f"{self.periods.words(first, last)}, but the run needs {run}. {advice}."
        )
