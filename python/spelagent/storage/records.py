"""The names of the files in a folder of results, and the JSON record that lists them."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spelagent.base.errors import InputError
from spelagent.base.versions import FORMAT_VERSION, require_readable
from spelagent.readers.text.files import read_text

RUN_RECORD = "run.json"
STUDY_RECORD = "study.json"
STUDY_JOURNAL, STUDY_PLAN = "unfinished", "plan.json"  # a folder while a study runs, and its label
UNFINISHED_RUN, CHECKPOINT = "unfinished-run", "checkpoint.ckpt"  # the same of a single run
SUMMARY, SCENARIO, BEST = "summary.txt", "scenario.toml", "best.toml"
FIGURE = "overview.png"
MAPS = "maps.nc"
REPORT = "report.html"


def write_record(path: Path, values: Mapping[str, Any], files: Iterable[str]) -> None:
    """Write the record, with the list of the files that are ours."""
    record = {"format_version": FORMAT_VERSION, **values, "files": sorted(files)}
    text = json.dumps(record, indent=1, ensure_ascii=False)
    path.write_text(text, "utf-8", "backslashreplace")  # a file's name need not be Unicode


@contextmanager
def reading_record(path: Path, remedy: str) -> Iterator[dict[str, Any]]:
    """Give the record. A key that the block finds missing or wrong means that it is damaged."""
    try:
        record = json.loads(read_text(path))
        require_readable(record["format_version"], str(path))
        yield record
    except (json.JSONDecodeError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it, or {remedy}.") from error


def files_listed_in(path: Path) -> list[str]:
    """Return the names of a record and of the files that it lists. None are ours without one."""
    try:
        record = json.loads(read_text(path))
        if not {"format_version", "package_version", "scenario"} <= set(record):
            return []
        return [path.name, *(Path(name).name for name in record["files"])]
    except (ValueError, KeyError, TypeError):
        return []
