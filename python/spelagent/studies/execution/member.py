"""What a worker does: one spin-up, or one member of a study."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd

from spelagent.base.errors import InputError
from spelagent.result import Result, result_of
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.processes.schedule import Schedule, own_copy
from spelagent.simulation.recording.wanted import Wanted, wants_steps
from spelagent.simulation.time_loop import OnProgress, Simulation, State

# Arrays by name. A DataFrame will do, but making one takes as long as a short run.
Columns: TypeAlias = dict[str, Any] | pd.DataFrame
# Runs on the worker, and keeps what the study needs of a member's result, as tables by name.
# `result.tables.column` reads the result without making a DataFrame.
Reducer = Callable[[Result], Mapping[str, Columns]]


@dataclass(frozen=True)
class Outcome:
    """What comes back from a member."""

    error: str = ""
    died_out: bool = False
    stop_reason: str = ""
    years_run: float = 0.0
    spin_up_settled: bool | None = None
    is_lost: bool = False  # with its workers, which may be no fault of its own
    tables: Mapping[str, Columns] = field(default_factory=dict)
    units: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # of the result's tables

    @classmethod
    def of_failure(cls, error: BaseException) -> "Outcome":
        is_explained = isinstance(error, InputError)
        return cls(str(error) if is_explained else f"{type(error).__name__}: {error}")


# Steps a member's simulation itself, and gives what it found, in place of a plain run and reducer.
Steering = Callable[[Simulation, OnProgress | None], Outcome]


def member_seed(seed: int, replicate: int) -> int:
    """Return a replicate's seed. Replicate 0 has the scenario's own, and so equals a plain run."""
    if replicate == 0:
        return seed
    digest = hashlib.sha256(f"{seed} {replicate}".encode()).digest()
    return int.from_bytes(digest[:6], "big")  # 15 digits, which R and spreadsheets hold exactly


def spin_up(
    inputs: Inputs,
    wanted: Wanted,
    processes: Schedule | None = None,
    on_progress: OnProgress | None = None,
) -> State | Outcome:
    """Return the state on the first day, or else the failure."""
    try:
        simulation = Simulation.begin(inputs, 1, wanted, own_copy(processes))
        simulation.advance_to(0, on_progress)
        return simulation.state()
    except Exception as error:
        return Outcome.of_failure(error)


def run_member(
    inputs: Inputs,
    start: State | None,
    reduce: Reducer,
    wanted: Wanted,
    steer: Steering | None = None,
    processes: Schedule | None = None,
    on_progress: OnProgress | None = None,
) -> Outcome:
    """Run to the end, from the beginning or from a saved state."""
    try:
        if start is None:
            simulation = Simulation.begin(inputs, 1, wanted, own_copy(processes))
        else:
            simulation = Simulation.resume(inputs, start, 1, wanted, own_copy(processes))
        if steer:
            return steer(simulation, on_progress)
        if not wants_steps(wanted):
            simulation.keep_years_only()
        simulation.advance_to(inputs.steps, on_progress)
        result = result_of(simulation, is_member=True)
        return Outcome(
            died_out=result.died_out,
            stop_reason=result.stop_reason or "",
            years_run=max(simulation.engine.step(), 0) / inputs.calendar.steps_per_year,
            spin_up_settled=result.settled if inputs.spin_up_steps else None,
            tables=reduce(result),
            units=result.units,
        )
    except Exception as error:
        return Outcome.of_failure(error)
