"""The keys of a scenario that name files: where their paths lead, and which files those are."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spelagent.readers.text.files import matching_files

PATH_KEYS = ("source", "species")


def with_absolute_paths(values: Mapping[str, Any], folders: list[Path]) -> dict[str, Any]:
    """Anchor each path in the first folder that has it. A bare name is left for a built-in."""
    anchored = dict(values)
    for name, value in values.items():
        if isinstance(value, Mapping):
            anchored[name] = with_absolute_paths(value, folders)
        elif isinstance(value, list) and all(isinstance(each, Mapping) for each in value):
            anchored[name] = [with_absolute_paths(each, folders) for each in value]
        elif str(name).rpartition(".")[2] in PATH_KEYS and _are_paths(value):
            if isinstance(value, list | tuple):
                anchored[name] = [_anchored(path, folders) for path in value]
            elif isinstance(value, os.PathLike) or any(mark in value for mark in "./\\"):
                anchored[name] = _anchored(value, folders)
    return anchored


def files_named_in(values: Mapping[str, Any]) -> list[Path]:
    files = []
    for name, value in values.items():
        if isinstance(value, dict):
            files += files_named_in(value)
        elif name in PATH_KEYS and _are_paths(value):
            paths = value if isinstance(value, list | tuple) else [value]
            anchored = list(filter(os.path.isabs, paths))  # the others name built-ins
            files += filter(os.path.isfile, matching_files(anchored))
    return files


def _are_paths(value: Any) -> bool:
    items = value if isinstance(value, list | tuple) else [value]
    return all(isinstance(item, str | os.PathLike) for item in items)


def _anchored(path: str | os.PathLike[str], folders: list[Path]) -> str:
    # Windows' backslashes mean the same on a cluster.
    relative = os.path.expanduser(os.fspath(path).replace("\\", "/"))  # noqa: PTH111 (never fails)
    paths = [str(folder / relative) for folder in folders]
    return next((each for each in paths if os.path.exists(matching_files(each)[0])), paths[0])  # noqa: PTH110
