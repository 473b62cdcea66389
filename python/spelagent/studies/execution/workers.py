"""Where members run: on threads of this process, on R's one thread, or on a dask cluster."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from spelagent.base.arguments import whole_number
from spelagent.base.errors import InputError, warn
from spelagent.base.hardware import MOST_THREADS, simd_path, thread_count
from spelagent.base.r_session import is_in_r, is_r_function
from spelagent.studies.execution.cluster import TASKS_PER_THREAD, Cluster

LARGEST_GROUP, MOST_IN_GROUPS = 32, 256  # members, of one thread and of all


class Threads:
    """The engine runs without the GIL, so threads scale, share memory and need no main guard."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = ThreadPoolExecutor(count, "spelagent")
        self._is_closed = threading.Event()

    def count(self) -> int:
        """Return how many tasks can run at once."""
        return self._count

    def capacity(self) -> int:
        """Return how many tasks to hand out at a time."""
        return TASKS_PER_THREAD * self._count

    def largest_group(self) -> int:
        """Return how many short members one task may have."""
        return min(LARGEST_GROUP, MOST_IN_GROUPS // self._count)

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Start `spin_up`, `run_group` or `do_work`."""
        return self._pool.submit(task, *arguments, on_progress=self._stop_if_closed)

    def close(self) -> None:
        """Abandon the tasks that are left."""
        self._is_closed.set()
        self._pool.shutdown(cancel_futures=True)

    def _stop_if_closed(self, steps: int) -> None:
        if self._is_closed.is_set():
            raise InterruptedError


class CallingThread:
    """Whoever submits a task runs it. R has one thread, and crashes if another calls it."""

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


Workers = Threads | CallingThread | Cluster  # all have the same methods


def choose_workers(workers: int | CallingThread | None, client: Any) -> Workers:
    """Return the dask `client` if there is one, or else `workers` threads: by default, all."""
    if client is not None:
        if workers is not None:
            raise InputError("give workers or a cluster, not both: a cluster has its own workers.")
        return Cluster(client)
    if workers is None:
        workers = thread_count(None)
    simd_path()  # a wrong SPELAGENT_SIMD is one error, and not one for each member
    if isinstance(workers, CallingThread):
        return workers
    return Threads(whole_number("workers", workers, 1, MOST_THREADS))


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
