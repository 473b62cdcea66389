"""The scenario keys of the condition model."""

from typing import Literal

from spelagent._core import MOST_AGENTS
from spelagent.base.schema import Section, Whole, key
from spelagent.forcing import Forcing, forcing_key
from spelagent.models.condition.parameters import Capacity, ConditionParameters
from spelagent.simulation.config import MOST_YEARS, Config


class Initial(Section):
    adults: Whole | None = key(
        "adults of drawn lengths; by default the capacity's, scaled to the food and temperature",
        default=None,
        ge=0,
        le=MOST_AGENTS,
    )
    eggs: Whole = key("eggs that all survive hatching", default=0, ge=0, le=MOST_AGENTS)


class Options(Section):
    capacity: Literal["low", "high"] = key("which of the species' two basins", default="low")
    food_supply: Literal["fixed", "chemostat"] = key(
        "whether each day brings the same food, or refills what was left", default="fixed"
    )
    stop_when_steady: bool = key(
        "end before `years` once the 2-year mean feeding level is within 1 % of the 10-year mean",
        default=False,
    )
    min_years: Whole = key("earliest such end", "y", default=25, ge=10, le=MOST_YEARS)
    substeps: Whole = key("Euler steps of the energy budget in a day", default=1, ge=1, le=10_000)


class Forcings(Section):
    temperature: Forcing = forcing_key("water temperature", "°C", value=20.0)
    food: Forcing = forcing_key(
        "food in the basin; the built-in is the capacity's", "J/L", source="species"
    )
    fishing: Forcing = forcing_key("fishing mortality of adults", "1/y", value=0.0)


class ConditionConfig(Config):
    species: str = key('"pilchard", "seabream" or a species file', default="pilchard")
    initial: Initial = key("the first fish", default_factory=Initial)
    parameters: ConditionParameters = key("values that replace the species' own")
    options: Options = key("the model's switches", default_factory=Options)
    forcing: Forcings = key("what drives the model", default_factory=Forcings)

    @property
    def capacity(self) -> Capacity:
        is_low = self.options.capacity == "low"
        return self.parameters.low_capacity if is_low else self.parameters.high_capacity
