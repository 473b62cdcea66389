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


def on_growth(
    points: pd.DataFrame, lead: pd.Series, curves: pd.DataFrame, left_out: str
) -> Iterator[Note]:
    """`left_out` names what the `lead`'s future changes, and fixed growth cannot follow."""
    both = points[points["future"] == lead["future"]].set_index("growth")
    if len(both) < 2:
        return
    other = FIXED if lead["growth"] == RESPONSIVE else RESPONSIVE
    f = both["f_advised"][other]
    outcome = f"the advised F is {f:.2f}" if math.isfinite(f) else "there is no F to advise"
    also = " too" if math.isfinite(f) else " either"
    text, point = f"With {other} growth, {outcome}", ""
    if _differ(*both["f_advised"]):
        text, point = f"{text}. They differ", "f_msy" if lead["f_msy"] < lead["f_p05"] else "f_p05"
    elif _differ(*both["f_msy"]):
        text, point = f"{text}{also}. F_MSY differs", "f_msy"
    if not point:
        text += also
    elif left_out:
        text += f" because fixed growth leaves out {left_out}"
    else:
        plain = curves[(curves["future"] == lead["future"]) & (curves["trigger"] == 0)]
        text += f" because, with responsive growth, {_causes(both[point], plain)}"
    yield answer("growth-compared", f"{text}.")


def _differ(one: float, other: float) -> bool:
    if math.isnan(one) and math.isnan(other):
        return False
    return not math.isclose(one, other, rel_tol=NOTABLE)


def _causes(rates: pd.Series, curves: pd.DataFrame) -> str:
    """Name the two largest changes that push this point in the direction in which it moved."""
    rates = rates.fillna(0)
    sign = 1 if rates[RESPONSIVE] > rates[FIXED] else -1
    f = min(max(rates.min(), LEAST_F), *curves.groupby("growth")["f"].max())

    def at(growth: str, name: str, rate: float = f) -> float:
        own = curves[curves["growth"] == growth]
        return float(np.interp(rate, own["f"], own[name])) or math.nan

    def against_fixed(name: str, rate: float = f) -> float:
        return at(RESPONSIVE, name, rate) / at(FIXED, name, rate)

    thinning = at(RESPONSIVE, "weight") / at(RESPONSIVE, "weight", 0)
    weight, recruits = against_fixed("weight"), against_fixed("recruitment")
    causes = {
        f"fishing leaves more food, which makes fish {_by(thinning)} heavier": max(thinning, 1),
        f"fish end up {_by(weight)} {'heavier' if weight > 1 else 'lighter'} than lately": weight,
    }
    if rates.name == "f_p05":
        more, steadiness = "more" if sign > 0 else "fewer", against_fixed("ssb_5")
        causes[f"eggs and temperature give {_by(recruits)} {more} recruits"] = recruits
        steadiness /= against_fixed("ssb")
        causes[f"the stock varies {'less' if sign > 0 else 'more'}"] = steadiness
    else:
        holding = recruits / against_fixed("recruitment", 0)
        causes[f"recruits hold up {'better' if sign > 0 else 'less well'} under fishing"] = holding
    pushes = {words: sign * math.log(ratio) for words, ratio in causes.items() if ratio > 0}
    largest = sorted((w for w in pushes if pushes[w] > NOTABLE), key=lambda w: -pushes[w])[:2]
    return ", and ".join(largest) or "recruits follow eggs, and each age's weight is the model's"


def _by(ratio: float) -> str:
    return percent(abs(ratio - 1)) if ratio < 3 else "far"
