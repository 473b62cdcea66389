"""Writing result tables, and reading them back exactly."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

FORMATS = ("csv", "parquet")
# A spreadsheet runs a cell that starts with one of these. An apostrophe in front keeps it text.
_FORMULA_START = r"^([=+\-@\t\r'])"


def column_types(table: pd.DataFrame) -> dict[str, str]:
    """Return what `read_written_table` needs to restore the columns of a CSV file."""
    return {name: "text" if _is_text(dtype) else str(dtype) for name, dtype in table.dtypes.items()}


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write CSV or Parquet, as the file's suffix says."""
    if path.suffix == ".parquet":
        pyarrow.parquet.write_table(pa.Table.from_pandas(table, preserve_index=False), path)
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


def read_written_table(path: Path, types: Mapping[str, str]) -> pd.DataFrame:
    """Read what `write_table` wrote."""
    if path.suffix == ".parquet":
        table = pyarrow.parquet.read_table(path).to_pandas()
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
    # Parquet has no timestamps in seconds.
    return table.astype({name: kind for name, kind in types.items() if kind.startswith("datetime")})


def _is_text(dtype: object) -> bool:
    return getattr(dtype, "kind", "O") == "O"


def _arrow_type(kind: str) -> pa.DataType:
    if kind.startswith("datetime"):
        return pa.timestamp("s")
    return pa.string() if kind == "text" else pa.type_for_alias(kind)
