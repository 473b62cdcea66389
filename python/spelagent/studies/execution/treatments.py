"""Treatments: the sets of changed keys that a study runs, and their columns in its tables."""

import datetime
import itertools
import json
import math
import os
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.arguments import keyed, listed
from spelagent.base.errors import InputError
from spelagent.readers.remedies import without_keys
from spelagent.readers.tables import frames
from spelagent.readers.text.numbers import as_text

Treatment = Mapping[str, Any]  # values by dotted key

MOST_MEMBERS = 10**6
LONGEST_LABEL = 80
LABEL = "label"  # a column of designs that names each row, and is no key
# These hold text even if it looks like a number or a date, as does the title 2050.
TEXT_KEYS = (LABEL, "title", "source", "sheet", "column", "time_column", "variable", "name")


def grid(vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    """Return each key's values as a list."""
    vary = keyed(vary)
    if not isinstance(vary, Mapping):
        raise InputError(f'vary is {vary!r}. Give values by key, as in {{"years": [10, 20]}}.')
    lists = {}
    for key, values in vary.items():
        tried = [] if isinstance(values, Mapping | set) else listed(values)
        lists[str(key)] = [_scalar(key, value) for value in tried]
        if not lists[str(key)]:
            raise InputError(f"vary: '{key}' is {values!r}. Give a list of the values to try.")
    return lists


def crossed(rows: Sequence[Treatment], lists: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """Return each row with each combination of the lists' values. The last key varies fastest."""
    if in_both := [key for key in lists if key in rows[0]]:
        raise InputError(f"'{in_both[0]}' is in both vary and designs. Keep it in one.")
    require_few_enough(len(rows) * math.prod(map(len, lists.values())))
    return [
        {**row, **dict(zip(lists, values, strict=True))}
        for row in rows
        for values in itertools.product(*lists.values())
    ]


def require_few_enough(members: int) -> None:
    if members > MOST_MEMBERS:
        raise InputError(
            f"that makes {members:,} members, and the limit is {MOST_MEMBERS:,}. Split the study."
        )


def read_designs(designs: Any) -> list[Treatment]:
    """Return the rows of a file, a DataFrame, a mapping of columns or a list of mappings."""
    if isinstance(designs, str | os.PathLike):
        return _designs_in_file(designs)
    if isinstance(designs, Mapping):
        columns = grid(designs)
        if len(set(map(len, columns.values()))) > 1:
            raise InputError("designs: the columns differ in length. Give each a value per row.")
        rows = zip(*columns.values(), strict=True)
        designs = [dict(zip(columns, row, strict=True)) for row in rows]
    elif isinstance(designs, pd.DataFrame):
        designs = designs.to_dict("records")
    is_rows = isinstance(designs, list | tuple) and all(isinstance(r, Mapping) for r in designs)
    if not is_rows or not designs:
        raise InputError("designs should be a table with a column per key, and at least one row.")
    keys = dict.fromkeys(key for row in designs for key in row)
    for number, row in enumerate(designs, start=1):
        for key in keys:
            if key not in row or (row[key] is not None and pd.isna(row[key]) is True):
                raise InputError(f"designs, row {number} has no value for '{key}'. Give it one.")
    names = {key: LABEL if str(key).casefold() == LABEL else str(key) for key in keys}
    return [{name: _scalar(name, row[key]) for key, name in names.items()} for row in designs]


def treatment_columns(treatments: Sequence[Treatment]) -> pd.DataFrame:
    """Return a row per treatment. A value that is neither number nor word is given a label."""
    columns = {key: _column([row[key] for row in treatments]) for key in treatments[0]}
    return pd.DataFrame(columns, index=range(len(treatments)))


def label_of(treatment: Mapping[Any, Any]) -> str:
    """Return a row of `treatment_columns` in words."""
    texts = {k: f"{v:.4g}" if isinstance(v, float) else str(v) for k, v in treatment.items()}
    return ", ".join(text if key == LABEL else f"{key} = {text}" for key, text in texts.items())


def plain(value: Any) -> Any:
    """Return a value as JSON can hold it."""
    if frames.is_pandas(value):
        value = frames.frame_columns(value, "the data")
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if hasattr(value, "to_pandas"):  # xarray
        return plain(value.to_pandas())
    return value if value is None or isinstance(value, int | float | str) else str(value)


def _holds_text(key: Any) -> bool:
    return str(key).rpartition(".")[2].casefold() in TEXT_KEYS


def _scalar(key: Any, value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if _holds_text(key) and isinstance(value, int | float | datetime.date):
        return as_text(frames.plain_cell(value))
    return value


def _column(values: list[Any]) -> list[Any]:
    kinds = set(map(type, values))
    if kinds <= {int, float} or kinds in ({bool}, {str}):
        return values
    labels: dict[int, str] = {}
    for value in values:
        if id(value) not in labels:
            is_word = isinstance(value, str | os.PathLike | datetime.date)
            text = str(value) if is_word else json.dumps(plain(value), ensure_ascii=False)
            is_short = is_word or len(text) <= LONGEST_LABEL
            labels[id(value)] = text if is_short else f"option {len(labels) + 1}"
    return ["default" if value is None else labels[id(value)] for value in values]


@without_keys()
def _designs_in_file(path: str | os.PathLike[str]) -> list[Treatment]:
    from spelagent.readers.tables.any_format import read_table

    table = read_table(path)
    columns: dict[str, list[Any]] = {}
    for name in table.names:
        texts = table.texts(name)
        if "" in texts:
            raise InputError(f"{table.locate(texts.index(''), name)} is empty. Give it a value.")
        if _holds_text(name):
            columns[name] = texts
        elif np.isfinite(numbers := table.readable_numbers(name)).all():
            is_whole = (numbers % 1 == 0).all() and (abs(numbers) < 2**53).all()
            columns[name] = numbers.astype(int if is_whole else float).tolist()
        else:
            columns[name] = [_word(text) for text in texts]
    return read_designs(columns)


def _word(text: str) -> Any:
    """Read a cell as TOML would, or else as a word. R and spreadsheets write TRUE."""
    try:
        return tomllib.loads(f"value = {text.lower() if text.isalpha() else text}")["value"]
    except tomllib.TOMLDecodeError:
        return text
