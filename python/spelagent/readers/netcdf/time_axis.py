"""The times along a NetCDF variable: CF times in any calendar, with their bounds, or plain ones."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR, MONTH_STARTS, MONTHS_PER_YEAR
from spelagent.base.errors import InputError, warn
from spelagent.readers.limits import check_size
from spelagent.readers.netcdf.dataset import Field
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.text.dates import ABSENT, SECONDS_PER_DAY, Dates
from spelagent.readers.time.row_periods import Times, read_times
from spelagent.readers.time.time_columns import time_columns

# What kind of times a file has (a heading for plain ones, or else a calendar), and their values.
# A CF time has its start, middle and end, each as year, month, day and second.
Stamps = tuple[str, np.ndarray]


def read_stamps(field: Field) -> Stamps:
    """Return one file's times, for `join_stamps`."""
    axis = field.axes["time"]
    origin = f"{field.origin}, axis '{axis.name}'"
    values, unit = np.atleast_1d(axis.values), str(axis.attrs.get("units", "")).strip().lower()
    check_size(origin, len(values))
    is_relative = " since " in unit
    if len(values) > 1 and (values == values[0]).all():
        raise InputError(f"{origin} has the same time throughout. Give it its dates, in CF units.")
    if not is_relative:
        if unit.startswith("day as %y%m%d"):  # CDO's dates, with a fraction of the day
            return "date", np.floor(values)
        if re.search(r"^(sec|min|hour|week|s$|h$)", unit):
            raise InputError(f"{origin} is in {unit}, but not since when. Give it CF units.")
        return unit if re.fullmatch(r"(day|month|year)s?", unit) else str(axis.name), values
    if not values.size or not (abs(values) < 1e19).all():
        raise InputError(f"{origin} has missing times. Fetch the file again.")
    calendar = str(axis.attrs.get("calendar", axis.attrs.get("calendar_type", "standard"))).lower()
    moments = np.column_stack([values] * 3).astype(float)
    bounds, methods = field.bounds("time"), field.variable.attrs.get("cell_methods", "")
    if bounds is not None and not re.search(r"time\w*: point", methods):
        edges = np.sort(bounds.values.astype(float).reshape(len(values), -1))[:, [0, -1]]
        own_unit, slack = str(bounds.attrs.get("units", "")).lower(), np.ptp(edges, axis=1) / 2
        has_own_unit = " since " in own_unit and own_unit != unit
        if has_own_unit or (abs(edges.mean(axis=1) - values) <= 1.1 * slack).all():
            unit = own_unit if has_own_unit else unit
            moments = np.column_stack([edges[:, 0], edges.mean(axis=1), edges[:, 1]])
        else:
            warn(
                "time-bounds-not-used",
                f"{origin} has times outside their bounds, so the bounds are not used.",
            )
    parts = _decode(moments.ravel(), unit, calendar, origin).reshape(-1, 3, 4)
    if bounds is None and "bounds" in axis.attrs and (parts[:, 1, 2:] == (1, 0)).all():
        warn(
            "time-bounds-lost",
            f"{origin} has lost its bounds, so each value is taken for the period that begins at "
            "its time. If the times end their periods, save the file again with its bounds.",
        )
    if "climatology" in axis.attrs:
        parts[:, :, 0] = 1
    return "360_day" if calendar == "360_day" else "real months", parts


def join_stamps(stamps: Sequence[Stamps], origin: str) -> Times:
    """Return the times of files that follow each other. A mean is dated by its bounds."""
    if len({kind for kind, _ in stamps}) > 1:
        raise InputError(f"{origin} differ in their calendars or time axes. Make them alike.")
    kind, parts = stamps[0][0], np.concatenate([values for _, values in stamps])
    if parts.ndim == 1:
        table = read_table({kind: parts}, name=origin)
        return read_times(table, time_columns(table, kind))
    year, month, day, second = parts.transpose(2, 1, 0)
    if year[1].max() <= 1:  # a climatology
        year = year - year[1]
    years = year[1] if year[1].any() else np.full(len(parts), ABSENT)
    times = Times.from_dates(Dates(years, month[1], day[1], second[1].astype(float)))
    start, middle, end = _model_days(year, month, day - 1 + second / SECONDS_PER_DAY, kind)
    length = np.median(end - start)
    is_mid_year = times.period == "year" and np.isin(month[1], (6, 7)).all()
    if is_mid_year or (times.period != "day" and length < 32):
        return times
    if kind == "360_day" and length == 0 and np.median(np.diff(middle)) > 1:  # whole days
        start = np.floor(middle * 360 / DAYS_PER_YEAR + 1e-6) * DAYS_PER_YEAR / 360
        end = start + DAYS_PER_YEAR / 360
        middle = (start + end) / 2
    elif kind != "360_day" and length <= 1:
        return times
    index = np.floor(middle).astype(np.int64)
    # A mean stands for the days whose noon is within its bounds.
    reach = np.column_stack([index - np.floor(start + 0.5), np.floor(end + 0.5) - 1 - index])
    reach = reach.clip(0).astype(np.int64)
    return replace(times, period="day", index=index, second=middle - index, reach=reach)


def _model_days(year: np.ndarray, month: np.ndarray, days: Floats, kind: str) -> Floats:
    """Return days in years of 365 days. A year of 360 is stretched; 29 February has no length."""
    if kind == "360_day":
        return (year + ((month - 1) * 30 + days) / 360) * DAYS_PER_YEAR
    days = np.where(month == 2, np.minimum(days, 28), days)
    return year * DAYS_PER_YEAR + MONTH_STARTS[month - 1] + days


def _decode(values: Floats, unit: str, calendar: str, origin: str) -> np.ndarray:
    import cftime

    # CF's months and years are fractions of the solar year, but files mean those of the calendar.
    if since := re.match(r"(month|(?:common_)?year)s? since (\d{1,4})-?(\d\d?)?", unit):
        months = values * (1 if since[1] == "month" else MONTHS_PER_YEAR) + int(since[3] or 1) - 1
        year, month = np.divmod(np.floor(months + 1e-6), MONTHS_PER_YEAR)
        day = 1 + np.floor((months + 1e-6) % 1 * 30)
        return np.column_stack([year + int(since[2]), month + 1, day, 0 * day]).astype(np.int64)
    if re.search(r"since 0+-", unit) and calendar in ("standard", "gregorian"):
        calendar = "proleptic_gregorian"  # which has a year 0
    distinct, positions = np.unique(values, return_inverse=True)
    try:
        instants = cftime.num2date(
            distinct, re.sub(r"(?<=\d)t", " ", unit).replace("z", "Z"), calendar
        )
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError(f"{origin}: '{unit}' is no CF time in '{calendar}' ({error}).") from None
    parts = [(t.year, t.month, t.day, t.hour * 3600 + t.minute * 60 + t.second) for t in instants]
    return np.array(parts)[positions]
