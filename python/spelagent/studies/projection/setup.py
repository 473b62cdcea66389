"""All that the replicates of a projection share."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass

from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.models.pelagic.management import Management, management_settings
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.scenario import config_of
from spelagent.studies.execution.member import member_seed
from spelagent.studies.projection.futures import Future
from spelagent.studies.projection.noise import NoiseModel
from spelagent.studies.projection.start import StartingStock


@dataclass(frozen=True)
class Fleet:
    max_f: float  # the highest Fbar with which it takes a quota [1/y]
    closed_season: tuple[str, str] | None = None  # None keeps the scenario's own
    min_length: float | None = None  # the same [cm]


@dataclass(frozen=True)
class Setup:
    noise: NoiseModel  # with the starting stock and the future
    scheme: str
    fleet: Fleet

    @property
    def start(self) -> StartingStock:
        return self.noise.start

    @property
    def future(self) -> Future:
        return self.noise.future

    @functools.cached_property
    def inputs(self) -> Inputs:
        """The future's, with a fleet that spreads a quota over the open days."""
        inputs, config = self.future.inputs, config_of(self.future.inputs.scenario)
        rules = config.management.model_dump(include={"closed_season", "min_length"})
        rules |= {name: own for name in rules if (own := getattr(self.fleet, name)) is not None}
        management = Management.model_validate({"quota": 0, "spread_quota": True, **rules})
        settings = inputs.settings | management_settings(management, config.species)
        if self.noise.curves:
            # The engine is given each year's departure, and must not carry on its own.
            settings |= {"recruitment.sigma": 0.0, "recruitment.rho": 0.0}
        return dataclasses.replace(inputs, settings=settings)

    @property
    def open_share(self) -> float:
        """The share of the year's days that are not closed."""
        return 1 - self.inputs.settings["management.closed_days"] / DAYS_PER_YEAR

    def seeds_of(self, replicates: Sequence[int]) -> list[int]:
        seed = config_of(self.start.inputs.scenario).seed
        return [member_seed(seed, replicate) for replicate in replicates]
