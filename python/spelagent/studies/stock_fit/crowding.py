"""The food level: how strongly weights respond to the stock's numbers, if they do at all."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.base.portable import exp, log
from spelagent.studies.stock_fit import resampling
from spelagent.studies.stock_fit.growth import AMPLE, Growth, fit_growth, mean_of_known
from spelagent.studies.stock_fit.history import HistoricalModel

# Feeding levels, two at a time. Weight goes as about f⁴, so most stocks lie near the top.
LEVELS = ((AMPLE, 0.96), (0.91, 0.85), (0.77, 0.67), (0.55, 0.4))
CLEARLY_WORSE = 1.3  # than the best level's error, at which no lower level is tried
STEPS_BETWEEN = 16  # levels, whose residuals are interpolated
FAINTEST = 0.99  # the highest feeding level that counts as crowding
DRAWS_AT_A_TIME = 20
CERTAINTY = 0.95  # the share of the draws that must find crowding


@dataclass(frozen=True, eq=False)
class Crowding:
    growth: Growth  # at the chosen level
    has_signal: bool
    is_at_limit: bool  # the weights ask for less food than the fish can live on
    strengths: Floats  # the bootstrap of 1 − f, over the chosen level's
    draws: dict[str, Floats]  # the bootstrap of z, k and food, if intervals were asked for


def fit_crowding(
    history: HistoricalModel, random: np.random.Generator, with_intervals: bool
) -> Crowding:
    levels = _viable_levels(history)
    f = np.array([level.fish.f for level in levels])
    places = np.linspace(0, len(levels) - 1, STEPS_BETWEEN * (len(levels) - 1) + 1)
    residuals = _between([level.residuals for level in levels], places)
    residuals[:, np.isnan(residuals).any(axis=0)] = np.nan  # all are judged by the same weights
    importance, years = history.data.importance, residuals.shape[2]

    best = int(_scatter(residuals, importance, np.ones((1, years)))[0].argmin())
    anomalies = residuals[best] - mean_of_known(residuals[best], 1)[:, None]
    by_year = np.einsum("kya,ka->y", np.nan_to_num(anomalies), importance)
    rho = float(resampling.autocorrelation(by_year))
    counts = resampling.times_drawn(resampling.resampled_years(years, rho, random))
    drawn = places[_scatter(residuals, importance, counts).argmin(axis=1)]

    growth, has_signal = levels[0], bool(np.mean(_between(f, drawn) < FAINTEST) >= CERTAINTY)
    if has_signal:
        refined = fit_growth(history, float(_between(f, places[best])), levels[round(places[best])])
        growth = refined if refined and refined.is_viable else levels[max(int(places[best]), 1)]
    is_at_limit = has_signal and best == len(places) - 1
    draws = _draws(levels, growth, drawn, counts, random) if with_intervals else {}
    strengths = (
        (1 - _between(f, drawn)) / (1 - growth.fish.f) if has_signal else np.ones(len(drawn))
    )
    return Crowding(growth, has_signal, is_at_limit, strengths, draws)


def _viable_levels(history: HistoricalModel) -> list[Growth]:
    levels: list[Growth] = []
    for pair in LEVELS:
        for f in pair:
            level = fit_growth(history, f, levels[-1] if levels else None)
            if level is not None and level.is_viable:
                levels.append(level)
            elif levels:
                return levels
            else:
                raise _cannot_live(history, level)
        whole = np.ones((1, len(history.data.stock.years)))
        residuals = np.array([level.residuals for level in levels])
        errors = np.sqrt(_scatter(residuals, history.data.importance, whole)[0])
        if errors[-1] > CLEARLY_WORSE * errors.min():
            break
    return levels


def _cannot_live(history: HistoricalModel, level: Growth | None) -> InputError:
    stock = history.data.stock
    fate = f"{level.starved:.0%} of the stock dies or never hatches" if level else "none grows up"
    weights = stock.stock_weight.mean(axis=0)
    if history.data.processes and level:
        return InputError(
            f"{stock.origin}: with these processes and ample food, {fate}, beyond the assessed M "
            "and F. Those already hold all deaths of the assessed ages, so let a process kill only "
            "younger fish. If none kills, check that the stock can be fitted without them."
        )
    return InputError(
        f"{stock.origin}: the template species cannot be scaled to fish of {weights[0]:.3g} to "
        f"{weights[-1]:.3g} g at {history.data.temperature.mean():.3g} °C: with ample food, "
        f"{fate}. Check the unit of the weights, the temperature and the spawning season, or give "
        "a nearer template as species (--species)."
    )


def _between(values: Any, places: Any) -> Floats:
    """Return a value of each level, interpolated to these places among the levels."""
    values = np.asarray(values)
    below = np.minimum(np.asarray(places).astype(int), max(len(values) - 2, 0))
    above = np.minimum(below + 1, len(values) - 1)
    share = np.reshape(places - below, np.shape(places) + (1,) * (values.ndim - 1))
    return (1 - share) * values[below] + share * values[above]


def _scatter(residuals: Floats, importance: Floats, counts: Floats) -> Floats:
    """Return the variance round each age's own mean, over all ages, as draws × levels."""
    variance = np.zeros((len(counts), len(residuals)))
    for (kind, age), weight in np.ndenumerate(importance):  # one at a time fits in the cache
        logs = residuals[:, kind, :, age].T
        mean, square = (_drawn_means(values, counts) for values in (logs, logs**2))
        variance += weight * (square - mean**2)
    return np.maximum(variance, 0)


def _drawn_means(values: Floats, counts: Floats) -> Floats:
    """Return each draw's mean over the years, which are the last axis but one."""
    is_known = ~np.isnan(values)
    years = len(counts.T) if is_known.all() else _drawn_sums(is_known, counts)
    return _drawn_sums(np.where(is_known, values, 0), counts) / np.maximum(years, 1)


def _drawn_sums(values: np.ndarray, counts: Floats) -> Floats:
    """One large product would wake BLAS's threads, which then spin and double the CPU time."""
    by_year = np.moveaxis(values, -2, 0).astype(float)
    blocks = counts.reshape(-1, math.gcd(len(counts), DRAWS_AT_A_TIME), len(by_year))
    return (blocks @ by_year.reshape(len(by_year), -1)).reshape(len(counts), *by_year.shape[1:])


def _draws(
    levels: list[Growth], chosen: Growth, drawn: Floats, counts: Floats, random: np.random.Generator
) -> dict[str, Floats]:
    """Return z, k and the food of each draw, whose place among the levels is `drawn`.

    The ages' mean weights vary with the years drawn. What the weight factors take up might as well
    have had the other sign, and that is added.
    """
    misfit = mean_of_known(chosen.residuals, 1)
    shifts = _drawn_means(chosen.residuals - misfit[:, None], counts)
    shifts += misfit * random.choice([-1, 1], (len(counts), 1, misfit.shape[1]))
    moves = shifts.reshape(len(counts), -1) @ chosen.fish.response(chosen.logs).T

    f = _between([level.fish.f for level in levels], drawn)
    z, k = exp(_between([level.logs for level in levels], drawn) + moves).T
    elasticity = _elasticity(chosen.fish.food_for, chosen.logs)
    demands = [log(level.food * (1 / level.fish.f - 1)) for level in levels]
    food = exp(_between(demands, drawn) + moves @ elasticity) * f / (1 - f)
    E_Hp = _between([log(level.changes["parameters.E_Hp"]) for level in levels], drawn)
    E_Hp = exp(E_Hp + moves @ _elasticity(chosen.fish.E_Hp_for, chosen.logs))
    return {"E_Hp": E_Hp, "z": z, "k": k, "food": food, "f": f}


def _elasticity(value_at: Callable[[Floats], float], logs: Floats, step: float = 0.01) -> Floats:
    return log([value_at(logs + step * unit) / value_at(logs) for unit in np.eye(2)]) / step
