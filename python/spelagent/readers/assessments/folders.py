"""An assessment with a file for each quantity: a folder of TAF or SAM, or a Lowestoft index."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from spelagent.base.errors import InputError
from spelagent.readers.assessments import sms
from spelagent.readers.assessments.quantities import (
    LABELS,
    LANDED,
    TOTALS,
    Contents,
    Slot,
    quantity_named,
    warn_of_unused,
)
from spelagent.readers.assessments.saved_results import results_among
from spelagent.readers.assessments.table_slots import (
    holds_a_stock,
    read_summary,
    single_slot,
)
from spelagent.readers.assessments.values import checked
from spelagent.readers.tables.any_format import file_kind, read_table
from spelagent.readers.tables.headers import split_unit
from spelagent.readers.text.files import fold, read_text

# Where TAF and stockassessment.org keep tables, best first: those in report/ are rounded.
_SUBFOLDERS = (".", "output", "res", "data", "input", "boot/data", "bootstrap/data", "report")
_RUN_FOLDERS = ("model", "run")  # where those two run the program
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xls", ".ods", ".parquet", "")
_SUMMARIES = ("summary", "summarytable", "tabsummary")
_UNUSED = ("lf", "dw")  # SAM's landed fraction and discard weights carry other quantities' codes
# Words that make a file hold something else than the rest of its name says, as in sd_natage.csv.
_OF_SOMETHING_ELSE = {"resid", "resids", "residual", "residuals", "log", "sd", "se", "cv"}
_OF_SOMETHING_ELSE |= {"lo", "hi", "low", "high", "lower", "upper", "retro", "survey", "index"}
_OF_SOMETHING_ELSE |= {"pred", "predicted", "discard", "discards", "forecast"}
_SPARE = (*TOTALS, "catch_numbers", "landings_numbers")  # they only check the other tables
# The second number on the second line of a Lowestoft file. FLR writes those from 12 on.
_LOWESTOFT_CODES = {
    1: "catch",
    2: "catch_numbers",
    3: "catch_weight",
    4: "stock_weight",
    5: "m",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
    12: "f",
    13: "numbers",
    24: "catch",
    25: "catch_numbers",
    26: "catch_weight",
    27: "f",
    28: "numbers",
}
_LOWESTOFT_HEAD = re.compile(r"((?:.*\n){1,5}?)\s*\d[\s,;]+(\d\d?)\b.*\n\s*\d{4}[\s,;]+\d{4}\b")
_FLR_UNIT = re.compile(r"\(units ?:([^)]*)\)", re.IGNORECASE)  # also "1", "f" or "NA"


def read_folder(folder: Path, read_file: Callable[[Path], Contents]) -> Contents:
    """Return a folder's tables, or else what `read_file` makes of its one whole assessment."""
    paths = _files_in(folder)
    if results := sms.results_among(paths):
        return read_file(results)
    contents = _read_files(paths, str(folder))
    if "numbers" not in contents.slots:
        wholes = _whole_tables(paths) or _results_in(folder, paths)
        if len(wholes) > 1:
            raise InputError(
                f"{folder} has several files that may hold an assessment. Give one of: "
                f"{', '.join(str(path.relative_to(folder)) for path in wholes)}."
            )
        if wholes:
            contents = read_file(wholes[0])
        elif not contents.slots:  # a long table with a fault, whose own message helps most
            tables = [path for path in paths if path.stem.lower() == "at_age"]
            contents = read_file(tables[0]) if tables else contents
    _add_summary(contents, paths)
    return contents


def read_index(path: Path) -> Contents | None:
    """Return the tables that a Lowestoft index lists, or None if `path` is no index."""
    listed = _indexed_files(path)
    return _read_files(listed, str(path)) if listed else None


def _results_in(folder: Path, paths: list[Path]) -> list[Path]:
    """Return the files that a program wrote, among a folder's `paths` or where it was run."""
    runs = [folder / name for name in _RUN_FOLDERS if (folder / name).is_dir()]
    paths = paths + [path for run in runs for path in _files_in(run)]
    return [results] if (results := sms.results_among(paths)) else results_among(paths)


def _files_in(folder: Path) -> list[Path]:
    """Return the files of a folder and of its usual subfolders, in order of preference."""
    try:
        folders = [folder / name for name in _SUBFOLDERS if (folder / name).is_dir()]
        paths = [path for each in folders for path in sorted(each.iterdir()) if path.is_file()]
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from None
    return [path for path in paths if not path.name.startswith((".", "~$"))]


def _indexed_files(path: Path) -> list[Path]:
    """Return the files that a Lowestoft index lists, or none if `path` is no index."""
    lines = read_text(path).split("\n")[2:40] if file_kind(path) == "text" else []
    names = {line.strip().replace("\\", "/").split("/")[-1].casefold() for line in lines}
    return [each for each in sorted(path.parent.iterdir()) if each.name.casefold() in names]


def _whole_tables(paths: list[Path]) -> list[Path]:
    """Return the files that are long tables of a whole assessment."""
    found = []
    for path in paths:
        with contextlib.suppress(InputError):  # a folder also holds files that are no tables
            if path.suffix.lower() in _SUFFIXES and holds_a_stock(read_table(path)):
                found.append(path)
    return found


def _read_files(paths: list[Path], origin: str) -> Contents:
    """Return the quantities in the files that their names or their Lowestoft codes identify."""
    contents = Contents(origin, {})
    folders = list(dict.fromkeys(path.parent for path in paths))
    ranked: dict[str, dict[tuple[int, ...], list[Path]]] = {name: {} for name in LABELS}
    for path in paths:
        if found := _identify(path):
            named, doubt = found
            rank = path.parent.name == "report", doubt > 0, folders.index(path.parent), doubt
            ranked[named].setdefault(rank, []).append(path)
    covered = {landed: name for name, landed in LANDED.items()}
    for named, by_rank in ranked.items():  # landings come after the catch
        if not by_rank or covered.get(named) in contents.slots:
            continue
        try:
            for quantity, (slot, path) in _one_for_each(by_rank[min(by_rank)], named).items():
                if quantity not in contents.slots:
                    contents.slots[quantity] = checked(quantity, slot) if named in _SPARE else slot
                    contents.files.append(path)
        except InputError as error:
            if named not in _SPARE:
                raise
            warn_of_unused(named, error)
    return contents


def _one_for_each(rivals: list[Path], named: str) -> dict[str, tuple[Slot, Path]]:
    """Return what files of equal claim hold. Beside one with ages, F.csv is a yearly mean."""
    found: dict[str, tuple[Slot, Path]] = {}
    read = [(*file_slot(path, named), path) for path in rivals]
    with_ages = [each for each in read if each[1].ages is not None and named not in TOTALS]
    for quantity, slot, path in with_ages or read:
        first, rival = found.setdefault(quantity, (slot, path))
        if not _are_equal(slot, first):
            raise InputError(
                f"{path.parent} has two files for {LABELS[quantity]}: {rival.name} and "
                f"{path.name}. Move one away."
            )
    return found


def _add_summary(contents: Contents, paths: list[Path]) -> None:
    """Add the yearly totals of the first summary table among `paths`, if there is one."""
    tables = (path for path in paths if path.suffix.lower() in _SUFFIXES)
    if not (path := next((path for path in tables if fold(path.stem) in _SUMMARIES), None)):
        return
    try:
        summary = read_summary(read_table(path))
    except InputError as error:
        warn_of_unused("ssb", error)
        return
    contents.slots = summary.slots | contents.slots
    contents.fbar = contents.fbar or summary.fbar
    contents.files.append(path)


def _identify(path: Path) -> tuple[str, int] | None:
    """Return a file's quantity, and a doubt from 0 (its whole name says so) to 3."""
    words = re.split(r"[-_. ]+", path.stem)
    if fold(words[-1]) in _UNUSED or _OF_SOMETHING_ELSE.intersection(map(fold, words[:-1])):
        return None
    if path.suffix.lower() in _SUFFIXES and (quantity := quantity_named(path.stem)):
        return quantity, 0
    head = _lowestoft_head(path)
    if head or path.suffix.lower() in _SUFFIXES:
        for start in range(1, len(words)):
            ending = "_".join(words[start:])
            # In a table's name, endings such as "_m" or "_catch" may mean anything.
            is_telling = head or fold(ending) not in ("n", "f", "m", "catch", "wt", "weight")
            quantity = quantity_named(ending)
            if is_telling and quantity and quantity not in ("ssb", "recruits", "fbar"):
                # Before what was observed, "res" stands for residuals, and otherwise for results.
                return None if "res" in words[:start] and quantity in _SPARE else (quantity, 1)
    if head and (code := int(head[2])) in _LOWESTOFT_CODES:
        return _LOWESTOFT_CODES[code], 2 if code > 8 else 3  # beside 24–26, 1–3 are landings
    return None


def _lowestoft_head(path: Path) -> re.Match[str] | None:
    with contextlib.suppress(InputError):  # not text
        return _LOWESTOFT_HEAD.match(read_text(path).lstrip("\n")[:2000])
    return None


def file_slot(path: Path, named: str) -> tuple[str, Slot]:
    quantity, slot = single_slot(read_table(path), named)
    unit = slot.unit or split_unit(path.stem)[1]
    if (head := _lowestoft_head(path)) and (stated := _FLR_UNIT.search(head[1])):
        unit = stated[1].strip()
    return quantity, replace(slot, unit=unit)


def _are_equal(one: Slot, other: Slot) -> bool:
    return np.array_equal(one.values, other.values, equal_nan=True)
