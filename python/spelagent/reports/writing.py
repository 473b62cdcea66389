"""One self-contained HTML page about a run or a study, for readers who do not run models."""

import os
from pathlib import Path

from spelagent.base.errors import InputError
from spelagent.reports.page import page_of
from spelagent.result import Result
from spelagent.simulation.scenario import files_behind
from spelagent.storage.folder_names import (
    REPORT,
    RUN_RECORD,
    STUDY_JOURNAL,
    STUDY_RECORD,
    UNFINISHED_RUN,
)
from spelagent.storage.replacement import finish_killed_save
from spelagent.storage.staging import require_room, staged_file
from spelagent.studies.study import Study


def report(
    source: Result | Study | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
) -> Path:
    """Write a page about a result, a study, or a folder that holds either. Return its path.

    The page has the headline figures, plots, warnings and assumptions, and says how to repeat the
    work. It needs no other file, no network and no scripts. It is written to `out`: by default,
    `report.html` in the folder, or here if no folder was given. Only `force` replaces a file.
    """
    if not isinstance(source, Result | Study | str | os.PathLike):
        raise InputError(
            f"expected a result, a study or their folder, but found {type(source).__name__}. "
            "Run the scenario first, and report on what that returns."
        )
    if isinstance(source, Result | Study):
        folder, subject = Path(), source
    else:
        folder = Path(source)
        subject = load_saved(folder)
    path = folder / REPORT if out is None else Path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} is no name for a web page. Give a file that ends in .html.")
    inputs = [*files_behind(subject.scenario), *map(Path, subject._file_hashes)]
    require_room(path, force=force, inputs=inputs)
    page = page_of(subject)
    with staged_file(path, force=force) as staged:
        staged.write_text(page, "utf-8", errors="replace")  # a file's name need not be Unicode
    return path


def load_saved(folder: Path) -> Result | Study:
    finish_killed_save(folder)
    advice = "Give the folder that a run or a study was saved to"
    try:
        names = {path.name for path in folder.iterdir()}
    except OSError as error:
        raise InputError(
            f"cannot open {folder} as a folder: {error.strerror}. {advice}."
        ) from error
    if STUDY_RECORD in names:
        return Study.load(folder)
    if RUN_RECORD in names:
        return Result.load(folder)
    if names & {UNFINISHED_RUN, STUDY_JOURNAL}:
        raise InputError(f"the run or study in {folder} is unfinished. Resume it first.")
    raise InputError(
        f"{folder} has neither {RUN_RECORD} nor {STUDY_RECORD}. {advice}, such as "
        "results/adriatic-sardine."
    )
