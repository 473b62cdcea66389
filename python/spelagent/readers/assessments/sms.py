"""A run of SMS, the seasonal assessment model of the sandeels and the North Sea sprat.

summary.out holds all tables at age. The files beside it add the yearly results, the ages of Fbar,
the names of the species and the shares of mortality before spawning.
"""

import contextlib
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from spelagent.base.arrays import Integers
from spelagent.base.errors import InputError, suggest
from spelagent.readers.assessments.quantities import Contents, Slot, several_stocks, warn_of_unused
from spelagent.readers.assessments.values import checked
from spelagent.readers.limits import check_size
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.tables.named_columns import Table
from spelagent.readers.text.files import decode, read_bytes, read_text

RESULTS = "summary.out"
_SPECIES = "Species.n"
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
_YEARLY = {"ssb": ("SSB", "t"), "recruits": ("Rec", "thousands"), "fbar": ("mean.F", "")}
_LIMITS = {"Quarter": (1, 12), "Year": (1000, 9999), "Age": (0, 99), _SPECIES: (1, 999)}
_MISSING = -1


def is_sms(path: Path) -> bool:
    """Tell by its header whether a file is SMS's summary.out."""
    with contextlib.suppress(InputError):  # not text
        return bool(_HEADER.search(decode(read_bytes(path, first=1024), str(path))))
    return False


def read_sms(path: Path, name: str | None) -> Contents:
    """Return the run's only assessed species, or the one with this name or number."""
    rows = _fished_rows(read_table(path))
    species = _wholes(rows, _SPECIES)
    assessed = np.unique(species).tolist()
    run = _Run(path)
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
    return Contents(origin, slots, run.files, title, fbar)


def _fished_rows(table: Table) -> Table:
    """Leave out the rows without an F: the year after the last, and other predators."""
    is_marked = replace(table, faults={}).readable_numbers("F") == _MISSING
    if is_marked.all():
        raise InputError(f"{table.origin} has no F for any species. Check that the run finished.")
    return table.take(np.flatnonzero(~is_marked).tolist())


def _wholes(rows: Table, column: str) -> Integers:
    values, (low, high) = rows.numbers(column, allow_missing=False), _LIMITS[column]
    if (is_wrong := (values != np.round(values)) | (values < low) | (values > high)).any():
        raise InputError(
            f"{rows.locate(int(is_wrong.argmax()), column)}: expected a whole number from {low} "
            f"to {high}, found {values[is_wrong][0]:g}. Copy the file again from the run."
        )
    return values.astype(np.int64)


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
    axes = [np.unique(_wholes(rows, column), return_inverse=True) for column in _PLACE]
    (seasons, years, ages), place = zip(*axes, strict=True)
    shape = len(seasons), len(years), len(ages)
    check_size(origin, shape[0] * shape[1], shape[2])
    _, firsts = np.unique(np.ravel_multi_index(place, shape), return_index=True)
    if len(again := np.setdiff1d(np.arange(len(rows)), firsts)):
        raise InputError(
            f"{rows.locate(int(again[0]))} repeats a year, season and age. Give the {RESULTS} of "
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


class _Run:
    """The files beside summary.out, any of which may be absent."""

    def __init__(self, results: Path) -> None:
        self.files = [results]
        self._beside = {path.name.lower(): path for path in sorted(results.parent.iterdir())}
        self._options = self._text("sms.dat")

    def species_names(self, assessed: list[int]) -> list[str]:
        """Without names, the species go by their numbers."""
        listed = re.search(r"^# *Species names.*\n#(.*)", self._options, re.MULTILINE)
        lines = self._text("species_names.in").split("\n")
        in_file = [line.split("#")[0].replace("_", " ").strip() for line in lines]
        names = [name for name in in_file if name] or (listed[1].split() if listed else [])
        if len(names) < assessed[-1] or (not any(in_file) and len(names) != assessed[-1]):
            return list(map(str, assessed))
        return [names[number - 1] for number in assessed]

    def fbar_ages(self, position: int, count: int) -> tuple[int, int] | None:
        ages = self._option("avg.F.ages")
        return (ages[2 * position], ages[2 * position + 1]) if len(ages) == 2 * count else None

    def leave_out_unassessed_seasons(self, f: Slot) -> None:
        """A run may end within its last year."""
        if last := self._option("last.season.last.year"):
            assert f.seasons is not None
            f.values[f.seasons > last[0], -1] = np.nan

    def shares_before_spawning(self, position: int, count: int, f: Slot) -> dict[str, Slot]:
        """A run in seasons counts its SSB at the start of the first."""
        origin, shares = f.origin, [0.0, 0.0]
        if len(f.values) == 1:
            if not (text := self._text("proportion_m_and_f_before_spawning.in")):
                return {}
            origin, words = str(self.files[-1]), _words(text)[: 2 * count]
            if len(words) < 2 * count or not all(
                re.fullmatch(r"\d*\.?\d+|\d+\.", w) for w in words
            ):
                raise InputError(f"{origin} should give two shares for each species. Correct it.")
            shares = [float(word) for word in words[2 * position :][:2]]
        return {
            name: Slot(origin, None, None, np.array([[share]]))
            for name, share in zip(("m_before_spawning", "f_before_spawning"), shares, strict=True)
        }

    def yearly_results(self, species: int) -> dict[str, Slot]:
        if not (path := self._path("summary_table_raw.out")):
            return {}
        try:
            table = read_table(path)
            # The year after the last has only an SSB, and often too few cells.
            table = replace(table, faults={}).where({_SPECIES: species})
            years = _wholes(table, "Year")
            return {
                name: checked(name, Slot.yearly(str(path), years, table.numbers(column), unit))
                for name, (column, unit) in _YEARLY.items()
            }
        except InputError as error:
            warn_of_unused("ssb", error)
            return {}

    def _option(self, name: str) -> list[int]:
        """Return the whole numbers between the comment that names an option and the next rule."""
        found = re.search(rf"option {re.escape(name)}\).*\n((?:(?!####).*\n?)*)", self._options)
        words = _words(found[1]) if found else []
        return list(map(int, words)) if all(re.fullmatch(r"[0-9]{1,4}", w) for w in words) else []

    def _text(self, name: str) -> str:
        return read_text(path) if (path := self._path(name)) else ""

    def _path(self, name: str) -> Path | None:
        if path := self._beside.get(name):
            self.files.append(path)
        return path


def _words(text: str) -> list[str]:
    return re.sub(r"#.*", "", text).split()
