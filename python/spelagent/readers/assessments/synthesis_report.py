"""The settings and tables of Stock Synthesis's Report.sso, in versions 3.24 and 3.30."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError
from spelagent.readers.limits import MAX_CELLS
from spelagent.readers.packed import unpacked
from spelagent.readers.text.files import decode

_RUN_AGAIN = "Copy it again, or run Stock Synthesis again."
_SMALLER = "In starter.ss, choose a custom report without the tables by length."
_OLD_NAMES = {"year": "yr", "gender": "sex", "int_age": "age", "wt_len": "wt_f", "wt_len_f": "wt_f"}
_NO_NUMBER = re.compile(r"_+|NA|-?nan\(\w*\)|-?1\.#\w+")  # the last two are Windows's NaN
_LINES_BEFORE_HEADER = 12
_MOST_ROWS = 1_000_000


@dataclass(frozen=True)
class Table:
    origin: str
    header: list[str]  # in lower case
    rows: list[list[str]]

    def fault(self, what: str) -> InputError:
        return InputError(f"{self.origin} {what}. {_RUN_AGAIN}")

    def texts(self, column: str) -> list[str]:
        if column not in self.header:
            raise self.fault(f"has no column '{column}'")
        position = self.header.index(column)
        if short := [row for row in self.rows if len(row) <= position]:
            raise self.fault(f"has a row that is cut short: {' '.join(short[0])[:60]}")
        return [row[position] for row in self.rows]

    def where(self, column: str, text: str) -> "Table":
        rows = itertools.compress(self.rows, (each == text for each in self.texts(column)))
        return Table(self.origin, self.header, list(rows))

    def numbers(self, column: str) -> Floats:
        return self.as_numbers(self.texts(column))

    def as_numbers(self, words: list[str]) -> Floats:
        def number(word: str) -> float:
            try:
                return float(word)
            except ValueError:
                if _NO_NUMBER.fullmatch(word):
                    return math.nan
                raise self.fault(f"has '{word[:30]}' where a number is due") from None

        return np.fromiter(map(number, words), float, len(words))

    def keys(self, column: str) -> Integers:
        """Return a column of years, seasons, fleets or the like."""
        words = self.texts(column)
        if wrong := [word for word in set(words) if not re.fullmatch(r"-?[0-9]{1,4}", word)]:
            raise self.fault(f"has '{min(wrong)[:30]}' in the column '{column}'")
        return np.array(list(map(int, words)), np.int64)

    def at_age(self, axes: dict[str, Integers], ages: int, *, carried: bool = False) -> Floats:
        """Return an array with the columns `axes` and then the ages. Other rows are left out.

        If `carried`, rows are given only for the years in which they change.
        """
        if self.header[-ages:] != [str(age) for age in range(ages)]:
            raise self.fault(f"does not have the ages 0 to {ages - 1}")
        if wrong := [row for row in self.rows if len(row) != len(self.header)]:
            found = f"{len(wrong[0])} values under {len(self.header)} headings"
            raise self.fault(f"has a row of {found}: {' '.join(wrong[0])[:60]}")
        shape = [len(labels) for labels in axes.values()]
        if math.prod(shape) * ages > MAX_CELLS:
            raise self.fault(f"has too many parts, {' × '.join(map(str, shape))}")
        keys = {column: self.keys(column) for column in axes}
        kept = np.logical_and.reduce([np.isin(keys[column], axes[column]) for column in axes])
        cells = tuple(np.searchsorted(axes[column], keys[column][kept]) for column in axes)
        words = [word for row in itertools.compress(self.rows, kept) for word in row[-ages:]]
        values, given = np.zeros((*shape, ages)), np.zeros(shape, int)
        values[cells] = self.as_numbers(words).reshape(-1, ages)
        np.add.at(given, cells, 1)
        if carried:
            by_year, counts = (np.moveaxis(x, list(axes).index("yr"), 0) for x in (values, given))
            for year in range(1, len(counts)):
                gaps = counts[year] == 0
                by_year[year, gaps], counts[year, gaps] = by_year[year - 1, gaps], 1
        if (given != 1).any():
            cell = np.argwhere(given != 1)[0]
            place = ", ".join(f"{x} {axes[x][i]}" for x, i in zip(axes, cell, strict=True))
            raise self.fault(f"has {given[tuple(cell)]} rows instead of one for {place}")
        return values


class Report:
    def __init__(self, path: Path) -> None:
        self.origin = str(path)
        self._text = decode(unpacked(path, _SMALLER), self.origin)

    def mentions(self, words: str) -> bool:
        return words in self._text

    def setting(self, label: str) -> list[str]:
        """Return the words that follow a label on its line, or none."""
        found = re.search(rf"{re.escape(label)}:?[ \t]+(\S[^\n#]{{0,1000}})", self._text)
        return found[1].split() if found else []

    def numbers(self, label: str, most: int | None = None) -> Floats:
        line = Table(f"{self.origin}, at {label.strip()},", [], [])
        return line.as_numbers(self.setting(label)[:most])

    def number(self, label: str) -> float:
        """Return the first number after a label, or NaN if the file has no such label."""
        return next(iter(self.numbers(label, 1)), math.nan)

    def table(self, title: str, column: str, rows: str = r"\d") -> Table:
        if found := self.optional_table(title, column, rows):
            return found
        raise InputError(
            f"{self.origin} is a file of Stock Synthesis, but has no table {title}. Give the "
            "Report.sso of a finished run, with the detailed output set to 1 in starter.ss."
        )

    def optional_table(self, title: str, column: str, rows: str = r"\d") -> Table | None:
        """Return the table under `title` whose header has `column`, with the rows that match."""
        pattern = re.escape(title).replace("begin", "[Bb]egin")
        if not (start := re.search(rf"\n{pattern}(?:_with\S*)?(?!\w)", self._text)):
            return None
        lines = self._lines(start.start() + 1)
        for line in itertools.islice(lines, _LINES_BEFORE_HEADER):
            header = [_OLD_NAMES.get(word, word) for word in line[:100_000].lower().split()]
            if column in header:
                break
        else:
            return None
        table, is_row = Table(f"{self.origin}, table {title},", header, []), re.compile(rows).match
        cells = 0
        for line in itertools.takewhile(lambda line: line and line[0] != "#", lines):
            cells += line.count(" ") + line.count("\t") + 1
            if cells > MAX_CELLS or len(table.rows) > _MOST_ROWS:
                raise InputError(
                    f"{table.origin} is too large to read. Give a run with fewer areas, seasons or "
                    "growth patterns, or give its results as a table."
                )
            if is_row(line):
                table.rows.append(line.split())
            elif rows == r"\d":
                break
        return table

    def _lines(self, start: int) -> Iterator[str]:
        while (end := self._text.find("\n", start)) >= 0:  # a last line without an end is cut short
            yield self._text[start:end].strip()
            start = end + 1
