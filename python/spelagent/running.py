"""Run a scenario from beginning to end."""

import os
from typing import Literal

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError, explaining_memory_errors
from spelagent.base.progress import progress_bar
from spelagent.model import schedule_of
from spelagent.result import Result, result_of
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.processes.process import Processes
from spelagent.simulation.scenario import Scenario, as_scenario
from spelagent.simulation.time_loop import Simulation


def run(
    scenario: Scenario | str | os.PathLike[str],
    *,
    threads: int | None = None,
    progress: bool = False,
    out: str | os.PathLike[str] | None = None,
    format: Literal["csv", "parquet"] = "csv",
    force: bool = False,
    processes: Processes = (),
) -> Result:
    """Run a scenario, or the one that a built-in name or a file stands for.

    `threads` is the most that the engine may use; by default, all cores. It never changes the
    result. `progress` shows a bar on standard error. `processes` are functions of the model that
    run before each step: see `Process`.

    With `out`, the result is also saved in that folder, as `Result.save` would with `format` and
    `force`. Snapshots of agents then go to disk as they are taken, so they may exceed memory.
    """
    scenario = as_scenario(scenario)
    if out is not None:
        from spelagent.folder_run import FolderRun

        return FolderRun(
            scenario, as_path(out), format, force, threads, progress, processes=processes
        )()
    if force or format != "csv":
        raise InputError("format and force say how to save the result. Give a folder as out too.")
    with explaining_memory_errors():
        inputs = read_inputs(scenario)
        simulation = Simulation.begin(inputs, threads, schedule=schedule_of(processes))
        with progress_bar("Running", inputs.spin_up_steps + inputs.steps, progress) as on_progress:
            simulation.advance_to(inputs.steps, on_progress)
        return result_of(simulation, is_last=True)
