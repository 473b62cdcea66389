"""The series that were taken from NetCDF files, as a small file that can stand in for those."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np

from spelagent.base.errors import InputError
from spelagent.base.versions import FORMAT_VERSION, require_readable
from spelagent.readers.netcdf.box_mean import Selection, read_netcdf_series
from spelagent.readers.series import Series
from spelagent.readers.text.files import read_text
from spelagent.readers.times import Times

SUFFIX = ".series.json"
LABELS = ("column", "unit", "description", "has_levels", "is_whole")

Taken = dict[tuple[Path, ...], dict[Selection, Series]]  # by the files, with absolute paths
_taken: ContextVar[Taken | None] = ContextVar("taken", default=None)


@contextmanager
def noting_series() -> Iterator[Taken]:
    """Give a mapping that collects what this thread takes from NetCDF files."""
    taken: Taken = {}
    token = _taken.set(taken)
    try:
        yield taken
    finally:
        _taken.reset(token)


def take_series(paths: Sequence[Path], selection: Selection) -> Series:
    """Return the series from NetCDF files, or from the file that stands in for them."""
    if paths[0].name.endswith(SUFFIX):
        return _read(paths, selection)
    series = read_netcdf_series(paths, selection)
    if (taken := _taken.get()) is not None:
        taken.setdefault(tuple(path.absolute() for path in paths), {})[selection] = series
    return series


def text_of(taken: Mapping[Selection, Series], hashes: Mapping[str, str]) -> str:
    """Return the file's text. `hashes` are the SHA-256 of the NetCDF files, by name."""
    entries = [
        {
            "selection": vars(selection),
            **{name: getattr(series, name) for name in LABELS},
            "times": vars(series.times),
            "values": series.values,
            "unreadable": series.unreadable,
        }
        for selection, series in taken.items()
    ]
    record = {"format_version": FORMAT_VERSION, "taken_from": hashes, "series": entries}
    return json.dumps(record, default=lambda array: array.tolist())


def _read(paths: Sequence[Path], selection: Selection) -> Series:
    path, wanted = paths[0], json.loads(json.dumps(vars(selection)))
    try:
        record = json.loads(read_text(path))
        require_readable(record["format_version"], str(path))
        for entry in record["series"]:
            if entry["selection"] == wanted and not paths[1:]:
                return _series_in(entry, str(path))
    except (json.JSONDecodeError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it.") from error
    raise InputError(
        f"{path} holds only the series that was taken from a NetCDF file. For another variable, "
        "box or depth, or to join it to other files, give the NetCDF file itself."
    )


def _series_in(entry: Mapping[str, Any], origin: str) -> Series:
    times: dict[str, Any] = {
        name: np.array(value) if isinstance(value, list) else value
        for name, value in entry["times"].items()
    }
    return Series(
        origin,
        times=Times(**times),
        values=np.array(entry["values"], float),
        place=lambda position: f"time {position + 1}",
        unreadable={int(position): why for position, why in entry["unreadable"].items()},
        **{name: entry[name] for name in LABELS},
    )
