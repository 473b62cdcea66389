"""Running a simulation's processes when they are due."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

from spelagent.base.errors import InputError
from spelagent.base.r_session import is_in_r
from spelagent.simulation.processes.identity import identity_of
from spelagent.simulation.processes.process import Processes, named_processes

Record = dict[str, Any]  # a process as files keep it: its name, every, spin_up and identity


class ProcessError(InputError):
    """A user's process raised an exception, which is this one's cause."""


class ProcessSchedule:
    """The processes of one simulation. `model_of` gives the `Model` that they see it through."""

    def __init__(self, given: Processes | None, model_of: Callable[[Any], Any]) -> None:
        self.processes = named_processes(given)
        self.model_of = model_of
        self.records = self.records_now()
        self.running: str | None = None  # the name of the one under way
        self._done: dict[str, int] = {}  # the last step of each, so that a retry repeats none

    def __bool__(self) -> bool:
        return bool(self.processes)

    def records_now(self) -> list[Record]:
        """A process that keeps a state of its own may differ from what it was at the start."""
        return [
            {
                "name": name,
                "every": int(process.every),
                "spin_up": process.spin_up,
                "identity": process.version or identity_of(process.function),
            }
            for name, process in self.processes.items()
        ]

    @property
    def acts_on_spin_up(self) -> bool:
        return any(process.spin_up for process in self.processes.values())

    def run_due(self, model: Any, step: int, most_steps: int) -> int:
        """Run those that come before this step. Return the steps until the next is due."""
        for name, process in self.processes.items():
            if step < 0 and not process.spin_up:
                most_steps = min(most_steps, -step)
                continue
            past = step % process.every
            if process.every - past < most_steps:
                most_steps = process.every - past
            if past or self._done.get(name) == step:
                continue
            self.running = name
            try:
                process.function(model)
            except Exception as error:
                when = f"on {model.date}" + (", in the spin-up" if step < 0 else "")
                raise ProcessError(
                    f"the process '{name}' failed {when}, with {type(error).__name__}: {error}"
                ) from error
            finally:
                self.running = None
            self._done[name] = step
        return most_steps


def own_copy(schedule: ProcessSchedule | None) -> ProcessSchedule | None:
    """Return one for another simulation. Objects are copied, and plain functions shared."""
    try:
        return copy.deepcopy(schedule) if schedule else None
    except (TypeError, copy.Error) as error:
        raise InputError(
            f"each run needs its own copy of the processes, but they cannot be copied ({error}). "
            "Open files and connections inside the function."
        ) from error


def difference(saved: Sequence[Record], given: Sequence[Record]) -> str | None:
    """Say how the processes of something saved differ from those given, if they do."""
    if _listed(saved) != _listed(given):
        return f"it had {_listed(saved)}, and is now given {_listed(given)}"
    for old, new in zip(saved, given, strict=True):
        if old["identity"] != new["identity"]:
            change = f"the code of '{old['name']}' has changed, or a value that it uses"
            if is_in_r():
                change += " (an R function is recognised only if its Process has a version)"
            return change
    return None


def described(record: Record) -> str:
    details = [f"every {record['every']} steps"] if record["every"] > 1 else []
    if record["spin_up"]:
        details.append("also in the spin-up")
    return f"'{record['name']}'" + (f" ({', '.join(details)})" if details else "")


def _listed(records: Sequence[Record]) -> str:
    return ", ".join(map(described, records)) or "none"
