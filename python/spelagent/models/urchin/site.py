"""A site's monthly temperature and food, with checks that they fall in the right months."""

import calendar as standard_calendar

import numpy as np

from spelagent.base.calendar import MONTHS_PER_YEAR, Calendar
from spelagent.base.errors import warn
from spelagent.base.notes import MANAGER
from spelagent.forcing import Forcing, Quantity, ResolvedForcing, resolve
from spelagent.models.urchin.config import COLDEST, WARMEST

# Anse du Halage, from January to December, as the ODD protocol prints them.
HALAGE_TEMPERATURE = (  # [°C] October 2012 to September 2013 (PROTEKER, IPEV programme 1044)
    6.681, 7.540, 7.956, 7.360, 5.870, 4.221, 3.152, 2.535, 2.528, 3.576, 4.273, 5.694,
)  # fmt: skip
HALAGE_FOOD = (  # organic carbon in the sediment over its maximum (Delille & Bouvy 1989)
    0.748, 0.775, 0.756, 0.712, 0.559, 0.477, 0.432, 0.432, 0.477, 0.648, 0.909, 1.000,
)  # fmt: skip

TEMPERATURE = Quantity(
    "temperature",
    "°C",
    COLDEST,
    WARMEST,
    "temperature",
    built_in={"halage": lambda: np.array(HALAGE_TEMPERATURE)},
    repeat=True,
)
FOOD = Quantity("food", "", 0, 1, built_in={"halage": lambda: np.array(HALAGE_FOOD)}, repeat=True)

SUMMER_MONTHS = (1, 2, 3, 4)  # in which the yearly wave of temperature can peak at Kerguelen
LEAST_AMPLITUDE = 0.3  # [°C] of a wave that has a peak worth the name


def read_temperature(
    entry: Forcing, quantity: Quantity, calendar: Calendar, steps: int
) -> ResolvedForcing:
    """Resolve the entry, and warn if its summer does not come when the urchins breed."""
    resolved = resolve(entry, quantity, calendar, steps)
    years = len(resolved.values) // MONTHS_PER_YEAR
    if years == 0:
        return resolved
    yearly = resolved.values[: years * MONTHS_PER_YEAR].reshape(years, -1).mean(axis=0)
    wave = 2 * np.fft.rfft(yearly)[1] / MONTHS_PER_YEAR
    peak_step = round(float(-np.angle(wave)) / (2 * np.pi) * MONTHS_PER_YEAR)
    peak = (calendar.start.month - 1 + peak_step) % MONTHS_PER_YEAR + 1
    if abs(wave) >= LEAST_AMPLITUDE and peak not in SUMMER_MONTHS:
        warn(
            "summer-misplaced",
            f"forcing.temperature ({resolved.source}) is warmest around "
            f"{standard_calendar.month_name[peak]}, but the urchins' calendar needs a southern "
            "summer, warmest from January to April. Rows numbered 1 to 12 are read as January to "
            "December, and other rows without dates as beginning in October. If that shifted "
            "the series, give it a column of dates or months.",
            MANAGER,
        )
    return resolved


def read_food(
    entry: Forcing, quantity: Quantity, calendar: Calendar, steps: int
) -> ResolvedForcing:
    """Resolve the entry, and warn if it names no months: food has no season to check it by."""
    resolved = resolve(entry, quantity, calendar, steps)
    is_own = bool(resolved.files) or entry.value is not None
    if is_own and np.ptp(resolved.values) > 0:
        from spelagent.forcing.sources import read_source  # it brings all the readers

        times = read_source(entry, quantity).times
        if times is not None and times.anchor == "start":
            text = (
                f"forcing.food ({resolved.source}) names no calendar months, so its first value "
                f"({resolved.values[0, 0]:g}) is taken to be {calendar.start:%B}'s. The ODD's food "
                "table begins in January. To be sure, add a column of dates, or of months from 1 "
                "to 12."
            )
            warn("months-assumed", text, source=resolved.source, first_value=resolved.values[0, 0])
    return resolved
