"""The best recruitment curve of each form, which a scenario can state."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.portable import exp
from spelagent.models.pelagic.curves import expected_recruits
from spelagent.studies.projection.recruitment import RecruitmentData
from spelagent.studies.stock_fit import resampling

BENDS_TRIED = 200
LEAST_PAIRS = 3
MOST_SIGMA = 3.0


@dataclass(frozen=True, eq=False)
class Curves:
    fitted: pd.DataFrame  # form, slope, maximum, sigma and rho of each form, the best first
    bend: str  # "lowest" or "highest" if the best curve bends at that limit, or else ""

    @property
    def best(self) -> dict[str, str | float]:
        return self.fitted.to_dict("records")[0]


def recruits_on(curves: pd.DataFrame, eggs: Floats) -> Floats:
    """Return the recruits that each row of a table of curves expects, as rows × eggs."""
    rows = curves.itertuples()
    return np.array([expected_recruits(row.form, row.slope, row.maximum, eggs) for row in rows])


def fit_curves(data: RecruitmentData) -> Curves:
    """Fit by least squares in logs."""
    forms, bends, heights = data.heights(BENDS_TRIED)
    mean, variance = np.nanmean(heights, axis=1), np.nanvar(heights, axis=1, ddof=2)
    rows = variance.reshape(-1, BENDS_TRIED).argmin(axis=1) + BENDS_TRIED * np.arange(
        len(data.forms)
    )
    rows = rows[variance[rows].argsort(kind="stable")]
    sigma = np.minimum(np.sqrt(variance[rows]), MOST_SIGMA)
    maximum = exp(mean[rows] + sigma**2 / 2)  # the curve is the mean, and not the median
    columns = {
        "form": forms[rows].tolist(),
        "slope": np.minimum(maximum / bends[rows], 1),
        "maximum": maximum,
        "sigma": sigma,
        "rho": resampling.autocorrelation(heights[rows] - mean[rows, None]),
    }
    bend = {0: "lowest", BENDS_TRIED - 1: "highest"}.get(int(rows[0]) % BENDS_TRIED, "")
    return Curves(pd.DataFrame(columns), bend)
