"""What warm and cold years do to growth: to all rates, and to the feeding level.

Runs show how each of the two would have moved the weights. Those movements are then fitted to what
crowding leaves unexplained, with room for a drift, and shrunk towards no change.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spelagent._core import exp, log
from spelagent.base.arrays import Floats
from spelagent.studies.projection.drifting_series import DRIFTING, MOST_YEARS, Effects, Posterior
from spelagent.studies.stock_fit.growth import Growth, mean_of_known
from spelagent.studies.stock_fit.history import HistoricalModel, rounded
from spelagent.studies.stock_fit.resampling import DRAWS

# The priors of the changes in their logarithms [1/°C].
PRIOR_SDS = {"rates": 0.04, "food": 0.015}
EFFECTS_EACH_SIDE = 25
LEAST_YEARS = 5  # with weights
LEAST_SCATTER = 0.01  # from year to year, of a mean log weight that was really measured
NO_LIMIT = 100.0  # [°C] at which a gain would stop growing


@dataclass(frozen=True, eq=False)
class GrowthResponse:
    growth: Growth  # with the best effects among its changes
    draws: pd.DataFrame  # of the two effects
    by_year: Floats  # what the best did to the log weight of spawners


def fit_growth_response(
    history: HistoricalModel, growth: Growth, random: np.random.Generator
) -> GrowthResponse:
    years = len(history.data.read.years)
    effects = Effects.round_zero(np.zeros((2, years)), [*PRIOR_SDS.values()], EFFECTS_EACH_SIDE)
    shares, without = effects.prior, growth.run.log_weights
    if history.data.has_temperature_series:
        slopes = _slopes(history, growth, history.data.temperature)
        for contrast in _contrasts(history.data.importance):
            shares = _updated(effects._replace(prior=shares), contrast, growth.residuals, slopes)
        if (trust := _trust_in(growth.residuals, history.data.importance)) < 1:
            shares = effects.prior * exp(trust * log(np.maximum(shares / effects.prior, 1e-300)))
        best = rounded(effects.tried @ shares / shares.sum(), 3)
        changes = growth.changes | dict(zip(map(_key, PRIOR_SDS), best, strict=True))
        growth = dataclasses.replace(growth, changes=changes, run=history.run(changes, growth.food))
    points = random.choice(len(shares), DRAWS, p=shares / shares.sum())
    draws = effects.jittered(points, random.random((2, DRAWS)))
    by_year = (np.nan_to_num(growth.run.log_weights - without) * history.data.shares[:, None])[0]
    return GrowthResponse(growth, pd.DataFrame(draws.T, columns=list(PRIOR_SDS)), by_year.sum(1))


def lasting_change(history: HistoricalModel, growth: Growth, draws: pd.DataFrame) -> Floats:
    """Return each draw's change in the log weight of spawners, if all years were 1 °C warmer.

    The stock's numbers stay as assessed.
    """
    usual = history.data.response.usual_days
    growth = dataclasses.replace(growth, run=history.run(growth.changes, growth.food, {}, usual))
    in_stock = _slopes(history, growth, usual + 1)[:, 0]
    settled = mean_of_known(in_stock[:, in_stock.shape[1] // 2 :], 1)
    per_effect = (settled * history.data.shares[0]).sum(axis=1)
    return (draws[list(PRIOR_SDS)].to_numpy() * per_effect).sum(axis=1)


def _key(effect: str) -> str:
    return f"temperature_response.{effect}"


def _slopes(history: HistoricalModel, growth: Growth, temperature: Floats) -> Floats:
    """Return how the log weights move with each effect, as effects × kinds × years × ages."""
    none = growth.changes | dict.fromkeys(map(_key, PRIOR_SDS), 0.0) | {_key("highest"): NO_LIMIT}
    slopes = []
    for effect, step in PRIOR_SDS.items():
        run = history.run(none | {_key(effect): step}, growth.food, {}, temperature)
        slopes.append((run.log_weights - growth.run.log_weights) / step)
    return np.array(slopes)


def _contrasts(importance: Floats) -> list[Floats]:
    """Return the weights of two yearly figures: the mean of all ages, and young less old.

    The errors of one year's ages are much alike, but those of these two are nearly independent.
    """
    older = importance.sum(axis=0).cumsum() - importance.sum(axis=0) / 2
    return [importance, importance * (0.5 - older)]


def _trust_in(residuals: Floats, importance: Floats) -> float:
    """Weights from a growth curve are smooth, and would pass for exact. They count for less."""
    yearly = np.einsum("kya,ka->y", np.nan_to_num(residuals), importance)[-MOST_YEARS:]
    variance = np.var(np.diff(yearly, 2)) / 6  # which a smooth trend does not add to
    return round(float(variance) / LEAST_SCATTER**2, 6)


def _updated(effects: Effects, contrast: Floats, residuals: Floats, slopes: Floats) -> Floats:
    """Return the shares of the effects' grid, after one yearly figure has been fitted."""
    is_known = np.isfinite(residuals + slopes.sum(axis=0))
    series = np.where(is_known, [residuals, *slopes], np.nan)
    series = np.nan_to_num(series - mean_of_known(series, 2)[:, :, None])
    values, *causes = np.einsum("skya,ka->sy", series, contrast)[:, -MOST_YEARS:]
    known = np.einsum("kya,ka->y", is_known, np.abs(contrast))[-MOST_YEARS:]
    values[known <= known.max() / 2] = np.nan
    if np.isfinite(values).sum() < LEAST_YEARS:
        return effects.prior
    return Posterior(values[None], DRIFTING, 0, effects._replace(causes=np.array(causes))).shares
