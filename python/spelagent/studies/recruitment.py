"""Recruitment deviations: a yearly multiplier on egg survival, fitted to an assessed SSB."""

import dataclasses
import math
import numbers
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.arguments import with_keywords_of
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.base.notes import critical, method, remark
from spelagent.result import Result
from spelagent.simulation.headlines import Headline, period_of
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.scenario import Scenario, as_scenario, config_of, definition_of
from spelagent.studies import observations
from spelagent.studies.execution.member_notes import cut_short
from spelagent.studies.execution.runner import Runner
from spelagent.studies.observations import Observations, read_observations, run_and_predict
from spelagent.studies.study import Study

KEY = "forcing.egg_survival"
POOR_FIT = 0.2  # log RMSE
# From trials × years of log multipliers, and a label for the progress bar, to trials × errors.
Errors = Callable[[Floats, str], Floats]

# The guess: shares of the SSB by years since spawning, and d log recruits / d log SSB.
SHARES_BY_LAG = (0.15, 0.35, 0.25, 0.13, 0.07, 0.05)
RECRUITS_FOLLOW_SSB = 0.85

LARGEST = 5.0  # of a log multiplier, either way
NUDGE = 0.15  # of a log multiplier: large enough to stand out from the run's own noise
LONGEST_STEP = 1.0
DAMPING = 0.05
STEP_LENGTHS = (1.0, 0.4)
MOST_STEPS = 12  # of a descent
MOST_MEASUREMENTS = 2
WORTHWHILE = 0.05  # a share of the cost
PATIENCE = 2  # steps without a worthwhile gain
CLOSE_ENOUGH = 1e-3  # root mean square error, far below any assessment's


@with_keywords_of(Runner)
def fit_recruitment(
    scenario: Scenario | str | os.PathLike[str],
    *,
    ssb: Any,
    catch: Any = None,
    penalty: float = 0.01,
    **running: Any,
) -> Study:
    """Fit a multiplier on each year's egg survival, so that the run follows an assessed SSB.

    It minimises Σ log(run / `ssb`)² + `penalty` Σ log(multiplier)². The `catch` is never fitted,
    and so checks the result. Both have the forms of `calibrate`'s observations. The study has the
    tables `deviations`, `fit` and `members`, and the fitted scenario as `best`. The other
    arguments are those of `ensemble`.
    """
    scenario = as_scenario(scenario)
    if not isinstance(penalty, numbers.Real) or not 0 < penalty < math.inf:
        raise InputError(f"penalty is {penalty!r}. Give a number above 0, such as 0.01.")
    given = {"ssb": ssb} | ({} if catch is None else {"catch": catch})
    entries = {name: observations.read_entry(entry, name) for name, entry in given.items()}
    if any("weight" in entry.model_fields_set for entry in entries.values()):
        raise InputError("weight has no effect here, since only ssb is fitted. Remove it.")
    arguments: dict[str, Any] = {n: e.model_dump(exclude_defaults=True) for n, e in entries.items()}
    arguments["penalty"] = float(penalty)
    files = [entry.source for entry in entries.values() if entry.source]
    writes = ("deviations.csv", "fit.csv")
    with Runner("fit-recruitment", scenario, arguments, (), files, writes, **running) as runner:
        if runner.saved:
            return runner.saved
        baseline = _yearly_egg_survival(scenario)
        example = runner.example([{}])
        column = _ssb_column(example)
        sets = [read_observations(column, entries["ssb"], "ssb", example, usual_column="ssb")]
        if not (sets[0].points["observed"] > 0).all():
            raise InputError("ssb has a value of 0, which has no logarithm. Leave that year empty.")
        if catch is not None:
            landings = read_observations("catch", entries["catch"], "catch", example, "landings")
            sets.append(dataclasses.replace(landings, weight=0.0))
        runs = _Runs(runner, baseline, sets)
        years = sets[0].points["year"].to_numpy() - baseline.index[0]
        logs = fit_deviations(runs.log_errors, years, len(baseline), float(penalty))
        return _finish(runner, runs, logs)


class _Runs:
    """Runs the scenario with given deviations, and remembers what each run gave."""

    def __init__(self, runner: Runner, baseline: pd.Series, sets: list[Observations]) -> None:
        self.baseline, self.sets = baseline, sets
        self.members: list[pd.DataFrame] = []
        self.predicted: dict[bytes, list[Floats]] = {}  # by deviations, then by set
        self._runner, self._to_the_end = runner, observations.to_the_last_year(runner.scenario)

    def changes(self, logs: Floats) -> dict[str, Any]:
        values = self.baseline * np.exp(logs)
        by_year = {"year": values.index.tolist(), "egg_survival": values.tolist()}
        return {KEY: {"value": by_year}, **self._to_the_end}

    def log_errors(self, trials: Floats, label: str) -> Floats:
        """Return log(run / observed SSB), as trials × observations."""
        changes = [self.changes(logs) for logs in trials]
        members, predicted = run_and_predict(self._runner, changes, [0], self.sets, label)
        for logs, *values in zip(trials, *predicted, strict=True):
            self.predicted[logs.tobytes()] = values
        errors = _log_ratio(predicted[0], self.sets[0])
        members = members.drop(columns=[KEY, *self._to_the_end])
        self.members.append(members.assign(log_rmse=np.sqrt((errors**2).mean(axis=1))))
        return errors


def _log_ratio(predicted: Floats, ssb: Observations) -> Floats:
    """A stock that is gone is a very bad fit, but one that can still be compared with others."""
    return np.log(np.fmax(predicted / ssb.points["observed"].to_numpy(), 1e-9))


def _ssb_column(example: Result) -> str:
    """A stock has the spawning biomass of its yield curve: `ssb` only if it is an assessed one."""
    definition = definition_of(example.scenario)
    if "adult_biomass" not in example.annual:
        return "ssb"
    if definition.population_column in example.annual:  # which is refused, with the choices
        return "adult_biomass"
    is_assessed = definition.fishery_of(config_of(example.scenario), None).biomass == "ssb"
    return "ssb" if is_assessed else "adult_biomass"


def _yearly_egg_survival(scenario: Scenario) -> pd.Series:
    inputs = read_inputs(scenario)
    if "egg_survival" not in inputs.forcing:
        raise InputError(
            f"the {scenario['model']} model has no {KEY}, and so no recruitment deviations. "
            "Fit its parameters with calibrate."
        )
    if "recruits" in inputs.forcing or inputs.settings.get("recruitment.slope"):
        raise InputError(
            f"{KEY} cannot move recruits that forcing.recruits or recruitment.slope sets. Remove "
            "those keys to fit egg survival."
        )
    steps, values = np.arange(inputs.steps), inputs.forcing["egg_survival"].values[:, 0]
    by_year = pd.Series(values[steps % len(values)]).groupby(inputs.calendar.years(steps))
    if (by_year.nunique() > 1).any():
        raise InputError(f"{KEY} changes within a year. Give it a number, or one for each year.")
    return by_year.first()


def _finish(runner: Runner, runs: _Runs, logs: Floats) -> Study:
    ssb, *checks = runs.sets
    before, after = (runs.predicted[each.tobytes()] for each in (np.zeros_like(logs), logs))
    if not np.nan_to_num(after[0]).any():
        raise runner.refusal(
            "the stock is gone by the years of ssb, and no deviation brought it back. Mend the "
            "scenario first, perhaps with calibrate."
        )
    rmse = [math.sqrt(np.mean(_log_ratio(each[0], ssb) ** 2)) for each in (before, after)]
    headlines = [
        Headline("Log RMSE of SSB, without deviations", rmse[0]),
        Headline("Log RMSE of SSB, fitted", rmse[1]),
        Headline("Root mean square of the log multipliers", math.sqrt(np.mean(logs**2))),
    ]
    notes = [method("fit-is-no-forecast", "The match to SSB is a fit, and not a forecast.")]
    for landings in checks:
        observed, caught = landings.points["observed"], pd.Series(after[1]).fillna(0)
        varies = len(observed) > 2 and observed.std() > 0 and caught.std() > 0
        headlines += [
            Headline("Catch, not fitted: correlation", observed.corr(caught) if varies else np.nan),
            Headline("Catch, not fitted: run ÷ observed", caught.sum() / observed.sum()),
        ]
    if not checks:
        text = "Give the catch, which is never fitted, to check the result independently."
        notes.append(remark("no-independent-check", text))
    if rmse[1] > POOR_FIT or (np.abs(logs) >= LARGEST).any():
        text = (
            "The fit is poor. Calibrate the stock's level first, for example through its food, "
            "so that it can reach the highest SSB; or lower the penalty."
        )
        notes.append(critical("poor-fit", text, output="ssb", error=rmse[1]))
    columns = [{"before": a, "best": b} for a, b in zip(before, after, strict=True)]
    fit = observations.fit_table(runs.sets, columns)
    table = pd.DataFrame({"year": runs.baseline.index, "multiplier": np.exp(logs)})
    members = pd.concat(runs.members, ignore_index=True)
    notes += cut_short(members, "They count as very bad fits.")
    return runner.finish(
        {"members": members, "deviations": table, "fit": fit},
        heading=f"Recruitment deviations for {period_of(table['year'])}, from {len(members)} runs",
        headlines=headlines,
        notes=notes,
        best=runner.scenario.replace(runs.changes(logs)),
    )


@dataclass(frozen=True)
class Point:
    logs: Floats  # of each year's multiplier
    errors: Floats
    cost: float


def fit_deviations(
    errors_of: Errors, observed_years: np.ndarray, years: int, penalty: float
) -> Floats:
    """Return the log multipliers that minimise Σ errors² + penalty Σ logs². Years count from 0.

    It takes damped Gauss–Newton steps. A stock that food limits can shrink when more eggs survive,
    so the slopes measured at the start may lead to a false fit, by overcrowding. The first descent
    therefore follows the slopes of a stock that recruitment limits. Later ones use slopes measured
    near the answer, at a run for each year.
    """

    def best_of(trials: Floats, label: str) -> Point:
        errors = errors_of(trials, label)
        costs = (errors**2).sum(axis=1) + penalty * (trials**2).sum(axis=1)
        return Point(trials[costs.argmin()], errors[costs.argmin()], costs.min())

    def descend(best: Point, slopes: Floats, label: str) -> Point:
        """It walks on through a step that gains nothing, which a plateau needs."""
        curvature = slopes.T @ slopes + (penalty + DAMPING) * np.eye(years)
        point, idle = best, 0
        for number in range(1, MOST_STEPS + 1):
            step = -np.linalg.solve(curvature, slopes.T @ point.errors + penalty * point.logs)
            steps = np.outer(STEP_LENGTHS, np.clip(step, -LONGEST_STEP, LONGEST_STEP))
            # Rounded, so that the last bits of the linear algebra cannot change a run.
            trials = np.clip(point.logs + steps, -LARGEST, LARGEST).round(4)
            point = best_of(trials, f"{label}, step {number}")
            idle = 0 if point.cost < (1 - WORTHWHILE) * best.cost else idle + 1
            best = point if point.cost < best.cost else best
            if idle == PATIENCE:
                break
        return best

    best = best_of(np.zeros((1, years)), "Without deviations")
    best = descend(best, _guessed_slopes(years)[observed_years], "Approaching")
    for _ in range(MOST_MEASUREMENTS):
        before = best.cost
        if np.mean(best.errors**2) < CLOSE_ENOUGH**2:
            break
        nudged = errors_of(best.logs + NUDGE * np.eye(years), "Measuring each year's effect")
        best = descend(best, (nudged - best.errors).T / NUDGE, "Refining")
        if best.cost > (1 - WORTHWHILE) * before:
            break
    return best.logs


def _guessed_slopes(years: int) -> Floats:
    """Return d log SSB / d log multiplier. The spin-up repeats the first year's multiplier."""
    shares, year = np.zeros((years, years)), np.arange(years)
    for lag, share in enumerate(SHARES_BY_LAG):
        shares[year, np.maximum(year - lag, 0)] += share
    return np.linalg.solve(np.eye(years) - RECRUITS_FOLLOW_SSB * shares, shares).astype(float)
