"""What a run gives, as plain data. `Result` adds its scenario, its figure and its folder."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from spelagent.base.errors import InputError, suggest
from spelagent.base.notes import Note
from spelagent.base.versions import __version__
from spelagent.simulation.recording.history import History
from spelagent.simulation.recording.maps import Maps
from spelagent.simulation.recording.settling import SpinUpRecord, verdict_on

if TYPE_CHECKING:
    import pandas as pd


class Tables(Mapping[str, "pd.DataFrame"]):
    """A result's tables by name. One that waits in a file, or as arrays, gives its `frame`."""

    def __init__(self, held: Mapping[str, Any]) -> None:
        self.held = held

    def __getitem__(self, name: str) -> "pd.DataFrame":
        table = self.held[name]
        return table.frame if hasattr(type(table), "frame") else table

    def column(self, table: str, name: str) -> NDArray[Any]:
        """Return a column as an array, without making a DataFrame of a table held as arrays."""
        held = self.held[table]
        return np.asarray((held if hasattr(held, "__getitem__") else self[table])[name])

    def __contains__(self, name: object) -> bool:
        return name in self.held

    def __iter__(self) -> Iterator[str]:
        return iter(self.held)

    def __len__(self) -> int:
        return len(self.held)

    def __repr__(self) -> str:
        return ", ".join(f"{name} ({len(table)} rows)" for name, table in self.held.items())


@dataclass(frozen=True, eq=False, repr=False)
class RunOutput:
    tables: Tables  # every table by name: series, annual, and whatever else the model records
    units: Mapping[str, Mapping[str, str]]  # the unit of each column, by table and then column
    warnings: tuple[str, ...] = ()  # those that the inputs gave rise to
    stop_reason: str | None = None  # why the run ended before its `years`, if it did
    _spin_up_means: tuple[float, ...] = ()
    _file_hashes: Mapping[str, str] = field(default_factory=dict)
    _version: str = __version__
    _maps: Maps | None = None
    # Release 0.1.0 recorded neither of these.
    _spin_ups: Mapping[str, SpinUpRecord] | None = None  # by stock; a lone one is named ""
    _history: History | None = None
    _input_notes: tuple[Note, ...] = ()  # the records of `warnings`; release 0.2.0 kept none

    @property
    def series(self) -> "pd.DataFrame":
        """A row per step."""
        return self._table("series")

    @property
    def annual(self) -> "pd.DataFrame":
        """A row per calendar year: sums of flows, and means of stocks."""
        return self._table("annual")

    @property
    def at_age(self) -> "pd.DataFrame":
        """A row per year and age class."""
        return self._table("at_age")

    @property
    def settled(self) -> bool | None:
        """Whether every stock was alive and steady at the end of the spin-up; None if too short."""
        verdicts = [verdict_on(each) for each in spin_ups_of(self).values()]
        return False if False in verdicts else verdicts[0]

    def _table(self, name: str) -> "pd.DataFrame":
        if name not in self.tables:
            way_out = suggest(name, self.tables)
            if name == "agents":
                way_out = "Set output.agents_every to record them."
            raise InputError(f"this result has no table '{name}'. {way_out}")
        return self.tables[name]


def spin_ups_of(result: RunOutput) -> Mapping[str, SpinUpRecord]:
    """Return how each stock fared in the spin-up."""
    if result._spin_ups:
        return result._spin_ups
    # An older result has only the means of all stocks together, but its first step shows the dead.
    means, series = list(result._spin_up_means), result.series
    first_step = series[series["date"] == series["date"].min()]
    died_out = bool(means) and bool((first_step["n_agents"] == 0).any())
    return {"": {"means": means, "died_out": died_out}}
