"""Slots from tables: one quantity to a table, a column for each, or FLR's as.data.frame form."""

import re
from dataclasses import replace

import numpy as np

from spelagent.base.errors import InputError
from spelagent.readers.assessments.column_slots import column_slot
from spelagent.readers.assessments.flstock import refuse_dimension
from spelagent.readers.assessments.quantities import (
    LABELS,
    TOTALS,
    Contents,
    Slot,
    quantity_named,
    several_stocks,
    warn_of_unused,
)
from spelagent.readers.assessments.units import stated_scale
from spelagent.readers.assessments.values import checked
from spelagent.readers.tables.headers import role, split_unit
from spelagent.readers.tables.named_columns import Table
from spelagent.readers.text.files import fold
from spelagent.readers.text.numbers import is_missing, is_number

_DIMENSIONS = {"unit": "unit", "sex": "unit", "area": "area", "iter": "iter", "iteration": "iter"}
_STOCK_COLUMNS = ("stock", "name", "stockname", "fishstock", "stockkeylabel", "cname", "qname")
# SAM's "Fbar(3-7)" and "R(age 1)" as R's data frames respell them, and as people type them.
_WITH_AGES = {
    "fbar": re.compile(r"f(bar)?[ ._]*(ages?)?[ ._]*\d\d?[-–._]\d\d?\.?", re.IGNORECASE),
    "recruits": re.compile(r"r(ec|ecruits|ecruitment)?[ ._]*age[ ._]*\d\.?", re.IGNORECASE),
}
_AT_AGE_INSTEAD = {"catch": "catch_numbers", "landings": "landings_numbers"}


def single_slot(table: Table, quantity: str) -> tuple[str, Slot]:
    """Return the slot in a table of one quantity. A "catch" that has ages is catch numbers."""
    _refuse_dimensions(table)
    column = _columns(table).get(quantity) or table.find("data")
    slot = column_slot(table, column)
    return (quantity if slot.ages is None else _AT_AGE_INSTEAD.get(quantity, quantity)), slot


def holds_a_stock(table: Table) -> bool:
    """Tell whether a table is a whole assessment, in either long form."""
    return bool(table.find("slot")) or {"numbers", "f"} <= _columns(table).keys()


def read_long_table(table: Table, name: str | None) -> Contents:
    """Return the contents of a table with a column for each quantity, or a row for each value."""
    key = table.find("slot", "qname", "quantity", "variable")
    table, name = _one_stock(table, name, key)
    _refuse_dimensions(table)
    values = table.find("data", "value")
    if key and values:
        return Contents(table.origin, _stacked_slots(table, key, values), name=name)
    columns = _columns(table)
    if not columns or not any(role(heading) == "age" for heading in table.names):
        raise InputError(
            f"{table.origin} is not a whole assessment: its columns are "
            f"{', '.join(table.names[:12])}. One table needs the columns year, age, stock_n, f, "
            "m, stock_wt and mat. If each quantity has a file of its own, give their folder."
        )
    slots = {}
    for quantity, heading in columns.items():
        slot = column_slot(table, heading)
        if quantity not in TOTALS:
            slots[quantity] = slot
        elif total := _as_total(slot):
            slots[quantity] = total
        elif quantity in _AT_AGE_INSTEAD and stated_scale(quantity, slot.unit) is None:
            slots.setdefault(_AT_AGE_INSTEAD[quantity], slot)
        elif quantity != "fbar":  # biomass by age
            summed = np.nansum(slot.values, axis=-1, keepdims=True)
            slots[quantity] = replace(slot, ages=None, values=np.where(summed, summed, np.nan))
    return Contents(table.origin, slots, name=name, fbar=_fbar_in_heading(columns))


def read_summary(table: Table) -> Contents:
    """Return the catch, SSB, recruits and Fbar in an assessment's table of yearly results."""
    columns: dict[str, str] = {}
    for heading in table.names:
        columns.setdefault(quantity_named(heading) or _named_with_ages(heading), heading)
    if "f" in columns:
        columns.setdefault("fbar", columns["f"])
    slots = {}
    for quantity in (name for name in TOTALS if name in columns):
        try:
            slots[quantity] = checked(quantity, column_slot(table, columns[quantity]))
        except InputError as error:
            warn_of_unused(quantity, error)
    return Contents(table.origin, slots, fbar=_fbar_in_heading(columns))


def _named_with_ages(heading: str) -> str:
    return next((name for name, form in _WITH_AGES.items() if form.fullmatch(heading)), "")


def _columns(table: Table) -> dict[str, str]:
    columns: dict[str, str] = {}
    for heading in table.names:
        quantity = quantity_named(heading)
        if quantity in columns and quantity not in TOTALS:
            raise InputError(
                f"{table.origin} has two columns for {LABELS[quantity]}: {columns[quantity]} and "
                f"{heading}. Remove or rename one."
            )
        if quantity:
            columns.setdefault(quantity, heading)
    return columns


def _as_total(slot: Slot) -> Slot | None:
    """Return one value a year, if each year has one value, which its ages may repeat."""
    highest, lowest = (pick.reduce(slot.values, -1, keepdims=True) for pick in (np.fmax, np.fmin))
    return None if (highest > lowest).any() else replace(slot, ages=None, values=highest)


def _stacked_slots(table: Table, key: str, values: str) -> dict[str, Slot]:
    slots = {}
    units = table.find("units", "unit")
    for label in dict.fromkeys(table.texts(key)):
        if not (quantity := quantity_named(label)):
            continue
        rows = table.where({key: label})
        if quantity in slots:
            raise InputError(f"{table.origin} gives {LABELS[quantity]} twice. Remove '{label}'.")
        ages = next((name for name in rows.names if role(name) == "age"), None)
        if ages and quantity in TOTALS and len(set(rows.cells(ages))) == 1:  # "all", NA or −1
            position = rows.names.index(ages)
            columns = (*rows.columns[:position], ["all"] * len(rows), *rows.columns[position + 1 :])
            rows = replace(rows, columns=columns)
        slot = column_slot(rows, values)
        stated = set(rows.texts(units)) - {"unique"} if units else set()
        if len(stated) > 1:
            raise InputError(f"{table.origin} gives '{label}' in several units. Use one.")
        unit = stated.pop() if stated else split_unit(label)[1]
        slots[quantity] = replace(slot, origin=f"{table.origin}, {key} '{label}'", unit=unit)
    return slots


def _one_stock(table: Table, name: str | None, key: str | None) -> tuple[Table, str | None]:
    for heading in table.names:
        if fold(heading) not in _STOCK_COLUMNS or heading == key:
            continue
        stocks = list(dict.fromkeys(table.texts(heading)))
        if all(is_number(text) or is_missing(text) for text in stocks):
            continue  # FLR's "stock" is the total biomass
        if name is not None:
            return table.where({heading: name}), name
        if len(stocks) > 1:
            raise several_stocks(table.origin, stocks)
        return table, stocks[0]
    return table, name


def _refuse_dimensions(table: Table) -> None:
    for heading in table.names:
        dimension = _DIMENSIONS.get(fold(heading))
        # Outside FLR, which also has seasons, a column "unit" holds units of measure.
        if dimension and (fold(heading) != "unit" or table.find("season")):
            refuse_dimension(table.origin, dimension, len(set(table.texts(heading))))


def _fbar_in_heading(columns: dict[str, str]) -> tuple[int, int] | None:
    """Return the ages in a heading such as SAM's "Fbar(3-7)"."""
    match = re.search(r"(\d+) ?[-–:._] ?(\d+)", columns.get("fbar", ""))
    return (int(match[1]), int(match[2])) if match else None
