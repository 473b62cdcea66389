"""What multiplies each replicate's stock in a year, and the part of that which temperature has."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.models.pelagic.config import StockConfig
from spelagent.models.pelagic.temperature_response import EFFECTS

IN_THE_ENGINE = ("eggs", "recruits", "numbers", "pace", "feeding", "feeding_shift")


class Factors(NamedTuple):
    eggs: Floats  # that the year's recruits came from
    recruits: Floats
    numbers: Floats  # after the first age, on 1 January
    spawning_weight: Floats
    pace: Floats  # all rates
    feeding: Floats  # the feeding level
    feeding_shift: Floats  # is then added to that
    temperature: Floats  # the year's mean [°C]
    scatter: Floats  # the part of it that the future's own series lacks [°C]


class Response:
    """Turns yearly temperatures into factors, as the engine does in a plain run.

    `drawn` has each replicate's own effects, in place of the scenario's. Its `crowding` multiplies
    the departures of the feeding level from `usual_feeding`.
    """

    def __init__(
        self,
        stock: StockConfig,
        past: Sequence[float] = (),
        drawn: Mapping[str, Floats] = {},
        usual_feeding: float = 1.0,
    ) -> None:
        self._response, self._usual_feeding = stock.temperature_response, usual_feeding
        self._effects = {name: getattr(self._response, name, 0.0) for name in EFFECTS} | {**drawn}
        lag, usual = stock.ages.first, getattr(self._response, "usual_mean", 0)
        # Of each year whose fish of age 0 are still to recruit.
        self._at_age_0: list[Floats | float] = [*[usual] * lag, *past][len(past) :]

    def next(self, temperature: Floats) -> Factors:
        ones, zeros = np.ones(len(temperature)), np.zeros(len(temperature))
        plain = Factors(ones, ones, ones, ones, ones, ones, zeros, temperature, zeros)
        if self._response is None:
            return plain
        self._at_age_0.append(temperature)
        effects, factor = self._effects, self._response.factor
        food, crowding = factor(effects["food"], temperature), effects.get("crowding", 1.0)
        return plain._replace(
            recruits=factor(effects["recruits"], ones * self._at_age_0.pop(0)),
            pace=factor(effects["rates"], temperature),
            feeding=food * crowding,
            feeding_shift=food * (1 - crowding) * self._usual_feeding,
        )
