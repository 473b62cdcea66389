"""From the keys of one stock to what the engine takes."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from spelagent._core import exp
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar, day_of_year
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.forcing import Forcing, Quantity, ResolvedForcing, plausible
from spelagent.models.pelagic import adriatic
from spelagent.models.pelagic.checks import (
    warn_if_step_is_coarse,
    warn_of_late_juveniles,
    warn_of_misplaced_mortality,
)
from spelagent.models.pelagic.config import ADRIATIC_FOOD_SHARE, StockConfig
from spelagent.models.pelagic.management import QUOTA, management_settings, random_key
from spelagent.models.pelagic.recruits import RECRUITS, mean_recruits, read_recruits
from spelagent.simulation.definition import Forcings, Resolver, flat_settings

# Optional forcings by age, which act only on the outputs, and the highest value of each.
OUTPUT_FACTORS = {"stock_weight_factor": 1000, "catch_weight_factor": 1000, "maturity": 1}
TEMPERATURE = Quantity(
    "temperature", "°C", -3, 45, "temperature", 0, {"adriatic": adriatic.temperature}
)
FOOD = Quantity("food", "J", 0, 1e30, "food", 0, {"adriatic": adriatic.zooplankton})
EGG_SURVIVAL = Quantity("egg_survival", "", 0, 1e6)
MOST_MORTALITY = 1000.0  # [1/y]
SUSPECT_FOOD_SHARE = 0.1  # of the Adriatic's zooplankton, per day


def stock_forcing(stock: StockConfig, resolve: Resolver) -> dict[str, ResolvedForcing]:
    ages = stock.ages.listed
    quantities = [
        TEMPERATURE,
        FOOD,
        _rate("fishing", ages, "adriatic", adriatic.MEAN_FISHING.get(stock.species), below=0.0),
        _rate("natural_mortality", ages, "species", stock.parameters.natural_mortality),
        EGG_SURVIVAL,
    ]
    quantities += [
        Quantity(name, "", 0, highest, ages=len(ages), first_age=ages.start)
        for name, highest in OUTPUT_FACTORS.items()
        if getattr(stock.forcing, name) is not None
    ]
    forcing = {q.name: resolve(getattr(stock.forcing, q.name), q) for q in quantities}
    if stock.temperature_response:
        stock.temperature_response.warn_if_idle(forcing["temperature"].values)
    if stock.forcing.recruits is not None:
        forcing[RECRUITS.name] = resolve(stock.forcing.recruits, RECRUITS, read_recruits)
    if stock.management.quota is not None:
        forcing[QUOTA.name] = resolve(stock.management.quota, QUOTA)
    return forcing


@functools.lru_cache(maxsize=16)
def _rate(
    name: str, ages: range, source: str, rates: tuple[float, ...] | None, below: float | None = None
) -> Quantity:
    """Return a mortality by age. Its built-in `source` has these `rates`, from age 0."""
    built_in = {}
    if rates:
        built_in[source] = functools.partial(
            np.array, [_carried_on(rates, ages.stop)[ages.start :]]
        )
    return Quantity(
        name, "1/y", 0, MOST_MORTALITY, "rate", len(ages), built_in, below, first_age=ages.start
    )


def _carried_on(by_age: Sequence[float], count: int) -> list[float]:
    """Return `count` values, of which the last given holds for older fish."""
    return [by_age[min(age, len(by_age) - 1)] for age in range(count)]


def warn_of_mistaken_food(entry: Forcing, food: ResolvedForcing) -> None:
    if entry.source == "adriatic" and entry.scale >= SUSPECT_FOOD_SHARE:
        text = (
            f"forcing.food: scale = {entry.scale:g} offers the stock {entry.scale:.0%} of the "
            f"Adriatic's zooplankton each day, {entry.scale / ADRIATIC_FOOD_SHARE:g} times the "
            f"published scale of {ADRIATIC_FOOD_SHARE}. For half the published food, set scale to "
            f"{ADRIATIC_FOOD_SHARE / 2}."
        )
        warn("food-scale-high", text, MANAGER, scale=entry.scale)
    elif not entry.source and not entry.unit and plausible.is_too_little_for_a_stock(food.values):
        text = (
            f"forcing.food: at most {food.values.max():g} J a day is too little for a whole stock. "
            "For a feeding level, set options.fixed_f instead. For a concentration, set unit, such "
            'as "J/L" ("J" if it really is).'
        )
        warn("food-too-little", text, MANAGER, food=food.values.max())


def first_natural_mortality(forcing: Forcings) -> np.ndarray:
    """Return the mean of the first year, by age class [1/y]."""
    rates = forcing["natural_mortality"].head(DAYS_PER_YEAR)
    return rates[0] if len(rates) == 1 or (rates == rates[0]).all() else rates.mean(axis=0)


def stock_settings(stock: StockConfig, forcing: Forcings, calendar: Calendar) -> dict[str, Any]:
    _check_recruitment(stock, calendar)
    warn_of_misplaced_mortality(stock)
    warn_of_late_juveniles(stock, forcing)
    settings = flat_settings(stock.parameters, stock.options)
    settings |= management_settings(stock.management, stock.species)
    settings |= _assessed_settings(stock, forcing)
    if stock.options.scheme == "published":
        warn_if_step_is_coarse(stock, forcing["temperature"], calendar)
        if stock.parameters.death_threshold is None:
            settings["death_threshold"] = _survival_to_life_span(stock, forcing)
    return settings | {"start_year": calendar.start.year, "start_day": calendar.start_day}


def _check_recruitment(stock: StockConfig, calendar: Calendar) -> None:
    if stock.restart and (stock.restart.year, 0) < (calendar.start.year, calendar.start_day):
        raise InputError(
            f"restart.year is {stock.restart.year}, whose 1 January is before the start, "
            f"{calendar.start}. Give a later year, or start from initial.numbers_at_age."
        )
    curve = stock.recruitment
    if curve.form != "emergent" and curve.maximum is None and stock.forcing.recruits is None:
        warn(
            "recruitment-maximum-unset",
            f"recruitment.maximum is not set, so the {curve.form} curve is as high as the first "
            "year class that recruits, which depends on [initial]. Set it to a number of recruits.",
            MANAGER,
        )


def _survival_to_life_span(stock: StockConfig, forcing: Forcings) -> float:
    years_in_class = np.clip(stock.parameters.life_span - np.array(stock.ages.listed), 0, None)
    years_in_class[:-1] = np.minimum(years_in_class[:-1], 1)
    survival = exp([-sum(first_natural_mortality(forcing) * years_in_class)])[0]
    # Without natural mortality the threshold would be 1, and remove every agent at once.
    return survival if survival < 1 else 0.0


def _assessed_settings(stock: StockConfig, forcing: Forcings) -> dict[str, Any]:
    ages, ssb = stock.ages, stock.ssb
    settings = {f"has_{name}": name in forcing for name in OUTPUT_FACTORS} | {
        **flat_settings(ages, prefix="ages."),
        **flat_settings(stock.recruitment, prefix="recruitment."),
        **flat_settings(stock.lengths, prefix="lengths."),
        **(flat_settings(stock.restart, prefix="restart.") if stock.restart else {}),
        **(stock.temperature_response.settings() if stock.temperature_response else {}),
        "ages.fbar_from": ages.fbar_ages[0],
        "ages.fbar_to": ages.fbar_ages[-1],
        "ssb.day": ssb.day and day_of_year(ssb.day),
        "ssb.maturity": ssb.maturity and _carried_on(ssb.maturity, len(ages.listed)),
        "recruitment.stock": random_key(stock.species),
        "recruitment.is_given": RECRUITS.name in forcing,
    }
    if stock.recruitment.maximum is None and RECRUITS.name in forcing:
        settings["recruitment.maximum"] = mean_recruits(forcing[RECRUITS.name])
    return settings
