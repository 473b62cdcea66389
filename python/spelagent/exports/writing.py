"""`export`: from a run or a fit to a folder that FLR or SAM reads."""

import os
from pathlib import Path
from typing import Literal

from spelagent.base.errors import InputError, suggest, warn_of
from spelagent.base.notes import Note, caution, remark, texts
from spelagent.base.versions import __version__
from spelagent.exports.comparison import comparison_of, notes_on
from spelagent.exports.layouts import FLR_TABLE, flr_files, lowestoft_files
from spelagent.exports.stock import stock_of
from spelagent.readers.assessments.quantities import EXPORT_RECORD
from spelagent.reports.writing import load_saved
from spelagent.result import Result
from spelagent.running import run
from spelagent.simulation.scenario import config_of, files_behind
from spelagent.storage.output_folder import OutputFolder
from spelagent.storage.records import write_record
from spelagent.storage.replacement import sole_writer
from spelagent.storage.staging import staged_file
from spelagent.studies.study import Study, warnings_to_pass_on

LAYOUTS = {"flr": flr_files, "lowestoft": lowestoft_files}
COMPARISON = "comparison.csv"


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
        home = Path(source).expanduser()
        subject = load_saved(home)
    path = home / to if out is None else Path(out).expanduser()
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
        *notes_on(comparison),
    ]
    files = LAYOUTS[to](stock)
    inputs = [*files_behind(subject.scenario), *map(Path, subject._file_hashes)]
    if is_one_file:
        if subject is not source:
            inputs += [file for file in home.iterdir() if file.stem in subject.tables]
        with staged_file(path, force=force, inputs=inputs) as staged:
            staged.write_text(files[FLR_TABLE], "utf-8")
        notes.append(
            remark(
                "export-without-fbar",
                "The table has no place for the ages of Fbar: set them with range() in FLR.",
            )
        )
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
    notes = [
        remark(
            "export-of-a-fit",
            "This is the run of the fitted model, and not the data that it was fitted to.",
        )
    ]
    if subject._version != __version__:
        notes.append(
            caution(
                "fit-of-another-release",
                f"release {subject._version} made the fit, and this one ran it.",
            )
        )
    return run(subject.best), notes + warnings_to_pass_on(subject)
