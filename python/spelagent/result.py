"""The outcome of a run: its tables, and how they were made."""

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError, explaining_memory_errors
from spelagent.base.notes import table_of, texts
from spelagent.simulation.output import RunOutput, Tables
from spelagent.simulation.recording.log_layout import LogLayout, places_wanted
from spelagent.simulation.recording.log_tables import ArrayTable, Log
from spelagent.simulation.registry import draw
from spelagent.simulation.scenario import Scenario, config_of, definition_of
from spelagent.simulation.steering.agents import agent_table, renamed
from spelagent.simulation.summary import notes_on, summary_text
from spelagent.simulation.time_loop import Simulation
from spelagent.storage.replacement import sole_writer
from spelagent.storage.result_folder import load_result, result_folder, save_result
from spelagent.storage.tables.stored_table import StoredTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset


@dataclass(frozen=True, eq=False, repr=False)
class Result(RunOutput):
    """The tables of a run. `run`, `Model.result` and `Result.load` make one."""

    scenario: Scenario = field(kw_only=True)  # the scenario that was run

    @property
    def agents(self) -> pd.DataFrame:
        """The snapshots that `output.agents_every` asked for, with those that died in the step.

        If they are in a folder, they are read when first asked for.
        """
        return self.table("agents")

    @property
    def maps(self) -> "Dataset":
        """The maps of a spatial model, as an xarray dataset. It needs the `files` extra."""
        if self._maps is None:
            raise InputError(
                "this result has no maps. Only a spatial model makes them, once it has run "
                "through a season that it maps."
            )
        return self._maps.to_xarray()

    @property
    def died_out(self) -> bool:
        """Whether nothing was alive at the end."""
        return definition_of(self.scenario).died_out(self)

    @property
    def notes(self) -> pd.DataFrame:
        """Warnings and remarks, gravest first, with their code, severity, audience and values."""
        return table_of(notes_on(self.scenario, self))

    def table(self, name: str, names: str | None = None) -> pd.DataFrame:
        """Return one of the `tables`; with `names="odd"`, under the keys of the ODD's Table 1."""
        return renamed(self._table(name), names, definition_of(self.scenario))

    def summary(self) -> str:
        """Return the few lines that `spelagent run` prints."""
        return summary_text(self.scenario, self, notes_on(self.scenario, self))

    def plot(self) -> "Figure":
        """Return the overview as a matplotlib figure."""
        if self.series.empty:
            raise InputError("this result has no steps to plot. Step the model first.")
        return draw(f"models.{definition_of(self.scenario).name}", self)

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        format: Literal["csv", "parquet"] = "csv",
        force: bool = False,
    ) -> None:
        """Write tables, maps, `overview.png` and `run.json`. Only `force` replaces a result."""
        with explaining_memory_errors(), sole_writer(as_path(folder)):
            out = result_folder(as_path(folder), self.scenario, force, self._file_hashes)
            save_result(self.scenario, self, out, format)
            out.add_figure(self.plot)

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Result":
        """Read a folder that `save` or `spelagent run` wrote."""
        scenario, output = load_result(folder)
        return cls(**vars(output), scenario=scenario)

    def __repr__(self) -> str:
        return f"<Result: {config_of(self.scenario).model}; {self.tables}>"


def table_names(simulation: Simulation) -> list[str]:
    """Return the names of the tables that a simulation's result will have."""
    logs = {
        name: Log(np.empty((0, len(columns))), columns)
        for name, columns in simulation.log_columns.items()
    }
    names = list(_tables_of(simulation, logs))
    return [*names, "agents"] if simulation.records_agents else names


def result_of(
    simulation: Simulation,
    streamed_agents: StoredTable | None = None,
    *,
    is_member: bool = False,
    is_last: bool = False,
) -> Result:
    """Return the tables of a simulation's steps so far.

    The last result takes the engine's own `series`, so the simulation must not be used again.
    That of a study's member is a last one. It gets no maps, and its tables stay arrays until a
    DataFrame is asked for.
    """
    engine, inputs = simulation.engine, simulation.inputs
    is_last = is_last or is_member
    logs = {name: _log_of(simulation, name, is_last) for name in simulation.log_columns}
    units = {name: log.layout.units for name, log in logs.items()}
    tables: dict[str, Any] = _tables_of(simulation, logs)
    if not is_member:
        tables = {name: table.frame for name, table in tables.items()}
    if simulation.records_agents:
        simulation.collect_snapshots()
        in_memory = streamed_agents is None
        tables["agents"] = (
            agent_table(simulation.snapshots, simulation) if in_memory else streamed_agents
        )
        units |= {name: LogLayout(each).units for name, each in simulation.agent_columns.items()}
    return Result(
        Tables(tables),
        _units(tables, units),
        texts(inputs.warnings),
        engine.stop_reason() or None,
        tuple(simulation.spin_up_means),
        inputs.file_hashes,
        _maps=None if is_member else simulation.definition.maps(simulation.config, engine),
        _spin_ups=copy.deepcopy(simulation.spin_ups),
        _history=simulation.recorder.history(),
        _input_notes=inputs.warnings,
        scenario=inputs.scenario,
    )


def _tables_of(simulation: Simulation, logs: Mapping[str, Log]) -> dict[str, ArrayTable]:
    """A table that is idle now stays if a branch changed its keys, since it was in use before."""
    tables = simulation.definition.tables(simulation.config, logs)
    changed = {part for key in simulation.recorder.branched_keys() for part in key.split(".")}
    idle = set(simulation.definition.idle_tables(simulation.config)) - changed
    return {name: table for name, table in tables.items() if name not in idle}


def _log_of(simulation: Simulation, name: str, is_last: bool) -> Log:
    """Only `series` is long enough to be worth cutting down, and taking from the engine."""
    columns, wanted = simulation.log_columns[name], simulation.wanted
    if name.endswith("series") and simulation.own_values.kinds:
        return Log(*simulation.own_values.joined_to(name, simulation.engine.log(name), columns))
    if not (is_last and name.endswith("series")):
        return Log(simulation.engine.log(name), columns)
    engine = simulation.engine
    rows, closed = engine.take_log(name), engine.closed_years().get(name)
    first_step = engine.step() - len(rows) if closed is not None and len(closed) else 0
    return Log(rows, columns, places_wanted(columns, wanted), closed, first_step)


def _units(tables: Mapping[str, Any], by_log: Mapping[str, dict[str, str]]) -> dict[str, Any]:
    """A column has the unit of its namesake in the log of the same name, or else in any other."""
    by_table = {}
    for name, table in tables.items():
        units = {"days": "d"}
        for log in sorted(by_log, key=lambda log: (log.endswith(name), log.endswith("series"))):
            units |= by_log[log]
        by_table[name] = {column: units.get(column, "") for column in table.columns}
    return by_table
