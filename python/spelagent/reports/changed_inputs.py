"""Which inputs differ between two studies. Files count by their contents, not by their names."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from spelagent.reports.repeating import short_names
from spelagent.reports.wording import LONGEST_LIST, value_words
from spelagent.simulation.processes.schedule import described
from spelagent.storage.recipe import COPY, FIT, STOCK, Recipe, checksum
from spelagent.storage.study_output import StudyOutput
from spelagent.studies.comparison import fit_behind

DIGITS = 8  # of a checksum, as it is shown
MAY_BE_PATHS = ("assessment", "temperature", "food", "species", "source")


class Input(NamedTuple):
    words: str
    identity: Any  # equal if the input is the same


def changed_inputs(old: StudyOutput, new: StudyOutput) -> list[tuple[str, str, str]]:
    """Return the name of each, and its old and new value in words."""
    are_kept = old._recipe is not None and new._recipe is not None
    before, after = (dict(_inputs_of(study, are_kept)) for study in (old, new))
    of_fits = []
    if (old_fit := fit_behind(old)) and (new_fit := fit_behind(new)):
        of_fits = [(f"fit: {name}", a, b) for name, a, b in changed_inputs(old_fit, new_fit)]
        if of_fits:  # they say more than its checksum
            before[FIT] = after[FIT]
    unset = Input(value_words(None), None)
    pairs = {name: (before.get(name, unset), after.get(name, unset)) for name in after | before}
    return of_fits + [
        (n, a.words, b.words) for n, (a, b) in pairs.items() if a.identity != b.identity
    ]


def _inputs_of(study: StudyOutput, is_kept: bool) -> Iterator[tuple[str, Input]]:
    """Release 0.2.0 recorded the arguments as they were used, and each file's checksum."""
    recipe = study._recipe if is_kept and study._recipe else Recipe(study.arguments)
    arguments = dict(recipe.arguments)
    if "rules" in study.arguments:  # these know a function by its code
        arguments["rules"] = study.arguments["rules"]
    if arguments.get(FIT) == {COPY: STOCK} and STOCK in recipe.files:
        arguments["scenario"] = tomllib.loads(recipe.files[STOCK].decode())
        del arguments[FIT]
    if digest := study.arguments.get(FIT):
        yield FIT, Input(f"checksum {digest[:DIGITS]}", digest)
        del arguments[FIT]
    arguments.pop("processes", None)
    for name, value in arguments.items():
        yield from _flattened(name, value, recipe.files)
    if futures := list(study.arguments.get("futures") or ()):  # the others are set against it
        yield "the first future", Input(futures[0], futures[0])
    if processes := study.arguments.get("processes"):
        yield "processes", Input(", ".join(map(described, processes)), processes)
    for path, name in ({} if is_kept else short_names(study._file_hashes)).items():
        digest = study._file_hashes[path]
        yield f"the file {name}", Input(f"checksum {digest[:DIGITS]}", digest)
    yield "release of spelagent", Input(study._version, study._version)


def _flattened(name: str, value: Any, files: Mapping[str, bytes]) -> Iterator[tuple[str, Input]]:
    items = value if isinstance(value, list) else [value]
    paths = [each.get(COPY) if isinstance(each, Mapping) else each for each in items]
    is_copy = isinstance(items[0], Mapping) if items else False
    if paths and all(isinstance(path, str) and (is_copy or path in files) for path in paths):
        yield (
            name.removesuffix(".source"),
            _of_files(list(map(str, paths)), files, name == "assessment"),
        )
    elif _is_data(name, value):
        digest = checksum(json.dumps(value).encode())
        yield name.removesuffix(".value"), Input(f"data, checksum {digest[:DIGITS]}", digest)
    elif isinstance(value, Mapping) and value:
        for key, item in value.items():
            yield from _flattened(f"{name}.{key}", item, files)
    elif items and all(isinstance(each, Mapping) and each for each in items):
        for place, item in enumerate(items, 1):
            yield from _flattened(f"{name}.{place}", item, files)
    else:
        if name.rpartition(".")[2] in MAY_BE_PATHS and all(isinstance(each, str) for each in items):
            value = [PureWindowsPath(each).name for each in items]  # the folders stay private
        words = "no change" if value == {} else value_words(value)
        yield name.removesuffix(".value"), Input(words, value)


def _is_data(name: str, value: Any) -> bool:
    if isinstance(value, Mapping):
        are_columns = all(isinstance(each, list) for each in value.values())
        return name.endswith(".value") or (name.startswith("assessment") and are_columns)
    return isinstance(value, list) and len(value) > LONGEST_LIST


def _of_files(copies: list[str], files: Mapping[str, bytes], is_assessment: bool) -> Input:
    """An assessment is all the files that were read for it, and not only the one that was named."""
    folders = ["assessment"] if is_assessment else copies
    hashes = sorted(
        checksum(data)
        for name, data in files.items()
        if any(f"{name}/".startswith(f"{folder}/") for folder in folders)
    )
    digest = hashes[0] if len(hashes) == 1 else checksum("".join(hashes).encode())
    names = value_words([each.rpartition("/")[2] for each in copies])
    return Input(f"{names}, checksum {digest[:DIGITS]}", digest)
