"""The commands that come before a run: `list`, `init`, `check` and `info`."""

import platform
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from spelagent.cli import options


def list_built_in() -> None:
    """List the built-in scenarios."""
    from spelagent.io.text import read_toml
    from spelagent.scenario import built_in_scenarios

    scenarios = {name: read_toml(path) for name, path in built_in_scenarios().items()}
    rows = [(name, values["model"], values["title"]) for name, values in scenarios.items()]
    echo_table([("Scenario", "Model", "Title"), *rows])


def init(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The built-in scenario to copy.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="File to write.  [default: NAME.toml]")
    ] = None,
    force: options.Force = False,
) -> None:
    """Write a scenario file to edit, with every key explained."""
    from spelagent.io.staging import staged_file
    from spelagent.scenario import Scenario
    from spelagent.template import commented_toml

    text = commented_toml(Scenario.load(name))
    path = out or Path(f"{Path(name).stem}.toml")
    with staged_file(path, force=force) as staged:
        staged.write_text(text, "utf-8")
    typer.echo(f"Wrote {path}. Edit it, then: spelagent run {path}")


def check(scenario: options.ScenarioName, changes: options.Changes = None) -> None:
    """Validate a scenario and its files, and show the forcing that a run would get."""
    from spelagent.inputs import read_inputs
    from spelagent.simulation import Simulation
    from spelagent.summary import counted

    inputs = read_inputs(options.load_scenario(scenario, changes))
    Simulation(inputs)  # the engine has checks of its own
    config = inputs.scenario._config
    typer.echo(
        f"{scenario} is valid: the {config.model} model, {counted(config.years, 'year')} from "
        f"{config.start}, after {counted(config.spin_up.years, 'year')} of spin-up.\n"
    )
    rows = [("Forcing", "Unit", "Lowest", "Mean", "Highest", "Dates", "Source")]
    for name, forcing in inputs.forcing.items():
        used = forcing.values[: inputs.steps]
        lowest, mean, highest = (f"{x:.4g}" for x in (used.min(), used.mean(), used.max()))
        unit = forcing.quantity.unit or "-"
        rows.append((name, unit, lowest, mean, highest, forcing.dates, forcing.source))
    echo_table(rows)


def info() -> None:
    """Show the version, the vector path and the threads in use."""
    from spelagent import __version__, _core
    from spelagent.hardware import simd_path
    from spelagent.models import MODELS

    threads = f"up to {_core.available_threads()}" if _core.has_openmp() else "1 (no OpenMP)"
    echo_table(
        [
            ("spelagent", __version__),
            ("Python", f"{platform.python_version()} on {platform.system()} {platform.machine()}"),
            ("Vector path", f"{simd_path()} (this CPU has {', '.join(_core.available_simd())})"),
            ("Threads", threads),
            ("Models", ", ".join(MODELS)),
        ]
    )


def echo_table(rows: Sequence[Sequence[str]]) -> None:
    """Print aligned columns that are never cut, whatever the terminal's width."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        typer.echo("  ".join(map(str.ljust, row, widths)).rstrip())
