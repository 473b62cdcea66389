"""When each row of a table applies: which of its columns give the time, and what they count."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from spelagent.base.arrays import Floats, Integers
from spelagent.base.calendar import DAYS_PER_YEAR, MONTH_STARTS, MONTHS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.readers.remedies import remedy
from spelagent.readers.spacing import at_twelfths, usual_period
from spelagent.readers.tables.headers import parse_ages, role
from spelagent.readers.tables.named_columns import Table
from spelagent.readers.text.dates import (
    ABSENT,
    SECONDS_PER_DAY,
    Dates,
    RowError,
    looks_like_date,
    month_number,
    parse_dates,
    split_clock,
    with_century,
)
from spelagent.readers.text.numbers import as_text, is_missing, is_number

Period = Literal["step", "day", "month", "year"]
LEAP_DAY = -1  # the index of 29 February, which the model calendar does not have

_EXCEL_EPOCH = "1899-12-30"
_EXCEL_SERIALS = (10_000, 110_000)  # 1927 to 2201; smaller numbers are years or steps
_YEARS = (1000, 9999)
_LIKELY_YEARS = (1800, 2500)
_MOST_SLIPS = 20  # more unreadable times than this are a fault of the column
_SINCE = re.compile(r"(day|hour|minute|second)s? since (\d{4}-\d\d?-\d\d?.*)", re.IGNORECASE)
_SECONDS = {"day": SECONDS_PER_DAY, "hour": 3600, "minute": 60, "second": 1}


def time_columns(
    table: Table, named: str | None = None, avoid: str | None = None
) -> dict[str, str]:
    """Return the headings that say when each row applies, by role: "date", "year", "month"...

    `named` is the user's choice, and `avoid` a column known to hold values.
    """
    if named is not None:
        heading = table.heading(named)
        return {role(heading) or "date": heading}
    headings = [name for name in table.names if name != avoid and first_text(table, name)]
    roles: dict[str, str] = {}
    for heading in headings:
        if (found := role(heading)) not in (None, "age", "season"):
            # After MM, mm is the minute; "data" is Italian for date, but holds FLR's values.
            roles.setdefault("minute" if found == "month" and "hour" in roles else found, heading)
    if (date := roles.get("date", "")).lower() == "data":
        is_only_time = len(roles) == 1 and date == table.names[0]
        if not is_only_time and not _holds_dates(table, date):
            del roles["date"]

    def named_parts(*parts: str) -> dict[str, str]:
        return {part: roles[part] for part in parts if part in roles}

    clock = named_parts("hour", "minute")
    if "time" in roles and not split_clock(first_text(table, roles["time"]))[0]:
        clock = {"hour": roles.pop("time")}
    parts = named_parts("year", "month", "day")
    if "day of year" in roles and not {"month", "day"} <= parts.keys():
        parts = named_parts("day of year", "year")
    candidates = list(named_parts("date", "time", "day", "month").values())
    if len(parts) < 3:
        others = [] if "year" in parts else headings
        for heading in candidates + others:
            if _holds_dates(table, heading):
                return {"date": heading} | named_parts("year") | clock
    if len(parts) == 3 or (parts and "date" not in roles):
        return parts | clock
    for part in ("date", "time", "step"):
        if part in roles:
            return named_parts(part) | clock
    first = table.names[0]
    is_free = first in headings and not role(first) and not parse_ages([first])[0]
    if is_free and len(table.names) > 1 and _could_be_times(table, first):
        return {"index": first}
    return {}


def first_text(table: Table, heading: str) -> str:
    cells = table.columns[table.names.index(heading)]
    return next((as_text(cell) for cell in cells if not is_missing(cell)), "")


def _holds_dates(table: Table, heading: str) -> bool:
    text = first_text(table, heading)
    return not is_number(text) and looks_like_date(text) and bool(split_clock(text)[0])


def _could_be_times(table: Table, heading: str) -> bool:
    """Tell whether a first column with no telling name counts years, months or steps."""
    text = first_text(table, heading)
    if not is_number(text):
        return month_number(text) is not None
    values = table.readable_numbers(heading)
    values = values[np.isfinite(values)]
    if not values.size or (values != np.round(values)).any():
        return False
    is_years = _LIKELY_YEARS[0] <= values.min() and values.max() <= _LIKELY_YEARS[1]
    is_distinct = len(np.unique(values)) == len(values)
    is_compact = values.min() >= 18_000_101 and values.max() <= 25_001_231
    return is_years or is_compact or (is_distinct and values.min() in (0, 1))


@dataclass(frozen=True)
class Times:
    """The period of each row, in years of 365 days.

    `index` counts periods from the anchor: year 0 of the "calendar", the 1 January of
    "every year", or the "start" of the run.
    """

    period: Period
    anchor: Literal["calendar", "every year", "start"]
    index: Integers
    second: Floats  # tells the rows of one day apart
    # For rows that stand for longer: how many periods before and after its own each covers.
    reach: Integers | None = None
    months: Integers | None = None  # for dates with a day: their months, counted like `index`

    @classmethod
    def counted(cls, index: Integers, period: Period = "step") -> "Times":
        return cls(period, "start", index, np.zeros(len(index)))

    @classmethod
    def from_dates(cls, dates: Dates) -> "Times":
        """Return the times of dates. One date a month is a monthly series, and so for years."""
        is_dated = bool((dates.year != ABSENT).any())
        anchor: Literal["calendar", "every year"] = "calendar" if is_dated else "every year"
        year, zeros = np.maximum(dates.year, 0), np.zeros(len(dates.year))
        if dates.month[0] == ABSENT:
            return cls("year", anchor, year, zeros)
        months = year * MONTHS_PER_YEAR + dates.month - 1
        if dates.day[0] == ABSENT:
            return cls("month", anchor, months, zeros)
        days = year * DAYS_PER_YEAR + MONTH_STARTS[dates.month - 1] + dates.day - 1
        spacing = np.diff(np.unique(days))
        if spacing.size and spacing.min() >= 27:
            if spacing.min() >= DAYS_PER_YEAR - 1:
                return cls("year", anchor, year, zeros)
            is_regular = np.median(spacing) < 45 or np.ptp(dates.day) <= 3
            if is_regular and len(np.unique(months)) == spacing.size + 1:
                return cls("month", anchor, months, zeros)
        if period := usual_period(days):
            index = months if period == "month" else year
            if len(np.unique(index)) == spacing.size + 1:
                return cls(period, anchor, index, zeros)
        if not spacing.size or spacing.min() == 1:  # a week that begins on it keeps its value
            days[(dates.month == 2) & (dates.day > 28)] = LEAP_DAY
        return cls("day", anchor, days, dates.second, months=months)

    def as_spaced_in(self, first_day: int, last_day: int) -> "Times":
        """Return months or years in place of days, if that is how the dates go between these.

        So odd dates elsewhere do not make a monthly series a daily one with gaps.
        """
        if self.months is None or self.reach is not None or self.anchor != "calendar":
            return self
        days = np.unique(self.index[self.index != LEAP_DAY])
        distance = np.maximum(first_day - days, days - last_day).clip(0)
        nearest = distance.argsort(kind="stable")[: max(MONTHS_PER_YEAR, (distance == 0).sum())]
        if not (period := usual_period(days[nearest])):
            return self
        index = self.months // (1 if period == "month" else MONTHS_PER_YEAR)
        return Times(period, self.anchor, index, np.zeros(len(index)))

    @property
    def per_year(self) -> int:
        return {"day": DAYS_PER_YEAR, "month": MONTHS_PER_YEAR, "year": 1}[self.period]

    def covered(self) -> tuple[Integers, Integers]:
        """Return the first and the last period that each row stands for."""
        before, after = (0, 0) if self.reach is None else self.reach.T
        return self.index - before, self.index + after

    def take(self, rows: Integers) -> "Times":
        months = None if self.months is None else self.months[rows]
        return replace(self, index=self.index[rows], second=self.second[rows], months=months)


def read_times(table: Table, columns: dict[str, str], day_first: bool | None = None) -> Times:
    """Return the times of a table's rows, from the columns that `time_columns` found."""
    found = _read(table, columns, day_first)
    return found if isinstance(found, Times) else Times.from_dates(found)


def read_times_past_slips(
    table: Table, columns: dict[str, str], day_first: bool | None
) -> tuple[Times, dict[int, str]]:
    """Return the times, and by row what is wrong with those that cannot be read.

    Such a row is placed between its neighbours, so that a run which needs it is stopped by it.
    """
    sound = list(range(len(table)))
    slips: dict[int, RowError] = {}
    while len(slips) <= min(_MOST_SLIPS, len(sound) - 1):
        try:
            times = read_times(table.take(sound) if slips else table, columns, day_first)
        except RowError as slip:
            slips[sound[slip.row]] = slip
            del sound[slip.row]
            continue
        rows = len(table)
        placed = replace(
            times,
            index=_between_neighbours(times.index, sound, rows),
            second=np.interp(np.arange(rows), sound, times.second),
            months=None if times.months is None else _between_neighbours(times.months, sound, rows),
        )
        causes = {row: str(slip).removeprefix(table.locate(row)) for row, slip in slips.items()}
        return placed, {row: f"the row has a faulty time{cause}" for row, cause in causes.items()}
    raise next(iter(slips.values()))


def _between_neighbours(counts: Integers, sound: list[int], rows: int) -> Integers:
    """Return a count for every row, from those of the sound ones."""
    step = np.sign(counts[-1] - counts[0])
    ends = counts[0] - step, counts[-1] + step
    return np.interp(np.arange(rows), sound, counts, *ends).round().astype(np.int64)


def dated_rows(
    table: Table, columns: dict[str, str], day_first: bool | None
) -> tuple[list[int], Dates | None]:
    """Return the rows that have a time, and their dates; None if the times are not dates."""
    cells = zip(*map(table.cells, columns.values()), strict=True)
    rows = [row for row, parts in enumerate(cells) if not any(map(is_missing, parts))]
    found = _read(table.take(rows), columns, day_first) if rows else None
    return rows, found if isinstance(found, Dates) else None


def calendar_days(
    table: Table, column: str | None = None, day_first: bool | None = None
) -> NDArray[np.datetime64]:
    """Return the day of each row, or the first of its month or year; NaT where it is missing."""
    rows, found = dated_rows(table, time_columns(table, column), day_first)
    if found is None or (found.year == ABSENT).any():
        raise InputError(
            f"{table.origin} has no dates with a year. Give it a column 'date', as in 1975-01-31."
        )
    days = np.full(len(table), np.datetime64("NaT", "D"))
    days[rows] = found.first_days()
    return days


def _read(table: Table, columns: dict[str, str], day_first: bool | None) -> Dates | Times:
    parts = {part: name for part, name in columns.items() if part not in ("hour", "minute")}
    if len(parts) == 1 or "date" in parts:
        part, heading = next(iter(parts.items()))
        found = _read_column(table, heading, part, day_first)
        if isinstance(found, Times):
            return found
        if "year" in parts and (found.year == ABSENT).all():
            found = replace(found, year=_years(table, parts["year"]))
    else:
        found = _assemble(table, parts)
    if "hour" in columns:
        found = replace(found, second=_seconds(table, columns["hour"], columns.get("minute")))
    return found


def _read_column(table: Table, heading: str, part: str, day_first: bool | None) -> Dates | Times:
    def as_dates() -> Dates:
        return parse_dates(table.texts(heading), lambda row: table.locate(row, heading), day_first)

    if not is_number(first_text(table, heading)):
        return as_dates()
    values = table.readable_numbers(heading)
    if part != "step":
        _refuse_strays(table, heading, values)
    if part in ("date", "time") and not np.isfinite(values).all():
        return as_dates()  # which names the row
    values = table.numbers(heading, allow_missing=False)
    low, high = values.min(), values.max()
    if since := _SINCE.search(table.unit(heading)):
        epoch = parse_dates([since[2]], lambda _: f"{table.origin}, unit of '{heading}'")
        seconds = values * _SECONDS[since[1].lower()] + epoch.second[0]
        return _after(epoch.first_days()[0], seconds, table, heading)
    if part != "step" and _EXCEL_SERIALS[0] <= low <= high <= _EXCEL_SERIALS[1]:
        return _after(np.datetime64(_EXCEL_EPOCH), values * SECONDS_PER_DAY, table, heading)
    is_whole = (values == np.round(values)).all()
    if part != "step" and _YEARS[0] <= low <= high <= _YEARS[1]:
        return _assemble(table, {"year": heading}) if is_whole else _from_decimal_years(values)
    if part == "year":
        _wholes(table, heading, *_YEARS)
    if low > _EXCEL_SERIALS[1] or (not is_whole and high < 32):  # 19750131, or 31.01
        return as_dates()
    return _counted(table, heading, part)


def _refuse_strays(table: Table, heading: str, values: Floats) -> None:
    """Name a cell such as 0 or NA among years or Excel's dates, lest it hide what they are."""
    if _SINCE.search(table.unit(heading)):
        return
    for (low, high), kind in ((_LIKELY_YEARS, "years"), (_EXCEL_SERIALS, "dates")):
        is_stray = ~((values >= low) & (values <= high))
        is_near = is_stray & (values > low / 2) & (values < 2 * high)  # as in a long count
        if 0 < is_stray.mean() < 0.5 and not is_near.any():
            row = int(is_stray.argmax())
            problem = f"'{table.texts(heading)[row]}' is not like the other {kind}. Correct it."
            raise RowError(f"{table.locate(row, heading)}: {problem}", row)


def _counted(table: Table, heading: str, part: str) -> Dates | Times:
    """Read small whole numbers: months or days of any year, or else a count from the start."""
    count = _wholes(table, heading, 0, 10**8)
    low, high = int(count.min()), int(count.max())
    is_unnamed = part in ("index", "date", "time")
    if low >= 1 and (high <= 12 if part == "month" else is_unnamed and high == 12):
        return _assemble(table, {"month": heading})
    fills_year = high in (365, 366) and (is_unnamed or part == "day")
    if low >= 1 and (part == "day of year" or fills_year):
        return _assemble(table, {"day of year": heading})
    if low > 1:
        raise InputError(
            f"{table.locate(int(count.argmin()), heading)}: the count begins at {low}. Steps "
            "count from 0 or 1; otherwise give dates"
            + remedy(", or set time_column to the column with them.", " or years.")
        )
    if part == "day of year" and high <= DAYS_PER_YEAR:  # counted from 0
        index = np.where(count == 59, LEAP_DAY, count - (count > 59)) if high == 365 else count
        return Times("day", "every year", index, np.zeros(len(count)))
    period: Period = "month" if part == "month" else "day" if part == "day" else "step"
    return Times.counted(count - low, period)


def _assemble(table: Table, parts: dict[str, str]) -> Dates:
    """Return the dates that separate columns give."""
    absent = np.full(len(table), ABSENT)
    year = _years(table, parts["year"]) if "year" in parts else absent
    if "day of year" in parts or ("day" in parts and "month" not in parts):
        heading = parts.get("day of year") or parts["day"]
        day = _wholes(table, heading, 1, 366)
        years = year if "year" in parts else np.full(len(day), 2000 if day.max() == 366 else 2001)
        new_years = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]")
        dates = Dates.from_instants(new_years + day - 1)
        wrong, dates = dates.year != years, replace(dates, year=year)
    else:
        heading = parts.get("day", "")
        month = _months(table, parts["month"]) if "month" in parts else absent
        day = _wholes(table, heading, 1, 31) if heading else absent
        dates = Dates(year, month, day, np.zeros(len(table)))
        wrong = dates.impossible()
    if wrong.any():
        row = int(wrong.argmax())
        raise RowError(f"{table.locate(row, heading)}: there is no day {day[row]} then.", row)
    return dates


def _wholes(table: Table, heading: str, low: int, high: int) -> Integers:
    values = table.numbers(heading, allow_missing=False)
    wrong = (values != np.round(values)) | (values < low) | (values > high)
    if wrong.any():
        row = int(wrong.argmax())
        problem = f"expected a whole number from {low} to {high}, found {values[row]:g}."
        raise RowError(f"{table.locate(row, heading)}: {problem}", row)
    return values.astype(np.int64)


def _years(table: Table, heading: str) -> Integers:
    if heading.upper() == "YY" and len(first_text(table, heading)) <= 2:  # NOAA's older buoy files
        return with_century(_wholes(table, heading, 0, 99))
    return _wholes(table, heading, *_YEARS)


def _months(table: Table, heading: str) -> Integers:
    if is_number(first_text(table, heading)):
        return _wholes(table, heading, 1, MONTHS_PER_YEAR)
    texts = table.texts(heading)
    months = [month_number(text) for text in texts]
    if None in months:
        row = months.index(None)
        raise RowError(f"{table.locate(row, heading)}: '{texts[row]}' is not a month.", row)
    return np.array(months)


def _seconds(table: Table, hours: str, minutes: str | None) -> Floats:
    if not is_number(first_text(table, hours)):
        return np.array([split_clock(text)[1] for text in table.texts(hours)], float)
    seconds = 3600 * table.numbers(hours, allow_missing=False)
    return seconds + 60 * table.numbers(minutes, allow_missing=False) if minutes else seconds


def _after(epoch: np.datetime64, seconds: Floats, table: Table, heading: str) -> Dates:
    if (far := np.abs(seconds) > _YEARS[1] * 366 * SECONDS_PER_DAY).any():
        raise InputError(f"{table.locate(int(far.argmax()), heading)}: this is no possible date.")
    return Dates.from_instants(epoch + np.round(seconds).astype("timedelta64[s]"))


def _from_decimal_years(values: Floats) -> Dates:
    years = np.floor(values).astype(np.int64)
    first, following = ((years - 1970 + k).astype("datetime64[Y]").astype("M8[D]") for k in (0, 1))
    days = np.floor((values - years) * (following - first).astype(int) + 0.05).astype(int)
    # Twelfths of a year mean months, although they fall up to two days from the first of one.
    is_month = at_twelfths(values)
    twelfths = (values - years)[is_month] * MONTHS_PER_YEAR
    days[is_month] = MONTH_STARTS[np.round(twelfths).astype(int)] + 14
    return Dates.from_instants(first + days)
