"""Forcing for any year of a projection, whether or not its series reaches that far."""

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.forcing import ResolvedForcing
from spelagent.simulation.years_ahead import first_step_read

CLIMATOLOGY_YEARS = 10


def climatology_years(forcing: ResolvedForcing) -> int:
    """Return how many years it is the mean of. A future's own series is not mixed with the past."""
    own = (forcing.steps - first_step_read(forcing)) // DAYS_PER_YEAR
    return min(max(own, 1), CLIMATOLOGY_YEARS)


def carried_on(forcing: ResolvedForcing, first: int, end: int) -> Floats:
    """Return a row for each of these steps. Beyond its end, it is its last years' mean day."""
    if forcing.covers(end):
        return forcing.between(first, end)
    years, steps = climatology_years(forcing), forcing.steps
    last = forcing.between(steps - years * DAYS_PER_YEAR, steps)
    usual = last.reshape(years, DAYS_PER_YEAR, -1).mean(axis=0)
    ahead = usual[(np.arange(max(first, steps), end) - steps) % DAYS_PER_YEAR]
    return np.concatenate([forcing.between(first, max(first, steps)), ahead])


def year_of(forcing: ResolvedForcing, first: int) -> Floats:
    """Return the year from a step on: a row for each day, or one row if it holds all year."""
    row, is_constant = first // DAYS_PER_YEAR, forcing.repeats and len(forcing.rows) == 1
    is_yearly = forcing.steps_per_row == DAYS_PER_YEAR and first % DAYS_PER_YEAR == 0
    if is_constant or (is_yearly and row < len(forcing.rows)):
        return forcing.rows if is_constant else forcing.rows[row : row + 1]
    return carried_on(forcing, first, first + DAYS_PER_YEAR)
