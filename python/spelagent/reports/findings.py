"""What a run or a study found, in the one form that the page shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from spelagent.base.notes import Note
from spelagent.plots.style import words
from spelagent.reports import wording
from spelagent.result import Result
from spelagent.simulation.headlines import SUMMARY_YEARS, Headline
from spelagent.simulation.scenario import config_of, definition_of
from spelagent.simulation.summary import notes_on
from spelagent.storage.study_output import notes_of
from spelagent.studies.ensemble import MOST_HEADLINES, treatment_labels, yearly_values
from spelagent.studies.study import Study

YEARLY_COLUMNS = ("ssb", "adult_biomass", "catch", "recruits", "temperature")
# The headlines and plots show what these hold.
RAW_TABLES = (
    "fit",
    "forecasts",
    "recruits",
    "generations",
    "members",
    "posterior",
    "reference_points",
    "runs",
    "sample",
)
CURVE_COLUMNS = ("fishing", "share_collapsed", "settled")
MOST_ROWS, MOST_COLUMNS = 60, 10


@dataclass(frozen=True)
class PageTable:
    title: str
    columns: list[tuple[str, str, bool]]  # heading, unit, and whether it holds numbers
    rows: list[list[str]]


@dataclass(frozen=True)
class Findings:
    kind: str  # in words
    scope: str  # what was run, in a line
    explanation: str
    headlines: Sequence[Headline]
    notes: Sequence[Note]
    tables: Sequence[PageTable] = ()
    command: str = "run"
    arguments: Mapping[str, Any] = field(default_factory=dict)
    varied: Sequence[str] = ()  # dotted keys that differ between a study's runs


def findings_of_run(result: Result) -> Findings:
    scenario, kind = result.scenario, "Simulation"
    notes = notes_on(scenario, result)
    if result.series.empty:
        return Findings(kind, "The run has no steps after its spin-up", "", [], notes)
    explanation = (
        "These figures come from one run of a model. They show what follows from the assumptions "
        "below, but not how uncertain that is."
    )
    first, last = (f"{day.month_name()} {day.year}" for day in result.series["date"].iloc[[0, -1]])
    headlines = definition_of(scenario).headlines(config_of(scenario), result)
    scope = f"{first} to {last}"
    return Findings(kind, scope, explanation, headlines, notes, [_last_years(result)])


def findings_of_study(study: Study) -> Findings:
    kind, explanation = wording.STUDIES.get(study.kind, (words(study.kind), ""))
    trimmed = {name: _trimmed(table, study) for name, table in study.tables.items()}
    tables = [
        _table(words(name), table, study.units[name])
        for name, table in trimmed.items()
        if name not in (*RAW_TABLES, *study._large_tables)
        and 0 < len(table) <= MOST_ROWS
        and len(table.columns) <= MOST_COLUMNS
    ]
    if study.kind == "ensemble" and "annual" in study.tables:
        tables.insert(0, _by_treatment(study))
    return Findings(
        kind,
        study._heading,
        explanation,
        study._headlines,
        notes_of(study),
        tables,
        command=study.kind,
        arguments=study.arguments,
        varied=_varied_keys(study),
    )


def _trimmed(table: pd.DataFrame, study: Study) -> pd.DataFrame:
    """A curve over F has every output of its model, of which a reader needs a few."""
    if "fishing" in table and len(table.columns) > MOST_COLUMNS:
        stock = definition_of(study.scenario).stock_column
        wanted = (*CURVE_COLUMNS, stock, *YEARLY_COLUMNS, *_varied_keys(study))
        return table[[name for name in table if name in wanted]]
    return table


def _last_years(result: Result) -> PageTable:
    definition, annual = definition_of(result.scenario), result.annual
    recent = annual[annual["year"] > annual["year"].max() - SUMMARY_YEARS]
    wanted = ["year", definition.population_column, definition.stock_column, *YEARLY_COLUMNS]
    if (recent["days"] < 360).any():
        wanted.insert(1, "days")  # a part of a year has a part of the catch
    shown = recent[[name for name in dict.fromkeys(wanted) if name in recent]]
    title = "The last years: totals of catch and recruits, and means of the rest"
    return _table(title, shown, result.units["annual"])


def _by_treatment(study: Study) -> PageTable:
    """Set the stock beside the catch, which the headlines leave out."""
    scenario, units = study.scenario, study.units["annual"]
    members = study.members[study.members["treatment"] < MOST_HEADLINES]
    treatments = members.groupby("treatment")
    labels = dict.fromkeys(treatments.groups, "") | treatment_labels(members)
    table = pd.DataFrame({"treatment": pd.Series(labels).map(wording.without_keys)})
    shown_units = {}
    wanted = (definition_of(scenario).stock_column, "catch")
    for column in (name for name in wanted if name in units):
        for population, values in yearly_values(scenario, members, study.tables, column).items():
            name = f"{population} {column}".strip()
            table[name] = values.groupby(level="treatment").apply(_recent_median)
            shown_units[name] = units[column]
    table["runs that died out"] = [
        f"{died.sum()} of {len(died)}" for _, died in treatments["died_out"]
    ]
    title = f"By treatment: yearly means over the last {SUMMARY_YEARS} years, or all if fewer"
    return _table(title, table, shown_units)


def _recent_median(years: pd.DataFrame) -> float:
    return float(years.dropna(axis=1, how="all").iloc[:, -SUMMARY_YEARS:].mean(axis=1).median())


def _table(title: str, table: pd.DataFrame, units: Mapping[str, str]) -> PageTable:
    table = table.loc[:, (table != "").any()]
    columns = [
        (
            wording.sentence(wording.without_keys(name)) if "." in name else words(name),
            wording.unit_words(units.get(name, "")),
            name != "year" and table[name].dtype.kind in "iuf",
        )
        for name in table.columns
    ]
    rows = [list(map(wording.cell, row)) for row in table.itertuples(index=False)]
    return PageTable(title, columns, rows)


def _varied_keys(study: Study) -> list[str]:
    known, members = study.scenario.to_dict(), study.tables.get("members", pd.DataFrame())
    keys = [name for name in members.columns if name.partition(".")[0] in known]
    if "yield_curve" in study.arguments:
        keys.append("forcing.fishing")
    if study.best:
        fitted = _differences(known, study.best.to_dict())
        keys += [key for key in fitted if not any(key.startswith(each) for each in keys)]
    return [key for key in keys if key != "seed"]


def _differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    keys = []
    for name, value in after.items():
        if isinstance(value, Mapping) and isinstance(before.get(name), Mapping):
            keys += [f"{name}.{key}" for key in _differences(before[name], value)]
        elif value != before.get(name):
            keys.append(name)
    return keys
