"""A digest of what a user's function does, by which a run or a study that resumes knows it again.

It serves processes and harvest rules. It covers the code, and the data that the code reaches by
name. Comments, line numbers and the name of its file do not count.
"""

import dataclasses
import dis
import functools
import hashlib
import itertools
import sys
import sysconfig
import uuid
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from spelagent.base.r_session import is_r_function

MOST_DEPTH = 60
PLAIN = (type(None), bool, int, float, complex, str, bytes, range, PurePath, np.generic)
ATTRIBUTE_READS = ("LOAD_ATTR", "LOAD_METHOD")
LIBRARY_FOLDERS = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})
# An environment may also see the packages of another.
LIBRARY_FOLDERS += tuple(folder for folder in sys.path if folder.endswith("site-packages"))


def identity_of(function: object) -> str:
    # Each value is read once. It is kept beside its digest, so that no other can take its id.
    seen: dict[int, tuple[Any, bytes]] = {}

    def digest(value: Any, depth: int) -> bytes:
        if isinstance(value, PLAIN):
            return _hashed(repr(value).encode())
        if id(value) in seen:
            return seen[id(value)][1]
        kind = _hashed(type(value).__name__.encode())
        seen[id(value)] = value, kind  # for a circle that leads back here
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            parts = [f"{value.dtype}{value.shape}".encode(), value.tobytes()]
        else:
            contents = _contents(value, value is function) if depth < MOST_DEPTH else []
            parts = [digest(item, depth + 1) for item in contents]
        if isinstance(value, set | frozenset):  # whose order changes from one Python to the next
            parts.sort()
        seen[id(value)] = value, _hashed(kind, *parts)
        return seen[id(value)][1]

    return digest(function, 0).hex()[:16]


def _hashed(*parts: bytes) -> bytes:
    return hashlib.sha256(b"".join(parts)).digest()


def _contents(value: Any, is_the_function: bool) -> list[Any]:
    if is_r_function(value):  # its code cannot be seen from here, so it equals no other
        return [uuid.uuid4().hex]
    if isinstance(value, FunctionType) and (is_the_function or _is_users(value)):
        defaults = [value.__defaults__, value.__kwdefaults__]
        return [value.__code__, defaults, vars(value), _used_by(value)]
    if isinstance(value, FunctionType):  # a library's, which may have been made around some data
        return [value.__name__, _enclosed_in(value)]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, Mapping):
        default = value.default_factory if isinstance(value, defaultdict) else None
        return [*value.items(), default, *_own_parts(value)]
    if isinstance(value, list | tuple | set | frozenset):
        return [*value, *_own_parts(value)]
    if isinstance(value, type) and _is_users(value):
        members = (item for kind in filter(_is_users, value.__mro__) for item in vars(kind).items())
        return [
            (name, member)
            for name, member in members
            if isinstance(member, FunctionType) or not name.startswith("__")
        ]
    if isinstance(value, ModuleType | type | np.ufunc):
        return [value.__name__]
    return _own_parts(value) or _library_data(value)


def _own_parts(value: Any) -> list[Any]:
    """Return an object's class and attributes, if the user wrote that class."""
    if not _is_users(type(value)):
        return []
    slots = (name for kind in type(value).__mro__ for name in getattr(kind, "__slots__", ()))
    in_slots = {name: getattr(value, name, None) for name in slots if not name.startswith("__")}
    return [type(value), in_slots | getattr(value, "__dict__", {})]


def _library_data(value: Any) -> list[Any]:
    """Return the data in a library's object, but for what changes merely because it is used."""
    if isinstance(value, np.ndarray):
        return value.ravel().tolist()
    if isinstance(value, np.random.Generator):
        return [value.bit_generator.seed_seq]
    if "__wrapped__" in getattr(value, "__dict__", ()):  # a cached or a compiled function
        return [value.__wrapped__]
    if hasattr(type(value), "to_numpy"):
        labels = getattr(value, "axes", None) or getattr(value, "indexes", {}).values()
        return [value.to_numpy(), [np.asarray(each) for each in labels]]
    if hasattr(type(value), "isoformat"):
        return [value.isoformat()]
    if type(value).__module__.startswith("spelagent") and not dataclasses.is_dataclass(value):
        return [value.to_dict()] if hasattr(value, "to_dict") else []  # a scenario, or a model
    return _as_pickled(value)


def _as_pickled(value: Any) -> list[Any]:
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:  # an open file or a lock, which counts only by its type
        return []
    if isinstance(recipe, str):
        return [recipe]
    _, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
    if isinstance(state, dict):
        state = {name: each for name, each in state.items() if "cache" not in str(name)}
    return [arguments, state, list(items or ()), list(pairs or ())]


def _is_users(defined: FunctionType | type | ModuleType) -> bool:
    """Whether it comes from the user's own files, rather than from an installed library."""
    module = defined.__name__ if isinstance(defined, ModuleType) else defined.__module__ or ""
    package = module.partition(".")[0]
    if package == "spelagent" or package in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    return not file.startswith(LIBRARY_FOLDERS)


def _enclosed_in(function: FunctionType) -> dict[str, Any]:
    enclosed = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it has no value yet
            enclosed[name] = cell.cell_contents
    return enclosed


def _used_by(function: FunctionType) -> dict[str, Any]:
    """Return the outer variables that it reads, but not the tallies that it keeps in them."""
    steps = list(_instructions(function.__code__))
    read = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    used = {name: function.__globals__[name] for name in sorted(read & set(function.__globals__))}
    used |= _enclosed_in(function)
    attributes = {step.argval for step in steps if step.opname in ATTRIBUTE_READS}
    for name, value in used.items():
        if isinstance(value, ModuleType) and _is_users(value):
            used[name] = {each: vars(value)[each] for each in sorted(attributes & set(vars(value)))}
    assigned = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    appended = {
        step.argval
        for step, following in itertools.pairwise(steps)
        if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF")
        and following.opname in ATTRIBUTE_READS
        and following.argval == "append"
    }
    return {name: value for name, value in used.items() if name not in assigned | appended}


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
