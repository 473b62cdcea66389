"""A short yearly series: an unknown mean, a quick AR(1) part, and a slow one that drifts.

Its covariance is s² ((1 − w) ρ^gap + w 0.95^gap), for a grid of ρ and w. The mean (flat prior) and
s² (Jeffreys) are integrated out. A Kalman filter gives each point's evidence, and where the two
parts stand in the last year. It has no linear algebra, so its bits are the same on any platform.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from spelagent._core import bits_by_seed, exp, log, normal, uniform
from spelagent.base.arrays import Floats

SLOW_RHO = 0.95
# Rows of ρ and of w, the slow part's share of the variance.
DRIFTING = np.array([*itertools.product((0, 0.3, 0.6, 0.8), (0.1, 0.3, 0.5, 0.7, 0.9, 0.98))]).T
WITHOUT_DRIFT = np.array([np.arange(-10, 20) / 20, np.zeros(30)])
PROJECTION = 9  # the purpose of these random numbers, as in cpp/models/pelagic/parameters.hpp
TINY = 1e-20  # keeps a series without any scatter defined


@dataclass(frozen=True)
class Chance:
    """The random numbers of one series. A replicate's depend on its own seed alone."""

    seeds: np.ndarray
    series: int

    def normals(self, year: int, count: int) -> Floats:
        """Return count × replicates. The year 0 serves for what is drawn only once."""
        bits = bits_by_seed(self.seeds, year, PROJECTION, self.series, count)
        return normal(bits).reshape(count, -1)

    def uniforms(self) -> Floats:
        return uniform(bits_by_seed(self.seeds, -1, PROJECTION, self.series, 1))


@dataclass
class Paths:
    """Each replicate's parameters, and its two parts in the latest year."""

    chance: Chance
    candidate: np.ndarray  # which of the series that were tried it follows
    mean: Floats
    sd: Floats
    rho: Floats
    drift: Floats  # w
    quick: Floats
    slow: Floats

    def next(self, year: int) -> Floats:
        """Go on to this year, and return its departure from the mean."""
        quick, slow = self.chance.normals(year, 2) * self.sd
        self.quick = self.rho * self.quick + np.sqrt((1 - self.drift) * (1 - self.rho**2)) * quick
        self.slow = SLOW_RHO * self.slow + np.sqrt(self.drift * (1 - SLOW_RHO**2)) * slow
        return self.quick + self.slow


class Posterior:
    """`values` is candidates × years, with NaN in the same gaps of each.

    The candidates are rivals, such as the departures of recruits from several curves. If the mean
    should be 0, `years_at_zero` says for how many independent years that belief counts.
    """

    def __init__(self, values: Floats, grid: Floats, years_at_zero: float = 0.0) -> None:
        self._rho, self._drift = rho, drift = grid
        self._freedom = int(np.isfinite(values[0]).sum()) - (years_at_zero == 0)
        # A series of ones is filtered too, last. It shows what a mean of 1 would do to the others.
        series = np.vstack([values, np.ones_like(values[0])])[:, None, :]
        quick = slow = squares = products = np.zeros((len(series), len(rho)))
        # The parts' variances and covariance, for an s of 1.
        of_quick, of_slow, of_both, log_determinant = 1 - drift, drift, 0 * drift, 0 * drift
        for year in range(values.shape[1]):
            quick, slow = rho * quick, SLOW_RHO * slow
            of_quick = rho**2 * of_quick + (1 - drift) * (1 - rho**2)
            of_slow = SLOW_RHO**2 * of_slow + drift * (1 - SLOW_RHO**2)
            of_both = rho * SLOW_RHO * of_both
            if np.isnan(values[0, year]):
                continue
            surprise, variance = series[..., year] - quick - slow, of_quick + 2 * of_both + of_slow
            squares = squares + surprise**2 / variance
            products = products + surprise * surprise[-1] / variance
            log_determinant = log_determinant + log(variance)
            to_quick, to_slow = (of_quick + of_both) / variance, (of_slow + of_both) / variance
            quick, slow = quick + to_quick * surprise, slow + to_slow * surprise
            of_quick, of_slow = of_quick - to_quick**2 * variance, of_slow - to_slow**2 * variance
            of_both = of_both - to_quick * to_slow * variance

        self._precision = squares[-1] + years_at_zero  # of the mean
        self._mean = products[:-1] / self._precision
        self._squares = np.maximum(squares[:-1] - self._mean * products[:-1], TINY)
        self._parts, self._covariance = (quick, slow), (of_quick, of_slow, of_both)
        misfit = self._freedom * log(self._squares).reshape(self._squares.shape)
        misfit += log_determinant + log(self._precision)
        self._cumulative = exp((misfit.min() - misfit) / 2).cumsum()

    def draw(self, chance: Chance) -> Paths:
        chosen = self._cumulative.searchsorted(chance.uniforms() * self._cumulative[-1])
        candidate, point = np.divmod(chosen, len(self._rho))
        for_mean, first, second, *others = chance.normals(0, 3 + self._freedom)
        sd = np.sqrt(self._squares[candidate, point] / sum(each**2 for each in others))
        mean = self._mean[candidate, point] + sd * for_mean / np.sqrt(self._precision[point])
        quick, slow = (each[candidate, point] - mean * each[-1, point] for each in self._parts)
        of_quick, of_slow, of_both = (each[point] for each in self._covariance)
        spread = np.sqrt(np.maximum(of_quick, TINY))
        shared = np.where(of_quick > 1e-12, of_both / spread, 0)
        quick += sd * spread * first
        slow += sd * (shared * first + np.sqrt(np.maximum(of_slow - shared**2, 0)) * second)
        return Paths(chance, candidate, mean, sd, self._rho[point], self._drift[point], quick, slow)
