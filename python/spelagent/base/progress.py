"""The progress bar, on standard error."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from spelagent.base.r_session import is_in_r

REDRAW_SECONDS = 0.1


@contextmanager
def progress_bar(label: str, total: int, is_shown: bool) -> Iterator[Callable[[int], None]]:
    """Give a function that is told how much more of `total` is done."""
    if not is_shown:
        yield lambda done: None
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=console,
        transient=console.is_terminal,  # a log file keeps the last state
        redirect_stdout=False,
        auto_refresh=not is_in_r(),  # it draws from another thread, which R's console cannot take
    ) as bar:
        task = bar.add_task(label, total=total)
        drawn = time.monotonic()

        def advance(done: int) -> None:
            nonlocal drawn
            bar.advance(task, done)
            is_due = not bar.live.auto_refresh and time.monotonic() > drawn + REDRAW_SECONDS
            if is_due and threading.current_thread() is threading.main_thread():
                bar.refresh()
                drawn = time.monotonic()

        yield advance
