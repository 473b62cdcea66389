"""Checks of what a caller passes to a group."""

import math
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from spelagent.base.arguments import whole_number
from spelagent.base.arrays import Floats, as_array
from spelagent.base.errors import InputError, suggest

LEAST_POSITIVE = 1e-12
TEMPERATURES = (-50, 100)  # [°C]


def number(name: str, value: Any, low: float = 0.0, high: float = math.inf) -> float:
    is_number = isinstance(value, int | float | np.integer | np.floating)
    if not (is_number and math.isfinite(value) and low <= value <= high):
        bounds = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} is {value}. Give a finite number, {bounds}.")
    return float(value)


def amounts(name: str, values: Any, length: int, each: str) -> Floats:
    """Return `length` finite numbers, none of them negative, one for `each` of something."""
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not a list of numbers. Give one for each {each}.") from None
    if array.shape != (length,):
        raise InputError(
            f"{name} has the shape {array.shape}. Give {length} numbers, one for each {each}."
        )
    if not (array.min() >= 0 and array.max() < math.inf):
        index = np.flatnonzero(~(np.isfinite(array) & (array >= 0)))[0]
        raise InputError(f"{name}[{index}] is {array[index]}. Give a finite number, 0 or more.")
    return array


def numbers(name: str, values: Any, low: float = -math.inf, high: float = math.inf) -> Floats:
    """Return a finite number, or an array of them, as an array."""
    array = _as_array(name, values, "iuf", "a number, or an array of numbers")
    bounds = f", from {low:g} to {high:g}" if high < math.inf else f", {low:g} or more"
    fits = np.isfinite(array) & (array >= low) & (array <= high)
    _require(name, array, fits, "a finite number" + (bounds if low > -math.inf else ""))
    return array


def whole_numbers(name: str, values: Any, low: int, high: int) -> Floats:
    array = _as_array(name, values, "iuf", "a whole number, or an array of them")
    fits = (array == np.floor(array)) & (array >= low) & (array <= high)
    _require(name, array, fits, f"a whole number from {low} to {high}")
    return array


def flags(name: str, values: Any) -> Floats:
    array = _as_array(name, values, "biuf", "True or False, or an array of them")
    _require(name, array, (array == 0) | (array == 1), "True or False")
    return array


def temperatures(name: str, values: Any) -> Floats:
    return numbers(name, values, *TEMPERATURES)


def broadcast(arrays: dict[str, Floats]) -> tuple[dict[str, Floats], tuple[int, ...]]:
    """Return the arrays in the one shape that fits them all, and that shape."""
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(
            f"these shapes do not fit together: {shapes}. Give arrays of one length, or single "
            "numbers."
        ) from None
    return {name: np.broadcast_to(array, shape) for name, array in arrays.items()}, shape


def _as_array(name: str, values: Any, kinds: str, expected: str) -> Floats:
    array = as_array(values, kinds)
    if array is None:
        raise InputError(f"{name} is {reprlib.repr(values)}. Give {expected}.")
    return array.astype(float)


def _require(name: str, array: Floats, fits: Any, expected: str) -> None:
    if not fits.all():
        index = np.argwhere(~fits)[0].tolist()
        raise InputError(f"{name}{index or ''} is {array[tuple(index)]:g}. Give {expected}.")


def refuse_unknown_keys(name: str, keys: Iterable[Any], known: list[str]) -> None:
    for key in keys:
        if key not in known:
            raise InputError(f"{name} has the unknown key {key!r}. {suggest(str(key), known)}")


def survey(context: Any, label: str = "spatial_context.") -> dict[str, Any]:
    """Return a `SpatialContext` as the engine takes it."""
    patches = whole_number(f"{label}n_patches", context.n_patches, 1, 100_000)
    shape = np.shape(context.adjacency)
    if shape != (patches, patches):
        raise InputError(
            f"{label}adjacency has the shape {shape}, but there are {patches} patches. "
            f"Give a {patches} × {patches} matrix."
        )
    adjacency = context.adjacency
    if getattr(adjacency, "format", "") != "csr":
        adjacency = sparse.csr_array(adjacency)
    if not adjacency.data.min(initial=0) >= 0:
        raise InputError(
            f"{label}adjacency has a negative or NaN entry. Give 1 where two patches "
            "touch, and 0 elsewhere."
        )
    touches = adjacency.data > 0
    fields = {"habitat": "habitat_quality", "food": "food_density", "predators": "predator_density"}
    origins = np.arange(patches).repeat(adjacency.indptr[1:] - adjacency.indptr[:-1])
    return {"origins": origins[touches], "destinations": adjacency.indices[touches]} | {
        name: amounts(label + field, getattr(context, field), patches, "patch")
        for name, field in fields.items()
    }


@dataclass(frozen=True)
class Call:
    """The checked arguments of one `compute_step`."""

    prey: Floats
    predation: float
    forcing: dict[str, Any]
    dt: float  # [y]
    context: Any  # a `SpatialContext` that is yet to be surveyed, or None


@dataclass(frozen=True)
class Outcome:
    """What a call answers, apart from the change in biomass."""

    biomass: float  # [t]
    consumption_by_prey: Floats  # [t]
    mortality_count: float = 0.0
    recruitment_count: float = 0.0
    patch_biomass: Floats | None = None  # [t]
