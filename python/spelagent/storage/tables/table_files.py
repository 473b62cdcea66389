"""Writing result tables, and reading them back exactly."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from spelagent.base.errors import InputError

FORMATS = ("csv", "parquet")
# A spreadsheet runs a cell that starts with one of these. An apostrophe in front keeps it text.
_FORMULA_START = r"^([=+\-@\t\r'])"


def column_types(table: pd.DataFrame) -> dict[str, Any]:
    """Return what `read_written_table` needs to restore each column: a type, or a list of words."""
    return {str(name): _type_of(dtype) for name, dtype in table.dtypes.items()}


def write_listed(table: pd.DataFrame, path: Path, units: Mapping[str, str]) -> dict[str, Any]:
    """Write a table, and return its entry in the folder's record."""
    write_table(table, path)
    return {"file": path.name, "rows": len(table), "types": column_types(table), "units": units}


def read_listed(folder: Path, entry: Mapping[str, Any]) -> pd.DataFrame:
    """Return the table that an entry of the folder's record stands for."""
    path = folder / Path(entry["file"]).name
    try:
        table = read_written_table(path, entry["types"])
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"cannot read {path} ({error}). Restore it, or run again.") from error
    if len(table) != entry["rows"] or list(table) != list(entry["types"]):
        raise InputError(
            f"{path} has {len(table)} rows of {table.shape[1]} columns, but was saved with "
            f"{entry['rows']} of {len(entry['types'])}. Restore it, or run again."
        )
    return table


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write CSV or Parquet, as the file's suffix says."""
    if path.suffix == ".parquet":
        converted = pa.Table.from_pandas(table, preserve_index=False, nthreads=1)
        pyarrow.parquet.write_table(converted, path, write_page_checksum=True)
        return
    columns = {}
    for name, values in table.items():
        if _is_text(values.dtype):
            texts = values.astype("string").str.replace(_FORMULA_START, r"'\1", regex=True)
            columns[name] = pa.array(texts, pa.string())
        elif values.dtype.kind == "M":
            columns[name] = pa.array(values.to_numpy().astype("datetime64[D]"))
        else:
            columns[name] = pa.array(values)
    pyarrow.csv.write_csv(pa.table(columns), path)


def read_written_table(path: Path, types: Mapping[str, Any]) -> pd.DataFrame:
    """Read what `write_table` wrote."""
    words = {name: kind for name, kind in types.items() if isinstance(kind, list)}
    types = {**types, **dict.fromkeys(words, "text")}
    if path.suffix == ".parquet":
        table = pyarrow.parquet.read_table(path, page_checksum_verification=True).to_pandas()
    else:
        options = pyarrow.csv.ConvertOptions(
            column_types={name: _arrow_type(kind) for name, kind in types.items()},
            null_values=[""],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        )
        parsing = pyarrow.csv.ParseOptions(newlines_in_values=True)
        table = pyarrow.csv.read_csv(path, None, parsing, options).to_pandas()
        for name in (name for name, kind in types.items() if kind == "text"):
            table[name] = table[name].str.removeprefix("'")
    for name, categories in words.items():
        table[name] = table[name].astype("category").cat.set_categories(categories)
    # Parquet has no timestamps in seconds, and CSV no type for flags or whole numbers with gaps.
    restored = ("datetime", "boolean", "Int")
    return table.astype({name: kind for name, kind in types.items() if kind.startswith(restored)})


def _type_of(dtype: Any) -> str | list[str]:
    if isinstance(dtype, pd.CategoricalDtype) and _is_text(dtype.categories.dtype):
        return dtype.categories.tolist()
    return "text" if _is_text(dtype) else str(dtype)


def _is_text(dtype: object) -> bool:
    return getattr(dtype, "kind", "O") == "O"


def _arrow_type(kind: str) -> pa.DataType:
    if kind.startswith("datetime"):
        return pa.timestamp("s")
    return pa.string() if kind == "text" else pa.type_for_alias(kind)
