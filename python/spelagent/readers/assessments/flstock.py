"""FLR's FLStock, as an object of an R file."""

import math
import re

import numpy as np

from spelagent.base.arrays import Integers
from spelagent.base.errors import InputError
from spelagent.readers.assessments.quantities import Contents, Slot, quantity_named
from spelagent.readers.r.objects import RObject

# FLR's dimensions beyond age, year and season, each with the way to be rid of it in R.
_DIMENSIONS = {
    "unit": ("units, such as sexes", "simplify(stock)"),
    "area": ("areas", "simplify(stock)"),
    "iter": ("iterations", "iter(stock, 1) or qapply(stock, iterMedians)"),
}


def refuse_dimension(origin: str, dimension: str, count: int) -> None:
    """Refuse a stock that is cut into several areas, units or iterations."""
    if count > 1:
        parts, remedy = _DIMENSIONS[dimension]
        raise InputError(
            f"{origin} has {count} {parts}, but one value for each year and age is needed. "
            f"Combine them or choose one first; in FLR, with {remedy}."
        )


def is_flstock(found: RObject) -> bool:
    return {"stock.n", "harvest", "stock.wt"} <= found.attributes.keys()  # subclasses too


def read_flstock(stock: RObject, origin: str) -> Contents:
    slots = {
        quantity: _slot(array, f"{origin}, slot {slot}", origin)
        for slot, array in stock.attributes.items()
        if (quantity := quantity_named(slot))
    }
    limits = _range(stock)
    fbar = (limits["minfbar"], limits["maxfbar"]) if {"minfbar", "maxfbar"} <= set(limits) else None
    return Contents(origin, slots, [], own_name(stock) or None, fbar, limits.get("plusgroup"))


def own_name(stock: RObject) -> str:
    name = " ".join(stock.texts("name")).strip()
    return "" if name == "NA" else name


def _range(stock: RObject) -> dict[str, int]:
    limits = stock.attributes.get("range")
    pairs = zip(limits.texts("names"), limits.numbers(), strict=False) if limits else ()
    return {name: int(value) for name, value in pairs if math.isfinite(value)}


def _slot(array: RObject, origin: str, stock: str) -> Slot:
    """Return an FLQuant, an array of age × year × unit × season × area × iteration."""
    dimnames = array.attributes.get("dimnames")
    axes = [(name, labels.texts()) for name, labels in dimnames.items()] if dimnames else []
    values = array.numbers()
    if len(axes) < 2 or math.prod(len(labels) for _, labels in axes) != len(values):
        raise InputError(f"{origin} is not an FLQuant. Check the stock with validObject() in R.")
    dimensions = ("unit", "season", "area", "iter")
    counts = dict(zip(dimensions, (len(labels) for _, labels in axes[2:]), strict=False))
    seasons = counts.pop("season", 1)
    for dimension, count in counts.items():
        refuse_dimension(stock, dimension, count)
    by_season = (seasons,) if seasons > 1 else ()
    (first_axis, ages), (_, years) = axes[:2]
    if first_axis.lower().startswith("len"):
        raise InputError(f"{stock} is structured by length, but numbers and F at age are needed.")
    is_total = len(ages) == 1
    return Slot(
        origin,
        _whole_numbers(years, "a year", origin),
        None if is_total else _whole_numbers(ages, "an age", origin),
        values.reshape(*by_season, len(years), len(ages)),  # R's first index runs fastest
        " ".join(array.texts("units")),
        seasons=np.arange(1, seasons + 1) if by_season else None,
    )


def _whole_numbers(labels: list[str], what: str, origin: str) -> Integers:
    wrong = [label for label in labels if not re.fullmatch(r"[0-9]{1,4}\+?", label)]
    if wrong:
        raise InputError(f"{origin}: '{wrong[0]}' is not {what}. Correct the stock's dimnames.")
    return np.array([int(label.rstrip("+")) for label in labels])
