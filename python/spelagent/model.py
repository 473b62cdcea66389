"""A model that the user steps."""

import datetime
import functools
import io
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from spelagent.base.arguments import as_path, as_whole, flag_as_count
from spelagent.base.calendar import Calendar
from spelagent.base.errors import InputError, explaining_memory_errors, suggest, warn
from spelagent.base.progress import progress_bar
from spelagent.base.r_session import shown
from spelagent.simulation.config import LAST_YEAR, MOST_YEARS
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.processes.process import Processes, generator
from spelagent.simulation.processes.schedule import ProcessSchedule, own_copy
from spelagent.simulation.scenario import Scenario, as_scenario
from spelagent.simulation.steering.agents import Agents
from spelagent.simulation.steering.branching import branched
from spelagent.simulation.time_loop import Simulation
from spelagent.storage.checkpoint import (
    Checkpoint,
    load_checkpoint,
    read_checkpoint,
    save_checkpoint,
    write_checkpoint,
)

if TYPE_CHECKING:
    from spelagent.result import Result

PLAIN_NUMBERS = (float, np.float64, int)  # these are checked without NumPy, which is slow


class Model:
    """A scenario, spun up and standing on its first day.

    `processes` are functions of the model that run before each step: see `Process`.

    >>> model = Model("adriatic-sardine")
    >>> model.step(30, temperature=14.2)
    >>> model.date
    datetime.date(2000, 1, 31)
    """

    @explaining_memory_errors()
    def __init__(
        self,
        scenario: Scenario | str | os.PathLike[str],
        *,
        threads: int | None = None,
        progress: bool = False,
        processes: Processes = (),
    ) -> None:
        inputs = read_inputs(as_scenario(scenario))
        simulation = Simulation.begin(inputs, threads, schedule=schedule_of(processes))
        with progress_bar("Spinning up", inputs.spin_up_steps, progress) as on_progress:
            simulation.advance_to(0, on_progress)
        self._adopt(simulation)

    @classmethod
    def _around(cls, simulation: Simulation) -> "Model":
        self = object.__new__(cls)
        self._adopt(simulation)
        return self

    def _adopt(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._agents = Agents(simulation)
        self._generators: dict[str | None, tuple[int, np.random.Generator]] = {}  # by process
        inputs = simulation.inputs
        self._forcing = inputs.forcing
        self._populations_with: dict[str, list[str]] = {}  # by forcing, if there are several
        for population, _, name in (name.rpartition("/") for name in inputs.forcing):
            if population:
                self._populations_with.setdefault(name, []).append(population)
        self._forcing_ends = {n: f.steps for n, f in inputs.forcing.items() if not f.repeats}
        years = min(MOST_YEARS, LAST_YEAR - inputs.calendar.start.year)
        self._most_steps = years * inputs.calendar.steps_per_year
        self._surely_covered = min([self._most_steps, *self._forcing_ends.values()])

    @property
    def scenario(self) -> Scenario:
        """The scenario that it runs."""
        return self._simulation.inputs.scenario

    @property
    def agents(self) -> Agents:
        """The living agents."""
        return self._agents

    @property
    def steps_taken(self) -> int:
        """Steps since the start, not counting the spin-up."""
        return self._simulation.engine.step()

    @property
    def date(self) -> datetime.date:
        """The day on which the next step begins."""
        return self._date_of(self.steps_taken)

    @property
    def stop_reason(self) -> str | None:
        """Why the model takes no more steps, if it has stopped for good."""
        return self._simulation.engine.stop_reason() or None

    @property
    def latest(self) -> dict[str, float]:
        """The last row of `series`, without the cost of a result. It is empty before a step.

        A community has the row of each stock, under names like "sardine/biomass".
        """
        with self._simulation.sole_use:
            return self._simulation.latest()

    @property
    def random(self) -> np.random.Generator:
        """Random numbers that repeat with the seed. Each process has its own in each step."""
        simulation, step = self._simulation, self.steps_taken
        process = simulation.running_process
        if process not in self._generators or self._generators[process][0] != step:
            self._generators[process] = step, generator(simulation.config.seed, step, process)
        return self._generators[process][1]

    def record(
        self, name: str, value: float, unit: str = "", *, yearly: Literal["mean", "sum"] = "mean"
    ) -> None:
        """Put a number of your own in the next step's row of `series`, in a column of this name.

        `annual` gets its yearly mean or sum. In a community it goes in the row of every stock,
        or of one if it has a name like "sardine/eaten".
        """
        simulation = self._simulation
        with simulation.sole_use:
            step, logs = simulation.engine.step(), simulation.log_columns
            simulation.own_values.add(name, value, unit, yearly, step, logs)

    def step(self, steps: int = 1, **forcing: ArrayLike | Mapping[str, ArrayLike]) -> None:
        """Take steps, also beyond the scenario's `years` where the forcing allows.

        A forcing passed by name replaces the scenario's, with its scale and offset, for these
        steps only. It is a number, or a list by age, in the unit that `spelagent check` shows.
        In a community it holds for every stock, or for those named: `fishing={"sardine": 0.4}`.
        A model that has stopped for good (see `stop_reason`) takes no more steps.
        """
        count = steps if type(steps) is int else as_whole(flag_as_count(steps))
        if count is None or count < 0:
            raise InputError(f"steps is {shown(steps)}. Give a whole number, 0 or more.")
        if self._populations_with:
            forcing = self._by_population(forcing)
        held = {name: self._checked(name, value) for name, value in forcing.items()}
        simulation = self._simulation
        with simulation.sole_use:
            if simulation.schedule is not None:
                self._require_no_process()
            first = simulation.engine.step()
            end = first + count
            if end > self._surely_covered:
                self._require_cover(end, held)
            try:
                simulation.advance(count, held, None, self)
            except MemoryError:
                with explaining_memory_errors():  # entered only now, as it costs a microsecond
                    raise
            finally:
                if held and (taken := simulation.engine.step() - first):
                    simulation.recorder.note_held(first, taken, held)

    def result(self) -> "Result":
        """Return the tables of the steps so far."""
        from spelagent.result import result_of

        with self._simulation.sole_use, explaining_memory_errors():
            return result_of(self._simulation)

    @explaining_memory_errors()
    def branch(
        self, changes: Mapping[str, Any] | None = None, *, processes: Processes | None = None
    ) -> "Model":
        """Return an independent copy that goes on under changed keys, such as forcing or seed.

        A changed parameter also reaches the living agents, and a key that could no longer take
        effect is refused. A new forcing needs to cover only the steps ahead. It keeps the
        processes, unless it is given others.
        """
        now = self._checkpoint()
        inputs, state = branched(now.inputs, now.state, changes or {})
        schedule = (
            own_copy(self._simulation.schedule) if processes is None else schedule_of(processes)
        )
        model = self._from_checkpoint(Checkpoint(inputs, state), self._simulation.threads, schedule)
        if schedule is not None and processes is not None:
            model._simulation.recorder.note_processes(schedule.records, self.steps_taken)
        return model

    @explaining_memory_errors()
    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write a checkpoint that needs no other file. `force` replaces any file but an input."""
        save_checkpoint(self._checkpoint(), as_path(path), force=force)

    @classmethod
    @explaining_memory_errors()
    def load(
        cls, path: str | os.PathLike[str], *, threads: int | None = None, processes: Processes = ()
    ) -> "Model":
        """Go on from a checkpoint, exactly as the saved model would have.

        A checkpoint holds no code, so pass the same `processes` again. Any others are refused.
        """
        checkpoint, schedule = load_checkpoint(as_path(path)), schedule_of(processes)
        checkpoint.require_processes(schedule, path)
        if checkpoint.agent_files:
            warn(
                "snapshots-left-behind",
                f"{path} holds no snapshots of agents, as its run streamed them to files. This "
                "model has only those from here on; spelagent run --resume gives them all.",
            )
        return cls._from_checkpoint(checkpoint, threads, schedule)

    def __reduce__(self) -> tuple[Any, ...]:
        file = io.BytesIO()
        write_checkpoint(self._checkpoint(), file)
        threads, schedule = self._simulation.threads, own_copy(self._simulation.schedule)
        return self._from_bytes, (file.getvalue(), threads, schedule)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Model":
        now, simulation = self._checkpoint(), self._simulation
        return self._from_checkpoint(now, simulation.threads, own_copy(simulation.schedule))

    def _require_no_process(self) -> None:
        if self._simulation.running_process:
            raise InputError(
                "a process cannot step, save or branch the model that is running it. Do that "
                "between calls of Model.step."
            )

    def _checkpoint(self) -> Checkpoint:
        with self._simulation.sole_use:
            self._require_no_process()
            return Checkpoint(self._simulation.inputs, self._simulation.state())

    @classmethod
    def _from_checkpoint(
        cls, checkpoint: Checkpoint, threads: int | None, schedule: ProcessSchedule | None
    ) -> "Model":
        simulation = Simulation.resume(checkpoint.inputs, checkpoint.state, threads, None, schedule)
        simulation.advance_to(0)  # the command also writes checkpoints during the spin-up
        return cls._around(simulation)

    @classmethod
    def _from_bytes(
        cls, saved: bytes, threads: int | None, schedule: ProcessSchedule | None = None
    ) -> "Model":
        checkpoint = read_checkpoint(io.BytesIO(saved), "the pickled model")
        return cls._from_checkpoint(checkpoint, threads, schedule)

    def __repr__(self) -> str:
        return f"<Model: {self.scenario['model']} on {self.date}, {len(self.agents)} agents>"

    def _date_of(self, step: int) -> datetime.date:
        calendar = self._simulation.inputs.calendar
        year, within = divmod(step, calendar.steps_per_year)
        return _dates_of_year(calendar, year)[within]

    def _by_population(self, forcing: Mapping[str, Any]) -> dict[str, Any]:
        """Return what `step` was given under the engine's names, such as "sardine/fishing"."""
        spread = {}
        for name, given in forcing.items():
            known = self._populations_with.get(name)
            if known is None:
                way_out = suggest(name, self._populations_with)
                raise InputError(f"this model has no forcing '{name}'. {way_out}")
            values = given if isinstance(given, Mapping) else dict.fromkeys(known, given)
            for population, value in values.items():
                if population not in known:
                    way_out = suggest(str(population), known)
                    raise InputError(f"no stock named {population!r} has '{name}'. {way_out}")
                spread[f"{population}/{name}"] = value
        return spread

    def _checked(self, name: str, value: Any) -> Any:
        resolved = self._forcing.get(name)
        if resolved is None:
            raise InputError(f"this model has no forcing '{name}'. {suggest(name, self._forcing)}")
        quantity = resolved.quantity
        if type(value) in PLAIN_NUMBERS and quantity.low <= value <= quantity.high:
            return float(value)
        width = resolved.rows.shape[1]
        try:
            row = np.asarray(np.ma.filled(value * 1.0, np.nan) if np.ma.isMA(value) else value)
        except ValueError:  # rows of unequal length
            row = np.array(None)
        if row.dtype.kind not in "iuf" or row.ndim > 1 or row.size not in (1, width):
            expected = "one number" + (f", or a list of {width}" if width > 1 else "")
            raise InputError(f"{name} is {value!r}. Give {expected}.")
        if not np.all((row >= quantity.low) & (row <= quantity.high)):
            allowed = f"{quantity.low:g} to {quantity.high:g} {quantity.unit}".rstrip()
            raise InputError(f"{name} is {value}, but should be from {allowed}. Check its unit.")
        return row.copy()  # the history keeps it, and the caller may fill its array anew

    def _require_cover(self, end: int, held: Mapping[str, Any]) -> None:
        if end > self._most_steps:
            raise InputError(
                f"that would make {end} steps, and the limit is {self._most_steps} "
                f"({MOST_YEARS} years, up to the year {LAST_YEAR}). Take fewer."
            )
        for name, rows in self._forcing_ends.items():
            if end > rows and name not in held:
                resolved = self._forcing[name]
                raise InputError(
                    f"{resolved.quantity.key} ({resolved.source}) ends on "
                    f"{self._date_of(rows - 1)}, but these steps reach {self._date_of(end - 1)}. "
                    f"Take fewer, pass {resolved.quantity.name}=... to step, or supply a longer "
                    "series."
                )


def schedule_of(processes: Processes | None) -> ProcessSchedule:
    return ProcessSchedule(processes, Model._around)


@functools.lru_cache(maxsize=64)
def _dates_of_year(calendar: Calendar, year: int) -> list[datetime.date]:
    """A year at a time, since a process may ask for the date in every step."""
    steps = year * calendar.steps_per_year + np.arange(calendar.steps_per_year)
    return calendar.dates(steps).astype("datetime64[D]").tolist()
