"""The projections behind advice. Each takes all replicates, and gives back a few figures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.simulation.processes.schedule import ProcessSchedule
from spelagent.simulation.scenario import config_of
from spelagent.simulation.time_loop import OnProgress
from spelagent.studies.evaluation.observe import Errors
from spelagent.studies.execution.member import MemberOutcome
from spelagent.studies.projection.noise import TESTED_YEARS
from spelagent.studies.projection.projection import HIGHEST_F, Projection, projection_of
from spelagent.studies.projection.setup import Setup
from spelagent.studies.projection.start import StartingStock
from spelagent.studies.projection.year import ProjectedYear

TABLE = "figures"
ERROR_RHO, ERROR_INNOVATION = 0.423, 0.212  # of the log of the F that is realised, as in eqsim
KEPT_YEARS, LEAST_SETTLING, SETTLING_PER_AGE = 50, 50, 6  # [y]


def long_term_years(start: StartingStock) -> int:
    oldest = config_of(start.inputs.scenario).ages.plus_group
    return max(LEAST_SETTLING, SETTLING_PER_AGE * oldest) + KEPT_YEARS


def errors_in_f(seeds: Sequence[int], years: int) -> Floats:
    """Return factors, as years × replicates."""
    sd = ERROR_INNOVATION / math.sqrt(1 - ERROR_RHO**2)
    return Errors(sd, ERROR_RHO, 0).factors(seeds, years)[0]


@dataclass(frozen=True)
class Runs:
    """One stock in one future. Its methods are the runner's `Work`, once partly bound."""

    setup: Setup
    errors: Floats
    blim: float  # [t]

    def long_term(
        self,
        f: float,
        trigger: float,
        has_error: bool,
        processes: ProcessSchedule | None,
        on_progress: OnProgress | None,
    ) -> MemberOutcome:
        """Return figures that are pooled over the replicates and the last years."""
        stocks, ssb = self._stocks(processes, on_progress), self.setup.start.past[-1].ssb
        ages, kept = config_of(self.setup.inputs.scenario).ages.fbar_places, []
        for years_on, error in enumerate(self.errors):
            year = _under_the_rule(stocks, f, trigger, ssb, error if has_error else 1, on_progress)
            ssb = year.ssb
            if years_on >= len(self.errors) - KEPT_YEARS:
                weight = year.mean_weight[:, ages].mean(axis=1)
                kept.append(np.array([year.catch, ssb, year.recruits, weight], np.float32))
        catch, ssb, recruits, weight = np.hstack(kept).astype(float)
        figures = {"catch": np.median(catch), "ssb": np.median(ssb), "ssb_5": np.percentile(ssb, 5)}
        figures |= {"risk": (ssb < self.blim).mean(), "recruitment": np.median(recruits)}
        figures["weight"] = np.median(weight[weight > 0]) if (weight > 0).any() else math.nan
        return _outcome({name: [value] for name, value in figures.items()}, len(self.errors))

    def next_years(
        self,
        first: dict[str, float],
        rule: tuple[float, float],
        options: Sequence[tuple[float, float]],
        processes: ProcessSchedule | None,
        on_progress: OnProgress | None,
    ) -> MemberOutcome:
        """Return the highest yearly risk under a rule's F and trigger, and then each option's risk.

        `first` is the intermediate year's F or quota. An option is a catch, and the F after it.
        """
        stocks = self._stocks(processes, on_progress)
        ssb, risks = stocks.advance(**first).ssb, []
        for catch, f in options:
            own = stocks.copy()
            own.advance(quota=np.nan_to_num(catch))
            after = own.advance(f=np.nan_to_num(f)).ssb
            risks.append(math.nan if math.isnan(catch) else (after < self.blim).mean())
        yearly = [(ssb < self.blim).mean()]
        for error in self.errors[1:TESTED_YEARS]:
            ssb = _under_the_rule(stocks, *rule, ssb, error, on_progress).ssb
            yearly.append((ssb < self.blim).mean())
        first_year = self.setup.start.year
        years = [first_year + int(np.argmax(yearly)), *[first_year + 2] * len(risks)]
        return _outcome({"risk": [max(yearly), *risks], "year": years}, TESTED_YEARS)

    def _stocks(
        self, processes: ProcessSchedule | None, on_progress: OnProgress | None
    ) -> Projection:
        return projection_of(self.setup, range(self.errors.shape[1]), 1, processes, on_progress)


def _under_the_rule(
    stocks: Projection,
    f: float,
    trigger: float,
    last_ssb: Floats,
    error: Floats | float,
    on_progress: OnProgress | None,
) -> ProjectedYear:
    """As in eqsim, F falls with last year's SSB below the trigger, and the error is on F alone."""
    if on_progress:
        on_progress(0)  # which raises if the study was interrupted
    share = np.minimum(last_ssb / trigger, 1) if trigger else 1
    return stocks.advance(f=np.minimum(f * share * error, HIGHEST_F))


def _outcome(columns: dict[str, list], years: int) -> MemberOutcome:
    return MemberOutcome(
        years_run=years, tables={TABLE: {n: np.array(c) for n, c in columns.items()}}
    )
