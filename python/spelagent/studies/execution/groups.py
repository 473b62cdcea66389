"""Short members run in groups: a worker builds them all, steps them all, then sums them all up.

A run empties the CPU's caches. Building or summing up takes thrice as long right after one as it
does for several members in a row. Grouping changes no result.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

from spelagent.simulation.processes.schedule import ProcessSchedule
from spelagent.simulation.recording.log_layout import Wanted
from spelagent.simulation.time_loop import OnProgress
from spelagent.studies.execution.member import Job, MemberOutcome, MemberRun, Reducer

USUAL_SECONDS = 0.5  # of a group, whose finished members are lost if the study is killed
LONGEST_SECONDS = 1.0  # after which a worker starts no more of a group's members


class Finished(NamedTuple):
    outcomes: list[MemberOutcome]  # of a group's first members; the rest are handed out again
    seconds: float

    @property
    def fitting(self) -> int:
        """How many such members would make a group of the usual length."""
        return int(USUAL_SECONDS * len(self.outcomes) / max(self.seconds, 1e-6))


def run_group(
    jobs: Sequence[Job],
    reduce: Reducer,
    wanted: Wanted,
    processes: ProcessSchedule | None = None,
    on_progress: OnProgress | None = None,
) -> Finished:
    """Run the first job, and as many of the others as there is time for."""
    began = time.monotonic()
    built, stepped = [], []
    for job in jobs:
        built.append(MemberRun(job, reduce, wanted, processes))
        if time.monotonic() > began + LONGEST_SECONDS:
            break
    for run in built:
        if on_progress:
            on_progress(0)  # which raises if the study was interrupted
        run.step(on_progress)
        stepped.append(run)
        if time.monotonic() > began + LONGEST_SECONDS:
            break
    return Finished([run.sum_up() for run in stepped], time.monotonic() - began)
