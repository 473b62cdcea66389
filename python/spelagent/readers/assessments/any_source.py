"""The one reader of whole assessments."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spelagent.base.errors import InputError, warn_of
from spelagent.readers.assessments import separate_files
from spelagent.readers.assessments.assembly import assemble
from spelagent.readers.assessments.assessment import Assessment
from spelagent.readers.assessments.exported import add_export_record
from spelagent.readers.assessments.flstock import read_flstock
from spelagent.readers.assessments.quantities import Contents
from spelagent.readers.assessments.r_objects import R_SUFFIXES, is_r_file
from spelagent.readers.assessments.table_slots import read_long_table
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.tables.headers import role
from spelagent.readers.text.files import existing_file


def read_assessment(source: Any, *, name: str | None = None) -> Assessment:
    """Return an age-structured assessment, read as it was saved.

    Parameters
    ----------
    source : path, DataFrame or mapping
        An .RData or .rds file with an FLStock; a long table with a column for each quantity, or
        in the form of FLR's `as.data.frame`; a folder of TAF tables or Lowestoft files, or a
        Lowestoft index; or a mapping from each quantity to a file, a DataFrame or a constant, as
        in `{"stock_n (millions)": "n.csv", "f": frame, "m": 0.2, ...}`.
    name : str, optional
        The stock to read, where a file holds several. A table of one unnamed stock takes the name.

    Returns
    -------
    Assessment
        Arrays of years × ages in fish, grams and rates per year, with NaN for gaps. It has stock
        numbers, F, maturity and some weights; a source without them raises an `InputError`.
        Every assumption, such as a unit that is not stated, gives an `InputWarning`.
    """
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        contents = _read_folder(path, name) if path.is_dir() else _read_file(path, name)
        contents.name = contents.name or name
        add_export_record(contents, path if path.is_dir() else path.parent)
    elif isinstance(source, Mapping) and not any(role(str(key)) == "year" for key in source):
        contents = separate_files.read_mapping(source)
    else:
        contents = read_long_table(read_table(source, name="the assessment"), name)
    contents.name = contents.name or name
    assessment = assemble(contents)
    for note in assessment._notes:
        warn_of(note)
    return assessment


def _read_file(path: Path, name: str | None) -> Contents:
    if is_r_file(existing_file(path)):
        return read_flstock(path, name)
    if listed := separate_files.indexed_files(path):
        contents = separate_files.read_files(listed, str(path))
    else:
        contents = read_long_table(read_table(path), name)
    contents.files.insert(0, path)
    return contents


def _read_folder(folder: Path, name: str | None) -> Contents:
    paths = separate_files.files_in(folder)
    contents = separate_files.read_files(paths, str(folder))
    if "numbers" not in contents.slots:
        r_files = [path for path in paths if path.suffix.lower() in R_SUFFIXES]
        wholes = separate_files.whole_tables(paths) or r_files
        if len(wholes) > 1:
            raise InputError(
                f"{folder} has several files that may hold an assessment. Give one of: "
                f"{', '.join(str(path.relative_to(folder)) for path in wholes)}."
            )
        if wholes:
            contents = _read_file(wholes[0], name)
        elif not contents.slots:  # a long table with a fault, whose own message helps most
            tables = [path for path in paths if path.stem.lower() == "at_age"]
            contents = _read_file(tables[0], name) if tables else contents
    separate_files.add_summary(contents, paths)
    return contents
