"""Tell which program saved a file of results, by how it begins, and read it."""

from pathlib import Path

import numpy as np

from spelagent.base.errors import InputError
from spelagent.readers.assessments import synthesis
from spelagent.readers.assessments.quantities import Contents
from spelagent.readers.assessments.r_files import R_SUFFIXES, holds_results, read_r_stock
from spelagent.readers.packed import unpacked_start
from spelagent.readers.r import dput, serialized

_START = 4096  # [bytes]


def read_saved_result(path: Path, name: str | None) -> Contents | None:
    """Return what an R file, an .rdat or a Report.sso holds, or None for any other file."""
    suffixes = [suffix.lower() for suffix in path.suffixes[-2:]] or [""]
    try:
        start = unpacked_start(path, _START)
    except InputError:
        start = b""  # its reader, if its name shows one, says what is wrong
    if not path.stat().st_size and {*suffixes} & {".sso", *R_SUFFIXES}:
        raise InputError(f"{path} is empty. Copy it again, or let the run finish.")
    # Without the marks and the zeros of Unicode, any encoding of the first words looks like ASCII.
    words = start.replace(b"\0", b"").decode("ascii", "ignore")
    with np.errstate(all="ignore"):  # what a damaged number leads to is refused later
        if serialized.HEADER.match(start):
            return read_r_stock(serialized.read_serialized(path), path, name)
        if dput.START.match(words) or ".rdat" in suffixes:
            return read_r_stock(dput.read_dput(path), path, name)
        if synthesis.START.match(words) or ".sso" in suffixes:
            return synthesis.read_synthesis(path, name)
        if suffixes[-1] in R_SUFFIXES:
            return read_r_stock(serialized.read_serialized(path), path, name)
    return None


def results_among(paths: list[Path]) -> list[Path]:
    """Return the files that Stock Synthesis wrote, or else those of R that may hold results."""
    if reports := [path for path in paths if synthesis.REPORT_NAME.fullmatch(path.name)]:
        return reports
    saved = [path for path in paths if path.suffix.lower() in R_SUFFIXES]
    return saved if len(saved) < 2 else list(filter(_may_hold_results, saved)) or saved[:1]


def _may_hold_results(path: Path) -> bool:
    is_text = path.suffix.lower() == ".rdat"
    try:
        return is_text or holds_results(serialized.read_serialized(path))
    except InputError:
        return True  # a damaged fit must not give way to another unseen


def report_in(folder: Path) -> Path | None:
    """Return the Report.sso of a folder in which Stock Synthesis ran, unpacked for choice."""
    found = (path for path in folder.glob("*") if synthesis.REPORT_NAME.fullmatch(path.name))
    return min(found, key=lambda path: (len(path.name), path.name), default=None)
