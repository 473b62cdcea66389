"""Size, pace and food: the energy budget that gives an assessment's weights at age.

At each of several feeding levels, z and k are fitted to the ages' mean weights, and so hardly
differ in those. The levels differ in how much the weights respond to the stock's numbers, and are
compared by the changes of weight between years.

One fish's exact solution is fitted, and not the run, whose batches and deaths make it rough. A run
then shows by how much each age differs from that fish, the fish is fitted again with allowance for
this, and so on. That needs few runs, and never strays to where the larvae die.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares, leastsq

from spelagent.base.age_arithmetic import carried_numbers
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.base.portable import exp, log
from spelagent.models.life_cycle.continuous import temperature_factor
from spelagent.simulation.processes.schedule import ProcessError
from spelagent.studies.stock_fit.fit_data import FitData
from spelagent.studies.stock_fit.history import HistoricalModel, Run, rounded
from spelagent.studies.stock_fit.scaled_species import ScaledSpecies

AMPLE = 0.9999  # a feeding level that no change in the stock will move
LOG_BOUNDS = log([[0.05, 0.02], [30.0, 30.0]])  # the lowest z and k, and the highest
PULL_OF_TEMPLATE = 0.005  # on log k, which the weights of a fast grower leave open
CLEARLY_BETTER = 0.5  # the misfit with an offset, over that without
MOST_STARVED = 0.02  # of the biomass that the assessed recruits, M and F would give
ROUNDS, SETTLED = 6, 0.01  # runs at one feeding level, and the log change at which they stop
TOLERANCES: dict[str, Any] = {"xtol": 1e-4, "ftol": 1e-5}
MINPACK = TOLERANCES | {"epsfcn": 1e-8, "factor": 0.1, "diag": (1.0, 1.0)}  # first steps of about 1


def mean_of_known(values: Floats, axis: int) -> Floats:
    """Return the mean without the NaN, or 0 if there is nothing else."""
    return np.nansum(values, axis) / np.maximum((~np.isnan(values)).sum(axis), 1)


class OneFish:
    """The weights at age of one fish, at the mean temperature and a constant feeding level."""

    def __init__(self, data: FitData, offset: int, f: float) -> None:
        self.data, self.f = data, f
        stock, T_A = data.stock, data.template.T_A
        self.speed = temperature_factor(T_A, float(data.temperature.mean()))
        self._new_year = (stock.ages + offset) * DAYS_PER_YEAR - data.mid_season  # age [d]
        recruited = np.zeros(len(stock.ages))
        recruited[0] = data.recruitment_day(offset)
        days = [np.maximum(recruited, data.ssb_day), (recruited + DAYS_PER_YEAR) / 2]
        self.ages = self._new_year + np.array(days)  # kinds × ages [d]
        survival = min(math.exp(-(stock.f + stock.m)[:, -1].mean()), 0.8)
        self.ages[:, -1] += DAYS_PER_YEAR * survival / (1 - survival)  # of the plus group
        self.target = mean_of_known(data.log_weights, 1)
        self._species: dict[tuple[float, float], ScaledSpecies] = {}

    def species(self, logs: Floats) -> ScaledSpecies:
        """The same ones are asked for again and again, and each solves for its embryo."""
        z, k = exp(logs).tolist()
        if (z, k) not in self._species:
            self._species[z, k] = ScaledSpecies(self.data.template, z, k, self.f, self.speed)
        return self._species[z, k]

    def log_weights(self, logs: Floats) -> Floats:
        return log(np.fmax(self.species(logs).weight(self.ages), 1e-12))

    def misfit(self, logs: Floats, target: Floats) -> Floats:
        errors = np.sqrt(self.data.importance) * (self.log_weights(logs) - target)
        return np.append(errors, PULL_OF_TEMPLATE * logs[1])

    def fit(self, target: Floats, start: Floats | None = None) -> Floats:
        """Return the log z and log k that come nearest to these log weights."""
        if start is None:  # weight goes about as the cube of z f
            usual = self.log_weights(np.array([-math.log(self.f), 0]))
            size = ((self.target - usual) * self.data.importance).sum()
            start = np.array([size / 3 - math.log(self.f), 0])
        # Steps from log 1 = 0 would be too small for the bisections inside `Life`.
        shift = 10.0
        first, bounds = np.clip(start, *LOG_BOUNDS) + shift, LOG_BOUNDS + shift

        def misfit(shifted: Floats) -> Floats:
            return self.misfit(shifted.clip(*bounds) - shift, target)

        # MINPACK is much the quicker, but knows no bounds.
        found, *_, status = leastsq(misfit, first, full_output=True, **MINPACK)
        if status > 4 or not np.array_equal(found, found.clip(*bounds)):
            found = least_squares(misfit, first, bounds=bounds, diff_step=1e-4, **TOLERANCES).x
        return (found - shift).round(7)  # later digits would differ between machines

    def response(self, logs: Floats, step: float = 1e-3) -> Floats:
        """Return how the fitted `logs` move with each kind and age's log weight."""
        here = self.misfit(logs, self.target)
        slopes = [
            (self.misfit(logs + step * unit, self.target) - here) / step for unit in np.eye(2)
        ]
        return np.linalg.pinv(np.transpose(slopes))[:, :-1] * np.sqrt(self.data.importance).ravel()

    def food_for(self, logs: Floats) -> float:
        """Return the food [J/d] on which the assessed numbers of such fish would feed at f."""
        stock = self.data.stock
        numbers = stock.numbers * exp(-(stock.f + stock.m) / 2)
        demand = exp(log(numbers @ self.species(logs).appetite(self.ages[1])).mean())
        return float(demand * self.f / (1 - self.f))

    def E_Hp_for(self, logs: Floats) -> float:
        return self.species(logs).maturity_at(self.age_at_puberty)

    @functools.cached_property
    def age_at_puberty(self) -> float:
        """The age [d] at which half are mature. An ogive counts those that spawn in that year."""
        spawning = self._new_year + self.data.mid_season % DAYS_PER_YEAR
        ogive = np.maximum.accumulate(self.data.maturity) / self.data.maturity.max()
        immature_years = float((1 - ogive).sum())
        return max(spawning[0] + DAYS_PER_YEAR * (immature_years - 0.5), DAYS_PER_YEAR / 2)


def best_offset(data: FitData) -> int:
    """Ages mostly count from the year of spawning, so an offset must fit clearly better."""
    offsets = data.possible_offsets()
    if len(offsets) == 1:
        return offsets[0]
    fish = [OneFish(data, offset, AMPLE) for offset in offsets]
    without, with_offset = (
        math.hypot(*each.misfit(each.fit(each.target), each.target)) for each in fish
    )
    return int(with_offset < CLEARLY_BETTER * without and without > 0.1)


@dataclass(frozen=True, eq=False)
class Growth:
    """The fit at one feeding level."""

    fish: OneFish
    logs: Floats  # of z and k
    food: float  # [J/d]
    changes: dict[str, Any]  # to the scenario, but for the food
    run: Run

    @functools.cached_property
    def residuals(self) -> Floats:
        """log(assessed / modelled weight), as kinds × years × ages."""
        return self.fish.data.log_weights - self.run.log_weights

    @functools.cached_property
    def starved(self) -> float:
        """The mean share of the biomass that is missing, since the fish could not live."""
        stock = self.fish.data.stock
        expected = carried_numbers(stock.numbers, stock.f + stock.m) * stock.stock_weight
        present = np.nan_to_num(self.run.numbers) * stock.stock_weight
        return float(np.mean(1 - present.sum(axis=1) / expected.sum(axis=1)))

    @property
    def target(self) -> Floats:
        """The log weights that one fish should have, for a run to have the assessed ones."""
        return self.fish.log_weights(self.logs) + mean_of_known(self.residuals, 1)

    @property
    def egg_survival(self) -> float:
        """Those that have yet to recruit eat too, so about as many should survive as recruit."""
        tried = 1 - self.changes["parameters.egg_mortality"]
        return min(tried * math.exp(-_log_surplus(self.run)), 1.0)

    @property
    def is_viable(self) -> bool:
        return self.starved < MOST_STARVED


def fit_growth(history: HistoricalModel, f: float, near: Growth | None = None) -> Growth | None:
    """Return the fit at this feeding level, or None if no such fish can hatch and grow up.

    It starts from what a `near` level has learnt, which spares most of the runs.
    """
    fish = OneFish(history.data, history.offset, f)
    if near is None:
        better, first_f = fish.fit(fish.target), f
        survival = 1 - history.data.template.egg_mortality
    else:
        z_for_f = np.array([math.log(near.fish.f / f), 0])
        better = fish.fit(near.target, near.logs + z_for_f)
        first_f, survival = _first_feeding(near, f), near.egg_survival
    growth = None
    for _ in range(ROUNDS):
        logs = better
        species = fish.species(logs)
        if species.life.metamorphosis is None:
            break
        parameters = species.parameters(fish.age_at_puberty)
        parameters["egg_mortality"] = 1 - float(f"{survival:.4g}")
        changes = {f"parameters.{name}": value for name, value in parameters.items()}
        changes["initial.f"] = round(first_f, 4)
        (food,) = rounded([fish.food_for(logs)])
        try:
            run = history.run(changes, food)
        except ProcessError:
            raise
        except InputError:  # the founders starved, or the larvae are past counting
            break
        root = np.sqrt(fish.data.importance).ravel()
        growth = Growth(fish, logs, food, changes, run)

        better = fish.fit(growth.target, logs)
        moved = fish.log_weights(better) - fish.log_weights(logs)
        surplus, survival = _log_surplus(run), growth.egg_survival
        # Fatter founders would leave each other less, so only a part of the step is taken.
        hunger = math.log(np.nan_to_num(run.annual["f"][0], nan=f) / first_f) / (3 - 2 * f)
        first_f = min(first_f * math.exp(hunger), 1.0)
        if max(math.hypot(*root * moved.ravel()), abs(hunger), abs(surplus) / 20) < SETTLED:
            break
    return growth


def _first_feeding(near: Growth, f: float) -> float:
    """Return the first year's feeding level, if its demand is as far from the mean as at `near`."""
    first = float(np.nan_to_num(near.run.annual["f"][0], nan=near.fish.f))
    crowding = (1 / first - 1) / (1 / near.fish.f - 1)
    return 1 / (1 + crowding * (1 / f - 1))


def _log_surplus(run: Run) -> float:
    """Return the mean of log(the model's own survivors / the recruits that they are scaled to)."""
    survivors, recruits = run.annual["recruitment_unscaled"], run.annual["recruitment"]
    counts = (run.annual["recruitment_eggs"] > 0) & (survivors > 0) & (recruits > 0)
    return float(log(survivors[counts] / recruits[counts]).mean()) if counts.any() else 0.0
