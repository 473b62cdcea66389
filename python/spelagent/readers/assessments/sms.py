"""A run of SMS, the seasonal assessment model of the sandeels and the North Sea sprat.

summary.out holds all tables at age. The files beside it add the yearly results, the ages of Fbar,
the names of the species, the shares of mortality before spawning and the errors of the SSB.
"""

import contextlib
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from spelagent.base.errors import InputError, suggest
from spelagent.readers.assessments.quantities import Contents, Slot, several_stocks
from spelagent.readers.assessments.sms_files import SPECIES, RunFiles, wholes
from spelagent.readers.limits import check_size
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.tables.named_columns import Table
from spelagent.readers.text.files import decode, existing_file, read_bytes

_RESULTS = "summary.out"
_PLACE = ("Quarter", "Year", "Age")
_HEADER = re.compile(r"^\W*Year\W+Quarter\W+Species\.n\W+Age\W+M1\W", re.MULTILINE | re.IGNORECASE)
# Each quantity's column, and the unit that SMS takes for granted.
_AT_AGE = {
    "numbers": ("N", "thousands"),
    "f": ("F", ""),
    "m": ("Z", ""),  # less F; with predation, the column M is only a first guess
    "stock_weight": ("west", "kg"),
    "catch_weight": ("weca", "kg"),
    "maturity": ("propmat", ""),
    "catch_numbers": ("C.obs", "thousands"),
}
_MISSING = -1
_MOST_BYTES = 20_000_000  # a run of the whole North Sea has a tenth of it


def is_sms(path: Path) -> bool:
    """Tell by its header whether a file is SMS's summary.out."""
    with contextlib.suppress(InputError):  # not text
        return bool(_HEADER.search(decode(read_bytes(path, first=1024), str(path))))
    return False


def results_among(paths: list[Path]) -> Path | None:
    """Return SMS's summary.out, if it is among a folder's files. Other programs use that name."""
    named = {path.name.lower(): path for path in reversed(paths)}
    if (path := named.get(_RESULTS)) is None or is_sms(path):
        return path
    if "sms.dat" in named:
        raise InputError(
            f"{path} does not begin with SMS's header, 'Year Quarter Species.n Age M1'. Copy it "
            "again from a run that finished."
        )
    return None


def read_sms(path: Path, name: str | None) -> Contents:
    """Return the run's only assessed species, or the one with this name or number."""
    rows = _fished_rows(read_table(existing_file(path, _MOST_BYTES)))
    species = wholes(rows, SPECIES)
    assessed = np.unique(species).tolist()
    run = RunFiles(path)
    names = run.species_names(assessed)
    position = _choose(names, assessed, name, path)
    rows = rows.take(np.flatnonzero(species == assessed[position]).tolist())
    origin = f"{path} ({names[position]})" if len(assessed) > 1 else str(path)
    slots = _at_age(rows, origin)
    run.leave_out_unassessed_seasons(slots["f"])
    slots |= run.shares_before_spawning(position, len(assessed), slots["f"])
    slots |= run.yearly_results(assessed[position])
    fbar = run.fbar_ages(position, len(assessed))
    title = None if names[position].isdigit() else names[position]
    errors = run.ssb_errors(slots["ssb"]) if "ssb" in slots else {}
    return Contents(origin, slots, run.files, title, fbar, start_error=errors)


def _fished_rows(table: Table) -> Table:
    """Leave out the rows without an F: the year after the last, and other predators."""
    is_marked = replace(table, faults={}).readable_numbers("F") == _MISSING
    if is_marked.all():
        raise InputError(f"{table.origin} has no F for any species. Check that the run finished.")
    return table.take(np.flatnonzero(~is_marked).tolist())


def _choose(names: list[str], numbers: list[int], name: str | None, path: Path) -> int:
    if len(names) == 1 and (name is None or names[0].isdigit()):
        return 0
    if name is None:
        raise several_stocks(str(path), names)
    for position, (known, number) in enumerate(zip(names, numbers, strict=True)):
        if name.strip().casefold() in (known.casefold(), str(number)):
            return position
    raise InputError(f"{path} has no stock '{name}'. {suggest(name, names)}")


def _at_age(rows: Table, origin: str) -> dict[str, Slot]:
    axes = [np.unique(wholes(rows, column), return_inverse=True) for column in _PLACE]
    (seasons, years, ages), place = zip(*axes, strict=True)
    shape = len(seasons), len(years), len(ages)
    check_size(origin, shape[0] * shape[1], shape[2])
    _, firsts = np.unique(np.ravel_multi_index(place, shape), return_index=True)
    if len(again := np.setdiff1d(np.arange(len(rows)), firsts)):
        raise InputError(
            f"{rows.locate(int(again[0]))} repeats a year, season and age. Give the {_RESULTS} of "
            "one run, with one area."
        )
    slots = {}
    for quantity, (column, unit) in _AT_AGE.items():
        values = np.full(shape, np.nan)
        values[place] = rows.numbers(column)
        values[values == _MISSING] = np.nan
        where = f"{origin}, column '{column}'"
        slots[quantity] = Slot(where, years, ages, values, unit, seasons=seasons)
    return slots | {"m": replace(slots["m"], values=slots["m"].values - slots["f"].values)}
