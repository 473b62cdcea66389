"""Arguments as callers write them, and those that many functions share.

In R every number is a float, and a list of one is a scalar.
"""

import functools
import inspect
import operator
import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar, cast

from spelagent.base.errors import InputError
from spelagent.base.r_session import is_in_r, shown

LARGEST_EXACT_FLOAT = 2**53  # above it, a float may be the rounding of another whole number

Function = TypeVar("Function", bound=Callable[..., Any])


def as_whole(value: Any) -> int | None:
    """Return 2 for 2 or 2.0, and None for all that is no whole number, such as 2.5 or True."""
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, bool) or getattr(value, "ndim", 0) > 0:
        return None
    if hasattr(value, "__index__"):
        return operator.index(value)
    if not isinstance(value, Real):
        return None
    number = float(value)
    return int(number) if number.is_integer() and abs(number) <= LARGEST_EXACT_FLOAT else None


def as_path(given: str | os.PathLike[str]) -> Path:
    """Return a user's path, in which a leading ~ is the home folder, as in a shell and in R."""
    return Path(os.path.expanduser(given))  # noqa: PTH111 (Path's own fails on ~draft.csv)


def flag_as_count(value: Any) -> Any:
    """Return 1 for True, which `steps` and `threads` take. In R it may be NA, and stays a flag."""
    return int(value) if isinstance(value, bool) and not is_in_r() else value


def whole_number(name: str, value: Any, lowest: int, highest: int, advice: str = "") -> int:
    """Return an argument that counts something."""
    whole = as_whole(value)
    if whole is None or not lowest <= whole <= highest:
        top = f"{highest:,}" if highest > 9999 else highest  # which may be a year
        raise InputError(
            f"{name} is {shown(value)}. Give a whole number from {lowest} to {top}{advice}."
        )
    return whole


def real_number(name: str, value: Any, low: float, high: float, expected: str = "") -> float:
    """Return an argument that measures something."""
    if isinstance(value, bool) or not (isinstance(value, Real) and low <= float(value) <= high):
        expected = f"it in {expected}" if expected else f"a number from {low:g} to {high:g}"
        raise InputError(f"{name} is {value!r}. Give {expected}.")
    return float(value)


def is_single(value: Any) -> bool:
    """Whether it is one value, such as a number, a word or a date, and no collection of them."""
    is_collection = isinstance(value, Iterable) and getattr(value, "ndim", None) != 0
    return isinstance(value, str) or not is_collection


def listed(values: Any) -> list[Any]:
    """Return the values as a list. One value is a list of one, and None an empty list."""
    if values is None:
        return []
    return [values] if is_single(values) else list(values)


def keyed(values: Any) -> Any:
    """Return an empty mapping for an empty list, since R has one `list()` for both."""
    return {} if isinstance(values, list) and not values else values


def as_columns(table: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return columns as lists, if they come from a table of one row, whose cells are scalars."""
    is_one_row = all(map(is_single, table.values()))
    return {name: [cells] if is_one_row else cells for name, cells in table.items()}


def with_keywords_of(shared: Callable[..., Any]) -> Callable[[Function], Function]:
    """Spell out a function's `**` argument as the keyword-only arguments of `shared`."""
    added = [p for p in inspect.signature(shared).parameters.values() if p.kind is p.KEYWORD_ONLY]

    def decorate(function: Function) -> Function:
        declared = inspect.signature(function)
        signature = declared.replace(parameters=[*list(declared.parameters.values())[:-1], *added])

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            signature.bind(*arguments, **keywords)  # a mistyped keyword is a TypeError at once
            return function(*arguments, **{p.name: p.default for p in added} | keywords)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        return cast(Function, checked)

    return decorate
