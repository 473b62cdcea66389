"""`forcing.recruits`: numbers for some years. Unlike other forcings, it may have gaps and end."""

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import InputError
from spelagent.forcing import Forcing, Quantity, ResolvedForcing
from spelagent.models.pelagic.assessed_keys import MOST_FISH

RECRUITS = Quantity("recruits", "fish", 0, MOST_FISH)


def read_recruits(
    entry: Forcing, quantity: Quantity, calendar: Calendar, steps: int
) -> ResolvedForcing:
    """Years without a number are NaN. The engine holds on to the last row."""
    if entry.then_mean_of:
        raise InputError(
            f"{quantity.key} may simply end, and the curve takes over. Remove then_mean_of."
        )
    try:
        years, numbers, source = _by_year(entry, quantity, calendar.start.year)
    except InputError as error:
        raise InputError(f"{quantity.key}: {error}") from None
    if years is None:
        return ResolvedForcing(quantity, numbers[:, None], True, source, "always")
    if not len(years) or years.max() < calendar.start.year:
        raise InputError(
            f"{quantity.key}: {source} has no number from {calendar.start.year} on, when the run "
            "starts. Add some, or change start."
        )
    ahead = (years >= calendar.start.year) & (years <= 9999)
    yearly = np.full(min(years.max(), 9999) - calendar.start.year + 2, np.nan)
    yearly[years[ahead] - calendar.start.year] = numbers[ahead]
    files = (entry.source,) if isinstance(entry.source, str) else ()
    dates = f"{years[0]} to {years[-1]}"
    given = ResolvedForcing(
        quantity, yearly[:, None], True, source, dates, files, steps_per_row=DAYS_PER_YEAR
    )
    return given.with_values(given.values[calendar.start_day :]) if calendar.start_day else given


def mean_recruits(given: ResolvedForcing) -> float:
    """Return the mean of the years that have a number, and at least one fish."""
    return max(float(np.nanmean(given.values[::DAYS_PER_YEAR])), 1.0)


def given_in_years(given: ResolvedForcing, years: Integers, calendar: Calendar) -> Floats:
    """Return each year's number, or NaN."""
    steps = (years.astype(int) - calendar.start.year) * DAYS_PER_YEAR
    return given.values[:, 0].take(steps, mode="clip")


def _by_year(
    entry: Forcing, quantity: Quantity, first_year: int
) -> tuple[Integers | None, Floats, str]:
    years, unit, source = None, entry.unit or "", "constant"
    if isinstance(entry.value, float):
        numbers = np.array([entry.value])
    elif isinstance(entry.value, tuple):
        numbers, source = np.array(entry.value), "a list by year"
        years = first_year + np.arange(len(numbers))
    else:
        from spelagent.forcing.sources import read_source  # it brings all the readers
        from spelagent.readers.assessments.at_age import yearly_values

        series = read_source(entry, quantity)
        table = yearly_values(series, first_year)
        is_there = table.values != entry.missing_value
        years, numbers, unit = table.years[is_there], table.values[is_there], unit or table.unit
        source = f"{series.origin}, {series.column}"

    numbers = numbers * _fish_in(unit, entry, source) * entry.scale + entry.offset
    if (wrong := numbers[(numbers < 0) | (numbers > MOST_FISH)]).size:
        raise InputError(f"{source} gives {wrong[0]:g} fish. Give 0 to {MOST_FISH:.0e} a year.")
    return years, numbers, source


def _fish_in(unit: str, entry: Forcing, source: str) -> float:
    if not unit:
        return 1.0
    from spelagent.readers.assessments.units import stated_scale

    fish = stated_scale("numbers", unit)
    if fish is None:
        raise InputError(f'{source} is in {unit}. Set unit to "fish", "thousands" or "millions".')
    if fish == entry.scale != 1:
        raise InputError(f"{source} is in {unit}, which is converted already. Remove scale.")
    return fish
