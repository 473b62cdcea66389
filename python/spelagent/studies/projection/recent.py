"""A stock as the standard tools take it: the assessment's survivors, and its recent biology."""

from dataclasses import dataclass

import numpy as np

from spelagent.base.age_arithmetic import a_year_older, survival
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.models.pelagic.assessed_keys import ssb_and_recruitment_days
from spelagent.simulation.scenario import config_of
from spelagent.studies.projection.futures import unchanged
from spelagent.studies.projection.logs import given_by_age
from spelagent.studies.projection.start import StartingStock
from spelagent.studies.projection.unexplained import RECENT_YEARS


@dataclass(frozen=True)
class Spawning:
    """By age, the shares of a year's F and M that come before the SSB is counted."""

    f_before: Floats
    m_before: Floats
    is_counted: np.ndarray  # False for a first age that recruits after that

    @classmethod
    def of(cls, start: StartingStock, as_assessed: bool) -> "Spawning":
        """The model has one day for all ages, where an assessment may have many shares."""
        config = config_of(start.inputs.scenario)
        if as_assessed and start.before_spawning is not None:
            of_f, of_m = start.before_spawning
            return cls(of_f, of_m, np.full(len(of_f), True))
        counted, recruited = ssb_and_recruitment_days(config)
        shares = np.full(len(config.ages.listed), counted / DAYS_PER_YEAR)
        shares[0] = (counted - recruited) / (DAYS_PER_YEAR - recruited)
        return cls(shares.clip(0), shares.clip(0), shares >= 0)

    def survivors(self, numbers: Floats, f: Floats, m: Floats) -> Floats:
        return numbers * survival(f * self.f_before + m * self.m_before) * self.is_counted


@dataclass(frozen=True)
class Recent:
    """Each is by age."""

    numbers: Floats  # on the first projected day, without the recruits
    natural_mortality: Floats  # that the history goes on with [1/y]
    maturity: Floats
    stock_weight: Floats  # the mean of the last years [g]
    catch_weight: Floats  # the same

    @classmethod
    def of(cls, start: StartingStock) -> "Recent":
        last, restart = start.past[-1], config_of(start.inputs.scenario).restart
        numbers = a_year_older((last.numbers * last.survival)[0], 0.0)
        if restart and restart.year == start.year:
            numbers = np.array([0, *restart.numbers_at_age[1:]])
        given = given_by_age(start.inputs.settings, unchanged(start).forcing_of(0))
        years = start.past[-RECENT_YEARS:]
        return cls(
            numbers,
            given["natural_mortality"],
            last.maturity[0],
            mean_of_years([year.stock_weight[0] for year in years]),
            mean_of_years([year.mean_weight[0] for year in years]),
        )


def mean_of_years(years: list[Floats]) -> Floats:
    """Values are 0 or more, or NaN to be left out. A year of the history has one row for all."""
    total = sum(years[1:], years[0])
    if not np.isnan(total).any():
        return total / len(years)
    known = sum(np.isfinite(each).astype(float) for each in years)
    return sum(np.fmax(each, 0) for each in years) / np.maximum(known, 1)
