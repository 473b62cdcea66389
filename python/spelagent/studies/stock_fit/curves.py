"""Recruitment curves, fitted to assessed recruits against the model's eggs."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.models.pelagic.curves import expected_recruits
from spelagent.studies.stock_fit import resampling

# A curve's bend is its maximum over its slope, and lies between these factors on the fewest and the
# most eggs that were seen. So the break of the hockey stick and the peak of Ricker's curve lie
# among the data, and Beverton and Holt's curve is at most at 80 % of its plateau at the fewest
# eggs, and at least at half of it at the most. Otherwise a stock could seem unable to collapse, or
# to stop growing.
BENDS = {"hockey-stick": (1, 1), "beverton-holt": (1 / 4, 1), "ricker": (1 / math.e, 1 / math.e)}
BENDS_TRIED = 200
LEAST_PAIRS = 3
MOST_SIGMA = 3.0


@dataclass(frozen=True, eq=False)
class Curves:
    """Each table has the columns form, slope, maximum, sigma and rho."""

    fitted: pd.DataFrame  # a row for each form, the best first
    draws: pd.DataFrame  # the bootstrap, with the best form of each draw
    bend: str  # "lowest" or "highest" if the best curve bends at that limit, or else ""

    @property
    def best(self) -> dict[str, str | float]:
        return self.fitted.to_dict("records")[0]


def recruits_on(curves: pd.DataFrame, eggs: Floats) -> Floats:
    """Return the recruits that each row of a table of curves expects, as rows × eggs."""
    rows = curves.itertuples()
    return np.array([expected_recruits(row.form, row.slope, row.maximum, eggs) for row in rows])


def fit_curves(eggs: Floats, recruits: Floats, random: np.random.Generator | None) -> Curves:
    """Fit by least squares in logs. The arrays are by year, with NaN where either is unknown.

    Without `random`, nothing is drawn.
    """
    known = np.flatnonzero((eggs > 0) & (recruits > 0))
    eggs, years = eggs[known], len(eggs)
    forms = np.repeat(list(BENDS), BENDS_TRIED)
    bends = np.array(
        [np.geomspace(a * eggs.min(), b * eggs.max(), BENDS_TRIED) for a, b in BENDS.values()]
    )
    shapes = [
        expected_recruits(form, 1, 1, eggs / each[:, None])
        for form, each in zip(BENDS, bends, strict=True)
    ]
    # For every form and bend, the log of the maximum that each year would give.
    heights = np.log(recruits[known]) - np.log(np.maximum(np.concatenate(shapes), 1e-300))
    residuals = np.full((len(heights), years), np.nan)
    residuals[:, known] = heights - heights.mean(axis=1, keepdims=True)
    rho = resampling.autocorrelation(residuals)

    def table(rows: np.ndarray, mean: Floats, variance: Floats) -> pd.DataFrame:
        sigma = np.sqrt(np.maximum(variance, 0) * len(known) / (len(known) - 2))
        sigma = np.minimum(sigma, MOST_SIGMA)
        maximum = np.exp(mean + sigma**2 / 2)  # the curve is the mean, and not the median
        slope = np.minimum(maximum / bends.ravel()[rows], 1)
        columns = {"slope": slope, "maximum": maximum, "sigma": sigma, "rho": rho[rows]}
        return pd.DataFrame({"form": forms[rows].tolist(), **columns})

    variance = heights.var(axis=1)
    rows = variance.reshape(bends.shape).argmin(axis=1) + BENDS_TRIED * np.arange(len(BENDS))
    rows = rows[variance[rows].argsort(kind="stable")]
    fitted = table(rows, heights[rows].mean(axis=1), variance[rows])
    bend = {0: "lowest", BENDS_TRIED - 1: "highest"}.get(int(rows[0]) % BENDS_TRIED, "")
    if random is None:
        return Curves(fitted, fitted[:0], bend)

    indices = resampling.resampled_years(len(known), float(rho[rows[0]]), random)
    shares = resampling.times_drawn(indices) / len(known)
    means = shares @ heights.T
    variances = shares @ (heights**2).T - means**2
    draw, chosen = np.arange(len(shares)), variances.argmin(axis=1)
    draws = table(chosen, means[draw, chosen], variances[draw, chosen])
    # Joining blocks would lower the correlation, so it is drawn with its large-sample error.
    error = np.sqrt((1 - draws["rho"] ** 2) / len(known)) * random.standard_normal(len(draws))
    limit = resampling.HIGHEST_CORRELATION
    draws["rho"] = (draws["rho"] + error).clip(-limit, limit)
    return Curves(fitted, draws, bend)
