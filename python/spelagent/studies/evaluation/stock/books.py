"""Reads a stock's years straight from the engine's logs, as a result would cost too much."""

import numpy as np

from spelagent._core import expm1
from spelagent.base.arrays import Floats, rows_at
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.forcing import ResolvedForcing
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.time_loop import Simulation
from spelagent.studies.evaluation.stock.advice import LEAST_MORTALITY, Year

TONNES_PER_GRAM = 1e-6


class Books:
    """Knows where each output is in the logs. One serves all members."""

    def __init__(self, simulation: Simulation) -> None:
        self.at_age = simulation.log_columns["at_age"].places
        self.annual = simulation.log_columns["assessed"].places
        ages = simulation.config.ages
        self.ages, self.by_year_class = len(ages.listed), ages.by_year_class
        self.fbar_ages = slice(ages.fbar_ages[0] - ages.first, ages.fbar_ages.stop - ages.first)
        self._deaths = [place for name, place in self.at_age.items() if name.startswith("deaths_")]

    def year(self, at_age: Floats, annual: list[float], given: Floats) -> Year:
        """`at_age` and `annual` are a year's rows of the logs, and `given` its `given_by_age`."""
        place, (natural, catch_factor, maturity) = self.at_age, given
        columns = np.fmax(at_age.T, 0.0)  # an age without fish has no weight
        numbers = columns[place["numbers_start"]]
        if not self.by_year_class:  # fish pass through an age all year: match its mean numbers
            total = natural + columns[place["realised_fishing"]] + LEAST_MORTALITY
            numbers = columns[place["numbers"]] * total / -expm1(-total)
        deaths = columns[self._deaths].sum(axis=0)
        mature = np.where(np.isnan(maturity), columns[place["share_mature"]], maturity)
        return Year(
            ssb=annual[self.annual["ssb"]],
            catch=sum(columns[place["catch"]].tolist()),
            fbar=annual[self.annual["fbar"]],
            recruits=annual[self.annual["recruitment"]],
            numbers=numbers,
            survival=np.maximum(1 - deaths / np.maximum(numbers, 1.0), 0.0),
            natural=natural,
            catch_weight=columns[place["weight"]] * catch_factor * TONNES_PER_GRAM,
            spawning_weight=columns[place["stock_weight"]] * mature * TONNES_PER_GRAM,
        )


def rows_of(forcing: ResolvedForcing, first: int, end: int) -> Floats:
    """Return the rows of some steps. A series that has ended stays at its last row."""
    return rows_at(forcing.values, np.arange(first, end), forcing.repeats)


def yearly_means(forcing: ResolvedForcing, first: int, years: int) -> Floats:
    """Return years × ages, from the step `first`."""
    rows = rows_of(forcing, first, first + years * DAYS_PER_YEAR)
    return rows.reshape(years, DAYS_PER_YEAR, -1).mean(axis=1)


def given_by_age(inputs: Inputs, first: int, years: int) -> Floats:
    """Return M, the catch weight factor and maturity, which no log holds, as years × 3 × ages.

    Maturity is NaN where it is the fish's own stage.
    """
    forcing = inputs.forcing
    natural = yearly_means(forcing["natural_mortality"], first, years)
    factor = forcing.get("catch_weight_factor")
    factors = yearly_means(factor, first, years) if factor else np.ones_like(natural)
    if "maturity" in forcing:
        maturity = yearly_means(forcing["maturity"], first, years)
    else:
        maturity = np.full_like(natural, inputs.settings.get("ssb.maturity") or np.nan)
    return np.stack([natural, factors, maturity], axis=1)
