"""What the commands of all studies share."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spelagent.base.arguments import with_keywords_of
from spelagent.base.errors import InputError, import_extra
from spelagent.cli import options

if TYPE_CHECKING:
    from spelagent.studies.study import Study


def option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


Workers = Annotated[int | None, option("N", "Members to run at once.  [default: all cores]")]
Scheduler = Annotated[
    str | None, option("ADDRESS", "Run on the dask scheduler at this address, or file.")
]
Replicates = Annotated[int, option("N", "Seeds to run each treatment with.")]
OTHER_PRIORS = (
    "or KEY='loguniform(LOW,HIGH)', normal, lognormal or any of SciPy's, as in "
    "'beta(2,5,scale=3)'. May be repeated."
)


def run_study(
    study: Callable[..., "Study"],
    scenario: str,
    arguments: dict[str, Any],
    *,  # every study's command takes these, through `with_shared_options`
    changes: options.Changes = None,
    out: options.OutFolder = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: options.Force = False,
    quiet: options.Quiet = False,
) -> None:
    """Call a study's function with its own `arguments`, and print its summary."""
    source = _changed(scenario, changes) if changes else scenario
    folder = options.out_folder(out, scenario, "-" + study.__name__.replace("_", "-"))
    running = {"workers": workers, "out": folder, "force": force, "progress": not quiet}
    with _connected(scheduler) as client:
        done = study(scenario=source, **arguments, **running, client=client)
    echo_study(done, folder, quiet)


def echo_study(study: "Study", folder: Path, quiet: bool) -> None:
    from spelagent.storage.study_output import notes_of

    options.echo_outcome(study.summary(), notes_of(study), folder, quiet)


with_shared_options = with_keywords_of(run_study)


def _changed(name: str, changes: list[str]) -> Any:
    """Return a scenario, or a branch of a checkpoint, with the changes of --set."""
    from spelagent.studies.execution.branches import model_in

    model = model_in(name)
    if model is None:
        return options.load_scenario(name, changes)
    return model.branch(by_key(changes, "--set", options.parse_value))


def by_key(assignments: list[str] | None, option: str, parse: Callable[[str], Any]) -> dict:
    """Read a repeated option of the form KEY=TEXT."""
    values = {}
    for assignment in assignments or []:
        key, text = options.split_assignment(assignment, option)
        if key in values:
            raise InputError(f"{option} names '{key}' twice. Give it once.")
        values[key] = parse(text)
    return values


def parse_list(text: str) -> list[Any]:
    """Read A,B,... with or without brackets. Values are TOML, or words without their quotes."""
    values = options.parse_value(f"[{text}]")
    if isinstance(values, str):
        words = text.removeprefix("[").removesuffix("]").split(",")
        return [options.parse_value(word.strip()) for word in words]
    return values[0] if len(values) == 1 and isinstance(values[0], list) else values


def parse_cell(text: str) -> str | float:
    """Read a number or else a word. A date, or `true`, is matched as a table spells it."""
    value = options.parse_value(text)
    return value if type(value) in (int, float, str) else text


def parse_prior(text: str) -> Any:
    return text if "(" in text else parse_list(text)


def parse_observations(text: str, decimal: str | None = None) -> Any:
    """Read FILE, FILE:COLUMN, or a TOML table such as { source = "a.csv", scale = 1000 }."""
    shared = {"decimal": decimal} if decimal else {}
    if text.startswith("{"):
        if isinstance(entry := options.parse_value(text), str):
            raise InputError(f'{text} is not a TOML table like {{ source = "a.csv", scale = 2 }}.')
        return shared | entry
    file, colon, column = text.rpartition(":")
    has_column = colon and len(file) > 1 and not os.path.exists(text)  # noqa: PTH110 (never fails)
    if has_column:
        return shared | {"source": file, "column": column}
    return shared | {"source": text} if shared else text


@contextmanager
def _connected(scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        yield None
        return
    distributed = import_extra("distributed", "cluster", "--scheduler")
    is_file = scheduler.endswith(".json")
    if not scheduler.strip() or (is_file and not Path(scheduler).is_file()):
        raise InputError(f"--scheduler '{scheduler}' is neither an address nor an existing file.")
    try:
        client = distributed.Client(**{"scheduler_file" if is_file else "address": scheduler})
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach the dask scheduler '{scheduler}' ({error}). Check that it is running, "
            "and give its address as tcp://HOST:PORT."
        ) from error
    try:
        yield client
    finally:
        if client.status != "running":  # dask would log a traceback as it gives up reconnecting
            logging.getLogger("distributed").setLevel(logging.CRITICAL)
            logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        client.close()
