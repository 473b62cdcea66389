"""The condition model, as the shared code sees it."""

from typing import TYPE_CHECKING, Any

import numpy as np

from spelagent.forcing import Quantity, ResolvedForcing
from spelagent.models.condition.config import ConditionConfig
from spelagent.models.condition.parameters import MOST_FOOD, MOST_MORTALITY
from spelagent.models.definition import Forcings, Headline, ModelDefinition, Resolver, flat_settings
from spelagent.summary import yearly_headlines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from spelagent.result import Result


class Condition(ModelDefinition[ConditionConfig]):
    name = "condition"
    description = "Fish condition and stock status: pilchard or seabream as true individuals"
    credit = "Haberle, Bavčević and Klanjšček (2023), Fish and Fisheries 24: 567–581"
    engine = "condition"
    schema = ConditionConfig
    stock_column = "adult_biomass"
    population_column = "stage"

    def forcing(self, config: ConditionConfig, resolve: Resolver) -> dict[str, ResolvedForcing]:
        food = {"species": lambda: np.array([config.capacity.food])}
        quantities = [
            Quantity("temperature", "°C", -3, 45, "temperature"),
            Quantity("food", "J/L", 0, MOST_FOOD, "food", built_in=food),
            Quantity("fishing", "1/y", 0, MOST_MORTALITY, "rate"),
        ]
        return {q.name: resolve(getattr(config.forcing, q.name), q) for q in quantities}

    def settings(self, config: ConditionConfig, forcing: Forcings) -> dict[str, Any]:
        calendar = self.calendar(config)
        return flat_settings(config.parameters, config.options) | {
            "volume_litres": config.capacity.volume_litres,
            "start_year": calendar.start.year,
            "start_day": calendar.start_day,
        }

    def initial(self, config: ConditionConfig, forcing: Forcings) -> dict[str, Any]:
        species = config.parameters
        return flat_settings(species.starting_adult_length, prefix="length.") | {
            "adults": config.starting_adults,
            "eggs": config.initial.eggs,
            "acceleration": species.starting_acceleration,
            "female_share": species.starting_female_share,
            "life_span": species.life_span,
        }

    def headlines(self, result: "Result") -> list[Headline]:
        labels = {
            "adults": "Adults",
            "adult_biomass": "Adult biomass",
            "catch": "Yearly catch",
            "female_condition": "Female condition K",
            "female_weight": "Female weight",
            "age_at_puberty": "Age at puberty",
            "f": "Feeding level f",
        }
        return yearly_headlines(result, labels)

    def plot(self, result: "Result") -> "Figure":
        from spelagent.plots.condition import overview

        return overview(result)
