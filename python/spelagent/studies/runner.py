"""Runs the members of a study of any kind, and keeps its folder."""

import dataclasses
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from spelagent.errors import InputError, warn, warning_once
from spelagent.inputs import Inputs, hash_file, hash_files, read_inputs
from spelagent.io.text import existing_file
from spelagent.models.definition import Headline
from spelagent.progress import progress_bar
from spelagent.result import Result, result_of
from spelagent.scenario import Scenario
from spelagent.simulation import Simulation
from spelagent.studies import folder
from spelagent.studies.fingerprint import Fingerprints
from spelagent.studies.journal import STATUS, Journal
from spelagent.studies.member import Outcome, Reducer, member_seed
from spelagent.studies.schedule import Member, Schedule
from spelagent.studies.study import Study
from spelagent.studies.treatments import Treatment, plain, require_few_enough, treatment_columns
from spelagent.studies.workers import choose_workers

REPLICATES_AT_A_TIME = 64  # go through every treatment while their spin-ups are still kept


@dataclass(frozen=True)
class Batch:
    """What some members gave. Every table starts with `member`, `replicate` and the keys."""

    members: pd.DataFrame  # treatment, seed, failed, error, died_out, stop_reason, years_run
    tables: dict[str, pd.DataFrame]  # the reducer's; one without any rows is absent


class Runner:
    """Use it in a `with` block: return `saved` if there is one, or else `run` and `finish`.

    `arguments` holds all else that decides the outcome, `treatments` those that are known at the
    start, and `files` any that the study reads itself.
    A study that runs its batches in the same order resumes by itself.
    """

    def __init__(
        self,
        kind: str,
        scenario: Scenario,
        arguments: Mapping[str, Any],
        treatments: Sequence[Treatment] = (),
        *,
        files: Sequence[str] = (),
        workers: int | None,
        client: Any,
        out: str | os.PathLike[str] | None,
        force: bool,
        progress: bool,
    ) -> None:
        self.scenario = scenario
        self.saved: Study | None = None  # this very study, if the folder holds it finished
        hashes = _hash_all_files(scenario, treatments)
        hashes |= {file: hash_file(existing_file(file)) for file in files}
        self._study = Study(kind, scenario, plain(arguments), _file_hashes=hashes)
        self._folder = None if out is None else Path(out)
        self._force, self._progress = force, progress
        self._workers = choose_workers(workers, client)
        self._fingerprints = Fingerprints()
        self._last_inputs: Inputs | None = None
        self._members: list[pd.DataFrame] = []
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        plan = folder.plan_of(self._study)
        self._journal = Journal(self._folder and self._open_folder(self._folder, plan), plan)
        self._warnings = self._cleanup.enter_context(warning_once())
        self._cleanup.callback(self._workers.close)
        return self

    def __exit__(self, *raised: Any) -> None:
        self._cleanup.close()

    @property
    def units(self) -> Mapping[str, Mapping[str, str]]:
        """The units in the members' results so far, by table and column."""
        return self._journal.units

    def example(self, treatments: Sequence[Treatment]) -> Result:
        """Return the result of one year without spin-up, which shows what members' tables hold."""
        brief = self._first_valid(treatments).scenario.replace({"spin_up.years": 0})
        inputs = read_inputs(brief, sharing=self._last_inputs)
        simulation = Simulation.begin(inputs, threads=1)
        simulation.advance_to(inputs.calendar.steps_per_year)
        return result_of(simulation)

    def refusal(self, message: str) -> InputError:
        """Return the error that ends a hopeless study, having freed its folder for the next."""
        self._journal.discard()
        return InputError(message)

    def run(
        self,
        treatments: Sequence[Treatment],
        reduce: Reducer,
        replicates: Sequence[int] | None = (0,),
        label: str = "Running",
    ) -> Batch:
        """Run each treatment with each replicate's seed. Raises only if no member has worked.

        With None for `replicates`, each treatment is a replicate of its own.
        """
        first = sum(map(len, self._members))
        numbers = range(first, first + len(treatments) * len(replicates or [0]))
        require_few_enough(numbers.stop)
        # The replicate of each member, as treatments × replicates.
        layout = np.tile(replicates, (len(treatments), 1)) if replicates else np.c_[numbers]
        if not self._members:
            self._first_valid(treatments)  # rather than have its members fail one by one
        members = self._unfinished(treatments, layout, first)
        with progress_bar(label, len(numbers), self._progress) as advance:
            advance(len(self._journal.finished.intersection(numbers)))
            try:
                for outcomes in Schedule(self._workers, reduce).run(members):
                    self._journal.add(outcomes)
                    advance(len(outcomes))
            finally:
                self._journal.flush()
        batch = self._batch(treatments, layout, numbers)
        if not self._members and batch.members["failed"].all():
            raise self.refusal(f"every member failed. The first: {batch.members['error'][0]}")
        self._members.append(batch.members)
        return batch

    def finish(
        self,
        tables: Mapping[str, pd.DataFrame],
        *,
        heading: str,
        headlines: Sequence[Headline],
        notes: Sequence[str] = (),
        units: Mapping[str, Mapping[str, str]] | None = None,
        large_tables: Sequence[str] = (),
        best: Scenario | None = None,
    ) -> Study:
        """Return the study, saved if there is a folder. It gains `members` unless it has them."""
        members = pd.concat(self._members, ignore_index=True)
        failed = members[members["failed"]]
        tables = {STATUS: members, **tables}
        units = {STATUS: {"years_run": "y"}, **(units or {})}
        failure = [
            f"{len(failed):,} of {len(members):,} members FAILED (see the table 'members'). "
            f"The first, member {number}: {error}"
            for number, error in zip(failed["member"][:1], failed["error"][:1], strict=True)
        ]
        caveats = self.scenario._definition.caveats(self.scenario._config)
        study = dataclasses.replace(
            self._study,
            tables=tables,
            units={n: {c: units.get(n, {}).get(c, "") for c in t} for n, t in tables.items()},
            warnings=(*self._warnings, *failure),
            best=best,
            _heading=heading,
            _headlines=tuple(headlines),
            _notes=(*notes, _survival_note(members), *caveats),
            _large_tables=tuple(large_tables),
        )
        if self._folder:
            # A save that was cut short has left some of this study's own files.
            folder.save_study(study, self._folder, self._force or self._is_resumed)
            self._journal.discard()
        for message in failure:
            warn(message)
        return study

    def _open_folder(self, where: Path, plan: Mapping[str, Any]) -> Path | None:
        """Return the journal's folder, having refused to mix this study with another."""
        unfinished = where / folder.UNFINISHED
        has_journal = (unfinished / folder.PLAN).exists()
        self._is_resumed = has_journal and not self._force
        if self._is_resumed:
            folder.require_same_plan(unfinished / folder.PLAN, plan)
        elif not self._force and (where / folder.RECORD).exists():
            folder.require_same_plan(where / folder.RECORD, plan)
            self.saved = folder.load_study(where)
            return None
        folder.require_room_for_study(where, self._force or self._is_resumed)
        if has_journal and self._force:
            shutil.rmtree(unfinished)
        elif not has_journal and unfinished.is_dir() and any(unfinished.glob("[!.]*")):
            raise InputError(f"{unfinished} was not made by a study. Choose another folder.")
        return unfinished

    def _read(self, treatment: Treatment) -> Inputs:
        scenario = self.scenario.replace(treatment) if treatment else self.scenario
        self._last_inputs = read_inputs(scenario, sharing=self._last_inputs)
        return self._last_inputs

    def _first_valid(self, treatments: Sequence[Treatment]) -> Inputs:
        if "seed" in treatments[0]:
            raise InputError("a study chooses its members' seeds. Use replicates to vary them.")
        first_error = None
        for treatment in treatments:
            try:
                return self._read(treatment)
            except InputError as error:
                first_error = first_error or error
        raise InputError(str(first_error))

    def _unfinished(
        self, treatments: Sequence[Treatment], layout: np.ndarray, first: int
    ) -> Iterator[Member]:
        """Yield the members that are still to run. A treatment is read when its turn comes."""
        has_luck_in_common = len(layout) > 1 and layout[0, 0] == layout[1, 0]
        for low in range(0, layout.shape[1], REPLICATES_AT_A_TIME):
            for index, treatment in enumerate(treatments):
                block = layout[index, low : low + REPLICATES_AT_A_TIME].tolist()
                numbered = enumerate(block, start=first + index * layout.shape[1] + low)
                if left := {n: r for n, r in numbered if n not in self._journal.finished}:
                    yield from self._members_of(treatment, left, has_luck_in_common)

    def _members_of(
        self, treatment: Treatment, replicates: Mapping[int, int], may_share: bool
    ) -> Iterator[Member]:
        try:
            inputs = self._read(treatment)
        except InputError as error:
            yield from (Member(number, Outcome.of_failure(error)) for number in replicates)
            return
        spin_up = may_share and inputs.spin_up_steps and self._fingerprints.of_spin_up(inputs)
        for number, replicate in replicates.items():
            seed = member_seed(self.scenario._config.seed, replicate)
            scenario = inputs.scenario.replace({"seed": seed}) if replicate else inputs.scenario
            seeded = dataclasses.replace(inputs, scenario=scenario)
            yield Member(number, seeded, (spin_up, seed) if spin_up else None)

    def _batch(self, treatments: Sequence[Treatment], layout: np.ndarray, numbers: range) -> Batch:
        treatment = np.arange(len(numbers)) // layout.shape[1]
        labels = treatment_columns(treatments).iloc[treatment].reset_index(drop=True)
        labels.insert(0, "member", np.array(numbers))
        labels.insert(1, "replicate", layout.ravel())
        tables = self._journal.tables(numbers)
        status = tables.pop(STATUS).drop(columns="member")
        seeds = [member_seed(self.scenario._config.seed, r) for r in layout.ravel().tolist()]
        failed = status["error"] != ""
        members = labels.assign(treatment=treatment, seed=seeds, failed=failed, **status)
        for name, table in tables.items():
            rows = labels.iloc[table["member"] - numbers.start].reset_index(drop=True)
            tables[name] = pd.concat([rows, table.drop(columns=labels, errors="ignore")], axis=1)
        return Batch(members, tables)


def _hash_all_files(scenario: Scenario, treatments: Sequence[Treatment]) -> dict[str, str]:
    hashes = hash_files(scenario)
    named = {
        repr((key, value)): {key: value}
        for treatment in treatments
        for key, value in treatment.items()
        if isinstance(value, str | os.PathLike | Mapping)
    }
    for change in named.values():
        with suppress(InputError):  # its members will say why
            hashes |= hash_files(scenario.replace(change))
    return hashes


def _survival_note(members: pd.DataFrame) -> str:
    if died := members["died_out"].sum():
        return f"The stock DIED OUT in {died:,} of {len(members):,} members."
    return "The stock did not die out in any member."
