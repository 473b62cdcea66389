"""`spelagent export`."""

from pathlib import Path
from typing import Annotated

import typer

from spelagent.cli import options


def export(
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="The folder of a pelagic run or of a fit.")
    ],
    to: Annotated[
        str,
        typer.Option(
            metavar="flr|lowestoft",
            help="The long table of FLCore's as.FLStock, or the files of readFLStock and SAM.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder to write.  [default: RESULT/flr or /lowestoft]"),
    ] = None,
    force: options.Force = False,
    quiet: options.Quiet = False,
) -> None:
    """Write a pelagic run or a fit as a stock that FLR or SAM reads."""
    from spelagent.exports.writing import export_with_remarks

    path, remarks = export_with_remarks(result, to, out, force)
    if not quiet:
        typer.echo("\n".join([*remarks, f"The stock is in {path}"]))
