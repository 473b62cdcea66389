"""One member: a rule, a future and a replicate, stepped a year at a time."""

import dataclasses
import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from spelagent._core import exp
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.forcing import ResolvedForcing
from spelagent.models.pelagic.management import QUOTA, Management, management_settings
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.scenario import config_of
from spelagent.simulation.time_loop import OnProgress, Simulation
from spelagent.studies.evaluation.rules import Rule
from spelagent.studies.evaluation.stock import books, curves
from spelagent.studies.evaluation.stock.advice import Forecasting, Seen, Year
from spelagent.studies.evaluation.stock.futures import Future
from spelagent.studies.evaluation.stock.start import Start
from spelagent.studies.execution.member import Outcome
from spelagent.studies.execution.preparation import Preparation
from spelagent.studies.execution.schedule import Member
from spelagent.studies.execution.treatments import Treatment

TABLE = "trajectories"
# What a member keeps of each year. `target` is the quota with its implementation error.
COLUMNS = ("ssb", "catch", "fbar", "recruitment", "eggs", "weight", "quota", "target")
WANTED = ("at_age",)  # and so none of the daily detail


@dataclass(frozen=True)
class Errors:
    advice: float  # SD of the logarithm
    advice_rho: float  # its correlation from one year to the next
    implementation: float  # SD of the logarithm

    def factors(self, seed: int, years: int) -> tuple[list[float], list[float]]:
        """Return each year's factor on the stock that is seen, and on the catch. Medians are 1."""
        steps, misses = np.random.default_rng(seed).standard_normal((years, 2)).T.tolist()
        series = steps[:1]
        for step in steps[1:]:
            series.append(self.advice_rho * series[-1] + math.sqrt(1 - self.advice_rho**2) * step)
        return (
            exp(self.advice * np.array(series)).tolist(),
            exp(self.implementation * np.array(misses)).tolist(),
        )


@dataclass(frozen=True)
class Plan:
    """All that a worker needs beyond a member's inputs and state."""

    rule: Rule
    first_year: int
    past: tuple[Year, ...]
    given: Floats  # `given_by_age` for each year of the projection
    books: books.Books
    method: Forecasting
    errors: Errors
    last_day: dict[str, float]  # of the history, as a process sees it


def project(plan: Plan, simulation: Simulation, on_progress: OnProgress | None) -> Outcome:
    engine, place, years = simulation.engine, plan.books.annual, len(plan.given)
    advice_errors, misses = plan.errors.factors(simulation.config.seed, years)
    past, quota, rows = list(plan.past), plan.past[-1].catch, []
    first_step, simulation.last_dropped_row = engine.step(), plan.last_day

    def fish(days: int, tonnes: float) -> None:
        """The one place where a member steps."""
        simulation.advance(days, {QUOTA.name: tonnes}, on_progress)

    for index in range(years):
        days, numbers_now = DAYS_PER_YEAR, None
        if plan.method.lag == 0:  # 1 January brings the recruits, and passes unfished
            fish(1, 0.0)
            days -= 1
            numbers_now = engine.log("at_age")[:, plan.books.at_age["numbers_start"]]
        year, error = plan.first_year + index, advice_errors[index]
        quota = plan.rule.quota(Seen(year, quota, error, past, plan.method, numbers_now))
        target = quota * misses[index]
        fish(days, target)

        at_age, (annual,) = engine.log("at_age"), engine.log("assessed").tolist()
        simulation.drop_rows()
        past.append(true := plan.books.year(at_age, annual, plan.given[index]))
        weights = at_age[plan.books.fbar_ages, plan.books.at_age["stock_weight"]].tolist()
        eggs, weight = annual[place["recruitment_eggs"]], sum(weights) / len(weights)
        rows.append((true.ssb, true.catch, true.fbar, true.recruits, eggs, weight, quota, target))
    columns = dict(zip(COLUMNS, np.array(rows, np.float32).T, strict=True))
    recorded = simulation.own_values
    for name in recorded.kinds:
        if name in (*COLUMNS, "rule", "future"):
            raise InputError(f"evaluate has its own column '{name}'. Record under another name.")
        columns[name] = recorded.by_year(name, first_step, years, DAYS_PER_YEAR)
    return Outcome(
        died_out=not engine.living("agents"),
        years_run=years,
        tables={TABLE: columns},
        units={TABLE: {name: unit for name, (unit, _) in recorded.kinds.items()}},
    )


class Projections(Preparation):
    """A treatment names a `rule` and a `future`. Its `f`, unless NaN, replaces the rule's."""

    def __init__(
        self,
        start: Start,
        rules: Mapping[str, Rule],
        futures: Mapping[str, Future],
        years: int,
        errors: Errors,
    ) -> None:
        super().__init__(start.inputs.scenario, ())
        self._start, self._rules, self._futures = start, rules, futures
        self._errors = errors
        self._given = {
            name: books.given_by_age(future.inputs, start.step, years)
            for name, future in futures.items()
        }

    def read(self, treatment: Treatment) -> Inputs:
        """Return the future's inputs with a fleet that fishes a quota, at up to `max_f`."""
        inputs, rule = self._futures[treatment["future"]].inputs, self._rules[treatment["rule"]]
        config = config_of(inputs.scenario)
        kept = config.management.model_dump(include={"closed_season", "min_length"})
        kept |= rule.model_dump(include=set(kept), exclude_none=True)
        management = Management.model_validate({"quota": 0, "spread_quota": True, **kept})
        most = self._start.method.max_f * self._start.forced_pattern[None, :]
        fleet = {
            "fishing": ResolvedForcing(inputs.forcing["fishing"].quantity, most, True, "", ""),
            QUOTA.name: ResolvedForcing(QUOTA, np.zeros((1, 1)), True, "", ""),
        }
        settings = inputs.settings | management_settings(management, config.species)
        return dataclasses.replace(inputs, forcing={**inputs.forcing, **fleet}, settings=settings)

    def _members_of(
        self, treatment: Treatment, replicates: Mapping[int, int], may_share: bool
    ) -> Iterator[Member]:
        start, name, rule = self._start, treatment["future"], self._rules[treatment["rule"]]
        if not math.isnan(treatment["f"]):
            rule = rule.model_copy(update={"f": treatment["f"]})
        given, errors = self._given[name], self._errors
        plan = Plan(
            rule, start.year, start.past, given, start.books, start.method, errors, start.last_day
        )
        steer = functools.partial(project, plan)
        for member in super()._members_of(treatment, replicates, may_share=False):
            assert isinstance(member.inputs, Inputs)  # `read` refuses nothing
            future, replicate = self._futures[name], replicates[member.number]
            inputs, state = curves.with_own_curve(member.inputs, future, start, replicate)
            yield Member(member.number, inputs, start=state, steer=steer)
