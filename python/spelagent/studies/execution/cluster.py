"""Members on a dask cluster, whose workers need not see any file."""

import io
import math
import pickle
import pkgutil
import time
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import numpy as np

from spelagent.base.errors import InputError, InputWarning, import_extra
from spelagent.base.versions import __version__
from spelagent.studies.execution.fingerprint import Fingerprints

LARGE_BYTES = 50_000  # an array of this size travels once, however many members use it
MOST_SHARED_ARRAYS = 64
FEWEST_THREADS = 8  # to plan for
TASKS_PER_THREAD = 3  # handed out at least, so that none waits for its next
# An adaptive cluster grows with the work that its scheduler can see, so that is shown plenty.
MOST_TASKS, MOST_TASK_BYTES = 2000, 2**27
COUNT_EVERY = 2.0  # [s]
LONG_WAIT = 60.0  # [s] without any worker
RESUME = "A study with a folder keeps its finished members, and resumes when it is run again."


class WorkerLostError(Exception):
    """Workers died while they held a task. Dask blames all their tasks, also those that waited."""

    def __init__(self, deaths: int) -> None:
        self.deaths = deaths


class Cluster:
    """Any fault comes through a task's future, behind the results that arrived before it."""

    def __init__(self, client: Any) -> None:
        self._distributed = import_extra("distributed", "cluster", "Running on a cluster")
        if not isinstance(client, self._distributed.Client):
            raise InputError(
                f"client is {client!r}. Give a dask.distributed.Client, such as Client(cluster)."
            )
        self._client = client
        self._fingerprints = Fingerprints()
        self._shared: dict[bytes, Any] = {}  # dask futures of large arrays, last used last
        self._running: dict[Any, Future[Any]] = {}  # ours, by dask's future
        self._sent_tasks = self._sent_bytes = 0
        self._threads, self._counted_at = 0, -COUNT_EVERY
        self._last_worker_at = math.inf  # when one was last seen

    def count(self) -> int:
        if self._client.status != "running":
            # Fetching a result would wait for the scheduler to come back.
            for remote in list(self._running):
                if local := self._running.pop(remote, None):
                    local.set_exception(self._explained(ConnectionError()))
        elif time.monotonic() > self._counted_at + COUNT_EVERY:
            with suppress(Exception):  # the tasks will tell
                self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
            self._warn_if_no_workers()
        return max(self._threads, FEWEST_THREADS)  # a job queue may not have started any yet

    def capacity(self) -> int:
        fitting = MOST_TASK_BYTES * self._sent_tasks // max(self._sent_bytes, 1)
        return max(TASKS_PER_THREAD * self.count(), min(MOST_TASKS, fitting))

    def largest_group(self) -> int:
        return 1  # so that the blame for a dead worker falls on one member

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        local: Future[Any] = Future()
        try:
            if self._client.status != "running":
                raise ConnectionError
            if not self._sent_tasks:
                self._require_package()
            remote = self._client.submit(
                _run, __version__, *self._pack(task, arguments), pure=False
            )
            self._running[remote] = local
            remote.add_done_callback(self._hand_over)
        except Exception as error:
            local.set_exception(self._explained(error))
        return local

    def close(self) -> None:
        running = list(self._running)
        self._running.clear()
        if running and self._client.status == "running":
            with suppress(Exception):  # the cluster may be what failed
                self._client.cancel(running)
        self._shared.clear()

    def _warn_if_no_workers(self) -> None:
        """A job queue may take hours to send new workers, so this is no reason to stop."""
        if self._threads:
            self._last_worker_at = self._counted_at
        elif self._counted_at > self._last_worker_at + LONG_WAIT:
            self._last_worker_at = math.inf
            # It says nothing about the results, so the study does not keep it.
            text = "the cluster has lost all its workers. Start others, or press Ctrl-C."
            warnings.warn(f"{text} {RESUME}", InputWarning, stacklevel=1)

    def _require_package(self) -> None:
        """A worker that cannot import spelagent would die of its first task, without a word."""
        answers = self._client.run(pkgutil.resolve_name, "spelagent:__version__", on_error="return")
        if faults := [answer for answer in answers.values() if isinstance(answer, ImportError)]:
            raise faults[0]

    def _pack(self, *values: Any) -> tuple[bytes, dict[str, Any]]:
        """Return a pickle, and the large arrays that it leaves out."""
        import cloudpickle

        arrays: dict[str, Any] = {}

        def set_aside(value: Any) -> str | None:
            if type(value) is not np.ndarray or value.nbytes < LARGE_BYTES:
                return None
            digest = self._fingerprints.of(value)
            arrays[digest.hex()] = self._share(digest, value)
            return digest.hex()

        class Packer(cloudpickle.Pickler):
            persistent_id = staticmethod(set_aside)

        packed = io.BytesIO()
        Packer(packed).dump(values)
        self._sent_tasks += 1
        self._sent_bytes += packed.tell()
        return packed.getvalue(), arrays

    def _share(self, digest: bytes, array: np.ndarray) -> Any:
        # Unlike scattered data, a task's result is made again if its worker dies.
        remote = self._shared.pop(digest, None)
        if remote is None or remote.status == "error":  # it too is blamed for dead workers
            self._sent_bytes += array.nbytes
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                remote = self._client.submit(np.asarray, array, pure=False)
        self._shared[digest] = remote
        if len(self._shared) > MOST_SHARED_ARRAYS:
            del self._shared[next(iter(self._shared))]
        return remote

    def _hand_over(self, remote: Any) -> None:
        if remote not in self._running:
            return
        result, fault = None, None
        try:
            result = remote.result()
        except BaseException as error:
            fault = self._explained(error)
        local = self._running.pop(remote, None)
        if local and fault:
            local.set_exception(fault)
        elif local:
            local.set_result(result)

    def _explained(self, error: BaseException) -> Exception:
        if isinstance(error, InputError):
            return error
        if isinstance(error, self._distributed.KilledWorker):
            return WorkerLostError(error.allowed_failures + 1)
        install = f"Install spelagent {__version__} for the scheduler and for every worker."
        if "deserialization of the task graph" in str(error):
            problem = f"the dask scheduler cannot import spelagent. {install}"
        elif isinstance(error, ImportError):
            problem = f"a dask worker lacks a package ({error}). {install}"
        elif isinstance(error, ConnectionError) or self._client.status != "running":
            problem = "the connection to the dask scheduler was lost. Check that it is running."
        else:
            problem = f"the dask cluster failed ({type(error).__name__}: {error}). See its logs."
        return InputError(f"{problem} {RESUME}")


def _run(version: str, packed: bytes, arrays: Mapping[str, np.ndarray]) -> Any:
    if version != __version__:
        raise InputError(
            f"a worker has spelagent {__version__}, and this machine {version}. Install the same "
            "release on both."
        )

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, name: str) -> np.ndarray:
            return arrays[name]

    task, arguments = Unpacker(io.BytesIO(packed)).load()
    return task(*arguments)
