"""`export`: from a run or a fit to the files of a stock, as FLCore and SAM read them."""

import json
import os
from pathlib import Path
from typing import Literal

import numpy as np

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError, suggest, warn_of
from spelagent.base.notes import Note, caution, remark, texts
from spelagent.base.versions import __version__
from spelagent.exports.stock import ExportedStock, comparison_notes, comparison_of, stock_of
from spelagent.readers.assessments.quantities import EXPORT_RECORD
from spelagent.reports.page import load_saved
from spelagent.result import Result
from spelagent.running import run
from spelagent.simulation.scenario import config_of, files_behind
from spelagent.storage.output_folder import OutputFolder
from spelagent.storage.records import write_record
from spelagent.storage.replacement import sole_writer
from spelagent.storage.staging import staged_file
from spelagent.studies.study import Study, warnings_to_pass_on

LAYOUTS = ("flr", "lowestoft")
COMPARISON = "comparison.csv"
FLR_TABLE, R_SCRIPT, LOWESTOFT_INDEX = "flstock.csv", "flstock.R", "index.txt"
# Each slot's unit as FLR writes it, its code in a Lowestoft file, and that file: SAM's name for
# it, where SAM has one. `readFLStock` takes the ages and years from the first.
SLOTS = {
    "landings": ("t", 1, "laton.dat"),
    "landings.n": ("1000", 2, "lanum.dat"),
    "landings.wt": ("kg", 3, "lw.dat"),
    "stock.wt": ("kg", 4, "sw.dat"),
    "m": ("m", 5, "nm.dat"),
    "mat": ("", 6, "mo.dat"),
    "harvest.spwn": ("", 7, "pf.dat"),
    "m.spwn": ("", 8, "pm.dat"),
    "discards": ("t", 21, "diston.dat"),
    "discards.n": ("1000", 22, "disnum.dat"),
    "discards.wt": ("kg", 23, "dw.dat"),
    "catch": ("t", 24, "caton.dat"),
    "catch.n": ("1000", 25, "cn.dat"),
    "catch.wt": ("kg", 26, "cw.dat"),
    "harvest": ("f", 27, "f.dat"),
    "stock.n": ("1000", 28, "n.dat"),
}
UNITS = {slot: unit for slot, (unit, _, _) in SLOTS.items()} | {"stock": "t"}
BY_YEAR_AND_AGE, BY_YEAR = 1, 5  # Lowestoft's codes for the layout of the numbers


def export(
    source: Result | Study | str | os.PathLike[str],
    *,
    to: Literal["flr", "lowestoft"],
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
) -> Path:
    """Write a pelagic run, a fit, or the folder of either as an assessed stock. Return its path.

    "flr" is the long table that FLCore's `as.FLStock` takes, and "lowestoft" the files that
    `readFLStock` and SAM's `read.ices` read. A fit gives the run of its `best` scenario. Numbers
    are in thousands, weights in kilograms and totals in tonnes.

    `out` is a folder: by default, one named after `to` in the source's folder, or else here. It
    also gets `flstock.R`, which makes the FLStock with its Fbar ages and plus group, and
    `comparison.csv`. With "flr", a name that ends in .csv gets the table alone. Only `force`
    replaces an earlier export.
    """
    return export_with_remarks(source, to, out, force)[0]


def export_with_remarks(
    source: Result | Study | str | os.PathLike[str],
    to: str,
    out: str | os.PathLike[str] | None,
    force: bool,
) -> tuple[Path, tuple[str, ...]]:
    """Also return what the command prints. Cautions are given as warnings."""
    if not isinstance(to, str) or to not in LAYOUTS:
        raise InputError(f"there is no layout {to!r}. {suggest(str(to), LAYOUTS)}")
    if not isinstance(source, Result | Study | str | os.PathLike):
        raise InputError(
            f"expected a result, a fit or their folder, but found {type(source).__name__}. "
            "Run the scenario first, or take a Model's result(), and export that."
        )
    if not isinstance(out, str | os.PathLike | None):
        raise InputError(f"out is {out!r}. Give the name of a folder.")
    if isinstance(source, Result | Study):
        home, subject = Path(), source
    else:
        home = as_path(source)
        subject = load_saved(home)
    path = home / to if out is None else as_path(out)
    is_one_file = path.suffix.lower() == ".csv"
    if is_one_file and to != "flr":
        raise InputError(f"{path} names a file, but '{to}' has many. Give a folder.")
    result, notes = _run_of(subject)
    stock = stock_of(result)
    comparison = comparison_of(stock)
    notes = [
        remark(
            "export-scope",
            f"Years {stock.years[0]}–{stock.years[-1]}, ages {stock.ages[0]}–{stock.ages[-1]}+, "
            f"and Fbar over ages {stock.fbar[0]}–{stock.fbar[1]}; in thousands, kg and t.",
        ),
        *notes,
        *stock.notes,
        *comparison_notes(comparison),
    ]
    files = _flr_files(stock) if to == "flr" else _lowestoft_files(stock)  # texts by name
    inputs = [*files_behind(subject.scenario), *map(Path, subject._file_hashes)]
    if is_one_file:
        if subject is not source:
            inputs += [file for file in home.iterdir() if file.stem in subject.tables]
        with staged_file(path, force=force, inputs=inputs) as staged:
            staged.write_text(files[FLR_TABLE], "utf-8")
        text = "The table has no place for the ages of Fbar: set them with range() in FLR."
        notes.append(remark("export-without-fbar", text))
    else:
        files[COMPARISON] = comparison.to_csv(index=False, lineterminator="\n")
        record = {"package_version": __version__, "to": to, "name": stock.title}
        values = record | {"fbar": stock.fbar, "plus_group": int(stock.ages[-1])}
        values |= {"notes": texts(notes), "scenario": result.scenario.to_dict()}
        folder = OutputFolder(path, EXPORT_RECORD, inputs, force, has_figure=False)
        with sole_writer(path), folder.replacing() as stage:
            for name, text in files.items():
                (stage / name).write_text(text, "utf-8", errors="replace")
            write_record(stage / EXPORT_RECORD, values, files)
    for note in notes:
        if note.is_warning:
            warn_of(note)
    return path, texts(notes, "remark")


def _run_of(subject: Result | Study) -> tuple[Result, list[Note]]:
    model = config_of(subject.scenario).model
    if model != "pelagic":
        raise InputError(
            "only the pelagic model keeps one stock as an assessment does, and this is the "
            f"{model} model. R reads its saved tables, and to_r gives them as data frames."
        )
    if isinstance(subject, Result):
        return subject, list(config_of(subject.scenario).warnings)
    if subject.best is None:
        raise InputError(
            f"this study ({subject.kind}) has many runs and no fitted one. Export a single run, or "
            "the result of fit-stock, calibrate or fit-recruitment."
        )
    if subject.arguments.get("processes"):
        raise InputError(
            "this fit ran your own processes, which it does not keep. Run its best scenario with "
            "them, and export that result."
        )
    text = "This is the run of the fitted model, and not the data that it was fitted to."
    notes = [remark("export-of-a-fit", text)]
    if subject._version != __version__:
        text = f"release {subject._version} made the fit, and this one ran it."
        notes.append(caution("fit-of-another-release", text))
    return run(subject.best), notes + warnings_to_pass_on(subject)


def _flr_files(stock: ExportedStock) -> dict[str, str]:
    """The table of `as.FLStock`, which takes no other columns. It keeps the ages in this order."""
    lines = ["slot,age,year,unit,season,area,iter,data,units"]
    for slot, unit in UNITS.items():
        values = stock.slots[slot]
        ages = stock.ages.tolist() if values.ndim == 2 else ["all"]
        lines += [
            f"{slot},{age},{year},unique,all,unique,1,{_text(value)},{unit}"
            for year, row in zip(stock.years, values.reshape(-1, len(ages)), strict=True)
            for age, value in zip(ages, row, strict=True)
        ]
    reading = [f'stock <- as.FLStock(read.csv("{FLR_TABLE}"))']
    return {FLR_TABLE: _joined(lines), R_SCRIPT: _script(stock, reading)}


def _lowestoft_files(stock: ExportedStock) -> dict[str, str]:
    """The files of `readFLStock` and of SAM's `read.ices`."""
    files = {
        name: _lowestoft(stock, f"{slot} (units : {unit or 'NA'} )", code, stock.slots[slot])
        for slot, (unit, code, name) in SLOTS.items()
    }
    files[LOWESTOFT_INDEX] = _joined([stock.title, "1", *files])
    # SAM reads the landed share, for which FLR has no code.
    files["lf.dat"] = _lowestoft(stock, "landed fraction", 0, np.ones_like(stock.slots["m"]))
    reading = [f'stock <- readFLStock("{LOWESTOFT_INDEX}")']
    reading += [f'units(stock@{slot}) <- "{unit}"' for slot, unit in UNITS.items()]
    return files | {R_SCRIPT: _script(stock, reading)}


def _lowestoft(stock: ExportedStock, title: str, code: int, values: np.ndarray) -> str:
    head = [title, f"1 {code}", f"{stock.years[0]} {stock.years[-1]}"]
    head += [
        f"{stock.ages[0]} {stock.ages[-1]}",
        f"{BY_YEAR_AND_AGE if values.ndim == 2 else BY_YEAR}",
    ]
    rows = values.reshape(len(stock.years), -1)
    return _joined([*head, *(" ".join(map(_text, row)) for row in rows)])


def _script(stock: ExportedStock, reading: list[str]) -> str:
    """Neither layout has a place for the ages of Fbar or for the plus group."""
    ages = f"c({stock.fbar[0]}, {stock.fbar[1]}, {stock.ages[-1]})"
    return _joined(
        [
            f'# Makes the FLStock `stock`. In R: source("FOLDER/{R_SCRIPT}", chdir = TRUE)',
            "library(FLCore)",
            *reading,
            f'stock@range[c("minfbar", "maxfbar", "plusgroup")] <- {ages}',
            f"stock@name <- {json.dumps(stock.title, ensure_ascii=False)}",
        ]
    )


def _text(value: float) -> str:
    return f"{value + 0.0:.10g}"  # adding 0 turns -0 into 0


def _joined(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"
