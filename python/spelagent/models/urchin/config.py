"""The scenario keys of the sea urchin model."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spelagent.base.schema import Number, Section, Whole, key
from spelagent.forcing import Forcing, forcing_key
from spelagent.models.urchin.parameters import UrchinParameters
from spelagent.simulation.config import MOST_YEARS, Config

OCTOBER = 10
COLDEST, WARMEST = -3, 45  # [°C]


class Initial(Section):
    numbers_at_age: tuple[Annotated[Whole, Field(ge=0)], ...] = key(
        "animals at ages 0, 1, 2 and so on, in years since release",
        "1/m²",
        default=(20,) * 6,
        max_length=50,
    )
    f: Number = key("feeding level at which those animals grew up", default=1.0, gt=0, le=1)
    temperature: Number = key(
        "temperature at which they grew up", "°C", default=5.0, ge=COLDEST, le=WARMEST
    )


class Options(Section):
    projection: Literal["present", "rcp26", "rcp85"] = key(
        "the climate from the first month on; its offsets are provisional", default="present"
    )
    drivers: Literal["both", "temperature", "food"] = key(
        "what the projection changes", default="both"
    )
    sensitivity: Literal["resistant", "intermediate", "vulnerable"] = key(
        "how readily heat kills", default="resistant"
    )
    competition: bool = key("whether density changes the food that animals get", default=True)
    substeps: Whole = key("Euler steps of the energy budget in a month", default=10, ge=1, le=10**4)
    max_individuals: Whole = key(
        "a larger population ends the run", default=20_000, ge=1, le=1_000_000
    )


class Forcings(Section):
    temperature: Forcing = forcing_key("monthly mean water temperature", "°C", source="halage")
    food: Forcing = forcing_key("the site's food level, from 0 to 1", source="halage")


class UrchinConfig(Config):
    start: datetime.date = key("the first day, a 1 October", default=datetime.date(2012, 10, 1))
    years: Whole = key("length of the run", "y", default=210, ge=1, le=MOST_YEARS)
    species: str = key('"abatus-cordatus" or a species file', default="abatus-cordatus")
    initial: Initial = key("the first animals", default_factory=Initial)
    parameters: UrchinParameters = key("values that replace the species' own")
    options: Options = key("the model's switches", default_factory=Options)
    forcing: Forcings = key("what drives the model", default_factory=Forcings)

    @model_validator(mode="after")
    def _can_start(self) -> Self:
        if (self.start.month, self.start.day) != (OCTOBER, 1):
            raise ValueError(
                f"start is {self.start}, but the urchins' year begins in October. "
                f"Set start = {self.start.year:04d}-10-01"
            )
        animals, limit = sum(self.initial.numbers_at_age), self.options.max_individuals
        if animals > limit:
            raise ValueError(
                f"initial.numbers_at_age makes {animals:,} animals, but options.max_individuals "
                f"is {limit:,}. Start with fewer, or raise it"
            )
        return self
