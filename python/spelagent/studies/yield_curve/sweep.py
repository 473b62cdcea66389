"""Yield curves: a sweep of constant fishing mortalities, each run to its steady state."""

import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spelagent.base.arguments import listed, whole_number, with_keywords_of
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.base.notes import Note, caution, method, remark
from spelagent.base.words import counted
from spelagent.forcing.resolve import RecentForcing
from spelagent.simulation.definition import Fishery, Sweep
from spelagent.simulation.inputs import Inputs, read_inputs
from spelagent.simulation.scenario import Scenario, as_scenario, config_of, definition_of
from spelagent.simulation.time_loop import Simulation
from spelagent.studies.execution import treatments
from spelagent.studies.execution.runner import Batch, Runner
from spelagent.studies.study import Study
from spelagent.studies.yield_curve import reference_points
from spelagent.studies.yield_curve.reference_points import LEAST_YEARS, steady_state, steady_years

MOST_FISHING = 100.0  # [1/y]
MOST_POINTS = 10_000


class _Plan(NamedTuple):
    """How one case is swept."""

    inputs: Inputs
    fishery: Fishery
    sweep: Sweep
    pattern: Floats  # the fishing mortality by age at F = 1


@with_keywords_of(Runner)
def yield_curve(
    scenario: Scenario | str | os.PathLike[str],
    *,
    fishing: Iterable[float] | None = None,
    stock: str | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    replicates: int = 3,
    **running: Any,
) -> Study:
    """Run a scenario at each constant F in `fishing` [1/y], and find its reference points.

    F = 0 is always among them. Where fishing differs by age, the scenario's mean pattern is
    scaled to each F. Every combination of the values in `vary`, such as a warmer sea, is a `case`
    with a curve of its own. In a model of several stocks, `stock` names the one to sweep, and the
    others keep their fishing. The other arguments are those of `ensemble`.

    The study's tables are `reference_points` (B0, MSY, F_MSY, B_MSY, F_ms and F_collapse), `curve`
    (a row per F) and `runs` (a row per F and replicate, with means over its last ten years).

    >>> study = yield_curve("pilchard-condition", fishing=[3, 5], replicates=1)
    >>> study.reference_points.set_index("point")["value"]["F_collapse"].item()
    5.0
    """
    scenario = as_scenario(scenario)
    inputs = read_inputs(scenario)
    prefix = _prefix_of(inputs, stock)
    usual = _plan(inputs, stock, prefix)
    fishing_key = usual.fishery.key
    rates = _checked_rates(steps_up_to(*usual.sweep.usual) if fishing is None else fishing)
    lists = treatments.grid({} if vary is None else vary)
    for key in lists:
        if f"{key}.".startswith((f"{fishing_key}.", "model.")) or fishing_key.startswith(f"{key}."):
            raise InputError(
                f"vary: a yield curve cannot vary '{key}'. Give the values of F as fishing, and "
                "make a curve for each model or pattern by age."
            )
    cases = treatments.crossed([{}], lists)
    for case in cases:
        if (years := scenario.replace(case)["years"]) < LEAST_YEARS:
            raise InputError(
                f"years is {years}, but a yield curve needs at least {LEAST_YEARS}, and a fished "
                "stock often takes decades to settle. Raise years."
            )
    replicates = whole_number("replicates", replicates, 1, treatments.MOST_MEMBERS)
    treatments.require_few_enough(len(cases) * len(rates) * replicates)
    recent = RecentForcing()
    plans = [
        _plan(read_inputs(scenario.replace(case), recent=recent), stock, prefix) if case else usual
        for case in cases
    ]
    planned = [
        {**case, **plan.sweep.changes, fishing_key: (rate * plan.pattern).squeeze().tolist()}
        for case, plan in zip(cases, plans, strict=True)
        for rate in rates
    ]
    arguments = {"fishing": rates, "stock": stock, "vary": lists, "replicates": replicates}
    writes = ("runs.csv", "curve.csv", "reference_points.csv", "monthly.parquet")
    with Runner("yield-curve", scenario, arguments, planned, writes=writes, **running) as runner:
        if runner.saved:
            return runner.saved
        columns = Simulation(inputs, threads=1).log_columns[f"{prefix}series"]
        flows = [column["name"] for column in columns if column["is_flow"]]
        reduce = functools.partial(steady_state, stock, flows)
        batch = runner.run(planned, reduce, range(replicates), wanted={"series", "annual"})
        tables = _tables(plans, batch, list(lists), rates)
        units = {
            **{name: unit for table in runner.units.values() for name, unit in table.items()},
            **runner.units["series"],
            **{name: f"{runner.units['series'][name]}/y" for name in flows},
            **{"fishing": "1/y", "years_run": "y"},
        }
        sizes = [counted(len(cases), "case")] if lists else []
        sizes += [f"{counted(len(rates), 'value')} of F", counted(replicates, "replicate")]
        return runner.finish(
            tables,
            heading=f"Yield curve{f' of {stock}' if stock else ''}: {' × '.join(sizes)}",
            headlines=reference_points.headlines(tables["reference_points"], list(lists)),
            notes=[
                *reference_points.notes(tables, list(lists)),
                *_assumptions(plans, prefix, runner.units),
            ],
            units=dict.fromkeys(tables, units),
            large_tables=[name for name in tables if name == "monthly"],
        )


def steps_up_to(highest: float, step: float, lowest: float = 0.0) -> list[float]:
    """Return evenly spaced values of F, without the stray digits of binary fractions."""
    if not (step > 0 and 0 <= (highest - lowest) / step <= MOST_POINTS):
        raise InputError(
            f"cannot go from F = {lowest:g} to {highest:g} in steps of {step:g}. Give a rising "
            f"range with at most {MOST_POINTS:,} steps."
        )
    count = int((highest - lowest) / step + 1e-9) + 1
    return [round(lowest + index * step, 12) for index in range(count)]


def _checked_rates(fishing: Iterable[float]) -> list[float]:
    rates = [] if isinstance(fishing, str | Mapping) else listed(fishing)
    for rate in rates:
        if isinstance(rate, bool) or not (
            isinstance(rate, Real) and 0 <= float(rate) <= MOST_FISHING
        ):
            raise InputError(
                f"fishing holds {rate!r}. Give values of F from 0 to {MOST_FISHING:g} a year."
            )
    if not any(rates):
        raise InputError(f"fishing is {fishing!r}. Give a list of values of F, some above 0.")
    return sorted({0.0, *map(float, rates)})


def _prefix_of(inputs: Inputs, stock: str | None) -> str:
    """Return what the engine puts before the names of the swept stock's forcings and logs."""
    fished = [name for name in inputs.forcing if name.rpartition("/")[2] == "fishing"]
    stocks = [name.removesuffix("/fishing") for name in fished if "/" in name]
    if not fished:
        raise InputError(
            f"a yield curve sweeps forcing.fishing, which the {inputs.scenario['model']} model "
            "does not have. Vary its keys in an ensemble."
        )
    if stock is not None and not stocks:
        raise InputError(f"stock is {stock!r}, but this model has only one. Leave it out.")
    if stocks and stock not in stocks:
        raise InputError(
            f"this scenario has the stocks {', '.join(stocks)}. Name the one to sweep with --stock "
            "(in Python, stock)."
        )
    return f"{stock}/" if stocks else ""


def _plan(inputs: Inputs, stock: str | None, prefix: str) -> _Plan:
    definition, config = definition_of(inputs.scenario), config_of(inputs.scenario)
    fishery = definition.fishery_of(config, stock)
    sweep = definition.sweep(config, inputs.forcing, stock)
    return _Plan(inputs, fishery, sweep, _pattern(inputs, prefix, fishery))


def _pattern(inputs: Inputs, prefix: str, fishery: Fishery) -> Floats:
    rates = inputs.forcing[f"{prefix}fishing"].head(inputs.steps)
    if fishery.pattern_years and rates.any():  # a closed fishery has no pattern
        rates = rates[rates.any(axis=1)][-fishery.pattern_years * inputs.calendar.steps_per_year :]
    by_age = rates.mean(axis=0)
    if len(by_age) == 1:
        return np.ones(1)
    ages = [age - fishery.first_age for age in fishery.reference_ages]
    level = by_age[ages].mean() if ages else by_age.max()
    if level == 0:
        raise InputError(
            f"a yield curve scales the pattern by age of {fishery.key}, but that is 0. Give it "
            "the pattern, as a list by age, or as 1 to fish all ages alike."
        )
    return (by_age / level).round(12)


def _tables(
    plans: Sequence[_Plan], batch: Batch, keys: list[str], rates: list[float]
) -> dict[str, pd.DataFrame]:
    definition, biomass = definition_of(plans[0].inputs.scenario), plans[0].fishery.biomass
    members = batch.members[~batch.members["failed"]]
    case, position = np.divmod(members["treatment"].to_numpy(), len(rates))
    labels = members[["member", "replicate", *keys]].copy()
    labels.insert(2, "case", case)
    labels["fishing"] = np.array(rates)[position]
    tables = {
        name: labels.merge(
            table.drop(columns=batch.members.columns[1:], errors="ignore"), on="member"
        )
        for name, table in batch.tables.items()
    }
    runs = tables["runs"]
    status = members.set_index("member").loc[runs["member"]]
    collapsed = pd.Series(status["died_out"].to_numpy())
    for number, plan in enumerate(plans):
        if (rows := runs[runs["case"] == number]).empty:  # every member failed
            continue
        unfished = rows.loc[rows["fishing"] == 0, biomass].mean()
        depletion = rows[biomass] / unfished if unfished else rows[biomass] * 0
        collapsed[rows.index] |= definition.collapsed(plan.inputs.initial, rows, depletion)
    runs.insert(labels.shape[1], "years_run", status["years_run"].to_numpy())
    runs.insert(labels.shape[1] + 1, "collapsed", collapsed)
    curve = reference_points.mean_curve(runs, keys)
    points = reference_points.table(runs, curve, keys, biomass)
    return {"reference_points": points, "curve": curve, **tables}


def _meaning_of_f(plan: _Plan) -> str:
    fishery, shares = plan.fishery, ", ".join(f"{x:.2g}" for x in plan.pattern)
    by_age = f" From age {fishery.first_age} on, each age gets {shares} times F."
    return f"F is {fishery.meaning}." + (by_age if len(plan.pattern) > 1 else "")


def _assumptions(plans: Sequence[_Plan], prefix: str, tables: Iterable[str]) -> list[Note]:
    inputs, fishery = plans[0].inputs, plans[0].fishery
    years = steady_years(plans[0].sweep.changes.get("years", config_of(inputs.scenario).years))
    definitions = [
        f"Figures are means over each run's last {years} years.",
        f"A stock has collapsed if {fishery.collapse.format(biomass=fishery.biomass)}.",
    ]
    notes = [remark("meaning-of-fishing", text) for text in map(_meaning_of_f, plans)]
    notes.append(remark("meaning-of-biomass", f"B is {fishery.biomass}."))
    notes += [method("definition", text) for text in definitions]
    notes += [note for plan in plans for note in plan.sweep.notes]
    if "management" in tables:
        text = "The rules in [management] apply, so the stock may meet less than each F."
        notes.append(caution("management-applies", text))
    swept = f"{prefix}fishing"
    dated = [n for n, each in inputs.forcing.items() if not each.repeats and n != swept]
    if dated and "years" not in plans[0].sweep.changes:  # or else the runs go past their dates
        listed = ", ".join(dated)
        text = f"These follow dated series, so the curve is of their last years: {listed}."
        notes.append(caution("curve-of-last-years", text))
    return notes
