"""FLR's FLStock in an R file: alone, among other objects, or in a collection."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from spelagent.base.errors import InputError, suggest, warn
from spelagent.readers.assessments.quantities import Contents, Slot, quantity_named
from spelagent.readers.assessments.r_objects import RObject, read_r_file
from spelagent.readers.text.dates import Integers

# FLR's dimensions beyond age and year, each with the way to be rid of it in R.
_DIMENSIONS = {
    "unit": ("units, such as sexes", "simplify(stock)"),
    "season": ("seasons", "simplify(stock)"),
    "area": ("areas", "simplify(stock)"),
    "iter": ("iterations", "iter(stock, 1) or qapply(stock, iterMedians)"),
}


def refuse_dimension(origin: str, dimension: str, count: int) -> None:
    """Refuse a stock that is cut into several seasons, areas, units or iterations."""
    if count > 1:
        parts, remedy = _DIMENSIONS[dimension]
        raise InputError(
            f"{origin} has {count} {parts}, but one value for each year and age is needed. "
            f"Combine them or choose one first; in FLR, with {remedy}."
        )


def read_flstock(path: Path, name: str | None) -> Contents:
    """Return the contents of the file's only FLStock, or of the one called `name`."""
    top = read_r_file(path)
    stocks = dict(_stocks_in(top, ""))
    if not stocks:
        objects = top.items() if top.kind == "LIST" else [("its object", top)]
        found = [f"{key} ({(each.texts('class') or ['no class'])[0]})" for key, each in objects]
        raise InputError(
            f"{path} holds no FLStock, only: {', '.join(found[:12]) or 'nothing'}. In FLR, save "
            "stock + fit. From SAM, write ntable(fit) to natage.csv and faytable(fit) to "
            "fatage.csv in the folder of its input files, and give that folder."
        )
    key = _choose(stocks, name, path)
    stock = stocks[key]
    origin = f"{path} ({key})" if len(stocks) > 1 else str(path)
    slots = {
        quantity: _slot(array, f"{origin}, slot {slot}", origin)
        for slot, array in stock.attributes.items()
        if (quantity := quantity_named(slot))
    }
    limits = _range(stock)
    fbar = (limits["minfbar"], limits["maxfbar"]) if {"minfbar", "maxfbar"} <= set(limits) else None
    title = _own_name(stock) or key.rpartition("$")[2] or None
    return Contents(origin, slots, [path], title, fbar, limits.get("plusgroup"))


def _stocks_in(found: RObject, key: str) -> Iterator[tuple[str, RObject]]:
    """Yield each stock with its path in R's notation, such as stocks$sprat."""
    if {"stock.n", "harvest", "stock.wt"} <= found.attributes.keys():  # subclasses too
        yield key, found
        return
    for member, inner in found.items():
        yield from _stocks_in(inner, f"{key}${member}" if key else member)


def _own_name(stock: RObject) -> str:
    name = " ".join(stock.texts("name")).strip()
    return "" if name == "NA" else name


def _choose(stocks: dict[str, RObject], name: str | None, path: Path) -> str:
    if name is None:
        assessed = [
            key for key in stocks if (stocks[key].attributes["stock.n"].numbers() > 0).any()
        ]
        if len(stocks) > 1 and len(assessed) == 1:
            warn(
                "one-of-several-stocks",
                f"{path} holds {len(stocks)} stocks. Only {assessed[0]} has numbers, and is read.",
            )
        matches = assessed or list(stocks)[:1]
    else:
        wanted = name.strip().casefold()
        matches = (
            [key for key in stocks if key == name]
            or [key for key in stocks if wanted in (key.casefold(), key.casefold().split("$")[-1])]
            or [key for key in stocks if _own_name(stocks[key]).casefold() == wanted]
        )
    known = [key.rpartition("$")[2] or _own_name(stocks[key]) for key in matches or stocks]
    if len(set(known)) < len(known):
        known = matches or list(stocks)
    if not matches:
        raise InputError(f"{path} has no stock '{name}'. {suggest(name or '', known)}")
    if len(matches) > 1:
        raise InputError(f"{path} holds several stocks. Set name to one of: {', '.join(known)}.")
    return matches[0]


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
    for dimension, (_, labels) in zip(_DIMENSIONS, axes[2:], strict=False):
        refuse_dimension(stock, dimension, len(labels))
    (first_axis, ages), (_, years) = axes[:2]
    if first_axis.lower().startswith("len"):
        raise InputError(f"{stock} is structured by length, but numbers and F at age are needed.")
    is_total = len(ages) == 1
    return Slot(
        origin,
        _whole_numbers(years, "a year", origin),
        None if is_total else _whole_numbers(ages, "an age", origin),
        values.reshape(len(years), len(ages)),  # R's first index runs fastest
        " ".join(array.texts("units")),
    )


def _whole_numbers(labels: list[str], what: str, origin: str) -> Integers:
    wrong = [label for label in labels if not re.fullmatch(r"[0-9]{1,4}\+?", label)]
    if wrong:
        raise InputError(f"{origin}: '{wrong[0]}' is not {what}. Correct the stock's dimnames.")
    return np.array([int(label.rstrip("+")) for label in labels])
