"""Tables that come with typed cells: spreadsheets, Parquet files, arrays and data frames."""

import contextlib
import datetime
import functools
import math
import numbers
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from spelagent.base.errors import InputError, import_extra, suggest
from spelagent.base.r_session import is_r_integer_na
from spelagent.readers.limits import MAX_CELLS, MAX_FILE_BYTES, check_size
from spelagent.readers.remedies import remedy
from spelagent.readers.text.numbers import Cell, as_text

Columns = dict[str, tuple[Cell, ...]]

_LAST_CELL = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,7})"')
_SLACK = 5  # a sheet's stated size includes cells that are formatted but empty


def plain_cell(value: Any) -> Cell:
    """Return a finite number, or text: ISO for a date, and empty for a missing value."""
    if isinstance(value, str):
        return str(value).strip()
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if is_r_integer_na(value):
        return ""
    if isinstance(value, numbers.Integral) and abs(int(value)) < 2**63:
        return int(value)
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else "" if math.isnan(value) else str(value)
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)


def plain_cells(values: Iterable[Any]) -> tuple[Cell, ...]:
    """Return `plain_cell` of each value, quickly where they are plain already."""
    cells = tuple(values.tolist() if isinstance(values, np.ndarray) else values)
    kinds = set(map(type, cells))
    if kinds == {str} or (kinds == {float} and math.isfinite(sum(cells))):
        return cells
    if kinds == {int} and max(map(abs, cells)) < 2**63 and not is_r_integer_na(min(cells)):
        return cells
    return tuple(map(plain_cell, cells))


def is_pandas(data: Any) -> bool:
    """Tell a Series, a DataFrame or xarray's like from other things, without importing them."""
    return hasattr(data, "iloc") or (hasattr(data, "to_pandas") and getattr(data, "ndim", 0) > 0)


def frame_columns(data: Any, origin: str) -> Columns:
    """Return the columns of a DataFrame or Series, led by its index unless that only counts.

    A unit in its `attrs` goes into the headings, in square brackets.
    """
    stated = data.attrs.get("units")
    unit = f" [{stated}]" if stated and isinstance(stated, str) else ""
    if data.ndim > 2:
        raise InputError(f"{origin} has {data.ndim} dimensions. Average it over space first.")
    data = data if hasattr(data, "iloc") else data.to_pandas()
    frame = data if data.ndim == 2 else data.to_frame("value" if data.name is None else data.name)
    check_size(origin, *frame.shape)
    index, named = frame.index, []
    if any(index.names) or index.nlevels > 1 or not np.array_equal(index, np.arange(len(index))):
        for level, name in enumerate(index.names):
            if name is None or name not in frame.columns:
                named.append((name or "index", index.get_level_values(level)))
    named += [(as_text(plain_cell(name)) + unit, values) for name, values in frame.items()]
    columns = {as_text(plain_cell(name)): _column_cells(values) for name, values in named}
    if len(columns) < len(named):
        raise InputError(f"{origin}: two columns have the same name. Rename one.")
    return columns


def _column_cells(values: Any) -> tuple[Cell, ...]:
    if isinstance(values.dtype, np.dtype) and values.dtype.kind == "M":
        instants = values.to_numpy()
        is_daily = (instants == instants.astype("datetime64[D]")).all()
        return tuple(np.datetime_as_string(instants, "D" if is_daily else "s").tolist())
    return plain_cells(np.where(np.asarray(values.isna()), None, values.to_numpy(object)))


def parquet_columns(path: Path) -> Columns:
    """Return the columns of a Parquet file."""
    import pyarrow
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            check_size(str(path), file.metadata.num_rows, file.metadata.num_columns)
            frame = file.read(use_pandas_metadata=True).to_pandas()
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{path} is a damaged Parquet file ({error}). Write it again.") from None
    return frame_columns(frame, str(path))


def sheet_rows(path: Path, sheet: str | None) -> list[tuple[int, list[Cell]]]:
    """Return the rows that are not empty in one sheet of a workbook, with their numbers."""
    calamine = import_extra("python_calamine", "files", f"Reading the workbook {path.name}")
    try:
        _check_unpacked_size(path)
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
            found = _load_sheet(book, _choose_sheet(book, path, sheet))
            check_size(str(path), found.height, found.width)
            rows = found.to_python()
    except calamine.CalamineError as error:
        raise InputError(
            f"{path} is not a workbook that can be read ({error}). If it is an archive, unpack "
            "it; otherwise save it again as .xlsx or .csv, without a password."
        ) from None
    first = found.start[0] + 1 if found.start else 1
    numbered = ((number, list(map(plain_cell, row))) for number, row in enumerate(rows, first))
    return [
        (number, row)
        for number, row in numbered
        if any(cell != "" for cell in row) and not str(row[0]).startswith("# ")
    ]


def _check_unpacked_size(path: Path) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far away can exhaust memory."""
    with contextlib.suppress(zipfile.BadZipFile, zlib.error), zipfile.ZipFile(path) as archive:
        sheets = [part for part in archive.infolist() if "worksheets/" in part.filename]
        for part in sheets:
            with archive.open(part) as xml:
                corner = _LAST_CELL.search(xml.read(4096))
            columns = functools.reduce(lambda n, c: 26 * n + c - 64, corner[1], 0) if corner else 0
            cells = columns * int(corner[2]) if corner else 0
            if cells > _SLACK * MAX_CELLS or part.file_size > _SLACK * MAX_FILE_BYTES:
                raise InputError(
                    f"{path} has a sheet far beyond the limit of {MAX_CELLS:,} cells. Look for a "
                    "stray cell (Ctrl+End), or copy the table to a new workbook."
                )


def _load_sheet(book: Any, name: str) -> Any:
    """Load a sheet's cells. The list of which ones are merged is not needed."""
    try:
        return book.get_sheet_by_name(name, load_merged_cells=False)
    except TypeError:  # python-calamine before 0.12 has no such choice
        return book.get_sheet_by_name(name)


def _choose_sheet(book: Any, path: Path, sheet: str | None) -> str:
    names: list[str] = book.sheet_names
    if sheet is not None:
        for name in names:
            if name.strip().casefold() == sheet.strip().casefold():
                return name
        raise InputError(f"{path} has no sheet '{sheet}'. {suggest(sheet, names)}")
    if len(names) > 1:  # sheets that are empty or hold only notes do not count
        names = [name for name in names if _has_numbers(_load_sheet(book, name))] or names
    if len(names) != 1:
        advice = remedy("Set sheet to one.", "Save each that is needed as a file of its own.")
        raise InputError(f"{path} has several sheets: {', '.join(names)}. {advice}")
    return names[0]


def _has_numbers(sheet: Any) -> bool:
    if sheet.height < 2:
        return False
    rows = sheet.to_python(nrows=200)
    with_numbers = (any(not isinstance(c, str) or c[:1].isdigit() for c in row) for row in rows)
    return sum(with_numbers) > 1
