"""A command's warnings wait for its summary, which puts them in order and prints each once.

Those that it lacks are printed when the command ends. None waits long, since a user may rather stop
a long run than finish it on a doubtful input.
"""

import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from spelagent.base.errors import InputWarning
from spelagent.base.notes import Note

LONGEST_WAIT = 30.0  # [s]

_waiting: list[Warning | str] = []
_shown: set[str] = set()
_lock = threading.Lock()


@contextmanager
def holding() -> Iterator[None]:
    timers: list[threading.Timer] = []

    def hold(message: Warning | str, *where: Any, **more: Any) -> None:
        with _lock:
            if not _waiting:
                timers.append(threading.Timer(LONGEST_WAIT, _show))
                timers[-1].start()
            _waiting.append(message)

    _shown.clear()
    try:
        with warnings.catch_warnings(action="default", category=InputWarning):
            warnings.showwarning = hold
            yield
    finally:
        for timer in timers:
            timer.cancel()
        _show()


def give_way_to(notes: Iterable[Note], quiet: bool) -> None:
    """Drop what a summary is about to say. With `quiet`, show its warnings in its place."""
    summed_up = [note for note in notes if note.is_warning]
    topics = {note.topic for note in summed_up}
    with _lock:
        others = [each for each in _waiting if getattr(each, "_topic", None) not in topics]
        _waiting[:] = [*others, *(note.text for note in summed_up if quiet)]
    _show()


def _show() -> None:
    with _lock:
        for text in map(str, _waiting):
            if text not in _shown:
                typer.echo(f"Warning: {text}", err=True)
            _shown.add(text)
        _waiting.clear()
