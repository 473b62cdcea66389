"""A study on disk: its tables, figure and summary, and `study.json`, which says what is there."""

import dataclasses
import hashlib
import json
import os
import shutil
import tomllib
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from spelagent.base.arguments import as_path
from spelagent.base.errors import AnotherStockWarning, InputError, warn
from spelagent.base.notes import texts
from spelagent.base.versions import FORMAT_VERSION
from spelagent.simulation.headlines import Headline
from spelagent.simulation.scenario import (
    Scenario,
    as_begun,
    as_read_today,
    config_of,
    files_behind,
    from_record,
    record_of,
)
from spelagent.storage import records, saved_notes
from spelagent.storage.output_folder import OutputFolder
from spelagent.storage.readable_toml import readable_toml
from spelagent.storage.recipe import FIT, read_recipe, record_of_recipe, write_copies
from spelagent.storage.records import (
    KEPT,
    RECIPE,
    STUDY_JOURNAL,
    STUDY_PLAN,
    STUDY_RECORD,
    reading_record,
)
from spelagent.storage.replacement import finish_killed_save, sole_writer
from spelagent.storage.staging import STAGE_PREFIX
from spelagent.storage.study_output import StudyOutput
from spelagent.storage.tables.table_files import read_listed, write_listed

DECISIVE = ("package_version", "kind", "scenario", "arguments", "input_files")  # of a plan
LATER_ARGUMENTS = {"noise", "start_error"}  # which the evaluations of release 0.2.0 lack
REMEDY = "run the study again in another folder"
EVERY_STUDY = (records.SUMMARY, records.SCENARIO, records.BEST)
PROJECTIONS = ("advise", "evaluate")  # the kinds of study that are made from a fit
SCENARIO_HEADING = "The scenario that the runs of this study started from."
HISTORY_HEADING = """\
This is only the stock's history. It lacks the fit's uncertainty, the rules and the futures,
so it does not repeat this study. For that, give the whole folder: spelagent {kind} FOLDER"""
BEST_HEADING = """\
The scenario that fits best. Run it with: spelagent run best.toml
It is one set of values, without their uncertainty. The folder's tables have that."""
JOURNAL_FILES = (STUDY_PLAN, "[0-9a-f]" * 12 + "-*", f"{STAGE_PREFIX}*")


def plan_of(study: StudyOutput) -> dict[str, Any]:
    """Return all that decides a study's outcome."""
    return {
        "format_version": FORMAT_VERSION,
        "package_version": study._version,
        "kind": study.kind,
        **record_of(study.scenario),
        "arguments": study.arguments,
        "input_files": study._file_hashes,
    }


def inputs_of(study: StudyOutput) -> list[Path]:
    return [*files_behind(study.scenario), *map(Path, study._file_hashes)]


def kind_of(given: Any) -> str | None:
    """Return the kind of a study, or of the one in a folder. Anything else has none."""
    if not isinstance(given, str | os.PathLike):
        return given.kind if isinstance(given, StudyOutput) else None
    finish_killed_save(as_path(given))
    return _record_in(as_path(given)).get("kind")


def _record_in(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / STUDY_RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def guard_other_stock(folder: Path, study: StudyOutput, force: bool) -> None:
    """Name the stock whose study this one would replace: an error, or with `force` a warning."""
    is_fitted = getattr(config_of(study.scenario), "restart", None)  # as every fit's best.toml is
    is_of_a_stock = is_fitted or study.kind in ("fit-stock", *PROJECTIONS)
    if not (is_of_a_stock and (held := _record_in(folder))):
        return
    if study._recipe and study._recipe.fit and (fit := _record_in(folder / KEPT / FIT)):
        held, study = fit, study._recipe.fit  # only the fits name their assessments
    try:
        old, new = _stock_in(held), _stock_in(plan_of(study))
    except (KeyError, TypeError, AttributeError):
        return
    if old[0] == new[0] and (old[1] == new[1] or not (old[1] and new[1])):
        return
    old_name, new_name = (
        f"'{title or 'untitled'}'" + (f" from {file}" if old[0] == new[0] else "")
        for title, file in (old, new)
    )
    text = f"{folder} holds a study of another stock, {old_name}, and this one is of {new_name}."
    if not force:
        raise InputError(f"{text} Choose another folder with --out (in Python, out=).")
    warnings.warn(AnotherStockWarning(text), stacklevel=2)


def _stock_in(plan: Mapping[str, Any]) -> tuple[str, str]:
    """Return the stock's title, and the path of its assessment, since two may share a name."""
    source = Path(plan["arguments"].get("assessment", ""))
    paths = (each for file in plan["input_files"] for each in (Path(file), *Path(file).parents))
    found = next((str(path) for path in paths if source.name and path.name == source.name), "")
    return plan["scenario"]["title"], found


def scenario_to_resume(folder: Path, scenario: Scenario) -> Scenario:
    """Return the scenario as the study in the folder, if there is one, would have read it."""
    if (path := _plan_in(folder)) is None:
        return scenario
    with reading_record(path, REMEDY) as record:
        return as_begun(scenario, from_record(record, str(path)))


def argument_to_resume(folder: Path, name: str) -> Any:
    """Return an argument of the study in the folder, or None."""
    if (path := _plan_in(folder)) is None:
        return None
    with reading_record(path, REMEDY) as record:
        return dict(record["arguments"]).get(name)


def _plan_in(folder: Path) -> Path | None:
    finish_killed_save(folder)
    begun = folder / STUDY_JOURNAL / STUDY_PLAN
    path = begun if has_journal(folder) else folder / STUDY_RECORD
    return path if os.path.isfile(path) else None  # noqa: PTH113 (never fails)


def finished_study(folder: Path, plan: Mapping[str, Any]) -> StudyOutput | None:
    """Return this very study, if the folder holds it finished. Refuse any other finished one."""
    record = folder / STUDY_RECORD
    if has_journal(folder) or not os.path.isfile(record):  # noqa: PTH113 (never fails)
        return None
    _require_same_plan(folder, record, plan)
    return load_study(folder)


@contextmanager
def writing_study(
    folder: Path,
    files: Iterable[str],
    inputs: Iterable[Path],
    force: bool,
    plan: dict[str, Any] | None = None,
) -> Iterator[OutputFolder]:
    """Hold the folder for a study that will write these files, or say at once why it cannot.

    A study that can resume gives its `plan`, which gains the record that it may replace.
    """
    journal = folder / STUDY_JOURNAL
    with sole_writer(folder):
        if (folder / records.RUN_RECORD).exists():
            raise InputError(f"{folder} holds the result of a single run. Choose another folder.")
        if (folder / records.UNFINISHED_RUN / records.CHECKPOINT).exists():
            raise InputError(f"{folder} holds an unfinished run. Choose another folder.")
        if not has_journal(folder) and (journal.is_file() or _has_other_files(journal)):
            raise InputError(f"{journal} was not made by a study. Choose another folder.")
        out = OutputFolder(folder, STUDY_RECORD, list(inputs), force)
        if has_journal(folder) and not force:
            _require_own_journal(folder, plan)
            out = dataclasses.replace(out, force=True)
        out.require_room([*files, *EVERY_STUDY])
        if plan is not None:
            plan["replaces"] = _digest_of_record(folder)
            if force:
                discard_journal(folder)
        yield out


def _require_own_journal(folder: Path, plan: Mapping[str, Any] | None) -> None:
    """A resume is not force. It may replace itself, or the study that it was begun over."""
    if plan is None:
        raise InputError(
            f"{folder} holds an unfinished study. Choose another folder, or pass --force (in "
            "Python, force=True) to replace it."
        )
    begun = folder / STUDY_JOURNAL / STUDY_PLAN
    _require_same_plan(folder, begun, plan)
    present = _digest_of_record(folder)
    with reading_record(begun, REMEDY) as record:
        was_forced = record.get("replaces", present) == present  # format 1 does not say
    if present and not was_forced:
        _require_same_plan(folder, folder / STUDY_RECORD, plan)


def _digest_of_record(folder: Path) -> str:
    try:
        return hashlib.sha256((folder / STUDY_RECORD).read_bytes()).hexdigest()
    except OSError:
        return ""


def has_journal(folder: Path) -> bool:
    return os.path.isfile(folder / STUDY_JOURNAL / STUDY_PLAN)  # noqa: PTH113


def _has_other_files(journal: Path) -> bool:
    return any(not any(map(path.match, JOURNAL_FILES)) for path in journal.glob("[!.]*"))


def discard_journal(folder: Path) -> None:
    """Remove the members of an unfinished study, and nothing that a user has put beside them."""
    journal = folder / STUDY_JOURNAL
    # The plan goes last, so that what a kill leaves is still known for ours. The parts' listings
    # go first, so that none lacks a table.
    ours = [path for pattern in reversed(JOURNAL_FILES) for path in journal.glob(pattern)]
    with suppress(OSError):
        for path in sorted(ours, key=lambda path: not path.match("*-*.json")):
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink()
        journal.rmdir()


def _require_same_plan(folder: Path, path: Path, plan: Mapping[str, Any]) -> None:
    with reading_record(path, REMEDY) as record:
        record |= record_of(as_read_today(from_record(record, str(path))))
        release = record["package_version"]
        if path.name == STUDY_PLAN or record["format_version"] < FORMAT_VERSION:
            record["package_version"] = plan["package_version"]
        if unknown := LATER_ARGUMENTS - record["arguments"].keys():
            plan = {
                **plan,
                "arguments": {n: v for n, v in plan["arguments"].items() if n not in unknown},
            }
        changed = [each for n in DECISIVE for each in _differences(n, record.get(n), plan[n])]
    if changed:
        raise InputError(
            f"{folder} holds a different study: it differs in {', '.join(changed[:3])}"
            f"{' and more' if changed[3:] else ''}. Choose another folder, or pass --force (in "
            "Python, force=True) to replace it."
        )
    has_members = path.name == STUDY_PLAN and record["format_version"] > 1  # others run again
    if has_members and release != plan["package_version"]:
        warn(
            "study-of-another-release",
            f"The unfinished study in {folder} was written by spelagent {release}, and this is "
            f"{plan['package_version']}. Its results may differ from those of an unbroken study.",
            release=release,
        )


def files_of(study: StudyOutput) -> list[str]:
    return [f"{n}.{'parquet' if n in study._large_tables else 'csv'}" for n in study.tables]


def copies_of(study: StudyOutput) -> list[str]:
    """Return the files under `made-from`, as far as they show whether there is room."""
    recipe = study._recipe
    names = [*recipe.files, *([f"{FIT}/{STUDY_RECORD}"] if recipe.fit else [])] if recipe else []
    return [f"{KEPT}/{name}" for name in names]


def save_study(study: StudyOutput, draw: Callable[[], Any], out: OutputFolder) -> None:
    with out.replacing() as stage:
        _write_study(study, stage, [records.FIGURE])
    out.add_figure(draw)


def _write_study(study: StudyOutput, folder: Path, to_come: Iterable[str] = ()) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    tables = {
        name: write_listed(table, folder / file, study.units[name])
        for (name, table), file in zip(study.tables.items(), files_of(study), strict=True)
    }
    (folder / records.SUMMARY).write_text(study.summary() + "\n", "utf-8")
    for name, text in _scenario_files(study).items():
        (folder / name).write_text(text, "utf-8")
    record = {
        **plan_of(study),
        "heading": study._heading,
        "headlines": [dataclasses.asdict(headline) for headline in study._headlines],
        "notes": [text for text in texts(study._notes) if text not in study.warnings],
        **saved_notes.saved(study._notes, study.warnings),
        "best": record_of(study.best) if study.best else None,
        "tables": tables,
    }
    files = [*to_come, *(file.name for file in folder.iterdir())]
    if recipe := study._recipe:
        write_copies(recipe, folder)
        if recipe.fit:
            _write_study(recipe.fit, folder / KEPT / FIT)
        record[RECIPE] = record_of_recipe(recipe, folder)
    records.write_record(folder / STUDY_RECORD, record, files)


def _scenario_files(study: StudyOutput) -> dict[str, str]:
    is_history = study.kind in PROJECTIONS
    heading = HISTORY_HEADING.format(kind=study.kind) if is_history else SCENARIO_HEADING
    best = {records.BEST: readable_toml(study.best, BEST_HEADING)} if study.best else {}
    return best | {records.SCENARIO: readable_toml(study.scenario, heading)}


def load_study(folder: Path) -> StudyOutput:
    path = folder / STUDY_RECORD
    finish_killed_save(folder)
    if not path.is_file():
        if has_journal(folder):
            raise InputError(f"the study in {folder} is unfinished. Run it again to resume it.")
        raise InputError(
            f"{folder} has no {STUDY_RECORD}. Give the folder that a study was saved to."
        )
    with reading_record(path, REMEDY) as record:
        listed = record["tables"].items()
        recipe = read_recipe(record[RECIPE], folder) if RECIPE in record else None
        if (
            recipe
            and f"{FIT}/{STUDY_RECORD}" in record[RECIPE]["files"]
            and not recipe.lost_in(FIT)
        ):
            recipe = dataclasses.replace(recipe, fit=load_study(folder / KEPT / FIT))
        study = StudyOutput(
            kind=record["kind"],
            scenario=from_record(record, str(path)),
            arguments=record["arguments"],
            tables={name: read_listed(folder, entry) for name, entry in listed},
            units={name: entry["units"] for name, entry in listed},
            warnings=tuple(record["warnings"]),
            best=record["best"] and from_record(record["best"], str(path)),
            _heading=record["heading"],
            _headlines=tuple(Headline(**values) for values in record["headlines"]),
            _notes=saved_notes.notes_in(record),
            _large_tables=tuple(n for n, entry in listed if entry["file"].endswith(".parquet")),
            _file_hashes=record["input_files"],
            _version=record["package_version"],
            _recipe=recipe,
        )
    return dataclasses.replace(study, _edited_files=tuple(_edited_scenarios(folder, study)))


def _edited_scenarios(folder: Path, study: StudyOutput) -> Iterator[str]:
    """Name the scenario files of a fit that no longer say what its record does."""
    if study.best is None:
        return
    for name, saved in _scenario_files(study).items():
        try:
            found = (folder / name).read_text("utf-8-sig")
            if found != saved and _meaning_of(found) != _meaning_of(saved):
                yield name
        except OSError:
            continue
        except ValueError:  # no longer text, or no longer TOML
            yield name


def _meaning_of(toml: str) -> str:
    """Return the keys as a text in which NaN equals NaN. An earlier format's number is no edit."""
    return json.dumps(tomllib.loads(toml) | {"format_version": None}, sort_keys=True, default=str)


def _differences(name: str, before: Any, after: Any) -> list[str]:
    if json.dumps(before) == json.dumps(after):
        return []
    if isinstance(before, Mapping) and isinstance(after, Mapping):
        inner = [
            difference
            for key in {**before, **after}
            for difference in _differences(f"{name}.{key}", before.get(key), after.get(key))
        ]
        return inner or [f"the order of {name}"]
    return [name.removeprefix("scenario.").removeprefix("arguments.").removeprefix("input_files.")]
