"""One plus group for all years and all tables, so that no fish is counted twice or left out."""

from dataclasses import replace
from typing import Any

import numpy as np

from spelagent.base.age_arithmetic import baranov_catch, survival
from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import warn
from spelagent.base.notes import MANAGER
from spelagent.readers.assessments.assessment import AT_AGE, Assessment
from spelagent.readers.assessments.quantities import LABELS, Slot, spans

_OLDEST_AGE = 100


def with_older_ages(
    slots: dict[str, Slot], tables: dict[str, Floats], years: Integers, ages: Integers, origin: str
) -> dict[str, Floats]:
    """Return the inputs that run past the results' last age, with those ages in the plus group."""

    def has_older(name: str) -> bool:
        given = slots[name].ages if name in slots else None
        return given is not None and given[-1] > ages[-1]

    longer = [name for name in AT_AGE if name != "numbers" and has_older(name)]
    if not longer:
        return {}
    merged = {name: tables[name].copy() for name in longer}
    how = f"the values of age {ages[-1]} are used"
    if has_older("catch_numbers"):
        how += ", but catch numbers are summed, and weights are averaged over the fish caught"
        older = np.arange(ages[-1], max(_OLDEST_AGE, ages[-1] + 1))
        caught = np.nan_to_num(slots["catch_numbers"].on_grid(years, older))
        merged["catch_numbers"][:, -1] += caught[:, 1:].sum(axis=1)
        for name in {"stock_weight", "catch_weight"}.intersection(longer):
            merged[name][:, -1] = _mean(slots[name].on_grid(years, older), caught)
    warn(
        "older-ages-in-plus-group",
        f"{origin}: stock numbers end at age {ages[-1]}, while other tables go on "
        f"({', '.join(LABELS[name] for name in longer)}). For the plus group {how}.",
    )
    return merged


def with_one_plus_group(
    tables: dict[str, Floats], years: Integers, ages: Integers, numbers: Slot
) -> tuple[dict[str, Floats], Integers]:
    """Return the tables and their ages, cut to the youngest plus group that any year has."""
    has_numbers = ~np.isnan(tables["numbers"])
    oldest = len(ages) - 1 - has_numbers[:, ::-1].argmax(axis=1)  # a column for each year
    for last in np.unique(oldest[(oldest > 0) & (oldest < len(ages) - 1)]).tolist():
        if ages[last] == numbers.youngest_plus_group or _holds_older_fish(tables, oldest, last):
            age = ages[last]
            text = (
                f"{numbers.origin}: the plus group is {age}+ in {spans(years[oldest == last])}, "
                f"and older in other years. All years are read with {age}+."
            )
            warn("plus-group-changes", text, MANAGER, age=age)
            return tables | _merged_from(last, tables), ages[: last + 1]
    return tables, ages


def with_plus_group(stock: Assessment, age: int) -> Assessment:
    """Return the stock with all older fish in this age, which is one of its own."""
    last = int(age - stock.ages[0])
    merged: dict[str, Any] = _merged_from(last, {name: getattr(stock, name) for name in AT_AGE})
    return replace(stock, **merged, ages=stock.ages[: last + 1], plus_group=age)


def _holds_older_fish(tables: dict[str, Floats], oldest: Integers, last: int) -> bool:
    """Tell whether the years that end in column `last` have all older survivors in it."""
    left = tables["numbers"] * survival(tables["f"] + np.nan_to_num(tables["m"]))
    rows = np.flatnonzero(oldest[1:] == last)  # of the years before
    found, one_class = tables["numbers"][rows + 1, last], left[rows, last - 1]
    with_older = np.nansum(left[rows, last - 1 :], axis=1)
    return np.nansum(np.abs(found - with_older)) < np.nansum(np.abs(found - one_class)) / 2


def _merged_from(last: int, tables: dict[str, Floats]) -> dict[str, Floats]:
    """Each mean is weighted so that the biomass, the SSB and the catch stay as they are."""
    old = {name: tables[name][:, last:] for name in AT_AGE}
    fish, m = old["numbers"], np.nan_to_num(old["m"])
    weight = old["catch_weight" if np.isnan(old["stock_weight"]).all() else "stock_weight"]
    counts_by = {"maturity": fish * weight, "catch_weight": baranov_catch(fish, old["f"], m)}
    merged = {}
    for name, table in old.items():
        if name in ("numbers", "catch_numbers"):
            group = np.where(np.isnan(table).all(axis=1), np.nan, np.nansum(table, axis=1))
        else:
            group = _mean(table, counts_by.get(name, fish))
        merged[name] = np.column_stack([tables[name][:, :last], group])
    return merged


def _mean(table: Floats, fish: Floats) -> Floats:
    """Return each year's mean over these fish, or its first value if there are none."""
    counted = np.nansum(fish * ~np.isnan(table), axis=1)
    total = np.nansum(fish * table, axis=1)
    return np.divide(total, counted, out=table[:, 0].copy(), where=counted > 0)
