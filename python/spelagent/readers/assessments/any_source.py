"""The one reader of whole assessments: in a file, a folder, a Lowestoft index or a mapping."""

import json
import numbers
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from spelagent.base.arguments import as_path
from spelagent.base.errors import (
    InputError,
    noting_warnings,
    suggest,
    warn,
    warn_of,
    without_warnings,
)
from spelagent.base.notes import texts
from spelagent.readers.assessments.assembly import assemble
from spelagent.readers.assessments.assessment import Assessment
from spelagent.readers.assessments.folders import file_slot, read_folder, read_index
from spelagent.readers.assessments.quantities import (
    EXPORT_RECORD,
    LABELS,
    Contents,
    Slot,
    quantity_named,
)
from spelagent.readers.assessments.saved_results import read_saved_result, report_in
from spelagent.readers.assessments.sms import is_sms, read_sms
from spelagent.readers.assessments.table_slots import (
    read_long_table,
    single_slot,
)
from spelagent.readers.remedies import without_keys
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.tables.headers import role, split_unit
from spelagent.readers.text.files import existing_file, read_text


@without_keys()
def read_assessment(source: Any, *, name: str | None = None) -> Assessment:
    """Return an age-structured assessment, read as it was saved.

    Parameters
    ----------
    source : path, DataFrame or mapping
        An .RData or .rds file with an FLStock or a fit of SAM; Stock Synthesis's Report.sso or its
        folder; ASAP's .rdat; the folder of SMS; a long table with a column for each quantity, or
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
    with without_warnings(), noting_warnings() as notes:  # held back, in case it is refused
        assessment = assemble(_read_source(source, name))
    for note in notes:
        warn_of(note)
    return replace(assessment, notes=texts(notes), _notes=tuple(notes))


def _read_source(source: Any, name: str | None) -> Contents:
    if isinstance(source, str | os.PathLike):
        path = as_path(source)
        path = report_in(path) or path
        read_file = partial(_read_file, name=name)
        contents = read_folder(path, read_file) if path.is_dir() else read_file(path)
        contents.name = contents.name or name
        _add_export_record(contents, path if path.is_dir() else path.parent)
    elif isinstance(source, Mapping) and not any(role(str(key)) == "year" for key in source):
        contents = _read_mapping(source)
    else:
        contents = read_long_table(read_table(source, name="the assessment"), name)
    contents.name = contents.name or name
    return contents


def _read_file(path: Path, name: str | None) -> Contents:
    if saved := read_saved_result(existing_file(path), name):
        return saved
    if is_sms(path):
        return read_sms(path, name)
    contents = read_index(path) or read_long_table(read_table(path), name)
    contents.files.insert(0, path)
    return contents


def _read_mapping(sources: Mapping[Any, Any]) -> Contents:
    """Return the quantities in a mapping from their names to files, tables or constants."""
    contents = Contents("the assessment", {})
    for key, source in sources.items():
        named = quantity_named(str(key))
        if named is None:
            raise InputError(
                f"'{key}' is no quantity of an assessment. {suggest(str(key), LABELS)}"
            )
        if isinstance(source, numbers.Real):
            quantity, slot = named, Slot(f"'{key}'", None, None, np.array([[float(source)]]))
        elif isinstance(source, str | os.PathLike):
            quantity, slot = file_slot(as_path(source), named)
            contents.files.append(as_path(source))
        else:
            quantity, slot = single_slot(read_table(source, name=f"the table '{key}'"), named)
        if quantity in contents.slots:
            raise InputError(f"The mapping gives {LABELS[quantity]} twice. Remove '{key}'.")
        contents.slots[quantity] = replace(slot, unit=split_unit(str(key))[1] or slot.unit)
    return contents


def _add_export_record(contents: Contents, folder: Path) -> None:
    """Add the name, the ages of Fbar and the plus group, if a record lists the files read."""
    path = folder / EXPORT_RECORD
    if not path.is_file():
        return
    try:
        record = json.loads(read_text(path))
        names = {file.name for file in contents.files}
        if unlisted := names - set(record["files"]):
            if unlisted != names:
                warn(
                    "export-record-not-used",
                    f"{path} does not list {', '.join(sorted(unlisted))}, so no Fbar ages or plus "
                    "group come from it.",
                )
            return
        first, last = map(int, record["fbar"])
        plus_group, name = int(record["plus_group"]), str(record["name"])
    except (ValueError, KeyError, TypeError, OverflowError):
        warn(
            "export-record-not-used",
            f"{path} is damaged or another program's, so no Fbar ages or plus group come from it.",
        )
        return
    contents.fbar, contents.plus_group = contents.fbar or (first, last), plus_group
    contents.name = contents.name or name
    contents.files.append(path)
