"""Advice that fits the caller. A scenario has keys such as `column`, and an assessment has none."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_has_keys: ContextVar[bool] = ContextVar("has_keys", default=True)


def remedy(with_keys: str, in_the_file: str) -> str:
    """Return the advice that whoever is now reading a table can follow."""
    return with_keys if _has_keys.get() else in_the_file


@contextmanager
def without_keys() -> Iterator[None]:
    """Have errors in this thread say how to change the file, since no key chooses within it."""
    token = _has_keys.set(False)
    try:
        yield
    finally:
        _has_keys.reset(token)
