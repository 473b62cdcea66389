"""The sea urchin model, as the shared code sees it."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from spelagent._core import exp, log
from spelagent.base.calendar import MONTHS_PER_YEAR, Calendar
from spelagent.base.notes import Note, caution, remark
from spelagent.forcing import ResolvedForcing
from spelagent.models.urchin import site
from spelagent.models.urchin.config import UrchinConfig
from spelagent.models.urchin.settings import engine_settings, projected_change
from spelagent.simulation.definition import (
    Arrays,
    Forcings,
    ModelDefinition,
    Resolver,
    flat_settings,
    idle_parameters,
    spread_ratio,
)
from spelagent.simulation.headlines import Headline
from spelagent.simulation.output import RunOutput

if TYPE_CHECKING:
    import pandas as pd

JUVENILE = 0  # the engine's code for an animal that has no sex yet
MULTIPLIER, MATURITY, SEX = (f"agents/agents/{name}" for name in ("multiplier", "maturity", "sex"))
RUN_IN_YEARS = 10  # the ODD leaves these out
DAYS_PER_MODEL_YEAR = 30.5 * MONTHS_PER_YEAR
BARREN_FEBRUARIES = 3
CAUSES = {"starved": "starvation", "old_age": "ageing", "natural": "background", "heat": "heat"}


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
        adapted = {}
        if (widening := spread_ratio(before, after, "trait_noise")) != 1:
            adapted[MULTIPLIER] = exp(widening * log(state[MULTIPLIER]))
        if (puberty := after.parameters.E_Hp) != before.parameters.E_Hp:
            # Adults stay adults, and maturity never passes its level at puberty.
            of_juveniles = np.minimum(state[MATURITY], puberty)
            adapted[MATURITY] = np.where(state[SEX] == JUVENILE, of_juveniles, puberty)
        return adapted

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
        return list(figures(after_run_in(config, result)).values())

    def caveats(self, config: UrchinConfig) -> list[Note]:
        text = "This model is a reconstruction: no published run has checked its population."
        notes = [caution("unchecked-model", text)]
        if config.options.projection != "present":
            warming, food_scale = projected_change(config)
            offsets = f"{warming:+g} °C, food × {food_scale:g}"
            text = f"The projection's offsets ({offsets}) are provisional."
            notes.append(
                caution("provisional-offsets", text, warming=warming, food_scale=food_scale)
            )
        return notes

    def remarks(self, config: UrchinConfig, result: RunOutput) -> list[Note]:
        notes = []
        if len(after_run_in(config, result)) < len(result.series):
            text = f"The figures leave out the population's first {RUN_IN_YEARS} years."
            notes.append(remark("first-years-left-out", text))
        return notes + _barren_februaries(result.series, config.parameters.gsi_threshold)


def after_run_in(config: UrchinConfig, result: RunOutput) -> "pd.DataFrame":
    """Return the months that a summary covers. A spin-up counts towards the run-in."""
    skipped = max(RUN_IN_YEARS - config.spin_up.years, 0) * MONTHS_PER_YEAR
    return result.series.iloc[skipped:] if len(result.series) > skipped else result.series


def figures(months: "pd.DataFrame") -> dict[str, Headline]:
    """Return the figures that sum up these rows of `series`, by name."""
    period = f"{months['date'].iloc[0].year}–{months['date'].iloc[-1].year}"
    deaths = {cause: months[f"deaths_{cause}"].sum() for cause in CAUSES}
    shares = {cause: 100 * _ratio(dead, sum(deaths.values())) for cause, dead in deaths.items()}

    def mean_age(age: str, count: str) -> float:
        days = _ratio((months[age] * months[count]).sum(), months[count].sum())
        return days / DAYS_PER_MODEL_YEAR

    life_span = mean_age("age_at_old_age_death", "deaths_old_age")
    passing = _ratio(months["broods"].sum(), months["females_tested"].sum())
    return {
        "density": Headline(f"Density, mean {period}", months["density"].mean(), "1/m²"),
        "density_sd": Headline("Density, SD over months", months["density"].std(ddof=0), "1/m²"),
        "adults": Headline("Adults, mean", months["adults"].mean(), "1/m²"),
        **{cause: Headline(f"Deaths: {CAUSES[cause]}", shares[cause], "%") for cause in CAUSES},
        "passing": Headline("Females that pass in February", 100 * passing, "%"),
        "puberty": Headline("Age at puberty", mean_age("new_adult_age", "new_adults"), "y"),
        "life_span": Headline("Age at death from ageing", life_span, "y"),
    }


def _barren_februaries(series: "pd.DataFrame", threshold: float) -> list[Note]:
    februaries = series[series["date"].dt.month == 2]
    is_barren = (februaries["females_tested"] > 0) & (februaries["broods"] == 0)
    ends_a_spell = is_barren.rolling(BARREN_FEBRUARIES).sum() == BARREN_FEBRUARIES
    if not ends_a_spell.any():
        return []
    year = februaries.loc[ends_a_spell, "date"].iloc[0].year
    spell = februaries[februaries["date"].dt.year <= year].tail(BARREN_FEBRUARIES)
    text = (
        f"No female bred from {year - BARREN_FEBRUARIES + 1} to {year}. Those Februaries "
        f"were too cold or too lean (on average {spell['temperature'].mean():.1f} °C and "
        f"a feeding level of {spell['f'].mean():.2f}) for a GSI of {threshold:g} % "
        "(parameters.gsi_threshold)."
    )
    return [caution("no-female-bred", text, last_year=year)]


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
