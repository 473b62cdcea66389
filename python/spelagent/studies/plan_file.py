"""The TOML file of an evaluation: tables `[rules.NAME]`, and perhaps `[futures.NAME]`."""

import os
from pathlib import Path
from typing import Any

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError
from spelagent.readers.text.files import read_toml
from spelagent.simulation.scenario_paths import with_absolute_paths

PARTS = ("rules", "futures")


def rules_and_futures(rules: Any, futures: Any) -> tuple[Any, Any, list[Path]]:
    """Return both as mappings, whether they were given so or as files, and the files read."""
    given = {"rules": rules, "futures": futures}
    files = {n: as_path(v) for n, v in given.items() if isinstance(v, str | os.PathLike)}
    found = {name: value for name, value in given.items() if name not in files}
    for name, path in files.items():
        parts = _parts_in(path, name)
        if name not in parts:
            raise InputError(f"{path} has no {name}. Give each a table, such as [{name}.first].")
        for part, tables in parts.items():
            if found.get(part) not in (None, tables):
                raise InputError(f"{part} are given twice, once in {path}. Keep them in one place.")
            found[part] = tables
    return found["rules"], found["futures"], list(files.values())


def futures_alone(futures: Any) -> tuple[Any, list[Path]]:
    """Return the futures, and the file that they were read from. Its rules are for `evaluate`."""
    return rules_and_futures(None, futures)[1:]


def _parts_in(path: Path, expected: str) -> dict[str, Any]:
    """A file of only rules, or of only futures, may leave out that word."""
    keys = with_absolute_paths(read_toml(path), [path.absolute().parent])
    if keys and keys.keys().isdisjoint(PARTS):
        return {expected: keys}
    if strangers := [name for name in keys if name not in PARTS]:
        raise InputError(
            f"{path}: '{strangers[0]}' is neither a rule nor a future. Write [rules.NAME] or "
            "[futures.NAME] above each. Blim, years and the like are options of the command."
        )
    return keys
