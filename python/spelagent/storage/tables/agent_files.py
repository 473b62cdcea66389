"""Snapshots of agents on their way to one Parquet file, in bounded memory.

A Parquet file cannot be read until it is closed, nor added to afterwards. So each checkpoint
closes one part and names it, and the parts are joined at the end.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from spelagent.base.errors import InputError
from spelagent.storage.staging import flush_to_disk
from spelagent.storage.tables.stored_table import StoredTable
from spelagent.storage.tables.table_files import column_types

AGENTS = "agents.parquet"
ROWS_PER_GROUP = 1 << 16


class AgentFiles:
    """`blank` is the table without rows; `sealed` is what `seal` gave an earlier attempt."""

    def __init__(self, folder: Path, blank: pd.DataFrame, sealed: Mapping[str, int]) -> None:
        self._folder = folder
        self._types = column_types(blank)
        self._schema = pa.Schema.from_pandas(blank, preserve_index=False)
        self._sealed = dict(sealed)
        self._open: _RowGroupWriter | None = None
        for name, size in sealed.items():
            if not (folder / name).is_file() or (folder / name).stat().st_size != size:
                raise _damaged(folder / name)

    def append(self, frame: pd.DataFrame) -> None:
        if self._open is None:
            path = self._folder / f"agents-{len(self._sealed) + 1:05}.parquet"
            self._open = _RowGroupWriter(path, self._schema)
        self._open.write(
            pa.Table.from_pandas(frame, self._schema, preserve_index=False, nthreads=1)
        )

    def seal(self) -> dict[str, int]:
        """Make all rows so far safe on disk, and return their files' sizes by name."""
        if self._open:
            path = self._open.finish()
            flush_to_disk(path)
            self._sealed[path.name] = path.stat().st_size
            self._open = None
        return dict(self._sealed)

    def join(self) -> StoredTable:
        """Return all rows as one file. Sealed parts stay, as a checkpoint still needs them."""
        if self._sealed or not self._open:
            parts = self.seal()
            self._open = _RowGroupWriter(self._folder / AGENTS, self._schema)
            for name in parts:
                self._open.copy(self._folder / name)
        self._open.finish().replace(self._folder / AGENTS)
        entry = {"file": AGENTS, "rows": self._open.rows, "types": self._types}
        return StoredTable(self._folder, entry)

    def close(self) -> None:
        """Let go of the file being written, whatever its state."""
        if self._open:
            self._open.abandon()


class _RowGroupWriter:
    """Writes row groups of one size, so that the file does not depend on how the rows came."""

    def __init__(self, path: Path, schema: pa.Schema) -> None:
        self.rows = 0
        self._path = path
        self._waiting = schema.empty_table()
        # Trying a dictionary on every column of numbers would take most of the time.
        coded = [field.name for field in schema if not pa.types.is_floating(field.type)]
        self._writer = pyarrow.parquet.ParquetWriter(
            path, schema, use_dictionary=coded, write_statistics=coded, write_page_checksum=True
        )

    def write(self, table: pa.Table) -> None:
        self.rows += len(table)
        self._waiting = pa.concat_tables([self._waiting, table])
        while len(self._waiting) >= ROWS_PER_GROUP:
            self._write_group()

    def copy(self, path: Path) -> None:
        with path.open("rb") as file:
            try:
                part = pyarrow.parquet.ParquetFile(file, page_checksum_verification=True)
            except (OSError, pa.ArrowInvalid) as error:
                raise _damaged(path) from error
            for group in range(part.num_row_groups):
                try:
                    rows = part.read_row_group(group, use_threads=False)
                except (OSError, pa.ArrowInvalid) as error:
                    raise _damaged(path) from error
                self.write(_with_every_column(rows, self._waiting.schema))

    def finish(self) -> Path:
        if len(self._waiting):
            self._write_group()
        self._writer.close()
        return self._path

    def abandon(self) -> None:
        with suppress(OSError):
            self._writer.close()
        self._writer.is_open = False  # or it would try again when collected, and print the error

    def _write_group(self) -> None:
        self._writer.write_table(self._waiting.slice(0, ROWS_PER_GROUP).combine_chunks())
        self._waiting = self._waiting.slice(min(ROWS_PER_GROUP, len(self._waiting)))


def _with_every_column(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    """A run that an older release began lacks the columns added since, which become NaN."""
    for name in schema.names:
        if name not in rows.column_names:
            rows = rows.append_column(name, pa.repeat(math.nan, len(rows)))
    return rows.select(schema.names).cast(schema)


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path}, which holds snapshots of this run, is missing or damaged. Restore it, or start "
        "afresh with --force in place of --resume."
    )
