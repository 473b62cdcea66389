"""Keeping the workers busy, with few members in memory and each spin-up run once."""

import queue
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

from spelagent.simulation.inputs import Inputs
from spelagent.simulation.processes.schedule import ProcessSchedule
from spelagent.simulation.recording.log_layout import Wanted
from spelagent.simulation.time_loop import State
from spelagent.studies.execution.cluster import WorkerLostError
from spelagent.studies.execution.member import (
    Finished,
    Job,
    MemberOutcome,
    Reducer,
    Work,
    do_work,
    run_group,
    spin_up,
)
from spelagent.studies.execution.workers import Workers

WAITING_PER_WORKER = 64  # members that may wait for a spin-up while later ones are started
MOST_STATE_BYTES = 2**27  # of finished spin-ups, kept for later members
MOST_GROUP_BYTES = 2**23  # of forcing and saved state, which each member's engine copies
PATIENCE = 0.5  # [s]
READ_AHEAD, READING_SECONDS = 128, 0.050  # members that are prepared in one go, at most
# A task that has been on this many dying workers may be what kills them. It then runs alone, so
# that no other shares the blame, and is given up if more die.
SUSPECT_AFTER, LOST_AFTER = 8, 12


@dataclass(frozen=True)
class Member:
    number: int
    inputs: Inputs | MemberOutcome | Work  # or the failure to read them, or several members' work
    spin_up: Hashable | None = None  # the same for members that share one; None for its own
    start: State | None = None  # where it goes on from, if not from the beginning


@dataclass
class _Task:
    call: tuple[Any, ...]  # `spin_up`, `run_group` or `do_work`, and its arguments
    take: Callable[[Any], None]  # its result
    deaths: int = 0  # of workers that held it
    is_alone: bool = False


class Dispatcher:
    def __init__(
        self,
        workers: Workers,
        reduce: Reducer,
        wanted: Wanted,
        processes: ProcessSchedule | None = None,
    ) -> None:
        self._workers, self._reduce, self._wanted = workers, reduce, wanted
        self._processes = processes or None
        self._tasks: dict[Future[Any], _Task] = {}
        self._suspects: deque[_Task] = deque()
        self._done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._waiting: dict[Hashable, list[Member]] = {}  # by the spin-up that is running
        self._states: dict[Hashable, State | MemberOutcome] = {}  # last used last
        self._state_bytes = 0
        self._outcomes: dict[int, MemberOutcome] = {}
        self._ready: deque[tuple[int, Job]] = deque()  # with their numbers, until handed out
        self._unread = 0  # members
        self._usual_size = 1  # of a group, judging by the last
        self._job_bytes = 1  # of the last member that became ready

    def run(self, members: Iterator[Member], count: int) -> Iterator[dict[int, MemberOutcome]]:
        """Yield new outcomes by member number, as they come and about twice a second."""
        members, self._unread = _read_ahead(members), count
        member = next(members, None)
        while member or self._ready or self._tasks or self._suspects:
            deadline = time.monotonic() + PATIENCE
            while self._has_room() and time.monotonic() < deadline:
                if member and len(self._ready) < self._group_size() and self._more_may_wait():
                    self._start(member)
                    member = next(members, None)
                elif self._ready:
                    self._submit_group()
                else:
                    break
            if self._suspects and not self._tasks:
                self._suspects[0].is_alone = True
                self._submit(self._suspects.popleft())
            yield self._next_outcomes(may_wait=time.monotonic() < deadline)
            while not self._done.empty():
                yield self._next_outcomes(may_wait=False)

    def _has_room(self) -> bool:
        if len(self._tasks) + len(self._outcomes) + len(self._suspects) >= self._workers.capacity():
            return False
        return not (len(self._tasks) == 1 and next(iter(self._tasks.values())).is_alone)

    def _more_may_wait(self) -> bool:
        waiting = sum(map(len, self._waiting.values()))
        return waiting < max(self._workers.capacity(), WAITING_PER_WORKER * self._workers.count())

    def _group_size(self) -> int:
        """Groups shrink towards the end, so that the workers finish together."""
        share = (self._unread + len(self._ready)) // (2 * self._workers.count())
        by_memory = MOST_GROUP_BYTES // self._job_bytes
        return max(1, min(self._usual_size, by_memory, self._workers.largest_group(), share))

    def _start(self, member: Member) -> None:
        self._unread -= 1
        # A process may read any key, and keep a state of its own.
        key = None if self._processes and self._processes.acts_on_spin_up else member.spin_up
        if isinstance(member.inputs, MemberOutcome):
            self._outcomes[member.number] = member.inputs
        elif not isinstance(member.inputs, Inputs):
            take = partial(self._take, member.number)
            self._submit(_Task((do_work, member.inputs, self._processes), take))
        elif key is None:
            self._go_on(member, member.start)
        elif key in self._states:
            self._states[key] = self._states.pop(key)
            self._go_on(member, self._states[key])
        elif key in self._waiting:
            self._waiting[key].append(member)
        else:
            self._waiting[key] = [member]
            call = (spin_up, member.inputs, self._wanted, self._processes)
            self._submit(_Task(call, partial(self._end_spin_up, key)))

    def _take(self, number: int, outcome: MemberOutcome) -> None:
        self._outcomes[number] = outcome

    def _go_on(self, member: Member, start: State | MemberOutcome | None) -> None:
        if isinstance(start, MemberOutcome):
            self._outcomes[member.number] = start
        else:
            job = Job(cast(Inputs, member.inputs), start)
            self._ready.append((member.number, job))
            forcing = sum(each.rows.nbytes for each in job.inputs.forcing.values())
            self._job_bytes = 1 + forcing + (_bytes_of(start) if start else 0)

    def _submit_group(self) -> None:
        group = [self._ready.popleft() for _ in range(min(self._group_size(), len(self._ready)))]
        call = (run_group, [job for _, job in group], self._reduce, self._wanted, self._processes)
        self._submit(_Task(call, partial(self._end_group, group)))

    def _end_group(self, group: list[tuple[int, Job]], finished: Finished | MemberOutcome) -> None:
        if isinstance(finished, MemberOutcome):  # the loss of its worker
            outcomes = [finished] * len(group)
        else:
            outcomes, self._usual_size = finished
        self._outcomes.update(zip((number for number, _ in group), outcomes, strict=False))
        self._ready.extendleft(reversed(group[len(outcomes) :]))

    def _end_spin_up(self, key: Hashable, state: State | MemberOutcome) -> None:
        for member in self._waiting.pop(key):
            self._go_on(member, state)
        self._states[key] = state
        self._state_bytes += _bytes_of(state)
        while self._state_bytes > MOST_STATE_BYTES and len(self._states) > 1:
            self._state_bytes -= _bytes_of(self._states.pop(next(iter(self._states))))

    def _submit(self, task: _Task) -> None:
        future = self._workers.submit(*task.call)
        self._tasks[future] = task
        future.add_done_callback(self._done.put)

    def _next_outcomes(self, may_wait: bool) -> dict[int, MemberOutcome]:
        with suppress(queue.Empty):
            future = self._done.get(block=may_wait and not self._outcomes, timeout=PATIENCE)
            task = self._tasks.pop(future)
            try:
                task.take(future.result())
            except WorkerLostError as error:
                task.deaths += error.deaths
                self._try_again(task)
        outcomes, self._outcomes = self._outcomes, {}
        return outcomes

    def _try_again(self, task: _Task) -> None:
        if task.is_alone and task.deaths >= LOST_AFTER:
            error = (
                f"lost: {task.deaths} workers died while they held it, also when it ran alone. It "
                "may need more memory or time than a worker has, or the workers lack spelagent."
            )
            task.take(MemberOutcome(error, is_lost=True))
        elif task.deaths >= SUSPECT_AFTER:
            self._suspects.append(task)
        else:
            self._submit(task)


def _read_ahead(members: Iterator[Member]) -> Iterator[Member]:
    """One after another, they are prepared thrice as fast as between runs, which empty caches."""
    while True:
        read, deadline = [], time.monotonic() + READING_SECONDS
        for member in members:
            read.append(member)
            if len(read) == READ_AHEAD or time.monotonic() > deadline:
                break
        if not read:
            return
        yield from read


def _bytes_of(state: State | MemberOutcome) -> int:
    if isinstance(state, MemberOutcome):
        return 1000
    tables = [state.arrays, *(columns for _, columns in state.snapshots)]
    return sum(array.nbytes + 200 for table in tables for array in table.values())
