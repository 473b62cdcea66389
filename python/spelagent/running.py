"""Run a scenario from beginning to end."""

import os

from spelagent.inputs import read_inputs
from spelagent.progress import progress_bar
from spelagent.result import Result, result_of
from spelagent.scenario import Scenario, as_scenario
from spelagent.simulation import Simulation


def run(
    scenario: Scenario | str | os.PathLike[str],
    *,
    threads: int | None = None,
    progress: bool = False,
) -> Result:
    """Run a scenario, or the one that a built-in name or a file stands for.

    `threads` is the most that the engine may use; by default, all cores. It never changes the
    result. `progress` shows a bar on standard error.
    """
    inputs = read_inputs(as_scenario(scenario))
    simulation = Simulation.begin(inputs, threads)
    with progress_bar("Running", inputs.spin_up_steps + inputs.steps, progress) as on_progress:
        simulation.advance_to(inputs.steps, on_progress)
    return result_of(simulation)
