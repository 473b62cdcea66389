"""Values through time, and perhaps by age, from a table in any of its usual shapes."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.calendar import MONTHS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.readers.remedies import remedy
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.tables.headers import bare, is_unit, parse_ages, role
from spelagent.readers.tables.layout import is_summary
from spelagent.readers.tables.named_columns import Table, not_a_number
from spelagent.readers.tables.titles import Title, amount_in_title
from spelagent.readers.text.dates import month_number
from spelagent.readers.text.files import fold
from spelagent.readers.text.numbers import FOOTNOTE, as_text, is_missing, is_number
from spelagent.readers.times import Times, first_text, read_times_past_slips, time_columns

# Columns that say where a value belongs, and so are not the values.
_DIMENSIONS = {"lat", "latitude", "lon", "long", "longitude", "depth", "altitude", "zlev"}
_DIMENSIONS |= {"unit", "area", "iter", "cohort", "index", "column1", "id"}

_YEAR = re.compile(r"[XxYy]?([12][0-9]{3})(?:[.,]0)?" + FOOTNOTE)  # R writes X2001


@dataclass(frozen=True)
class Series:
    """One entry for each value in the input, in its order: nothing is merged or filled in."""

    origin: str
    column: str  # for people: "column 'thetao'", "ages 0-4+"
    times: Times | None  # None for values by age that always hold
    values: Floats  # NaN where missing; infinite where unreadable
    place: Callable[[int], str]  # from an entry's position to "line 7"
    ages: Integers | None = None
    has_plus_group: bool = False
    unit: str = ""
    description: str = ""  # the heading, or a NetCDF variable's names
    title: Title = field(default_factory=Title)
    has_levels: bool = False  # it was reduced over a range of depths
    is_whole: bool = False  # a NetCDF variable of whole numbers, which may have been packed
    unreadable: Mapping[int, str] = field(default_factory=dict)  # what is wrong, by position
    # Given two entries for one time, returns the columns that tell their rows apart.
    differences: Callable[[int, int], dict[str, str]] = lambda first, second: {}

    def locate(self, entry: int) -> str:
        """Return where an entry stands, to begin a message."""
        return ", ".join(filter(None, (self.origin, self.place(entry))))

    def conflict(self, first: int, second: int, advice: str) -> str:
        """Return what to say of two entries that give different values for the same time."""
        places = [self.place(entry).partition(", column")[0] for entry in (first, second)]
        if differences := self.differences(first, second):
            name, value = next(iter(differences.items()))
            advice = f"They differ in {name}: " + remedy(
                f'choose with where = {{ "{name}" = "{value}" }}.',
                "combine such rows into one for the whole stock. If they are seasons, head that "
                "column 'season'.",
            )
        time = "month" if self.times and self.times.period == "month" else "time"
        return (
            f"{self.origin}, {places[0]} and {places[1]} give different values "
            f"({self.values[first]:g} and {self.values[second]:g}) for the same {time}. {advice}"
        )


def read_series(
    source: Any,
    column: str | None = None,
    *,
    by_age: bool = False,
    time_column: str | None = None,
    day_first: bool | None = None,
    reads_title: bool = True,
) -> Series:
    """Return the values of `column`, which may be left out if there is only one to choose.

    `source` is whatever `read_table` takes. With `by_age`, ages are looked for too: across the
    columns, down the rows under a header of years, or in a column of their own. Without
    `reads_title`, a unit in the title is left to the caller, who knows what units to look for.
    """
    table = read_table(source)
    faults = table.faults  # they matter only where a value is used
    table, heading = _running_down(replace(table, faults={}), column, by_age)
    when = time_columns(table, time_column, avoid=heading)
    age_column = _age_column(table, heading) if by_age else None
    if age_column and any(map(is_summary, set(labels := table.texts(age_column)))):
        table = table.take([row for row, label in enumerate(labels) if not is_summary(label)])
    free = [name for name in table.names if name not in when.values() and name != age_column]
    across: dict[str, int] = {}
    has_plus = False
    if by_age and not heading and not age_column:
        across, has_plus = _ages_across(table, free, prefix=column or "")
    if column and not across:
        heading = heading or table.heading(column)
    headings = list(across) or [heading or _only_value_column(table, free)]
    table = _without_empty_rows(table, [*when.values(), *headings])
    _refuse_seasons(table, when, headings)

    count = len(table)
    ages = np.repeat(list(across.values()), count) if across else None
    odd_ages: dict[int, str] = {}
    if age_column:
        ages, has_plus, odd_ages = _read_ages(table, age_column)
    is_timeless = not when and bool(age_column or (across and count == 1))
    rows = np.tile(np.arange(count), len(headings))
    values = np.concatenate([table.readable_numbers(name) for name in headings])
    times, slips = (None, {}) if is_timeless else _row_times(table, when, day_first)
    unreadable = {
        entry: not_a_number(table.cells(headings[entry // count])[rows[entry]])
        for entry in np.flatnonzero(np.isinf(values)).tolist()
    }
    slips |= {n: f"the row has {faults[at][0]}" for n, at in enumerate(table.lines) if at in faults}
    for row, problem in (odd_ages | slips).items():
        unreadable |= dict.fromkeys(range(row, len(values), count), problem)
        values[row::count] = np.inf
    label = [] if across else [f"column '{headings[0]}'"]
    label += [] if ages is None else [f"ages {ages.min()}–{ages.max()}{'+' if has_plus else ''}"]

    def place(entry: int) -> str:
        return f"{table.row_word} {table.lines[rows[entry]]}, column '{headings[entry // count]}'"

    def differences(first: int, second: int) -> dict[str, str]:
        keys = {name: table.cells(name) for name in free if name not in headings}
        return {
            name: as_text(cells[rows[first]])
            for name, cells in keys.items()
            if cells[rows[first]] != cells[rows[second]] and len(set(cells)) <= count / 2
        }

    name = column if column and heading == "value" else headings[0]  # a row's label
    title = _title(table, name, [each for each in free if each not in headings], when)
    unit = table.unit(headings[0]) or _unit_beside(table, headings[0], column)
    return Series(
        table.origin,
        ", ".join(label),
        times and times.take(rows),
        values,
        place,
        ages,
        has_plus,
        unit=unit or (amount_in_title(title, table.origin) if reads_title else ""),
        description=name,
        title=title,
        unreadable=unreadable,
        differences=differences,
    )


def _title(table: Table, name: str, unread: list[str], when: dict[str, str]) -> Title:
    """Return the title, with the corner above the years, which often serves as one."""
    others = [
        each
        for each in unread
        if is_number(first_text(table, each)) and fold(bare(each)) not in _DIMENSIONS
    ]
    if (whole := table.whole) and "quantity" in whole.names:
        labels = whole.columns[whole.names.index("quantity")]
        others += sorted(set(map(as_text, labels)) - {name})
    return Title(f"{table.title}\n{when.get('index', '')}", name, tuple(others))


def _unit_beside(table: Table, heading: str, chosen: str | None) -> str:
    """Return what a column of units says of the one column of values. FLR's are no units."""
    units = next((name for name in table.names if fold(name) in ("unit", "units")), None)
    if units is None or (chosen and fold(heading) not in ("value", "data", "obsvalue")):
        return ""
    return " and ".join(filter(is_unit, dict.fromkeys(table.texts(units))))


def _running_down(table: Table, column: str | None, by_age: bool) -> tuple[Table, str | None]:
    """Return the table with time running down it, and the heading that `column` stands for."""
    table = _years_down(table)
    if column is None:
        # Where ages are possible, unnamed numbers up to 12 are never taken for months.
        return _months_down(table if by_age else _name_date_parts(table), numbered=not by_age), None
    if not table.find(column) and table.find("quantity"):  # it names a row
        return table.where({"quantity": column}), "value"
    return table, table.find(column)


def _row_times(
    table: Table, when: dict[str, str], day_first: bool | None
) -> tuple[Times, dict[int, str]]:
    if when:
        return read_times_past_slips(table, when, day_first)
    if len(table.names) > 1 and table.is_file:
        raise InputError(
            f"{table.origin}: none of its columns ({', '.join(table.names)}) was recognised as "
            "dates, years, months or steps. "
            + remedy("Set time_column to the one that is.", "Head the column of years 'year'.")
        )
    return Times.counted(np.arange(len(table))), {}


def _ages_across(table: Table, free: list[str], prefix: str) -> tuple[dict[str, int], bool]:
    """Return the age of each column that is headed by `prefix` and an age, such as F0 or F_1."""
    rest = {
        name: name[len(prefix) :].lstrip(" _.-")
        for name in free
        if name.casefold().startswith(prefix.casefold())
    }
    ages, has_plus = parse_ages(list(rest.values()))
    across = {name: ages[label] for name, label in rest.items() if label in ages}
    if len(set(across.values())) < len(across):
        raise InputError(
            f"{table.origin} has several columns for the same age: {', '.join(across)}. "
            + remedy(
                "Set column to how the headings that you want begin, as in "
                'column = "F" for F0, F1 and F2.',
                "Keep one quantity in the file, with one column for each age.",
            )
        )
    return (across, has_plus) if len(across) > 1 else ({}, False)


def _age_column(table: Table, values: str | None) -> str | None:
    heading = next((name for name in table.names if role(name) == "age" and name != values), None)
    if heading and {text.lower() for text in table.texts(heading)} == {"all"}:
        return None  # FLR's mark of a quantity without ages
    return heading


def _read_ages(table: Table, heading: str) -> tuple[Integers, bool, dict[int, str]]:
    """Return the ages, whether the last is a plus group, and by row what is no age."""
    labels = table.texts(heading)
    ages, has_plus = parse_ages(list(dict.fromkeys(labels)))
    problem = "is not an age. Write whole years, as in 0, 1 or 4+, or " + remedy(
        "choose the rows with where.", "delete such rows."
    )
    if not ages:
        raise InputError(f"{table.locate(0, heading)}: '{labels[0]}' {problem}")
    odd = {row: f"'{label}' {problem}" for row, label in enumerate(labels) if label not in ages}
    youngest = min(ages.values())
    return np.array([ages.get(label, youngest) for label in labels]), has_plus, odd


def _only_value_column(table: Table, free: list[str]) -> str:
    # An empty column counts, lest its neighbour be read in its place.
    choices = [
        name
        for name in free
        if any(map(is_number, table.cells(name))) or all(map(is_missing, table.cells(name)))
        if role(name) in (None, "date", "time")
        if len(table.names) == 1 or fold(bare(name)) not in _DIMENSIONS
    ]
    if len(choices) == 1:
        return choices[0]
    if not choices:
        raise InputError(
            f"{table.origin} has no column of values among: {', '.join(table.names)}. "
            "Check that it is the right file, and that its numbers are plain numbers."
        )
    if table.names[-1] == f"column {len(table.names)}":
        raise InputError(
            f"{table.origin} has several columns of values and no header. Add one, as in "
            "'year 0 1 2 3 4+'" + remedy(f", or set column to one of: {', '.join(choices)}.", ".")
        )
    raise InputError(
        f"{table.origin} has several columns of values. "
        + remedy("Set column to", "Head them with their ages, as in 0, 1 and 2+, or keep")
        + f" one of: {', '.join(choices)}."
    )


def _without_empty_rows(table: Table, headings: list[str]) -> Table:
    """Drop rows with neither a time nor a value, as where a longer column stands beside them."""
    first, *others = map(table.cells, headings)
    if not others or "" not in first:
        return table
    cells = enumerate(zip(first, *others, strict=True))
    return table.take([row for row, parts in cells if not all(map(is_missing, parts))])


def _refuse_seasons(table: Table, when: dict[str, str], values: list[str]) -> None:
    """A season's F may be per season or per year, and its length is not stated: do not guess."""
    if when.keys() - {"year", "index"}:
        return
    for name in table.names:
        if role(name) in ("season", "step") and name not in values:
            count = len(set(table.cells(name)))
            if count > 1:
                raise InputError(
                    f"{table.origin}: column '{name}' cuts the year into {count} parts, whose "
                    "dates are not known. Give one value a year (the sum of seasonal mortalities), "
                    "or a column of months or dates. Only for a state, such as a biomass, "
                    + remedy(
                        f'choose one part with where = {{ {name} = "{table.texts(name)[0]}" }}.',
                        "keep the rows of one part.",
                    )
                )


def _years_down(table: Table) -> Table:
    """Return a table that has years for headings with a column "year" and a column "value"."""
    years = {name: match[1] for name in table.names if (match := _YEAR.fullmatch(bare(name)))}
    if len(years) < min(2, len(table.names) - 1) or not years:
        return table
    if any(role(name) == "date" for name in table.names):
        return table
    labels = list(table.names[: table.names.index(next(iter(years)))])
    renamed = {}
    if labels and not any(role(name) == "age" for name in labels):
        corner = labels[-1]
        texts = table.texts(corner)
        # Only a corner that says nothing else may head ages: never a season or a step.
        is_plain = role(corner) == "year" or re.search(
            r"^(column \d+|index|[FMN])$|age", corner, re.I
        )
        if is_plain and len(parse_ages(texts)[0]) > len(texts) / 2:
            renamed[corner] = "age"
        elif is_plain:
            renamed[corner] = "quantity"
    elif not labels and not table.is_file and len(table) > 1:  # a data frame indexed 0, 1, 2...
        table = replace(
            table, names=("age", *table.names), columns=(range(len(table)), *table.columns)
        )
        labels = ["age"]
    return _melt(table, labels, renamed, "year", years)


def _months_down(table: Table, numbered: bool) -> Table:
    """Return a table that has a column for each month with a column "month" and one "value".

    With `numbered`, the headings 1 to 12 count as months.
    """
    if len(table.names) < MONTHS_PER_YEAR:
        return table
    months = {name: str(month) for name in table.names if (month := month_number(bare(name)))}
    if numbered and not months:
        months = {name: str(int(name)) for name in table.names if re.fullmatch(r"[0-9]{1,2}", name)}
    if sorted(map(int, months.values())) != list(range(1, MONTHS_PER_YEAR + 1)):
        return table
    labels = list(table.names[: table.names.index(next(iter(months)))])
    unnamed = {name: "year" for name in labels if name in ("column 1", "index")}
    return _melt(table, labels, unnamed if len(labels) == 1 else {}, "month", months)


def _name_date_parts(table: Table) -> Table:
    """Name the columns of a table without a header: a date and a value, or a year and months."""
    names = {3: ("year", "month", "value"), 4: ("year", "month", "day", "value")}
    if table.names[12:] == ("column 13",) and all(map(_YEAR.fullmatch, table.texts("column 1"))):
        return replace(table, names=("year", *map(str, range(1, MONTHS_PER_YEAR + 1))))
    if len(table.names) not in names or table.names[-1] != f"column {len(table.names)}":
        return table
    for column, (low, high) in zip(
        table.names[:-1], ((1800, 2500), (1, 12), (1, 31)), strict=False
    ):
        if not all(text.isdecimal() and low <= float(text) <= high for text in table.texts(column)):
            return table
    is_yearly = len(set(table.columns[0])) == len(table)
    return table if is_yearly else replace(table, names=names[len(table.names)])


def _melt(
    table: Table, labels: list[str], renamed: dict[str, str], axis: str, across: dict[str, str]
) -> Table:
    if len(set(across.values())) < len(across):
        raise InputError(f"{table.origin}: a {axis} heads two columns. Remove one.")
    columns = [list(table.cells(name)) * len(across) for name in labels]
    columns.append([label for label in across.values() for _ in range(len(table))])
    columns.append([cell for name in across for cell in table.cells(name)])
    names = (*(renamed.get(name, name) for name in labels), axis, "value")
    lines = list(table.lines) * len(across)
    units = ("",) * (len(names) - 1) + (table.unit(next(iter(across))),)
    return replace(table, names=names, columns=tuple(columns), lines=lines, units=units)
