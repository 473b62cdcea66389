"""All that the replicates of a projection share, and what each has of its own."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spelagent._core import exp, log, normal, random_bits
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.models.pelagic.curves import expected_recruits
from spelagent.models.pelagic.management import Management, management_settings
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.scenario import config_of
from spelagent.studies.execution.member import member_seed
from spelagent.studies.projection.futures import Future
from spelagent.studies.projection.start import StartingStock
from spelagent.studies.projection.year import ProjectedYear

START_ERROR = 9  # the purpose of its random numbers, as in cpp/models/pelagic/parameters.hpp


@dataclass(frozen=True)
class Fleet:
    max_f: float  # the highest Fbar with which it takes a quota [1/y]
    closed_season: tuple[str, str] | None = None  # None keeps the scenario's own
    min_length: float | None = None  # the same [cm]


@dataclass(frozen=True)
class Setup:
    start: StartingStock
    future: Future
    scheme: str
    fleet: Fleet
    start_error: float = 0.0  # SD of the logarithm of the starting numbers

    @functools.cached_property
    def inputs(self) -> Inputs:
        """The future's, with a fleet that spreads a quota over the open days."""
        inputs, config = self.future.inputs, config_of(self.future.inputs.scenario)
        rules = config.management.model_dump(include={"closed_season", "min_length"})
        rules |= {name: own for name in rules if (own := getattr(self.fleet, name)) is not None}
        management = Management.model_validate({"quota": 0, "spread_quota": True, **rules})
        settings = inputs.settings | management_settings(management, config.species)
        if self._has_own_curves:
            settings["recruitment.first_projected_year"] = self.start.year
        if self.start_error:
            settings["start_error_year"] = self.start.year
        return dataclasses.replace(inputs, settings=settings)

    @property
    def open_share(self) -> float:
        """The share of the year's days that are not closed."""
        return 1 - self.inputs.settings["management.closed_days"] / DAYS_PER_YEAR

    def seeds_of(self, replicates: Sequence[int]) -> list[int]:
        seed = config_of(self.start.inputs.scenario).seed
        return [member_seed(seed, replicate) for replicate in replicates]

    def own_settings(self, replicates: Sequence[int]) -> dict[str, np.ndarray]:
        """Return the engine's settings that differ between replicates, with a value for each."""
        own = self._curves_of(replicates) if self._has_own_curves else {}
        if self.start_error:
            seeds = self.seeds_of(replicates)
            bits = [random_bits(seed, 0, START_ERROR, 0, 0)[0] for seed in seeds]
            own["start_factor"] = exp(self.start_error * normal(bits))
        return own

    @property
    def _has_own_curves(self) -> bool:
        """A future that sets the form has that one curve in all replicates."""
        changed = self.future.changes.keys
        return self.start.curve_draws is not None and "recruitment.form" not in changed

    def _curves_of(self, replicates: Sequence[int]) -> dict[str, Any]:
        """A future that changes the best curve's slope or height changes each one in proportion."""
        draws = {
            n: v.take(replicates, mode="wrap") for n, v in (self.start.curve_draws or {}).items()
        }
        curves = {"recruitment.last_known_residual": _last_residuals(draws, self.start.past[-1])}
        for name in ("form", "slope", "maximum", "sigma", "rho"):
            key, values = f"recruitment.{name}", draws[name]
            if key not in self.future.changes.keys:
                curves[key] = values
            elif name in ("slope", "maximum") and self.inputs.settings[key] is not None:
                curves[key] = values * (self.inputs.settings[key] / self.start.inputs.settings[key])
        return curves


def _last_residuals(draws: Mapping[str, np.ndarray], last: ProjectedYear) -> Floats:
    """The engine's own is the last year's departure from the best curve, and not from these.

    After a NaN, the series starts afresh.
    """
    expected = expected_recruits(draws["form"], draws["slope"], draws["maximum"], last.eggs)
    can_tell = (last.recruits > 0) & (expected >= 1)
    departure = log(last.recruits / np.where(can_tell, expected, 1))
    return np.where(can_tell, departure + draws["sigma"] ** 2 / 2, np.nan)
