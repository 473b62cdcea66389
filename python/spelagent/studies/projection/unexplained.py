"""What a fit leaves unexplained of a stock's history, read from its tables."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spelagent._core import log
from spelagent.base.arrays import Floats
from spelagent.simulation.scenario import config_of
from spelagent.studies.execution.member import member_seed
from spelagent.studies.projection.drifting_series import WITHOUT_DRIFT
from spelagent.studies.projection.recruitment import (
    BENDS,
    CurveDraws,
    RecruitmentData,
    usable_recruits,
)
from spelagent.studies.study import Study

RESIDUALS = "residuals"  # a table that the fits of release 0.2.0 lack
DRAWS = 1000
RECENT_YEARS = 3  # whose weights and crowding count as today's


@dataclass(frozen=True, eq=False)
class Unexplained:
    """The arrays are by assessed year, with NaN for gaps, but for `ssb_shares`, which is by age."""

    recruitment: RecruitmentData
    spawning_weight: Floats  # the log of the assessed over the model's
    survival: Floats | None  # the log of the assessed survivors over those that M and F leave
    ssb_ratio: Floats  # the assessed over the model's
    ssb_shares: Floats
    egg_lag: int  # years from spawning to recruitment
    response_draws: dict[str, Floats]  # the effects of temperature, and `crowding`, if fitted
    ssb: Floats  # as assessed [t]
    modelled_weight: Floats  # the log of the model's weight of spawners over its mean

    @property
    def is_whole(self) -> bool:
        """False for a fit of release 0.2.0, which says nothing of survival or of maturity."""
        return self.survival is not None

    def with_fixed_growth(self) -> "Unexplained":
        """Return what is left by recent weights, and by a curve of the SSB without temperature."""
        spawners = np.append(np.full(self.egg_lag, np.nan), self.ssb)[: len(self.ssb)]
        spawners[spawners == 0] = np.nan
        weight = self.spawning_weight + self.modelled_weight
        return replace(
            self,
            recruitment=replace(self.recruitment, eggs=spawners, warmth=None),
            spawning_weight=weight - recent_mean(weight),
            ssb_ratio=np.ones_like(self.ssb),
        )


def recent_mean(values: Floats) -> float:
    """Return that of the last years that have a value, or 0."""
    known = values[np.isfinite(values)][-RECENT_YEARS:].tolist()
    return sum(known) / max(len(known), 1)


def unexplained_by(fit: Study) -> Unexplained:
    ssb = fit.fit[fit.fit["output"] == "ssb"]
    years, ratio = ssb["year"].to_numpy(), ssb_ratio(ssb["observed"], ssb["best"])
    ages, response = config_of(fit.scenario).ages, config_of(fit.scenario).temperature_response
    pairs = fit.recruits.set_index("year").reindex(years)
    shares = fit.weight_factors.query("output == 'stock_weight'")["share"].to_numpy()
    eggs, lag = pairs["eggs"].to_numpy(), ages.first + ages.offset
    if RESIDUALS in fit.tables:
        weight, survival = (
            fit.residuals[name].to_numpy() for name in ("spawning_weight", "survival")
        )
    else:
        weights = by_age(fit.fit, "stock_weight", "observed") / by_age(
            fit.fit, "stock_weight", "best"
        )
        weight, survival = log_of_mean(weights.to_numpy(), shares), None
        eggs = assessed_eggs(eggs, ratio, lag)
    recruits = usable_recruits(
        years, pairs["recruits"].to_numpy(), fit.arguments.get("recruitment_years")
    )
    forms = fit.arguments.get("curves") or list(BENDS)
    warmth, draws = None, {}
    if response:
        warmth = np.nan_to_num(pairs["temperature"].to_numpy() - response.usual_mean)
        draws = {name: each.to_numpy() for name, each in fit.growth_draws.items()}
        if "recruitment_draws" in fit.tables:  # which are themselves made from this
            draws["recruits"] = fit.recruitment_draws["per_degree"].to_numpy()
    recruitment = RecruitmentData(eggs, recruits, forms, warmth)
    modelled = by_age(fit.fit, "stock_weight", "best").to_numpy()
    usual = [math.fsum(np.nan_to_num(age)) / len(age) or math.nan for age in modelled.T]
    of_weight, assessed = log_of_mean(modelled / usual, shares), ssb["observed"].to_numpy(float)
    return Unexplained(
        recruitment, weight, survival, ratio, shares, lag, draws, assessed, of_weight
    )


def draws_of(fit: Study) -> pd.DataFrame:
    """Return curves that the whole history allows, if recruitment does not drift."""
    seeds = [member_seed(config_of(fit.scenario).seed, replicate) for replicate in range(DRAWS)]
    curves = CurveDraws(unexplained_by(fit).recruitment, WITHOUT_DRIFT)
    return curves.table(np.array(seeds, np.uint64))


def by_age(fit_table: pd.DataFrame, output: str, column: str) -> pd.DataFrame:
    """Return years × ages."""
    return fit_table[fit_table["output"] == output].pivot(
        index="year", columns="age", values=column
    )


def ssb_ratio(assessed: Floats, modelled: Floats) -> Floats:
    """A year without either takes the ratio of the years round it."""
    assessed, modelled = np.asarray(assessed, float), np.asarray(modelled, float)
    known = np.flatnonzero((assessed > 0) & (modelled > 0))
    return np.interp(np.arange(len(assessed)), known, assessed[known] / modelled[known])


def assessed_eggs(eggs: Floats, ratio: Floats, lag: int) -> Floats:
    """Scale the model's eggs behind each year's recruits to the assessed SSB that laid them."""
    return np.where(eggs > 0, eggs * ratio[np.maximum(np.arange(len(eggs)) - lag, 0)], np.nan)


def log_of_mean(ratios: Floats, shares: Floats) -> Floats:
    """Return the log of each row's mean over the ages that have a ratio, or NaN if few do."""
    is_known = np.isfinite(ratios)
    known = sum(shares[age] * is_known[:, age] for age in range(len(shares)))
    total = sum(shares[age] * np.where(is_known, ratios, 0)[:, age] for age in range(len(shares)))
    is_told = (known > 0.5 * shares.sum()) & (total > 0)
    return np.where(is_told, log(np.where(is_told, total, 1) / np.where(is_told, known, 1)), np.nan)
