"""What a worker does: one spin-up, or a group of a study's members."""

import hashlib
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from spelagent.base.errors import InputError
from spelagent.result import Result, result_of
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.processes.schedule import ProcessSchedule, own_copy
from spelagent.simulation.recording.log_layout import Wanted, wants_steps
from spelagent.simulation.time_loop import OnProgress, Simulation, State

# Arrays by name. A DataFrame will do, but making one takes as long as a short run.
Columns: TypeAlias = dict[str, Any] | pd.DataFrame
# Runs on the worker, and keeps what the study needs of a member's result, as tables by name.
# `result.tables.column` reads the result without making a DataFrame.
Reducer = Callable[[Result], Mapping[str, Columns]]
USUAL_SECONDS = 0.5  # of a group, whose finished members are lost if the study is killed
LONGEST_SECONDS = 1.0  # after which a worker starts no more of a group's members


@dataclass(frozen=True)
class MemberOutcome:
    """What comes back from a member, or from several that ran together.

    A list has a value for each of those, and their tables as many rows for each.
    """

    error: str | list[str] = ""
    died_out: bool | list[bool] = False
    stop_reason: str = ""
    years_run: float | list[float] = 0.0
    spin_up_settled: bool | None = None
    is_lost: bool = False  # with its workers, which may be no fault of its own
    tables: Mapping[str, Columns] = field(default_factory=dict)
    units: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # of the result's tables
    members: int = 1

    @classmethod
    def of_failure(cls, error: BaseException) -> "MemberOutcome":
        is_explained = isinstance(error, InputError)
        return cls(str(error) if is_explained else f"{type(error).__name__}: {error}")


# Runs several members together, in place of plain runs and a reducer. It must pickle.
Work = Callable[[ProcessSchedule | None, OnProgress | None], MemberOutcome]


@dataclass(frozen=True)
class Job:
    """All that a worker needs to know of one member."""

    inputs: Inputs
    start: State | None = None  # where it goes on from, if not from the beginning


def member_seed(seed: int, replicate: int) -> int:
    """Return a replicate's seed. Replicate 0 has the scenario's own, and so equals a plain run."""
    if replicate == 0:
        return seed
    digest = hashlib.sha256(f"{seed} {replicate}".encode()).digest()
    return int.from_bytes(digest[:6], "big")  # 15 digits, which R and spreadsheets hold exactly


def spin_up(
    inputs: Inputs,
    wanted: Wanted,
    processes: ProcessSchedule | None = None,
    on_progress: OnProgress | None = None,
) -> State | MemberOutcome:
    """Return the state on the first day, or else the failure."""
    try:
        simulation = Simulation.begin(inputs, 1, wanted, own_copy(processes))
        simulation.advance_to(0, on_progress)
        return simulation.state()
    except Exception as error:
        return MemberOutcome.of_failure(error)


def do_work(
    work: Work, processes: ProcessSchedule | None, on_progress: OnProgress | None = None
) -> MemberOutcome:
    """Return what it gives, or else the failure."""
    try:
        return work(processes, on_progress)
    except Exception as error:
        return MemberOutcome.of_failure(error)


class MemberRun:
    """A member on its worker: build it, `step` it, then `sum_up`. A failure is its outcome."""

    def __init__(
        self, job: Job, reduce: Reducer, wanted: Wanted, processes: ProcessSchedule | None = None
    ) -> None:
        self._reduce = reduce
        self._holds_steps = True  # a row or snapshot of each, which is too much to keep waiting
        self._state: Simulation | MemberOutcome
        try:
            processes = own_copy(processes)
            if job.start is None:
                simulation = Simulation.begin(job.inputs, 1, wanted, processes)
            else:
                simulation = Simulation.resume(job.inputs, job.start, 1, wanted, processes)
            if not wants_steps(wanted) and simulation.keep_years_only():
                self._holds_steps = simulation.records_agents
            self._state = simulation
        except Exception as error:
            self._state = MemberOutcome.of_failure(error)

    def step(self, on_progress: OnProgress | None = None) -> None:
        """Run to the end."""
        if isinstance(simulation := self._state, MemberOutcome):
            return
        try:
            simulation.advance_to(simulation.inputs.steps, on_progress)
        except Exception as error:
            self._state = MemberOutcome.of_failure(error)
        if self._holds_steps:
            self.sum_up()

    def sum_up(self) -> MemberOutcome:
        """Return the outcome, and let go of the simulation."""
        if not isinstance(self._state, MemberOutcome):
            try:
                self._state = _outcome_of(self._state, self._reduce)
            except Exception as error:
                self._state = MemberOutcome.of_failure(error)
        return self._state


def _outcome_of(simulation: Simulation, reduce: Reducer) -> MemberOutcome:
    inputs, result = simulation.inputs, result_of(simulation, is_member=True)
    return MemberOutcome(
        died_out=result.died_out,
        stop_reason=result.stop_reason or "",
        years_run=max(simulation.engine.step(), 0) / inputs.calendar.steps_per_year,
        spin_up_settled=result.settled if inputs.spin_up_steps else None,
        tables=reduce(result),
        units=result.units,
    )


class Finished(NamedTuple):
    outcomes: list[MemberOutcome]  # of a group's first members; the rest are handed out again
    usual_size: int  # how many such members would make a group of the usual length


def run_group(
    jobs: Sequence[Job],
    reduce: Reducer,
    wanted: Wanted,
    processes: ProcessSchedule | None = None,
    on_progress: OnProgress | None = None,
) -> Finished:
    """Run the first job, and as many of the others as there is time for.

    A run empties the CPU's caches. Building or summing up takes thrice as long right after one as
    it does for several members in a row, so each is done for the whole group. No result changes.
    """
    began = time.monotonic()
    built, stepped = [], []
    for job in jobs:
        built.append(MemberRun(job, reduce, wanted, processes))
        if time.monotonic() > began + LONGEST_SECONDS:
            break
    for run in built:
        if on_progress:
            on_progress(0)  # which raises if the study was interrupted
        run.step(on_progress)
        stepped.append(run)
        if time.monotonic() > began + LONGEST_SECONDS:
            break
    outcomes = [run.sum_up() for run in stepped]
    seconds = max(time.monotonic() - began, 1e-6)
    return Finished(outcomes, int(USUAL_SECONDS * len(outcomes) / seconds))
