"""The scenario keys of the pelagic model."""

from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from spelagent._core import MOST_AGENTS
from spelagent.base.arguments import as_whole
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.schema import Number, Section, Whole, key
from spelagent.forcing import Forcing, forcing_key
from spelagent.models.pelagic.assessed_keys import (
    MOST_FISH,
    SETTLING_DAYS,
    Ages,
    Lengths,
    Recruitment,
    Restart,
    Ssb,
)
from spelagent.models.pelagic.management import Management
from spelagent.models.pelagic.parameters import PelagicParameters
from spelagent.models.pelagic.temperature_response import TemperatureResponse
from spelagent.readers.tables.scenario_key import TableEntry
from spelagent.simulation.config import Config

SCHEMES = ("published", "accurate", "fast")
ADRIATIC_FOOD_SHARE = 0.005  # of the zooplankton, per day


class NumbersAtAge(TableEntry):
    """A bare list is short for the numbers at each age, from the first."""

    column: str | None = key("the column of numbers, in a long table", default=None)
    year: Whole | None = key("the table's year to use; the start year by default", default=None)
    scale: Number = key(
        "multiplies the numbers: 1000 for thousands that the table does not declare",
        default=1.0,
        ge=0,
    )

    @model_validator(mode="before")
    @classmethod
    def _expand_list(cls, given: Any) -> Any:
        return _as_table(given, 0)


def _as_table(numbers: Any, first_age: int) -> Any:
    if isinstance(numbers, np.ndarray):
        numbers = numbers.tolist()
    if isinstance(numbers, int | float):
        numbers = [numbers]
    if not isinstance(numbers, list | tuple):
        return numbers
    return {"value": {"age": [first_age + k for k in range(len(numbers))], "numbers": [*numbers]}}


class Initial(Section):
    """The ways of starting. They add up."""

    egg_masses: Whole = key("egg masses", default=0, ge=0, le=MOST_AGENTS)
    juveniles: Whole = key("juvenile agents of drawn lengths", default=0, ge=0, le=MOST_AGENTS)
    adults: Whole = key("adult agents of drawn lengths", default=0, ge=0, le=MOST_AGENTS)
    eggs_per_mass: Whole = key("eggs in each egg mass", default=8 * 10**10, ge=1, le=MOST_FISH)
    fish_per_agent: Whole = key("fish in each juvenile or adult", default=10**7, ge=1, le=MOST_FISH)
    numbers_at_age: NumbersAtAge | None = key(
        "fish by age, as a list or an assessment table; the plus group takes older ages",
        default=None,
    )
    f: Number = key(
        "feeding level at which the fish of numbers_at_age grew up", default=1.0, gt=0, le=1
    )
    agents: TableEntry | None = key(
        "a table with stage, count and length, and optionally age, scaled_reserve and buffer",
        default=None,
    )

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        ways = ("egg_masses", "juveniles", "adults", "numbers_at_age", "agents")
        if self.model_fields_set.isdisjoint(ways):
            raise ValueError(f"it starts no fish. Set one of {', '.join(ways)}")
        agents = self.egg_masses + self.juveniles + self.adults
        if agents > MOST_AGENTS:
            raise ValueError(f"that makes {agents:,} agents, and the limit is {MOST_AGENTS:,}")
        if self.f != 1 and self.numbers_at_age is None:
            raise ValueError(
                "f, the feeding level, has no effect without numbers_at_age. Give those, or remove "
                "it"
            )
        return self


class SchemeOption(Section):
    scheme: Literal["published", "accurate", "fast"] = key(
        "how the equations are solved", default="accurate"
    )


class Options(SchemeOption):
    thinning: bool = key("extra deaths of juveniles in step with their growth", default=True)
    competition: Literal["scramble", "smooth"] = key(
        "the feeding level is min(1, supply/demand), or 1/(1 + demand/supply)", default="scramble"
    )
    inheritance: Literal["none", "independent", "zoom"] = key(
        "how p_Am, p_M and E_Hp pass to offspring", default="none"
    )
    weighted_inheritance: bool = key("whether parents count by their eggs", default=False)
    selectivity: Literal["age", "length"] = key("what a fish's F depends on", default="age")
    catch_split: Literal["baranov", "odd"] = key(
        "how deaths are recorded as natural or as catch", default="baranov"
    )
    cohorts_per_day: Whole = key("egg masses made of a day's eggs", default=1, ge=1, le=10_000)
    substeps: Whole = key(
        "steps of the energy budget in a day; the young may take more", default=1, ge=1, le=10_000
    )
    fixed_f: Number | None = key(
        "a functional response that holds whatever the food", default=None, ge=0, le=1
    )

    @model_validator(mode="after")
    def _weights_need_inheritance(self) -> Self:
        if self.weighted_inheritance and self.inheritance == "none":
            raise ValueError(
                'weighted_inheritance is true, but inheritance is "none". Set inheritance to '
                '"independent" or "zoom", or leave the weighting off'
            )
        return self


class Surroundings(Section):
    """The forcings that the stocks of a community can share."""

    temperature: Forcing = forcing_key("water temperature", "°C", source="adriatic")
    food: Forcing = forcing_key(
        "food that the stock is offered in a day", "J", source="adriatic", scale=ADRIATIC_FOOD_SHARE
    )


class Forcings(Surroundings):
    fishing: Forcing = forcing_key("fishing mortality by age", "1/y", value=0.0)
    natural_mortality: Forcing = forcing_key("natural mortality by age", "1/y", source="species")
    egg_survival: Forcing = forcing_key("multiplies the share of eggs that survive", value=1.0)
    recruits: Forcing | None = key(
        "numbers on the recruitment day, for the years that have one", "fish", default=None
    )
    stock_weight_factor: Forcing | None = key(
        "multiplies each age's weight in ssb and stock_weight", default=None
    )
    catch_weight_factor: Forcing | None = key(
        "multiplies each age's weight in the catch and the quota", default=None
    )
    maturity: Forcing | None = key(
        "share of each age that counts in ssb, where that changes over the years", default=None
    )


class StockConfig(Section):
    """The keys that describe one stock."""

    species: str = key('"sardine", "anchovy" or a species file', default="sardine")
    initial: Initial = key("the first agents", default_factory=lambda: Initial(egg_masses=100))
    parameters: PelagicParameters = key("values that replace the species' own")
    options: Options = key("the model's switches", default_factory=Options)
    forcing: Forcings = key("what drives the model", default_factory=Forcings)
    management: Management = key("rules that hold back fishing", default_factory=Management)
    ages: Ages = key("how ages are counted", default_factory=Ages)
    ssb: Ssb = key("how the spawning stock biomass is counted", default_factory=Ssb)
    recruitment: Recruitment = key("how many of a year class recruit", default_factory=Recruitment)
    temperature_response: TemperatureResponse | None = key(
        "what warm and cold years do, in place of the species' own response", default=None
    )
    restart: Restart | None = key("numbers that the stock is scaled to in one year", default=None)
    lengths: Lengths = key("the stock and the catch by length", default_factory=Lengths)

    @model_validator(mode="before")
    @classmethod
    def _start_a_list_at_the_first_age(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        ages, initial = given.get("ages"), given.get("initial")
        if not (isinstance(ages, Mapping) and isinstance(initial, Mapping)):
            return given
        first = as_whole(ages.get("first"))
        if "numbers_at_age" not in initial or first is None:
            return given
        numbers = _as_table(initial["numbers_at_age"], first)
        return {**given, "initial": {**initial, "numbers_at_age": numbers}}

    @model_validator(mode="after")
    def _scheme_has_these_rules(self) -> Self:
        asked = {
            "ages.count_from": self.ages.by_year_class,
            "ages.plus_group": self.ages.plus_group != Ages().plus_group,
            "options.competition": self.options.competition != "scramble",
            "recruitment.form": self.recruitment.form != "emergent",
            "recruitment.sigma": self.recruitment.sigma > 0,
            "temperature_response": self.temperature_response is not None,
        }
        lacking = [name for name, is_asked in asked.items() if is_asked]
        if lacking and self.options.scheme == "published":
            raise ValueError(
                f"the published scheme cannot change {lacking[0]}. Set options.scheme to "
                '"accurate" or "fast"'
            )
        return self

    @model_validator(mode="after")
    def _recruits_have_a_year_class(self) -> Self:
        asked = {
            "recruitment.form": self.recruitment.form != "emergent",
            "forcing.recruits": self.forcing.recruits is not None,
            "restart": self.restart is not None,
            "temperature_response": self.temperature_response is not None,
        }
        needing = [name for name, is_asked in asked.items() if is_asked]
        if needing and not self.ages.by_year_class:
            raise ValueError(f'{needing[0]} needs ages.count_from = "year-class". Set that too')
        is_late = self.parameters.spawning_end + SETTLING_DAYS > DAYS_PER_YEAR
        if self.ages.by_year_class and is_late and self.ages.first + self.ages.offset == 0:
            raise ValueError(
                f"spawning ends on day {self.parameters.spawning_end}, so a year class cannot "
                f"recruit {SETTLING_DAYS} days later in the same year. Set ages.offset = 1 if age "
                "0 was spawned the year before, or else ages.first = 1"
            )
        return self

    @model_validator(mode="after")
    def _lists_by_age_fit(self) -> Self:
        if self.ssb.maturity and self.forcing.maturity is not None:
            raise ValueError("ssb.maturity and forcing.maturity are both set. Keep one of them")
        count = len(self.ages.listed)
        if self.ssb.maturity and len(self.ssb.maturity) > count:
            name, found = "ssb.maturity", len(self.ssb.maturity)
        elif self.restart and len(self.restart.numbers_at_age) != count:
            name, found = "restart.numbers_at_age", len(self.restart.numbers_at_age)
        else:
            return self
        raise ValueError(f"{name} has {found} values. Give one for each of {self.ages.words()}")


class PelagicConfig(StockConfig, Config):
    pass
