"""The members that have finished. In a folder they outlast the process, as Parquet files."""

import json
import secrets
import time
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spelagent.base.errors import InputError, warn_of
from spelagent.base.notes import Note
from spelagent.storage import saved_notes
from spelagent.storage.records import STUDY_JOURNAL, STUDY_PLAN
from spelagent.storage.staging import staged_file, staged_files
from spelagent.storage.study_folder import DECISIVE, discard_journal
from spelagent.storage.tables.table_files import read_written_table, write_table
from spelagent.studies.execution.fingerprint import Fingerprints
from spelagent.studies.execution.member import Columns, MemberOutcome

WRITE_EVERY = 1.0  # [s]
MOST_UNWRITTEN = 500  # members; their arrays take far more memory apart than joined
STATUS = "members"
RAN = "ran"  # a column of STATUS in the files: what each member ran, or "" if it is to run again

Part = dict[str, pd.DataFrame]  # the tables of some members, by name


class _SavedPart(NamedTuple):
    span: range  # of its members' numbers
    part: Part
    warnings: tuple[Note, ...]  # of their inputs, which a resumed study does not read again


class Journal:
    """Part P is the files `P.<table>.parquet`, and counts once `P.json` lists them.

    P starts with a digest of the plan and ends at random. Members come in batches, and the rows
    of a batch are let go when it ends, so a study of many batches does not grow.
    """

    def __init__(
        self, study_folder: Path | None, plan: Mapping[str, Any], warnings: Collection[Note] = ()
    ) -> None:
        """`warnings` grows as the study runs. Each part keeps those that are new since the last."""
        self._warnings, self._warnings_written = warnings, 0
        self.units: dict[str, dict[str, str]] = {}  # of the tables of members' results
        self.finished: set[int] = set()  # of the present batch
        self.lost = 0  # members, in all batches
        self._folder, self._plan = study_folder and study_folder / STUDY_JOURNAL, plan
        if self._folder and (self._folder / STUDY_PLAN).exists():
            # The plan as it was written, perhaps by an older release, names the files.
            plan = json.loads((self._folder / STUDY_PLAN).read_bytes())
        decisive = [plan[name] for name in DECISIVE] if self._folder else []
        self._digest = Fingerprints().of(decisive).hex()[:12]
        self._saved: list[_SavedPart] = []  # found in the folder
        self._runs: Mapping[int, str] = {}
        self._parts: list[Part] = []
        self._unwritten: dict[int, MemberOutcome] = {}
        self._written_at = time.monotonic()
        for listing in self._folder.glob(f"{self._digest}-*.json") if self._folder else ():
            self._read_part(listing)
        self._saved.sort(key=lambda saved: saved.span.start)

    def begin_batch(self, numbers: range, runs: Iterable[str]) -> None:
        """Take up the saved members that ran what is now asked of them. `runs` says what that is.

        Release 0.1.0 did not record it, so its members run again.
        """
        self.finished, self._parts = set(), []
        self._runs = dict(zip(numbers, runs, strict=True)) if self._folder else {}
        for span, part, warnings in self._saved:
            status = part[STATUS]
            if span.stop <= numbers.start or span.start >= numbers.stop or RAN not in status:
                continue
            is_same = status[RAN] == status["member"].map(self._runs)
            self._keep(_rows_of(part, status["member"][is_same]))
            for note in warnings if is_same.any() else ():
                warn_of(note)
        self._saved = [saved for saved in self._saved if saved.span.stop > numbers.stop]

    def add(self, outcomes: Mapping[int, MemberOutcome]) -> None:
        self._unwritten |= outcomes
        is_due = self._folder and time.monotonic() > self._written_at + WRITE_EVERY
        if is_due or len(self._unwritten) >= MOST_UNWRITTEN:
            self.flush()

    def flush(self) -> None:
        outcomes, self._unwritten = dict(sorted(self._unwritten.items())), {}
        if not outcomes:
            return
        part, units = _part_of(outcomes), None
        is_lost = _by_member(outcomes, "is_lost")
        part[STATUS][RAN] = [
            "" if lost else self._runs.get(number, "")
            for number, lost in zip(part[STATUS]["member"].tolist(), is_lost, strict=True)
        ]
        self.lost += sum(is_lost)
        for outcome in outcomes.values():
            if outcome.units != units:
                self._note_units(units := outcome.units)
        if self._folder:
            self._write_part(self._folder, part)
        self._keep(part)
        self._written_at = time.monotonic()

    def end_batch(self) -> Part:
        """Return the batch's rows in the order of the members' numbers, and let go of them."""
        parts, self._parts = self._parts, []
        names = sorted({name for part in parts for name in part})
        return {name: _in_order([part[name] for part in parts if name in part]) for name in names}

    def discard(self) -> None:
        if self._folder:
            discard_journal(self._folder.parent)

    def _note_units(self, by_table: Mapping[str, Mapping[str, str]]) -> None:
        for name, units in by_table.items():
            self.units.setdefault(name, {}).update(units)

    def _keep(self, part: Part) -> None:
        members = set(part[STATUS]["member"].tolist()) if part else set()
        if not self.finished.isdisjoint(members):
            part = _rows_of(part, members - self.finished)
        if part:
            self._parts.append(part)
            self.finished |= members

    def _write_part(self, folder: Path, part: Part) -> None:
        if not (folder / STUDY_PLAN).exists():
            with staged_file(folder / STUDY_PLAN, force=True) as path:
                path.write_text(json.dumps(self._plan), "utf-8")
        stem = f"{self._digest}-{secrets.token_hex(6)}"
        with staged_files(folder, last=f"{stem}.json", force=True) as stage:
            for name, table in part.items():
                write_table(table, stage / f"{stem}.{name}.parquet")
            warnings = list(self._warnings)[self._warnings_written :]
            listing = {"tables": list(part), "units": self.units, **saved_notes.saved(warnings, ())}
            (stage / f"{stem}.json").write_text(json.dumps(listing), "utf-8")
        self._warnings_written += len(warnings)

    def _read_part(self, path: Path) -> None:
        try:
            listing = json.loads(path.read_bytes())
            self._note_units(listing["units"])
            files = {name: path.with_suffix(f".{name}.parquet") for name in listing["tables"]}
            part = {name: read_written_table(file, {}) for name, file in files.items()}
            members = part[STATUS]["member"]
            span = range(members.min(), members.max() + 1)
            self._saved.append(_SavedPart(span, part, saved_notes.notes_in(listing)))
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"the members listed in {path} cannot be read ({error}). Restore them, or pass "
                "--force (in Python, force=True) to start the study afresh."
            ) from error


def _rows_of(part: Part, members: Collection[int]) -> Part:
    """Return the rows of some members. A table without any is left out."""
    tables = {name: table[table["member"].isin(members)] for name, table in part.items()}
    return {name: table for name, table in tables.items() if len(table)}


def _by_member(outcomes: Mapping[int, MemberOutcome], field: str) -> list[Any]:
    values: list[Any] = []
    for outcome in outcomes.values():
        value = getattr(outcome, field)
        values += value if isinstance(value, list) else [value] * outcome.members
    return values


def _part_of(outcomes: Mapping[int, MemberOutcome]) -> Part:
    """Each outcome stands under the number of its first member."""
    numbers = {first: np.arange(first, first + each.members) for first, each in outcomes.items()}
    status: dict[str, Any] = {"member": np.concatenate([*numbers.values()])}
    status |= {
        n: _by_member(outcomes, n) for n in ("error", "died_out", "stop_reason", "years_run")
    }
    status["spin_up_settled"] = pd.array(_by_member(outcomes, "spin_up_settled"), "boolean")
    part = {STATUS: pd.DataFrame(status)}
    for name in {name for outcome in outcomes.values() for name in outcome.tables}:
        tables = {n: o.tables[name] for n, o in outcomes.items() if name in o.tables}
        if filled := {first: table for first, table in tables.items() if _length(table)}:
            owners = [numbers[n].repeat(_length(t) // len(numbers[n])) for n, t in filled.items()]
            part[name] = _table_of(np.concatenate(owners), list(filled.values()))
    return part


def _length(table: Columns) -> int:
    return len(next(iter(table.values()), ())) if isinstance(table, dict) else len(table)


def _table_of(members: np.ndarray, tables: list[Columns]) -> pd.DataFrame:
    """Return the tables of some members as one, with the column `member` in front."""
    names = list(tables[0])
    if not all(isinstance(table, dict) and list(table) == names for table in tables):
        joined = pd.concat(map(pd.DataFrame, tables), ignore_index=True)
        joined.insert(0, "member", members)
        return joined
    columns = {"member": members}
    by_column = zip(*(table.values() for table in tables), strict=True)
    for name, pieces in zip(names, by_column, strict=True):
        if isinstance(pieces[0], pd.Categorical):
            columns[name] = pd.concat(map(pd.Series, pieces), ignore_index=True)
        else:
            columns[name] = np.concatenate(pieces)
    return pd.DataFrame(columns)


def _in_order(pieces: list[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(pieces, ignore_index=True)
    if not table["member"].is_monotonic_increasing:
        table = table.sort_values("member", kind="stable", ignore_index=True)
    if any(list(piece) != list(table) for piece in pieces):
        # Treatments with different columns: their order must not depend on which finished first.
        table = table[["member", *sorted(table.columns.drop("member"))]]
    # Parquet has no timestamps in seconds.
    dates = {name: "datetime64[s]" for name, dtype in table.dtypes.items() if dtype.kind == "M"}
    return table.astype(dates) if dates else table
