"""The starting population: counts of agents, numbers at age, or a table of agents."""

from typing import TYPE_CHECKING, Any

import numpy as np

from spelagent._core import Engine
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import InputError, warn
from spelagent.models.pelagic.agent_table import read_agent_table
from spelagent.models.pelagic.assessed_keys import MOST_FISH, Ages, Lengths
from spelagent.models.pelagic.config import NumbersAtAge, StockConfig
from spelagent.models.pelagic.grown_founders import BIRTHDAYS, grown_founders
from spelagent.models.pelagic.management import Management
from spelagent.models.pelagic.stock import OUTPUT_FACTORS, first_natural_mortality, stock_settings
from spelagent.simulation.definition import Forcings, flat_settings

if TYPE_CHECKING:
    from spelagent.readers.assessments.at_age import AtAge

LISTED_COLUMNS = ("stage", "count", "length", "age", "scaled_reserve", "buffer")

Founder = dict[str, float]  # a value for each of LISTED_COLUMNS


def stock_initial(stock: StockConfig, forcing: Forcings, calendar: Calendar) -> dict[str, Any]:
    initial = drawn_founders(stock, forcing)
    at_age = []
    if stock.initial.numbers_at_age is not None:
        numbers = _read_numbers(stock.initial.numbers_at_age, stock.ages, calendar.start.year)
        if stock.options.scheme == "published":
            at_age = _founders_at_age(numbers, stock, forcing, calendar)
        else:
            initial |= grown_founders(numbers, stock, forcing, calendar)
    table = read_agent_table(stock.initial.agents) if stock.initial.agents else {}
    if not (at_age or table):
        return initial
    return initial | {
        f"listed.{name}": np.append([row[name] for row in at_age], table.get(name, []))
        for name in LISTED_COLUMNS
    }


def _read_numbers(entry: NumbersAtAge, ages: Ages, start_year: int) -> np.ndarray:
    from spelagent.readers.assessments.at_age import read_at_age

    year = start_year if entry.year is None else entry.year
    table = read_at_age(entry.read("initial.numbers_at_age"), entry.column, range(year, year + 1))
    years = [start_year] if table.years is None else table.years.tolist()
    if year not in years:
        raise InputError(
            f"{table.origin} has no numbers for {year}. Set initial.numbers_at_age.year to one "
            "of its years, or leave that key out if it has none."
        )
    numbers = table.counts_for(ages.listed)[years.index(year)] * _to_fish(entry, table)
    if not np.all((numbers >= 0) & (numbers <= MOST_FISH)):
        raise InputError(
            f"{table.origin} gives {numbers.tolist()} fish at {ages.words()}. Each must be "
            f"there, and be from 0 to {MOST_FISH:.0e}."
        )
    return numbers


def _to_fish(entry: NumbersAtAge, table: "AtAge") -> float:
    """Return the factor of the table's unit times `scale`, unless `scale` already holds it."""
    from spelagent.readers.tables.headers import is_unit
    from spelagent.readers.text.amounts import fish_in, is_meant_to_convert

    fish = fish_in(table.unit)
    if fish is None and is_unit(table.unit) and "scale" not in entry.model_fields_set:
        raise InputError(
            f"{table.origin} is in {table.unit}, which is no count of fish. Check the file, or "
            "set initial.numbers_at_age.scale to the fish in that unit."
        )
    if fish is None or not is_meant_to_convert(entry.scale, fish):
        return (fish or 1) * entry.scale
    if entry.scale != fish:
        warn(
            "scale-converts-unit",
            f"{table.origin} is in {table.unit}, which scale = {entry.scale:g} is taken to "
            "convert.",
            file=table.origin,
            scale=entry.scale,
        )
    return entry.scale


def drawn_founders(stock: StockConfig, forcing: Forcings) -> dict[str, Any]:
    counts = ("egg_masses", "juveniles", "adults", "eggs_per_mass", "fish_per_agent")
    rates = first_natural_mortality(forcing)
    return {
        **flat_settings(stock.parameters),
        **{name: getattr(stock.initial, name) for name in counts},
        "natural_mortality": np.concatenate([rates[:1].repeat(stock.ages.first), rates]),
    }


def _founders_at_age(
    numbers: np.ndarray, stock: StockConfig, forcing: Forcings, calendar: Calendar
) -> list[Founder]:
    """Share each age among fish spawned through the season, and grown by the published scheme."""
    species = stock.parameters
    season = (species.spawning_end - species.spawning_start) % DAYS_PER_YEAR
    birthdays = species.spawning_start - 1 + (np.arange(BIRTHDAYS) + 0.5) * season / BIRTHDAYS
    youngest_ages = (calendar.start_day - birthdays.astype(int)) % DAYS_PER_YEAR  # [d]
    lives = [_one_life(int(age), stock, forcing, calendar) for age in youngest_ages]

    founders = []
    for age_class, number in enumerate(numbers):
        fish = [life[age_class] for life in lives if age_class in life]
        if number > 0 and not fish:
            raise InputError(
                f"initial.numbers_at_age: at a feeding level of {stock.initial.f:g} no fish lives "
                f"to be a juvenile or adult of age {age_class}. Raise initial.f."
            )
        counts = np.diff(np.linspace(0, number, len(fish) + 1).round())
        founders += [row | {"count": n} for row, n in zip(fish, counts, strict=True) if n > 0]
    return founders


def standard_fish_settings(
    stock: StockConfig, forcing: Forcings, calendar: Calendar, f: float
) -> dict[str, Any]:
    """Return the settings for fish without variation, at a fixed f, unmanaged and unscaled."""
    plain = {"management": Management(), "lengths": Lengths(), "restart": None}
    return stock_settings(stock.model_copy(update=plain), forcing, calendar) | {
        "fixed_f": f,
        "inheritance": "none",
        "recruitment.form": "emergent",
        **dict.fromkeys(["trait_noise", "recruitment.sigma"], 0),
        **{f"has_{name}": False for name in OUTPUT_FACTORS},
        "recruitment.is_given": False,
    }


def lone_egg_mass(stock: StockConfig, forcing: Forcings, eggs: float) -> dict[str, Any]:
    counts = {"egg_masses": 1, "eggs_per_mass": eggs, "juveniles": 0, "adults": 0}
    return drawn_founders(stock, forcing) | counts


def _one_life(
    youngest_age: int, stock: StockConfig, forcing: Forcings, calendar: Calendar
) -> dict[int, Founder]:
    """Grow a standard fish, and note it on the start's day of the year in each age class."""
    settings = standard_fish_settings(stock, forcing, calendar, stock.initial.f)
    left_out = ["thinning", "egg_mortality", "death_threshold", "fecundity", "fecundity_sd"]
    engine = Engine("pelagic", settings | dict.fromkeys(left_out, 0), 0)
    engine.set_forcing("temperature", forcing["temperature"].values[:DAYS_PER_YEAR], True)
    engine.set_forcing("egg_survival", [1], True)
    engine.set_forcing("food", [0], True)
    for name in ("fishing", "natural_mortality"):
        engine.set_forcing(name, np.zeros(len(stock.ages.listed)), True)
    engine.start(-youngest_age, lone_egg_mass(stock, forcing, 1))

    life = {}
    for age_class in stock.ages.listed:
        while steps := age_class * DAYS_PER_YEAR - engine.step():
            engine.run(steps, {})
        if engine.living("agents") and engine.attribute("agents", "stage")[0] > 0:
            fish = {name: float(engine.attribute("agents", name)[0]) for name in LISTED_COLUMNS}
            life[age_class] = fish | {"buffer": 0.0}
    return life
