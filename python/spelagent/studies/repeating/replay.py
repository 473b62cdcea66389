"""`repeatable`: a study keeps its call, and takes its own folder in place of its arguments."""

import functools
import inspect
import json
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError, warn, without_warnings
from spelagent.base.versions import __version__
from spelagent.forcing.taken_series import noting_series
from spelagent.simulation.processes.schedule import described
from spelagent.simulation.scenario import Scenario
from spelagent.storage import study_folder
from spelagent.storage.recipe import COPY, FIT, PYTHON, STOCK, Recipe, write_copies
from spelagent.storage.records import KEPT, SCENARIO, STUDY_RECORD
from spelagent.storage.staging import refuse_inputs
from spelagent.studies.execution.branches import START
from spelagent.studies.plan_file import rules_and_futures
from spelagent.studies.repeating.keeping import FORCING_ARGUMENTS, Keeper
from spelagent.studies.study import Study

RUNNING = ("workers", "client", "out", "force", "progress", "processes")  # these are never stored
LIKE = inspect.Parameter(
    "like",
    inspect.Parameter.KEYWORD_ONLY,
    default=None,
    annotation=Study | str | os.PathLike | None,
)
MakeStudy = Callable[..., Study]


def repeatable(kind: str, dated: Sequence[str] = ()) -> Callable[[MakeStudy], MakeStudy]:
    """Let a study's function take an earlier study of this kind: first, or as `like`.

    The earlier one supplies every argument that is not given. The function gets one more keyword,
    `recipe`, which it hands to its `Runner`. The `dated` arguments hold for one year's data only.
    """

    def decorate(function: MakeStudy) -> MakeStudy:
        declared = inspect.signature(function)
        shown = [p for p in declared.parameters.values() if p.name != "recipe"]
        stored = {
            p.name: p.default for p in shown if p.kind != p.VAR_KEYWORD and p.name not in RUNNING
        }
        signature = declared.replace(parameters=sorted([*shown, LIKE], key=lambda p: p.kind))

        @functools.wraps(function)
        def study(*arguments: Any, **keywords: Any) -> Study:
            signature.bind(*arguments, **keywords)
            given = dict(zip(stored, arguments, strict=False)) | keywords
            given |= {
                n: list(v)
                for n, v in given.items()
                if isinstance(v, Iterator | Set) and n in stored
            }
            first, like = shown[0].name, given.pop(LIKE.name, None)
            if study_folder.kind_of(given[first]) == kind:
                if like is not None:
                    raise InputError(
                        f"both the {first} and like are earlier studies of {kind}. Give one of "
                        f"them alone, or a new {first} with like."
                    )
                like = given.pop(first)
            else:
                _refuse_bare_scenario(given[first], kind)
            with ExitStack() as held:
                if like is not None:
                    to_renew = [name for name in dated if first in given and name not in given]
                    earlier, own = _loaded(like, kind), given
                    given = _completed(given, like, earlier, kind, stored, held)
                    _refuse_dated({name: given.get(name) for name in to_renew}, first)
                call = {name: given.get(name, default) for name, default in stored.items()}
                keeper = Keeper(call, held.enter_context(noting_series()))
                done = function(**given, recipe=keeper.recipe)
            if like is not None and first in own:
                taken = [n for n in stored if n not in own and call[n] != stored[n]]
                _warn_of_another_stock(earlier, done, taken)
            return done

        study.__signature__ = signature  # type: ignore[attr-defined]
        return study

    return decorate


def stored_argument(folder: str | os.PathLike[str], kind: str, name: str) -> Any:
    """Return an argument of a saved study, for a command that changes a part of it."""
    recipe = _recipe_of(Study.load(folder), kind, str(folder))
    return _restored(recipe.arguments.get(name), recipe, as_path(folder), str(folder))


def _loaded(like: Any, kind: str) -> Study:
    if not isinstance(like, Study | str | os.PathLike):
        raise InputError(f"like is {like!r:.60}. Give an earlier study of {kind}, or its folder.")
    return like if isinstance(like, Study) else Study.load(like)


def _completed(
    given: dict[str, Any],
    like: Any,
    earlier: Study,
    kind: str,
    known: Mapping[str, Any],
    held: ExitStack,
) -> dict[str, Any]:
    """Return the given arguments, with those of the earlier study in place of the others."""
    origin = "that study" if isinstance(like, Study) else str(like)
    recipe = _recipe_of(earlier, kind, origin)
    if isinstance(like, Study):
        folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
        write_copies(recipe, folder)
    else:
        folder = as_path(like)
        if given.get("out") is not None:
            records = [folder / STUDY_RECORD, folder / KEPT / FIT / STUDY_RECORD]
            refuse_inputs([as_path(given["out"]) / STUDY_RECORD], records)
    if unknown := recipe.arguments.keys() - known.keys():
        raise InputError(
            f"{origin} was made with the argument {min(unknown)}, which this release lacks. "
            f"Repeat it with spelagent {earlier._version}."
        )
    if (processes := earlier.arguments.get("processes")) and not given.get("processes"):
        raise InputError(
            f"{origin} was made with processes in Python, which cannot be stored: "
            f"{', '.join(map(described, processes))}. Pass them again, as in "
            f"sp.{kind.replace('-', '_')}(FOLDER, processes=[...])."
        )
    if earlier._version != __version__ and next(iter(known)) not in given:
        warn(
            "study-of-another-release",
            f"{origin} was written by spelagent {earlier._version}, and this is {__version__}. For "
            "exactly the same numbers, repeat it with that release.",
            release=earlier._version,
        )
    stored = dict(recipe.arguments)
    for name in FORCING_ARGUMENTS:
        _warn_of_dropped_keys(name, stored.get(name), given.get(name))
    for name in ("rules", "futures"):
        if isinstance(given.get(name), str | os.PathLike):  # such a file may hold both
            with without_warnings():
                parts = rules_and_futures(**{"rules": None, "futures": None, name: given[name]})
            for part, tables in zip(("rules", "futures"), parts, strict=False):
                if tables is not None:
                    stored.pop(part, None)
    if stored.get("rules"):
        given = given | {"rules": _with_functions(stored["rules"], given, origin)}
    left = {name: value for name, value in stored.items() if name not in given}
    return _restored(left, recipe, folder, origin) | given


def _warn_of_dropped_keys(name: str, stored: Any, given: Any) -> None:
    """A new file replaces the whole forcing, and so also its offset or its box on the map."""
    if given is None or not isinstance(stored, Mapping):
        return
    kept = {*(given if isinstance(given, Mapping) else ()), "source", "value", "column", "variable"}
    if dropped := [f"{name}.{key}={json.dumps(v)}" for key, v in stored.items() if key not in kept]:
        warn(
            "stored-keys-dropped",
            f"The new {name} replaces the stored one, which had {' and '.join(dropped)}. To keep "
            "such a key, give it again with --set, or in Python in the forcing's dictionary.",
        )


def _warn_of_another_stock(earlier: Study, new: Study, taken: list[str]) -> None:
    old_title, new_title = earlier.scenario["title"], new.scenario["title"]
    if old_title != new_title and taken:
        warn(
            "options-of-another-stock",
            f"This stock is '{new_title}', but it has the {', '.join(taken)} of '{old_title}'. If "
            "those are different stocks, give its own.",
        )


def _refuse_dated(stored: Mapping[str, Any], first: str) -> None:
    """Last year's quota, taken over unseen, would give this year wrong advice."""
    if stored := {name: value for name, value in stored.items() if value is not None}:
        flags = [name.replace("_", "-") for name in sorted(stored)]
        values = [f"{name} = {value}".removesuffix(".0") for name, value in stored.items()]
        raise InputError(
            f"the earlier study has {' and '.join(values)}, "
            f"which may not hold for a new {first}. Give {' and '.join(f'--{f}' for f in flags)} "
            f"again, or leave it out with --without {flags[0]} (in Python, {min(stored)}=None)."
        )


def _recipe_of(earlier: Study, kind: str, origin: str) -> Recipe:
    if earlier.kind != kind:
        raise InputError(f"like: {origin} was made by {earlier.kind}. Give one made by {kind}.")
    if earlier._recipe is None:
        raise InputError(
            f"{origin} does not hold what it was made from, as release 0.2.0 kept no copies. Run "
            f"{kind} on the original files. Its {STUDY_RECORD} lists the arguments that were used."
        )
    return earlier._recipe


def functions_among(rules: Mapping[str, Any]) -> dict[str, str]:
    """Return the name of the function of each stored rule that has one."""
    names = {name: (keys.get("function") or keys).get(PYTHON) for name, keys in rules.items()}
    return {name: function for name, function in names.items() if function}


def _with_functions(stored: Mapping[str, Any], given: Mapping[str, Any], origin: str) -> Any:
    """Rules that only supply the missing functions join the stored ones. Others replace them."""
    functions = functions_among(stored)
    rules = given.get("rules", {})
    if "rules" in given and not (
        isinstance(rules, Mapping) and rules and rules.keys() <= functions.keys()
    ):
        return rules
    if missing := [name for name in functions if name not in rules]:
        pairs = ", ".join(f"{name!r}: {function}" for name, function in functions.items())
        raise InputError(
            f"in {origin}, the rule '{missing[0]}' is a function in Python, which cannot be "
            f"stored. Pass it again, as in sp.evaluate(FOLDER, rules={{{pairs}}}), and the other "
            "rules stay as they were."
        )
    return {
        name: keys | {"function": rules[name]}
        if "function" in keys and callable(rules[name])
        else rules.get(name, keys)
        for name, keys in stored.items()
    }


def _restored(value: Any, recipe: Recipe, folder: Path, origin: str) -> Any:
    """Return plain data with the paths of the copies in it."""
    if isinstance(value, list):
        return [_restored(item, recipe, folder, origin) for item in value]
    if not isinstance(value, dict):
        return value
    if COPY not in value:
        return {name: _restored(item, recipe, folder, origin) for name, item in value.items()}
    if lost := recipe.lost if value[COPY] == STOCK else recipe.lost_in(value[COPY]):
        raise InputError(
            f"in {origin}, {KEPT}/{lost[0]} is missing or has changed since the study was saved. "
            "Restore it. To use other data, give their file as an option."
        )
    if value[COPY] == FIT:
        return Study(**vars(recipe.fit))
    return str((folder / KEPT / value[COPY]).absolute())


def _refuse_bare_scenario(given: Any, kind: str) -> None:
    """The scenario in a projection's folder lacks the fit's noise, and would give a lower risk."""
    given = given._file if isinstance(given, Scenario) else given
    if not (isinstance(given, str | os.PathLike) and as_path(given).name == SCENARIO):
        return
    folder = as_path(given).parent
    if study_folder.kind_of(folder) in study_folder.PROJECTIONS:
        study = Study.load(folder)
        if study.arguments.keys() & {FIT, START}:
            way = f"spelagent {study.kind} {folder}" if study._recipe else f"run {kind} on its fit"
            raise InputError(
                f"{given} is only the stock's history, without the fit's uncertainty, the rules or "
                f"the futures, so its risks would mislead. To repeat that study: {way}."
            )
