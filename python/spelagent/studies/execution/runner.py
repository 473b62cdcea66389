"""Runs the members of a study of any kind, and keeps its folder."""

import functools
import itertools
import math
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError, warn_of, warning_once
from spelagent.base.notes import Note, merged, texts
from spelagent.base.progress import progress_bar
from spelagent.model import schedule_of
from spelagent.readers.text.files import existing_file
from spelagent.result import Result, result_of
from spelagent.simulation.headlines import Headline
from spelagent.simulation.inputs import hash_file
from spelagent.simulation.processes.process import Processes, named_processes
from spelagent.simulation.processes.schedule import own_copy
from spelagent.simulation.recording.history import process_note
from spelagent.simulation.recording.log_layout import Wanted
from spelagent.simulation.scenario import Scenario, calendar_of, config_of, definition_of
from spelagent.storage import study_folder
from spelagent.storage.output_folder import OutputFolder
from spelagent.storage.recipe import Recipe
from spelagent.studies.execution import member_notes
from spelagent.studies.execution.dispatcher import Dispatcher, Member
from spelagent.studies.execution.fingerprint import Fingerprints
from spelagent.studies.execution.journal import RAN, STATUS, Journal, Part
from spelagent.studies.execution.member import MemberOutcome, Reducer, Work, member_seed
from spelagent.studies.execution.preparation import Preparation
from spelagent.studies.execution.treatments import (
    Treatment,
    plain,
    require_few_enough,
    treatment_columns,
)
from spelagent.studies.execution.workers import choose_workers, workers_for
from spelagent.studies.study import Study

Outcomes = Iterator[dict[int, MemberOutcome]]  # as they arrive, by the number of their first member


@dataclass(frozen=True)
class Batch:
    """What some members gave. Every table starts with `member`, `replicate` and the keys."""

    members: (
        pd.DataFrame
    )  # treatment, seed, failed, and the fields of `MemberOutcome` on how it went
    tables: dict[str, pd.DataFrame]  # the reducer's; one without any rows is absent


class Runner:
    """Use it in a `with` block: return `saved` if there is one, or else `run` and `finish`.

    `arguments` holds all else that decides the outcome, `treatments` those that are known at the
    start, and `files` any that the study reads itself. `writes` names the files of its tables, and
    `also_reads` any input that `arguments` holds in full, so that the folder is checked at once.
    A study that runs its batches in the same order resumes by itself. A `repeatable` one passes on
    its `recipe`.
    """

    def __init__(
        self,
        kind: str,
        scenario: Scenario,
        arguments: Mapping[str, Any],
        treatments: Sequence[Treatment] = (),
        files: Sequence[str] = (),
        writes: Sequence[str] = (),
        also_reads: Sequence[Path] = (),
        recipe: Callable[[], Recipe | None] = lambda: None,
        *,  # every study's function takes these, through `with_keywords_of(Runner)`
        workers: int | None = None,
        client: Any = None,
        out: str | os.PathLike[str] | None = None,
        force: bool = False,
        progress: bool = False,
        processes: Processes = (),
    ) -> None:
        self.processes = own_copy(schedule_of(processes))  # never run: each member copies it
        if self.processes:
            arguments = {**arguments, "processes": self.processes.records}
        if out is not None and not force:
            scenario = study_folder.scenario_to_resume(as_path(out), scenario)
        self.scenario = scenario
        self.saved: Study | None = None  # this very study, if the folder holds it finished
        self._preparation = Preparation(scenario, treatments)
        hashes = {file: hash_file(existing_file(file, math.inf)) for file in files}
        hashes |= self._preparation.file_hashes
        self._study = Study(kind, scenario, plain(arguments), _file_hashes=hashes, _recipe=recipe())
        self._recipe = recipe
        self._folder = None if out is None else as_path(out)
        self._writes = [f"{STATUS}.csv", *writes, *study_folder.copies_of(self._study)]
        self._inputs = [*study_folder.inputs_of(self._study), *also_reads]
        self._out: OutputFolder | None = None
        self._force, self._progress = force, progress
        functions = [each.function for each in named_processes(processes).values()]
        self._workers = choose_workers(workers_for(functions, workers, client), client)
        self._members: list[pd.DataFrame] = []
        self._listed: int | None = None  # how many of those batches the study lists, if not all
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        plan = study_folder.plan_of(self._study)
        if self._folder:
            study_folder.guard_other_stock(self._folder, self._study, self._force)
        if self._folder and not self._force:
            finished = study_folder.finished_study(self._folder, plan)
            self.saved = Study(**vars(finished)) if finished else None
        with ExitStack() as held:
            if self._folder and not self.saved:
                self._out = held.enter_context(
                    study_folder.writing_study(
                        self._folder, self._writes, self._inputs, self._force, plan
                    )
                )
            self._warnings = held.enter_context(warning_once())
            self._journal = Journal(None if self.saved else self._folder, plan, self._warnings)
            self._cleanup.enter_context(held.pop_all())
        self._cleanup.callback(self._workers.close)
        return self

    def __exit__(self, *raised: Any) -> None:
        self._cleanup.close()

    @property
    def units(self) -> Mapping[str, Mapping[str, str]]:
        """The units in the members' results so far, by table and column."""
        return self._journal.units

    def example(self, treatments: Sequence[Treatment]) -> Result:
        """Return the result of a short run, which shows what members' tables hold."""
        treatment = self._preparation.first_valid(treatments)
        return result_of(self._preparation.example(treatment, own_copy(self.processes)))

    def prepare_with(self, preparation: Preparation) -> None:
        """Make members in another way than from the scenario's beginning."""
        preparation.file_hashes = self._preparation.file_hashes
        self._preparation = preparation

    def end_the_list(self) -> None:
        """Leave all later members out of the table `members`, as runs that nobody asked for."""
        self._listed = len(self._members)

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
        wanted: Wanted = None,
    ) -> Batch:
        """Run each treatment with each replicate's seed. Raises only if no member has worked.

        With None for `replicates`, each treatment is a replicate of its own. `wanted` names the
        outputs that `reduce` reads, such as {"annual.catch", "at_age"}; others may be left out.
        """
        numbers = self._next_numbers(len(treatments) * len(replicates or [0]))
        # The replicate of each member, as treatments × replicates.
        layout = np.tile(replicates, (len(treatments), 1)) if replicates else np.c_[numbers]
        if not self._members:
            self._preparation.first_valid(treatments)

        def run_all_but(skipped: Collection[int]) -> Outcomes:
            members = self._preparation.members(treatments, layout, numbers.start, skipped)
            dispatcher = Dispatcher(self._workers, reduce, wanted, self.processes)
            return dispatcher.run(members, len(numbers) - len(skipped))

        batch = self._run_batch(treatments, layout, numbers, run_all_but, label)
        if not self._members and batch.members["failed"].all():
            raise self.refusal(f"every member failed. The first: {batch.members['error'][0]}")
        self._members.append(batch.members)
        return batch

    def run_together(
        self,
        treatments: Sequence[Treatment],
        replicates: int,
        work_on: Callable[[Treatment, range], Work],
        most: int,
        label: str,
        how: str = "",
    ) -> Batch:
        """As `run`, for a study that runs up to `most` replicates of a treatment as one task.

        What a replicate gives must not depend on those beside it. All of them may fail. A saved one
        is taken up only if it was run with the same `how`.
        """
        numbers = self._next_numbers(len(treatments) * replicates)
        layout = np.tile(np.arange(replicates), (len(treatments), 1))

        def run_all_but(skipped: Collection[int]) -> Outcomes:
            size = min(most, math.ceil((len(numbers) - len(skipped)) / self._workers.count()))
            spans = {}  # each task's treatment and replicates, by the number of its first member
            for first, treatment in zip(numbers[::replicates], treatments, strict=True):
                for span in _spans_left(first, replicates, skipped, size):
                    spans[first + span.start] = treatment, span
            members = (Member(number, work_on(*task)) for number, task in spans.items())
            dispatcher = Dispatcher(self._workers, lambda result: {}, None, self.processes)
            for outcomes in dispatcher.run(members, len(spans)):
                yield {n: replace(each, members=len(spans[n][1])) for n, each in outcomes.items()}

        batch = self._run_batch(treatments, layout, numbers, run_all_but, label, how)
        self._members.append(batch.members)
        return batch

    def _next_numbers(self, count: int) -> range:
        first = sum(map(len, self._members))
        require_few_enough(first + count)
        return range(first, first + count)

    def _run_batch(
        self,
        treatments: Sequence[Treatment],
        layout: np.ndarray,
        numbers: range,
        run_all_but: Callable[[Collection[int]], Outcomes],
        label: str,
        how: str = "",
    ) -> Batch:
        seed_of = functools.cache(functools.partial(member_seed, config_of(self.scenario).seed))
        seeds = list(map(seed_of, layout.ravel().tolist()))
        self._journal.begin_batch(numbers, (run + how for run in _runs(treatments, seeds)))
        with progress_bar(label, len(numbers), self._progress) as advance:
            advance(len(self._journal.finished))
            self._keep(run_all_but(self._journal.finished), advance)
        return _batch(treatments, layout, numbers, seeds, self._journal.end_batch())

    def finish(
        self,
        tables: Mapping[str, pd.DataFrame],
        *,
        heading: str,
        headlines: Sequence[Headline],
        notes: Sequence[Note] = (),
        units: Mapping[str, Mapping[str, str]] | None = None,
        large_tables: Sequence[str] = (),
        best: Scenario | None = None,
        scheme: str = "",
        inherited: Sequence[Note] = (),
        failures: Sequence[Note] = (),
        are_single_runs: bool = True,
    ) -> Study:
        """Return the study, saved if there is a folder. It gains `members` unless it has them.

        `scheme` says how the members were solved, if not as the scenario says. The
        `inherited` warnings are those of a study that this one was made from, and `failures` its
        own account of the members that failed. Members that pool many runs have no one fate.
        """
        members = pd.concat(self._members[: self._listed], ignore_index=True)
        tables = {STATUS: members, **tables}
        units = {STATUS: {"years_run": "y"}, **(units or {})}
        failure = member_notes.failure_warnings(members, bool(self._folder), self._journal.lost)
        if failures:
            failure = [*failures, *(failure if self._journal.lost else ())]
        fates = [*member_notes.spin_up_notes(members), member_notes.survival_note(members)]
        fates = fates if are_single_runs else []
        definition, config = definition_of(self.scenario), config_of(self.scenario)
        schemes = member_notes.scheme_notes(members, scheme or definition.scheme(config))
        caveats = definition.caveats(config)
        if self.processes:
            caveats = [*caveats, process_note(self.processes.records, calendar_of(self.scenario))]
        warnings = [*merged([*config.warnings, *inherited, *self._warnings]), *failure]
        study = replace(
            self._study,
            tables=tables,
            units={
                n: {c: units.get(n, {}).get(c, "") for c in t.columns} for n, t in tables.items()
            },
            warnings=texts(warnings),
            best=best,
            _heading=heading,
            _headlines=tuple(headlines),
            _notes=(*notes, *fates, *warnings, *schemes, *caveats),
            _large_tables=tuple(large_tables),
            _recipe=self._recipe(),
        )
        if self._out:
            study_folder.save_study(study, study.plot, self._out)
            if not self._journal.lost:  # or else the same call tries those again
                self._journal.discard()
        for note in failure:
            warn_of(note)
        return study

    def _keep(self, arriving: Outcomes, advance: Callable[[int], Any]) -> None:
        try:
            for outcomes in arriving:
                self._journal.add(outcomes)
                advance(sum(outcome.members for outcome in outcomes.values()))
        finally:
            self._journal.flush()


def _spans_left(
    first: int, replicates: int, finished: Collection[int], size: int
) -> Iterator[range]:
    """Yield the replicates still to run, in unbroken ranges of equal length and at most `size`."""
    for is_done, run in itertools.groupby(range(replicates), lambda r: first + r in finished):
        if not is_done:
            left = list(run)
            for part in np.array_split(left, math.ceil(len(left) / size)):
                yield range(part[0], part[-1] + 1)


def _runs(treatments: Sequence[Treatment], seeds: list[int]) -> Iterator[str]:
    """Yield what each member runs: a digest of its treatment, and its seed."""
    replicates, fingerprints = len(seeds) // len(treatments), Fingerprints()
    for index, treatment in enumerate(treatments):
        digest = fingerprints.of(plain(treatment)).hex()[:24]
        yield from (f"{digest} {s}" for s in seeds[index * replicates : (index + 1) * replicates])


def _batch(
    treatments: Sequence[Treatment],
    layout: np.ndarray,
    numbers: range,
    seeds: list[int],
    tables: Part,
) -> Batch:
    treatment = np.arange(len(numbers)) // layout.shape[1]
    labels = {"member": np.array(numbers), "replicate": layout.ravel()}
    labels |= {key: each.array[treatment] for key, each in treatment_columns(treatments).items()}
    status = dict(tables.pop(STATUS).items())
    del status["member"], status[RAN]
    failed = status["error"] != ""
    members = pd.DataFrame(
        {**labels, "treatment": treatment, "seed": seeds, "failed": failed, **status}
    )
    for name, table in tables.items():
        rows = table["member"].to_numpy() - numbers.start
        front = pd.DataFrame({key: values[rows] for key, values in labels.items()})
        tables[name] = pd.concat([front, table.drop(columns=labels, errors="ignore")], axis=1)
    return Batch(members, tables)
