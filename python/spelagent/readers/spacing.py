"""Whether dates are those of a monthly or a yearly series, although some of them are amiss."""

from typing import Literal

import numpy as np

from spelagent.base.arrays import Floats, Integers, Mask
from spelagent.base.calendar import DAYS_PER_YEAR, MONTHS_PER_YEAR

_MOST = 2 / 3
_LEAST_STEPS = 5  # fewer may be regular by chance
_ROUNDING = 0.05  # [months] of a decimal year


def usual_period(days: Integers) -> Literal["month", "year"] | None:
    """Return the period from one date to the next, if most of them keep to one."""
    steps = np.diff(np.unique(days))
    if _are_most(abs(steps - DAYS_PER_YEAR) <= 1):
        return "year"
    is_month = (steps >= 28) & (steps <= 31)
    # Months differ in length, unlike steps of four weeks or of 30 days.
    follows_calendar = (steps == 31).any() and (steps[is_month] < 31).any()
    return "month" if follows_calendar and _are_most(is_month) else None


def at_twelfths(years: Floats) -> Mask:
    """Return which decimal years name a month by its start, as 2001.083 does February."""
    months, positions = np.unique(years * MONTHS_PER_YEAR, return_inverse=True)
    is_whole = abs(months - np.round(months)) < _ROUNDING
    is_whole &= months % MONTHS_PER_YEAR < MONTHS_PER_YEAR - 0.5
    if not is_whole.all():
        is_step = abs(np.diff(months) - 1) < 2 * _ROUNDING
        in_sequence = np.append(is_step, False) | np.append(False, is_step)
        is_whole &= in_sequence & _are_most(is_whole[in_sequence])
    return is_whole[positions]


def _are_most(found: Mask) -> bool:
    return bool(found.sum() >= max(_LEAST_STEPS, _MOST * found.size))
