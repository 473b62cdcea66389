"""A digest of what a process does, by which it is recognised when a run is resumed.

It covers the code and the data that the process reaches by name. Comments, line numbers and the
name of its file do not count.
"""

import dis
import functools
import hashlib
import itertools
import sys
import sysconfig
import uuid
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from spelagent.base.r_session import is_r_function

MOST_DEPTH = 30
PLAIN = (type(None), bool, int, float, complex, str, bytes, range, PurePath, np.generic)
LIBRARY_FOLDERS = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


def identity_of(function: object) -> str:
    digest = hashlib.sha256()
    for part in _parts(function, ()):
        digest.update(hashlib.sha256(part if isinstance(part, bytes) else part.encode()).digest())
    return digest.hexdigest()[:16]


def _parts(value: Any, within: tuple[int, ...]) -> Iterator[str | bytes]:
    """`within` holds the ids of all that led here, so that a circle ends."""
    if isinstance(value, PLAIN):
        yield repr(value)
    elif is_r_function(value):  # its code cannot be seen from here, so it equals no other
        yield uuid.uuid4().hex
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield from (f"{value.dtype}{value.shape}", value.tobytes())
    elif isinstance(value, set | frozenset):  # whose order changes from one Python to the next
        yield from sorted(map(identity_of, value))
    elif id(value) not in within and len(within) < MOST_DEPTH:
        yield type(value).__name__
        for item in _contents(value, is_the_process=not within):
            yield from _parts(item, (*within, id(value)))


def _contents(value: Any, is_the_process: bool) -> list[Any]:
    if isinstance(value, FunctionType) and (is_the_process or _is_users(value)):
        return [value.__code__, value.__defaults__, value.__kwdefaults__, _used_by(value)]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, ModuleType | FunctionType | type | np.ufunc):
        return [value.__name__]
    if _is_users(type(value)):
        members = (item for kind in type(value).__mro__ for item in vars(kind).items())
        kept = [item for item in members if item[0] == "__call__" or not item[0].startswith("__")]
        return [kept, getattr(value, "__dict__", None)]
    return _library_data(value)


def _library_data(value: Any) -> list[Any]:
    """Tables and dates count by their values, and other objects only by their type."""
    if isinstance(value, np.ndarray):
        return value.ravel().tolist()
    if hasattr(value, "to_numpy"):
        labels = [np.asarray(axis) for axis in getattr(value, "axes", ())]
        return [value.to_numpy(), labels]
    return [value.isoformat()] if hasattr(value, "isoformat") else []


def _is_users(defined: FunctionType | type) -> bool:
    """Whether it comes from the user's own files, rather than from an installed library."""
    package = (defined.__module__ or "").partition(".")[0]
    if package == "spelagent" or package in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(defined.__module__), "__file__", None) or ""
    return not file.startswith(LIBRARY_FOLDERS)


def _used_by(function: FunctionType) -> dict[str, Any]:
    """Return the outer variables that it reads, but not the tallies that it keeps in them."""
    steps = list(_instructions(function.__code__))
    read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    used = {name: function.__globals__[name] for name in sorted(read & set(function.__globals__))}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            used[name] = cell.cell_contents
        except ValueError:  # it has no value yet
            continue
    assigned = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    appended = {
        step.argval
        for step, following in itertools.pairwise(steps)
        if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF") and following.argval == "append"
    }
    return {name: value for name, value in used.items() if name not in assigned | appended}


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
