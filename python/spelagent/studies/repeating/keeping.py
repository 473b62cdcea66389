"""From the arguments of a call to its `Recipe`: plain data, in which copies replace the paths."""

import itertools
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from spelagent.base.arguments import as_path, listed
from spelagent.base.errors import without_warnings
from spelagent.base.schema import validate
from spelagent.forcing import Forcing, taken_series
from spelagent.model import Model
from spelagent.readers.tables.any_format import file_kind
from spelagent.readers.text.files import existing_file, matching_files, read_bytes
from spelagent.simulation.inputs import hash_file
from spelagent.simulation.processes.process import name_of
from spelagent.simulation.scenario import Scenario, as_scenario, keys_to_write, species_of
from spelagent.simulation.scenario_paths import PATH_KEYS, with_absolute_paths
from spelagent.simulation.species import built_in_species
from spelagent.storage.recipe import COPY, FIT, PYTHON, STOCK, Recipe
from spelagent.studies.execution.branches import looks_like_a_checkpoint
from spelagent.studies.execution.treatments import plain
from spelagent.studies.plan_file import rules_and_futures
from spelagent.studies.projection import climate_models
from spelagent.studies.study import Study

FORCING_ARGUMENTS = ("temperature", "food")
FORCING_KEY = re.compile(r".*\.forcing\.\w+")


class Keeper:
    """A study asks for the `recipe` once it has checked its arguments, and again when it ends.

    Files are copied the first time, so that it does not matter what becomes of them during the run.
    """

    def __init__(self, arguments: Mapping[str, Any], taken: taken_series.Taken) -> None:
        self._given, self._taken = dict(arguments), taken
        self._arguments: dict[str, Any] = {}
        self._files: dict[str, bytes] = {}
        self._fit: Study | None = None
        self._grids: dict[tuple[Path, ...], str] = {}  # NetCDF files, and the name of their series
        self._folders = [Path.cwd()]  # in which a future's files are looked for

    def recipe(self, assessment_files: Sequence[Path] = ()) -> Recipe:
        if not self._arguments:
            with without_warnings():  # the study has given them
                self._arguments = self._kept_arguments(assessment_files)
        for paths, name in self._grids.items():
            hashes = {path.name: hash_file(path) for path in paths if path.exists()}
            self._files[name] = taken_series.text_of(self._taken.get(paths, {}), hashes).encode()
        return Recipe(self._arguments, dict(self._files), self._fit)

    def _kept_arguments(self, assessment_files: Sequence[Path]) -> dict[str, Any]:
        kept = dict(self._given)
        rules, futures, _ = rules_and_futures(kept.get("rules"), kept.get("futures"))
        for name, value in self._given.items():
            if name == "assessment":
                kept[name] = self._assessment(value, assessment_files)
            elif name == "fit":
                kept[name] = self._stock(value)
            elif name in FORCING_ARGUMENTS and value is not None:
                entry = {"source": value} if isinstance(value, str | os.PathLike) else value
                keys = Forcing.model_validate(entry).model_dump(
                    exclude_unset=True, exclude_none=True
                )
                kept[name] = self._kept(keys, name)
            else:
                kept[name] = self._kept({"rules": rules, "futures": futures}.get(name, value), name)
        return kept

    def _assessment(self, source: Any, files: Sequence[Path]) -> Any:
        if isinstance(source, Mapping):
            return {
                str(name): self._copies([each], "assessment")[0] if _is_path(each) else plain(each)
                for name, each in source.items()
            }
        if not files:  # tables, or an example
            return plain(source)
        # The readers find files by their places, and a folder's name may be the stock's title.
        path, *paths = (
            Path(os.path.normpath(as_path(each).absolute())) for each in (source, *files)
        )
        top = path.parent.parent if path.stem.lower() == "at_age" else path.parent
        for each in paths:
            self._files[f"assessment/{each.relative_to(top).as_posix()}"] = read_bytes(each)
        return {COPY: f"assessment/{path.relative_to(top).as_posix()}"}

    def _stock(self, given: Any) -> Any:
        """Keep a fit, a checkpoint or a scenario."""
        if isinstance(given, Study) or (_is_path(given) and os.path.isdir(as_path(given))):  # noqa: PTH112 (never fails)
            self._fit = given if isinstance(given, Study) else Study.load(given)
            return {COPY: FIT}
        if isinstance(given, Model):
            with tempfile.TemporaryDirectory() as folder:
                given.save(file := Path(folder, "model.ckpt"))
                return self._stock(file)
        if _is_path(given) and looks_like_a_checkpoint(as_path(given)):
            name, data = "model.ckpt", as_path(given).read_bytes()
        else:
            name, data = STOCK, self._scenario_text(as_scenario(given)).encode()
        self._files[name] = data
        return {COPY: name}

    def _scenario_text(self, scenario: Scenario) -> str:
        self._folders[:0] = [scenario._file.parent] if scenario._file else []
        keys = dict(keys_to_write(scenario))
        if Path(name := keys.get("species", "")).is_absolute():  # as read: the file may be gone
            keys["species"] = copy = f"species/{Path(name).name}"  # which keys the random numbers
            self._files[copy] = tomli_w.dumps(species_of(scenario)[name].model_dump()).encode()
        kept = {n: v if n == "species" else self._kept(v, f"stock.{n}") for n, v in keys.items()}
        return tomli_w.dumps(_as_paths(kept))

    def _kept(self, value: Any, dotted: str) -> Any:
        argument, last = dotted.partition(".")[0], dotted.rpartition(".")[2]
        if _is_data(value) and last == "true_f" and hasattr(value, "iloc"):
            return plain(
                value.to_dict("list") if isinstance(value, pd.DataFrame) else value.to_dict()
            )
        if _is_data(value) and FORCING_KEY.fullmatch(dotted):
            value = {"value": value}
        if last in ("value", "where"):
            return plain(
                validate(Forcing, {last: value}, dotted).value if _is_data(value) else value
            )
        if last == climate_models.KEY and argument == "futures":
            # Their names come from those of their files, which the copies may not have.
            models = climate_models.read_climate_models(value).items()
            entries = [
                model.model_dump(exclude_unset=True, exclude_none=True) | {"name": n}
                for n, model in models
            ]
            return [self._kept(entry, f"{dotted}.model") for entry in entries]
        if isinstance(value, Mapping):
            keys = {  # a source that is data counts as a value
                re.sub("source$", "value", str(name)) if _is_data(item) else str(name): item
                for name, item in value.items()
            }
            return {name: self._kept(item, f"{dotted}.{name}") for name, item in keys.items()}
        if last in PATH_KEYS and value and all(map(_is_path, listed(value))):
            return self._source(value, last, argument)
        return {PYTHON: name_of(value)} if callable(value) else plain(value)

    def _source(self, value: Any, key: str, argument: str) -> Any:
        is_own_species = key == "species" and value not in list(built_in_species("pelagic"))
        anchored = with_absolute_paths(
            {key: Path(value) if is_own_species else value}, self._folders
        )
        paths = matching_files(anchored[key])
        if not all(path.is_absolute() and os.path.isfile(path) for path in paths):  # noqa: PTH113 (never fails)
            return plain(value)  # a built-in, or else the study says what is missing
        if file_kind(paths[0]) == "netcdf":
            if (files := tuple(paths)) not in self._grids:
                self._grids[files] = self._free_name(argument, paths[0].name + taken_series.SUFFIX)
                self._files[self._grids[files]] = b""
            return {COPY: self._grids[files]}
        copies = self._copies(paths, argument)
        return copies if copies[1:] else copies[0]

    def _copies(self, paths: Sequence[Any], argument: str) -> list[dict[str, str]]:
        copies = []
        for path in map(existing_file, paths):
            data = read_bytes(path)
            self._files[name := self._free_name(argument, path.name, data)] = data
            copies.append({COPY: name})
        return copies

    def _free_name(self, folder: str, name: str, data: bytes | None = None) -> str:
        """A copy keeps its file's name, and goes to a further folder if another has that too."""
        taken = {each.casefold() for each in self._files}
        folders = itertools.chain([folder], (f"{folder}-{n}" for n in itertools.count(2)))
        paths = (f"{each}/{name}" for each in folders)
        return next(
            p for p in paths if p.casefold() not in taken or self._files.get(p, b"") == data
        )


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_data(value: Any) -> bool:
    return getattr(value, "ndim", 0) > 0


def _as_paths(value: Any) -> Any:
    """A scenario file's paths start from the folder that it is in."""
    if isinstance(value, dict):
        return value.get(COPY) or {name: _as_paths(item) for name, item in value.items()}
    return list(map(_as_paths, value)) if isinstance(value, list) else value
