"""Ensembles: treatments times replicates, and the spread of their yearly values."""

import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from spelagent.base.arguments import as_path, listed, whole_number, with_keywords_of
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError, suggest
from spelagent.base.notes import Note, remark
from spelagent.base.words import counted
from spelagent.model import Model
from spelagent.result import Result
from spelagent.simulation.headlines import SUMMARY_YEARS, Headline, period_of
from spelagent.simulation.recording.history import history_notes
from spelagent.simulation.recording.log_tables import ArrayTable
from spelagent.simulation.scenario import Scenario, as_scenario, definition_of
from spelagent.studies.execution import branches, treatments
from spelagent.studies.execution.member import Columns
from spelagent.studies.execution.member_notes import cut_short, stopped_steady
from spelagent.studies.execution.runner import Batch, Runner
from spelagent.studies.study import Study

USUAL_TABLES = ("annual", "at_age")
MOST_HEADLINES = 24


@with_keywords_of(Runner)
def ensemble(
    scenario: Scenario | Model | str | os.PathLike[str],
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    designs: Any = None,
    replicates: int = 1,
    keep: Sequence[str] = (),
    **running: Any,
) -> Study:
    """Run treatments times replicates, and return their tables stacked.

    The treatments are every combination of the values that `vary` lists by dotted key, for each
    row of `designs` (a DataFrame or a file with a column per key, and perhaps a `label`). A
    member's seed depends on the scenario's seed and its replicate alone. The study has the tables
    `members`, `annual` and `at_age`, and any others that `keep` names, such as "series".

    From a `Model` or a checkpoint's file, each member is a branch that runs on to the end of its
    `years`, and its tables begin with the steps that the model had taken.

    Members run on `workers` cores (by default, all) or on a dask `client`, with the same results.
    With a folder `out` they are written as they finish, and the same call resumes a study that was
    cut short; `force` replaces what is there. `processes` are as in `run`.

    >>> scenario = Scenario.load("adriatic-sardine").replace({"years": 2, "spin_up.years": 0})
    >>> len(ensemble(scenario, vary={"forcing.fishing.scale": [0, 1]}, replicates=3).members)
    6
    """
    read = [as_path(p) for p in (scenario, designs) if isinstance(p, str | os.PathLike)]
    running["processes"] = branches.processes_for(scenario, running["processes"])
    start = branches.checkpoint_in(scenario, running["processes"])
    scenario = start.inputs.scenario if start else as_scenario(cast(Scenario, scenario))
    lists = treatments.grid({} if vary is None else vary)
    rows = None if designs is None else treatments.read_designs(designs)
    planned = treatments.crossed(rows or [{}], lists)
    labels = [each.pop(treatments.LABEL) for each in planned if treatments.LABEL in each]
    replicates = whole_number("replicates", replicates, 1, treatments.MOST_MEMBERS)
    keep = listed(keep)
    arguments: dict[str, Any] = {
        "vary": lists,
        "designs": rows,
        "replicates": replicates,
        "keep": keep,
    }
    writes = [f"{name}.parquet" for name in (*USUAL_TABLES, *keep)]
    if start:
        arguments[branches.START] = branches.start_argument(start)
    with Runner("ensemble", scenario, arguments, planned, (), writes, read, **running) as runner:
        if runner.saved:
            return runner.saved
        if start:
            runner.prepare_with(branches.Branches(start))
        if keep:
            _require_tables(runner.example(planned), keep)
        reduce = functools.partial(_kept_tables, keep)
        batch = runner.run(planned, reduce, range(replicates), wanted={*USUAL_TABLES, *keep})
        if labels:
            for table in (batch.members, *batch.tables.values()):
                table.insert(2, treatments.LABEL, np.take(labels, table["member"] // replicates))
        headlines, notes = _sum_up(scenario, batch, runner.units["annual"])
        if start:
            date = arguments[branches.START]["date"]
            text = f"The members share one history, and branch from it on {date}."
            notes.append(remark("shared-history", text, date=date))
            notes += history_notes(start.state.history, start.inputs.calendar)
        return runner.finish(
            {"members": batch.members, **batch.tables},
            heading=f"Ensemble of {counted(len(planned), 'treatment')} × "
            f"{counted(replicates, 'replicate')}",
            headlines=headlines,
            notes=notes,
            units=runner.units,
            large_tables=list(batch.tables),
        )


def _require_tables(example: Result, keep: Sequence[str]) -> None:
    has_agents = example.scenario["output.agents_every"] > 0
    known = [*example.tables, "agents"] if has_agents else list(example.tables)
    for name in keep:
        if name not in known:
            way_out = "Set output.agents_every." if name == "agents" else suggest(str(name), known)
            raise InputError(f"keep: these runs have no table '{name}'. {way_out}")


def _kept_tables(keep: Sequence[str], result: Result) -> dict[str, Columns]:
    held = result.tables.held
    kept = {name: held[name] for name in (*USUAL_TABLES, *keep) if name in held}
    return {name: dict(t.columns) if isinstance(t, ArrayTable) else t for name, t in kept.items()}


def _sum_up(
    scenario: Scenario, batch: Batch, units: Mapping[str, str]
) -> tuple[list[Headline], list[Note]]:
    """Return each treatment's median over replicates of the stock's mean in its last years."""
    definition, members = definition_of(scenario), batch.members
    column = definition.stock_column
    headlines, count = [], members["treatment"].nunique()
    labels = treatment_labels(members)
    shown = members[members["treatment"] < MOST_HEADLINES]
    for population, values in yearly_values(scenario, shown, batch.tables, column).items():
        for treatment, years in values.groupby(level="treatment"):
            recent = years.dropna(axis=1, how="all").iloc[:, -SUMMARY_YEARS:]
            period = f"{column}, mean {period_of(recent.columns.to_series())}"
            parts = (labels.get(treatment, ""), population, period)
            median = float(recent.mean(axis=1).median())
            headlines.append(Headline(": ".join(filter(None, parts)), median, units[column]))
    medians = remark("medians-of-replicates", "The figures are medians over replicates.")
    notes = [medians] if len(members) > count else []
    if steady := stopped_steady(members).sum():
        text = (
            f"{counted(steady, 'member')} stopped at a steady state. In the summary and the "
            f"figure, each stays at the mean of its last {SUMMARY_YEARS} years from then on."
        )
        notes.append(remark("steady-state", text, runs=steady))
    notes += cut_short(members, "The later years are those of the other runs alone.")
    if count > MOST_HEADLINES:
        text = f"The other {count - MOST_HEADLINES:,} treatments are in the tables."
        notes.append(remark("more-in-tables", text))
    return headlines, notes


def treatment_labels(members: pd.DataFrame) -> dict[Any, str]:
    """Return each treatment in words, by its number. A label stands for its design."""
    names = members.columns.tolist()
    keys = names[names.index("replicate") + 1 : names.index("treatment")]
    if treatments.LABEL in keys:
        by_label = members.groupby(treatments.LABEL)
        keys = [k for k in keys if k == treatments.LABEL or by_label[k].nunique().max() > 1]
    rows = members.groupby("treatment")[keys].first().to_dict("index")
    return {number: treatments.label_of(row) for number, row in rows.items()}


def yearly_values(
    scenario: Scenario, members: pd.DataFrame, tables: Mapping[str, pd.DataFrame], column: str
) -> dict[str, pd.DataFrame]:
    """Return a stock or catch as (treatment, member) × year, by population ("" if just one).

    Only whole years count, if there are any. A member that died out counts as 0 from then on:
    left out, it would make the survivors speak for all. One that stopped at a steady state stays
    at the mean of its last years.
    """
    if "annual" not in tables:  # every member ended in its spin-up
        return {}
    members = members[~members["failed"]]
    annual = tables["annual"][tables["annual"]["member"].isin(members["member"])]
    is_whole = annual["days"] >= DAYS_PER_YEAR
    annual = annual[is_whole] if is_whole.any() else annual
    label = definition_of(scenario).population_column
    groups = {"": annual}
    if label in annual and label not in members:
        groups = dict(list(annual.groupby(label, sort=False, observed=True)))
    has_ended = members["died_out"] & (members["stop_reason"] != "")
    by_population = {}
    for population, rows in groups.items():
        wide = rows.pivot(index="member", columns="year", values=column).reindex(members["member"])
        is_after = wide.bfill(axis=1).isna().to_numpy()
        is_over = is_after & has_ended.to_numpy()[:, None]
        level = rows.groupby("member").tail(SUMMARY_YEARS).groupby("member")[column].mean()
        is_held = is_after & stopped_steady(members).to_numpy()[:, None]
        wide = wide.mask(is_held, level.reindex(wide.index), axis=0)
        index = pd.MultiIndex.from_frame(members[["treatment", "member"]])
        by_population[str(population)] = wide.mask(is_over, 0.0).set_axis(index).dropna(how="all")
    return by_population
