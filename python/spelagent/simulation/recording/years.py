"""The calendar years of a run."""

import functools
from typing import NamedTuple

import numpy as np

from spelagent.base.arrays import Integers
from spelagent.base.calendar import Calendar


class Years(NamedTuple):
    numbers: Integers
    days: Integers  # that the run has of each
    bounds: list[int]  # year y has the steps from bounds[y] up to bounds[y + 1]


@functools.lru_cache(maxsize=4)
def calendar_years(calendar: Calendar, steps: int) -> Years:
    """Return those of the first `steps` steps. The members of a study share the arrays."""
    numbers, firsts = np.unique(calendar.years(np.arange(steps)), return_index=True)
    bounds = [*firsts.tolist(), steps]
    return Years(numbers, np.diff(calendar.days(bounds)), bounds)
