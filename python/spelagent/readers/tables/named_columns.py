"""A table that has been read: named columns, whose cells are converted when asked for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, suggest
from spelagent.readers.remedies import remedy
from spelagent.readers.tables.headers import bare, split_unit
from spelagent.readers.text.dates import RowError
from spelagent.readers.text.files import fold, legacy_spellings
from spelagent.readers.text.numbers import (
    Cell,
    as_text,
    evident_mark,
    is_missing,
    parse_numbers,
    reads_either_way,
)

_CELLS_OF_EVIDENCE = 1000
_CODE_HEADING = re.compile(
    r"(area|division|div|zon[ae]|region|gsa|fao|ices|stock|station|code|version|rectangle)s?$"
)
_LONG_CODE = re.compile(r"\d\d?\.\d\d?\.?[a-z](?![-+]?\d).*|\d\d\.\d\.\d")  # 27.4.a, 37.2.1
_FAO_AREA = re.compile(r"(18|21|27|3[147]|4[178]|5[178]|6[17]|7[17]|8[178])\.\d\d?")


@dataclass(frozen=True, eq=False)
class Table:
    """Columns are looked up in any case, with or without the unit in their heading.

    A table without a header has the names "column 1", "column 2" and so on.
    """

    origin: str  # for messages: the file, or the key that holds the data
    names: tuple[str, ...]
    columns: tuple[Sequence[Cell], ...]
    lines: Sequence[int | str]  # where each row stands: 7, or among several files "7 of a.csv"
    units: tuple[str, ...] = ()  # from a row of units
    separator: str = ""  # empty unless the table was text
    decimal: str | None = None  # the decimal mark, if the user gave it
    is_file: bool = True
    # By line, the rows whose cells may be in the wrong columns: what is wrong, and all the cells.
    faults: Mapping[int | str, tuple[str, Sequence[Cell]]] = field(default_factory=dict)
    whole: "Table | None" = None  # the table that these rows were taken from
    title: str = ""  # the lines above the header

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *names: str) -> str | None:
        """Return the heading of the first of `names` that the table has, or None."""
        for name in names:
            if self.names.count(name) == 1:
                return name
            wanted = set(map(fold, legacy_spellings(name.strip())))
            for matches in (
                [each for each in self.names if fold(each) in wanted],
                [each for each in self.names if fold(bare(each)) in wanted],
            ):
                if len(matches) > 1:
                    raise InputError(
                        f"{self.origin} has {len(matches)} columns that match '{name}': "
                        f"{', '.join(matches)}. Give the whole heading, or rename one."
                    )
                if matches:
                    return matches[0]
        return None

    def heading(self, column: str) -> str:
        """Return a column's heading as the file spells it, or say that there is none."""
        found = self.find(column)
        if found is None:
            raise InputError(
                f"{self.origin} has no column '{column}'. {suggest(column, self.names)}"
            )
        return found

    def cells(self, column: str) -> Sequence[Cell]:
        """Return a column as it was read. Faulty rows must have been left out by now."""
        if self.faults:
            raise self.first_fault()
        return self.columns[self.names.index(self.heading(column))]

    def first_fault(self) -> InputError:
        line, (problem, _) = next(iter(self.faults.items()))
        return InputError(f"{self.origin}, {self.row_word} {line} has {problem}")

    def texts(self, column: str) -> list[str]:
        """Return a column as text."""
        return [cell if type(cell) is str else as_text(cell) for cell in self.cells(column)]

    def unit(self, column: str) -> str:
        """Return the unit that the row of units or the heading gives, or an empty string."""
        heading = self.heading(column)
        stated = self.units[self.names.index(heading)] if self.units else ""
        return stated.strip("()[] -–") or split_unit(heading)[1]

    def locate(self, row: int, column: str | None = None) -> str:
        """Return where a row (from 0) or a cell is, to begin a message."""
        place = f"{self.origin}, {self.row_word} {self.lines[row]}"
        return place if column is None else f"{place}, column '{self.heading(column)}'"

    @property
    def row_word(self) -> str:
        return "line" if self.separator else "row"

    def numbers(self, column: str, *, allow_missing: bool = True) -> Floats:
        """Return a column as numbers, with NaN for missing values. Other text is an error."""
        values = self.readable_numbers(column)
        wrong = np.isinf(values) if allow_missing else ~np.isfinite(values)
        if wrong.any():
            row = int(wrong.argmax())
            problem = not_a_number(self.cells(column)[row])
            raise RowError(f"{self.locate(row, column)}: {problem}", row)
        return values

    def readable_numbers(self, column: str) -> Floats:
        """Return a column as numbers, with infinity in place of text that is no number."""
        cells = self.cells(column)
        if str not in set(map(type, cells)):
            return np.array(cells, float)
        return parse_numbers(cells, self.decimal or self._decimal_mark(column))

    def take(self, rows: Sequence[int]) -> "Table":
        """Return the table of these rows (from 0)."""
        if not rows:
            raise InputError(f"{self.origin} holds no rows of data.")
        columns = tuple([cells[row] for row in rows] for cells in self.columns)
        lines = [self.lines[row] for row in rows]
        faults = {line: self.faults[line] for line in lines if line in self.faults}
        return replace(self, columns=columns, lines=lines, faults=faults, whole=self.whole or self)

    def without_mark(self, mark: str) -> "Table":
        """Return the table with empty cells in place of this text."""
        columns = tuple(["" if cell == mark else cell for cell in cells] for cells in self.columns)
        return replace(self, columns=columns)

    def where(self, conditions: Mapping[str, Cell]) -> "Table":
        """Return the rows in which each named column has the given value."""
        table = self
        for column, wanted in conditions.items():
            unchecked, text = replace(table, faults={}), as_text(wanted)
            texts, spellings = unchecked.texts(column), {*map(str.casefold, legacy_spellings(text))}
            keep = np.array([each.casefold() in spellings for each in texts])
            if not isinstance(wanted, str):
                keep |= unchecked.readable_numbers(column) == wanted
            # In a faulty row, the value may have slipped into another column.
            slipped = {line for line, (_, cells) in table.faults.items() if text in cells}
            keep |= [line in slipped for line in table.lines]
            if not keep.any():
                raise InputError(
                    f"{self.origin}: no row has {column} = '{text}'. "
                    f"{suggest(text, list(dict.fromkeys(texts))[:30])}"
                )
            table = table.take(np.flatnonzero(keep).tolist())
        return table

    def _decimal_mark(self, column: str) -> str:
        cells = self.cells(column)
        if mark := evident_mark(cells):
            return mark
        doubtful = {row: str(cell) for row, cell in enumerate(cells) if reads_either_way(cell)}
        if not doubtful:
            return "."
        row, text = next(iter(doubtful.items()))
        if "." in text and self.separator == ",":
            return "."
        whole = self.whole or self
        samples = [cells[:_CELLS_OF_EVIDENCE] for cells in whole.columns]
        marked = [each for each in zip(whole.names, samples, strict=True) if evident_mark(each[1])]
        codes = [name for name, sample in marked if _holds_codes(name, sample)]
        if mark := evident_mark(chain(*(sample for name, sample in marked if name not in codes))):
            return mark
        # Decimals are padded with zeros throughout or not at all: 950 beside 1.200 is suspect.
        is_padded = any(each.endswith("0") for each in doubtful.values())
        is_suspect = is_padded and any(as_text(cell).lstrip("0").isdigit() for cell in cells)
        is_suspect |= bool(codes) and (is_padded or "," in text)
        mark = "," if self.separator == ";" else "."  # semicolons go with decimal commas
        if not is_suspect and mark in text:
            return mark
        why = f": column '{codes[0]}' seems to hold codes, not decimals" if codes else ""
        raise InputError(
            f"{self.locate(row, column)}: in '{text}' the mark may be for decimals or for "
            f"thousands, and no other cell settles it{why}. "
            + remedy(
                'Set decimal = "," or decimal = "." (--decimal, if the command has it), or save',
                "Save",
            )
            + " the file with decimal points, commas between cells and no marks for thousands."
        )


def _holds_codes(heading: str, cells: Sequence[Cell]) -> bool:
    """Tell whether a column has labels that look like decimals, as ICES's area 27.4 does."""
    name, texts = fold(bare(heading)), {as_text(cell) for cell in cells if not is_missing(cell)}
    if _CODE_HEADING.search(name) or any(map(_LONG_CODE.fullmatch, texts)):
        return True
    is_repeated = 2 * len(texts) <= len(cells) and not re.match("lat|lon", name)
    return is_repeated and all(map(_FAO_AREA.fullmatch, texts))


def not_a_number(cell: Cell) -> str:
    """Return what to say of a cell that should have been a number."""
    text = as_text(cell)[:40]
    if not text:
        return "the cell is empty. Give it a number."
    if text.startswith('"'):
        return f"in '{text}' a quotation mark is opened and never closed. Remove it."
    if evident_mark([text]):
        return f"'{text}' does not have the decimal mark of the rest. Use one mark throughout."
    return f"'{text}' is not a number. Correct it."
