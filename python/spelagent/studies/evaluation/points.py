"""Reference points from curves of catch and risk against F, for a scan and for advice alike.

A point that lies beyond the highest F is infinite here, and one that does not exist is NaN.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.notes import Note, caution

RANGE_SHARE = 0.95  # of the highest catch, that every F in the range of F_MSY gives


class Top(NamedTuple):
    f_msy: float
    f_msy_lower: float
    f_msy_upper: float
    msy: float


def top_of(f: Floats, catch: Floats) -> Top:
    """Its peak is that of the parabola through the highest point and its neighbours."""
    place = int(catch.argmax()) if len(f) else 0
    if place in (0, len(f) - 1):
        is_rising = len(f) and place == len(f) - 1 and catch[place] > 0
        return Top(math.inf if is_rising else math.nan, math.nan, math.nan, math.nan)
    (a, b, c), (at_a, at_b, at_c) = f[place - 1 : place + 2], catch[place - 1 : place + 2]
    slope = (at_b - at_a) / (b - a)
    bend = ((at_c - at_b) / (c - b) - slope) / (c - a)
    peak = (a + b) / 2 - slope / (2 * bend)
    msy = at_a + (peak - a) * (slope + bend * (peak - b))
    spare = catch - RANGE_SHARE * msy
    lower, upper = (
        crossing(
            np.append(peak, f[side][::step]),
            np.append(msy * (1 - RANGE_SHARE), spare[side][::step]),
        )
        for side, step in ((f < peak, -1), (f > peak, 1))
    )
    return Top(float(peak), lower if lower < peak else math.nan, upper, float(msy))


def crossing(f: Floats, margin: Floats) -> float:
    """Return the F at which a margin first falls below 0."""
    if not (margin < 0).any():
        return math.inf
    first = int((margin < 0).argmax())
    if first == 0:
        return math.nan
    share = margin[first - 1] / (margin[first - 1] - margin[first])
    return float(f[first - 1] + share * (f[first] - f[first - 1]))


def advised(f_msy: float, f_p05: float) -> float:
    return float(np.minimum(f_msy, f_p05))


def without_edges(points: pd.DataFrame) -> pd.DataFrame:
    return points.replace(math.inf, math.nan)


def on_missing_points(points: pd.DataFrame, rates: pd.Series, named: pd.Series) -> Iterator[Note]:
    """`rates` are the Fs that were tried, and `named` says in words what each row is of."""
    low, high = rates.min(), rates.max()

    def where(rows: pd.Series) -> str:
        names = named[rows].tolist()
        return (
            "" if rows.all() else f" {names[0]}" if len(names) == 1 else f" in {len(names)} cases"
        )

    if (unsafe := points["f_p05"].isna()).any():
        least = f"at an F of {low:g}, the lowest tried" if low else "without fishing"
        text = f"No F is safe{where(unsafe)}: the risk is over 5 % even {least}."
        yield caution("no-safe-f", text, fbar=low)
    if (rising := points["f_msy"] == math.inf).any():
        text = f"Catch still rises at an F of {high:g}, the highest tried, so there is no F_MSY"
        yield caution("catch-peak-above-scan", f"{text}{where(rising)}.", fbar=high)
    if (falling := points["f_msy"].isna()).any():
        text = f"Catch is highest at an F of {low:g}, the lowest tried, so there is no F_MSY"
        yield caution("catch-peak-below-scan", f"{text}{where(falling)}.", fbar=low)
