"""Where members run: on threads of this process, or on a dask cluster."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from spelagent.base.arguments import whole_number
from spelagent.base.errors import InputError
from spelagent.base.hardware import MOST_THREADS, simd_path, thread_count
from spelagent.studies.execution.cluster import TASKS_PER_THREAD, Cluster
from spelagent.studies.execution.r_thread import CallingThread

LARGEST_GROUP, MOST_IN_GROUPS = 32, 256  # members, of one thread and of all


class Workers(Protocol):
    def count(self) -> int:
        """Return how many tasks can run at once."""

    def capacity(self) -> int:
        """Return how many tasks to hand out at a time."""

    def largest_group(self) -> int:
        """Return how many short members one task may have."""

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Start `spin_up`, `run_group` or `do_work`."""

    def close(self) -> None:
        """Abandon the tasks that are left."""


class Threads:
    """The engine runs without the GIL, so threads scale, share memory and need no main guard."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = ThreadPoolExecutor(count, "spelagent")
        self._is_closed = threading.Event()

    def count(self) -> int:
        return self._count

    def capacity(self) -> int:
        return TASKS_PER_THREAD * self._count

    def largest_group(self) -> int:
        return min(LARGEST_GROUP, MOST_IN_GROUPS // self._count)

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._pool.submit(task, *arguments, on_progress=self._stop_if_closed)

    def close(self) -> None:
        self._is_closed.set()
        self._pool.shutdown(cancel_futures=True)

    def _stop_if_closed(self, steps: int) -> None:
        if self._is_closed.is_set():
            raise InterruptedError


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
