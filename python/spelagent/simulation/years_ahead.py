"""A branch's forcing needs to cover only the steps that are still to come."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from spelagent.base.arrays import rows_at
from spelagent.base.calendar import Calendar
from spelagent.base.errors import InputError
from spelagent.forcing import Forcing, MapForcing, Quantity, ResolvedForcing
from spelagent.forcing.resolve import Reader

FROM_STEP = " from step "  # ends the recipe of a forcing that was not read from the start


def first_step_read(resolved: ResolvedForcing) -> int:
    _, mark, step = resolved.recipe.rpartition(FROM_STEP)
    return int(step) if mark and step.isdigit() else 0


@dataclass(frozen=True)
class Past:
    """What the run that a branch leaves has had."""

    steps: int
    forcing: Iterable[ResolvedForcing]
    data: list[Any]  # the `source` or `value` of each of its entries
    all_ahead: bool = False  # whether a new series without dates always begins at the branch

    def read(
        self, read: Reader, entry: Forcing, quantity: Quantity, calendar: Calendar, steps: int
    ) -> ResolvedForcing:
        """Read an entry from the run's start if it covers that, and else from the branch on."""
        parent = self._namesake(quantity)
        keys = entry.model_dump(mode="json")
        # Values without dates stay where they began, however often the run branches.
        is_known = (keys["source"] or keys["value"]) in self.data
        earlier = first_step_read(parent) if parent and is_known else 0
        now = self.steps
        if isinstance(entry, MapForcing):  # maps are read by whole years
            now -= now % calendar.steps_per_year
        if self.all_ahead and not is_known and _is_undated_series(entry, quantity):
            earlier = now
        try:
            return _read_from(earlier, parent, read, entry, quantity, calendar, steps)
        except InputError:
            is_built_in = entry.source in quantity.built_in
            if now <= earlier or is_built_in or (is_known and _has_no_dates(entry, quantity)):
                raise
        return _read_from(now, parent, read, entry, quantity, calendar, steps)

    def _namesake(self, quantity: Quantity) -> ResolvedForcing | None:
        """A stock that gets a forcing of its own has had the shared one so far."""
        by_key = {each.quantity.key: each for each in self.forcing}
        return by_key.get(quantity.key) or by_key.get(f"forcing.{quantity.name}")


def _read_from(
    first: int,
    parent: ResolvedForcing | None,
    read: Reader,
    entry: Forcing,
    quantity: Quantity,
    calendar: Calendar,
    steps: int,
) -> ResolvedForcing:
    """Read an entry as if the run began at step `first`, and put the parent's rows before it."""
    if first == 0:
        return read(entry, quantity, calendar, steps)
    start = calendar.dates(first).astype("datetime64[D]").item()
    ahead = read(entry, quantity, Calendar(start, calendar.steps_per_year), max(steps - first, 1))
    if ahead.repeats:
        values = np.roll(ahead.values, first, axis=0)
    else:
        # A parent's series may have ended early, if `step` was passed values in its place.
        rows = (parent or ahead).values
        past = rows_at(rows, np.arange(first), repeats=bool(parent and parent.repeats))
        values = np.concatenate([past, ahead.values])
    return ahead.with_values(values, recipe=f"{FROM_STEP}{first}")


def _is_undated_series(entry: Forcing, quantity: Quantity) -> bool:
    is_list = isinstance(entry.value, tuple) and not quantity.ages
    is_table = entry.names_files or isinstance(entry.value, dict)
    return is_list or (is_table and _has_no_dates(entry, quantity))


def _has_no_dates(entry: Forcing, quantity: Quantity) -> bool:
    from spelagent.forcing.sources import read_source  # it brings all the readers

    if isinstance(entry, MapForcing) and entry.source:
        return False
    times = read_source(entry, quantity).times
    return times is not None and times.anchor == "start"
