"""A column of a run's yearly tables, named as users do: "catch", "at_age.weight"."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spelagent.base.errors import InputError, suggest
from spelagent.result import Result
from spelagent.simulation.headlines import SUMMARY_YEARS
from spelagent.simulation.scenario import definition_of


@dataclass(frozen=True)
class OutputColumn:
    name: str  # [population/][table.]column, where the table is `annual` unless it is named
    population: str
    table: str
    column: str
    unit: str
    is_by_age: bool

    @property
    def wanted(self) -> str:
        """Its name for `Runner.run`."""
        return f"{self.table}.{self.column}"


def columns_of(result: Result, table: str, population: str | None) -> Callable[[str], NDArray[Any]]:
    """Return a function that gives a column of a table as an array, for one population's rows."""
    if not population:
        return lambda name: result.tables.column(table, name)
    label = definition_of(result.scenario).population_column
    rows = np.flatnonzero(result.tables.held[table][label] == population)
    return lambda name: result.tables.column(table, name)[rows]


def is_recent(annual: Callable[[str], NDArray[Any]]) -> NDArray[np.bool_]:
    """Return which rows `last_years` would take, from the `columns_of` the table `annual`."""
    years, days = annual("year"), annual("days")
    is_whole = days == days.max(initial=0)
    return is_whole & (years > years[is_whole].max(initial=0) - SUMMARY_YEARS)


def mean_of_known(values: NDArray[Any]) -> float:
    """Return the mean of the values that are not NaN, or NaN if there is none."""
    if len(values) and not np.isnan(total := values.sum()):
        return float(total) / len(values)
    is_known = ~np.isnan(values)
    return float(np.where(is_known, values, 0).sum() / is_known.sum()) if is_known.any() else np.nan


def find_output(name: str, origin: str, example: Result) -> OutputColumn:
    """Return the output that `name` stands for in results like `example`."""
    population, _, dotted = str(name).rpartition("/")
    table, _, column = dotted.rpartition(".")
    table = table or "annual"
    yearly = {name: rows for name, rows in example.tables.items() if "year" in rows}
    if table not in yearly:
        raise InputError(f"{origin}: there is no yearly table '{table}'. {suggest(table, yearly)}")
    rows = yearly[table]
    label = definition_of(example.scenario).population_column
    known = rows.columns.drop(["year", "age", "days", label], errors="ignore")
    if column not in known:
        elsewhere = [f"{other}.{column}" for other in yearly if column in yearly[other]]
        way_out = suggest(column, known)
        if column.lower() == "ssb" and "ssb" not in known and "adult_biomass" in known:
            way_out = "This model's spawning biomass is 'adult_biomass'."
        elif elsewhere and column not in rows:
            way_out = f"Did you mean '{elsewhere[0]}'?"
        raise InputError(f"{origin}: the table '{table}' has no output '{column}'. {way_out}")
    if label in rows:
        populations = rows[label].unique().tolist()
        if population not in populations:
            choices = ", ".join(f"'{each}/{dotted}'" for each in populations)
            raise InputError(f"{origin}: say which {label} '{name}' belongs to: {choices}.")
    elif population:
        raise InputError(f"{origin}: this model has one population. Write '{dotted}'.")
    return OutputColumn(
        name, population, table, column, example.units[table][column], "age" in rows
    )
