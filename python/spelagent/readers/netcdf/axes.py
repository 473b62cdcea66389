"""The axes of a NetCDF variable: its times, the areas of its cells and the depths of its levels.

Times are CF times in any calendar, with their bounds, or plain ones.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spelagent.base.angles import cos_degrees, sin_degrees
from spelagent.base.arrays import Floats, Mask
from spelagent.base.calendar import DAYS_PER_YEAR, MONTH_STARTS, MONTHS_PER_YEAR
from spelagent.base.errors import InputError, warn
from spelagent.readers.limits import check_size
from spelagent.readers.netcdf.dataset import TERRAIN_FOLLOWING, Field
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.text.dates import ABSENT, SECONDS_PER_DAY, Dates
from spelagent.readers.times import Times, dated_rows, read_times, time_columns

# What kind of times a file has (a heading for plain ones, or else a calendar), and their values.
# A CF time has its start, middle and end, each as year, month, day and second.
Stamps = tuple[str, np.ndarray]

_METRES = {"|m|met(er|re)s?": 1.0, "cm|centimet(er|re)s?": 0.01, "km|kilomet(er|re)s?": 1e3}
_LEAST_FILL = 1e19  # more than the Earth's area in cm²
_JUMP = 3  # a step between cells that is this many times the step on their other side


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
    """Return the times of files, each in its own calendar. A mean is dated by its bounds."""
    if len({kind for kind, _ in stamps}) > 1:
        stamps = [_as_cf_times(each, origin) for each in stamps]
    kind, parts = stamps[0][0], np.concatenate([values for _, values in stamps])
    if parts.ndim == 1:
        table = read_table({kind: parts}, name=origin)
        return read_times(table, time_columns(table, kind))
    is_360 = np.concatenate([np.full(len(values), own == "360_day") for own, values in stamps])
    year, month, day, second = parts.transpose(2, 1, 0)
    if year[1].max() <= 1:  # a climatology
        year = year - year[1]
    years = year[1] if year[1].any() else np.full(len(parts), ABSENT)
    times = Times.from_dates(Dates(years, month[1], day[1], second[1].astype(float)))
    start, middle, end = _model_days(year, month, day - 1 + second / SECONDS_PER_DAY, is_360)
    is_mid_year = times.period == "year" and np.isin(month[1], (6, 7)).all()
    if is_mid_year or (times.period != "day" and np.median(end - start) < 32):
        return times
    are_real_days = not is_360.all() and np.median((end - start)[~is_360]) <= 1
    if are_real_days and not is_360.any():
        return times
    are_instants = is_360.sum() > 1 and np.median((end - start)[is_360]) == 0
    if are_instants and np.median(np.diff(middle[is_360])) > 1:  # of whole days
        start[is_360] = np.floor(middle[is_360] * 360 / DAYS_PER_YEAR + 1e-6) * DAYS_PER_YEAR / 360
        end[is_360] = start[is_360] + DAYS_PER_YEAR / 360
        middle[is_360] = (start + end)[is_360] / 2
    index = np.floor(middle).astype(np.int64)
    # A mean stands for the days whose noon is within its bounds.
    reach = np.column_stack([index - np.floor(start + 0.5), np.floor(end + 0.5) - 1 - index])
    reach = reach.clip(0).astype(np.int64)
    second = middle - index
    if are_real_days and times.period == "day":  # beside files in a calendar of 360 days
        index[~is_360] = times.index[~is_360]
    return replace(times, period="day", index=index, second=second, reach=reach)


def _as_cf_times(stamps: Stamps, origin: str) -> Stamps:
    """Return plain times, such as decimal years, in the form that joins those of other files."""
    kind, values = stamps
    if values.ndim > 1:
        return stamps
    table = read_table({kind: values}, name=origin)
    rows, dates = dated_rows(table, time_columns(table, kind), None)
    if dates is None or len(rows) < len(values) or (dates.year == ABSENT).any():
        raise InputError(
            f"{origin} differ in their time axes, and the times in '{kind}' are not all dates, so "
            "they cannot be put in order. Give every file its dates, in CF units."
        )
    parts = np.column_stack([dates.year, dates.month.clip(1), dates.day.clip(1), dates.second])
    return "real months", parts.astype(np.int64)[:, None].repeat(3, axis=1)


def _model_days(year: np.ndarray, month: np.ndarray, days: Floats, is_360: Mask) -> Floats:
    """Return days in years of 365 days. A year of 360 is stretched; 29 February has no length."""
    stretched = (year + ((month - 1) * 30 + days) / 360) * DAYS_PER_YEAR
    days = np.where(month == 2, np.minimum(days, 28), days)
    return np.where(is_360, stretched, year * DAYS_PER_YEAR + MONTH_STARTS[month - 1] + days)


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


def cell_areas(field: Field, north: Floats, east: Floats, sizes: dict[str, int]) -> Floats:
    """Return relative areas: the file's cell measure, or by its bounds, or by its spacing."""
    measure = re.search(r"area:\s*(\S+)", str(field.variable.attrs.get("cell_measures", "")))
    stated = field.beside(measure[1], sizes) if measure else None
    if stated is not None and set(stated.squeeze().dims) <= set(sizes):
        areas = stated.squeeze().set_dims(sizes).values.astype(float)
        return np.where((areas > 0) & (areas < _LEAST_FILL), areas, 0)

    def edges(axis: str) -> Floats | None:
        if (bounds := field.bounds(axis)) is None:
            return None
        every = sizes | {str(bounds.dims[-1]): bounds.shape[-1]}
        return bounds.set_dims(every).values.astype(float)

    y, x = edges("latitude"), edges("longitude")
    if y is not None and x is not None and y.shape[-1] > 2:  # the area within the corners
        x, y = np.unwrap(x, period=360) - x[..., :1], sin_degrees(y)
        return np.nan_to_num(abs((x * (np.roll(y, 1, -1) - np.roll(y, -1, -1))).sum(axis=-1)))
    if north.ndim < 2:
        return np.ones(north.shape)  # scattered stations count equally
    cosine, is_curvilinear = abs(cos_degrees(north)), field.axes["latitude"].ndim == 2
    if is_curvilinear:
        # NEMO leaves tiles of land out, and writes 0 or -1 for their positions.
        is_hole = (abs(north) > 90) | ((north == east) & np.isin(north, (0, -1)))
        north, east = np.where(is_hole, np.nan, north), np.where(is_hole, np.nan, east)
    (a, c), (b, d) = _steps(north, east), (each.T for each in _steps(north.T, east.T))
    if is_curvilinear:
        spans = abs(a * d - b * c)  # a cell between holes gets the usual one
        usual = np.median(spans[spans > 0]) if (spans > 0).any() else 1
        return cosine * np.where(spans > 0, spans, usual)
    heights = cosine * np.nan_to_num(a, nan=1) if y is None else np.diff(sin_degrees(y))[..., 0]
    widths = np.nan_to_num(d, nan=1) if x is None else np.diff(np.unwrap(x, period=360))[..., 0]
    return abs(heights * widths) if widths.any() else abs(heights)  # the whole way round


def _steps(north: Floats, east: Floats) -> Floats:
    """Return the degrees north and east that each cell spans down the rows, ignoring jumps."""
    steps = np.stack([np.diff(north, axis=0), (np.diff(east, axis=0) + 180) % 360 - 180])
    steps = np.pad(steps, ((0, 0), (1, 1), (0, 0)), constant_values=np.nan)
    lengths = np.hypot(*steps)
    lengths[~(lengths > 0)] = np.inf
    before, after = lengths[:-1], lengths[1:]
    mean = np.where(before > _JUMP * after, steps[:, 1:], (steps[:, :-1] + steps[:, 1:]) / 2)
    return np.where(after > _JUMP * before, steps[:, :-1], mean)


def level_depths(field: Field) -> tuple[Floats, Floats, Floats]:
    """Return the depth of each level, of its top and of its bottom [m]."""
    axis = field.axes["vertical"]
    given, unit = axis.values.astype(float), str(axis.attrs.get("units", "")).strip().lower()
    names = f"{axis.name} {axis.attrs.get('standard_name', '')}".lower()
    metres = _metres_in(unit)
    is_counted = (abs(np.diff(given)) == 1).all() or ("lev" in names and (given % 1 == 0).all())
    if "formula_terms" in axis.attrs or TERRAIN_FOLLOWING.search(names + unit):
        problem = "are terrain-following"
    elif not metres or (not unit and (is_counted or abs(given).max() <= 1)):
        problem = f"are in '{unit}', not in metres" if unit else "have no unit, and are not depths"
    elif str(axis.attrs.get("positive")).lower() == "up" and given.min() >= 0:
        problem = "are heights (positive = up), not depths"
    else:
        depths = abs(given) * metres
        if (bounds := field.bounds("vertical")) is not None:
            own = _metres_in(str(bounds.attrs.get("units", unit)).strip() or unit)  # CESM's differ
            edges = abs(bounds.values.astype(float)) * (own or metres)
            return depths, edges.min(axis=1), edges.max(axis=1)
        ordered, rank = np.sort(depths), depths.argsort().argsort()
        gaps = np.diff(ordered)  # layers meet half-way between levels
        top = 0.0 if ordered[0] <= gaps[0] else ordered[0] - gaps[0] / 2
        edges = np.array([top, *(ordered[:-1] + gaps / 2), ordered[-1] + gaps[-1] / 2])
        return depths, edges[rank], edges[rank + 1]
    raise field.not_depths(axis.name, problem)


def _metres_in(unit: str) -> float | None:
    return next((size for name, size in _METRES.items() if re.fullmatch(name, unit)), None)
