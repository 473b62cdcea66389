"""From the times of a file's maps to the steps of a model whose year starts on 1 January.

Days are counted from year 0 in years of 365 days.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from spelagent.base.arrays import Floats, Integers, Mask
from spelagent.base.calendar import DAYS_PER_YEAR, MONTH_STARTS, MONTHS_PER_YEAR, Calendar
from spelagent.base.errors import InputError
from spelagent.forcing.timeline import Periods

if TYPE_CHECKING:
    from spelagent.readers.times import Times

DAYS = Periods(DAYS_PER_YEAR)


@dataclass(frozen=True)
class MapsByStep:
    """Which of a file's maps each step takes: a blend of two, or else one, or else none (-1)."""

    before: Integers
    after: Integers
    share_after: Floats
    repeats: bool
    dates: str  # for people
    lead_steps: int = 0  # steps before the first map, which repeat the maps' first year


def mid_months() -> Floats:
    """Return the days from 1 January to the middle of each month."""
    return (MONTH_STARTS + np.append(MONTH_STARTS[1:], DAYS_PER_YEAR)) / 2


def climatology_on_steps(days: Floats, maps: Floats, steps_per_year: int) -> Floats:
    """Return a map for the middle of each step, from maps for rising days of the year."""
    before, after, share = _around_the_year(days, _middles(steps_per_year, steps_per_year))
    return blend(maps[before], maps[after], share)


def blend(before: Floats, after: Floats, share_after: Floats) -> Floats:
    return before + share_after[:, None] * (after - before)


@dataclass(frozen=True)
class Needs:
    """When a run needs maps."""

    calendar: Calendar
    steps: int
    season: range  # the steps of each year that read them
    lead_years: int  # the first years, which may come before the first map

    def in_season(self, steps: int) -> Mask:
        return np.isin(np.arange(steps) % self.calendar.steps_per_year, self.season)


class MapTimes:
    """The days that each map of a file stands for."""

    def __init__(self, times: "Times", origin: str, max_gap_days: float) -> None:
        if times.anchor == "start" or times.period == "step":
            raise InputError(
                f"{origin}: its time axis only counts. Give it CF units such as 'days since "
                "2005-01-01', or name it month and number it from 1 to 12."
            )
        self.origin, self.is_dated = origin, times.anchor == "calendar"
        self.periods = Periods(times.per_year)
        order = np.argsort(times.index, kind="stable")
        self.entries = order[times.index[order] >= 0]  # the model has no 29 February
        index = times.index[self.entries]
        if not len(index):
            raise InputError(f"{origin} has no map but for 29 February, which the model lacks.")
        firsts, lasts = (each[self.entries] for each in times.covered())
        self.starts, self.stamps = self.periods.first_day(firsts), self.periods.first_day(index)
        if shared := self.starts[1:][np.diff(index) == 0].tolist():
            day = self.words(shared[0], shared[0])
            raise InputError(f"{origin} has several maps for {day}. Average them, or keep one.")
        # A map without bounds lasts the usual span. It is held over a short gap until the next.
        is_spaced = times.period == "day" and len(index) > 1 and not (lasts > firsts).any()
        span = int(np.median(np.diff(index))) if is_spaced else 1
        self.ends = self.periods.first_day(lasts + span)
        is_short = self.starts[1:] - self.ends[:-1] <= max_gap_days
        self.ends[:-1] = np.where(is_short, self.starts[1:], self.ends[:-1])
        new_year = -(-self.ends[-1] // DAYS_PER_YEAR) * DAYS_PER_YEAR
        if span > 1 and new_year - self.ends[-1] <= min(max_gap_days, span / 2):
            self.ends[-1] = new_year  # the year's last ten-day map stands for a few days more
        self.max_gap_days = max_gap_days

    def words(self, first_day: float, last_day: float) -> str:
        return DAYS.words(int(first_day), int(last_day), self.is_dated)

    def of_entry(self, entry: int) -> str:
        position = self.entries.tolist().index(entry)
        return self.words(self.starts[position], self.ends[position] - 1)

    def schedule(self, needs: Needs, repeat: bool) -> MapsByStep:
        return self._dated(needs, repeat) if self.is_dated else self._climatological(needs)

    def _climatological(self, needs: Needs) -> MapsByStep:
        per_year = needs.calendar.steps_per_year
        days = _middles(per_year, per_year)
        is_held = (self._holding(days) >= 0) | (self._holding(days + DAYS_PER_YEAR) >= 0)
        first_gap = self.starts[0] + DAYS_PER_YEAR - self.ends[-1]
        is_held |= (first_gap <= self.max_gap_days) & (
            (days < self.starts[0]) | (days >= self.ends[-1])
        )
        self._require(needs.in_season(per_year) & ~is_held, days, "Add the missing maps.")
        is_monthly = self.periods.per_year == MONTHS_PER_YEAR
        middles = (self.starts + self.ends) / 2 if is_monthly else self.stamps + 0.5
        before, after, share = _around_the_year(middles.astype(float), days)
        return MapsByStep(
            self.entries[before], self.entries[after], share, True, "repeats every year"
        )

    def _dated(self, needs: Needs, repeat: bool) -> MapsByStep:
        per_year = needs.calendar.steps_per_year
        origin = needs.calendar.start.year * DAYS_PER_YEAR
        first, end = int(self.starts[0]), int(self.ends[-1])
        dates = self.words(first, end - 1)
        if repeat:
            years = max(1, -(-(end - first - self.max_gap_days) // DAYS_PER_YEAR))
            days = origin + _middles(int(years) * per_year, per_year)
            days = first + (days - first) % (years * DAYS_PER_YEAR)
            is_early, dates = np.zeros(len(days), bool), f"{dates}, repeated"
        else:
            covered = (end - origin) * per_year // DAYS_PER_YEAR
            days = origin + _middles(max(needs.steps, covered), per_year)
            is_early = (days < first) & (days < origin + needs.lead_years * DAYS_PER_YEAR)
            days = np.where(is_early, first + (days - first) % DAYS_PER_YEAR, days)

        held, in_season = self._holding(days), needs.in_season(len(days))
        is_lacking = in_season & (held < 0)
        advice = "Add the missing maps, change the run's years, or set repeat = true to cycle them."
        self._require(is_lacking if repeat else is_lacking[: needs.steps], days, advice)
        rows = int(is_lacking.argmax()) if is_lacking.any() else len(days)
        entries = np.where(in_season, self.entries[held], -1)[:rows]
        lead = int((is_early & in_season).sum())
        return MapsByStep(entries, entries, np.zeros(rows), repeat, dates, lead)

    def _holding(self, days: Floats) -> Integers:
        """Return the position of the map that holds on each day, or -1."""
        latest = np.searchsorted(self.starts, days, "right") - 1
        return np.where(days < self.ends[latest], latest, -1)

    def _require(self, is_lacking: Mask, days: Floats, advice: str) -> None:
        if not is_lacking.any():
            return
        first = last = int(is_lacking.argmax())
        while last + 1 < len(is_lacking) and is_lacking[last + 1] and days[last + 1] > days[last]:
            last += 1
        # Steps are longer than days, so the gap's own edges are more exact than theirs.
        half_step = (days[1] - days[0]) % DAYS_PER_YEAR / 2
        begins = max([days[first] - half_step, *self.ends[self.ends <= days[first]]])
        ends = min([days[last] + half_step, *self.starts[self.starts > days[last]]])
        later = " and at later times" if is_lacking[last + 1 :].any() else ""
        raise InputError(
            f"{self.origin} has no map for {self.words(begins, ends - 1)}{later}, which the run "
            f"needs. Its maps span {self.words(self.starts[0], self.ends[-1] - 1)}. {advice}"
        )


def _middles(steps: int, steps_per_year: int) -> Floats:
    return (np.arange(steps) + 0.5) * (DAYS_PER_YEAR // steps_per_year)


def _around_the_year(known: Floats, days: Floats) -> tuple[Integers, Integers, Floats]:
    """Return the known days on either side of each day, and the later one's share."""
    ring = np.concatenate([known[-1:] - DAYS_PER_YEAR, known, known[:1] + DAYS_PER_YEAR])
    after = np.searchsorted(ring, days, "right")
    share = (days - ring[after - 1]) / (ring[after] - ring[after - 1])
    return (after - 2) % len(known), (after - 1) % len(known), share
