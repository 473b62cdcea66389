"""What the energy budget leaves unexplained of the weights, in the past and in the years ahead."""

from dataclasses import dataclass

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.portable import exp, log
from spelagent.studies.stock_fit.fit_data import FitData
from spelagent.studies.stock_fit.growth import mean_of_known
from spelagent.studies.stock_fit.history import Run
from spelagent.studies.stock_fit.resampling import HIGHEST_CORRELATION

HORIZONS = (1, 2, 3)  # [y] over which the fading is fitted
# How much a year counts beside the next, in the recent anomaly. Noisy weights need a long memory.
MEMORIES = (0.01, 0.2, 0.4, 0.6, 0.8)
FADED = 0.005  # a log residual that is no longer carried on
MOST_FACTOR = 1000.0


@dataclass(frozen=True, eq=False)
class WeightFactors:
    logs: Floats  # kinds × ages: the mean of log(assessed / modelled weight)
    anomalies: Floats  # kinds × years × ages: what is then left
    memory: float
    persistence: float  # the share of the recent anomaly that is left a year later

    def by_year(self) -> Floats:
        """Return kinds × years × ages: constant while assessed, then with the anomaly, fading."""
        ahead = [_recent(self.anomalies, self.memory)[:, -1] * self.persistence]
        while np.abs(ahead[-1]).max() > FADED:
            ahead.append(ahead[-1] * self.persistence)
        ahead[-1] = np.zeros_like(self.logs)
        carried = np.concatenate([np.zeros_like(self.anomalies), np.stack(ahead, axis=1)], axis=1)
        return np.minimum(exp(self.logs[:, None] + carried), MOST_FACTOR)


def fit_weight_factors(data: FitData, run: Run) -> WeightFactors:
    residuals = data.log_weights - run.log_weights
    # An age that was never weighed still needs the weight that the assessment's SSB was given.
    stand_ins = log([data.stock.stock_weight, data.stock.catch_weight]) - run.log_weights
    is_unweighed = np.isnan(residuals).all(axis=1)
    logs = np.where(is_unweighed, mean_of_known(stand_ins, 1), mean_of_known(residuals, 1))
    anomalies = residuals - logs[:, None]
    return WeightFactors(logs, anomalies, *_best_fading(anomalies, data.importance))


def _recent(anomalies: Floats, memory: float) -> Floats:
    """Return each year's exponentially weighted mean of the anomalies up to it."""
    totals, counts = sums = np.array([np.nan_to_num(anomalies), np.isfinite(anomalies)])
    for year in range(1, anomalies.shape[1]):
        sums[:, :, year] += memory * sums[:, :, year - 1]
    return totals / np.maximum(counts, 1e-300)


def _best_fading(anomalies: Floats, importance: Floats) -> tuple[float, float]:
    """Return the memory and persistence with which past anomalies best foretold the next years'.

    Each year's forecast fades towards the mean up to that year. The mean of all years has seen
    what comes, and would make any anomaly in a short series seem to fade fast.
    """
    counts = np.maximum(np.isfinite(anomalies).cumsum(axis=1), 1)
    usual = np.nancumsum(anomalies, axis=1) / counts
    tried = np.linspace(0, HIGHEST_CORRELATION, 96)
    errors = np.zeros((len(MEMORIES), len(tried)))
    for row, memory in enumerate(MEMORIES):
        departure = _recent(anomalies, memory) - usual
        for horizon in HORIZONS:
            carried = np.multiply.outer(tried**horizon, departure[:, :-horizon])
            misses = anomalies[:, horizon:] - usual[:, :-horizon] - carried
            errors[row] += np.nansum(misses**2 * importance[:, None], axis=(1, 2, 3))
    best_memory, best_persistence = divmod(int(errors.argmin()), len(tried))
    return MEMORIES[best_memory], float(tried[best_persistence])
