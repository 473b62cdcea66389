"""The `spelagent` command. A command imports what it needs when it runs, so help is quick."""

import sys

import typer

from spelagent.base.errors import InputError, explaining_memory_errors
from spelagent.cli import (
    advise,
    evaluate,
    fit_stock,
    held_warnings,
    runs,
    scenarios,
    species,
    studies,
)

app = typer.Typer(
    help="Energy-budget population models of fish. Try: spelagent run adriatic-sardine",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("run")(runs.run)
app.command("ensemble")(studies.ensemble)
app.command("calibrate")(studies.calibrate)
app.command("fit-stock")(fit_stock.fit_stock)
app.command("advise")(advise.advise)
app.command("evaluate")(evaluate.evaluate)
app.command("fit-recruitment")(studies.fit_recruitment)
app.command("sensitivity")(studies.sensitivity)
app.command("report")(runs.report)
app.command("export")(runs.export)
app.command("yield-curve")(studies.yield_curve)
app.command("stock-status")(studies.stock_status)
app.command("list")(scenarios.list_built_in)
app.command("init")(scenarios.init)
app.command("check")(scenarios.check)
app.command("info")(scenarios.info)
app.add_typer(species.app, name="species")


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Bad input gives its message and exit status 2, with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # an old Windows code page lacks some signs
    try:
        with held_warnings.holding(), explaining_memory_errors():
            app(arguments, prog_name="spelagent")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
