"""Members that go on from where a model stands, and not from a scenario's beginning."""

import dataclasses
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError
from spelagent.model import Model
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.processes.process import Processes
from spelagent.simulation.processes.schedule import ProcessSchedule
from spelagent.simulation.recording.history import date_of
from spelagent.simulation.scenario import config_of
from spelagent.simulation.steering.branching import branched
from spelagent.simulation.time_loop import Simulation
from spelagent.storage.checkpoint import Checkpoint, load_checkpoint
from spelagent.studies.execution.dispatcher import Member
from spelagent.studies.execution.fingerprint import Fingerprints
from spelagent.studies.execution.preparation import Preparation
from spelagent.studies.execution.treatments import Treatment

START = "start_state"  # among a study's arguments, it tells one checkpoint from another


def model_in(source: Any, processes: Processes = ()) -> Model | None:
    """Return a Model itself, or the one in a checkpoint's file; None for anything else."""
    if isinstance(source, str | os.PathLike) and looks_like_a_checkpoint(path := as_path(source)):
        # A study may add processes to a checkpoint that had none.
        is_owed = bool(processes) and load_checkpoint(path).state.history.current_processes()
        return Model.load(path, processes=processes if is_owed else ())
    return source if isinstance(source, Model) else None


def processes_for(source: Any, given: Processes) -> Processes:
    """A model's branches keep its processes, unless the study is given others."""
    own = source._simulation.schedule if isinstance(source, Model) else None
    return list(own.processes.values()) if own and not given else given


def checkpoint_in(source: Any, processes: Processes = ()) -> Checkpoint | None:
    model = model_in(source, processes)
    return None if model is None else model._checkpoint()


def looks_like_a_checkpoint(path: Path) -> bool:
    """It begins as a ZIP archive does, even if it is cut short."""
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except (OSError, ValueError):
        return False


def start_argument(start: Checkpoint) -> dict[str, str]:
    forcing = {name: each.values for name, each in start.inputs.forcing.items()}
    return {
        "date": date_of(start.state.arrays["step"].item(), start.inputs.calendar),
        "digest": Fingerprints().of([start.state.arrays, forcing]).hex()[:24],
    }


class Branches(Preparation):
    """Each treatment is a branch of the checkpoint, and each replicate gives it another seed."""

    def __init__(self, start: Checkpoint) -> None:
        super().__init__(start.inputs.scenario, ())
        self._start, self._state = start, start.state

    def read(self, treatment: Treatment) -> Inputs:
        inputs, self._state = branched(self._start.inputs, self._start.state, treatment)
        step = self._state.arrays["step"].item()
        if step >= inputs.steps:
            years = config_of(inputs.scenario).years
            raise InputError(
                f"the model stands on {date_of(step, inputs.calendar)}, and years is {years}, "
                "counted from its start. So no step is left to run. Raise years, as in "
                f'vary={{"years": [{step // inputs.calendar.steps_per_year + 20}]}}.'
            )
        return inputs

    def example(self, treatment: Treatment, processes: ProcessSchedule | None) -> Simulation:
        simulation = Simulation.resume(self.read(treatment), self._state, 1, None, processes)
        simulation.advance(1, {}, None)
        return simulation

    def members_of(
        self, treatment: Treatment, replicates: Mapping[int, int], may_share: bool
    ) -> Iterator[Member]:
        for member in super().members_of(treatment, replicates, may_share=False):
            yield dataclasses.replace(member, start=self._state)
