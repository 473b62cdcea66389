"""A short yearly series: an unknown mean, a quick AR(1) part, and a slow one that drifts.

Its covariance is s² ((1 − w) ρ^gap + w 0.95^gap), for a grid of ρ and w. The mean (flat prior) and
s² (Jeffreys) are integrated out. A Kalman filter gives each point's evidence, and where the two
parts stand in the last year. It has no linear algebra, so its bits are the same on any platform.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from spelagent._core import bits_by_seed, exp, log, normal, uniform
from spelagent.base.arrays import Floats

MOST_YEARS = 45  # of a history, that tell of the years ahead
SLOW_RHO = 0.95
# Rows of ρ and of w, the slow part's share of the variance.
DRIFTING = np.array([*itertools.product((0, 0.3, 0.6, 0.8), (0.1, 0.3, 0.5, 0.7, 0.9, 0.98))]).T
WITHOUT_DRIFT = np.array([np.arange(-10, 20) / 20, np.zeros(30)])
PROJECTION = 9  # the purpose of these random numbers, as in cpp/models/pelagic/parameters.hpp
PRIOR_SDS = 5  # how far from 0 an effect is looked for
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

    def uniforms(self, count: int) -> Floats:
        """Return count × replicates."""
        bits = bits_by_seed(self.seeds, -1, PROJECTION, self.series, count)
        return uniform(bits).reshape(count, -1)


@dataclass
class Paths:
    """Each replicate's parameters, and its two parts in the latest year."""

    chance: Chance
    candidate: np.ndarray  # which of the series that were tried it follows
    effects: Floats  # causes × replicates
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


class Effects(NamedTuple):
    """Causes that may move a series, such as temperature, and a grid of their effects."""

    causes: Floats  # causes × years
    tried: Floats  # causes × points of the grid
    steps: Floats  # between those points, for each cause
    prior: Floats  # by point

    @classmethod
    def round_zero(cls, causes: Floats, sds: Sequence[float], each_side: int) -> "Effects":
        """Return independent normal priors, out to `PRIOR_SDS` on either side."""
        axis = np.arange(-each_side, each_side + 1) * (PRIOR_SDS / each_side)
        points = np.array(np.meshgrid(*[axis] * len(sds), indexing="ij")).reshape(len(sds), -1)
        scales = np.array(sds)[:, None]
        prior = exp(-sum(each**2 for each in points) / 2)
        return cls(causes, scales * points, scales * (PRIOR_SDS / each_side), prior)

    def jittered(self, points: np.ndarray, uniforms: Floats) -> Floats:
        """Return causes × draws, each anywhere within the cell of its point."""
        return self.tried[:, points] + self.steps * (uniforms - 0.5)


class Posterior:
    """`values` is candidates × years, with NaN in the same gaps of each.

    The candidates are rivals, such as the departures of recruits from several curves. If the mean
    should be 0, `years_at_zero` says for how many independent years that belief counts. `effects`
    are fitted along with the drift, so that a drift is not taken for one. Where they `are_known`,
    their prior stands, and so do the candidates' `shares` if they are given.
    """

    def __init__(
        self,
        values: Floats,
        grid: Floats,
        years_at_zero: float = 0.0,
        effects: Effects | None = None,
        are_known: bool = False,
        shares: Floats | None = None,
    ) -> None:
        self._rho, self._drift = rho, drift = grid
        self._effects = effects = effects or _no_effects(values.shape[1])
        self._freedom = int(np.isfinite(values[0]).sum()) - (years_at_zero == 0)
        # The causes are filtered too, and last a series of ones, which stands for the mean.
        others = np.vstack([effects.causes, np.ones_like(values[0])])
        series, self._first_cause = np.vstack([values, others])[:, None, :], len(values)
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
            products = products + surprise * surprise[len(values) :, None] / variance
            log_determinant = log_determinant + log(variance)
            to_quick, to_slow = (of_quick + of_both) / variance, (of_slow + of_both) / variance
            quick, slow = quick + to_quick * surprise, slow + to_slow * surprise
            of_quick, of_slow = of_quick - to_quick**2 * variance, of_slow - to_slow**2 * variance
            of_both = of_both - to_quick * to_slow * variance

        self._precision = squares[-1] + years_at_zero  # of the mean
        self._squares, self._products = squares, products
        self._parts, self._covariance = (quick, slow), (of_quick, of_slow, of_both)
        each = np.arange(len(values))[:, None], np.arange(len(rho))
        left = self._mean_and_squares(effects.tried[..., None, None], *each)[1]
        misfit = self._freedom * log(left).reshape(len(effects.prior), len(values), -1)
        misfit += log_determinant + log(self._precision)
        if shares is None:
            least = misfit.min(axis=(1, 2), keepdims=True) if are_known else misfit.min()
            evidence = exp((least - misfit) / 2)
        else:
            evidence = exp((misfit.min(axis=2, keepdims=True) - misfit) / 2).reshape(misfit.shape)
            evidence *= shares[:, None] / evidence.cumsum(axis=2)[..., -1:]
        evidence = evidence.reshape(len(misfit), -1)
        of_effects = evidence.cumsum(axis=1)[:, -1]
        weights = effects.prior / of_effects if are_known else effects.prior
        self.shares = of_effects * weights / math.fsum(of_effects * weights)  # of their grid
        self._cumulative = (evidence * weights[:, None]).cumsum()

    def _net_of(self, effects: Floats, values: Floats, series: Any, point: Any) -> Floats:
        """Return what the filter gave for some series, less what the causes account for."""
        net = values[series, point]
        for cause, effect in enumerate(effects, self._first_cause):
            net = net - effect * values[cause, point]
        return net

    def _mean_and_squares(self, effects: Floats, series: Any, point: Any) -> tuple[Floats, Floats]:
        *with_causes, with_ones = self._products
        squares = self._squares[series, point]
        for effect, products in zip(effects, with_causes, strict=True):
            net = self._net_of(effects, products, series, point)
            squares = squares - effect * (products[series, point] + net)
        total = self._net_of(effects, with_ones, series, point)
        mean = total / self._precision[point]
        return mean, np.maximum(squares - mean * total, TINY)

    def draw(self, chance: Chance) -> Paths:
        uniform, *within = chance.uniforms(1 + len(self._effects.causes))
        chosen = self._cumulative.searchsorted(uniform * self._cumulative[-1])
        shape = len(self.shares), self._first_cause, len(self._rho)
        tried, candidate, point = np.unravel_index(chosen, shape)
        effects = self._effects.jittered(tried, np.reshape(within, (-1, len(chosen))))
        mean, squares = self._mean_and_squares(effects, candidate, point)
        for_mean, first, second, *others = chance.normals(0, 3 + self._freedom)
        sd = np.sqrt(squares / sum(each**2 for each in others))
        mean = mean + sd * for_mean / np.sqrt(self._precision[point])
        quick, slow = (
            self._net_of(effects, each, candidate, point) - mean * each[-1, point]
            for each in self._parts
        )
        of_quick, of_slow, of_both = (each[point] for each in self._covariance)
        spread = np.sqrt(np.maximum(of_quick, TINY))
        shared = np.where(of_quick > 1e-12, of_both / spread, 0)
        quick += sd * spread * first
        slow += sd * (shared * first + np.sqrt(np.maximum(of_slow - shared**2, 0)) * second)
        rho, drift = self._rho[point], self._drift[point]
        return Paths(chance, candidate, effects, mean, sd, rho, drift, quick, slow)


def _no_effects(years: int) -> Effects:
    return Effects(np.empty((0, years)), np.empty((0, 1)), np.empty((0, 1)), np.ones(1))
