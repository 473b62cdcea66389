"""The search for reference points. Every F meets the same random numbers, so curves are smooth."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spelagent.studies.advice.arguments import Given
from spelagent.studies.advice.runs import TABLE, Runs
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.evaluation.points import Top, advised, crossing, top_of
from spelagent.studies.execution.member import Work
from spelagent.studies.execution.runner import Runner

# They are tried a few at a time, for as long as a curve needs higher ones [1/y].
RATES = ((0, 0.04, 0.1, 0.18), (0.28, 0.4), (0.55, 0.75), (1.0, 1.3), (1.6, 2.0))
PAST_THE_TOP, FAR_TOO_RISKY = 0.85, 0.25  # a share of the highest catch, and a risk
REFINEMENTS = 2
COLUMNS = ["f_msy", "f_msy_lower", "f_msy_upper", "msy", "f_p05", "f_advised", "bpa", "btrigger"]


class Row(NamedTuple):
    """Of the table `reference_points`."""

    future: str
    growth: str


class Point(NamedTuple):
    future: str
    growth: str
    f: float
    trigger: float = 0.0  # [t]; 0 for none
    has_error: bool = True


def figures_of(runner: Runner, work: Mapping[Any, Work], label: str) -> pd.DataFrame:
    """Run each `Work` as a member, whose key is its treatment."""
    keys = list(work)
    treatments = [key._asdict() for key in keys]
    batch = runner.run_together(
        treatments, 1, lambda treatment, _: work[keys[treatments.index(treatment)]], 1, label
    )
    if len(errors := batch.members.loc[batch.members["failed"], "error"]):
        raise runner.refusal(f"a projection failed: {errors.iloc[0]}")
    return batch.tables[TABLE].drop(columns=["member", "replicate"])


class Search:
    def __init__(self, runner: Runner, runs: Mapping[Row, Runs], given: Given) -> None:
        self._runner, self._runs, self._given = runner, runs, given
        self._figures: dict[Point, dict[str, Any]] = {}

    def reference_points(self) -> pd.DataFrame:
        rows, given = list(self._runs), self._given
        self._trace(dict.fromkeys(rows, 0.0), _is_past_the_top, _round_the_top, "F_MSY")
        tops = {row: top_of(*self._curve(row, 0)[["f", "catch"]].to_numpy().T) for row in rows}
        if given.f_msy:
            self._run((Point(*row, given.f_msy) for row in rows), "The given F_MSY")
            for row in rows:
                msy, top = self._figures[Point(*row, given.f_msy)]["catch"], tops[row]
                is_inside = top.f_msy_lower <= given.f_msy <= top.f_msy_upper
                ends = (top.f_msy_lower, top.f_msy_upper) if is_inside else (math.nan, math.nan)
                tops[row] = Top(given.f_msy, *ends, msy)
        triggers = self._triggers({row: top.f_msy for row, top in tops.items()})
        self._trace(triggers, _is_too_risky, _round_the_limit, "F_p05")
        points = []
        for row, top in tops.items():
            f_p05 = _f_p05(self._curve(row, triggers[row]))
            others = f_p05, advised(top.f_msy, f_p05), given.bpa_used, triggers[row]
            points.append([*row, *top, *others])
        return pd.DataFrame(points, columns=[*Row._fields, *COLUMNS])

    def curves(self) -> pd.DataFrame:
        """Return all that was run with the advice error."""
        run = [point for point in self._figures if point.has_error]
        table = pd.DataFrame([self._figures[point] for point in run])
        table["order"] = [list(self._runs).index(Row(*point[:2])) for point in run]
        table = table.sort_values(["order", "trigger", "f"], ignore_index=True)
        return table.drop(columns=["order", "has_error"])

    def _triggers(self, f_msy: Mapping[Row, float]) -> dict[Row, float]:
        if self._given.btrigger:
            return dict.fromkeys(f_msy, self._given.btrigger)
        exact = {row: Point(*row, f, 0.0, False) for row, f in f_msy.items() if math.isfinite(f)}
        self._run(exact.values(), "Btrigger")
        lows = {row: self._figures[point]["ssb_5"] for row, point in exact.items()}
        return {row: max(float(lows.get(row, 0)), self._given.bpa_used) for row in f_msy}

    def _trace(
        self,
        triggers: Mapping[Row, float],
        is_enough: Callable[[pd.DataFrame], bool],
        points_on: Callable[[pd.DataFrame], Iterable[float]],
        name: str,
    ) -> None:
        """Go up in F until each curve `is_enough`, and then look closer at the `points_on` it."""
        rising = list(triggers)
        for rates in RATES:
            points = (Point(*row, float(f), triggers[row]) for row in rising for f in rates)
            self._run(points, f"{name}: F up to {rates[-1]:g}")
            rising = [row for row in rising if not is_enough(self._curve(row, triggers[row]))]
        for _ in range(REFINEMENTS):
            closer = []
            for row, trigger in triggers.items():
                curve = self._curve(row, trigger)
                closer += [Point(*row, f, trigger) for f in _halfway(curve["f"], points_on(curve))]
            self._run(closer, f"{name}: closer")

    def _run(self, points: Iterable[Point], label: str) -> None:
        work = {
            point: functools.partial(self._runs[Row(*point[:2])].long_term, *point[2:])
            for point in points
            if point not in self._figures
        }
        if work:
            figures = figures_of(self._runner, work, label).to_dict("records")
            self._figures |= dict(zip(work, figures, strict=True))

    def _curve(self, row: Row, trigger: float) -> pd.DataFrame:
        own = sorted(p for p in self._figures if p[:2] == row and p[3:] == (trigger, True))
        return pd.DataFrame([self._figures[point] for point in own])


def _is_past_the_top(curve: pd.DataFrame) -> bool:
    return bool(curve["catch"].iloc[-1] <= PAST_THE_TOP * curve["catch"].max())


def _is_too_risky(curve: pd.DataFrame) -> bool:
    return bool(curve["risk"].iloc[-1] > FAR_TOO_RISKY)


def _round_the_top(curve: pd.DataFrame) -> list[float]:
    f, catch = curve[["f", "catch"]].to_numpy().T
    top, highest = top_of(f, catch), f[catch.argmax()]
    sides = np.nextafter(highest, [0, math.inf]).tolist() if top.f_msy != math.inf else []
    return [*sides, top.f_msy_lower, top.f_msy_upper]


def _round_the_limit(curve: pd.DataFrame) -> list[float]:
    return [_f_p05(curve)]


def _f_p05(curve: pd.DataFrame) -> float:
    """A small risk rises steeply with F, and its root more nearly in a straight line."""
    return crossing(
        curve["f"].to_numpy(), math.sqrt(ACCEPTED_RISK) - np.sqrt(curve["risk"].to_numpy())
    )


def _halfway(tried: pd.Series, points: Iterable[float]) -> list[float]:
    """Return the middle of each gap between the Fs tried that holds one of the points."""
    f = tried.to_numpy()
    places = {int(f.searchsorted(point)) for point in points if f[0] < point < f[-1]}
    return [round(float(f[place - 1] + f[place]) / 2, 6) for place in sorted(places)]
