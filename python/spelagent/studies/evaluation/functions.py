"""Telling one user's function from another, so that a study resumes only under the same rules."""

import functools
import hashlib
import types
import uuid
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.r_session import is_r_function

DEEPEST = 6  # levels of functions and objects that one function refers to


def described(function: Callable[..., Any]) -> str:
    """Return its name, and a digest of its code and of the values that the code refers to."""
    digest = hashlib.sha256(repr(_outline(function, DEEPEST)).encode()).hexdigest()[:12]
    name = getattr(function, "__name__", type(function).__name__)
    return f"{'R function' if is_r_function(function) else name} ({digest})"


def _outline(value: Any, depth: int) -> Any:
    """Return what decides a value, without memory addresses, which differ between runs."""
    if value is None or isinstance(value, str | bytes | int | float | np.generic):
        return value
    if is_r_function(value):  # its code cannot be seen from here, so it equals no other
        return uuid.uuid4().hex
    if isinstance(value, np.ndarray | pd.Series | pd.DataFrame):
        return np.asarray(value).tolist()
    if isinstance(value, set | frozenset):
        return sorted(repr(_outline(item, depth - 1)) for item in value)
    if depth == 0 or isinstance(value, type | types.ModuleType | types.BuiltinFunctionType):
        return getattr(value, "__name__", type(value).__name__)
    return [_outline(part, depth - 1) for part in _parts_of(value)]


def _parts_of(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, Mapping):
        return [*value, *value.values()]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_names, *value.co_consts]
    if isinstance(value, types.FunctionType):
        used = [value.__globals__.get(name) for name in value.__code__.co_names]
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, *used, *enclosed]
    call = vars(type(value)).get("__call__")
    return [type(value), call, getattr(value, "__dict__", None)]
