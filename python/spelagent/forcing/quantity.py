"""What a model asks of a forcing, and what it gets back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from spelagent.base.arrays import Floats, rows_at
from spelagent.base.notes import ANALYST, Audience, Note, caution
from spelagent.forcing.spec import Forcing


@dataclass(frozen=True)
class Quantity:
    """A forcing as a model declares it."""

    name: str  # its key under [forcing], and its keyword in Model.step
    unit: str  # what the engine takes: "°C", "J", "J/L", "1/y", "t", ... or "" for a ratio
    low: float  # plausible range, in `unit`
    high: float
    kind: Literal["temperature", "food", "rate", "other"] = "other"
    ages: int = 0  # age classes, the last a plus group; 0 if it does not vary with age
    # Built-in sources. Each returns rows × ages (or a 1-D series) in `unit`: one row for a
    # constant, or a year that starts on 1 January, as 365 days or as 12 months.
    built_in: Mapping[str, Callable[[], Floats]] = field(default_factory=dict)
    # The value at ages below a table's first (0 for fishing); None takes that of its first age.
    below_first_age: float | None = None
    repeat: bool = False  # the default of the key `repeat`
    table: str = "forcing"  # the scenario's table that holds its entry
    first_age: int = 0  # that of the first class

    @property
    def holds(self) -> bool:
        """Whether a value holds for its period, as rates, quotas and multipliers do.

        The sea's state (temperature, food and currents) changes gradually instead.
        """
        return not (
            self.kind in ("temperature", "food") or self.name == "food" or self.unit == "m/s"
        )

    @property
    def sea_kind(self) -> str:
        """Its `kind`, but "food" for any food, even one that is not converted to joules."""
        return "food" if self.name == "food" else self.kind

    @property
    def key(self) -> str:
        """Its dotted key, for messages."""
        return f"{self.table}.{self.name}"

    def is_like(self, other: "Quantity") -> bool:
        """Whether the two are the same, apart from their built-in sources."""
        return vars(self) | {"built_in": None} == vars(other) | {"built_in": None}


@dataclass(frozen=True)
class ResolvedForcing:
    """A forcing ready for the engine: scaled, shifted, checked, and in the engine's unit."""

    quantity: Quantity
    rows: Floats  # rows × width, from step 0 on
    repeats: bool  # whether the first row follows the last; otherwise the series ends there
    source: str  # for people: "constant", "built-in adriatic", "forcing.csv, column 'thetao'"
    dates: str  # for people: "1975-01-01 to 2022-07-31", "repeats every year", "always"
    files: tuple[str, ...] = ()  # paths of the files that were read
    recipe: str = ""  # the entry that read them, by which a branch of the run knows it again
    steps_per_row: int = 1  # a whole year's, for yearly values

    @property
    def steps(self) -> int:
        """How many steps the rows last."""
        return len(self.rows) * self.steps_per_row

    @property
    def values(self) -> Floats:
        """A row for each step."""
        return self.head(self.steps)

    def head(self, steps: int) -> Floats:
        """Return the first so many of `values`, or all if there are fewer."""
        if self.steps_per_row == 1:
            return self.rows[:steps]
        return self.between(0, min(steps, self.steps))

    def between(self, first: int, end: int) -> Floats:
        """Return a row for each of these steps. A series that has ended stays at its last row."""
        return rows_at(self.rows, np.arange(first, end) // self.steps_per_row, self.repeats)

    def with_values(self, values: Floats, **others: Any) -> "ResolvedForcing":
        """Return the forcing with another row for each step."""
        return replace(self, rows=values, steps_per_row=1, **others)

    def covers(self, steps: int) -> bool:
        return self.repeats or self.steps >= steps


# Gives the forcing under an entry with another scale and offset, without laying out its dates
# again. It gives None if they make other values implausible, or change what the unit means.
Rescale = Callable[[Forcing], ResolvedForcing | None]


class Warnings(list[Note]):
    """The warnings about a forcing, which are held back until all of it has been read."""

    def add(self, code: str, text: str, /, audience: Audience = ANALYST, **values: Any) -> None:
        self.append(caution(code, text, audience, **values))
