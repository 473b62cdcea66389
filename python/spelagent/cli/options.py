"""Arguments and options that several commands share, and the reading of their values."""

import os
import re
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError
from spelagent.base.notes import Note
from spelagent.cli import held_warnings

if TYPE_CHECKING:
    from spelagent.simulation.scenario import Scenario

FILE_ENDING = r"\.(toml|ckpt|[ct]sv|txt|dat|xls[xmb]?|ods|parquet|rdata|rd[as]|rdat|sso|out|idx|gz)"
NOT_IN_A_FOLDER = r'[%/\\:*?"<>|\x00-\x1f]'  # spelt as in a URL, so that names stay distinct


def option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help)


ScenarioName = Annotated[str, argument("SCENARIO", "A built-in scenario or a TOML file.")]
Changes = Annotated[
    list[str] | None, option("KEY=VALUE", "Change a dotted key. May be repeated.", "--set")
]
OutFolder = Annotated[
    Path | None, option("DIR", "Folder to write.  [default: under results/]", "--out")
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


def by_key(assignments: list[str] | None, option: str, parse: Callable[[str], Any]) -> dict:
    """Read a repeated option of the form KEY=TEXT."""
    values = {}
    for assignment in assignments or []:
        key, text = split_assignment(assignment, option)
        if key in values:
            raise InputError(f"{option} names '{key}' twice. Give it once.")
        values[key] = parse(text)
    return values


def parse_list(text: str) -> list[Any]:
    """Read A,B,... with or without brackets. Values are TOML, or words without their quotes."""
    values = parse_value(f"[{text}]")
    if isinstance(values, str):
        words = text.removeprefix("[").removesuffix("]").split(",")
        return [parse_value(word.strip()) for word in words]
    return values[0] if len(values) == 1 and isinstance(values[0], list) else values


def parse_cell(text: str) -> str | float:
    """Read a number or else a word. A date, or `true`, is matched as a table spells it."""
    value = parse_value(text)
    return value if type(value) in (int, float, str) else text


def parse_prior(text: str) -> Any:
    return text if "(" in text else parse_list(text)


def parse_observations(text: str, decimal: str | None = None) -> Any:
    """Read FILE, FILE:COLUMN, or a TOML table such as { source = "a.csv", scale = 1000 }."""
    shared = {"decimal": decimal} if decimal else {}
    if text.startswith("{"):
        if isinstance(entry := parse_value(text), str):
            raise InputError(f'{text} is not a TOML table like {{ source = "a.csv", scale = 2 }}.')
        return shared | entry
    file, colon, column = text.rpartition(":")
    has_column = colon and len(file) > 1 and not os.path.exists(text)  # noqa: PTH110 (never fails)
    if has_column:
        return shared | {"source": file, "column": column}
    return shared | {"source": text} if shared else text


def load_scenario(name: str, changes: list[str] | None) -> "Scenario":
    from spelagent.simulation.scenario import Scenario

    scenario = Scenario.load(name)
    pairs = [split_assignment(change, "--set") for change in changes or []]
    return scenario.replace({key: parse_value(text) for key, text in pairs}) if pairs else scenario


def echo_outcome(summary: str, notes: Iterable[Note], folder: Path, quiet: bool) -> None:
    """Print a summary, or with `quiet` its warnings alone."""
    from spelagent.storage.records import REPORT, RUN_RECORD, STUDY_RECORD

    held_warnings.give_way_to(notes, quiet)
    if not quiet:
        typer.echo(f"{summary}\nResults are in {folder}")
    report = folder / REPORT
    record = folder / (RUN_RECORD if (folder / RUN_RECORD).exists() else STUDY_RECORD)
    if report.exists() and record.exists() and report.stat().st_mtime < record.stat().st_mtime:
        text = f"{report} is of earlier results. Renew it: spelagent report {folder} --force"
        typer.echo(text, err=quiet)


def out_folder(out: Path | None, source: str, suffix: str = "", stock: str | None = None) -> Path:
    """By default, a folder under results/ is named after the stock, or else after its file."""
    if out:
        return out
    path = Path(os.path.normpath(as_path(source).absolute()))
    if stock:
        name = stock
    elif os.path.isdir(path) or not re.fullmatch(FILE_ENDING, path.suffix.lower()):  # noqa: PTH112 (never fails)
        name = path.name  # the dots of her.27.3a47d belong to its name
    else:
        name = path.stem
    return Path("results") / (
        re.sub(NOT_IN_A_FOLDER, lambda sign: f"%{ord(sign[0]):02X}", name) + suffix
    )
