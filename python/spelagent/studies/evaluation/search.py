"""Searches over F: for the highest with an accepted risk, and for that of the highest catch."""

import math

import numpy as np
import pandas as pd

from spelagent.studies.evaluation.cases import Case, CaseRunner
from spelagent.studies.evaluation.design import SCAN_RULE
from spelagent.studies.evaluation.performance import Score
from spelagent.studies.evaluation.points import advised, crossing, top_of

PRECISION = 0.005  # of a tuned f [1/y]
FIRST_TRY, WIDENING = 0.2, 1.5  # for a rule whose f is 0 [1/y]; the factor between tries
SCAN_COLUMNS = ["catch", "ssb", "weight", "fbar", "risk1", "risk3", "risk3_error"]
POINT_COLUMNS = ["f_msy", "msy", "risk3", "f_p05", "f_advised", "f_msy_lower", "f_msy_upper"]


def tuned(runs: CaseRunner, case: Case, first: Score, max_f: float) -> tuple[float, Score | None]:
    """Return the highest f found whose risk3 in the last period is accepted, and its score.

    `first` is the score of `case`. Every try meets the same random numbers, so risk rises
    smoothly with f. If the risk is too high even without fishing, there is no such f.
    """
    from scipy.optimize import brentq

    scores = {case.f: first}

    def margin(f: float) -> float:
        if f not in scores:
            (scores[f],) = runs.run([case._replace(f=f)], f"Tuning {case.rule}: F = {f:.3f}")
        return scores[f].margin

    low = high = case.f
    while margin(high) >= 0 and high < max_f:
        low, high = high, min(high * WIDENING or FIRST_TRY, max_f)
    if margin(low) < 0:
        low = 0.0
    if margin(low) > 0 > margin(high):
        brentq(margin, low, high, xtol=PRECISION)
    best = max((f for f, score in scores.items() if score.margin >= 0), default=math.nan)
    return best, scores.get(best)


def scanned(runs: CaseRunner, futures: list[str], rates: list[float]) -> dict[str, pd.DataFrame]:
    """Return the tables `scan` and `reference_points`, from the last period at each constant F.

    A point that lies beyond the scan is still infinite.
    """
    cases = [Case(SCAN_RULE, future, f) for future in futures for f in rates]
    rows = [
        {"future": case.future, "f": case.f, "margin": score.margin}
        | score.last_period[SCAN_COLUMNS].to_dict()
        for case, score in zip(cases, runs.run(cases, "Scanning F"), strict=True)
    ]
    scan = pd.DataFrame(rows)
    points = [
        {"future": future, **_points_of(curve.dropna(subset="catch"))}
        for future, curve in scan.groupby("future", sort=False)
    ]
    return {
        "scan": scan.drop(columns="margin"),
        "reference_points": pd.DataFrame(points, columns=["future", *POINT_COLUMNS]),
    }


def _points_of(curve: pd.DataFrame) -> dict[str, float]:
    f = curve["f"].to_numpy()
    top, f_p05 = top_of(f, curve["catch"].to_numpy()), crossing(f, curve["margin"].to_numpy())
    risk = np.interp(top.f_msy, f, curve["risk3"]) if math.isfinite(top.f_msy) else math.nan
    return top._asdict() | {"risk3": risk, "f_p05": f_p05, "f_advised": advised(top.f_msy, f_p05)}
