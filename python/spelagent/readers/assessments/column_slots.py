"""One quantity from a table: by year, and by age and season where the table has them."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from spelagent.base.arrays import Integers
from spelagent.base.errors import InputError
from spelagent.readers.assessments.at_age import values_at_age, yearly_values
from spelagent.readers.assessments.quantities import Slot, quantity_named
from spelagent.readers.limits import check_size
from spelagent.readers.series import read_series
from spelagent.readers.tables.headers import parse_ages, role
from spelagent.readers.tables.layout import is_summary
from spelagent.readers.tables.named_columns import Table
from spelagent.readers.text.dates import month_number
from spelagent.readers.text.files import fold

_SEASON_HEADINGS = ("half", "halfyear", "half-year", "period")  # besides season, quarter and step
_SEASON_LABEL = re.compile(r"[a-z]*[ _.-]?([0-9]{1,2})(?:[.,]0)?", re.IGNORECASE)  # 1, Q1, season 1
_WHOLE_YEAR = ("all", "annual", "year")


def column_slot(table: Table, column: str | None) -> Slot:
    """Return the values of a column, or with None those of a table of years and ages."""
    origin = table.origin if column is None else f"{table.origin}, column '{column}'"
    parts_of_year = [name for name in table.names if _cuts_the_year(name) and name != column]
    heading = max(parts_of_year, key=lambda name: len(set(table.cells(name))), default=None)
    rows_of = _rows_by_season(table, heading) if heading else {}
    table = _without(table, [*parts_of_year, *_other_times(table, column)])
    if not rows_of:
        return _slot(table, column, origin)
    parts = [_slot(table.take(rows), column, origin) for rows in rows_of.values()]
    years, ages = _union(part.years for part in parts), _union(part.ages for part in parts)
    grid = [np.zeros(1, np.int64) if axis is None else axis for axis in (years, ages)]
    check_size(origin, len(parts) * len(grid[0]), len(grid[1]))
    values = np.array([part.on_grid(*grid) for part in parts])
    return replace(parts[0], years=years, ages=ages, values=values, seasons=np.array([*rows_of]))


def _cuts_the_year(heading: str) -> bool:
    is_part = role(heading) in ("season", "step", "month") or fold(heading) in _SEASON_HEADINGS
    return is_part and not quantity_named(heading)  # "mo" is maturity


def _other_times(table: Table, column: str | None) -> list[str]:
    """Return the columns beside the years that only look like times, as HR for a harvest rate."""
    roles = {name: role(name) for name in table.names if name != column}
    if "year" not in roles.values():
        return []
    return [name for name in roles if roles[name] not in (None, "year", "age")]


def _without(table: Table, headings: list[str]) -> Table:
    kept = [position for position, name in enumerate(table.names) if name not in headings]
    return replace(
        table,
        names=tuple(table.names[each] for each in kept),
        columns=tuple(table.columns[each] for each in kept),
        units=tuple(table.units[each] for each in kept) if table.units else (),
    )


def _rows_by_season(table: Table, heading: str) -> dict[int, list[int]]:
    """Return the rows of each season in order, or none if all rows are for the whole year."""
    labels = table.texts(heading)
    numbers = {label: _season_number(label) for label in set(labels)}
    if len(numbers) == 1 and None in numbers.values():
        return {}
    rows_of: dict[int, list[int]] = {}
    for row, label in enumerate(labels):
        if (number := numbers[label]) is not None:
            rows_of.setdefault(number, []).append(row)
        elif label.lower() not in _WHOLE_YEAR and not is_summary(label):
            raise InputError(
                f"{table.locate(row, heading)}: '{label}' does not tell which part of the year it "
                "is. Number the seasons 1, 2 and so on, in their order."
            )
    return dict(sorted(rows_of.items()))


def _season_number(label: str) -> int | None:
    return int(match[1]) if (match := _SEASON_LABEL.fullmatch(label)) else month_number(label)


def _union(axes: Iterable[Integers | None]) -> Integers | None:
    given = [axis for axis in axes if axis is not None]
    return np.unique(np.concatenate(given)) if given else None


def _slot(table: Table, column: str | None, origin: str) -> Slot:
    series = read_series(table, column, by_age=True)
    if series.ages is None:
        yearly = yearly_values(read_series(table, column))
        return Slot.yearly(origin, yearly.years, yearly.values, yearly.unit)
    grid = values_at_age(series)
    slot = Slot(origin, grid.years, grid.ages, grid.values, grid.unit, grid.has_plus_group)
    return replace(slot, youngest_plus_group=_youngest_plus_group(table))


def _youngest_plus_group(table: Table) -> int | None:
    down = next((name for name in table.names if role(name) == "age"), None)
    labels = set(replace(table, faults={}).texts(down) if down else table.names)
    parsed = (parse_ages([label]) for label in labels)
    return min((age for ages, is_plus in parsed if is_plus for age in ages.values()), default=None)
