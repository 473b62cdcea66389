"""The commands that make a run and pass on its results: `run`, `report` and `export`."""

import signal
from pathlib import Path
from typing import Annotated

import typer

import spelagent as sp
from spelagent.cli import options
from spelagent.cli.interrupts import KILLED_BY, explaining_ctrl_c, noting
from spelagent.cli.options import argument, option


def run(
    scenario: options.ScenarioName,
    changes: options.Changes = None,
    out: options.OutFolder = None,
    format: Annotated[str, option("csv|parquet", "Format of tables.")] = "csv",
    threads: Annotated[
        int | None, option("N", "Most threads to use.  [default: all cores]")
    ] = None,
    checkpoint_every: Annotated[
        float | None, option("YEARS", "Write a checkpoint this often, in model years.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on from the folder's checkpoint, if it has one.")
    ] = False,
    force: options.Force = False,
    quiet: options.Quiet = False,
) -> None:
    """Run a scenario, and write its tables and figure."""
    folder = options.out_folder(out, scenario)
    way_on = "Add --resume to the same command to go on."

    def way_on_if_any() -> str:
        from spelagent.storage.records import CHECKPOINT, UNFINISHED_RUN

        return way_on if (folder / UNFINISHED_RUN / CHECKPOINT).exists() else ""

    with (
        noting(signal.SIGTERM) as was_terminated,
        explaining_ctrl_c(way_on_if_any) as was_interrupted,
    ):
        from spelagent.folder_run import FolderRun, StoppedError
        from spelagent.simulation.summary import notes_on, summary_text

        def should_stop() -> bool:
            if was_interrupted():  # a library swallowed it
                raise KeyboardInterrupt
            return was_terminated()

        try:
            result = FolderRun(
                options.load_scenario(scenario, changes),
                folder,
                format,
                force,
                threads,
                progress=not quiet,
                checkpoint_every=checkpoint_every,
                resume=resume,
                should_stop=should_stop,
                tell=lambda news: None if quiet else typer.echo(news, err=True),
            )()
        except StoppedError as stopped:
            typer.echo(f"{stopped} {way_on}", err=True)
            raise typer.Exit(KILLED_BY + signal.SIGTERM) from None
    notes = notes_on(result.scenario, result)
    changed = f"\nChanged from {scenario}: {', '.join(changes)}" if changes else ""
    options.echo_outcome(
        summary_text(result.scenario, result, notes) + changed, notes, folder, quiet
    )


def report(
    folder: Annotated[Path, argument("DIR", "The folder of a saved run or study.")],
    newer: Annotated[
        Path | None, argument("[NEW]", "A later fit, evaluation or advice, to compare with DIR.")
    ] = None,
    out: Annotated[
        Path | None,
        option("FILE", "Page to write.  [default: DIR/report.html, or NEW/comparison.html]"),
    ] = None,
    force: options.Force = False,
    quiet: options.Quiet = False,
) -> None:
    """Write one self-contained HTML page about a run or a study, or compare two studies."""
    page = sp.report(folder, newer, out=out, force=force)
    if not quiet:
        typer.echo(f"The report is {page}")


def export(
    result: Annotated[Path, argument("RESULT", "The folder of a pelagic run or of a fit.")],
    to: Annotated[
        str,
        option(
            "flr|lowestoft",
            "The long table of FLCore's as.FLStock, or the files of readFLStock and SAM.",
        ),
    ],
    out: Annotated[
        Path | None, option("DIR", "Folder to write.  [default: RESULT/flr or /lowestoft]")
    ] = None,
    force: options.Force = False,
    quiet: options.Quiet = False,
) -> None:
    """Write a pelagic run or a fit as a stock that FLR or SAM reads."""
    from spelagent.exports.writing import export_with_remarks

    path, remarks = export_with_remarks(result, to, out, force)
    if not quiet:
        typer.echo("\n".join([*remarks, f"The stock is in {path}"]))
