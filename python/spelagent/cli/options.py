"""Arguments and options that several commands share."""

import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spelagent.base.errors import InputError
from spelagent.base.notes import Note
from spelagent.cli import held_warnings

if TYPE_CHECKING:
    from spelagent.simulation.scenario import Scenario

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A built-in scenario or a TOML file.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a dotted key. May be repeated."),
]
OutFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Folder to write.  [default: under results/]"),
]
Force = Annotated[bool, typer.Option("--force", help="Replace what an earlier command wrote.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only errors and warnings.")]


def parse_value(text: str) -> Any:
    """Read a value as TOML would; what TOML refuses is a word or a path without its quotes."""
    if re.fullmatch(r"[-+.,\deE\[\] ]+", text):
        text = re.sub(r"(?<![\d.])\.(?=\d)", "0.", text)  # TOML refuses .5
    try:
        parsed = tomllib.loads(f"value = {text}")
    except tomllib.TOMLDecodeError:
        return text
    return parsed["value"] if len(parsed) == 1 else text


def split_assignment(text: str, option: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{option} {text}: expected KEY=VALUE, as in {option} years=10.")
    return name.strip(), value.strip()


def load_scenario(name: str, changes: list[str] | None) -> "Scenario":
    from spelagent.simulation.scenario import Scenario

    scenario = Scenario.load(name)
    pairs = [split_assignment(change, "--set") for change in changes or []]
    return scenario.replace({key: parse_value(text) for key, text in pairs}) if pairs else scenario


def echo_outcome(summary: str, notes: Iterable[Note], folder: Path, quiet: bool) -> None:
    """Print a summary, or with `quiet` its warnings alone."""
    from spelagent.storage.folder_names import REPORT, RUN_RECORD, STUDY_RECORD

    held_warnings.give_way_to(notes, quiet)
    if quiet:
        return
    typer.echo(f"{summary}\nResults are in {folder}")
    report = folder / REPORT
    record = folder / (RUN_RECORD if (folder / RUN_RECORD).exists() else STUDY_RECORD)
    if report.exists() and record.exists() and report.stat().st_mtime < record.stat().st_mtime:
        typer.echo(f"{report} is of earlier results. Renew it: spelagent report {folder} --force")


def out_folder(out: Path | None, scenario_name: str, suffix: str = "") -> Path:
    return out or Path("results") / (Path(scenario_name).stem + suffix)
