"""An engine with its inputs: the spin-up, the time loop and the snapshots."""

import copy
import functools
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spelagent._core import Engine
from spelagent.base.errors import InputError, suggest
from spelagent.base.hardware import simd_path, thread_count
from spelagent.simulation.definition import Arrays
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.processes.schedule import ProcessSchedule, Record
from spelagent.simulation.recording.history import History, Recorder
from spelagent.simulation.recording.log_layout import (
    LogLayout,
    Wanted,
    calendar_years,
    places_wanted,
)
from spelagent.simulation.recording.own_values import OwnValues
from spelagent.simulation.recording.settling import SpinUpRecord
from spelagent.simulation.scenario import config_of, definition_of

Snapshot = tuple[str, Arrays]  # a population's name, and its columns over some steps
OnProgress = Callable[[int], None]  # told how many more steps are done


@dataclass(frozen=True)
class State:
    """All that changes as a simulation runs."""

    arrays: Arrays
    stop_reason: str
    spin_up_means: list[float]
    snapshots: list[Snapshot]
    spin_ups: dict[str, SpinUpRecord] = field(default_factory=dict)
    history: History = field(default_factory=History)
    own_values: dict[str, dict[str, Any]] = field(default_factory=dict)
    processes: list[Record] = field(default_factory=list)  # as they were at this moment


class SoleUse:
    """Lets one thread at a time into a `with` block, and gives any other an error.

    The engine guards each of its calls, but a step of many days or a result takes several.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self.leave = self._lock.release

    def enter(self) -> None:
        """With `leave`, it is quicker than `with`, for what a process calls in every step."""
        if not self._lock.acquire(False):
            raise RuntimeError(
                "this model is in use by another thread. Give each thread a model of its own."
            )

    __enter__ = enter

    def __exit__(self, *raised: object) -> None:
        self.leave()


class Simulation:
    """What `Model`, `run` and the studies drive. Step 0 is the start; the spin-up comes before."""

    def __init__(self, inputs: Inputs, threads: int | None = None, wanted: Wanted = None) -> None:
        """Build an empty engine, which may skip what is not `wanted`. Use `begin` or `resume`."""
        self.inputs, self.wanted = inputs, wanted
        self.definition = definition_of(inputs.scenario)
        self.config = config_of(inputs.scenario)
        self.threads = threads
        settings = inputs.settings
        if wanted is not None:
            stock = f"series.{self.definition.stock_column}"  # which shows how a spin-up went
            self.wanted = {*wanted, "series.n_agents", stock}
            settings = settings | {"wanted_outputs": " ".join(sorted(self.wanted))}
        self.engine = Engine(self.definition.engine, settings, self.config.seed)
        self.engine.set_hardware(simd_path(), thread_count(threads))
        self.spin_up_means: list[float] = []  # of the stock column, by year
        self.spin_ups: dict[str, SpinUpRecord] = {}  # by stock; a lone one is named ""
        self.recorder = Recorder()
        self.schedule: ProcessSchedule | None = None  # of the user's processes
        self.own_values = OwnValues()
        self.last_dropped_row: dict[str, float] = {}
        self.snapshots: list[Snapshot] = []  # a run that streams them empties this as it goes
        self.sole_use = SoleUse()
        self.records_agents = self.config.output.agents_every > 0
        self._is_spinning_up = True
        if self.records_agents or self.config.output.agent_columns:
            self.engine.record_agents(self.config.output.agents_every, self.snapshot_columns)

    @classmethod
    def begin(
        cls,
        inputs: Inputs,
        threads: int | None = None,
        wanted: Wanted = None,
        schedule: ProcessSchedule | None = None,
    ) -> "Simulation":
        """Create the first agents, at the beginning of the spin-up."""
        self = cls(inputs, threads, None if schedule else wanted)  # a process may read any output
        if schedule:
            self.schedule = schedule
            self.recorder.note_processes(schedule.records, 0)
        self._install_forcing(is_spin_up=inputs.spin_up_steps > 0)
        self.engine.start(-inputs.spin_up_steps, inputs.initial)
        return self

    @classmethod
    def resume(
        cls,
        inputs: Inputs,
        state: State,
        threads: int | None = None,
        wanted: Wanted = None,
        schedule: ProcessSchedule | None = None,
    ) -> "Simulation":
        """Go on from a saved state, under the same inputs or others."""
        self = cls(inputs, threads, None if schedule else wanted)
        self.schedule = schedule or None
        self.own_values = OwnValues(state.own_values)
        self.engine.restore(state.arrays, state.stop_reason)
        self._install_forcing(is_spin_up=self.engine.step() < 0)
        self.spin_up_means += state.spin_up_means
        self.spin_ups = copy.deepcopy(state.spin_ups)
        self.recorder = Recorder(state.history)
        for population, columns in state.snapshots:
            unknown = np.full(len(columns["id"]), np.nan)  # in columns that an older release lacked
            filled = dict.fromkeys(self.snapshot_columns, unknown) | columns
            self.snapshots.append((population, filled))
        return self

    def state(self) -> State:
        """Return a copy of all that has changed since the beginning."""
        self._close_spin_up_year()
        self.collect_snapshots()
        arrays, stop_reason = self.engine.save(), self.engine.stop_reason()
        means, snapshots = list(self.spin_up_means), list(self.snapshots)
        spin_ups, history = copy.deepcopy(self.spin_ups), self.recorder.history()
        own = self.own_values.saved()
        processes = self.schedule.records_now() if self.schedule else []
        return State(arrays, stop_reason, means, snapshots, spin_ups, history, own, processes)

    def advance_to(self, target: int, on_progress: OnProgress | None = None) -> None:
        """Run until step `target` is next, or until the engine stops for good."""
        steps_per_year = self.inputs.calendar.steps_per_year
        while True:
            self._close_spin_up_year()
            step = self.engine.step()
            if step >= target:
                return
            # A spin-up goes year by year, so that its rows are dropped as it goes.
            end = min(target, step - step % steps_per_year + steps_per_year) if step < 0 else target
            if not self.advance(end - step, {}, on_progress):
                return

    def advance(
        self, steps: int, held: dict[str, Any], on_progress: OnProgress | None, model: Any = None
    ) -> bool:
        """Take steps with some forcings `held` at given rows. False if the engine stopped.

        Processes are given `model`. Without one, they get one that lasts only for this call: a
        simulation that held on to its model would wait for the garbage collector.
        """
        engine, schedule = self.engine, self.schedule
        step = 0  # only processes need it
        if schedule is not None:
            model = model or schedule.model_of(self)
            step = engine.step()
            engine.expect_steps(steps)
        while steps > 0:
            stretch = steps
            if schedule is not None and not engine.stop_reason():
                stretch = schedule.run_due(model, step, steps)
            # The engine returns many times a second, which lets Python answer signals.
            taken = engine.run(stretch, held)
            if taken == 0:
                return False
            steps -= taken
            step += taken
            if self.records_agents:
                self.collect_snapshots()
            if on_progress:
                on_progress(taken)
        return True

    @property
    def running_process(self) -> str | None:
        return None if self.schedule is None else self.schedule.running

    def latest(self) -> dict[str, float]:
        """Return the last row of each `series`, under names like "sardine/biomass"."""
        return {
            name.removesuffix("series") + column["name"]: value
            for name, columns in self.log_columns.items()
            if name.endswith("series")
            for row in self.engine.log(name, last=1).tolist()
            for column, value in zip(columns, row, strict=True)
        } or dict(self.last_dropped_row)

    def keep_years_only(self) -> bool:
        """Let each `series` hold just its latest year. `annual` stays whole, but `state` is lost.

        It returns False and does nothing once there are rows, or if Python records or reads any.
        """
        if self.engine.step() > 0 or self.schedule or self.own_values.kinds:
            return False
        new_years = calendar_years(self.inputs.calendar, self.inputs.steps).bounds[1:-1]
        for name, layout in self.log_columns.items():
            if name.endswith("series"):
                self.engine.close_years(name, places_wanted(layout, self.wanted), new_years)
        return True

    def drop_rows(self) -> None:
        """Empty the logs and the snapshots. A process still sees the latest row."""
        if self.schedule:
            self.last_dropped_row = self.latest()
        self.engine.clear_logs()
        self.snapshots.clear()

    def collect_snapshots(self) -> None:
        """Fetch those that wait in the engine, in one call, which Ctrl-C cannot cut in two."""
        self.engine.move_snapshots(self.snapshots)

    def _install_forcing(self, is_spin_up: bool) -> None:
        forcing = self.inputs.forcing
        if is_spin_up:
            for name, values in self.definition.spin_up_forcing(self.config, forcing).items():
                self.engine.set_forcing(name, values, True)
        else:
            for name, each in forcing.items():
                self.engine.set_forcing(name, each.rows, each.repeats, each.steps_per_row)
        self._is_spinning_up = is_spin_up

    def _close_spin_up_year(self) -> None:
        """At the end of a spin-up year, keep its mean stock and drop its rows."""
        if not self._is_spinning_up:
            return
        step, steps_per_year = self.engine.step(), self.inputs.calendar.steps_per_year
        if step % steps_per_year != 0 and not self.engine.stop_reason():
            return
        if len(self.spin_up_means) * steps_per_year < step + self.inputs.spin_up_steps:
            self._note_spin_up_year()
        self.engine.clear_logs()
        if step == 0:
            self._install_forcing(is_spin_up=False)

    @functools.cached_property
    def log_columns(self) -> dict[str, LogLayout]:
        """The engine's description of each log's columns. Like engines share it."""
        described = _shared_description(self.engine.log_signature())
        if not described:
            described |= {
                name: LogLayout(each) for name, each in self.engine.describe_logs().items()
            }
        return described

    @functools.cached_property
    def agent_columns(self) -> dict[str, list[dict[str, Any]]]:
        """The engine's description of each population's attributes."""
        return self.engine.describe_agents()

    def _note_spin_up_year(self) -> None:
        total = 0.0
        for log in (name for name in self.log_columns if name.endswith("series")):
            places, values = self.log_columns[log].places, self.engine.log(log)
            stock = values[:, places[self.definition.stock_column]]
            mean = float(stock.sum()) / len(stock)
            own = self.spin_ups.setdefault(log.rpartition("/")[0], {"means": [], "died_out": False})
            own["means"].append(mean)
            own["died_out"] = bool(values[-1, places["n_agents"]] == 0)
            total += mean
        self.spin_up_means.append(total)

    @functools.cached_property
    def snapshot_columns(self) -> list[str]:
        described = next(iter(self.agent_columns.values()))
        known = [column["name"] for column in described if not column["name"].startswith("_")]
        usual = [c["name"] for c in described if c["name"] in known and not c["on_demand"]]
        wanted = self.config.output.agent_columns or usual
        for name in wanted:
            if name not in known:
                raise InputError(
                    f"output.agent_columns: agents have no '{name}'. {suggest(name, known)}"
                )
        return list(dict.fromkeys(["id", *wanted]))


@functools.lru_cache(maxsize=16)
def _shared_description(signature: bytes) -> dict[str, LogLayout]:
    return {}
