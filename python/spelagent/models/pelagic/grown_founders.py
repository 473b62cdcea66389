"""Starting numbers at age for the accurate and fast schemes: which fish the engine should grow."""

from typing import Any

import numpy as np

from spelagent._core import exp
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.models.pelagic.assessed_keys import SETTLING_DAYS
from spelagent.models.pelagic.config import StockConfig
from spelagent.models.pelagic.recruits import RECRUITS, mean_recruits
from spelagent.models.pelagic.stock import first_natural_mortality
from spelagent.simulation.definition import Forcings

BIRTHDAYS = 12  # agents that an age class is spread over
PLUS_GROUP_YEARS = 6  # that the plus group's fish are spread over
THINNED_BY = 3  # an older year of the plus group takes only every third birthday


def grown_founders(
    numbers: Floats,
    stock: StockConfig,
    forcing: Forcings,
    calendar: Calendar,
    birthdays: int = BIRTHDAYS,
) -> dict[str, Any]:
    """Return each starting agent's birthday, age, age class and share of that class.

    Year classes that are born but have not recruited start as large as the first age.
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
    grown = {
        "life": life[is_used],
        "age": age[is_used],
        "group": group[is_used],
        "share": share[is_used],
        "numbers": counts,
        "required_from": younger + 1 if ages.by_year_class else 0,
        "f": stock.initial.f,
        "temperature": np.resize(forcing["temperature"].head(DAYS_PER_YEAR), DAYS_PER_YEAR),
        "in_season": (days - species.spawning_start) % DAYS_PER_YEAR <= season,
    }
    return {f"grown.{name}": value for name, value in grown.items()} | {
        "first_recruits": numbers[0]
    }


def _days_to_recruitment(stock: StockConfig) -> int:
    """From the start of the year to the end of its recruitment day."""
    lag = (stock.ages.first + stock.ages.offset) * DAYS_PER_YEAR
    return max(stock.parameters.spawning_end + SETTLING_DAYS - lag, 1)


def _usual_recruits(forcing: Forcings) -> float:
    """A year class needs some fish, or it could not be scaled to a number that is given later."""
    return mean_recruits(forcing[RECRUITS.name]) if RECRUITS.name in forcing else 0.0
