"""What spelagent raises and warns, and the phrases that its messages share."""

import difflib
import importlib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType

from spelagent.base.notes import wording_of


class InputError(ValueError):
    """Bad input. The message names the file or key, what was found and what to do."""


class OutOfMemoryError(InputError, MemoryError):
    """A request that needs more memory than the process may have."""


class InputWarning(UserWarning):
    """Input that can be used, but not without the user knowing how."""


# `warnings.catch_warnings` would mix up the warnings of models in different threads.
_noted: ContextVar[list[str] | None] = ContextVar("noted", default=None)
_given: ContextVar[dict[str, None] | None] = ContextVar("given", default=None)
_is_quiet: ContextVar[bool] = ContextVar("is_quiet", default=False)


def warn(message: str) -> None:
    """Issue an `InputWarning`, which the run's result also keeps."""
    message = str(message)  # a warning is always a caution, so it needs no mark
    if (noted := _noted.get()) is not None:
        noted.append(message)
    if _is_quiet.get():
        return
    if (given := _given.get()) is not None:
        is_repeat = wording_of(message) in map(wording_of, given)
        given[message] = None
        if is_repeat:
            return
    warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Give a list that collects what this thread passes to `warn`."""
    noted: list[str] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


@contextmanager
def warning_once() -> Iterator[dict[str, None]]:
    """Keep `warn` from repeating itself in this thread, even with other numbers.

    The keys given are all its messages so far.
    """
    given: dict[str, None] = {}
    token = _given.set(given)
    try:
        yield given
    finally:
        _given.reset(token)


@contextmanager
def without_warnings() -> Iterator[None]:
    """Keep `warn` quiet in this thread, to read again what the user was already warned of."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


NEED_LESS_MEMORY = (
    "Ask for fewer agents or years, give an output folder so that snapshots of agents go to disk, "
    "or allow the process more memory."
)


@contextmanager
def explaining_memory_errors(advice: str = NEED_LESS_MEMORY) -> Iterator[None]:
    try:
        yield
    except OutOfMemoryError:
        raise
    except MemoryError as error:
        raise OutOfMemoryError(f"there is not enough memory. {advice}") from error


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the known name nearest to `name`, or else all of them."""
    by_folded = {str(item).casefold(): item for item in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from: {', '.join(map(str, by_folded.values()))}."


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which install line brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the package '{module}', which could not be imported ({error}). "
            f'In the folder that you installed spelagent from, run: pip install ".[{extra}]"'
        ) from error
