"""A plain age-structured evaluation with fixed weights. It shares no code with the package.

It takes a year at a time, with Baranov's equation, and solves for the F that lands the quota.
"""

from dataclasses import dataclass

import numpy as np


@dataclass
class Stock:
    numbers: np.ndarray  # by age on 1 January of the last year of the history, from age 1
    last_f: float
    past_recruits: list[float]
    natural: float
    selectivity: np.ndarray
    spawning_weight: np.ndarray  # [t], times the share mature
    catch_weight: np.ndarray  # [t]
    spawning_time: float  # share of the year
    recruits_per_tonne: float  # of SSB, up to the most
    most_recruits: float
    sigma: float
    rho: float
    last_residual: float


def evaluate(stock, rule, deviations, error_steps, error_sd=0.212, error_rho=0.423, max_f=3.0):
    """Return SSB and catch as replicates × years, from standard normal draws of that shape."""
    count, years = deviations.shape

    def mortality(f):
        return stock.natural + f[:, None] * stock.selectivity

    def ssb_of(numbers, f):
        return (numbers * np.exp(-stock.spawning_time * mortality(f))) @ stock.spawning_weight

    def catch_of(numbers, f):
        z = mortality(f)
        return (numbers * (z - stock.natural) / z * (1 - np.exp(-z))) @ stock.catch_weight

    numbers, f = np.tile(stock.numbers, (count, 1)), np.full(count, stock.last_f)
    recruits = np.tile(stock.past_recruits, (count, 1))
    residual, error = np.full(count, stock.last_residual), error_steps[:, 0]
    ssb, catch = np.zeros((2, count, years))
    for year in range(years):
        last_ssb, survivors = ssb_of(numbers, f), numbers * np.exp(-mortality(f))
        residual = (
            stock.rho * residual + stock.sigma * np.sqrt(1 - stock.rho**2) * deviations[:, year]
        )
        expected = np.minimum(stock.recruits_per_tonne * last_ssb, stock.most_recruits)
        born = expected * np.exp(residual - stock.sigma**2 / 2)
        numbers = np.column_stack([born, survivors[:, :-2], survivors[:, -2:].sum(axis=1)])

        if year:
            error = error_rho * error + np.sqrt(1 - error_rho**2) * error_steps[:, year]
        factor = np.exp(error_sd * error)
        assumed = np.exp(np.log(recruits[:, -10:]).mean(axis=1))
        seen = factor[:, None] * np.column_stack([assumed, numbers[:, 1:]])
        if "catch" in rule:
            quota = rule["catch"]
        else:
            share = np.minimum(factor * last_ssb / rule.get("trigger", 1e-9), 1)
            quota = catch_of(seen, rule["f"] * share)

        low, high = np.zeros(count), np.full(count, max_f)
        for _ in range(25):
            f = (low + high) / 2
            is_short = catch_of(numbers, f) < quota
            low, high = np.where(is_short, f, low), np.where(is_short, high, f)
        ssb[:, year], catch[:, year] = ssb_of(numbers, f), catch_of(numbers, f)
        recruits = np.column_stack([recruits, born])
    return ssb, catch


def figures(ssb, catch, blim):
    """Return ICES's three risks and the median catch, over all the years given."""
    is_low = ssb < blim
    return {
        "risk1": is_low.mean(),
        "risk2": is_low.any(axis=1).mean(),
        "risk3": is_low.mean(axis=0).max(),
        "catch": np.median(catch.mean(axis=1)),
    }
