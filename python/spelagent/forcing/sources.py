"""Read the series that a forcing entry points to. Files and data are read once."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from spelagent.base.errors import InputError
from spelagent.forcing.quantity import Quantity
from spelagent.forcing.spec import NETCDF_KEYS, TABLE_KEYS, Forcing
from spelagent.forcing.taken_series import SUFFIX, take_series
from spelagent.readers.netcdf.box_mean import Selection
from spelagent.readers.series import Series, read_series
from spelagent.readers.tables.any_format import file_kind, read_table, read_table_files
from spelagent.readers.text.files import existing_file, matching_files, read_once


def source_files(spec: Forcing) -> tuple[list[Path], bool]:
    """Return the entry's files, and whether they are NetCDF."""
    paths = [existing_file(path, float("inf")) for path in matching_files(spec.source or ())]
    is_netcdf = file_kind(paths[0]) == "netcdf" or paths[0].name.endswith(SUFFIX)
    if is_netcdf and isinstance(spec.missing_value, str):
        raise InputError(f"{paths[0]} is NetCDF, so missing_value should be a number.")
    return paths, is_netcdf


def read_source(spec: Forcing, quantity: Quantity) -> Series:
    """Return the series in the entry's files, or in its value."""
    by_age = quantity.ages > 0
    if spec.source is None:
        columns = spec.value if isinstance(spec.value, dict) else {"value": spec.value}
        options = spec.model_dump_json(include={"missing_value", *TABLE_KEYS})
        return _inline_series((), tuple(columns.items()), options, by_age)
    paths, is_netcdf = source_files(spec)
    if not is_netcdf:
        spec.refuse(NETCDF_KEYS, f"{paths[0]}, which is a table")
        options = spec.model_dump_json(include={"source", "missing_value", *TABLE_KEYS})
        return _files_series(paths, options, by_age)
    spec.refuse(TABLE_KEYS, f"{paths[0]}, which is NetCDF")
    selection = Selection(
        **spec.model_dump(include={"missing_value", *NETCDF_KEYS}),
        kind=quantity.sea_kind,
        over_depth="mean" if quantity.kind != "food" else "integral" if spec.area_km2 else "volume",
    )
    return take_series(paths, selection)


def _table_series(source: object, spec: Forcing, by_age: bool) -> Series:
    table = read_table(source, decimal=spec.decimal, name="the data").where(spec.where or {})
    if isinstance(spec.missing_value, str):
        table = table.without_mark(spec.missing_value)
    return read_series(
        table,
        spec.column,
        by_age=by_age,
        time_column=spec.time_column,
        day_first=spec.day_first,
        reads_title=False,
    )


@read_once
def _inline_series(
    paths: Sequence[Path], columns: tuple[Any, ...], options: str, by_age: bool
) -> Series:
    spec = Forcing.model_construct(**json.loads(options))
    return _table_series(dict(columns), spec, by_age)


@read_once
def _files_series(paths: Sequence[Path], options: str, by_age: bool) -> Series:
    spec = Forcing.model_validate_json(options)
    return _table_series(read_table_files(paths, spec.sheet), spec, by_age)
