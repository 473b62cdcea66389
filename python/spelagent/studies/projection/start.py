"""The stock on the first day of a projection. Its history is run once, for all replicates."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.models.pelagic.yield_sweep import SELECTIVITY_YEARS
from spelagent.result import Result, result_of
from spelagent.simulation.inputs import Inputs, read_inputs
from spelagent.simulation.processes.schedule import ProcessSchedule, own_copy
from spelagent.simulation.steering.branching import branched
from spelagent.simulation.time_loop import Simulation, State
from spelagent.studies.projection import climatology
from spelagent.studies.projection.logs import given_by_age, outputs_in_logs
from spelagent.studies.projection.source import Source
from spelagent.studies.projection.unexplained import (
    RECENT_YEARS,
    Unexplained,
    by_age,
    unexplained_by,
)
from spelagent.studies.projection.year import ProjectedYear
from spelagent.studies.study import Study

YEARS_KEPT = 20  # of the history, by age: as many as any manager looks back


@dataclass(frozen=True)
class StartingStock:
    inputs: Inputs
    state: State  # without its logs
    step: int  # a 1 January
    added_steps: int  # run under the scenario's own fishing, to reach it with enough years
    annual: pd.DataFrame  # the history's whole years, with an assessment's own SSB and catch
    past: tuple[ProjectedYear, ...]  # the last of them, as one replicate
    selectivity: Floats  # the F that each age meets at an Fbar of 1
    forced_pattern: Floats  # the `forcing.fishing` that gives it
    fished_years: list[int]  # from which that is taken
    unexplained: Unexplained | None  # by the fit, if there is one
    fitted_curves: dict[str, dict[str, float]]  # the fit's best of each form
    before_spawning: Floats | None  # the assessment's shares of F and of M, by age
    feeding_level: float  # lately, with each day counting by its rates
    last_day: dict[str, float]  # its row of `series`
    recorded: dict[str, str]  # the unit of each column that processes added to `annual`

    @property
    def year(self) -> int:
        return self.past[-1].year + 1


def start_of(
    source: Source, changes: dict, processes: ProcessSchedule | None = None, least_years: int = 1
) -> StartingStock:
    """`changes` hold from a scenario's beginning, or from where a checkpoint stands."""
    inputs, simulation = _end_of_history(source, changes, own_copy(processes))
    reached = simulation.engine.step()
    first_new_year = -inputs.calendar.start_day % DAYS_PER_YEAR
    years = max(-((first_new_year - reached) // DAYS_PER_YEAR), least_years, 1)
    step = first_new_year + years * DAYS_PER_YEAR
    if step > reached:
        simulation = _run_on(simulation, step)

    result = result_of(simulation)
    annual = result.annual.tail(years).set_index("year")
    annual.update(source.assessed_years)
    past = _last_years(simulation, annual.tail(YEARS_KEPT))
    if not past[-1].ssb > 0:
        raise InputError(
            f"the stock has no spawning biomass in {annual.index[-1]}, its last year, so there is "
            "nothing to manage. Run the scenario alone to see why."
        )
    if source.fit:
        past = _as_assessed(past, source.fit, simulation)
    fished = _last_fished(annual)
    forced, selectivity = _selectivity(simulation, result, (annual.index[-1] - fished).to_numpy())
    last_day, fit = simulation.latest(), source.fit
    simulation.engine.clear_logs()
    return StartingStock(
        inputs=inputs,
        state=State(simulation.engine.save(), "", [], [], history=simulation.recorder.history()),
        step=step,
        added_steps=step - reached,
        annual=annual.reset_index(),
        past=past,
        selectivity=selectivity,
        forced_pattern=forced,
        fished_years=fished.tolist(),
        unexplained=unexplained_by(fit) if fit else None,
        fitted_curves=fit.recruitment_curves.set_index("form").to_dict("index") if fit else {},
        before_spawning=_before_spawning(fit),
        feeding_level=_recent_feeding(result, simulation),
        last_day=last_day,
        recorded={name: unit for name, (unit, _) in simulation.own_values.kinds.items()},
    )


def _end_of_history(
    source: Source, changes: dict, processes: ProcessSchedule | None
) -> tuple[Inputs, Simulation]:
    if source.checkpoint:
        inputs, state = branched(source.checkpoint.inputs, source.checkpoint.state, changes)
        return inputs, Simulation.resume(inputs, state, 1, None, processes)
    inputs = read_inputs(source.scenario.replace(changes))
    simulation = Simulation.begin(inputs, threads=1, schedule=processes)
    simulation.advance_to(inputs.steps)
    return inputs, simulation


def _run_on(simulation: Simulation, step: int) -> Simulation:
    forcing = {
        name: each if each.covers(step) else each.with_values(climatology.carried_on(each, 0, step))
        for name, each in simulation.inputs.forcing.items()
    }
    inputs = dataclasses.replace(simulation.inputs, forcing=forcing)
    simulation = Simulation.resume(inputs, simulation.state(), 1, None, simulation.schedule)
    simulation.advance_to(step)
    return simulation


def _last_years(simulation: Simulation, annual: pd.DataFrame) -> tuple[ProjectedYear, ...]:
    engine, inputs, count = simulation.engine, simulation.inputs, len(annual)
    ages = len(simulation.config.ages.listed)
    figures = annual.reset_index()[list(simulation.log_columns["assessed"].places)].to_numpy(float)
    at_age = engine.log("at_age", count * ages).reshape(count, ages, -1)
    years = []
    for k, year in enumerate(annual.index):
        first = engine.step() - (count - k) * DAYS_PER_YEAR
        forcing = {name: climatology.year_of(each, first) for name, each in inputs.forcing.items()}
        given = given_by_age(inputs.settings, forcing)
        outputs = outputs_in_logs(simulation, at_age[k : k + 1], figures[k : k + 1], given)
        outputs |= {name: np.array([annual[name][year]]) for name in ("catch", "temperature")}
        years.append(ProjectedYear(int(year), **outputs))
    return tuple(years)


def _as_assessed(
    past: tuple[ProjectedYear, ...], fit: Study, simulation: Simulation
) -> tuple[ProjectedYear, ...]:
    """Give the history the assessment's weights, and the maturity of its last years."""
    inputs, step = simulation.inputs, simulation.engine.step()
    ahead = {name: climatology.year_of(each, step) for name, each in inputs.forcing.items()}
    maturity = given_by_age(inputs.settings, ahead)["maturity"][None, :]
    in_stock, in_catch = (
        by_age(fit.fit, kind, "observed") for kind in ("stock_weight", "catch_weight")
    )

    def assessed(table: pd.DataFrame, year: ProjectedYear, modelled: Floats) -> Floats:
        weights = table.reindex([year.year]).to_numpy(float)
        return np.where(weights > 0, weights, modelled)

    return tuple(
        dataclasses.replace(
            year,
            stock_weight=assessed(in_stock, year, year.stock_weight),
            mean_weight=assessed(in_catch, year, year.mean_weight),
            maturity=maturity,
        )
        for year in past
    )


def _before_spawning(fit: Study | None) -> Floats | None:
    if fit is None or "spawning" not in fit.tables:
        return None
    return fit.spawning[["f_before_spawning", "m_before_spawning"]].to_numpy(float).T


def _recent_feeding(result: Result, simulation: Simulation) -> float:
    response, species = simulation.config.temperature_response, simulation.config.parameters
    days = result.series["f"].to_numpy()[-RECENT_YEARS * DAYS_PER_YEAR :]
    if response is None or not len(days):
        return 1.0
    rates = [species.rate_factor(celsius) for celsius in response.usual_days.tolist()]
    weights = np.resize(rates[::-1], len(days))[::-1]
    return round(float(np.average(days, weights=weights)), 4)  # the same on any platform


def _last_fished(annual: pd.DataFrame) -> pd.Index:
    """Return the last years, or if the fishery has been closed in all of them, those before."""
    fished = annual.index[annual["fbar"] > 0]
    is_closed = len(fished) and fished[-1] not in annual.index[-SELECTIVITY_YEARS:]
    return (fished if is_closed else annual.index)[-SELECTIVITY_YEARS:]


def _selectivity(
    simulation: Simulation, result: Result, years_ago: np.ndarray
) -> tuple[Floats, Floats]:
    """Return F by age at an Fbar of 1 in some years: as it is forced, and as fish meet it."""
    end, ages, span = simulation.engine.step(), simulation.config.ages, years_ago.max() + 1
    rows = simulation.inputs.forcing["fishing"].between(end - span * DAYS_PER_YEAR, end)
    forced = rows.reshape(span, DAYS_PER_YEAR, -1).mean(axis=1)[-1 - years_ago].mean(axis=0)
    realised = result.at_age["realised_fishing"].fillna(0).to_numpy().reshape(-1, len(forced))
    met = realised[-1 - years_ago].mean(axis=0)
    if "fishing" in simulation.recorder.history().held:  # it was passed to `Model.step`
        forced = met
    elif simulation.config.options.selectivity == "age":
        met = forced
    level = met[ages.fbar_places].mean()
    if level == 0:
        raise InputError(
            "a projection fishes with the selectivity of the last fished years, but the ages of "
            "Fbar were never fished. Choose other ages of Fbar, or give the history some fishing: "
            "in a scenario as forcing.fishing, and in an assessment as the F of its last year."
        )
    return forced / level, met / level
