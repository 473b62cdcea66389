"""Agents as users see them: live views, and tables."""

import functools
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spelagent.base.arrays import as_array
from spelagent.base.errors import InputError, suggest
from spelagent.simulation.definition import ModelDefinition
from spelagent.simulation.time_loop import Simulation, Snapshot

if TYPE_CHECKING:
    import pandas as pd

FLOAT = np.dtype(float)


class Agents:
    """The living agents, as a table with a read-only array for each attribute.

    Like a DataFrame, it has two sizes: `len(agents)` counts the agents, while `keys` and iteration
    give the attributes' names. `agents["count"]` shows the moment at which it was taken, and `set`
    changes the model. A stored attribute shares the engine's memory, unless it has to be joined
    from several `groups`.
    """

    def __init__(self, simulation: Simulation, population: str | None = None) -> None:
        self._simulation = simulation
        described = simulation.agent_columns
        self._populations = [population] if population else list(described)
        self._labels = {
            column["name"]: column["labels"]
            for column in described[self._populations[0]]
            if not column["name"].startswith("_")
        }

    @functools.cached_property
    def groups(self) -> Mapping[str, "Agents"]:
        """The agents of each stock of a community, or each stage of the condition model, by name.

        Other models have the one group "agents".
        """
        return {
            name.partition("/")[0]: Agents(self._simulation, name) for name in self._populations
        }

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._labels:
            raise KeyError(f"agents have no '{name}'. {suggest(str(name), self._labels)}")
        simulation, populations = self._simulation, self._populations
        engine = simulation.engine
        simulation.sole_use.enter()
        try:
            if len(populations) == 1:
                values = engine.attribute(populations[0], name, True)
            else:
                values = np.concatenate([engine.attribute(each, name) for each in populations])
        finally:
            simulation.sole_use.leave()
        values.setflags(write=False)
        return values

    def set(self, name: str, values: ArrayLike) -> None:
        """Give a stored attribute a value for each living agent, or one number for all.

        Values that are too many, too few, not finite or out of range are refused, and nothing
        changes. The next step records a change of `count`. An agent whose count is set to 0 leaves
        at once, and a change of `age` sorts the agents, oldest first.
        """
        if not isinstance(name, str) or name not in self._labels:
            raise InputError(f"agents have no {name!r}. {suggest(str(name), self._labels)}")
        simulation = self._simulation
        simulation.sole_use.enter()
        try:
            if type(values) is not np.ndarray or values.dtype is not FLOAT or values.ndim != 1:
                values = self._as_numbers(name, values)
            has_changed = simulation.engine.set_attribute(self._populations, name, values)
            if has_changed and not simulation.running_process:
                simulation.recorder.note_edit(name, simulation.engine.step())
        finally:
            simulation.sole_use.leave()

    def __len__(self) -> int:
        with self._simulation.sole_use:
            return sum(map(self._simulation.engine.living, self._populations))

    def __iter__(self) -> Iterator[str]:
        return iter(self._labels)

    def __repr__(self) -> str:
        groups = f" in the groups {', '.join(self.groups)}" if len(self._populations) > 1 else ""
        return (
            f"<{len(self)} agents{groups}, as len() counts them. Iterating gives the names of "
            f"their {len(self._labels)} attributes: {', '.join(self)}>"
        )

    def keys(self) -> list[str]:
        """Return the names of the attributes."""
        return list(self)

    def to_frame(self, names: str | None = None) -> "pd.DataFrame":
        """Return a table with a row per agent, and words in place of codes.

        `extra_mortality` and `feeding_factor` are columns once they have been set. `names="odd"`
        gives the pelagic model's columns the keys of the ODD's Table 1.
        """
        engine = self._simulation.engine
        with self._simulation.sole_use:
            described = engine.describe_agents()
            columns = [column for each in self._populations for column in described[each]]
            in_use = {c["name"] for c in columns if c["stored"] or not c["on_demand"]}
            shown = [name for name in self if name in in_use]
            parts = [
                (population, {name: engine.attribute(population, name) for name in shown})
                for population in self._populations
            ]
        return renamed(agent_table(parts, self._simulation), names, self._simulation.definition)

    def _as_numbers(self, name: str, values: Any) -> NDArray[np.float64]:
        array = as_array(values, "biuf")
        if array is None or array.ndim > 1:
            codes = ", ".join(f"{code} for {word}" for code, word in enumerate(self._labels[name]))
            raise InputError(
                f"'{name}' was given {reprlib.repr(values)}. Give one number, or a flat array "
                f"with a number for each agent{': ' + codes if codes else ''}."
            )
        return array.astype(float) if array.ndim else np.full(len(self), float(array))


def agent_table(parts: Sequence[Snapshot], simulation: Simulation) -> "pd.DataFrame":
    """Join the engine's columns into one table. Snapshots are dated, and in order of time."""
    import pandas as pd

    described = simulation.agent_columns
    parts = parts or [_blank_snapshot(simulation)]
    joined = {name: np.concatenate([part[name] for _, part in parts]) for name in parts[0][1]}
    table: dict[str, Any] = {}
    if "step" in joined:
        table["date"] = simulation.inputs.calendar.dates(joined["step"])
    if len(described) > 1:
        codes = [list(described).index(population) for population, _ in parts]
        table[simulation.definition.population_column] = pd.Categorical.from_codes(
            np.repeat(codes, [len(part["id"]) for _, part in parts]),
            pd.Index([population.partition("/")[0] for population in described]),
        )
    for column in next(iter(described.values())):
        name, labels = column["name"], column["labels"]
        if name == "fate" and name in joined:
            labels = _fates(labels, joined[name], simulation)
        if name in joined and labels == ("false", "true"):
            table[name] = joined[name].astype(bool)
        elif name in joined and labels:
            table[name] = pd.Categorical.from_codes(joined[name], labels)
        elif name in joined:
            table[name] = joined[name]
    frame = pd.DataFrame(table, copy=False)
    if "date" in table and len(described) > 1:
        order = ["date", simulation.definition.population_column]
        frame = frame.sort_values(order, kind="stable", ignore_index=True)
    return frame


def _fates(labels: tuple[str, ...], codes: NDArray[Any], simulation: Simulation) -> tuple[str, ...]:
    """A run that nobody steers has the same categories in every release."""
    usual = len(labels) - len(simulation.definition.imposed_fates)
    return labels if simulation.schedule or (codes >= usual).any() else labels[:usual]


def _blank_snapshot(simulation: Simulation) -> Snapshot:
    population, described = next(iter(simulation.agent_columns.items()))
    types = {"step": np.int64} | {column["name"]: column["dtype"] for column in described}
    names = ["step", *simulation.snapshot_columns]
    return population, {name: np.empty(0, types[name]) for name in names}


def renamed(
    table: "pd.DataFrame", names: str | None, definition: ModelDefinition[Any]
) -> "pd.DataFrame":
    """Return `table` under another of the model's sets of column names."""
    if names is None:
        return table
    other_names = definition.other_names
    if names not in other_names:
        known = suggest(names, other_names) if other_names else "Leave it out."
        raise InputError(f"the {definition.name} model has no names='{names}'. {known}")
    return table.rename(columns=other_names[names])
