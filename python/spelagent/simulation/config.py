"""The scenario keys that all models have."""

import datetime
from typing import Any, Self

from pydantic import field_validator, model_validator

from spelagent.base.notes import Note
from spelagent.base.schema import Section, Whole, key
from spelagent.base.versions import FORMAT_VERSION

MOST_YEARS = 5000
LAST_YEAR = 9999


class SpinUp(Section):
    years: Whole = key(
        "years before the start, on the first year's forcing and left out of the results",
        "y",
        default=0,
        ge=0,
        le=MOST_YEARS,
    )
    fishing: bool = key("whether the spin-up is fished", default=True)


class Output(Section):
    agents_every: Whole = key(
        "steps between snapshots of all agents; 0 for none", default=0, ge=0, le=10**9
    )
    agent_columns: tuple[str, ...] | None = key(
        "attributes in the snapshots; all by default", default=None, min_length=1
    )


class Config(Section):
    """A validated scenario. A model adds `species`, `parameters`, `forcing` and so on."""

    format_version: Whole = key("version of this file's layout", default=FORMAT_VERSION)
    model: str = key("which model runs")
    title: str = key("a line for figures and reports", default="")
    seed: Whole = key("the same seed gives the same result", default=1, ge=0, lt=2**63)
    start: datetime.date = key("the first day", default=datetime.date(2000, 1, 1))
    years: Whole = key("length of the run", "y", default=30, ge=1, le=MOST_YEARS)
    spin_up: SpinUp = key("the run-in before the start", default_factory=SpinUp)
    output: Output = key("what is recorded besides the tables", default_factory=Output)
    warnings: tuple[Note, ...] = key(
        "those of the fit that made this scenario; every run and study repeats them", default=()
    )

    @field_validator("start", mode="before")
    @classmethod
    def _refuse_numbers(cls, start: Any) -> Any:
        # pydantic would read a number as seconds since 1970.
        if isinstance(start, int | float) or (isinstance(start, str) and start.isdigit()):
            raise ValueError(f"found {start}, but expected a whole date such as 1975-01-01")
        return start

    @model_validator(mode="after")
    def _fits_the_calendar(self) -> Self:
        if (self.start.month, self.start.day) == (2, 29):
            raise ValueError("start is 29 February, which 365-day years lack. Choose another day")
        if self.start.year + self.years > LAST_YEAR:
            raise ValueError(f"the run would end after {LAST_YEAR}. Start earlier or cut years")
        return self
