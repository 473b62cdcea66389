"""The assessed years as a scenario, and runs of it with other parameters."""

import datetime
import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.portable import log
from spelagent.forcing import Quantity, ResolvedForcing
from spelagent.models.pelagic.checks import stock_idle_keys
from spelagent.models.pelagic.founders import BIRTHDAYS, drawn_founders, grown_founders
from spelagent.models.pelagic.recruits import RECRUITS
from spelagent.models.pelagic.stock import EGG_SURVIVAL, FOOD, TEMPERATURE
from spelagent.result import result_of
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.processes.schedule import ProcessSchedule, own_copy
from spelagent.simulation.scenario import Scenario, calendar_of, config_of, definition_of
from spelagent.simulation.time_loop import Simulation
from spelagent.studies.projection.climatology import CLIMATOLOGY_YEARS, carried_on
from spelagent.studies.projection.coarse import run_as_forced
from spelagent.studies.projection.unexplained import assessed_eggs, ssb_ratio
from spelagent.studies.stock_fit.fit_data import KINDS, FitData

RECENT_YEARS = 3  # whose mean M and F go on after the assessment
FEW_BIRTHDAYS = 3  # of the first fish in a trial run, which are sorted into as few cohorts
# The columns of `annual` that a fit reads, and their names among a projection's outputs.
YEARLY = {"ssb": "ssb", "catch": "catch", "fbar": "fbar", "f": "feeding_level"}
YEARLY |= {"recruitment": "recruits", "recruitment_eggs": "eggs"}
YEARLY |= {"recruitment_unscaled": "unscaled_recruits"}
WANTED = {"at_age", *(f"annual.{name}" for name in YEARLY), "series.f"}


@dataclass(frozen=True, eq=False)
class Run:
    """What a fit reads of a run. Years after the stock has died out are NaN."""

    annual: Mapping[str, Floats]
    numbers: Floats  # years × ages
    log_weights: Floats  # kinds × years × ages


def run_coarse(inputs: Inputs) -> Run:
    years = run_as_forced(inputs)
    in_catch = np.where(years["catch_numbers"] > 0, years["catch_weight"], np.nan)
    annual = {name: years[output] for name, output in YEARLY.items()}
    return Run(annual, years["numbers"], log([years["stock_weight"], in_catch]))


def run_daily(inputs: Inputs, processes: ProcessSchedule | None) -> Run:
    """For what the coarse scheme cannot serve, and for the figures that a plain run repeats."""
    simulation = Simulation.begin(inputs, 1, WANTED, own_copy(processes))
    simulation.advance_to(inputs.steps)
    column, config = result_of(simulation, is_member=True).tables.column, simulation.config
    ages = len(config.ages.listed)

    def whole(table: str, name: str, width: int) -> Floats:
        values = np.asarray(column(table, name), float).reshape(-1, width)
        return np.pad(values, ((0, config.years - len(values)), (0, 0)), constant_values=np.nan)

    weights = np.array([whole("at_age", kind, ages) for kind in KINDS])
    return Run(
        {name: whole("annual", name, 1)[:, 0] for name in YEARLY},
        whole("at_age", "numbers_start", ages),
        log(np.where(weights > 0, weights, np.nan)),
    )


class HistoricalModel:
    """The template species with the assessed recruits, M and F, from the first year's numbers."""

    def __init__(self, data: FitData, offset: int) -> None:
        self.data, self.offset = data, offset
        stock = data.stock
        ssb_day = datetime.date(2001, 1, 1) + datetime.timedelta(data.ssb_day - 1)
        season = dict(zip(("spawning_start", "spawning_end"), data.spawning, strict=True))
        self._without_series = Scenario.from_dict(
            {
                "model": "pelagic",
                "title": data.title,
                "species": data.species,
                "seed": data.seed,
                "start": datetime.date(int(stock.years[0]), 1, 1),
                "years": len(stock.years),
                "parameters": _own_parameters(data) | season,
                "options": {"scheme": "fast", "competition": "smooth"},
                "ages": {
                    "count_from": "year-class",
                    "first": int(stock.ages[0]),
                    "plus_group": int(stock.ages[-1]),
                    "offset": offset,
                    "fbar": data.fbar,
                },
                "temperature_response": data.response.model_dump(mode="json"),
                "ssb": {"day": f"{ssb_day:%m-%d}", "maturity": rounded(data.maturity)},
                "initial": {"numbers_at_age": rounded(stock.numbers[0])},
                "forcing": {"natural_mortality": 0.0},
            }
        )

    @functools.cached_property
    def scenario(self) -> Scenario:
        stock = self.data.stock
        recruits = {"year": stock.years.tolist(), "recruits": rounded(stock.numbers[:, 0])}
        return self._without_series.replace(
            {
                "forcing.temperature": daily_entry(self.data.temperature),
                "forcing.food": self.food_entry(1.0),
                "forcing.fishing": self.yearly_entry(stock.f, RECENT_YEARS),
                "forcing.natural_mortality": self.yearly_entry(stock.m, RECENT_YEARS),
                "forcing.recruits": {"value": recruits},
            }
        )

    def assessed_eggs(self, run: Run) -> Floats:
        """Return the eggs behind each year's recruits, as the assessed SSB would have laid them."""
        eggs, lag = run.annual["recruitment_eggs"], int(self.data.stock.ages[0]) + self.offset
        return assessed_eggs(eggs, ssb_ratio(self.data.ssb, run.annual["ssb"]), lag)

    def food_entry(self, level: float) -> dict[str, Any]:
        """Return the food with this mean [J/d]. Its `scale` is left free for users' changes."""
        return daily_entry(self.data.food * (level / self.data.food.mean())) | {"unit": "J"}

    def yearly_entry(self, table: Floats, then_mean_of: int) -> dict[str, Any]:
        """Return a forcing from a table of years × ages that begins with the assessment."""
        stock = self.data.stock
        columns = {"year": (stock.years[0] + np.arange(len(table))).tolist()}
        columns |= {f"age {a}": rounded(each) for a, each in zip(stock.ages, table.T, strict=True)}
        return {"value": columns, "then_mean_of": then_mean_of}

    def run(
        self,
        changes: Mapping[str, Any],
        food: float,
        tables: Mapping[str, Floats] = {},
        temperature: Floats | None = None,
    ) -> Run:
        """Run with keys changed that no forcing depends on, and with this mean food [J/d].

        `tables` are other forcings, as years × ages, whose last year holds from then on. The series
        go to the engine as they are, since reading them from a scenario would take longer than
        the run.
        """
        data, scenario = self.data, self._without_series.replace(changes)
        config, stock = config_of(scenario), data.stock
        by_year = {"fishing": stock.f, "natural_mortality": stock.m, **tables}
        by_year[RECRUITS.name] = np.append(stock.numbers[:, 0], np.nan)[:, None]
        forcing = {name: _yearly(name, table, config.years) for name, table in by_year.items()}
        for quantity, values in (
            (TEMPERATURE, data.temperature if temperature is None else temperature),
            (FOOD, data.food * (food / data.food.mean())),
            (EGG_SURVIVAL, np.ones(1)),
        ):
            forcing[quantity.name] = _daily(quantity, values, config.years)

        settings, calendar = (
            definition_of(scenario).settings(config, forcing),
            calendar_of(scenario),
        )
        birthdays = BIRTHDAYS if data.processes else FEW_BIRTHDAYS
        initial = drawn_founders(config, forcing)
        initial |= grown_founders(stock.numbers[0], config, forcing, calendar, birthdays)
        inputs = Inputs(scenario, forcing, settings, initial, {}, ())
        return run_daily(inputs, data.processes) if data.processes else run_coarse(inputs)


def _yearly(name: str, table: Floats, years: int) -> ResolvedForcing:
    rows = table.take(range(years + 1), axis=0, mode="clip")
    quantity = Quantity(name, "", 0, math.inf, ages=table.shape[1])
    return ResolvedForcing(quantity, rows, False, "the fit", "", steps_per_row=DAYS_PER_YEAR)


def _daily(quantity: Quantity, values: Floats, years: int) -> ResolvedForcing:
    forcing = ResolvedForcing(
        quantity, values[:, None], len(values) <= DAYS_PER_YEAR, "the fit", ""
    )
    steps = years * DAYS_PER_YEAR
    return forcing if forcing.covers(steps) else forcing.with_values(carried_on(forcing, 0, steps))


def daily_entry(values: Floats) -> dict[str, Any]:
    if np.ptp(values) == 0:
        return {"value": rounded(values[:1])[0]}
    years = len(values) // DAYS_PER_YEAR
    after = {"repeat": True} if years == 1 else {"then_mean_of": min(years, CLIMATOLOGY_YEARS)}
    return {"value": rounded(values, 5)} | after


def rounded(values: Iterable[float], digits: int = 7) -> list[float]:
    """Return numbers that are short in a scenario file."""
    return [float(f"{value:.{digits}g}") for value in values]


def _own_parameters(data: FitData) -> dict[str, Any]:
    """Write out a template from a file, so that the scenario does not need the file."""
    keys = {"model": "pelagic", "species": data.species, "options": {"scheme": "fast"}}
    keys |= {"ages": {"count_from": "year-class", "first": 1}, "forcing": {"natural_mortality": 0}}
    built_in = config_of(Scenario.from_dict(keys))
    usual, idle = built_in.parameters.model_dump(), stock_idle_keys(built_in)
    return {
        name: value
        for name, value in data.template.model_dump(exclude_none=True).items()
        if value != usual[name] and f"parameters.{name}" not in idle
    }
