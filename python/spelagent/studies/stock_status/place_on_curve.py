"""The statistics of a stock status: a sample's mean condition, and its place on a yield curve."""

import math

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import isotonic_regression

from spelagent.base.calendar import MONTHS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.studies.study import Study
from spelagent.studies.yield_curve.reference_points import CONDITION, is_sustained

QUANTILE = 0.975  # of a two-sided 95 % interval
LEAST_POINTS = 4
LEAST_DATES = 5  # to tell how much hauls differ
LEAST_RANK_CORRELATION = 0.7
MONTHS = range(1, MONTHS_PER_YEAR + 1)


def mean_condition(fish: pd.DataFrame) -> tuple[float, float]:
    """Return the mean and the half-width of its interval.

    Fish caught together are alike, so with enough dates each counts as one cluster, if that
    widens the interval.
    """
    mean = fish["condition"].mean()
    residuals = fish["condition"] - mean

    def half_width(sums: pd.Series) -> float:
        n = len(sums)
        return stats.t.ppf(QUANTILE, n - 1) * math.sqrt(n / (n - 1) * (sums**2).sum()) / len(fish)

    hauls = residuals.groupby([fish["year"], fish["month"], fish["day"]], dropna=False).sum()
    clustered = half_width(hauls) if len(hauls) >= LEAST_DATES else 0.0
    return float(mean), float(max(half_width(residuals), clustered))


def month_shares(fish: pd.DataFrame) -> pd.Series:
    """Return the share of the fish by month. One without a month counts for the whole year."""
    counts = fish["month"].value_counts().reindex(MONTHS, fill_value=0)
    shares = (counts + fish["month"].isna().sum() / MONTHS_PER_YEAR) / len(fish)
    return shares[shares > 0]


def condition_curve(study: Study, shares: pd.Series) -> pd.DataFrame:
    """Return a row per sustained F, with the condition that such a sample would show.

    `condition` is made to rise with F and `relative_stock` to fall, by isotonic regression, so
    that a condition has one stock size. `yearly_sd` is how much single years differ.
    """
    points = study.curve[is_sustained(study.curve)].set_index("fishing")
    survivors = study.runs.loc[~study.runs["collapsed"], "member"]
    monthly = study.monthly[study.monthly["member"].isin(survivors)]
    wide = monthly.pivot(index=["fishing", "member", "year"], columns="month", values=CONDITION)
    yearly = (wide.reindex(columns=shares.index).dropna() @ shares).groupby("fishing")
    curve = pd.DataFrame(
        {
            "simulated_condition": yearly.mean(),
            "yearly_sd": yearly.std().fillna(0.0),
            "simulated_stock": points["adults"],
        }
    ).dropna()
    if len(curve) < LEAST_POINTS or curve.index[0] != 0:
        raise InputError(
            f"the simulated stock survived at only {len(curve)} values of F, but a curve needs "
            f"{LEAST_POINTS}, one of them 0. Make a yield curve with smaller steps of F, and give "
            "that in place of the scenario."
        )
    ranks = curve.rank()
    if not ranks["simulated_condition"].corr(ranks["simulated_stock"]) <= -LEAST_RANK_CORRELATION:
        raise InputError(
            "in this scenario condition does not rise steadily as the stock shrinks, so it cannot "
            "tell the stock's size. Give a food-limited scenario, or a yield curve with a wider "
            "range of F and more replicates."
        )
    stock = isotonic_regression(curve["simulated_stock"], increasing=False).x
    curve["simulated_stock"] /= stock[0]
    curve.insert(0, "condition", isotonic_regression(curve["simulated_condition"]).x)
    curve.insert(1, "relative_stock", stock / stock[0])
    return curve.rename_axis("fishing").reset_index()


def place(curve: pd.DataFrame, mean: float, half_width: float, years: int) -> dict[str, float]:
    """Return the relative stock with the range that fits, or NaN beyond the curve's ends.

    A stock size fits if the sample is within the 95 % range that its own error and the simulated
    swings between years, averaged over the sample's `years`, allow.
    """
    names = ("relative_stock", "relative_stock_low", "relative_stock_high")
    if not curve["condition"].iloc[0] <= mean <= curve["condition"].iloc[-1]:
        return dict.fromkeys(names, math.nan)
    distinct = curve.groupby("condition")["relative_stock"].mean()
    best = float(np.interp(mean, distinct.index, distinct))

    along = np.linspace(0, len(curve) - 1, 100 * (len(curve) - 1) + 1)
    condition, stock, sd = (
        np.interp(along, curve.index, curve[name])
        for name in ("condition", "relative_stock", "yearly_sd")
    )
    allowed = np.hypot(half_width, stats.norm.ppf(QUANTILE) * sd / math.sqrt(years))
    fitting = np.append(stock[np.abs(condition - mean) <= allowed], best)
    return dict(zip(names, (best, float(fitting.min()), float(fitting.max())), strict=True))
