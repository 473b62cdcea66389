"""The mackerel model, as the shared code sees it."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from spelagent._core import Engine, exp, log
from spelagent.base.arrays import Floats
from spelagent.base.calendar import Calendar
from spelagent.base.errors import warn
from spelagent.base.notes import MANAGER, Note, caution, remark
from spelagent.forcing import ResolvedForcing
from spelagent.models.mackerel import assessment
from spelagent.models.mackerel.config import ASSESSMENT, STAND_IN, MackerelConfig
from spelagent.models.mackerel.drivers import STEPS_PER_YEAR, mackerel_forcing
from spelagent.models.mackerel.grid import grid_settings, load_grid
from spelagent.models.mackerel.summer_maps import summer_maps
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
from spelagent.simulation.recording.maps import Maps

if TYPE_CHECKING:
    from spelagent.simulation.recording.log_tables import ArrayTable, Log

STAND_IN_NOTE = "Food is a stand-in bloom, not observed chlorophyll."
FISH = "agents/agents/"


def stand_in_note(config: MackerelConfig) -> str:
    """Return the label that all output must carry if the food is made up, or else nothing."""
    return STAND_IN_NOTE if config.forcing.food.source == STAND_IN else ""


class Mackerel(ModelDefinition[MackerelConfig]):
    name = "mackerel"
    description = "SEASIM-NEAM: Northeast Atlantic mackerel as super-individuals on a map"
    credit = "Boyd et al. (2020), the SEASIM-NEAM model"
    engine = "mackerel"
    schema = MackerelConfig
    fishery = Fishery(
        meaning="the mean fishing mortality of ages 4 to 8",
        reference_ages=(4, 5, 6, 7, 8),
        usual=(0.8, 0.1),
        resets=("options.future_fishing",),
        biomass="ssb",
    )
    headline_columns: ClassVar = {
        "ssb": "Spawning biomass",
        "summer_ssb": "Adult biomass in summer",
        "catch": "Yearly catch",
        "recruits": "Yearly recruits",
        "adult_weight": "Adult weight",
    }

    def idle_keys(self, config: MackerelConfig) -> dict[str, str]:
        is_ricker = config.options.recruitment == "ricker"
        return idle_parameters(
            (is_ricker, 'options.recruitment is "ricker"', "ricker_a ricker_b ricker_c")
        )

    def calendar(self, config: MackerelConfig) -> Calendar:
        return Calendar(config.start, STEPS_PER_YEAR)

    def adapt_state(self, before: MackerelConfig, after: MackerelConfig, state: Arrays) -> Arrays:
        """Update what a fish keeps of its length: its structure and this year's fecundity."""
        old, new = before.parameters, after.parameters
        refuse_changes(before, after, "western_share", "has set the size of the living stock")

        def factor(coefficient: float, added_power: float) -> Floats:
            return coefficient * exp(added_power * log(state[FISH + "length"]))

        # Without this, the next step would charge the change in structure as growth.
        structure = state[FISH + "structural_weight"]
        gain = structure * (factor(new.a_w / old.a_w, new.b_w - old.b_w) - 1)
        adapted = {
            FISH + "structural_weight": structure + gain,
            FISH + "weight": state[FISH + "weight"] + gain,
        }
        if old.a_f > 0:
            eggs = FISH + "potential_fecundity"
            adapted[eggs] = state[eggs] * factor(new.a_f / old.a_f, new.b_f - old.b_f)
        return adapted

    def forcing(self, config: MackerelConfig, resolve: Resolver) -> dict[str, ResolvedForcing]:
        return mackerel_forcing(config, resolve)

    def settings(self, config: MackerelConfig, forcing: Forcings) -> dict[str, Any]:
        parameters = config.parameters
        season = parameters.fishing_season
        settings = flat_settings(parameters, config.options) | grid_settings()
        return settings | {
            "start_year": config.start.year,
            "fishing_season": np.array(season) / math.fsum(season),
            "forced_recruits": parameters.western_share * np.array(config.initial.recruits),
        }

    def initial(self, config: MackerelConfig, forcing: Forcings) -> dict[str, Any]:
        initial = config.initial
        assessed = {"numbers_at_age": assessment.NUMBERS_AT_AGE, "recruits": assessment.RECRUITS}
        for name, values in assessed.items():
            if config.start.year != assessment.FIRST_YEAR and getattr(initial, name) == values:
                warn(
                    "start-year-differs",
                    f"the run starts in {config.start.year}, but initial.{name} holds the "
                    f"assessment's figures for a start in {assessment.FIRST_YEAR}. Give your own.",
                    MANAGER,
                    key=f"initial.{name}",
                    year=config.start.year,
                )
        numbers = config.parameters.western_share * np.array(initial.numbers_at_age)
        return {"numbers_at_age": numbers}

    def tables(self, config: MackerelConfig, logs: Mapping[str, "Log"]) -> dict[str, "ArrayTable"]:
        tables = super().tables(config, {name: logs[name] for name in logs if name != "annual"})
        surveys = logs["annual"]
        for position, name in enumerate(surveys.names):
            tables["annual"].insert(2 + position, name, surveys.values[:, position])
        return tables

    def maps(self, config: MackerelConfig, engine: Engine) -> Maps | None:
        tonnes = engine.call("summer_maps", {})["tonnes"].reshape(-1, len(load_grid()))
        if not len(tonnes):
            return None
        return summer_maps(tonnes, config.start.year, config.title, stand_in_note(config))

    def caveats(self, config: MackerelConfig) -> list[Note]:
        note = stand_in_note(config)
        return [caution("stand-in-food", note)] if note else []

    def remarks(self, config: MackerelConfig, result: RunOutput) -> list[Note]:
        remarks = []
        if forced := len(config.initial.recruits):
            last = config.start.year + forced - 1
            text = f"Recruitment is forced from initial.recruits up to {last}."
            remarks.append(remark("recruitment-forced", text, last_year=last))
        is_projected = (result.annual["year"] > assessment.LAST_YEAR).any()
        if is_projected and config.forcing.fishing.source == ASSESSMENT:
            fishing = config.forcing.fishing
            future = config.options.future_mean_fishing * fishing.scale + fishing.offset
            text = f"After {assessment.LAST_YEAR}, F at ages 4–8 is {future:.3g} a year."
            remarks.append(remark("future-fishing", text, fbar=future))
        return remarks
