"""Tables that come with typed cells: spreadsheets, Parquet files, arrays and data frames."""

import datetime
import math
import numbers
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from spelagent.errors import InputError, import_extra, suggest
from spelagent.io.limits import check_size
from spelagent.io.numbers import Cell, as_text

Columns = dict[str, tuple[Cell, ...]]


def plain_cell(value: Any) -> Cell:
    """Return a finite number, or text: ISO for a date, and empty for a missing value."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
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
    return tuple(map(plain_cell, cells))


def is_pandas(data: Any) -> bool:
    """Tell a Series or a DataFrame from other things, without importing pandas."""
    return hasattr(data, "iloc")


def frame_columns(data: Any, origin: str) -> Columns:
    """Return the columns of a DataFrame or Series, led by its index unless that only counts."""
    frame = data if data.ndim == 2 else data.to_frame("value" if data.name is None else data.name)
    check_size(origin, *frame.shape)
    index, named = frame.index, []
    if any(index.names) or index.nlevels > 1 or not np.array_equal(index, np.arange(len(index))):
        for level, name in enumerate(index.names):
            if name is None or name not in frame.columns:
                named.append((name or "index", index.get_level_values(level)))
    named += [(name, frame.iloc[:, position]) for position, name in enumerate(frame.columns)]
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
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
            found = book.get_sheet_by_name(_choose_sheet(book, path, sheet))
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


def _choose_sheet(book: Any, path: Path, sheet: str | None) -> str:
    names: list[str] = book.sheet_names
    if sheet is not None:
        for name in names:
            if name.strip().casefold() == sheet.strip().casefold():
                return name
        raise InputError(f"{path} has no sheet '{sheet}'. {suggest(sheet, names)}")
    if len(names) > 1:  # sheets that are empty or hold only notes do not count
        names = [name for name in names if _has_numbers(book.get_sheet_by_name(name))] or names
    if len(names) != 1:
        raise InputError(f"{path} has several sheets: {', '.join(names)}. Set sheet to one.")
    return names[0]


def _has_numbers(sheet: Any) -> bool:
    if sheet.height < 2:
        return False
    rows = sheet.to_python(nrows=200)
    return (
        sum(any(not isinstance(cell, str) or cell[:1].isdigit() for cell in row) for row in rows)
        > 1
    )
