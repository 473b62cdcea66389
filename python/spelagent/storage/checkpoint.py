"""A simulation on disk, with all that it needs to go on.

The file is a ZIP archive of `checkpoint.json` and a `.npy` file for each named array, so nothing
in it is code. The archive's comment, which ends the file, is the SHA-256 of all bytes before it.
Every format version keeps that envelope and the key `format_version`.
"""

import dataclasses
import hashlib
import json
import os
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from spelagent.base.errors import InputError, warn
from spelagent.base.notes import texts
from spelagent.base.versions import FORMAT_VERSION, __version__, require_readable
from spelagent.forcing import Quantity, ResolvedForcing
from spelagent.simulation.definition import Arrays
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.processes.schedule import ProcessSchedule, difference
from spelagent.simulation.recording.history import History
from spelagent.simulation.scenario import files_behind, from_record, record_of
from spelagent.simulation.time_loop import State
from spelagent.storage import saved_notes
from spelagent.storage.staging import staged_file

RECORD = "checkpoint.json"
MARK = b"spelagent checkpoint, SHA-256 "
DIGEST_LENGTH = 64
CHUNK_BYTES = 1 << 20


@dataclasses.dataclass(frozen=True)
class Checkpoint:
    inputs: Inputs
    state: State
    # The files beside it that hold the snapshots so far, if they were streamed: bytes by name.
    agent_files: Mapping[str, int] = dataclasses.field(default_factory=dict)

    def require_processes(self, given: ProcessSchedule, origin: object) -> None:
        """Refuse any but its own processes, as they were at its start or when it was saved."""
        found = difference(self.state.history.current_processes(), given.records)
        if found and difference(self.state.processes, given.records):
            raise InputError(
                f"{origin} cannot go on with other processes: {found}. Pass the same ones as "
                "processes=[...] in Python, or start afresh."
            )


def save_checkpoint(checkpoint: Checkpoint, path: Path, *, force: bool) -> None:
    """Write the file whole or not at all."""
    inputs = [*files_behind(checkpoint.inputs.scenario), *map(Path, checkpoint.inputs.file_hashes)]
    with staged_file(path, force=force, inputs=inputs) as staged, staged.open("w+b") as file:
        write_checkpoint(checkpoint, file)


def load_checkpoint(path: Path) -> Checkpoint:
    try:
        with path.open("rb") as file:
            return read_checkpoint(file, str(path))
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror or error}. Give a file that Model.save wrote."
        ) from error


def write_checkpoint(checkpoint: Checkpoint, file: IO[bytes]) -> None:
    """Write to an empty file that can also be read."""
    arrays: Arrays = {}
    record = _without_arrays(_record_of(checkpoint), "", arrays)
    with zipfile.ZipFile(file, "w") as archive:
        archive.comment = MARK + bytes(DIGEST_LENGTH)
        archive.writestr(zipfile.ZipInfo(RECORD), json.dumps(record, indent=1))
        for name, values in arrays.items():
            with archive.open(name, "w", force_zip64=True) as member:
                np.lib.format.write_array(member, values, allow_pickle=False)
    file.write(_digest(file))


def read_checkpoint(file: IO[bytes], origin: str) -> Checkpoint:
    _require_intact(file, origin)
    try:
        with zipfile.ZipFile(file) as archive:
            record = json.loads(archive.read(RECORD))
            require_readable(record["format_version"], origin)
            checkpoint = _from_record(_with_arrays(record, archive), origin)
            written_by = record["package_version"]
    except InputError:
        raise
    except (zipfile.BadZipFile, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{origin} is damaged ({error!r}). Restore it, or run again.") from error
    if written_by != __version__:
        warn(
            "checkpoint-of-another-release",
            f"{origin} was written by spelagent {written_by}, and this is {__version__}. The steps "
            "from here on may differ from those of an unbroken run.",
            release=written_by,
        )
    return checkpoint


def _record_of(checkpoint: Checkpoint) -> dict[str, Any]:
    inputs, state = checkpoint.inputs, checkpoint.state
    return {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        **record_of(inputs.scenario),
        "input_files": inputs.file_hashes,
        **saved_notes.saved(inputs.warnings, texts(inputs.warnings)),
        "settings": inputs.settings,
        "forcing": {name: _saved_forcing(each) for name, each in inputs.forcing.items()},
        "state": state.arrays,
        "stop_reason": state.stop_reason,
        "spin_up_means": state.spin_up_means,
        "spin_ups": state.spin_ups,
        "history": vars(state.history),
        "own_values": state.own_values,
        "processes": state.processes,
        "snapshots": _by_population(state),
        "agent_files": checkpoint.agent_files,
    }


def _saved_forcing(forcing: ResolvedForcing) -> dict[str, Any]:
    saved: dict[str, Any] = vars(forcing) | {"quantity": vars(forcing.quantity) | {"built_in": {}}}
    saved["values"] = saved.pop("rows")
    if forcing.steps_per_row == 1:
        del saved["steps_per_row"]
    return saved


def _loaded_forcing(saved: dict[str, Any]) -> ResolvedForcing:
    saved["quantity"], saved["files"] = Quantity(**saved["quantity"]), tuple(saved["files"])
    return ResolvedForcing(rows=saved.pop("values"), **saved)


def _from_record(record: dict[str, Any], origin: str) -> Checkpoint:
    inputs = Inputs(
        from_record(record, origin),
        {name: _loaded_forcing(saved) for name, saved in record["forcing"].items()},
        record["settings"],
        {},
        record["input_files"],
        saved_notes.notes_in(record),
    )
    snapshots = list(record["snapshots"].items())
    state = State(
        record["state"],
        record["stop_reason"],
        record["spin_up_means"],
        snapshots,
        record.get("spin_ups", {}),
        History(**record.get("history", {})),
        record.get("own_values", {}),
        record.get("processes", []),
    )
    return Checkpoint(inputs, state, record["agent_files"])


def _by_population(state: State) -> dict[str, Arrays]:
    parts: dict[str, list[Arrays]] = {}
    for population, columns in state.snapshots:
        parts.setdefault(population, []).append(columns)
    return {
        population: {name: np.concatenate([part[name] for part in own]) for name in own[0]}
        for population, own in parts.items()
    }


def _without_arrays(value: Any, path: str, arrays: Arrays) -> Any:
    """Move the arrays out of nested data, leaving the name of the file that will hold each."""
    if isinstance(value, np.ndarray):
        name = f"{path[1:]}.npy"
        arrays[name] = value
        return {"$array": name}
    if isinstance(value, Mapping):
        return {key: _without_arrays(item, f"{path}/{key}", arrays) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_arrays(item, f"{path}/{i}", arrays) for i, item in enumerate(value)]
    return value.item() if isinstance(value, np.generic) else value


def _with_arrays(value: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(value, list):
        return [_with_arrays(item, archive) for item in value]
    if not isinstance(value, dict):
        return value
    if isinstance(value.get("$array"), str):
        with archive.open(value["$array"]) as member:
            return np.lib.format.read_array(member, allow_pickle=False)
    return {key: _with_arrays(item, archive) for key, item in value.items()}


def _digest(file: IO[bytes]) -> bytes:
    """Return the checksum of all but the file's own, and stand where that begins."""
    length = file.seek(-DIGEST_LENGTH, os.SEEK_END)
    file.seek(0)
    digest = hashlib.sha256()
    for done in range(0, length, CHUNK_BYTES):
        digest.update(file.read(min(CHUNK_BYTES, length - done)))
    return digest.hexdigest().encode()


def _require_intact(file: IO[bytes], origin: str) -> None:
    begins_right = RECORD.encode() in file.read(100)
    file.seek(max(0, file.seek(0, os.SEEK_END) - DIGEST_LENGTH - len(MARK)))
    ending = file.read()
    if len(ending) == len(MARK) + DIGEST_LENGTH and ending.startswith(MARK):
        if ending[len(MARK) :] != _digest(file):
            raise InputError(
                f"{origin} has been altered since it was written: its checksum does not match. "
                "Restore it, or run again."
            )
    elif begins_right:
        raise InputError(f"{origin} is cut short or damaged at its end. Restore it, or run again.")
    else:
        raise InputError(f"{origin} is not a checkpoint. Give a file that Model.save wrote.")
