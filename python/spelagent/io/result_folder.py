"""A result on disk: its tables, its figure, and `run.json`, which says what is there."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spelagent.errors import InputError, suggest
from spelagent.io.output_tables import FORMATS, column_types, read_written_table, write_table
from spelagent.io.staging import refuse_to_overwrite, require_writable, staged_files
from spelagent.io.text import read_text
from spelagent.maps import Maps
from spelagent.result import Result
from spelagent.scenario import Scenario
from spelagent.versions import FORMAT_VERSION, require_readable

RECORD = "run.json"
FIGURE = "overview.png"
MAPS = "maps.nc"


def require_room_for_result(folder: Path, format: str, force: bool) -> None:
    """Raise now what saving would raise after the run."""
    if format not in FORMATS:
        raise InputError(f"there is no format '{format}'. {suggest(format, FORMATS)}")
    names = [RECORD, FIGURE, f"series.{format}", f"annual.{format}"]
    refuse_to_overwrite([folder / name for name in names], force)
    require_writable(folder)


def save_result(result: Result, where: str | os.PathLike[str], format: str, force: bool) -> None:
    folder = Path(where)
    require_room_for_result(folder, format, force)
    earlier_files = files_listed_in(folder / RECORD)
    with staged_files(folder, last=RECORD, force=force) as stage:
        tables = {}
        for name, table in result.tables.items():
            file = f"{name}.{'parquet' if name == 'agents' else format}"
            tables[name] = write_listed(table, stage / file, result.units[name])
        if result._maps:
            result._maps.write(stage / MAPS)
        if not result.series.empty:
            result.plot().savefig(stage / FIGURE, dpi=200)
        files = sorted(path.name for path in stage.iterdir())
        record = {
            "format_version": FORMAT_VERSION,
            "package_version": result._version,
            **result.scenario._record(),
            "input_files": result._file_hashes,
            "warnings": result.warnings,
            "stop_reason": result.stop_reason,
            "spin_up_means": result._spin_up_means,
            "tables": tables,
            "files": files,
        }
        (stage / RECORD).write_text(json.dumps(record, indent=1, ensure_ascii=False), "utf-8")
    for outdated in set(earlier_files) - set(files):
        (folder / outdated).unlink(missing_ok=True)


def load_result(where: str | os.PathLike[str]) -> Result:
    folder = Path(where)
    path = folder / RECORD
    if not path.is_file():
        raise InputError(f"{folder} has no {RECORD}. Give the folder that a run was saved to.")
    try:
        record = json.loads(read_text(path))
        require_readable(record["format_version"], str(path))
        return Result(
            Scenario._from_record(record, str(path)),
            {name: read_listed(folder, entry) for name, entry in record["tables"].items()},
            {name: entry["units"] for name, entry in record["tables"].items()},
            tuple(record["warnings"]),
            record["stop_reason"],
            tuple(record["spin_up_means"]),
            record["input_files"],
            record["package_version"],
            Maps.read(folder / MAPS) if MAPS in record["files"] else None,
        )
    except (json.JSONDecodeError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it, or run again.") from error


def write_listed(table: Any, path: Path, units: Mapping[str, str]) -> dict[str, Any]:
    """Write a table, and return its entry in the folder's record."""
    write_table(table, path)
    return {"file": path.name, "rows": len(table), "types": column_types(table), "units": units}


def read_listed(folder: Path, entry: dict[str, Any]) -> Any:
    """Return the table that an entry of the folder's record stands for."""
    path = folder / Path(entry["file"]).name
    try:
        table = read_written_table(path, entry["types"])
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"cannot read {path} ({error}). Restore it, or run again.") from error
    if len(table) != entry["rows"] or list(table) != list(entry["types"]):
        raise InputError(
            f"{path} has {len(table)} rows of {table.shape[1]} columns, but was saved with "
            f"{entry['rows']} of {len(entry['types'])}. Restore it, or run again."
        )
    return table


def files_listed_in(record: Path) -> list[str]:
    """Return the files that an earlier save wrote beside its record, if it can be read."""
    try:
        return [Path(name).name for name in json.loads(record.read_bytes())["files"]]
    except (OSError, ValueError, KeyError, TypeError):
        return []
