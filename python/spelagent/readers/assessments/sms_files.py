"""What the files beside SMS's summary.out add to it."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from spelagent.base.arrays import Integers
from spelagent.base.errors import InputError
from spelagent.readers.assessments.quantities import Slot, warn_of_unused
from spelagent.readers.assessments.values import checked
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.tables.named_columns import Table
from spelagent.readers.text.files import read_text

SPECIES = "Species.n"
_YEARLY = {"ssb": ("SSB", "t"), "recruits": ("Rec", "thousands"), "fbar": ("mean.F", "")}
_LIMITS = {"Quarter": (1, 12), "Year": (1000, 9999), "Age": (0, 99), SPECIES: (1, 999)}
_ESTIMATE = re.compile(r"\bhist_SSB +(\d\.\d+e[-+]\d+) +(\d\.\d+e[-+]\d+)")  # a value and its SE


def wholes(rows: Table, column: str) -> Integers:
    values, (low, high) = rows.numbers(column, allow_missing=False), _LIMITS[column]
    if (is_wrong := (values != np.round(values)) | (values < low) | (values > high)).any():
        raise InputError(
            f"{rows.locate(int(is_wrong.argmax()), column)}: expected a whole number from {low} "
            f"to {high}, found {values[is_wrong][0]:g}. Copy the file again from the run."
        )
    return values.astype(np.int64)


class RunFiles:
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
            table = replace(table, faults={}).where({SPECIES: species})
            years = wholes(table, "Year")
            return {
                name: checked(name, Slot.yearly(str(path), years, table.numbers(column), unit))
                for name, (column, unit) in _YEARLY.items()
            }
        except InputError as error:
            warn_of_unused("ssb", error)
            return {}

    def ssb_errors(self, ssb: Slot) -> dict[int, float]:
        """Return the SE of log SSB by year. sms.std has no years, so it is matched by the SSB."""
        estimates = np.array(_ESTIMATE.findall(self._text("sms.std")), float).reshape(-1, 2)
        assert ssb.years is not None
        errors = {}
        for year, value in zip(ssb.years.tolist(), ssb.values[:, 0], strict=True):
            if value > 0 and len(same := estimates[np.isclose(estimates[:, 0], value, 1e-4), 1]):
                errors[year] = float(same[-1] / value)
        return errors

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
