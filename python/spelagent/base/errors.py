"""What spelagent raises and warns, and the phrases that its messages share."""

import difflib
import importlib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any

from spelagent.base.notes import ANALYST, UNCLASSIFIED, Audience, Note, caution


class InputError(ValueError):
    """Bad input. The message names the file or key, what was found and what to do."""


class ShortSeriesError(InputError):
    """A series that does not reach over all the days that are needed."""


class SizeOfSeaError(InputError):
    """Food whose unit needs a volume or an area that is missing, or lacks a use for one given."""


class OutOfMemoryError(InputError, MemoryError):
    """A request that needs more memory than the process may have."""


class InputWarning(UserWarning):
    """Input that can be used, but not without the user knowing how. `code` is that of its note."""

    code = UNCLASSIFIED
    _topic: tuple[Any, ...] = ()


class AnotherStockWarning(InputWarning):
    """`force` is about to replace the study of a different stock."""

    def __str__(self) -> str:
        return f"{self.args[0]} --force replaces it."


# `warnings.catch_warnings` would mix up the warnings of models in different threads.
_noted: ContextVar[list[Note] | None] = ContextVar("noted", default=None)
_given: ContextVar[dict[Note, None] | None] = ContextVar("given", default=None)
_is_quiet: ContextVar[bool] = ContextVar("is_quiet", default=False)


def warn(code: str, text: str, /, audience: Audience = ANALYST, **values: Any) -> None:
    """Issue an `InputWarning`, which the run's result also keeps."""
    warn_of(caution(code, text, audience, **values))


def warn_of(note: Note) -> None:
    if (noted := _noted.get()) is not None:
        noted.append(note)
    if _is_quiet.get():
        return
    if (given := _given.get()) is not None:
        is_repeat = any(note.topic == earlier.topic for earlier in given)
        given[note] = None
        if is_repeat:
            return
    warning = InputWarning(note.text)
    warning.code, warning._topic = note.code, note.topic
    warnings.warn(warning, stacklevel=2)


@contextmanager
def noting_warnings() -> Iterator[list[Note]]:
    """Give a list that collects what this thread warns of."""
    noted: list[Note] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


@contextmanager
def warning_once() -> Iterator[dict[Note, None]]:
    """Keep `warn` from repeating itself in this thread, even with other numbers.

    The keys given are all its notes so far.
    """
    given: dict[Note, None] = {}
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
