"""The record beside a stock that `export` wrote, with what its layouts have no place for."""

import json
from pathlib import Path

from spelagent.base.errors import warn
from spelagent.readers.assessments.quantities import Contents
from spelagent.readers.text.files import read_text

EXPORT_RECORD = "export.json"


def add_export_record(contents: Contents, folder: Path) -> None:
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
