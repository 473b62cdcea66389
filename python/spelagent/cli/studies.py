"""The commands of studies: what they share, then each one's options and the arguments they give."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import spelagent as sp
from spelagent.base.arguments import with_keywords_of
from spelagent.base.errors import AnotherStockWarning, InputError, import_extra
from spelagent.cli import options
from spelagent.cli.interrupts import explaining_ctrl_c
from spelagent.cli.options import argument, option
from spelagent.cli.repeating import Repeat

if TYPE_CHECKING:
    from spelagent.studies.study import Study


Workers = Annotated[int | None, option("N", "Members to run at once.  [default: all cores]")]
Scheduler = Annotated[
    str | None, option("ADDRESS", "Run on the dask scheduler at this address, or file.")
]
Replicates = Annotated[int, option("N", "Seeds to run each treatment with.")]
DecimalMark = Annotated[str | None, option(".|,", "The decimal mark, if in doubt.")]
OTHER_PRIORS = (
    "or KEY='loguniform(LOW,HIGH)', normal, lognormal or any of SciPy's, as in "
    "'beta(2,5,scale=3)'. May be repeated."
)


def run_study(
    study: Callable[..., "Study"],
    scenario: str,
    arguments: dict[str, Any],
    repeat: Repeat | None = None,
    *,  # every study's command takes these, through `with_shared_options`
    changes: options.Changes = None,
    out: options.OutFolder = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: options.Force = False,
    quiet: options.Quiet = False,
) -> None:
    """Call a study's function with its own `arguments`, and print its summary."""
    arguments = repeat.chosen(arguments) if repeat else arguments
    folder = options.out_folder(out, scenario, "-" + study.__name__.replace("_", "-"))
    running = {"workers": workers, "out": folder, "force": force, "progress": not quiet}
    with guarding(folder, out is None, force), _connected(scheduler) as client:
        source = _changed(scenario, changes) if changes else scenario
        done = study(scenario=source, **arguments, **running, client=client)
    echo_study(done, folder, quiet)


@contextmanager
def guarding(folder: Path, is_default: bool, force: bool) -> Iterator[None]:
    """Ctrl-C says how to go on. In a default folder, no stock replaces another."""

    def way_on() -> str:
        from spelagent.storage.study_folder import has_journal

        if not has_journal(folder):
            return "There is nothing to resume, so the same command starts again."
        return f"Run the same command{' without --force' * force} to resume from {folder}."

    with explaining_ctrl_c(way_on):
        warnings.simplefilter("error" if is_default else "always", AnotherStockWarning)
        try:
            yield
        except AnotherStockWarning as other:
            raise InputError(
                f"{other.args[0]} Choose another folder with --out, or name this one with --out "
                "if --force is to replace that stock."
            ) from None


def _changed(name: str, changes: list[str]) -> Any:
    """Return a scenario, or a branch of a checkpoint, with the changes of --set."""
    from spelagent.studies.execution.branches import model_in

    model = model_in(name)
    if model is None:
        return options.load_scenario(name, changes)
    return model.branch(options.by_key(changes, "--set", options.parse_value))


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


def echo_study(study: "Study", folder: Path, quiet: bool) -> None:
    from spelagent.storage.study_output import notes_of

    options.echo_outcome(study.summary(), notes_of(study), folder, quiet)


with_shared_options = with_keywords_of(run_study)


@with_shared_options
def ensemble(
    scenario: options.ScenarioName,
    vary: Annotated[
        list[str] | None, option("KEY=A,B,...", "Values to try for a key. May be repeated.")
    ] = None,
    designs: Annotated[
        Path | None, option("FILE", "A table with a column per key, a row per treatment.")
    ] = None,
    replicates: Replicates = 1,
    keep: Annotated[
        list[str] | None, option("TABLE", "Keep a table besides annual and at_age: series.")
    ] = None,
    **shared: Any,
) -> None:
    """Run treatments times replicates. The same command resumes a study that was cut short."""
    arguments = {
        "vary": options.by_key(vary, "--vary", options.parse_list),
        "designs": designs,
        "replicates": replicates,
        "keep": keep or (),
    }
    run_study(sp.ensemble, scenario, arguments, **shared)


@with_shared_options
def calibrate(
    scenario: options.ScenarioName,
    prior: Annotated[list[str], option("KEY=LOW,HIGH", f"A key to fit; {OTHER_PRIORS}")],
    observation: Annotated[
        list[str],
        option(
            "OUTPUT=FILE[:COLUMN]",
            "Observations of an output, such as catch or at_age.weight. May be repeated.",
        ),
    ],
    method: Annotated[str, option("rejection|smc", "Kind of ABC.")] = "rejection",
    runs: Annotated[int, option("N", "Most runs to make.")] = 1000,
    accept: Annotated[
        int | None, option("N", "Runs in the posterior.  [default: 1 %; 5 % for smc]")
    ] = None,
    decimal: DecimalMark = None,
    **shared: Any,
) -> None:
    """Fit keys to observations by approximate Bayesian computation."""
    arguments = {
        "priors": options.by_key(prior, "--prior", options.parse_prior),
        "observations": options.by_key(
            observation, "--observation", lambda text: options.parse_observations(text, decimal)
        ),
        "method": method,
        "runs": runs,
        "accept": accept,
    }
    run_study(sp.calibrate, scenario, arguments, **shared)


@with_shared_options
def fit_recruitment(
    scenario: options.ScenarioName,
    ssb: Annotated[str, option("FILE[:COLUMN]", "Assessed spawning stock biomass by year.")],
    catch: Annotated[
        str | None, option("FILE[:COLUMN]", "Catch by year: a check that is never fitted.")
    ] = None,
    penalty: Annotated[float, option("X", "Cost of the squared log multipliers.")] = 0.01,
    decimal: DecimalMark = None,
    **shared: Any,
) -> None:
    """Fit a yearly multiplier on egg survival to an assessed biomass."""
    arguments = {
        "ssb": options.parse_observations(ssb, decimal),
        "catch": None if catch is None else options.parse_observations(catch, decimal),
        "penalty": penalty,
    }
    run_study(sp.fit_recruitment, scenario, arguments, **shared)


@with_shared_options
def sensitivity(
    scenario: options.ScenarioName,
    ranges: Annotated[
        list[str], option("KEY=LOW,HIGH", f"A key to vary; {OTHER_PRIORS}", "--range")
    ],
    output: Annotated[
        list[str] | None, option("COLUMN", "A column of annual.  [default: the stock's size]")
    ] = None,
    method: Annotated[str, option("morris|sobol", "Kind of index.")] = "morris",
    samples: Annotated[
        int | None, option("N", "Size of design.  [default: 20; 256 for sobol]")
    ] = None,
    replicates: Replicates = 1,
    **shared: Any,
) -> None:
    """Rank keys by how much they change the outputs."""
    arguments = {
        "ranges": options.by_key(ranges, "--range", options.parse_prior),
        "outputs": output or (),
        "method": method,
        "samples": samples,
        "replicates": replicates,
    }
    run_study(sp.sensitivity, scenario, arguments, **shared)


@with_shared_options
def yield_curve(
    scenario: options.ScenarioName,
    fishing: Annotated[
        str | None, option("A,B,...|FROM:TO:STEP", "Values of F per year; 0 is always run.")
    ] = None,
    stock: Annotated[
        str | None, option("NAME", "The stock to sweep, if there are several.")
    ] = None,
    vary: Annotated[
        list[str] | None, option("KEY=A,B,...", "A curve for each value. May be repeated.")
    ] = None,
    replicates: Replicates = 3,
    **shared: Any,
) -> None:
    """Sweep F, and find B0, MSY, F_MSY, B_MSY and the F of collapse."""
    arguments = {
        "fishing": None if fishing is None else _parse_rates(fishing),
        "stock": stock,
        "vary": options.by_key(vary, "--vary", options.parse_list),
        "replicates": replicates,
    }
    run_study(sp.yield_curve, scenario, arguments, **shared)


def _parse_rates(text: str) -> list[float]:
    from spelagent.studies.yield_curve.sweep import steps_up_to

    try:
        if ":" not in text:
            return [float(word) for word in text.split(",")]
        lowest, highest, step = map(float, text.split(":"))
    except ValueError:
        raise InputError(
            f"--fishing {text}: expected a list such as 0.5,1,2 or a range such as 0:2:0.1."
        ) from None
    return steps_up_to(highest, step, lowest)


@with_shared_options
def stock_status(
    sample: Annotated[Path, argument("FILE", "A row per fish: length, weight, and any date.")],
    scenario: Annotated[
        str, argument("SCENARIO", "A built-in scenario, a TOML file, or a yield curve's folder.")
    ],
    assessment: Annotated[str | None, option("good|poor", "The assessment's verdict.")] = None,
    threshold: Annotated[
        float, option("SHARE", "Of the unfished stock; below it, status is poor.")
    ] = 0.5,
    min_length: Annotated[float, option("CM", "Leave out shorter fish, as juveniles.")] = 0.0,
    length_column: Annotated[str | None, option("NAME", "The column of lengths.")] = None,
    weight_column: Annotated[str | None, option("NAME", "The column of weights.")] = None,
    time_column: Annotated[str | None, option("NAME", "The column of dates.")] = None,
    length_unit: Annotated[str | None, option("cm|mm|m", "If the file does not say.")] = None,
    weight_unit: Annotated[str | None, option("g|kg|mg", "If the file does not say.")] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2020.")
    ] = None,
    decimal: DecimalMark = None,
    sheet: Annotated[str | None, option("NAME", "The sheet of a workbook.")] = None,
    where: Annotated[
        list[str] | None, option("COLUMN=VALUE", "Keep the rows with this value. May be repeated.")
    ] = None,
    **shared: Any,
) -> None:
    """Estimate a stock's relative size from its fishes' lengths and weights."""
    from spelagent.studies.stock_status.estimate import is_study_folder

    if shared["changes"] and is_study_folder(scenario):
        raise InputError(f"--set cannot change the finished study in {scenario}. Give a scenario.")
    shared["out"] = options.out_folder(shared["out"], str(sample), "-stock-status")
    arguments = {
        "sample": sample,
        "assessment": assessment,
        "threshold": threshold,
        "min_length": min_length,
        "length_column": length_column,
        "weight_column": weight_column,
        "time_column": time_column,
        "length_unit": length_unit,
        "weight_unit": weight_unit,
        "day_first": day_first,
        "decimal": decimal,
        "sheet": sheet,
        "where": options.by_key(where, "--where", options.parse_cell),
    }
    run_study(sp.stock_status, scenario, arguments, **shared)
