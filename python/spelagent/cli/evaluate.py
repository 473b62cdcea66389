"""The command that evaluates harvest rules."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import spelagent as sp
from spelagent.base.errors import InputError
from spelagent.cli import options, studies
from spelagent.cli.options import option
from spelagent.cli.repeating import with_repeat_options

if TYPE_CHECKING:
    from spelagent.studies.study import Study

Fit = Annotated[
    str,
    typer.Argument(
        metavar="FIT",
        help="The folder of fit-stock, a scenario, a checkpoint, or a result to repeat.",
    ),
]
StartError = Annotated[
    float | None,
    option("SD", "Of the log of the starting numbers.  [default: the assessment's, or 0.2]"),
]
Seed = Annotated[int | None, option("N", "[default: the scenario's]")]


def refuse_changes_to(fit: str, changes: list[str] | None) -> None:
    if changes and Path(fit).is_dir():
        raise InputError(
            "--set cannot change a fit. Put the change in a future, as in [futures.warm] above "
            "forcing.temperature.offset = 2."
        )


@studies.with_shared_options
@with_repeat_options
def evaluate(
    fit: Fit,
    blim: Annotated[
        float | None, option("TONNES", "The SSB that the stock should stay above.")
    ] = None,
    rules: Annotated[
        Path | None, option("FILE", "TOML with [rules.NAME] and perhaps [futures.NAME].")
    ] = None,
    futures: Annotated[Path | None, option("FILE", "The futures, in a file of their own.")] = None,
    years: Annotated[int, option("N", "Years to project.")] = 30,
    replicates: Annotated[int, option("N", "Runs of each rule in each future.")] = 1000,
    lag: Annotated[int, option("N", "Years from the stock that is seen to the quota.")] = 1,
    advice_error: Annotated[float, option("SD", "Of the log of the stock that is seen.")] = 0.212,
    advice_rho: Annotated[float, option("X", "That error's autocorrelation.")] = 0.423,
    advice_bias: Annotated[float, option("X", "Multiplies the stock that is seen.")] = 1.0,
    implementation_error: Annotated[float, option("SD", "Of the log of catch over quota.")] = 0.0,
    noise: Annotated[str, option("full|standard", "With drift, or as eqsim assumes.")] = "full",
    start_error: StartError = None,
    max_f: Annotated[float, option("F", "The highest Fbar that the fleet can reach.")] = 3.0,
    tune: Annotated[
        list[str] | None, option("RULE", "Find this rule's target F at 5 % risk. May be repeated.")
    ] = None,
    scan: Annotated[
        str | None,
        option("usual|A,B,...", "Values of a constant F among which to find the safe one."),
    ] = None,
    trajectories: Annotated[
        bool, typer.Option("--trajectories", help="Keep every replicate's years.")
    ] = False,
    scheme: Annotated[
        str | None, option("coarse|fast|accurate", "[default: coarse where it can serve]")
    ] = None,
    seed: Seed = None,
    **shared: Any,
) -> None:
    """Project a fitted stock under harvest rules and futures, and find their risks and catches."""
    refuse_changes_to(fit, shared["changes"])
    arguments = {
        "rules": rules,
        "futures": futures,
        "blim": blim,
        "years": years,
        "replicates": replicates,
        "lag": lag,
        "advice_error": advice_error,
        "advice_rho": advice_rho,
        "advice_bias": advice_bias,
        "implementation_error": implementation_error,
        "noise": noise,
        "start_error": start_error,
        "max_f": max_f,
        "tune": tune or (),
        "scan": scan == "usual" or (scan and options.parse_list(scan)),
        "trajectories": trajectories,
        "scheme": scheme,
        "seed": seed,
    }

    def evaluate(scenario: Any, **keywords: Any) -> "Study":  # its name ends the default folder's
        return sp.evaluate(scenario, **keywords)

    studies.run_study(evaluate, fit, arguments, **shared)
