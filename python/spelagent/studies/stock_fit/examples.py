"""The simulated assessments that come with the package."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

FOLDER = Path(__file__).parents[2] / "data" / "assessments"
EXAMPLE = FOLDER / "simulated-example.csv"
EXAMPLE_ARGUMENTS: dict[str, Any] = {
    "spawning": ("04-01", "06-30"),
    "temperature": 10.0,
    "fbar": (2, 4),
}


class Example(NamedTuple):
    file: Path
    title: str
    temperatures: Path | None = None

    def arguments(self) -> dict[str, Any]:
        """Return those of `fit_stock`. They name no file, so they hold in any installation."""
        if self.temperatures is None:
            return EXAMPLE_ARGUMENTS
        sea = pd.read_csv(self.temperatures).to_dict("list")
        return EXAMPLE_ARGUMENTS | {"temperature": {"value": sea}}


EXAMPLES = {
    "example": Example(EXAMPLE, "A simulated stock, for trying fit-stock (not real data)"),
    "warming-example": Example(
        FOLDER / "simulated-warming.csv",
        "A simulated stock in a warming sea (not real data)",
        FOLDER / "simulated-warming-temperature.csv",
    ),
}
