"""From the engine's logs to tables. They are arrays until someone asks for a DataFrame."""

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spelagent._core import yearly
from spelagent.base.calendar import Calendar
from spelagent.base.hardware import simd_path
from spelagent.simulation.recording.log_layout import LogLayout, calendar_years

WHOLE_COLUMNS = ("year", "quarter", "month", "age", "patch")
LONG = 1000  # rows


class Log:
    """One of the engine's output tables."""

    def __init__(
        self,
        values: NDArray[np.float64],  # rows × columns
        layout: LogLayout,
        kept_places: list[int] | None = None,  # of the columns that become tables; None for all
        closed_years: NDArray[np.float64] | None = None,  # years × kept columns, before the rows
        first_step: int = 0,  # of the rows, if years were closed
    ) -> None:
        self.values, self.layout, self.names = values, layout, layout.names
        self.kept_places = list(range(len(layout))) if kept_places is None else kept_places
        is_whole = len(self.kept_places) == len(layout)
        self.kept = layout if is_whole else LogLayout(layout[place] for place in self.kept_places)
        self.closed_years, self.first_step = closed_years, first_step

    @property
    def steps(self) -> int:
        return self.first_step + len(self.values)


class ArrayTable:
    """Columns by name. A DataFrame costs more than a short run, so members of studies use these."""

    def __init__(self, columns: Mapping[str, Any], log: Log | None = None) -> None:
        self.columns = columns
        self._log = log  # whose values most columns are views of

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    @functools.cached_property
    def frame(self) -> pd.DataFrame:
        log = self._log
        # Each column added to the log's costs as much as copying a short table whole.
        if log is None or log.kept is not log.layout or len(self) < LONG:
            table = pd.DataFrame(dict(enumerate(self.columns.values())))
        else:
            table = pd.DataFrame(log.values, copy=False)
            for position, name in enumerate(self.columns):
                if name not in log.layout.places:
                    table.insert(position, -1 - position, self[name].copy())
                elif name in WHOLE_COLUMNS:
                    table.isetitem(position, self[name])
        # The headings come last, since pandas is slow to build a table by names.
        table.columns = _headings(*self.columns).copy()
        return table

    def insert(self, position: int, name: str, values: NDArray[Any]) -> None:
        items = list(self.columns.items())
        self.columns = dict([*items[:position], (name, values), *items[position:]])


def standard_tables(logs: Mapping[str, Log], calendar: Calendar) -> dict[str, ArrayTable]:
    """Return `series` with its dates, `annual` made from it, and the other logs as they are."""
    series = logs["series"]
    dates = _dates(calendar, series.steps)[series.first_step :]  # of each step's first day
    return {
        "series": ArrayTable(_LogColumns(series, date=dates), series),
        "annual": annual_table(series, calendar),
        **{n: ArrayTable(_LogColumns(log), log) for n, log in logs.items() if n != "series"},
    }


def stacked(tables: Mapping[str, ArrayTable], label: str) -> ArrayTable:
    """Join the like tables of several populations in order of time, which is their first column.

    The column `label` follows it, and names the population.
    """
    return ArrayTable(_StackedColumns(tables, label))


def annual_table(log: Log, calendar: Calendar) -> ArrayTable:
    """Return a row per calendar year: sums of flows, and means of the rest that skip NaN."""
    years, days, bounds = calendar_years(calendar, log.steps)
    rows = [bound - log.first_step for bound in bounds if bound >= log.first_step]
    sums = yearly(log.values, rows, log.kept_places, log.kept.flows, simd_path())
    if log.closed_years is not None:
        sums = np.concatenate([log.closed_years, sums])
    by_name = dict(zip(log.kept.names, sums.T, strict=True))
    return ArrayTable({"year": years, "days": days, **by_name}, Log(sums, log.kept))


class _LogColumns(Mapping[str, Any]):
    """Some arrays, then a log's columns. Those are cut when asked for, since a study reads few."""

    def __init__(self, log: Log, **in_front: NDArray[Any]) -> None:
        self._log, self._in_front = log, in_front

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name in self._in_front:
            return self._in_front[name]
        values = self._log.values[:, self._log.kept_places[self._log.kept.places[name]]]
        return values.astype(np.int64) if name in WHOLE_COLUMNS else values

    def __iter__(self) -> Iterator[str]:
        return iter([*self._in_front, *self._log.kept.names])

    def __len__(self) -> int:
        return len(self._in_front) + len(self._log.kept)


class _StackedColumns(Mapping[str, Any]):
    """Each is joined when it is asked for, since a study seldom keeps the long `series`."""

    def __init__(self, tables: Mapping[str, ArrayTable], label: str) -> None:
        self._tables, self._label = tables, label
        time, *others = next(iter(tables.values())).columns
        self._names = [time, label, *others]
        self._order = np.argsort(self._end_to_end(time), kind="stable")

    def __getitem__(self, name: str) -> Any:
        if name != self._label:
            return self._end_to_end(name)[self._order]
        sizes = [len(table) for table in self._tables.values()]
        codes = np.repeat(np.arange(len(sizes)), sizes)[self._order]
        return pd.Categorical.from_codes(codes, dtype=_words(*self._tables), validate=False)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def _end_to_end(self, name: str) -> NDArray[Any]:
        return np.concatenate([table[name] for table in self._tables.values()])


# The members of a study all ask for the same calendar, so they share these arrays.


@functools.lru_cache(maxsize=4)
def _dates(calendar: Calendar, steps: int) -> NDArray[np.datetime64]:
    return calendar.dates(np.arange(steps))


@functools.lru_cache(maxsize=4)
def _words(*words: str) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(words))


@functools.lru_cache(maxsize=32)
def _headings(*names: str) -> pd.Index:
    return pd.Index(names)
