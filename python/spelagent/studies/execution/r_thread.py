"""R has one thread, and crashes if another calls it. So users' functions stay on that thread."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any

from spelagent.base.arguments import whole_number
from spelagent.base.errors import InputError, warn
from spelagent.base.hardware import MOST_THREADS
from spelagent.base.r_session import is_in_r, is_r_function


class CallingThread:
    """Workers of which there is one: whoever submits a task runs it."""

    def count(self) -> int:
        return 1

    def capacity(self) -> int:
        return 1

    def largest_group(self) -> int:
        return 1

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(task(*arguments))
        return future

    def close(self) -> None:
        """No task is ever left."""


def workers_for(functions: Sequence[Callable[..., Any]], workers: Any, client: Any) -> Any:
    """Return the `workers` argument for members that call these functions of the user's.

    Inside R, a function that is written in Python may call R too.
    """
    if client is not None and any(map(is_r_function, functions)):
        raise InputError(
            "an R function cannot be sent to a cluster. Leave out client, or write it in Python."
        )
    if not (functions and is_in_r()) or client is not None or isinstance(workers, CallingThread):
        return workers
    if workers is not None and whole_number("workers", workers, 1, MOST_THREADS) > 1:
        warn(
            "one-thread-in-r",
            "R has one thread, so members that call your functions run one at a time.",
        )
    return CallingThread()
