"""The engine's formulas, without a stock, and the checked values that they are given."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from spelagent._core import Engine
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.ecosim.arguments import broadcast
from spelagent.ecosim.names import OUR_NAMES, built_in_values, checked
from spelagent.ecosim.parameters import PARTS


def formulas(parameters: Mapping[str, Any]) -> Engine:
    """Return an engine whose `call` evaluates a formula. `parameters` replace the built-in ones."""
    return Engine("smelt", {**built_in_values(), **parameters, "formulas": True}, 0)


def read(params: Any, part: str) -> dict[str, Any]:
    """Return the checked values, under our names, of one `part` of a `SmeltParams`.

    `params` is that part or the whole, in PyPath's classes or ours.
    """
    given, kind = getattr(params, part, params), PARTS[part]
    names = [field.name for field in dataclasses.fields(kind)]
    if missing := [name for name in names if not hasattr(given, name)]:
        raise InputError(
            f"params is a {type(params).__name__}, which has no {missing[0]}. Give a "
            f"{kind.__name__}, such as SmeltParams.baltic_defaults().{part}."
        )
    return {OUR_NAMES.get(name, name): checked(name, getattr(given, name)) for name in names}


def for_each_fish(formula: str, parameters: Mapping[str, Any], arrays: dict[str, Floats]) -> Any:
    """Return the engine's `formula` for arrays that broadcast together."""
    arrays, shape = broadcast(arrays)
    return shaped(formulas(parameters).call(formula, arrays)["values"], shape)


def shaped(values: Any, shape: tuple[int, ...]) -> Any:
    """Return an array of that shape, or a plain number if only numbers were given."""
    values = np.reshape(values, shape)
    return values if shape else values.item()
