"""The commands that come before a run: `list`, `init`, `check` and `info`."""

import platform
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from spelagent.base.words import counted
from spelagent.cli import options
from spelagent.cli.options import argument, option


def list_built_in() -> None:
    """List the built-in scenarios."""
    from spelagent.readers.text.files import read_toml
    from spelagent.simulation.scenario import built_in_scenarios

    scenarios = {name: read_toml(path) for name, path in built_in_scenarios().items()}
    rows = [(name, values["model"], values["title"]) for name, values in scenarios.items()]
    echo_table([("Scenario", "Model", "Title"), *rows])


def init(
    name: Annotated[str, argument("NAME", "The built-in scenario to copy.")],
    out: Annotated[Path | None, option("FILE", "File to write.  [default: NAME.toml]")] = None,
    force: options.Force = False,
) -> None:
    """Write a scenario file to edit, with every key explained."""
    from spelagent.simulation.scenario import Scenario, files_behind
    from spelagent.simulation.template import commented_toml
    from spelagent.storage.staging import staged_file

    scenario = Scenario.load(name)
    path = out or Path(f"{Path(name).stem}.toml")
    with staged_file(path, force=force, inputs=files_behind(scenario)) as staged:
        staged.write_text(commented_toml(scenario), "utf-8")
    typer.echo(f"Wrote {path}. Edit it, then: spelagent run {path}")


def check(scenario: options.ScenarioName, changes: options.Changes = None) -> None:
    """Validate a scenario and its files, and show the forcing that a run would get."""
    import numpy as np

    from spelagent.simulation.inputs import read_inputs
    from spelagent.simulation.scenario import config_of
    from spelagent.simulation.time_loop import Simulation

    inputs = read_inputs(options.load_scenario(scenario, changes))
    Simulation(inputs)  # the engine has checks of its own
    config = config_of(inputs.scenario)
    typer.echo(
        f"{scenario} is valid: the {config.model} model, {counted(config.years, 'year')} from "
        f"{config.start}, after {counted(config.spin_up.years, 'year')} of spin-up.\n"
    )
    rows = [("Forcing", "Unit", "Lowest", "Mean", "Highest", "Dates", "Source")]
    for name, forcing in inputs.forcing.items():
        used = forcing.head(inputs.steps)
        known = used[~np.isnan(used)]  # recruits may have years without a number
        figures = (known.min(), known.mean(), known.max()) if known.size else ()
        lowest, mean, highest = [f"{x:.4g}" for x in figures] or ["-"] * 3
        unit = forcing.quantity.unit or "-"
        rows.append((name, unit, lowest, mean, highest, forcing.dates, forcing.source))
    echo_table(rows)


def info() -> None:
    """Show the version, the vector path and the threads in use."""
    from spelagent._core import available_simd, available_threads, has_openmp
    from spelagent.base.hardware import simd_path
    from spelagent.base.versions import __version__
    from spelagent.simulation.registry import MODELS

    threads = f"up to {available_threads()}" if has_openmp() else "1 (no OpenMP)"
    echo_table(
        [
            ("spelagent", __version__),
            ("Python", f"{platform.python_version()} on {platform.system()} {platform.machine()}"),
            ("Vector path", f"{simd_path()} (this CPU has {', '.join(available_simd())})"),
            ("Threads", threads),
            ("Models", ", ".join(MODELS)),
        ]
    )


def echo_table(rows: Sequence[Sequence[str]]) -> None:
    """Print aligned columns that are never cut, whatever the terminal's width."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        typer.echo("  ".join(map(str.ljust, row, widths)).rstrip())
