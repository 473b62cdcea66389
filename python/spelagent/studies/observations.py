"""Users' observations, and how far a run is from them."""

import functools
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError, warn
from spelagent.base.schema import Number, key, validate
from spelagent.forcing.units import NO_UNIT, Unit, conversion
from spelagent.readers.assessments.at_age import read_at_age, read_yearly
from spelagent.readers.tables import frames
from spelagent.readers.tables.scenario_key import TableEntry
from spelagent.result import Result
from spelagent.simulation.scenario import Scenario, calendar_of, config_of
from spelagent.studies.execution.member import Columns
from spelagent.studies.execution.runner import Runner
from spelagent.studies.execution.treatments import Treatment
from spelagent.studies.output_names import OutputColumn, columns_of, find_output, is_recent

AXES = {"year", "age", "days"}


class Entry(TableEntry):
    """Where one set of observations is. A bare path or DataFrame is short for its `source`."""

    column: str | None = key("the column of values", default=None)
    where: dict[str, str | Number] | None = key("keep the rows with these values", default=None)
    scale: Number | None = key("turns the values into the model's unit", default=None, gt=0)
    weight: Number = key("its say in the distance; 0 to show it unfitted", default=1.0, ge=0)


@dataclass(frozen=True)
class Observations:
    """One set of observations, beside the output that it is compared with."""

    output: OutputColumn
    points: pd.DataFrame  # `year`, `age` or both, and `observed`, in the output's unit
    weight: float

    def predicted_by(self, result: Result) -> Floats:
        """Return the run's value at each point, or NaN. Without years, its last years' mean."""
        column, axes = columns_of(result, self.output.table, self.output.population), self._axes
        values = column(self.output.column)
        if "year" not in axes:
            annual = columns_of(result, "annual", None)
            is_late = np.isin(column("year"), annual("year")[is_recent(annual)])
            values = np.where(is_late, values, np.nan)
        places = zip(*(column(axis).tolist() for axis in axes), strict=True)
        found: dict[tuple[int, ...], list[float]] = {}
        for place, value in zip(places, values.tolist(), strict=True):
            if not math.isnan(value):
                found.setdefault(place, []).append(value)
        at_points = (found.get(place, [math.nan]) for place in zip(*axes.values(), strict=True))
        return np.array([sum(each) / len(each) for each in at_points])

    @functools.cached_property
    def _axes(self) -> dict[str, list[int]]:
        return {name: self.points[name].tolist() for name in self.points if name != "observed"}

    def squared_errors(self, predicted: Floats) -> Floats:
        """Return runs × points, relative to the observations' mean (at that age, if by age).

        Where a run has no value, as for an age class without fish, it counts as 0.
        """
        sizes = self.points["observed"].abs()
        typical = pd.Series(sizes.mean(), sizes.index)
        if "age" in self.points:
            by_age = sizes.groupby(self.points["age"]).transform("mean")
            typical = by_age.where(by_age > 0, typical)
        gaps = np.nan_to_num(predicted) - self.points["observed"].to_numpy()
        with np.errstate(over="ignore"):
            return (gaps / typical.to_numpy()) ** 2


def read_entry(given: Any, origin: str) -> Entry:
    """Return an entry from a path, a DataFrame, a Series, or a mapping with one as its source."""
    values = dict(given) if isinstance(given, Mapping) else {"source": given}
    source = values.get("source")
    if frames.is_pandas(source):
        values |= {"source": None, "value": frames.frame_columns(source, origin)}
    elif isinstance(source, str | os.PathLike):
        values["source"] = os.path.abspath(os.path.expanduser(source))  # noqa: PTH100, PTH111
    elif "value" not in values:
        raise InputError(
            f"{origin} should be a file or a DataFrame, or a mapping that has one as its "
            '"source", as in {"source": "assessment.csv", "column": "SSB"}.'
        )
    return validate(Entry, values, origin)


def read_observations(
    name: str, entry: Entry, origin: str, example: Result, usual_column: str = ""
) -> Observations:
    """Return the observations of an output that fall within runs like `example`."""
    output = find_output(name, origin, example)
    table = entry.read(origin).where(entry.where or {})
    column = entry.column or table.find(output.column, usual_column or output.column)
    if column is None:
        # Assessments call the adults' biomass SSB, so that heading is no sign of a wrong file.
        expected = {*AXES, "ssb"} if output.column == "adult_biomass" else AXES
        others = (other for other in example.units[output.table] if other not in expected)
        for heading in filter(None, map(table.find, others)):
            warn(
                "column-assumed",
                f"{origin}: the column '{heading}' is taken for {name}. Set column to confirm it.",
            )
    config = config_of(example.scenario)
    years = range(config.start.year, config.start.year + config.years)  # faults in others pass
    if output.is_by_age:
        read: Any = read_at_age(table, column, years)
        axes = {"age": read.ages} if read.years is None else {"year": read.years, "age": read.ages}
    else:
        # A run's own `annual` has a column `days`, which is no part of a date.
        time_column = table.find("year") if "days" in table.names else None
        read = read_yearly(table, column, time_column, years)
        axes = {"year": read.years}
    unit = _to_unit_of_output(read.unit, entry.scale, output, read.origin)
    points = pd.MultiIndex.from_product([*axes.values()], names=list(axes)).to_frame(index=False)
    points = points.assign(observed=read.values.ravel() * unit.factor + unit.shift).dropna()
    if "year" in points:
        points = _within_the_run(points, read.origin, example.scenario)
    if not points["observed"].any():
        raise InputError(f"{read.origin} has no value of {name} other than 0 to compare with.")
    if output.unit not in ("", "°C") and (lowest := points["observed"].min()) < 0:
        raise InputError(
            f"{read.origin} has the value {lowest:g}, but {name} cannot be negative. Leave a "
            "missing value empty, or write NA."
        )
    return Observations(output, points.reset_index(drop=True), entry.weight)


def run_and_predict(
    runner: Runner,
    treatments: Sequence[Treatment],
    replicates: Sequence[int] | None,
    sets: Sequence[Observations],
    label: str,
) -> tuple[pd.DataFrame, list[Floats]]:
    """Run a batch. Return its members, and members × points for each set: NaN if one failed."""
    wanted = {observations.output.wanted for observations in sets}
    batch = runner.run(treatments, functools.partial(_predictions, sets), replicates, label, wanted)
    ends = np.cumsum([len(observations.points) for observations in sets])
    values = np.full((len(batch.members), ends[-1]), np.nan)
    if "predictions" in batch.tables:
        listed = batch.tables["predictions"]["value"].to_numpy()
        values[~batch.members["failed"].to_numpy()] = listed.reshape(-1, ends[-1])
    members = batch.members.assign(treatment=batch.members["member"])
    return members, np.split(values, ends[:-1], axis=1)


def _predictions(sets: Sequence[Observations], result: Result) -> dict[str, Columns]:
    """Reduce a run to its value at every point of every set."""
    values = np.concatenate([observations.predicted_by(result) for observations in sets])
    return {"predictions": {"value": values}}


def fit_table(sets: Sequence[Observations], columns: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Return a row per observation, with each set's further `columns`."""
    pieces = [
        each.points.assign(output=each.output.name, unit=each.output.unit, weight=each.weight, **c)
        for each, c in zip(sets, columns, strict=True)
    ]
    table = pd.concat(pieces, ignore_index=True)
    where = [name for name in ("year", "age") if name in table]
    order = ["output", *where, "observed", *columns[0], "unit", "weight"]
    return table[order].astype({name: float for name in where if table[name].isna().any()})


def years_observed(sets: Sequence[Observations], scenario: Scenario) -> float:
    """Return how many years a run needs to finish the last year observed; 0 if none is dated."""
    years = [each.points["year"].max() for each in sets if "year" in each.points]
    if not years:
        return 0.0
    days = (max(years) + 1 - config_of(scenario).start.year) * DAYS_PER_YEAR
    return (days - calendar_of(scenario).start_day) / DAYS_PER_YEAR


def to_the_last_year(scenario: Scenario) -> dict[str, Any]:
    """Return the changes that keep a run from ending at a steady state."""
    may_stop = scenario.to_dict().get("options", {}).get("stop_when_steady")
    return {"options.stop_when_steady": False} if may_stop else {}


def _within_the_run(points: pd.DataFrame, origin: str, scenario: Scenario) -> pd.DataFrame:
    config = config_of(scenario)
    first = config.start.year + (calendar_of(scenario).start_day > 0)
    last = config.start.year + config.years - 1
    is_within = points["year"].between(first, last)
    covered = (
        f"the run's whole years are {first} to {last}" if first <= last else "the run has none"
    )
    if not is_within.any():
        raise InputError(
            f"{origin} has nothing for a whole year of the run ({covered}). Set the scenario's "
            "start and years to cover the observations."
        )
    if outside := sorted(set(points["year"][~is_within])):
        years = ", ".join(map(str, outside)) if len(outside) < 4 else f"{len(outside)} years"
        warn(
            "observations-left-out",
            f"{origin}: the observations of {years} are left out, since {covered}.",
        )
    return points[is_within]


def _to_unit_of_output(
    declared: str, scale: float | None, output: OutputColumn, origin: str
) -> Unit:
    """Return the conversion of observations. A `scale` is the whole of it."""
    is_stated = declared.lower() not in NO_UNIT
    known = conversion(declared, output.unit) if is_stated else Unit()
    ours = f"{output.name} is in '{output.unit}'" if output.unit else f"{output.name} has no unit"
    if scale is None:
        if known is None:
            raise InputError(
                f"{origin} is in '{declared}', but {ours}. Give the scale that converts it, which "
                "is 1 if they are the same."
            )
        return known
    if known not in (None, Unit()) and (known.shift or not math.isclose(known.factor, scale)):
        warn(
            "scale-converts-unit",
            f"{origin} is in '{declared}' and {ours}, but scale = {scale:g} is used in place of "
            "the conversion. Remove scale to have it converted.",
        )
    return Unit(scale)
