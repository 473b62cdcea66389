"""A bootstrap of years in blocks, since one year's error is like the next's."""

import numpy as np

from spelagent.base.arrays import Floats

DRAWS = 1000
INTERVAL = (0.025, 0.975)
HIGHEST_CORRELATION = (
    0.95  # a series as short as an assessment cannot be told from a trend above it
)


def autocorrelation(residuals: Floats) -> Floats:
    """Return the correlation of neighbours along the last axis. The mean is 0, and NaN a gap."""
    products = np.nansum(residuals[..., 1:] * residuals[..., :-1], axis=-1)
    rho = products / np.maximum(np.nansum(residuals**2, axis=-1), 1e-300)
    return np.clip(rho, -HIGHEST_CORRELATION, HIGHEST_CORRELATION)


def resampled_years(years: int, rho: float, random: np.random.Generator) -> np.ndarray:
    """Return draws × years of indices, in blocks that wrap round the end.

    The blocks' length is the best one for an AR(1) series with this correlation.
    """
    rho = max(rho, 0.0)
    best = (1.5 * years * (2 * rho / (1 - rho**2)) ** 2) ** (1 / 3)
    length = max(round(min(best, years / 4)), 1)
    starts = random.integers(years, size=(DRAWS, -(-years // length), 1))
    return (starts + np.arange(length)).reshape(DRAWS, -1)[:, :years] % years


def times_drawn(indices: np.ndarray) -> Floats:
    """Return how often each year is in each draw."""
    places = indices + indices.shape[1] * np.arange(len(indices))[:, None]
    return np.bincount(places.ravel(), minlength=indices.size).reshape(indices.shape).astype(float)
