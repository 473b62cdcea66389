"""`spelagent run`."""

from typing import Annotated

import typer

from spelagent.cli import options


def run(
    scenario: options.ScenarioName,
    changes: options.Changes = None,
    out: options.OutFolder = None,
    format: Annotated[str, typer.Option(metavar="csv|parquet", help="Format of tables.")] = "csv",
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Most threads to use.  [default: all cores]")
    ] = None,
    force: options.Force = False,
    quiet: options.Quiet = False,
) -> None:
    """Run a scenario, and write its tables and figure."""
    from spelagent import running
    from spelagent.io.result_folder import require_room_for_result, save_result

    loaded = options.load_scenario(scenario, changes)
    folder = options.out_folder(out, scenario)
    require_room_for_result(folder, format, force)
    result = running.run(loaded, threads=threads, progress=not quiet)
    save_result(result, folder, format, force)
    if not quiet:
        typer.echo(f"{result.summary()}\nResults are in {folder}")
