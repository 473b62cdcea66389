"""A table that stays in its file until it is asked for, as it may not fit in memory."""

import functools
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from spelagent.errors import InputError, explaining_memory_errors
from spelagent.io.output_tables import read_listed


class StoredTable:
    """`entry` is the table's entry in a folder's record: see `write_listed`."""

    def __init__(self, folder: Path, entry: Mapping[str, Any]) -> None:
        self.path = folder.absolute() / Path(entry["file"]).name
        self.entry = entry
        self._version = self._version_on_disk()

    def __len__(self) -> int:
        return self.entry["rows"]

    @property
    def columns(self) -> list[str]:
        return list(self.entry["types"])

    @functools.cached_property
    def frame(self) -> pd.DataFrame:
        self._require_unchanged()
        advice = f"Read only some columns or dates of {self.path}, with pandas.read_parquet."
        with explaining_memory_errors(advice):
            return read_listed(self.path.parent, self.entry)

    def copy_to(self, folder: Path) -> None:
        self._require_unchanged()
        shutil.copy2(self.path, folder)

    def _version_on_disk(self) -> tuple[int, int]:
        try:
            status = self.path.stat()
        except OSError as error:
            raise InputError(
                f"cannot read {self.path} ({error.strerror}). Restore it, or run again."
            ) from error
        return status.st_size, status.st_mtime_ns

    def _require_unchanged(self) -> None:
        if self._version_on_disk() != self._version:
            raise InputError(
                f"{self.path} has been replaced since this result was made. Result.load gives "
                "the result that is there now."
            )


class Tables(Mapping[str, pd.DataFrame]):
    """A result's tables by name, some of which may be stored."""

    def __init__(self, held: Mapping[str, pd.DataFrame | StoredTable]) -> None:
        self.held = held

    def __getitem__(self, name: str) -> pd.DataFrame:
        table = self.held[name]
        return table.frame if isinstance(table, StoredTable) else table

    def __contains__(self, name: object) -> bool:
        return name in self.held

    def __iter__(self) -> Iterator[str]:
        return iter(self.held)

    def __len__(self) -> int:
        return len(self.held)

    def __repr__(self) -> str:
        return ", ".join(f"{name} ({len(table)} rows)" for name, table in self.held.items())
