"""How the engine's logs are laid out: their columns, those that are wanted, and their years."""

import functools
from collections.abc import Collection
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from spelagent.base.arrays import Integers
from spelagent.base.calendar import Calendar

# The outputs that will be read, such as {"annual.catch", "at_age"}; None for all.
Wanted = Collection[str] | None


class LogLayout(list[dict[str, Any]]):
    """Each column has a `name`, `unit`, `meaning` and `is_flow`.

    The members of a study share their layouts, so nothing may change one.
    """

    @cached_property
    def names(self) -> list[str]:
        return [column["name"] for column in self]

    @cached_property
    def places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}

    @cached_property
    def units(self) -> dict[str, str]:
        return {column["name"]: column["unit"] for column in self}

    @cached_property
    def flows(self) -> list[bool]:
        return [column["is_flow"] for column in self]


def wants_steps(wanted: Wanted) -> bool:
    """Return whether any of `series` will be read."""
    return wanted is None or any(output.partition(".")[0] == "series" for output in wanted)


def places_wanted(series: LogLayout, wanted: Wanted) -> list[int]:
    """Return the columns of a log with a row per step from which `series` and `annual` are made."""
    if wanted is None or "series" in wanted or "annual" in wanted:
        return list(range(len(series)))
    dotted = (output.partition(".") for output in wanted)
    names = {name for table, _, name in dotted if table in ("series", "annual")}
    return sorted(series.places[name] for name in names if name in series.places)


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
