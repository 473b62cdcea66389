"""A run that writes as it goes: snapshots, checkpoints, and at last the result.

It may be killed at any moment. Its checkpoint is replaced in one move, names only files that are
already whole, and is removed only after the result is in place.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spelagent.base.errors import InputError, explaining_memory_errors
from spelagent.base.progress import progress_bar
from spelagent.model import schedule_of
from spelagent.result import Result, result_of, table_names
from spelagent.simulation.definition import ModelDefinition
from spelagent.simulation.inputs import hash_files, read_inputs
from spelagent.simulation.processes.process import Processes
from spelagent.simulation.processes.schedule import difference
from spelagent.simulation.recording.history import History
from spelagent.simulation.scenario import Scenario, as_begun, as_read_today, calendar_of, config_of
from spelagent.simulation.steering.agents import agent_table
from spelagent.simulation.time_loop import Simulation
from spelagent.storage.checkpoint import Checkpoint, load_checkpoint, save_checkpoint
from spelagent.storage.output_folder import OutputFolder
from spelagent.storage.records import CHECKPOINT, MAPS, RUN_RECORD, files_listed_in
from spelagent.storage.replacement import sole_writer
from spelagent.storage.result_folder import (
    empty_out,
    files_of,
    result_folder,
    save_result,
    unfinished_run,
)
from spelagent.storage.tables.agent_files import AgentFiles

MOST_DIFFERENCES = 3  # in a message


class StoppedError(Exception):
    """The run was asked to stop, and has written a checkpoint."""


@dataclass(frozen=True)
class FolderRun:
    scenario: Scenario
    folder: Path
    format: str = "csv"
    force: bool = False
    threads: int | None = None
    progress: bool = False
    checkpoint_every: float | None = None  # [y]
    resume: bool = False
    should_stop: Callable[[], bool] = lambda: False
    tell: Callable[[str], None] = lambda news: None  # what `resume` found
    processes: Processes = ()

    @explaining_memory_errors()
    def __call__(self) -> Result:
        if self.checkpoint_every is not None and not 0 < self.checkpoint_every < math.inf:
            raise InputError(
                f"--checkpoint-every is {self.checkpoint_every:g}. Give a number of years above 0."
            )
        with sole_writer(self.folder), unfinished_run(self.folder) as scratch:
            out = result_folder(self.folder, self.scenario, self.force)
            checkpoint = self._checkpoint_in(scratch)
            # An earlier attempt may have been killed after it had saved its tables.
            may_be_done = self.resume and not (checkpoint and self.force)
            result = self._finished_result() if may_be_done else None
            if result:
                self.tell("This run had already finished.")
            else:
                result = self._run(scratch, checkpoint, out)
            (scratch / CHECKPOINT).unlink(missing_ok=True)
            out.add_figure(result.plot)
            return result

    def _run(self, scratch: Path, checkpoint: Checkpoint | None, out: OutputFolder) -> Result:
        simulation = self._simulation(checkpoint)
        files = files_of(table_names(simulation), self.format)
        makes_maps = type(simulation.definition).maps is not ModelDefinition.maps
        out.require_room([*files, MAPS] if makes_maps else files)
        sealed = checkpoint.agent_files if checkpoint else {}
        empty_out(scratch, but=(CHECKPOINT, *sealed) if checkpoint else ())
        with ExitStack() as stack:
            agents = None
            if simulation.records_agents:
                agents = AgentFiles(scratch, agent_table([], simulation), sealed)
                stack.enter_context(closing(agents))
            self._advance(simulation, agents, scratch / CHECKPOINT)
            result = result_of(simulation, agents.join() if agents else None)
        save_result(result.scenario, result, out, self.format, move=True)
        return result

    def _simulation(self, checkpoint: Checkpoint | None) -> Simulation:
        schedule = schedule_of(self.processes)
        if checkpoint is None:
            simulation = Simulation.begin(read_inputs(self.scenario), self.threads, None, schedule)
            if self.resume:
                self.tell(f"{self.folder} has no checkpoint, so the run starts at its beginning.")
            return simulation
        simulation = Simulation.resume(
            checkpoint.inputs, checkpoint.state, self.threads, None, schedule
        )
        self.tell(f"Resuming {_moment(simulation)}.")
        return simulation

    def _advance(self, simulation: Simulation, agents: AgentFiles | None, path: Path) -> None:
        inputs, engine = simulation.inputs, simulation.engine

        def write_checkpoint() -> None:
            sealed = agents.seal() if agents else {}
            save_checkpoint(Checkpoint(inputs, simulation.state(), sealed), path, force=True)

        def after_steps(taken: int) -> None:
            if agents and simulation.snapshots:
                agents.append(agent_table(simulation.snapshots, simulation))
                simulation.snapshots.clear()
            on_progress(taken)
            if self.should_stop():
                write_checkpoint()
                raise StoppedError(f"Stopped {_moment(simulation)}, with a checkpoint in {path}.")

        with progress_bar("Running", inputs.steps - engine.step(), self.progress) as on_progress:
            if self.checkpoint_every is None:
                simulation.advance_to(inputs.steps, after_steps)
                return
            years = min(self.checkpoint_every, inputs.steps + inputs.spin_up_steps)
            interval = max(1, round(years * inputs.calendar.steps_per_year))
            while engine.step() < inputs.steps and not engine.stop_reason():
                write_checkpoint()
                simulation.advance_to(min(inputs.steps, engine.step() + interval), after_steps)
            write_checkpoint()  # joining the snapshots and saving may yet fill the disk

    def _checkpoint_in(self, scratch: Path) -> Checkpoint | None:
        path = scratch / CHECKPOINT
        if not path.exists() or (self.force and not self.resume):
            return None
        if not self.resume:
            raise InputError(
                f"{self.folder} holds an unfinished run. Pass --resume to go on with it, or "
                "--force (in Python, force=True) to start afresh."
            )
        checkpoint = load_checkpoint(path)
        saved = checkpoint.inputs
        if differences := _differences(saved.scenario, saved.file_hashes, self.scenario):
            shown = "; ".join(differences[:MOST_DIFFERENCES])
            raise InputError(
                f"the run in {self.folder} began with another scenario: {shown}. Undo the change, "
                "or start afresh with --force in place of --resume."
            )
        checkpoint.require_processes(schedule_of(self.processes), f"the run in {self.folder}")
        return checkpoint

    def _finished_result(self) -> Result | None:
        """Return the result in the folder, if it is of this very scenario, from start to end."""
        try:
            result = Result.load(self.folder)
        except InputError:
            return None
        is_other = _differences(result.scenario, result._file_hashes, self.scenario)
        history = result._history or History()
        if is_other or history.branches or history.held or history.edits:
            return None
        if found := difference(history.processes, schedule_of(self.processes).records):
            if self.force:
                return None
            raise InputError(
                f"{self.folder} holds a run with other processes: {found}. Choose another folder, "
                "or pass --force to replace it."
            )
        if f"series.{self.format}" not in files_listed_in(self.folder / RUN_RECORD):
            return None
        taken = result.series["date"].nunique()
        steps = config_of(self.scenario).years * calendar_of(self.scenario).steps_per_year
        if taken == steps or (result.stop_reason and taken < steps):
            return result
        if self.force:
            return None
        raise InputError(
            f"{self.folder} holds a result of {taken:,} steps, and this run has {steps:,}. Only a "
            "checkpoint can be resumed. Choose another folder, or pass --force to replace it."
        )


def _moment(simulation: Simulation) -> str:
    step, inputs = simulation.engine.step(), simulation.inputs
    if step < 0:
        year = (step + inputs.spin_up_steps) // inputs.calendar.steps_per_year + 1
        return f"in year {year} of the spin-up"
    return f"on {inputs.calendar.dates(step).astype('datetime64[D]')}"


def _differences(saved: Scenario, saved_hashes: Mapping[str, str], given: Scenario) -> list[str]:
    """Say how two scenarios differ. A file counts by what it holds, and may be gone."""
    saved, given = as_read_today(saved), as_begun(given, saved)
    before, after = dict(_dotted(saved.to_dict())), dict(_dotted(given.to_dict()))
    hashes = hash_files(given)
    differences = []
    for name in before | after:
        old, new = before.get(name), after.get(name)
        if str(old) in saved_hashes and str(new) in hashes:
            if saved_hashes[str(old)] != hashes[str(new)]:
                differences.append(f"the contents of {new} differ")
        elif repr(old) != repr(new):  # data may hold NaN, which equals nothing
            differences.append(f"{name} was {repr(old)[:60]} and is now {repr(new)[:60]}")
    return differences


def _dotted(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
