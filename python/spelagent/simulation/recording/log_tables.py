"""From the engine's logs to tables. They are arrays until someone asks for a DataFrame."""

import functools
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spelagent._core import yearly
from spelagent.base.calendar import Calendar

WHOLE_COLUMNS = ("year", "quarter", "month", "age", "patch")
LONG = 1000  # rows


class Log:
    """One of the engine's output tables. Columns have a `name`, `unit`, `meaning` and `is_flow`."""

    def __init__(
        self,
        values: NDArray[np.float64],  # rows × columns
        columns: list[dict[str, Any]],
        wanted: Collection[str] | None = None,  # the columns that become tables; None for all
    ) -> None:
        self.values, self.columns = values, columns
        self.names = [column["name"] for column in columns]
        self.kept = [i for i, name in enumerate(self.names) if wanted is None or name in wanted]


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
        # Each column added to the log's costs as much as copying a short table whole.
        if self._log is None or len(self._log.kept) < len(self._log.names) or len(self) < LONG:
            return pd.DataFrame(dict(self.columns))
        table = pd.DataFrame(self._log.values, columns=self._log.names, copy=False)
        for position, (name, values) in enumerate(self.columns.items()):
            if name not in self._log.names:
                table.insert(position, name, values.copy())
            elif name in WHOLE_COLUMNS:
                table[name] = values
        return table

    def insert(self, position: int, name: str, values: NDArray[Any]) -> None:
        items = list(self.columns.items())
        self.columns = dict([*items[:position], (name, values), *items[position:]])


def standard_tables(logs: Mapping[str, Log], calendar: Calendar) -> dict[str, ArrayTable]:
    """Return `series` with its dates, `annual` made from it, and the other logs as they are."""
    series = logs["series"]
    dates = _dates(calendar, len(series.values))  # of each step's first day
    return {
        "series": ArrayTable({"date": dates, **_columns_of(series)}, series),
        "annual": annual_table(series, calendar),
        **{n: ArrayTable(_columns_of(log), log) for n, log in logs.items() if n != "series"},
    }


def stacked(tables: Mapping[str, ArrayTable], label: str) -> ArrayTable:
    """Join the like tables of several populations in order of time, which is their first column.

    The column `label` follows it, and names the population.
    """
    return ArrayTable(_StackedColumns(tables, label))


def annual_table(log: Log, calendar: Calendar) -> ArrayTable:
    """Return a row per calendar year: sums of flows, and means of the rest that skip NaN."""
    years, days, bounds = _years(calendar, len(log.values))
    columns = [log.columns[index] for index in log.kept]
    is_flow = [column["is_flow"] for column in columns]
    means = Log(yearly(log.values, bounds, log.kept, is_flow), columns)
    by_name = dict(zip(means.names, means.values.T, strict=True))
    return ArrayTable({"year": years, "days": days, **by_name}, means)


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


def _columns_of(log: Log) -> dict[str, NDArray[Any]]:
    if len(log.kept) == len(log.names):
        columns = dict(zip(log.names, log.values.T, strict=True))
    else:
        columns = {log.names[index]: log.values[:, index] for index in log.kept}
    return columns | {n: columns[n].astype(np.int64) for n in WHOLE_COLUMNS if n in columns}


# The members of a study all ask for the same calendar, so they share these arrays.


@functools.lru_cache(maxsize=4)
def _dates(calendar: Calendar, steps: int) -> NDArray[np.datetime64]:
    return calendar.dates(np.arange(steps))


@functools.lru_cache(maxsize=4)
def _years(calendar: Calendar, steps: int) -> tuple[NDArray[Any], NDArray[Any], list[int]]:
    """Return the calendar years, their days, and the steps that bound them."""
    years, firsts = np.unique(calendar.years(np.arange(steps)), return_index=True)
    bounds = [*firsts.tolist(), steps]
    return years, np.diff(calendar.days(bounds)), bounds


@functools.lru_cache(maxsize=4)
def _words(*words: str) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(words))
