"""Forcing for the years of a projection, whether or not its series reaches that far."""

import dataclasses

import numpy as np

from spelagent.base.arrays import rows_at
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.forcing import ResolvedForcing
from spelagent.models.pelagic.recruits import RECRUITS
from spelagent.simulation.years_ahead import first_step_read
from spelagent.studies.evaluation.stock.books import rows_of

CLIMATOLOGY_YEARS = 10


def runs_out(forcing: ResolvedForcing, end: int) -> bool:
    return not forcing.repeats and len(forcing.values) < end


def climatology_years(forcing: ResolvedForcing) -> int:
    """Return how many years it is the mean of. A future's own series is not mixed with the past."""
    own = (len(forcing.values) - first_step_read(forcing)) // DAYS_PER_YEAR
    return min(max(own, 1), CLIMATOLOGY_YEARS)


def carried_on(forcing: ResolvedForcing, end: int) -> ResolvedForcing:
    """Return a forcing that reaches the step `end`, as each day's mean over its last years."""
    if not runs_out(forcing, end):
        return forcing
    values, years = forcing.values, climatology_years(forcing)
    usual = values[-years * DAYS_PER_YEAR :].reshape(years, DAYS_PER_YEAR, -1).mean(axis=0)
    ahead = rows_at(usual, np.arange(end - len(values)), repeats=True)
    return dataclasses.replace(forcing, values=np.concatenate([values, ahead]))


def compacted(forcing: ResolvedForcing, first: int, end: int) -> ResolvedForcing:
    """Return the fewest repeating rows that give these steps, since each member copies them."""
    if forcing.quantity.name == RECRUITS.name:  # the engine stays at its last row
        if np.isnan(forcing.values[min(first, len(forcing.values) - 1) :]).all():
            return dataclasses.replace(forcing, values=forcing.values[-1:])
        return forcing
    rows = rows_of(forcing, first, end)
    period = next((p for p in (1, DAYS_PER_YEAR) if (rows[p:] == rows[:-p]).all()), len(rows))
    return dataclasses.replace(forcing, values=np.roll(rows[:period], first, axis=0), repeats=True)
