"""Ctrl-C and other signals: a command that is stopped says how to go on."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

import typer

KILLED_BY = 128  # a shell's exit status is this plus the number of the signal


@contextmanager
def explaining_ctrl_c(way_on: Callable[[], str]) -> Iterator[Callable[[], bool]]:
    """Give a function that says whether it was pressed, since a library may swallow it."""
    with noting(signal.SIGINT) as was_interrupted:
        try:
            yield was_interrupted
        except (KeyboardInterrupt, Exception) as error:
            if isinstance(error, Exception) and not was_interrupted():
                raise  # otherwise it came of cutting a library's work short
            typer.echo(f"Interrupted. {way_on()}".strip(), err=True)
            raise typer.Exit(KILLED_BY + signal.SIGINT) from None


@contextmanager
def noting(number: signal.Signals) -> Iterator[Callable[[], bool]]:
    """Give a function that says whether a signal has come. SIGTERM then does nothing else."""
    received: list[int] = []
    earlier = signal.getsignal(number)
    is_ignored = number == signal.SIGINT and not callable(earlier)  # as in a background job
    if is_ignored or threading.current_thread() is not threading.main_thread():
        yield lambda: False
        return

    def note(number: int, frame: FrameType | None) -> None:
        received.append(number)
        if number == signal.SIGINT:
            raise KeyboardInterrupt

    signal.signal(number, note)
    try:
        yield lambda: bool(received)
    finally:
        signal.signal(number, earlier)
