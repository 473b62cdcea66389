"""Penalised least squares for yearly deviations, by Gauss–Newton steps that need few runs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spelagent.studies.observations import Floats

# From trials × years of log multipliers, and a label for the progress bar, to trials × errors.
Errors = Callable[[Floats, str], Floats]

MEMORY = 8  # [y] for which a year class is followed
NUDGE = 0.25  # of a log multiplier: large enough to stand out from the run's own noise
LARGEST = 5.0  # of a log multiplier, either way
LONGEST_STEP = 1.5
STEP_LENGTHS = ((1.0, 0.5), (0.25, 0.1))  # the second pair is tried if the first fails
MOST_ROUNDS = 8
WORTHWHILE = 0.03  # the share by which a round must lower the cost for another to follow


@dataclass(frozen=True)
class Fitted:
    logs: Floats  # of each year's multiplier
    has_converged: bool


def fit(errors_of: Errors, observed_years: np.ndarray, years: int, penalty: float) -> Fitted:
    """Minimise Σ errors² + penalty Σ logs². Years count from 0."""

    def cost(logs: Floats, errors: Floats) -> Floats:
        return (errors**2).sum(axis=-1) + penalty * (logs**2).sum(axis=-1)

    logs = np.zeros(years)
    errors = errors_of(logs[None], "Without deviations")[0]
    for number in range(1, MOST_ROUNDS + 1):
        label, before = f"Round {number}", cost(logs, errors)
        slopes = _slopes(errors_of, logs, errors, observed_years, label)
        curvature = slopes.T @ slopes + penalty * np.eye(years)
        step = -np.linalg.solve(curvature, slopes.T @ errors + penalty * logs)
        step = np.clip(step, -LONGEST_STEP, LONGEST_STEP)
        for lengths in STEP_LENGTHS:
            # Rounded, so that the last bits of the linear algebra cannot change a run.
            trials = np.clip(logs + np.outer(lengths, step), -LARGEST, LARGEST).round(4)
            tried = errors_of(trials, f"{label}, stepping")
            best = cost(trials, tried).argmin()
            if cost(trials[best], tried[best]) < before:
                logs, errors = trials[best], tried[best]
                break
        if cost(logs, errors) >= (1 - WORTHWHILE) * before:
            return Fitted(logs, True)
    return Fitted(logs, False)


def _slopes(
    errors_of: Errors, logs: Floats, errors: Floats, observed_years: np.ndarray, label: str
) -> Floats:
    """Return d errors / d logs.

    A year class leaves the years before it alone and fades within MEMORY years, so one run can
    nudge every MEMORY-th year. The first year has a run of its own, as the spin-up repeats it.
    """
    years = np.arange(len(logs))
    run_of_year = np.where(years == 0, 0, (years - 1) % MEMORY + 1)
    nudged = logs + NUDGE * (run_of_year == np.unique(run_of_year)[:, None])
    slopes = (errors_of(nudged, label) - errors)[run_of_year].T / NUDGE
    lags = observed_years[:, None] - years
    return slopes * (((lags >= 0) & (lags < MEMORY)) | (years == 0))
