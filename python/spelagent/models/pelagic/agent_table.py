"""A user's table of starting agents."""

import numpy as np
from numpy.typing import NDArray

from spelagent.base.errors import InputError, suggest, warn
from spelagent.models.pelagic.assessed_keys import MOST_FISH
from spelagent.readers.tables.scenario_key import TableEntry

STAGES = ("egg", "juvenile", "adult")
# Column: unit, lowest, highest, and the value where there is none (NaN: implied by the length).
NUMBERS = {
    "count": ("", 1, MOST_FISH, None),
    "length": ("cm", 0.001, 1000, None),
    "age": ("d", 0, 73_000, np.nan),
    "scaled_reserve": ("", 0, 10, 1.0),
    "buffer": ("J", 0, 1e12, 0.0),
}


def read_agent_table(entry: TableEntry) -> dict[str, NDArray[np.float64]]:
    """Return the columns that the engine takes. Of an egg mass only the count is used."""
    table = entry.read("initial.agents")
    words = [word.casefold() for word in table.texts("stage")]
    for row, word in enumerate(words):
        if word not in STAGES:
            raise InputError(
                f"{table.locate(row, 'stage')}: '{word}' is no stage. {suggest(word, STAGES)}"
            )
    stage = np.array([STAGES.index(word) for word in words], float)
    columns = {"stage": stage}
    for name, (unit, low, high, default) in NUMBERS.items():
        is_used = (stage > 0) | (name == "count")
        values = np.full(len(table), np.nan)
        if table.find(name) or (default is None and is_used.any()):
            if table.unit(name) not in ("", unit) and unit:
                raise InputError(
                    f"{table.origin}: '{name}' is in {table.unit(name)}. Convert it to {unit}."
                )
            values = table.numbers(name)
        if default is not None:
            values = np.where(np.isnan(values), default, values)
        is_wrong = (values < low) | (values > high) | (np.isnan(values) & (default is None))
        expected = f"a number from {low:g} to {high:g} {unit}".rstrip()
        if name in ("count", "age"):
            is_wrong |= values % 1 > 0
            expected = expected.replace("a number", "a whole number")
        if name == "buffer":
            is_wrong |= (values > 0) & (stage < STAGES.index("adult"))
            expected += ", and 0 before puberty"
        if (is_wrong & is_used).any():
            row = int((is_wrong & is_used).argmax())
            raise InputError(f"{table.locate(row, name)}: found {values[row]:g}. Give {expected}.")
        columns[name] = values
    if unused := [name for name in table.names if name not in set(map(table.find, columns))]:
        warn(
            "columns-not-read",
            f"{table.origin}: only {', '.join(columns)} are read, and not {', '.join(unused)}.",
        )
    return columns
