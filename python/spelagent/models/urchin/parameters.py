"""The `[parameters]` of the sea urchin model."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from spelagent.base.schema import Number, key
from spelagent.models.life_cycle.deb import DebParameters

Chances = tuple[Annotated[Number, Field(ge=0, le=1)], ...]


def _warming(projection: str, default: float) -> Any:
    return key(f"provisional: warming under {projection}", "°C", default=default, ge=-10, le=20)


def _food_scale(projection: str, default: float) -> Any:
    return key(f"provisional: share of food left under {projection}", default=default, ge=0, le=1)


class UrchinParameters(DebParameters):
    h_a: Number = key("Weibull ageing acceleration", "1/d²", ge=0, le=1)
    s_G: Number = key("Gompertz stress coefficient", ge=-10, le=10)
    d_V: Number = key("dry density of structure", "g/cm³", ge=1e-3, le=10)
    w_V: Number = key("molar mass of structure", "g/mol", ge=1, le=1000)
    w_E: Number = key("molar mass of reserve", "g/mol", ge=1, le=1000)
    mu_E: Number = key("chemical potential of reserve", "J/mol", ge=1e3, le=1e8)
    trait_noise: Number = key("SD of the logarithm of each animal's multiplier on p_Am", ge=0, le=1)
    ageing_chance: Number = key("chance that the hazard of ageing applies in a month", ge=0, le=1)

    female_share: Number = key("chance of becoming a female at puberty", ge=0, le=1)
    gsi_threshold: Number = key("GSI that a female needs in February to breed", "%", ge=0, le=100)
    spawned_share: Number = key("share of February's buffer that she spawns", ge=0, le=1)
    eggs_per_brood: Number = key("eggs that she broods", "eggs", ge=0, le=1000)
    brood_survival: Number = key("share of those that leave the pouch alive", ge=0, le=1)

    juvenile_death_chance: Number = key(
        "a juvenile's monthly chance of background death", ge=0, le=1
    )
    adult_death_chance: Number = key("an adult's monthly chance of background death", ge=0, le=1)
    carrying_capacity: Number = key(
        "density at which the feeding level equals the site's food level", "1/m²", ge=1e-3, le=1e9
    )
    heat_thresholds: tuple[Number, ...] = key("temperatures above which heat kills", "°C")
    heat_death_chance: Chances = key(
        "monthly chance of death above each, for resistant and intermediate animals"
    )
    vulnerable_heat_death_chance: Chances = key("the same for vulnerable animals")

    rcp26_warming: Number = _warming("RCP 2.6", 1.1)
    rcp26_food_scale: Number = _food_scale("RCP 2.6", 0.9)
    rcp85_warming: Number = _warming("RCP 8.5", 1.7)
    rcp85_food_scale: Number = _food_scale("RCP 8.5", 0.8)

    @field_validator("gsi_threshold")
    @classmethod
    def _is_in_per_cent(cls, threshold: float) -> float:
        if 0 < threshold < 1:
            raise ValueError(
                f"{threshold:g} looks like a fraction, but the unit is %. Write "
                f"{100 * threshold:g}, or 0 to let every female breed"
            )
        return threshold

    @model_validator(mode="after")
    def _heat_bands_fit(self) -> Self:
        thresholds = list(self.heat_thresholds)
        if any(low >= high for low, high in pairwise(thresholds)):
            raise ValueError(f"heat_thresholds must rise, but they are {thresholds}")
        for name in ("heat_death_chance", "vulnerable_heat_death_chance"):
            if (count := len(getattr(self, name))) != len(thresholds):
                raise ValueError(
                    f"{name} has {count} values and heat_thresholds has {len(thresholds)}. "
                    "Give one for each threshold"
                )
        return self
