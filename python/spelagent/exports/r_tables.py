"""Tables that arrive in R as plain data frames.

How reticulate converts a DataFrame depends on its version and on those of pandas and NumPy, and
may lose text, large counts or a day. So only lists of numbers and of text cross over.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from spelagent.base.arguments import LARGEST_EXACT_FLOAT
from spelagent.base.errors import InputError, suggest
from spelagent.base.r_session import run_in_r
from spelagent.model import Model
from spelagent.simulation.steering.agents import Agents

# reticulate looks for a method of `py_to_r` that is named after a Python object's class.
CONVERSION = """
registerS3method("py_to_r", "spelagent.exports.r_tables.RTable", function(x) {
  part <- function(name) reticulate::py_to_r(reticulate::py_get_attr(x, name))
  columns <- Map(function(cells, kind) {
    if (is.list(cells)) cells <- unlist(replace(cells, lengths(cells) == 0, NA))
    switch(kind,
      number = replace(as.numeric(cells), is.na(cells), NA),
      logical = as.logical(cells),
      text = as.character(cells),
      date = as.Date(as.character(cells), "%Y-%m-%d"))
  }, part("columns"), part("kinds"))
  structure(columns, class = "data.frame", row.names = seq_len(max(0, lengths(columns))))
}, envir = asNamespace("reticulate"))
"""


@dataclass(frozen=True)
class RTable:
    columns: dict[str, list[Any]]
    kinds: list[str]  # of each column: number, logical, text or date


def to_r(source: Any, table: str | None = None) -> Any:
    """Return a table so that it arrives in R as a plain data frame; without `table`, all by name.

    `source` is a result, a study, a `Model`, or what `life_history` or `score_presence` returned.
    `model.agents` and a DataFrame are one table each. Numbers become doubles, text is character,
    dates have the class Date, and gaps are NA. Outside R, a table is a dictionary of lists.
    """
    if isinstance(source, Agents | pd.DataFrame) and table is None:
        return _for_r(source.to_frame() if isinstance(source, Agents) else source)
    tables = _tables_of(source)
    if table is None:
        return {name: _for_r(read()) for name, read in tables.items()}
    if not isinstance(table, str) or table not in tables:
        raise InputError(f"there is no table {table!r}. {suggest(str(table), tables)}")
    return _for_r(tables[table]())


def _tables_of(source: Any) -> dict[str, Callable[[], pd.DataFrame]]:
    """A table is read only if it is asked for, since the agents' may wait in large files."""
    source = source.result() if isinstance(source, Model) else source
    tables = getattr(source, "tables", None)
    if tables is None:
        fields = getattr(source, "__dict__", {})
        tables = {name: each for name, each in fields.items() if isinstance(each, pd.DataFrame)}
    if not tables:
        raise InputError(
            f"found {type(source).__name__}, which holds no tables by name. Give the result or the "
            'study itself, as in to_r(result, "annual").'
        )
    return {name: functools.partial(tables.__getitem__, name) for name in tables}


def _for_r(frame: pd.DataFrame) -> RTable | dict[str, list[Any]]:
    if any(frame.index.names):
        frame = frame.reset_index()
    plain = {str(name): _plain_column(column) for name, column in frame.items()}
    columns = {name: cells for name, (cells, _) in plain.items()}
    kinds = [kind for _, kind in plain.values()]
    return RTable(columns, kinds) if run_in_r(CONVERSION) else columns


def _plain_column(column: "pd.Series[Any]") -> tuple[list[Any], str]:
    """Return the cells, and their kind. A gap is NaN among numbers, and None elsewhere."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    found = pd.api.types.infer_dtype(column, skipna=True)
    is_exact = found == "integer" and not (column.dropna().abs() > LARGEST_EXACT_FLOAT).any()
    if is_exact or found in ("floating", "mixed-integer-float"):
        return column.to_numpy(float, na_value=float("nan")).tolist(), "number"
    cells, gaps = column.tolist(), column.isna().tolist()
    write: Callable[[Any], Any]
    if found == "boolean":
        write, kind = bool, "logical"
    elif found in ("datetime64", "datetime", "date"):  # no model's step is shorter than a day
        write, kind = lambda day: day.isoformat()[:10], "date"
    else:
        write, kind = str, "text"
    return [None if gap else write(cell) for cell, gap in zip(cells, gaps, strict=True)], kind
