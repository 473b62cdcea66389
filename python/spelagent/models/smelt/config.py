"""The scenario keys of the smelt model."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from spelagent._core import MOST_AGENTS
from spelagent.base.schema import AS_WHOLE, Number, Section, Whole, key
from spelagent.forcing import Forcing, forcing_key
from spelagent.models.smelt.parameters import SmeltParameters
from spelagent.simulation.config import Config

HIGHEST_RATE = 1000.0  # [1/y]
MOST_TONNES = 1e12
PREY_ENERGY_DENSITY = 4.0  # [kJ/g]
PREDATION, NATURAL_MORTALITY, FISHING = 0.45, 0.35, 0.2  # [1/y]

ByPatch = tuple[Annotated[Number, Field(ge=0, le=MOST_TONNES)], ...]


class Initial(Section):
    """The stock starts in balance with these conditions, which also set its recruitment."""

    biomass: Number = key("of all patches together", "t", default=2.0, ge=1e-9, le=MOST_TONNES)
    n_agents: Whole = key(
        "about how many super-individuals; 500 for each patch is enough",
        default=500,
        ge=1,
        le=MOST_AGENTS // 2,
    )
    f: Number = key("feeding level at which they grew up", default=0.4, gt=0, le=1)
    predation: Number = key("predation that they met", "1/y", default=PREDATION, ge=0, le=20)
    natural_mortality: Number = key(
        "other natural mortality that they met", "1/y", default=NATURAL_MORTALITY, ge=0, le=20
    )
    fishing: Number = key("fishing mortality that they met", "1/y", default=FISHING, ge=0, le=20)
    vbgf_k_mean: Number | None = key(
        "von Bertalanffy K that gives them their lengths, in place of growth at the feeding level",
        "1/y",
        default=None,
        gt=0,
        le=100,
    )
    vbgf_k_sd: Number = key("its standard deviation among fish", "1/y", default=0.05, ge=0, le=100)


class Options(Section):
    steps_per_year: Annotated[Literal[12, 73, 365], AS_WHOLE] = key("steps in a year", default=12)


class Prey(Section):
    share: Forcing = forcing_key(
        "its part of forcing.food, relative to the other prey's", value=1.0
    )
    energy_density: Number = key(
        "energy in a gram of it", "kJ/g", default=PREY_ENERGY_DENSITY, ge=0.001, le=100
    )
    handling_time: Number = key(
        "time to eat a gram of it, relative to the other prey", default=1.0, ge=1e-6, le=1e6
    )


class Patches(Section):
    """Each list has a value for every patch, and is even if it is left out."""

    count: Whole = key("number of patches", default=1, ge=1, le=100_000)
    neighbours: tuple[tuple[Whole, Whole], ...] | None = key(
        "pairs of patches that touch, numbered from 0; a line by default", default=None
    )
    habitat: ByPatch | None = key("quality of each patch, usually from 0 to 1", default=None)
    food: ByPatch | None = key("relative amount of prey in each patch", default=None)
    predators: ByPatch | None = key("relative density of predators, which fish shun", default=None)

    @model_validator(mode="after")
    def _fit_the_count(self) -> Self:
        for name in ("habitat", "food", "predators"):
            values = getattr(self, name)
            if values is not None and len(values) != self.count:
                raise ValueError(f"{name} has {len(values)} values, but count is {self.count}")
        if self.food is not None and not any(self.food):
            raise ValueError("food is 0 in every patch. For no prey, set forcing.food to 0")
        for first, second in self.neighbours or ():
            if first == second or not (0 <= first < self.count and 0 <= second < self.count):
                raise ValueError(
                    f"neighbours has [{first}, {second}]. Give two different patches from 0 to "
                    f"{self.count - 1}"
                )
        return self


class Forcings(Section):
    temperature: Forcing = forcing_key("water temperature", "°C", source="baltic")
    food: Forcing = forcing_key("biomass of all prey in all patches", "t", value=16.0)
    zooplankton_peak_day: Forcing = forcing_key(
        "when the larvae's food peaks", "day of year", value=120.0
    )
    predation: Forcing = forcing_key(
        "rate at which predators take the biomass", "1/y", value=PREDATION
    )
    natural_mortality: Forcing = forcing_key(
        "mortality besides predation, starvation and old age", "1/y", value=NATURAL_MORTALITY
    )
    fishing: Forcing = forcing_key("fishing mortality, alike at all sizes", "1/y", value=FISHING)


class SmeltConfig(Config):
    species: str = key('"smelt" or a species file', default="smelt")
    initial: Initial = key("the first fish", default_factory=Initial)
    parameters: SmeltParameters = key("values that replace the species' own")
    options: Options = key("the model's switches", default_factory=Options)
    forcing: Forcings = key("what drives the model", default_factory=Forcings)
    prey: dict[str, Prey] = key(
        "a kind of prey, under a name of your choice; without any, all prey are alike",
        default_factory=dict,
    )
    patches: Patches = key("the places between which fish move", default_factory=Patches)

    @field_validator("prey")
    @classmethod
    def _names_fit_columns(cls, prey: dict[str, Prey]) -> dict[str, Prey]:
        for name in prey:
            if not re.fullmatch(r"\w+", name):
                raise ValueError(f"name {name!r} with letters, digits and underscores only")
        return prey

    @model_validator(mode="after")
    def _starts_with_the_year(self) -> Self:
        if (self.start.month, self.start.day) != (1, 1):
            raise ValueError(f"start is {self.start}, but the smelt model starts on a 1 January")
        return self
