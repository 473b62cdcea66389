"""Warnings for species whose young change too much within one step of the published scheme."""

import functools
import math

import numpy as np

from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import warn
from spelagent.base.notes import MANAGER, Note, caution
from spelagent.forcing import ResolvedForcing
from spelagent.models.life_cycle.continuous import Life
from spelagent.models.life_cycle.deb import DebParameters
from spelagent.models.pelagic.config import StockConfig
from spelagent.models.pelagic.parameters import PelagicParameters
from spelagent.simulation.species import built_in_species, load_species

# Both are per step. The page "The schemes" has the errors measured at each level.
MOST_TURNOVER, SAFE_TURNOVER = 1.0, 0.5  # share of a hatchling's reserve that is mobilised
MOST_GROWTH, SAFE_GROWTH = 0.5, 0.1  # rise in the log of a larva's volume


def warn_if_step_is_coarse(
    stock: StockConfig, temperature: ResolvedForcing, calendar: Calendar
) -> None:
    """Judge the step at the mean temperature of the spawning season, when the young develop."""
    species, substeps = stock.parameters, stock.options.substeps
    turnover, growth = _fastest_rates(species)
    in_season = _in_spawning_season(temperature.values[:, 0], species, calendar)
    usual = float(in_season.mean())
    step = species.rate_factor(usual) / substeps
    if turnover * step > MOST_TURNOVER:
        harm = "a step mobilises more than a hatchling's whole reserve, and some cohorts may starve"
    elif growth * step > MOST_GROWTH:
        harm = "larvae grow so much in one step that adult lengths can be off by 10 % or more"
    else:
        return
    if is_published(species):
        return
    fastest = max(species.rate_factor(celsius) for celsius in np.unique(in_season).tolist())
    enough = math.ceil(fastest * max(turnover / SAFE_TURNOVER, growth / SAFE_GROWTH))
    step_name = "The daily step" if substeps == 1 else f"A step of 1/{substeps} day"
    warn(
        "step-too-coarse",
        f"{step_name} is too coarse for '{stock.species}' with these parameters: at the spawning "
        f"season's mean of {usual:.1f} °C, {harm}. Set options.substeps to {enough} or more.",
        MANAGER,
        species=stock.species,
        temperature=usual,
        substeps=enough,
    )


def doubts_on_extinction(
    stock: StockConfig, temperatures: np.ndarray, calendar: Calendar
) -> list[Note]:
    """Say so if the step itself may be what killed a stock, as even a published species' can."""
    species, substeps = stock.parameters, stock.options.substeps
    if stock.options.scheme != "published":
        return []
    usual = float(_in_spawning_season(temperatures, species, calendar).mean())
    turnover = _fastest_rates(species)[0] * species.rate_factor(usual)
    if turnover / substeps <= MOST_TURNOVER:
        return []
    return [
        caution(
            "extinction-may-be-numerical",
            f"At {usual:.1f} °C one step mobilises more than a hatchling's whole reserve, which "
            "can starve every cohort however well fed. Before you trust the extinction, run again "
            f"with options.substeps = {math.ceil(turnover / SAFE_TURNOVER)}.",
            temperature=usual,
        )
    ]


@functools.lru_cache(maxsize=64)
def _fastest_rates(deb: DebParameters) -> tuple[float, float]:
    """Return the reserve turnover at birth and the accelerating larva's growth [1/d at 20 °C]."""
    life = Life(deb)
    if life.birth is None:  # no step, however fine, would hatch it
        return 0.0, 0.0
    growth = life.larval_growth_rate(life.birth) if deb.E_Hj > deb.E_Hb else 0.0
    return deb.v / life.birth.L, growth


def _in_spawning_season(
    daily: np.ndarray, species: PelagicParameters, calendar: Calendar
) -> np.ndarray:
    day_of_year = calendar.days(np.arange(len(daily))) % DAYS_PER_YEAR + 1
    since_start = (day_of_year - species.spawning_start) % DAYS_PER_YEAR
    in_season = since_start <= (species.spawning_end - species.spawning_start) % DAYS_PER_YEAR
    return daily[in_season] if in_season.any() else daily


def is_published(deb: DebParameters) -> bool:
    """Whether this is a built-in energy budget, of whose published model the daily step is part."""
    return any(budget.items() <= vars(deb).items() for budget in _published_budgets())


@functools.cache
def _published_budgets() -> list[dict[str, float]]:
    published = (load_species(name, "pelagic").parameters for name in built_in_species("pelagic"))
    return [{key: values[key] for key in DebParameters.model_fields} for values in published]
