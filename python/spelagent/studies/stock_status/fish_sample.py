"""A user's lengths and weights, as a table of Fulton's condition with impossible rows marked."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.base.notes import Note, caution, method
from spelagent.readers.tables.named_columns import Table
from spelagent.readers.text.dates import ABSENT
from spelagent.readers.times import dated_rows, time_columns

LEAST_FISH = 10
IMPOSSIBLE_RATIO = 2.5  # no living fish is this much leaner or fatter than its species' mean
TOO_SHORT = "shorter than min_length"
CLASS_WIDTHS = (5.0, 2.0, 1.0, 0.5)  # [cm] as surveys use them


@dataclass(frozen=True)
class Measure:
    name: str
    headings: tuple[str, ...]
    units: dict[str, float]  # the first is the model's; values are factors to it
    highest: float


LENGTH = Measure(
    "length",
    ("length", "total length", "total_length", "TL", "LT", "L", "len"),
    {"cm": 1.0, "mm": 0.1, "m": 100.0},
    500.0,
)
WEIGHT = Measure(
    "weight",
    ("weight", "total weight", "total_weight", "wet weight", "wet_weight", "TW", "W", "wt", "mass"),
    {"g": 1.0, "kg": 1000.0, "mg": 0.001},
    1e6,
)


def read_measure(table: Table, measure: Measure, column: str | None, unit: str | None) -> Floats:
    """Return a column in the model's unit: NaN where it is empty, infinity where it is text."""
    name, known = measure.name, ", ".join(measure.units)
    heading = table.find(*measure.headings) if column is None else table.heading(column)
    if heading is None:
        raise InputError(
            f"{table.origin} has no column '{name}', only {', '.join(table.names)}. Name the one "
            f"to use with --{name}-column (in Python, {name}_column)."
        )
    stated = table.unit(heading).lower()
    if unit is not None and stated in measure.units and stated != unit:
        raise InputError(
            f"{table.origin}: '{heading}' is in {stated}, but the {name} unit was given as "
            f"{unit}. Correct one of them."
        )
    if (unit := unit or stated) not in measure.units:
        found = f"'{unit}' is no unit of {name}" if unit else f"'{heading}' has no unit"
        raise InputError(
            f"{table.origin}: {found}. Give one of {known} with --{name}-unit (in Python, "
            f"{name}_unit), or in the heading, as in '{name} ({next(iter(measure.units))})'."
        )
    with np.errstate(over="ignore"):
        return table.readable_numbers(heading) * measure.units[unit]


def read_dates(table: Table, column: str | None, day_first: bool | None) -> dict[str, Any]:
    """Return each row's year, month and day, as far as the table gives them."""
    columns = time_columns(table, column)
    columns.pop("index", None)  # a first column of numbers counts fish, not days
    rows, dates = dated_rows(table, columns, day_first) if columns else ([], None)
    if column is not None and dates is None:
        raise InputError(
            f"{table.origin}: column '{column}' holds no dates. Give them as in 2021-05-31."
        )
    parts = {}
    for part in ("year", "month", "day"):
        values = np.full(len(table), np.nan)
        if dates is not None:
            values[rows] = np.where(getattr(dates, part) == ABSENT, np.nan, getattr(dates, part))
        parts[part] = values
    return parts


def flagged_sample(
    table: Table, columns: dict[str, Any], typical: float, min_length: float
) -> pd.DataFrame:
    """Return the fish with their `condition`, and a `flag` that says why a row is left out."""
    length, weight = columns["length"], columns["weight"]
    with np.errstate(all="ignore"):
        condition = 100 * weight / length**3
    reasons = {}
    for measure, values in ((LENGTH, length), (WEIGHT, weight)):
        reasons[f"no {measure.name}"] = np.isnan(values)
        reasons[f"{measure.name} is not a number"] = np.isinf(values)
        reasons[f"impossible {measure.name}"] = (values <= 0) | (values > measure.highest)
    is_measured = ~np.any(list(reasons.values()), axis=0)
    leanest, fattest = typical / IMPOSSIBLE_RATIO, typical * IMPOSSIBLE_RATIO
    is_possible = (condition > leanest) & (condition < fattest)
    reasons[TOO_SHORT] = length < min_length
    reasons["impossible condition"] = ~is_possible
    flag = np.select(list(reasons.values()), list(reasons), "")

    if 2 * (is_measured & ~is_possible).sum() > is_measured.sum():
        raise InputError(
            f"{table.origin}: most fish have an impossible condition. Their median K is "
            f"{np.median(condition[is_measured]):.3g}, and the simulated species' about "
            f"{typical:.2g}. Check the units, the columns and the species."
        )
    if (usable := int((flag == "").sum())) < LEAST_FISH:
        left_out = "".join(f" {n} have: {why}." for why, n in count_flags(flag).items())
        raise InputError(
            f"{table.origin} has {usable} usable fish, but a mean condition needs at least "
            f"{LEAST_FISH}.{left_out} Give a larger sample."
        )
    sample = pd.DataFrame({"line": table.lines, **columns, "condition": condition, "flag": flag})
    return sample.replace([np.inf, -np.inf], np.nan)


def length_classes(fish: pd.DataFrame) -> Note:
    """Return a note on classes of length, which is a caution if the lengths look like them."""
    lengths = fish["length"]
    usual = "Survey lengths are often the lower bounds of classes, which makes fish seem fatter"
    for width in CLASS_WIDTHS:
        if np.allclose(lengths / width, (lengths / width).round()):
            at_the_middle = fish["condition"] * (lengths / (lengths + width / 2)) ** 3
            return caution(
                "lengths-in-classes",
                f"{usual}, and these are all multiples of {width:g} cm. If they were rounded down, "
                f"add {width / 2:g} cm to each: K is then {at_the_middle.mean():.3f}.",
                width=width,
                condition=at_the_middle.mean(),
            )
    return method("lengths-taken-as-measured", f"{usual}. If these are, add half a class to each.")


def count_flags(flags: Any) -> dict[str, int]:
    return {str(why): n for why, n in pd.Series(flags).value_counts().items() if why}
