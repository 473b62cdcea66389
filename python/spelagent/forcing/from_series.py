"""Resolve a forcing that is a series, in a file or in memory."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import InputError, SizeOfSeaError
from spelagent.base.notes import MANAGER
from spelagent.base.words import counted
from spelagent.forcing import plausible
from spelagent.forcing.declared_unit import declared_unit
from spelagent.forcing.gaps import Entries, GapFiller
from spelagent.forcing.quantity import Quantity, Rescale, ResolvedForcing, Warnings
from spelagent.forcing.sources import read_source
from spelagent.forcing.spec import Forcing
from spelagent.forcing.timeline import Timeline, run_days, starts_a_year_of_days
from spelagent.forcing.units import Unit, to_engine, unit_to_read
from spelagent.readers.series import Series
from spelagent.readers.text.files import matching_files, named
from spelagent.readers.times import LEAP_DAY, Times

_NOT_CARBON = re.compile(r"nitrogen|phosphorus|chlorophyll|(wet|dry).(weight|mass)", re.IGNORECASE)
YEARS_CARRIED_ON = 100  # at least, by then_mean_of, so that a Model can step past its `years`


def resolve_series(
    spec: Forcing, quantity: Quantity, calendar: Calendar, steps: int, warnings: Warnings
) -> tuple[ResolvedForcing, Rescale]:
    """Return the forcing, and add to `warnings` what its user should be warned of."""
    series = read_source(spec, quantity)
    if series.times is not None:
        series = replace(series, times=series.times.as_spaced_in(*run_days(calendar, steps)))
    on_unit = Warnings()
    check = _checker(series, spec, quantity)
    entries = check(spec, _unit(series, spec, quantity, on_unit))
    warnings += on_unit
    times = entries.times
    usable = ~np.isnan(entries.values) & (times.index != LEAP_DAY)
    if not usable.any():
        is_netcdf = series.column.startswith("variable")
        cause = " Is the box on land, or all outside valid_range?" if is_netcdf else " Check it."
        raise InputError(f"{series.origin}, {series.column}, has no values.{cause}")
    ages = np.zeros(len(usable), np.int64) if series.ages is None else series.ages
    serving = [0] * max(1, quantity.ages)
    if series.ages is not None:
        listed = np.unique(ages[usable]).tolist()
        serving = _match_ages(listed, series, quantity, warnings)
    used, positions = np.unique(serving, return_inverse=True)

    if spec.repeat is False and times.anchor == "every year":
        raise InputError(f"{series.origin} has no years, so it always repeats. Remove repeat.")
    repeat = (quantity.repeat and not spec.then_mean_of) if spec.repeat is None else spec.repeat
    is_constant = series.times is None or (repeat and np.ptp(times.index[usable]) == 0)
    if is_constant:  # a year that repeats
        times = Times("year", "every year", np.zeros_like(times.index), times.second)
        entries = replace(entries, times=times)
    elif quantity.holds and (reach := _until_the_next(times)) is not None:
        entries = replace(entries, times=replace(times, reach=reach))
        warnings.add(
            "values-hold", f"{series.origin}: each value holds from its date until the next."
        )
    filler = GapFiller(entries, spec, calendar, steps, repeat, quantity.holds)
    timeline_of = filler.timelines([np.flatnonzero(usable & (ages == age)) for age in used])
    timeline = timeline_of(entries.values)

    if filler.filled:
        count, first = len(filler.filled), min(filler.filled)
        warnings.add(
            "forcing-has-gaps",
            f"{series.origin}, {series.column}: {filler.way} {count} missing {times.period}"
            f"{'s' if count > 1 else ''}, beginning with "
            f"{timeline.periods.words(first, first, filler.is_dated)}.",
            MANAGER,
            file=series.origin,
            column=series.column,
            gaps=count,
        )
    if times.period == "year" and not is_constant and quantity.kind in ("temperature", "food"):
        warnings.add(
            "no-seasons",
            f"{series.origin} has one value a year, so {quantity.name} has no seasons.",
        )
    if times.anchor == "start" and _counts_leap_days(len(timeline.values), calendar, steps):
        warnings.add(
            "leap-days-delay",
            f"{series.origin} has no dates, and {len(timeline.values)} values for {steps} "
            "days. Years have 365 days here, so each 29 February in it delays all later values "
            "by a day. Give the dates too, or drop those days.",
            file=series.origin,
            days=steps,
        )
    dates = timeline.periods.words(timeline.first, timeline.first + len(timeline.values) - 1)
    if not filler.is_dated:
        dates = "always" if is_constant else "repeats every year"
    elif timeline.repeats:
        dates += ", repeated"
    if spec.then_mean_of:
        if timeline.repeats:
            raise InputError(f"{series.origin} has no years, and never ends. Remove then_mean_of.")
        dates += f", then the mean of its last {counted(spec.then_mean_of, 'year')}"
    paths = matching_files(spec.source or ())
    source = f"{named([Path(path.name) for path in paths]) if paths else 'data'}, {series.column}"

    is_yearly = times.period == "year" and not is_constant and starts_a_year_of_days(calendar)
    per_row = DAYS_PER_YEAR if is_yearly else 1  # [steps]

    def rows_of(timeline: Timeline) -> Floats:
        if is_yearly:
            values = timeline.from_period(calendar.start.year)
        else:
            values = timeline.values if is_constant else timeline.on_steps(calendar)
        values = values.take(positions, 1)
        if series.ages is not None and quantity.below_first_age is not None:
            values[:, : used[0] - quantity.first_age] = quantity.below_first_age
        if spec.then_mean_of:
            per_year = calendar.steps_per_year // per_row
            values = _carried_on(values, spec.then_mean_of, per_year, -(-steps // per_row))
        return values

    def rescale(other: Forcing) -> ResolvedForcing | None:
        on_its_unit = Warnings()
        scaled = check(other, _unit(series, other, quantity, on_its_unit))
        if on_its_unit != on_unit or (scaled.faulty != entries.faulty).any():
            return None
        return replace(resolved, rows=rows_of(timeline_of(scaled.values)))

    files = tuple(map(str, paths))
    resolved = ResolvedForcing(
        quantity, rows_of(timeline), timeline.repeats, source, dates, files, steps_per_row=per_row
    )
    return resolved, rescale


def _carried_on(values: Floats, years: int, rows_per_year: int, rows: int) -> Floats:
    """Return the rows, followed by the mean year of their last `years`, again and again."""
    if len(values) < years * rows_per_year:
        raise InputError(
            f"then_mean_of is {years}, but from the start of the run the series has "
            f"{counted(len(values) // rows_per_year, 'whole year')}. Lower it."
        )
    # Year by year, since the order of NumPy's own sum depends on the shape.
    usual = sum(values[-years * rows_per_year :].reshape(years, rows_per_year, -1)) / years
    ahead = max(YEARS_CARRIED_ON, -((len(values) - rows) // rows_per_year))
    return np.concatenate([values, np.tile(usual, (ahead, 1))])


def _until_the_next(times: Times) -> Integers | None:
    """Return the reach of rows that stand for several days or months, such as weeks or quarters."""
    known, positions = np.unique(times.index, return_inverse=True)
    spacing = np.diff(known)
    if times.reach is not None or times.period not in ("day", "month") or not spacing.size:
        return None
    if (usual := int(np.median(spacing))) == 1:
        return None
    spans = np.append(spacing, times.per_year - known[-1] % times.per_year)  # to the year's end
    spans = np.where(spans <= 1.5 * usual, spans, usual)
    return np.column_stack([0 * spans, spans - 1])[positions]


def _counts_leap_days(rows: int, calendar: Calendar, steps: int) -> bool:
    """Whether there is a row for each day of the run by the real calendar, but not by ours."""
    if calendar.steps_per_year != DAYS_PER_YEAR or rows <= steps:
        return False
    first, end = calendar.dates([0, steps]).astype("datetime64[D]")
    return rows == int((end - first).astype(int))


def _checker(
    series: Series, spec: Forcing, quantity: Quantity
) -> Callable[[Forcing, Unit], Entries]:
    """Return what gives the checked entries under some scale, offset and unit."""
    given = series.values
    if isinstance(spec.missing_value, float):
        given = np.where(np.isclose(given, spec.missing_value, rtol=1e-5, atol=0), np.nan, given)
    stray = plausible.stray_fill_values(given)
    times = series.times or Times.counted(np.zeros(len(given), np.int64))

    def check(scaling: Forcing, unit: Unit) -> Entries:
        scaled, faulty, why = plausible.checked(given, unit, scaling, quantity, series.is_whole)

        def explain(entry: int) -> str:
            if entry in series.unreadable:
                advice = " If it marks a gap, set missing_value to that text."
                problem = series.unreadable[entry]
                return problem + advice if problem.endswith("number. Correct it.") else problem
            return plausible.explain_fill(given[entry]) if stray[entry] else why(entry)

        faulty |= stray
        values = np.where(faulty, 0.0, scaled) if faulty.any() else scaled
        return Entries(series, times, values, faulty, explain)

    return check


def _unit(series: Series, spec: Forcing, quantity: Quantity, warnings: Warnings) -> Unit:
    """Return the conversion from the unit that the user states, or else the one in the file."""
    where = f"{series.origin}, {series.column},"
    declared = declared_unit(series, quantity, spec.unit is not None, warnings)
    unit, text = unit_to_read(declared, spec, quantity, where, warnings)
    if quantity.kind == "food" and spec.unit is None:
        if unit and unit.assumes_carbon and "carbon" not in series.description.lower():
            if (other := _NOT_CARBON.search(series.description)) and spec.scale == 1:
                raise InputError(
                    f"{where} is in {text} of {other[0]}, but food is counted in carbon. Set scale "
                    f"to the ratio of carbon to {other[0]}, in that unit."
                )
            warnings.add(
                "food-taken-for-carbon",
                f"{where} is in {text}, which is taken to be carbon. Set unit, as in "
                '"mgC/m3", to confirm it.',
            )
        may_be_packed = series.is_whole and spec.scale == 1 and not text.endswith("× m")
        if may_be_packed and 1000 < np.fmax.reduce(series.values) < 2**16:
            warnings.add(
                "may-be-packed",
                f"{where} holds only whole numbers. If they are packed integers that have lost "
                "their scale_factor and add_offset, fetch the original file.",
                MANAGER,
            )
        is_small = plausible.is_too_little_for_a_stock(series.values)
        if not text and quantity.unit == "J" and is_small and spec.scale <= 1 and spec.source:
            raise SizeOfSeaError(
                f"{where} is too small to be a stock's daily food in J, and looks like a "
                'concentration. Set unit (such as "J/L" or "mgC/m2"; "J" if it really is).'
            )
    return to_engine(unit, text, spec, quantity, series.has_levels)


def _match_ages(
    listed: list[int], series: Series, quantity: Quantity, warnings: Warnings
) -> list[int]:
    """Return the table's age that serves each age class, and warn if any differ."""
    youngest, oldest, plus = listed[0], listed[-1], quantity.first_age + quantity.ages - 1
    first = quantity.first_age
    serving = [min(max(age, youngest), oldest) for age in range(first, plus + 1)]
    if lacking := sorted(set(serving) - set(listed)):
        raise InputError(f"{series.origin} has no values for age {lacking[0]}. Add them.")
    effects = []
    if youngest < first:
        effects.append(f"ages below {first} are not used")
    if youngest > first:
        below = quantity.below_first_age
        taken = f"the values of age {youngest}" if below is None else f"{quantity.name} = {below:g}"
        effects.append(f"younger fish get {taken}")
    if oldest < plus and not series.has_plus_group:
        effects.append(f"older fish get the values of age {oldest}")
    if oldest > serving[-1]:
        effects.append(
            f"the plus group gets the values of age {serving[-1]}, and older ages are not used"
        )
    if effects:
        ages = f"ages {youngest}–{oldest}{'+' if series.has_plus_group else ''}"
        text = f"has {ages} and the model has {first}–{plus}+, so {'; '.join(effects)}."
        warnings.add("ages-differ", f"{series.origin} {text}")
    return serving
