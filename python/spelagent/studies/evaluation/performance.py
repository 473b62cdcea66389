"""From the replicates of one rule in one future to its risks, catches and yearly ranges."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats, Mask

ACCEPTED_RISK = 0.05  # ICES calls a rule precautionary if risk3 is no higher
PERIODS = {"short": slice(0, 5), "medium": slice(5, 15), "long": slice(15, None)}
POINTS = (5, 50, 95)  # [%]
RANGES = ("ssb", "catch", "fbar", "recruitment", "weight", "eggs")
RISKS = ("risk1", "risk2", "risk3")
FIGURES = (
    *RISKS,
    *("catch", "catch_change", "ssb", "weight", "fbar", "quota_missed"),
    *(f"{risk}_error" for risk in RISKS),
)
TAKEN_SHARE = 0.99  # of a quota that counts as taken
UNITS = {"ssb": "t", "catch": "t", "quota": "t", "fbar": "1/y", "f": "1/y", "weight": "g"}
UNITS |= {"recruitment": "fish", "eggs": "eggs", "temperature": "°C", "bias": "°C", "warming": "°C"}
UNITS |= {"f_msy": "1/y", "f_p05": "1/y", "msy": "t", "trigger": "t"}
UNITS |= dict.fromkeys(("f_msy_lower", "f_msy_upper", "f_advised"), "1/y")
UNITS |= {f"{name}_{point}": UNITS[name] for name in RANGES for point in POINTS}


class Replicates(NamedTuple):
    """Of one period."""

    catch: Floats  # its yearly mean [t]
    ssb: Floats  # the same
    is_low: Mask  # replicates × years below Blim


@dataclass(frozen=True)
class Score:
    performance: pd.DataFrame  # a row per period
    annual: pd.DataFrame
    # In the last period, how far the worst year's 5 % point of SSB is above Blim, as a share.
    # It is below 0 just when risk3 is too high, but has no steps.
    margin: float
    last_replicates: Replicates

    @property
    def last_period(self) -> pd.Series:
        return self.performance.iloc[-1]


def with_points(units: Mapping[str, str]) -> dict[str, str]:
    """Return the units of some outputs, and of their columns in `annual`."""
    return {**units, **{f"{name}_{p}": unit for name, unit in units.items() for p in POINTS}}


def score_of(
    runs: dict[str, Floats],
    years: range,
    blim: float,
    last_catch: float,
    recorded: Sequence[str] = (),
) -> Score:
    """`runs` holds each output as replicates × years, with NaN once a replicate has failed.

    From then on it counts as below Blim. The other figures are of the replicates that are left.
    """
    ssb = np.nan_to_num(runs["ssb"].astype(float))
    count = int((~np.isnan(runs["ssb"][:, -1])).sum())
    periods = {name: span for name, span in PERIODS.items() if years[span]}
    before = np.insert(runs["catch"][:, :-1], 0, last_catch, axis=1)
    rows = []
    for name, span in periods.items():
        own = {column: values[:, span].astype(float) for column, values in runs.items()}
        figures = _figures(own, before[:, span], ssb[:, span] < blim)
        rows.append(
            {"period": name, **{each: figures[each] for each in FIGURES}}
            | {"first_year": years[span][0], "last_year": years[span][-1], "replicates": count}
        )
    annual = {"year": np.array(years)}
    for name in (*RANGES, *recorded):
        points = _percentiles(runs[name], POINTS)
        annual |= {f"{name}_{point}": row for point, row in zip(POINTS, points, strict=True)}
    last = Replicates(own["catch"].mean(axis=1), own["ssb"].mean(axis=1), ssb[:, span] < blim)
    lowest_safe = np.sort(ssb[:, span], axis=0)[int(ACCEPTED_RISK * len(ssb))]
    table = pd.DataFrame(annual).assign(risk=(ssb < blim).mean(axis=0))
    return Score(pd.DataFrame(rows), table, lowest_safe.min() / blim - 1, last)


def _figures(runs: dict[str, Floats], catch_before: Floats, is_low: Mask) -> dict[str, float]:
    catch, count = runs["catch"], len(is_low)
    risk2, risk3 = is_low.any(axis=1).mean(), is_low.mean(axis=0).max()
    # Years of one replicate are not independent, so the error of risk1 is that of their means.
    shares = is_low.mean(axis=1)
    change, total = abs(catch - catch_before).sum(axis=1), catch.sum(axis=1)
    relative_change = np.divide(change, total, out=np.full(count, np.nan), where=total > 0)
    medians = {name: runs[name].mean(axis=1) for name in ("catch", "ssb", "weight", "fbar")}
    medians["catch_change"] = relative_change
    return {
        "risk1": shares.mean(),
        "risk2": risk2,
        "risk3": risk3,
        "risk1_error": shares.std() / math.sqrt(count),
        "risk2_error": math.sqrt(risk2 * (1 - risk2) / count),
        "risk3_error": math.sqrt(risk3 * (1 - risk3) / count),
        "quota_missed": (catch < TAKEN_SHARE * runs["target"]).mean(),
        **dict(zip(medians, _percentiles(np.c_[*medians.values()], (50,))[0], strict=True)),
    }


def _percentiles(values: Floats, points: tuple[int, ...]) -> Floats:
    """Return points × columns, over replicates. A stock without fish has no weight to count.

    They are those of `np.nanpercentile`, which takes a hundred times as long.
    """
    ordered = np.sort(values.T.astype(float, order="C"), axis=1)  # NaN comes last
    last = np.maximum((~np.isnan(ordered)).sum(axis=1) - 1, 0)
    places, columns = np.outer(points, last) / 100, np.arange(len(ordered))
    below = places.astype(int)
    low, high = ordered[columns, below], ordered[columns, np.minimum(below + 1, last)]
    return low + (places - below) * (high - low)
