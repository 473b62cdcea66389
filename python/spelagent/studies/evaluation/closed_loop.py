"""One rule in one future, for a batch of replicates: observe, forecast, decide and fish."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.models.pelagic.management import MOST_TONNES
from spelagent.simulation.processes.schedule import ProcessSchedule
from spelagent.simulation.scenario import config_of
from spelagent.simulation.time_loop import OnProgress
from spelagent.studies.evaluation.forecast import Assumptions, forecast
from spelagent.studies.evaluation.observe import RECRUITMENT_YEARS, PastYear, observe
from spelagent.studies.evaluation.own_rules import DecisionYear, OwnRule
from spelagent.studies.evaluation.rules import Rule
from spelagent.studies.execution.member import MemberOutcome
from spelagent.studies.projection.projection import Projection, projection_of, recorded_in
from spelagent.studies.projection.setup import Setup
from spelagent.studies.projection.year import starved_biomass

TABLE = "trajectories"
# Only warnings need these two, whose names no process can record under.
STARVED, CATCH_WEIGHT = "share of biomass starved", "weight in the catch"
# What a replicate keeps of each year. `target` is the quota after banking and its error.
SHOWN = ("ssb", "catch", "fbar", "recruitment", "eggs", "weight", "quota")
HIDDEN = ("target", STARVED, CATCH_WEIGHT)
COLUMNS = (*SHOWN, *HIDDEN)


@dataclass(frozen=True)
class ClosedLoop:
    """All that a worker needs, besides the replicates and their errors."""

    setup: Setup
    rule: Rule
    lag: int
    assumptions: Assumptions
    history: list[PastYear]

    def run(
        self,
        replicates: range,
        errors: Floats,
        processes: ProcessSchedule | None,
        on_progress: OnProgress | None,
    ) -> MemberOutcome:
        """`errors` are those of `Errors.factors`. A replicate that fails costs no other."""
        try:
            return self._together(replicates, errors, processes, on_progress)
        except InputError as error:  # the engine does not say whose it is
            if len(replicates) == 1:
                return MemberOutcome([str(error)], [False], years_run=[0])
        alone = [
            self.run(replicates[k : k + 1], errors[..., k : k + 1], processes, on_progress)
            for k in range(len(replicates))
        ]
        nothing = dict.fromkeys(COLUMNS, np.full(errors.shape[1], np.nan, np.float32))
        tables = [outcome.tables.get(TABLE, nothing) for outcome in alone]
        columns = {name: np.concatenate([each[name] for each in tables]) for name in COLUMNS}
        fates = ("error", "died_out", "years_run")
        by_replicate: dict[str, Any] = {n: [getattr(o, n)[0] for o in alone] for n in fates}
        return MemberOutcome(**by_replicate, tables={TABLE: columns})

    def _together(
        self,
        replicates: range,
        errors: Floats,
        processes: ProcessSchedule | None,
        on_progress: OnProgress | None,
    ) -> MemberOutcome:
        """A replicate's rows are NaN from the year in which it fails."""
        stocks = projection_of(self.setup, replicates, 1, processes, on_progress)
        failures, years = [""] * len(replicates), errors.shape[1]
        table = np.full((len(COLUMNS), len(replicates), years), np.nan, np.float32)
        try:
            for place, row in enumerate(self._years(stocks, errors, failures, on_progress)):
                table[:, :, place] = row
                if any(failures):
                    table[:, np.array(failures) != "", place] = np.nan
        except InputError as error:
            if len(replicates) > 1:
                raise
            failures[0] = str(error)

        columns, units = dict(zip(COLUMNS, table.reshape(len(COLUMNS), -1), strict=True)), {}
        has_run = ~np.isnan(table[0])
        for name, (unit, values) in recorded_in(stocks, years).items():
            if name in (*COLUMNS, "rule", "future"):
                raise InputError(
                    f"evaluate has its own column '{name}'. Record under another name."
                )
            columns[name], units[name] = np.where(has_run, values, np.nan).ravel(), unit
        is_gone = table[0, :, -1] == 0
        return MemberOutcome(
            error=failures,
            died_out=(is_gone & ~stocks.numbers.any(axis=1) if is_gone.any() else is_gone).tolist(),
            years_run=has_run.sum(axis=1).tolist(),
            tables={TABLE: columns},
            units={TABLE: units},
        )

    def _years(
        self,
        stocks: Projection,
        errors: Floats,
        failures: list[str],
        on_progress: OnProgress | None,
    ) -> Iterator[tuple[Floats, ...]]:
        """Yield each year's `COLUMNS`. A rule's function that fails is added to `failures`."""
        fbar_ages, past = config_of(self.setup.inputs.scenario).ages.fbar_places, self.history
        quota = catch = np.full(len(failures), past[-1].stock.catch.item())
        function = self.rule.function
        own = OwnRule(function, self.rule.vectorised, len(failures)) if function else None
        for years_on, (advice_error, implementation_error) in enumerate(zip(*errors, strict=True)):
            if (f := self.rule.imposed_in(stocks.year)) is not None:
                year = stocks.advance(f=f)
                quota = target = year.catch
            else:
                seen = observe(past, self.lag, advice_error, self._numbers_now(stocks))
                now = DecisionYear(stocks.year, quota, catch, failures, on_progress)
                quota = self.rule.decide(forecast(seen, self.assumptions), now, own)
                target = self.rule.with_banking(quota, now.last_quota, years_on)
                target = target * implementation_error
                year = stocks.advance(quota=np.minimum(target, MOST_TONNES))
                past, catch = (
                    [*past[-self.lag - RECRUITMENT_YEARS :], PastYear.of(year)],
                    year.catch,
                )
            weight = year.stock_weight[:, fbar_ages].mean(axis=1)
            of_the_stock = (year.ssb, year.catch, year.fbar, year.recruits, year.eggs, weight)
            catch_weight = year.mean_weight[:, fbar_ages].mean(axis=1)
            yield *of_the_stock, quota, target, starved_biomass(year), catch_weight
            if on_progress:
                on_progress(0)  # which raises if the study was interrupted
            if all(failures):
                return

    def _numbers_now(self, stocks: Projection) -> Floats | None:
        if self.lag:
            return None
        numbers = stocks.numbers.copy()
        if self.assumptions.recruits_late:
            numbers[:, 0] = np.nan
        return numbers
