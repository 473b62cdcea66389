"""Why fixed and responsive growth give different reference points, in one sentence."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from spelagent.base.notes import Note, answer
from spelagent.base.words import percent
from spelagent.studies.projection.futures import FIXED, RESPONSIVE

NOTABLE = 0.05  # a relative difference
LEAST_F = 0.1  # at which the two are compared [1/y]


def on_growth(points: pd.DataFrame, leading: str, curves: pd.DataFrame) -> Iterator[Note]:
    """`points` are those of one future, and `leading` is the growth that the advice follows."""
    if len(points) < 2:
        return
    other, by_growth = (FIXED if leading == RESPONSIVE else RESPONSIVE), points.set_index("growth")
    f = by_growth["f_advised"][other]
    text = f"With {other} growth, " + (
        f"the advised F is {f:.2f}" if math.isfinite(f) else "no F can be advised"
    )
    plain = curves[(curves["future"] == points["future"].iloc[0]) & (curves["trigger"] == 0)]
    changes = _changes(plain, np.fmax(points["f_msy"].clip(upper=plain["f"].max()).min(), LEAST_F))
    why = f"because, with responsive growth, {_in_words(**changes)}"
    if _differ(*points["f_advised"]):
        text += f". The two differ {why}"
    elif _differ(*points["f_msy"]):
        text += f", which is much the same. F_MSY differs {why}"
    else:
        text += ", which is much the same" * math.isfinite(f)
    yield answer("growth-compared", f"{text}.", **changes)


def _differ(one: float, other: float) -> bool:
    if math.isnan(one) and math.isnan(other):
        return False
    return not math.isclose(one, other, rel_tol=NOTABLE)


def _changes(curves: pd.DataFrame, f: float) -> dict[str, float]:
    """Return shares: of responsive weight against no fishing, and the others against fixed."""

    def at(growth: str, name: str, rate: float) -> float:
        own = curves[curves["growth"] == growth]
        return float(np.interp(rate, own["f"], own[name])) or math.nan

    changes = {
        "thinning": at(RESPONSIVE, "weight", f) / at(RESPONSIVE, "weight", 0) - 1,
        "weight": at(RESPONSIVE, "weight", f) / at(FIXED, "weight", f) - 1,
        "recruits": at(RESPONSIVE, "recruitment", f) / at(FIXED, "recruitment", f) - 1,
    }
    return {name: 0.0 if math.isnan(share) else share for name, share in changes.items()}


def _in_words(thinning: float, weight: float, recruits: float) -> str:
    """Name the two largest changes."""
    heavier, more = "heavier" if weight > 0 else "lighter", "more" if recruits > 0 else "fewer"
    reasons = [
        (thinning, f"fishing leaves more food, which makes fish {percent(thinning)} heavier"),
        (abs(weight), f"fish end up {percent(abs(weight))} {heavier} than they have been lately"),
        (abs(recruits), f"eggs and temperature give {percent(abs(recruits))} {more} recruits"),
    ]
    largest = [words for size, words in sorted(reasons, reverse=True)[:2] if size > NOTABLE]
    return ", and ".join(largest) or "recruits follow the eggs and not the SSB"
