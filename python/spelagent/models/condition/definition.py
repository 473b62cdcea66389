"""The condition model, as the shared code sees it."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import warn
from spelagent.base.notes import MANAGER, Note, remark
from spelagent.forcing import Quantity, ResolvedForcing
from spelagent.models.condition.config import ConditionConfig
from spelagent.models.condition.parameters import MOST_FOOD, MOST_MORTALITY
from spelagent.models.life_cycle.continuous import Life, temperature_factor
from spelagent.simulation.definition import (
    Arrays,
    Fishery,
    Forcings,
    ModelDefinition,
    Resolver,
    flat_settings,
    idle_parameters,
    refuse_changes,
)
from spelagent.simulation.output import RunOutput

if TYPE_CHECKING:
    import pandas as pd

FOR_STARTING_FISH = (
    "life_span starting_adult_length starting_acceleration starting_female_share "
    "low_capacity.adults high_capacity.adults"
)


class Condition(ModelDefinition[ConditionConfig]):
    name = "condition"
    description = "Fish condition and stock status: pilchard or seabream as true individuals"
    credit = "Haberle, Bavčević and Klanjšček (2023), Fish and Fisheries 24: 567–581"
    engine = "condition"
    schema = ConditionConfig
    imposed_fates = ("extra", "removed")
    stock_column = "adult_biomass"
    population_column = "stage"
    fishery = Fishery(
        meaning="the fishing mortality of all adults",
        usual=(4.0, 0.1),
        traits="female",
        collapse="its mean number of adults is below 10 % of the starting adults",
    )
    headline_columns: ClassVar = {
        "adults": "Adults",
        "adult_biomass": "Adult biomass",
        "catch": "Yearly catch",
        "female_condition": "Female condition K",
        "female_weight": "Female weight",
        "age_at_puberty": "Age at puberty",
        "f": "Feeding level",
    }

    def idle_keys(self, config: ConditionConfig) -> dict[str, str]:
        refills, capacity = config.options.food_supply == "chemostat", config.options.capacity
        return idle_parameters(
            (refills, 'options.food_supply is "chemostat"', "chemostat_rate chemostat_ceiling"),
            (capacity == "low", 'options.capacity is "low"', "low_capacity"),
            (capacity == "high", 'options.capacity is "high"', "high_capacity"),
        )

    def adapt_state(self, before: ConditionConfig, after: ConditionConfig, state: Arrays) -> Arrays:
        """These fish have no traits of their own, but an adult's maturity is E_Hp."""
        refuse_changes(before, after, FOR_STARTING_FISH)
        maturity = "agents/adults/maturity"
        return {maturity: np.full_like(state[maturity], after.parameters.E_Hp)}

    def stops_when_steady(self, config: ConditionConfig) -> bool:
        return config.options.stop_when_steady

    def forcing(self, config: ConditionConfig, resolve: Resolver) -> dict[str, ResolvedForcing]:
        food = {"species": lambda: np.array([config.capacity.food])}
        quantities = [
            Quantity("temperature", "°C", -3, 45, "temperature"),
            Quantity("food", "J/L", 0, MOST_FOOD, "food", built_in=food),
            Quantity("fishing", "1/y", 0, MOST_MORTALITY, "rate"),
        ]
        return {q.name: resolve(getattr(config.forcing, q.name), q) for q in quantities}

    def settings(self, config: ConditionConfig, forcing: Forcings) -> dict[str, Any]:
        _warn_if_step_is_coarse(config, forcing)
        calendar = self.calendar(config)
        return flat_settings(config.parameters, config.options) | {
            "volume_litres": config.capacity.volume_litres,
            "start_year": calendar.start.year,
            "start_day": calendar.start_day,
        }

    def initial(self, config: ConditionConfig, forcing: Forcings) -> dict[str, Any]:
        species = config.parameters
        return flat_settings(species.starting_adult_length, prefix="length.") | {
            "adults": _starting_adults(config, forcing),
            "eggs": config.initial.eggs,
            "acceleration": species.starting_acceleration,
            "female_share": species.starting_female_share,
            "life_span": species.life_span,
        }

    def remarks(self, config: ConditionConfig, result: RunOutput) -> list[Note]:
        if result.settled is False and not (config.spin_up.fishing or self.died_out(result)):
            text = "An unfished stock of this model can cycle for good, however long the spin-up."
            return [remark("stock-may-cycle", text)]
        return []

    def collapsed(
        self, initial: Mapping[str, Any], runs: "pd.DataFrame", depletion: "pd.Series"
    ) -> "pd.Series":
        return runs["adults"] < 0.1 * initial["adults"]


def _starting_adults(config: ConditionConfig, forcing: Forcings) -> int:
    """By default about the unfished stock, since a far larger one starves before it can spawn."""
    if config.initial.adults is not None:
        return config.initial.adults
    food = forcing["food"].values[:DAYS_PER_YEAR].mean()
    celsius = forcing["temperature"].values[:DAYS_PER_YEAR].mean()
    appetite = temperature_factor(config.parameters.T_A, celsius)
    return round(config.capacity.adults * food / config.capacity.food / appetite)


def _warn_if_step_is_coarse(config: ConditionConfig, forcing: Forcings) -> None:
    species, warmest = config.parameters, float(forcing["temperature"].values.max())
    if (birth := Life(species).birth) is None:  # no step, however fine, would hatch it
        return
    turnover = species.v / birth.L * temperature_factor(species.T_A, warmest)  # [1/d]
    if turnover > config.options.substeps:
        warn(
            "step-too-coarse",
            f"at {warmest:.1f} °C a hatchling can spend more than its whole reserve in one step, "
            f"and die of it. Set options.substeps to {math.ceil(2 * turnover)} or more.",
            MANAGER,
            temperature=warmest,
            substeps=math.ceil(2 * turnover),
        )
