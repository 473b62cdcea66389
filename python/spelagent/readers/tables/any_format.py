"""The one reader of tables: delimited text, Lowestoft files, workbooks, Parquet, data frames."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

from spelagent.base.arguments import as_columns
from spelagent.base.errors import InputError
from spelagent.readers.limits import check_size
from spelagent.readers.tables import frames
from spelagent.readers.tables.delimited import DELIMITERS, split_text
from spelagent.readers.tables.layout import Row, as_heading, find_layout, is_value, span
from spelagent.readers.tables.lowestoft import lowestoft_rows, psl_rows
from spelagent.readers.tables.named_columns import Table
from spelagent.readers.tables.short_rows import doubtful_short_rows
from spelagent.readers.text import files
from spelagent.readers.text.dates import month_number
from spelagent.readers.text.numbers import as_text

_LONGEST_TITLE = 5000  # [characters]
_SIGNATURES = {
    "workbook": (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"),
    "parquet": (b"PAR1",),
    "netcdf": (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"),
}


def read_table(
    source: Any, *, sheet: str | None = None, decimal: str | None = None, name: str = "the table"
) -> Table:
    """Return the table in a file, a DataFrame, a Series or a mapping of names to columns.

    A file is parsed once for as long as it is unchanged. `name` stands for data in memory in
    messages.
    """
    if isinstance(source, Table):
        table = source
    elif isinstance(source, str | os.PathLike):
        table = read_table_files([files.existing_file(source)], sheet)
    elif frames.is_pandas(source):
        table = _from_columns(frames.frame_columns(source, name), name, is_file=False)
    elif isinstance(source, Mapping):
        columns = {str(key): frames.plain_cells(cells) for key, cells in as_columns(source).items()}
        table = _from_columns(columns, name, is_file=False)
    else:
        raise InputError(f"{name} should be a file or a DataFrame, not {type(source).__name__}.")
    return replace(table, decimal=decimal) if decimal else table


def file_kind(path: Path) -> str:
    """Return "workbook", "parquet", "netcdf" or "text", by content, since extensions mislead."""
    head = files.read_bytes(path, first=4)
    return next((kind for kind, marks in _SIGNATURES.items() if head in marks), "text")


@files.read_once
def read_table_files(paths: Sequence[Path], sheet: str | None) -> Table:
    """Return the table in a file, or the rows of several files that have the same columns."""
    first, *others = tables = [_read_file(files.existing_file(path), sheet) for path in paths]
    if not others:
        return first
    lines: list[int | str] = []
    faults: dict[int | str, tuple[str, Row]] = {}
    for path, table in zip(paths, tables, strict=True):
        if (table.names, table.units) != (first.names, first.units):
            raise InputError(f"{path} has other columns or units than {paths[0]}. Make them alike.")
        lines += [f"{line} of {path.name}" for line in table.lines]
        faults |= {f"{line} of {path.name}": fault for line, fault in table.faults.items()}
    columns = tuple(list(chain(*parts)) for parts in zip(*(t.columns for t in tables), strict=True))
    title = "\n".join(dict.fromkeys(table.title for table in tables))
    return replace(
        first, origin=files.named(paths), columns=columns, lines=lines, faults=faults, title=title
    )


def _read_file(path: Path, sheet: str | None) -> Table:
    kind, origin = file_kind(path), str(path)
    if kind == "workbook":
        origin += "" if sheet is None else f", sheet '{sheet}'"
        return _from_rows(frames.sheet_rows(path, sheet), origin, separator="")
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so it has no sheet '{sheet}'. Remove sheet.")
    if kind == "parquet":
        return _from_columns(frames.parquet_columns(path), origin, is_file=True)
    if kind == "netcdf":
        raise InputError(f"{path} is a NetCDF file, but a table is needed here.")
    text = files.read_text(path)
    check_size(origin, text.count("\n"))
    if found := lowestoft_rows(text, origin) or psl_rows(text):
        ((_, header), *data), unit = found
        return _assembled(origin, header, ["", *[unit] * len(header)], data, " ")
    rows, separator = split_text(text, origin)
    table = _from_rows(rows, origin, separator, text)
    if not text.isascii():  # headings and months are recognised in any code page
        words = (str(cell) for cell in chain(*table.columns) if not str(cell).isascii())
        files.warn_of_guessed_letters(
            path, (w for w in words if not (is_value(w) or month_number(w)))
        )
    return table


def _from_columns(columns: frames.Columns, origin: str, is_file: bool) -> Table:
    lengths = set(map(len, columns.values()))
    if len(lengths) > 1:
        raise InputError(f"{origin}: the columns differ in length. Give each a value in every row.")
    if not any(lengths):
        raise InputError(f"{origin} holds no rows of data.")
    rows = range(1, lengths.pop() + 1)
    check_size(origin, len(rows), len(columns))
    return Table(origin, tuple(columns), tuple(columns.values()), rows, is_file=is_file)


def _from_rows(
    numbered: Sequence[tuple[int, Row]], origin: str, separator: str, text: str = ""
) -> Table:
    """`text` is that of the whole file, whose comments may be its title."""
    rows = [row for _, row in numbered]
    if not rows:
        raise InputError(f"{origin} holds no rows of data.")
    layout = find_layout(rows)
    header = [] if layout.header is None else rows[layout.header]
    # Files that were joined end to end repeat their header.
    repeated = [rows[index] for index in (layout.header, layout.units) if index is not None]
    data = [numbered[index] for index in layout.data if rows[index] not in repeated]
    if not data:
        raise InputError(f"{origin} holds no rows of data.")
    headings = set(header) - {""}
    for index in layout.data[1:-1]:
        if headings.isdisjoint(row := rows[index]) or not any(map(is_value, data[-1][1])):
            continue
        # The same header under a title of its own begins another table too.
        if not any(map(is_value, rows[index - 1] if row == header else row)) and span(row) > 1:
            raise InputError(
                f"{origin} holds several tables: another header stands on line "
                f"{numbered[index][0]}. Save the table that you need as a file of its own."
            )
    names = list(map(as_heading, header))
    is_spaced = bool(separator) and separator not in DELIMITERS
    if names and separator != "," and all(span(row) == len(names) + 1 for _, row in data[:100]):
        names.insert(0, "")  # R gives its row names no heading
    if is_spaced and layout.width == 2 and len(names) > 2:
        names[1:] = [" ".join(names[1:])]
    names = names or [""] * layout.width
    units = [] if layout.units is None else list(map(as_text, rows[layout.units]))
    units = [""] * (len(names) - len(units)) + units if is_spaced else units + [""] * len(names)
    top = layout.data.start if layout.header is None else layout.header
    above = text.split("\n", numbered[top][0] - 1)[:-1]
    above = above if text else [" ".join(map(as_text, row)) for row in rows[:top]]
    title = "\n".join(line.strip(' \t,;"') for line in above)[:_LONGEST_TITLE]
    return replace(_assembled(origin, names, units, data, separator), title=title)


def _assembled(
    origin: str, names: list[str], units: list[str], data: Sequence[tuple[int, Row]], separator: str
) -> Table:
    """Return the table, with a note of each row whose cells might fall in the wrong columns."""
    width, is_spaced = len(names), bool(separator) and separator not in DELIMITERS
    check_size(origin, len(data), width)
    faults: dict[int | str, tuple[str, Row]] = {}
    doubts = doubtful_short_rows(data, names) if separator in DELIMITERS else {}
    for line, row in data:
        if len(row) > width and span(row) > width:
            advice = "Look for a stray separator, such as a decimal comma between commas."
        elif is_spaced and 1 < len(row) < width:
            advice = "Where spaces separate the columns, write NA for a missing value."
        elif not (advice := doubts.get(line, "")):
            continue
        count = len(row) if line in doubts else span(row)
        faults[line] = f"{count} cells, but the table has {width} columns. {advice}", row
    columns = list(zip_longest(*(row[:width] for _, row in data), fillvalue=""))
    columns += [("",) * len(data)] * (width - len(columns))
    kept = [i for i in range(width) if names[i] or any(cell != "" for cell in columns[i])]
    table = Table(
        origin,
        tuple(names[i] or f"column {position}" for position, i in enumerate(kept, start=1)),
        tuple(columns[i] for i in kept),
        [line for line, _ in data],
        tuple(units[i] for i in kept),
        separator,
        faults=faults,
    )
    if len(faults) == len(data):
        raise table.first_fault()
    return table
