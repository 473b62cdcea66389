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
REPORT, COMPARISON = "report.html", "comparison.html"
KEPT = "made-from"  # the copies of a study's inputs
RECIPE = "made_from"  # their key in its record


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
        copies = [f"{KEPT}/{name}" for name in (record.get(RECIPE) or {}).get("files", ())]
        # No link may lead a copy's name out of the folder.
        home = path.parent.resolve()
        copies = [n for n in copies if (home / n).parent.resolve() == (home / n).parent]
        return [path.name, *(Path(name).name for name in record["files"]), *filter(is_kept, copies)]
    except (ValueError, KeyError, TypeError, AttributeError):
        return []


def is_kept(name: str) -> bool:
    """Whether it is a path under `made-from`, the only subfolder in which files are replaced."""
    return name.startswith(f"{KEPT}/") and ".." not in Path(name).parts


def files_under(folder: Path) -> list[str]:
    """Return the paths from a folder to all its files, as a record spells them."""
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())
