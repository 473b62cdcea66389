"""All that a study was made from: the arguments of its call, and a copy of each file that it read.

In a folder, the arguments are in `study.json` and the files under `made-from`.
"""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spelagent.storage.records import KEPT, files_under, is_kept

# In the arguments, a table with one of these keys stands for what JSON cannot hold.
COPY = "$copy"  # a file or a folder under `made-from`
PYTHON = "$python"  # the name of a function, which cannot be stored
FIT = "fit"  # the folder of the study that this one was made from
STOCK = "stock.toml"  # or else its scenario, whose paths lead to other copies


@dataclass(frozen=True)
class Recipe:
    arguments: Mapping[str, Any]  # as plain data, with the defaults
    files: Mapping[str, bytes] = field(default_factory=dict)  # by their path from `made-from`
    fit: Any = None  # a `StudyOutput`, which is saved as the folder FIT
    lost: tuple[str, ...] = ()  # files that the folder no longer held as they were saved

    def lost_in(self, copy: str) -> list[str]:
        return [name for name in self.lost if f"{name}/".startswith(f"{copy}/")]


def write_copies(recipe: Recipe, folder: Path) -> None:
    for name, data in recipe.files.items():
        path = folder / KEPT / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)


def record_of_recipe(recipe: Recipe, folder: Path) -> dict[str, Any]:
    """Return its part of the record, once its files and its fit are written in the folder."""
    kept = folder / KEPT
    hashes = {name: checksum((kept / name).read_bytes()) for name in files_under(kept)}
    return {"arguments": recipe.arguments, "files": hashes, "lost": recipe.lost}


def read_recipe(record: Mapping[str, Any], folder: Path) -> Recipe:
    """Return it without its fit. A study still opens if copies are missing or were changed."""
    files = {}
    for name, saved in record["files"].items():
        with suppress(OSError):
            data = (folder / KEPT / name).read_bytes() if is_kept(f"{KEPT}/{name}") else b""
            if checksum(data) == saved:
                files[name] = data
    lost = (*record["lost"], *(name for name in record["files"] if name not in files))
    own = {name: data for name, data in files.items() if not name.startswith(f"{FIT}/")}
    return Recipe(dict(record["arguments"]), own, lost=lost)


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
