"""The arguments of `advise`, checked."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spelagent.base.arguments import real_number, whole_number
from spelagent.base.errors import InputError
from spelagent.base.words import format_number, rounded_amount
from spelagent.models.pelagic.management import MOST_TONNES
from spelagent.studies.execution.treatments import MOST_MEMBERS
from spelagent.studies.projection.unexplained import unexplained_by
from spelagent.studies.stock_fit.curves import BENDS_TRIED
from spelagent.studies.study import Study

BPA_OVER_BLIM = math.exp(1.645 * 0.2)  # an assessment with an error of 0.2 then rarely misleads
MAX_F = 3.0  # the highest Fbar that a fleet can reach [1/y]


@dataclass(frozen=True)
class Given:
    """Amounts are in tonnes. None leaves a value to the advice."""

    blim: float
    bpa: float | None
    btrigger: float | None
    f_msy: float | None
    intermediate_catch: float | None
    last_quota: float | None
    replicates: int

    @property
    def bpa_used(self) -> float:
        return self.bpa or self.blim * BPA_OVER_BLIM


def read_given(fit: Study, arguments: dict[str, Any]) -> Given:
    if arguments["blim"] is None:
        raise _missing_blim(fit)
    values: dict[str, Any] = dict.fromkeys(arguments)
    for name, value in arguments.items():
        if name == "replicates":
            values[name] = whole_number(name, value, 1, MOST_MEMBERS)
        elif value is not None and name == "f_msy":
            values[name] = real_number(name, value, 0.001, MAX_F)
        elif value is not None and name in ("intermediate_catch", "last_quota"):
            values[name] = real_number(name, value, 0, MOST_TONNES, "tonnes")
        elif value is not None:
            values[name] = real_number(name, value, math.ulp(0), MOST_TONNES, "tonnes, above 0")
    for lower, upper in (("blim", "bpa"), ("blim", "btrigger"), ("bpa", "btrigger")):
        if (values[upper] or math.inf) < (values[lower] or 0):
            raise InputError(
                f"{upper} ({format_number(values[upper])} t) is below {lower} "
                f"({format_number(values[lower])} t). Give them in tonnes, in the order blim ≤ bpa "
                f"≤ btrigger, or leave out {upper}. If it is stored, use --without {upper}."
            )
    return Given(**values)


def _missing_blim(fit: Study) -> InputError:
    past = unexplained_by(fit).with_fixed_growth()
    lowest = np.nanmin(np.where(past.ssb > 0, past.ssb, np.nan))
    _, bends, heights = replace(past.recruitment, forms=["hockey-stick"]).heights(BENDS_TRIED)
    best = int(np.nanvar(heights, axis=1).argmin())
    bend, edge = bends[best], {0: "lowest", BENDS_TRIED - 1: "highest"}.get(best)
    at_the_edge = f", which is the {edge} that it may" if edge else ""
    return InputError(
        "blim is missing. It is your judgement of the SSB below which recruitment is impaired. "
        f"The lowest assessed SSB is {rounded_amount(lowest)} t, and a hockey stick bends at "
        f"{rounded_amount(bend)} t{at_the_edge}. Give it in tonnes, as in --blim "
        f"{float(f'{lowest:.3g}'):.0f}, or blim={float(f'{lowest:.3g}'):.0f} in Python."
    )
