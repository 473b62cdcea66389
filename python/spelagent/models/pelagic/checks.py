"""What may mislead in a stock's keys: idle ones, a step that is too long, and late puberty."""

import functools
import math
from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import warn, warn_of
from spelagent.base.notes import MANAGER, Note, caution
from spelagent.forcing import ResolvedForcing
from spelagent.models.life_cycle.continuous import Life, matures_well_before
from spelagent.models.life_cycle.deb import DebParameters
from spelagent.models.pelagic.config import StockConfig
from spelagent.models.pelagic.parameters import PelagicParameters
from spelagent.simulation.definition import Forcings, idle_parameters
from spelagent.simulation.species import built_in_species, load_species

if TYPE_CHECKING:
    import pandas as pd

# The next two are per step. The page "The schemes" has the errors measured at each level.
MOST_TURNOVER, SAFE_TURNOVER = 1.0, 0.5  # share of a hatchling's reserve that is mobilised
MOST_GROWTH, SAFE_GROWTH = 0.5, 0.1  # rise in the log of a larva's volume
NOTABLE_SHARE, NOTABLE_RATE = 0.1, 0.01  # a rate is missed by more than both; the second in 1/y


def stock_idle_keys(stock: StockConfig) -> dict[str, str]:
    selectivity, inheritance = stock.options.selectivity, stock.options.inheritance
    idle = idle_parameters(
        (
            selectivity == "age" and not stock.ages.by_year_class,
            'options.selectivity is "age" and ages count from spawning',
            "juvenile_fishing_length",
        ),
        (
            selectivity == "length",
            'options.selectivity is "length"',
            "selectivity_length selectivity_width",
        ),
        (inheritance == "none", 'options.inheritance is "none"', "trait_noise"),
        (inheritance != "none", "options.inheritance is set", "segregation_variance"),
        (inheritance == "zoom", 'options.inheritance is "zoom"', "zoom_sd p_M_zoom_sd"),
        (
            inheritance == "independent",
            'options.inheritance is "independent"',
            "p_Am_sd p_M_sd E_Hp_sd",
        ),
        (stock.options.thinning, "options.thinning is true", "thinning_divisor"),
        (
            stock.forcing.natural_mortality.source == "species",
            'forcing.natural_mortality has the source "species"',
            "natural_mortality",
        ),
    )
    recruitment, given = stock.recruitment, stock.forcing.recruits
    has_given_residuals = given is not None and recruitment.form != "emergent"
    if recruitment.sigma == 0 and not has_given_residuals:
        idle["recruitment.rho"] = "recruitment.sigma is above 0"
    if given is not None and isinstance(given.value, float):
        names = ["recruitment.sigma", "recruitment.rho"]
        idle |= dict.fromkeys(names, "forcing.recruits leaves some years without a number")
    if stock.options.fixed_f is not None:
        names = ["options.competition", "temperature_response.food"]
        idle |= dict.fromkeys(
            names[: 1 + bool(stock.temperature_response)], "options.fixed_f is left out"
        )
    return idle


def warn_of_misplaced_mortality(stock: StockConfig) -> None:
    """A species' list runs from age 0, unlike the lists that follow `[ages]`."""
    rates, ages = stock.parameters.natural_mortality, stock.ages
    if stock.forcing.natural_mortality.source != "species" or rates in _built_in_mortalities():
        return
    if len(set(rates[ages.plus_group :])) > 1:
        warn(
            "mortality-ages-unused",
            f"parameters.natural_mortality goes up to age {len(rates) - 1}, but all fish of age "
            f"{ages.plus_group} and older take the M of age {ages.plus_group}. Raise "
            "ages.plus_group to use the rest.",
        )
    elif ages.first > 0 and len(rates) == len(ages.listed) and len(set(rates)) > 1:
        warn(
            "mortality-ages-shifted",
            f"parameters.natural_mortality starts at age 0, so age {ages.first} does not take its "
            f"first value. If the values are of {ages.words()}, give them as "
            "forcing.natural_mortality; otherwise, continue the list to the plus group.",
        )


@functools.cache
def _built_in_mortalities() -> list[tuple[float, ...]]:
    species = (load_species(name, "pelagic") for name in built_in_species("pelagic"))
    return [tuple(each.parameters["natural_mortality"]) for each in species]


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
    text = (
        f"{step_name} is too coarse for '{stock.species}' with these parameters: at the spawning "
        f"season's mean of {usual:.1f} °C, {harm}. Set options.substeps to {enough} or more."
    )
    warn(
        "step-too-coarse", text, MANAGER, species=stock.species, temperature=usual, substeps=enough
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
    text = (
        f"At {usual:.1f} °C one step mobilises more than a hatchling's whole reserve, which "
        "can starve every cohort however well fed. Before you trust the extinction, run again "
        f"with options.substeps = {math.ceil(turnover / SAFE_TURNOVER)}."
    )
    return [caution("extinction-may-be-numerical", text, temperature=usual)]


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


def warn_of_late_juveniles(stock: StockConfig, forcing: Forcings) -> None:
    """Judge by the best-fed fish, which is the first to mature."""
    if note := _on_missed_rates(stock, forcing, _foreseen_juveniles(stock, forcing)):
        warn_of(note)


def late_juveniles(stock: StockConfig, at_age: "pd.DataFrame") -> dict[int, float]:
    """Return the mean length [cm] of each age from 1 on whose fish were mostly juveniles."""
    if stock.ages.by_year_class:
        return {}
    means = at_age[at_age["age"] > 0].groupby("age")[["share_mature", "length"]].mean()
    lengths = means.loc[means["share_mature"] < 0.5, "length"]
    return dict(zip(map(int, lengths.index), lengths, strict=True))


def doubts_on_late_juveniles(
    stock: StockConfig, forcing: Forcings, lengths: dict[int, float]
) -> list[Note]:
    """Scarce food can delay puberty, which only the run shows."""
    was_warned = _on_missed_rates(stock, forcing, _foreseen_juveniles(stock, forcing))
    note = _on_missed_rates(stock, forcing, lengths)
    return [note] if note and not was_warned else []


def _foreseen_juveniles(stock: StockConfig, forcing: Forcings) -> dict[int, float]:
    species = stock.parameters
    if stock.ages.by_year_class or is_published(species):
        return {}
    f = stock.options.fixed_f or 1.0
    speed = species.rate_factor(float(forcing["temperature"].values.mean()))
    if matures_well_before(species, f, 1.5 * DAYS_PER_YEAR * speed):
        return {}
    life = _life(species, f)
    if life.puberty is None:
        return {}
    ages = np.array(stock.ages.listed[1:])
    midyear = (ages + 0.5) * DAYS_PER_YEAR * speed  # [d at 20 °C]
    is_juvenile = midyear < life.puberty.age
    if not is_juvenile.any():
        return {}
    lengths = life.length(midyear[is_juvenile]) / species.delta_M
    return dict(zip(ages[is_juvenile].tolist(), lengths, strict=True))


@functools.lru_cache(maxsize=64)
def _life(deb: DebParameters, f: float) -> Life:
    return Life(deb, f)


def _on_missed_rates(
    stock: StockConfig, forcing: Forcings, lengths: dict[int, float]
) -> Note | None:
    """Where ages count from spawning, a juvenile takes the M and F of age 0, however old it is."""
    if not lengths:
        return None
    ages = list(lengths)
    natural, fishing = (forcing[n].values.mean(axis=0) for n in ("natural_mortality", "fishing"))
    missed = [_miss("M", natural[ages], np.full(len(ages), natural[0]))]
    if stock.options.selectivity == "age":
        is_fished = np.array([*lengths.values()]) > stock.parameters.juvenile_fishing_length
        missed.append(_miss("F", fishing[ages], np.where(is_fished, fishing[0], 0)))
    if not any(missed):
        return None
    which = f"ages {ages[0]} to {ages[-1]}" if ages[1:] else f"age {ages[0]}"
    return caution(
        "late-juveniles",
        f"Most fish of '{PurePath(stock.species).stem}' are still juveniles at {which}, and "
        "juveniles take the M and F of age 0, with no F below juvenile_fishing_length. So they "
        f'meet {", and ".join(filter(None, missed))}. Set ages.count_from = "year-class", in the '
        "accurate or fast scheme, to give every fish the rates of its age.",
        species=PurePath(stock.species).stem,
        oldest_age=ages[-1],
        fishing_mortality=fishing[ages].max(),
    )


def _miss(name: str, given: Floats, met: Floats) -> str:
    if (abs(given - met) <= np.maximum(NOTABLE_SHARE * given, NOTABLE_RATE)).all():
        return ""
    return f"{name} = {_span(met)} in place of {_span(given)}"


def _span(rates: Floats) -> str:
    return "–".join(dict.fromkeys(f"{rate:.2g}" for rate in (rates.min(), rates.max())))
