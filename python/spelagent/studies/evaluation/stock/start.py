"""The stock on the first day of the projection. Its history is run once, for all members."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.models.pelagic.assessed_keys import ssb_and_recruitment_days
from spelagent.models.pelagic.yield_sweep import SELECTIVITY_YEARS
from spelagent.result import Result, result_of
from spelagent.simulation.inputs import Inputs, read_inputs
from spelagent.simulation.processes.schedule import Schedule, own_copy
from spelagent.simulation.scenario import config_of
from spelagent.simulation.steering.branching import branched
from spelagent.simulation.time_loop import Simulation, State
from spelagent.studies.evaluation.stock import climatology, verdict
from spelagent.studies.evaluation.stock.advice import RECRUITMENT_YEARS, Forecasting, Year
from spelagent.studies.evaluation.stock.books import Books, given_by_age, yearly_means
from spelagent.studies.evaluation.stock.source import Source

HISTORY_COLUMNS = ["year", "ssb", "catch", "fbar", "recruitment", "temperature"]


@dataclass(frozen=True)
class Start:
    inputs: Inputs
    state: State  # without its logs
    step: int  # a 1 January
    added_steps: int  # run under the scenario's own fishing, to reach it with enough to see
    annual: pd.DataFrame  # the history's whole years
    past: tuple[Year, ...]  # the last of them
    books: Books
    method: Forecasting
    forced_pattern: Floats  # the `forcing.fishing` that gives an Fbar of 1
    curve_draws: list[dict] | None  # the rows of the fit's bootstrap
    last_eggs: float  # from which the last year's recruits came
    last_day: dict[str, float]  # its row of `series`
    recorded: dict[str, str]  # the unit of each column that processes added to `annual`

    @property
    def year(self) -> int:
        return int(self.annual["year"].iloc[-1]) + 1


def start_of(
    source: Source, changes: dict, lag: int, max_f: float, processes: Schedule | None = None
) -> Start:
    """`changes` hold from a scenario's beginning, or from where a checkpoint stands."""
    processes = own_copy(processes)
    inputs, state = _end_of_history(source, changes, processes)
    reached = int(state.arrays["step"].item())
    first_new_year = -inputs.calendar.start_day % DAYS_PER_YEAR
    years = max(-((first_new_year - reached) // DAYS_PER_YEAR), lag, 1)
    step = first_new_year + years * DAYS_PER_YEAR
    forcing = {name: climatology.carried_on(each, step) for name, each in inputs.forcing.items()}
    simulation = Simulation.resume(
        dataclasses.replace(inputs, forcing=forcing), state, 1, None, processes
    )
    simulation.advance_to(step)

    result, books = result_of(simulation), Books(simulation)
    annual = result.annual.tail(years).set_index("year")
    annual.update(verdict.assessed_years(source.fit))
    past = _last_years(simulation, books, annual.tail(lag + RECRUITMENT_YEARS))
    if not past[-1].ssb > 0:
        raise InputError(
            f"the stock has no spawning biomass in {annual.index[-1]}, its last year, so there is "
            "nothing to manage. Run the scenario alone to see why."
        )
    forced, selectivity = _selectivity(simulation, result, books, min(years, SELECTIVITY_YEARS))
    last_day = simulation.latest()
    simulation.engine.clear_logs()
    return Start(
        inputs=inputs,
        state=State(simulation.engine.save(), "", [], [], history=state.history),
        step=step,
        added_steps=step - reached,
        annual=annual.reset_index(),
        past=past,
        books=books,
        method=Forecasting(lag, max_f, books.by_year_class, selectivity, _before_spawning(inputs)),
        forced_pattern=forced,
        curve_draws=None if source.draws is None else source.draws.to_dict("records"),
        last_eggs=float(annual["recruitment_eggs"].iloc[-1]),
        last_day=last_day,
        recorded={name: unit for name, (unit, _) in simulation.own_values.kinds.items()},
    )


def _end_of_history(
    source: Source, changes: dict, processes: Schedule | None
) -> tuple[Inputs, State]:
    if source.checkpoint:
        return branched(source.checkpoint.inputs, source.checkpoint.state, changes)
    inputs = read_inputs(source.scenario.replace(changes))
    simulation = Simulation.begin(inputs, threads=1, schedule=processes)
    simulation.advance_to(inputs.steps)
    return inputs, simulation.state()


def _last_years(simulation: Simulation, books: Books, annual: pd.DataFrame) -> tuple[Year, ...]:
    engine, inputs, count = simulation.engine, simulation.inputs, len(annual)
    figures = annual.reset_index()[list(books.annual)].to_numpy().tolist()
    at_age = engine.log("at_age", count * books.ages).reshape(count, books.ages, -1)
    given = given_by_age(inputs, engine.step() - count * DAYS_PER_YEAR, count)
    years = [books.year(*year) for year in zip(at_age, figures, given, strict=True)]
    last, restart = years.pop(), simulation.config.restart
    if restart and restart.year == annual.index[-1] + 1:
        last = _surviving_to(last, np.array(restart.numbers_at_age))
    return (*years, dataclasses.replace(last, catch=float(annual["catch"].iloc[-1])))


def _surviving_to(year: Year, numbers: Floats) -> Year:
    """Return a year whose survivors are the numbers that the next one restarts from."""
    before = np.append(year.numbers[:-2], year.numbers[-2:].sum())  # the last two join
    survival = numbers[1:] / np.maximum(before, 1.0)
    return dataclasses.replace(year, survival=np.append(survival, survival[-1]))


def _selectivity(
    simulation: Simulation, result: Result, books: Books, years: int
) -> tuple[Floats, Floats]:
    """Return F by age at an Fbar of 1 in the last years: as it is forced, and as fish meet it."""
    first = simulation.engine.step() - years * DAYS_PER_YEAR
    forced = yearly_means(simulation.inputs.forcing["fishing"], first, years).mean(axis=0)
    realised = result.at_age["realised_fishing"].fillna(0).to_numpy().reshape(-1, books.ages)
    met = realised[-years:].mean(axis=0)
    if "fishing" in simulation.recorder.history().held:  # it was passed to `Model.step`
        forced = met
    elif simulation.config.options.selectivity == "age":
        met = forced
    level = met[books.fbar_ages].mean()
    if level == 0:
        raise InputError(
            f"the rules fish with the selectivity of the last {SELECTIVITY_YEARS} years, but the "
            "ages of Fbar were not fished then. Give forcing.fishing a pattern by age above 0."
        )
    return forced / level, met / level


def _before_spawning(inputs: Inputs) -> Floats:
    """Return the share of each age's year that has passed when the engine counts SSB."""
    config = config_of(inputs.scenario)
    counted, recruited = ssb_and_recruitment_days(config)
    shares = np.full(len(config.ages.listed), counted / DAYS_PER_YEAR)
    shares[0] = (counted - recruited) / (DAYS_PER_YEAR - recruited)
    return np.where(shares < 0, np.nan, shares)
