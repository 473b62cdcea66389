"""What the managers' assessment sees of a stock. Arrays have a row for each replicate."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spelagent._core import exp, log
from spelagent.base.age_arithmetic import TONNES_PER_GRAM, a_year_older
from spelagent.base.arrays import Floats
from spelagent.simulation.scenario import config_of
from spelagent.studies.projection.recent import mean_of_years
from spelagent.studies.projection.recruitment import NO_YEAR_CLASS
from spelagent.studies.projection.start import StartingStock
from spelagent.studies.projection.year import ProjectedYear

WEIGHT_YEARS, RECRUITMENT_YEARS = 3, 10  # the last seen, whose means a forecast assumes
LOG_OF_NO_YEAR_CLASS = log([NO_YEAR_CLASS]).item()


@dataclass(frozen=True)
class Errors:
    advice: float  # SD of the logarithm
    advice_rho: float  # its correlation from one year to the next
    implementation: float  # SD of the logarithm
    bias: float = 1.0  # multiplies the stock that is seen

    def factors(self, seeds: Sequence[int], years: int) -> Floats:
        """Return the factors on the stock that is seen and on the catch, each as years × seeds.

        Their medians are the bias and 1.
        """
        draws = np.array([np.random.default_rng(s).standard_normal((years, 2)) for s in seeds])
        seen, caught = draws.T.copy()
        for year in range(1, years):
            fresh = math.sqrt(1 - self.advice_rho**2) * seen[year]
            seen[year] = self.advice_rho * seen[year - 1] + fresh
        factors = exp([self.advice * seen, self.implementation * caught]).reshape(2, years, -1)
        factors[0] *= self.bias
        return factors


@dataclass(frozen=True)
class PastYear:
    """A year of the true stock, with what several later assessments will need of it."""

    stock: ProjectedYear
    log_recruits: Floats
    catch_weight: Floats  # [t]; NaN at an age without fish
    spawning_weight: Floats  # stock weight × share mature [t]
    is_history: bool  # then the managers know its survival

    @classmethod
    def of(cls, year: ProjectedYear, is_history: bool = False) -> "PastYear":
        return cls(
            year,
            log(np.fmax(year.recruits, 1.0)),
            year.mean_weight * TONNES_PER_GRAM,
            year.stock_weight * (year.maturity * TONNES_PER_GRAM),
            is_history,
        )


def history_of(start: StartingStock) -> list[PastYear]:
    """If the stock restarts from an assessment's numbers, they are the last year's survivors."""
    *earlier, last = start.past
    restart = config_of(start.inputs.scenario).restart
    if restart and restart.year == start.year:
        before = a_year_older(last.numbers, 0.0)[:, 1:]
        survival = np.array(restart.numbers_at_age[1:]) / np.maximum(before, 1.0)
        last = dataclasses.replace(last, survival=np.append(survival, survival[:, -1:], axis=1))
    return [PastYear.of(year, is_history=True) for year in (*earlier, last)]


@dataclass(frozen=True)
class Observation:
    """The stock of `lag` years before. Its SSB, numbers and recruits carry the advice error."""

    ssb: Floats | None  # [t]; None without a lag, as the year's spawning is still to come
    numbers: Floats  # by age, at the start of that year
    years: Sequence[PastYear]  # from that one on. They know its F, and the later ones' catches.
    recruits: Floats  # the geometric mean, which stands for year classes that have not been seen
    catch_weight: Floats  # by age, as the last years' mean [t]
    spawning_weight: Floats  # the same [t]
    fbar: Floats  # the last that was seen [1/y]


def observe(past: Sequence[PastYear], lag: int, error: Floats, now: Floats | None) -> Observation:
    """Without a lag, `now` are the numbers on 1 January, with NaN for recruits still to come."""
    known = past[: len(past) + 1 - max(lag, 1)]
    latest, recent, classes = known[-1].stock, known[-WEIGHT_YEARS:], known[-RECRUITMENT_YEARS:]
    # One year without recruits would bring a geometric mean to nothing, so it is left out.
    logs = [year.log_recruits for year in classes]
    least = functools.reduce(np.maximum, logs) + LOG_OF_NO_YEAR_CLASS
    recruits = exp(mean_of_years([np.where(each >= least, each, np.nan) for each in logs]))
    numbers = latest.numbers if now is None else np.where(np.isnan(now), recruits[:, None], now)
    return Observation(
        ssb=error * latest.ssb if lag else None,
        numbers=error[:, None] * numbers,
        years=past[len(past) - lag :],
        recruits=error * recruits,
        catch_weight=mean_of_years([year.catch_weight for year in recent]),
        spawning_weight=mean_of_years([year.spawning_weight for year in recent]),
        fbar=latest.fbar,
    )
