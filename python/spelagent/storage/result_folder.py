"""A result on disk: its tables, its figure, and `run.json`, which says what is there.

Until the result is whole, all that a run writes is in a subfolder.
"""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError, suggest
from spelagent.simulation.output import RunOutput, Tables
from spelagent.simulation.recording.history import History
from spelagent.simulation.recording.maps import Maps
from spelagent.simulation.scenario import Scenario, files_behind, from_record, record_of
from spelagent.storage import saved_notes
from spelagent.storage.output_folder import OutputFolder
from spelagent.storage.records import (
    CHECKPOINT,
    FIGURE,
    MAPS,
    RUN_RECORD,
    STUDY_JOURNAL,
    STUDY_PLAN,
    STUDY_RECORD,
    UNFINISHED_RUN,
    reading_record,
    write_record,
)
from spelagent.storage.replacement import finish_killed_save
from spelagent.storage.staging import STAGE_PREFIX, explaining_write_errors
from spelagent.storage.tables.stored_table import StoredTable
from spelagent.storage.tables.table_files import FORMATS, read_listed, write_listed

MARK = "lock"  # an empty file, which says that the subfolder of an unfinished run is ours
OURS = (CHECKPOINT, "agents*.parquet", f"{STAGE_PREFIX}*")


def result_folder(
    folder: Path, scenario: Scenario, force: bool, also_read: Iterable[str] = ()
) -> OutputFolder:
    marks_of_a_study = (folder / STUDY_RECORD, folder / STUDY_JOURNAL / STUDY_PLAN)
    if any(map(os.path.exists, marks_of_a_study)):
        raise InputError(f"{folder} holds a study. Choose another folder.")
    return OutputFolder(folder, RUN_RECORD, [*files_behind(scenario), *map(Path, also_read)], force)


def files_of(tables: Iterable[str], format: str) -> list[str]:
    if format not in FORMATS:
        raise InputError(f"there is no format '{format}'. {suggest(str(format), FORMATS)}")
    return [f"{table}.{'parquet' if table == 'agents' else format}" for table in tables]


def save_result(
    scenario: Scenario, result: RunOutput, out: OutputFolder, format: str, *, move: bool = False
) -> None:
    """Save all but the figure. With `move`, a table that is already on disk is not copied."""
    files = files_of(result.tables, format)
    out.require_room(files)
    moved = []
    with out.replacing() as stage:
        tables = {}
        for (name, table), file in zip(result.tables.held.items(), files, strict=True):
            units = result.units[name]
            if not isinstance(table, StoredTable):
                tables[name] = write_listed(table, stage / file, units)
                continue
            tables[name] = {**table.entry, "units": units}
            if move:
                table.path.replace(stage / table.path.name)
                moved.append(table)
            else:
                table.copy_to(stage)
        if result._maps:
            result._maps.write(stage / MAPS)
            files.append(MAPS)
        record = {
            "package_version": result._version,
            **record_of(scenario),
            "input_files": result._file_hashes,
            **saved_notes.saved(result._input_notes, result.warnings),
            "stop_reason": result.stop_reason,
            "spin_up_means": result._spin_up_means,
            "spin_ups": result._spin_ups,
            "history": vars(result._history) if result._history else None,
            "tables": tables,
        }
        write_record(stage / RUN_RECORD, record, files if result.series.empty else [*files, FIGURE])
    for table in moved:
        table.path = out.path.absolute() / table.path.name


def load_result(where: str | os.PathLike[str]) -> tuple[Scenario, RunOutput]:
    folder = as_path(where)
    path = folder / RUN_RECORD
    finish_killed_save(folder)
    if not path.is_file():
        raise InputError(f"{folder} has no {RUN_RECORD}. Give the folder that a run was saved to.")
    with reading_record(path, "run again") as record:
        tables = {
            name: (StoredTable if name == "agents" else read_listed)(folder, entry)
            for name, entry in record["tables"].items()
        }
        return from_record(record, str(path)), RunOutput(
            Tables(tables),
            {name: entry["units"] for name, entry in record["tables"].items()},
            tuple(record["warnings"]),
            record["stop_reason"],
            tuple(record["spin_up_means"]),
            record["input_files"],
            record["package_version"],
            Maps.read(folder / MAPS) if MAPS in record["files"] else None,
            record.get("spin_ups"),
            History(**record["history"]) if record.get("history") else None,
            saved_notes.notes_in(record),
        )


@contextmanager
def unfinished_run(folder: Path) -> Iterator[Path]:
    """Give the `sole_writer` the subfolder for a run's files. It stays if it holds a checkpoint."""
    scratch = folder / UNFINISHED_RUN
    with explaining_write_errors(folder):
        is_in_use = scratch.is_dir() and any(scratch.iterdir())
        if is_in_use and not any((scratch / name).exists() for name in (MARK, CHECKPOINT)):
            raise InputError(
                f"{scratch} was not made by spelagent, which needs that name. Rename it, or "
                "choose another place."
            )
        scratch.mkdir(exist_ok=True)
        (scratch / MARK).touch()
        try:
            yield scratch
        finally:
            if not (scratch / CHECKPOINT).exists():
                with suppress(OSError):
                    empty_out(scratch)
                    (scratch / MARK).unlink()
                    scratch.rmdir()


def empty_out(scratch: Path, but: tuple[str, ...] = ()) -> None:
    """Remove what attempts have left: the checkpoint first, so that it never lacks a file."""
    for path in [path for pattern in OURS for path in scratch.glob(pattern)]:
        if path.name in but:
            continue
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
