"""The recruitment curves that assessed recruits allow, and each replicate's draw of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spelagent._core import exp, log
from spelagent.base.arrays import Floats
from spelagent.models.pelagic.curves import expected_recruits
from spelagent.studies.projection.drifting_series import (
    DRIFTING,
    MOST_YEARS,
    Chance,
    Effects,
    Paths,
    Posterior,
)

# A curve's bend is its maximum over its slope, and lies between these factors on the fewest and the
# most eggs that were seen. So the break of the hockey stick and the peak of Ricker's curve lie
# among the data, and Beverton and Holt's curve is at most at 80 % of its plateau at the fewest
# eggs, and at least at half of it at the most. Otherwise a stock could seem unable to collapse, or
# to stop growing.
BENDS = {"hockey-stick": (1, 1), "beverton-holt": (1 / 4, 1), "ricker": (1 / math.e, 1 / math.e)}
BENDS_DRAWN = 15
NO_YEAR_CLASS = 1e-4  # of the usual recruits. Fewer stand for a gap, or for none at all.
SERIES, RESAMPLING = 0, 6  # key its random numbers
RESAMPLES = 1000
# The prior of the change in log recruits for each °C. Over 82 ICES stocks, its SD is 0.24.
EFFECT_SD, EFFECTS_EACH_SIDE = 0.3, 40


@dataclass(frozen=True, eq=False)
class RecruitmentData:
    """The arrays are by year, up to the last assessed one. A year that is not used has NaN."""

    eggs: Floats
    recruits: Floats
    forms: Sequence[str]
    warmth: Floats | None = None  # of their year of age 0 [°C above the usual], if it counts
    bend: float | None = None  # [eggs], if it is given

    def in_usual_years(self, effect: float) -> "RecruitmentData":
        """Return the recruits that the usual temperature would have given."""
        if self.warmth is None:
            return self
        return replace(self, recruits=self.recruits * exp(-effect * self.warmth), warmth=None)

    def heights(self, bends_each: int) -> tuple[np.ndarray, Floats, Floats]:
        """Return some curves' forms and bends, and by year the log of the maximum that fits it."""
        is_known = np.isfinite(self.eggs + self.recruits)
        eggs, bends = self.eggs[is_known], []
        for form in self.forms:
            ends = np.multiply(BENDS[form], (eggs.min(), eggs.max()))
            low, high = log([self.bend] * 2 if self.bend else ends)
            bends += [*exp(low + (high - low) * np.arange(bends_each) / (bends_each - 1))]
        forms = np.repeat(self.forms, bends_each)
        shapes = [
            expected_recruits(form, 1, 1, eggs / bend)
            for form, bend in zip(forms, bends, strict=True)
        ]
        heights = np.full((len(forms), len(is_known)), np.nan)
        heights[:, is_known] = log(self.recruits[is_known] / np.maximum(shapes, 1e-200)).reshape(
            len(forms), -1
        )
        return forms, np.array(bends), heights


class CurveDraws:
    def __init__(self, data: RecruitmentData, grid: Floats, as_eqsim: bool = False) -> None:
        """With drift, only the last years count. The effect of warmth is always fitted so.

        The shapes of curve are weighed by their evidence, or else `as_eqsim` weighs them.
        """
        has_drift = grid is DRIFTING
        known = np.flatnonzero(np.isfinite(data.eggs + data.recruits))
        first = known[-MOST_YEARS if has_drift else 0 :][0]
        recent = replace(data, eggs=data.eggs[first:], recruits=data.recruits[first:])
        self._forms, self._bends, heights = recent.heights(BENDS_DRAWN)
        effects, self.effect = None, 0.0  # [1/°C], as its mean
        if data.warmth is not None:
            effects = Effects.round_zero(data.warmth[None, first:], [EFFECT_SD], EFFECTS_EACH_SIDE)
            if not has_drift:
                effects = effects._replace(prior=CurveDraws(data, DRIFTING)._posterior.shares)
        self._posterior: Posterior = Posterior(heights, grid, 0, effects, are_known=not has_drift)
        if effects:
            self.effect = math.fsum(effects.tried[0] * self._posterior.shares)
        if as_eqsim:
            shares = _shares_of_wins(data.in_usual_years(self.effect).heights(BENDS_DRAWN)[2])
            self._posterior = Posterior(heights, grid, 0, effects, True, shares)
        # For a given bend, the log of the median maximum that fits all years by least squares.
        self.fitted_height = math.fsum(
            data.in_usual_years(self.effect).heights(2)[2][0, known]
        ) / len(known)

    def draw(self, seeds: np.ndarray) -> tuple[dict[str, np.ndarray], Paths]:
        """Return each replicate's curve of median recruits, and its departures from that."""
        paths = self._posterior.draw(Chance(seeds, SERIES))
        maximum = exp(paths.mean)
        slope = maximum / self._bends[paths.candidate]
        return {"form": self._forms[paths.candidate], "slope": slope, "maximum": maximum}, paths

    def table(self, seeds: np.ndarray) -> pd.DataFrame:
        """Return the draws as a scenario would state them, with curves of mean recruits."""
        curves, paths = self.draw(seeds)
        to_mean = exp(np.minimum(paths.sd**2 / 2, 30))
        means = {name: curves[name] * to_mean for name in ("slope", "maximum")}
        columns = {"form": curves["form"].tolist(), **means, "sigma": paths.sd, "rho": paths.rho}
        return pd.DataFrame(columns | dict(zip(["per_degree"], paths.effects, strict=False)))


def _shares_of_wins(heights: Floats) -> Floats:
    """Return how often each curve fits best, when the years are drawn again with replacement."""
    known = heights[:, np.isfinite(heights[0])]
    known, count = known - known[:, :1], known.shape[1]
    draws = Chance(np.arange(RESAMPLES, dtype=np.uint64), RESAMPLING).uniforms(count)
    years = (draws * count).astype(int)
    total, squares = (sum(each[:, year] for year in years) for each in (known, known**2))
    best = (squares - total**2 / count).argmin(axis=0)
    return np.bincount(best, minlength=len(heights)) / RESAMPLES


def usable_recruits(years: np.ndarray, recruits: Floats, chosen: Sequence[int] | None) -> Floats:
    """Return the recruits, with NaN outside the `chosen` years and where there are next to none."""
    is_used = recruits > NO_YEAR_CLASS * np.nanmedian(recruits)
    if chosen:
        is_used &= (chosen[0] <= years) & (years <= chosen[1])
    return np.where(is_used, recruits, np.nan)
