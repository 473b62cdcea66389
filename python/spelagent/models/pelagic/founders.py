"""The starting population: counts of agents, numbers at age, or a table of agents."""

from typing import TYPE_CHECKING, Any

import numpy as np

from spelagent._core import Engine, exp
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import InputError, suggest, warn
from spelagent.models.pelagic.assessed_keys import MOST_FISH, SETTLING_DAYS, Ages, Lengths
from spelagent.models.pelagic.config import NumbersAtAge, StockConfig
from spelagent.models.pelagic.management import Management
from spelagent.models.pelagic.recruits import RECRUITS, mean_recruits
from spelagent.models.pelagic.stock import OUTPUT_FACTORS, first_natural_mortality, stock_settings
from spelagent.readers.tables.scenario_key import TableEntry
from spelagent.simulation.definition import Forcings, flat_settings

if TYPE_CHECKING:
    from spelagent.readers.assessments.at_age import AtAge

LISTED_COLUMNS = ("stage", "count", "length", "age", "scaled_reserve", "buffer")
Founder = dict[str, float]  # a value for each of LISTED_COLUMNS

BIRTHDAYS = 12  # agents that an age class is spread over
PLUS_GROUP_YEARS = 6  # that the plus group's fish are spread over
THINNED_BY = 3  # an older year of the plus group takes only every third birthday

# A user's table of starting agents.
STAGES = ("egg", "juvenile", "adult")
# Column: unit, lowest, highest, and the value where there is none (NaN: implied by the length).
AGENT_COLUMNS = {
    "count": ("", 1, MOST_FISH, None),
    "length": ("cm", 0.001, 1000, None),
    "age": ("d", 0, 73_000, np.nan),
    "scaled_reserve": ("", 0, 10, 1.0),
    "buffer": ("J", 0, 1e12, 0.0),
}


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
        text = (
            f"{table.origin} is in {table.unit}, which scale = {entry.scale:g} is taken to convert."
        )
        warn("scale-converts-unit", text, file=table.origin, scale=entry.scale)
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


def grown_founders(
    numbers: Floats,
    stock: StockConfig,
    forcing: Forcings,
    calendar: Calendar,
    birthdays: int = BIRTHDAYS,
) -> dict[str, Any]:
    """Return each starting agent's birthday, age, age class and share of that class.

    The accurate and fast schemes grow their fish from these. Year classes that are born but have
    not recruited start as large as the first age.
    """
    species, ages = stock.parameters, stock.ages
    season = (species.spawning_end - species.spawning_start) % DAYS_PER_YEAR
    before_the_end = (season * (birthdays - 0.5 - np.arange(birthdays)) / birthdays).astype(int)
    # The age [d] of each birthday's fish, of the season that ends in the year of the start.
    youngest = calendar.start_day - species.spawning_end + before_the_end
    younger = ages.first + ages.offset + 1 if ages.by_year_class else 0  # year classes
    if ages.by_year_class:
        youngest -= DAYS_PER_YEAR
    else:
        youngest %= DAYS_PER_YEAR

    plus_group = younger + len(numbers) - 1
    life, year = np.indices((birthdays, plus_group + PLUS_GROUP_YEARS)).reshape(2, -1)
    age, older = youngest[life] + DAYS_PER_YEAR * year, np.maximum(year - plus_group, 0)
    group = year - older
    hazard = first_natural_mortality(forcing) + forcing["fishing"].head(DAYS_PER_YEAR).mean(0)
    share = exp(-hazard[-1] * older) * np.where(older > 0, THINNED_BY, 1)
    is_used = (age >= 0) & ((older == 0) | ((life + older) % THINNED_BY == 0))

    counts = np.concatenate([np.full(younger, numbers[0]), numbers])
    if ages.by_year_class:  # of a season under way, only some are born
        born = np.bincount(group[is_used & (older == 0)], minlength=len(counts)) / birthdays
        waiting = younger + (calendar.start_day < _days_to_recruitment(stock))
        counts[:waiting] = numbers[0] or _usual_recruits(forcing)
        counts[: younger + 1] *= born[: younger + 1]
    days = calendar.start_day + 1 + np.arange(DAYS_PER_YEAR)
    temperature = forcing["temperature"].head(DAYS_PER_YEAR)
    if stock.temperature_response:
        temperature = np.roll(stock.temperature_response.usual_days, -calendar.start_day)
    grown = {
        "life": life[is_used],
        "age": age[is_used],
        "group": group[is_used],
        "share": share[is_used],
        "numbers": counts,
        "required_from": younger + 1 if ages.by_year_class else 0,
        "f": stock.initial.f,
        "temperature": np.resize(temperature, DAYS_PER_YEAR),
        "in_season": (days - species.spawning_start) % DAYS_PER_YEAR <= season,
    }
    initial = {f"grown.{name}": value for name, value in grown.items()}
    return initial | {"first_recruits": numbers[0]}


def _days_to_recruitment(stock: StockConfig) -> int:
    """From the start of the year to the end of its recruitment day."""
    lag = (stock.ages.first + stock.ages.offset) * DAYS_PER_YEAR
    return max(stock.parameters.spawning_end + SETTLING_DAYS - lag, 1)


def _usual_recruits(forcing: Forcings) -> float:
    """A year class needs some fish, or it could not be scaled to a number that is given later."""
    return mean_recruits(forcing[RECRUITS.name]) if RECRUITS.name in forcing else 0.0


def read_agent_table(entry: TableEntry) -> dict[str, Floats]:
    """Return the columns that the engine takes. Of an egg mass only the count is used."""
    table = entry.read("initial.agents")
    words = [word.casefold() for word in table.texts("stage")]
    for row, word in enumerate(words):
        if word not in STAGES:
            raise InputError(
                f"{table.locate(row, 'stage')}: '{word}' is no stage. {suggest(word, STAGES)}"
            )
    stage = np.array([STAGES.index(word) for word in words], float)
    columns = {"stage": stage}
    for name, (unit, low, high, default) in AGENT_COLUMNS.items():
        is_used = (stage > 0) | (name == "count")
        values = np.full(len(table), np.nan)
        if table.find(name) or (default is None and is_used.any()):
            if table.unit(name) not in ("", unit) and unit:
                raise InputError(
                    f"{table.origin}: '{name}' is in {table.unit(name)}. Convert it to {unit}."
                )
            values = table.numbers(name)
        if default is not None:
            values = np.where(np.isnan(values), default, values)
        is_wrong = (values < low) | (values > high) | (np.isnan(values) & (default is None))
        expected = f"a number from {low:g} to {high:g} {unit}".rstrip()
        if name in ("count", "age"):
            is_wrong |= values % 1 > 0
            expected = expected.replace("a number", "a whole number")
        if name == "buffer":
            is_wrong |= (values > 0) & (stage < STAGES.index("adult"))
            expected += ", and 0 before puberty"
        if (is_wrong & is_used).any():
            row = int((is_wrong & is_used).argmax())
            raise InputError(f"{table.locate(row, name)}: found {values[row]:g}. Give {expected}.")
        columns[name] = values
    if unused := [name for name in table.names if name not in set(map(table.find, columns))]:
        text = f"{table.origin}: only {', '.join(columns)} are read, and not {', '.join(unused)}."
        warn("columns-not-read", text)
    return columns
