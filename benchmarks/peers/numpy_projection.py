"""What a user would write instead of a projection: constant weights, and all replicates at once."""

import numpy as np

import spelagent as sp

NEWTON_STEPS = 4


def stock_of(projection: sp.Projection, quota: float) -> tuple:
    """Return the numbers, selectivity and year that a projection begins with."""
    return projection.numbers, projection.selectivity, projection.advance(quota=quota)


def project(stock: tuple, years: int, quota: float, max_f: float = 3.0) -> np.ndarray:
    """Return the SSB as years × replicates, under a fixed quota and a hockey stick with noise."""
    numbers, selectivity, year = stock
    natural, catch_weight = year.natural_mortality[0], year.catch_weight[0] / 1e6
    spawning_weight = year.maturity[0] * year.stock_weight[0] / 1e6
    most_recruits, per_tonne = year.recruits.mean(), 2 * year.recruits.mean() / year.ssb.mean()
    random, residual = np.random.default_rng(1), np.zeros(len(numbers))
    f, ssb = np.full(len(numbers), 0.3), np.empty((years, len(numbers)))
    for index in range(years):
        for _ in range(NEWTON_STEPS):
            fishing = f[:, None] * selectivity
            total = fishing + natural
            left = np.exp(-total)
            catch = (numbers * fishing / total * (1 - left)) @ catch_weight
            slope = numbers * selectivity * (natural * (1 - left) / total + fishing * left) / total
            f = np.clip(f - (catch - quota) / (slope @ catch_weight), 0, max_f)
        total = f[:, None] * selectivity + natural
        ssb[index] = (numbers * np.exp(-0.4 * total)) @ spawning_weight
        residual = 0.1 * residual + 0.6 * random.standard_normal(len(numbers))
        recruits = np.minimum(per_tonne * ssb[index], most_recruits) * np.exp(residual - 0.18)
        alive = numbers * np.exp(-total)
        numbers = np.column_stack([recruits, alive[:, :-2], alive[:, -2:].sum(axis=1)])
    return ssb
