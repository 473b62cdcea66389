"""The sea urchin model, as the shared code sees it."""

from typing import Any

from spelagent.base.calendar import MONTHS_PER_YEAR, Calendar
from spelagent.base.notes import Note
from spelagent.forcing import ResolvedForcing
from spelagent.models.urchin import site, summary
from spelagent.models.urchin.branching import adapted_state
from spelagent.models.urchin.config import UrchinConfig
from spelagent.models.urchin.settings import engine_settings
from spelagent.simulation.definition import (
    Arrays,
    Forcings,
    ModelDefinition,
    Resolver,
    flat_settings,
    idle_parameters,
)
from spelagent.simulation.headlines import Headline
from spelagent.simulation.output import RunOutput


class Urchin(ModelDefinition[UrchinConfig]):
    name = "urchin"
    description = "The Kerguelen sea urchin: the animals of one square metre, month by month"
    credit = "Arnould-Pétré et al. (2021), Ecological Modelling 440: 109352"
    engine = "urchin"
    schema = UrchinConfig
    stock_column = "density"

    def idle_keys(self, config: UrchinConfig) -> dict[str, str]:
        options = config.options
        is_rcp26, is_rcp85 = options.projection == "rcp26", options.projection == "rcp85"
        is_vulnerable = options.sensitivity == "vulnerable"
        return idle_parameters(
            (is_rcp26, 'options.projection is "rcp26"', "rcp26_warming rcp26_food_scale"),
            (is_rcp85, 'options.projection is "rcp85"', "rcp85_warming rcp85_food_scale"),
            (is_vulnerable, 'options.sensitivity is "vulnerable"', "vulnerable_heat_death_chance"),
            (options.competition, "options.competition is true", "carrying_capacity"),
        )

    def calendar(self, config: UrchinConfig) -> Calendar:
        return Calendar(config.start, MONTHS_PER_YEAR)

    def adapt_state(self, before: UrchinConfig, after: UrchinConfig, state: Arrays) -> Arrays:
        return adapted_state(before, after, state)

    def forcing(self, config: UrchinConfig, resolve: Resolver) -> dict[str, ResolvedForcing]:
        given = config.forcing
        return {
            "temperature": resolve(given.temperature, site.TEMPERATURE, site.read_temperature),
            "food": resolve(given.food, site.FOOD, site.read_food),
        }

    def settings(self, config: UrchinConfig, forcing: Forcings) -> dict[str, Any]:
        return engine_settings(config)

    def initial(self, config: UrchinConfig, forcing: Forcings) -> dict[str, Any]:
        return flat_settings(config.initial)

    def headlines(self, config: UrchinConfig, result: RunOutput) -> list[Headline]:
        return list(summary.figures(summary.after_run_in(config, result)).values())

    def caveats(self, config: UrchinConfig) -> list[Note]:
        return summary.caveats(config)

    def remarks(self, config: UrchinConfig, result: RunOutput) -> list[Note]:
        return summary.remarks(config, result)
