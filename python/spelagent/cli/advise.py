"""The command that gives reference points and catch options."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import spelagent as sp
from spelagent.cli import studies
from spelagent.cli.evaluate import Seed, StartError, refuse_changes_to
from spelagent.cli.options import argument, option
from spelagent.cli.repeating import with_repeat_options

if TYPE_CHECKING:
    from spelagent.studies.study import Study


@studies.with_shared_options
@with_repeat_options
def advise(
    fit: Annotated[str, argument("FIT", "The folder of fit-stock, or advice to repeat.")],
    blim: Annotated[
        float | None, option("TONNES", "The SSB below which recruitment is impaired.")
    ] = None,
    bpa: Annotated[
        float | None, option("TONNES", "The precautionary SSB.  [default: 1.39 × Blim]")
    ] = None,
    btrigger: Annotated[
        float | None, option("TONNES", "The SSB below which F is cut.  [default: estimated]")
    ] = None,
    f_msy: Annotated[float | None, option("F", "An agreed F_MSY.  [default: estimated]")] = None,
    intermediate_catch: Annotated[
        float | None, option("TONNES", "Of the year before the advice.  [default: at the last F]")
    ] = None,
    last_quota: Annotated[
        float | None, option("TONNES", "What catches are compared with.  [default: that catch]")
    ] = None,
    futures: Annotated[Path | None, option("FILE", "TOML with [futures.NAME].")] = None,
    replicates: Annotated[int, option("N", "Runs at each F.")] = 1000,
    start_error: StartError = None,
    seed: Seed = None,
    **shared: Any,
) -> None:
    """Give a fitted stock's reference points and catch options, as ICES defines them."""
    refuse_changes_to(fit, shared["changes"])
    arguments = {
        "blim": blim,
        "bpa": bpa,
        "btrigger": btrigger,
        "f_msy": f_msy,
        "intermediate_catch": intermediate_catch,
        "last_quota": last_quota,
        "futures": futures,
        "replicates": replicates,
        "start_error": start_error,
        "seed": seed,
    }

    def advise(scenario: Any, **keywords: Any) -> "Study":  # its name ends the default folder's
        return sp.advise(scenario, **keywords)

    studies.run_study(advise, fit, arguments, **shared)
