"""A fitted response to temperature, which takes the place of the species' own."""

import datetime
import functools
import math
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from spelagent._core import exp
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR, MONTH_STARTS, MONTHS_PER_YEAR, Calendar
from spelagent.base.errors import warn
from spelagent.base.notes import MANAGER, Note, caution
from spelagent.base.schema import Number, Section, key
from spelagent.forcing.timeline import Periods, Timeline

Celsius = Annotated[Number, Field(ge=-3, le=45)]
EFFECTS = ("rates", "food", "recruits")
NOTABLE_WARMTH = 0.05  # [°C] in a yearly mean; less is rounding
MONTH_LENGTHS = np.diff([*MONTH_STARTS, DAYS_PER_YEAR])


class TemperatureResponse(Section):
    """Rates keep to the usual seasons. Only a year's mean temperature changes them further."""

    usual: tuple[Celsius, ...] = key("the usual temperature of each month, or one for all", "°C")
    rates: Number = key(
        "change in the log of all rates, for each degree that a year is warmer than usual",
        "1/°C",
        default=0.0,
        ge=-1,
        le=1,
    )
    food: Number = key("the same for the feeding level", "1/°C", default=0.0, ge=-1, le=1)
    recruits: Number = key(
        "the same for the recruits of the year class that is then age 0",
        "1/°C",
        default=0.0,
        ge=-3,
        le=3,
    )
    lowest: Number = key("yearly mean below which a gain stops growing", "°C", default=-3.0)
    highest: Number = key("yearly mean above which a gain stops growing", "°C", default=45.0)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if len(self.usual) not in (1, MONTHS_PER_YEAR):
            raise ValueError(f"usual has {len(self.usual)} values. Give 12, or one for all months")
        if self.lowest > self.highest:
            raise ValueError(f"lowest ({self.lowest:g} °C) is above highest ({self.highest:g} °C)")
        return self

    @property
    def usual_days(self) -> Floats:
        return _days_of(self.usual)[0]

    @property
    def usual_mean(self) -> float:
        return _days_of(self.usual)[1]

    def factor(self, effect: Floats | float, temperature: Floats) -> Floats:
        """Return what a yearly mean does through one of the `EFFECTS`, as warmth.cpp does."""
        seen = np.clip(temperature, self.lowest, self.highest)
        usual = self.usual_mean
        return exp(np.minimum(effect * (temperature - usual), effect * (seen - usual)))

    def warn_if_idle(self, days: Floats) -> None:
        """A fit without a series of temperatures has no effects, and so ignores any warming."""
        if any(getattr(self, name) for name in EFFECTS):
            return
        days = np.resize(days, max(len(days) // DAYS_PER_YEAR, 1) * DAYS_PER_YEAR)
        warmth = np.abs(days.reshape(-1, DAYS_PER_YEAR).mean(axis=1) - self.usual_mean).max()
        if warmth > 2 * NOTABLE_WARMTH:
            text = (
                f"The temperature departs from the usual by up to {warmth:.1f} °C, but that "
                "changes nothing, since the effects in temperature_response are all 0. Fit the "
                "stock with a series of temperatures, or give a future to evaluate, which draws "
                "the effects."
            )
            warn("temperature-has-no-effect", text, MANAGER, warmth=warmth)

    def doubts_on(self, means: Floats) -> list[Note]:
        """Return a warning if some of these yearly means were not seen."""
        beyond = np.maximum(means - self.highest, self.lowest - means).max(initial=0)
        if beyond <= NOTABLE_WARMTH:
            return []
        text = (
            f"Yearly temperatures lie up to {beyond:.1f} °C beyond the "
            f"{span_of([self.lowest, self.highest])} °C of temperature_response. There, a gain "
            "stops growing and a loss goes on."
        )
        return [caution("temperature-beyond-response", text, beyond=beyond)]

    def settings(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in EFFECTS} | {"usual": self.usual_days}
        values["least_warmth"] = self.lowest - self.usual_mean
        values["most_warmth"] = self.highest - self.usual_mean
        return {f"temperature_response.{name}": value for name, value in values.items()}


@functools.lru_cache(maxsize=16)
def _days_of(months: tuple[float, ...]) -> tuple[Floats, float]:
    if len(months) == 1:
        return np.full(DAYS_PER_YEAR, months[0]), months[0]
    timeline = Timeline(Periods(MONTHS_PER_YEAR), 0, np.array(months)[:, None], True, False)
    days = timeline.on_steps(Calendar(datetime.date(2001, 1, 1)))[:, 0]
    return days, yearly_means(days).item()


def span_of(temperatures: ArrayLike) -> str:
    """Return "7.2–10.5", "−1.0 to 4.5", or one number if the ends look the same."""
    values = np.asarray(temperatures)
    low, high = (f"{end:z.1f}".replace("-", "−") for end in (values.min(), values.max()))
    return low if low == high else f"{low}{' to ' if '−' in low else '–'}{high}"


def yearly_means(days: Floats) -> Floats:
    """Return the mean of each whole year of days. Its bits are the same on any platform."""
    years = np.reshape(days, (-1, DAYS_PER_YEAR)).tolist()
    return np.array([math.fsum(year) / DAYS_PER_YEAR for year in years])


def monthly_means(days: Floats) -> Floats:
    """Return the mean of each month, over whole years of days."""
    months = np.split(np.reshape(days, (-1, DAYS_PER_YEAR)), MONTH_STARTS[1:], axis=1)
    return np.array([math.fsum(month.ravel().tolist()) / month.size for month in months])
