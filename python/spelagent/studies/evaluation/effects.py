"""What each future changes against the first, and what each climate model contributes."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.studies.evaluation.cases import Case
from spelagent.studies.evaluation.performance import Score
from spelagent.studies.projection.climatology import CLIMATOLOGY_YEARS
from spelagent.studies.projection.futures import Future
from spelagent.studies.projection.start import StartingStock

POINTS = (5, 50, 95)  # [%]
ERRORS_EACH_SIDE = 1.645  # of a 90 % interval


def effects_table(scores: Mapping[Case, Score]) -> pd.DataFrame:
    """Each replicate is set against itself in the first future, over the last period."""
    first, rows = next(iter(scores)).future, []
    for case, score in scores.items():
        if case.future == first:
            continue
        own, usual = score.last_replicates, scores[case._replace(future=first)].last_replicates
        row = {"rule": case.rule, "future": case.future}
        row |= score.last_period[["first_year", "last_year"]].to_dict()
        points = {
            "catch": _relative_changes(own.catch, usual.catch),
            "ssb": _relative_changes(own.ssb, usual.ssb),
            "risk": _change_in_risk(own.is_low, usual.is_low),
        }
        for name, (low, middle, high) in points.items():
            row |= {f"{name}_change": middle, f"{name}_change_5": low, f"{name}_change_95": high}
        rows.append(row)
    return pd.DataFrame(rows)


def _relative_changes(own: Floats, usual: Floats) -> Floats:
    """Return their 5, 50 and 95 % points. A change from nothing to something is infinite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        changes = np.where(own == usual, 0, (own - usual) / usual)
    changes = changes[~np.isnan(changes)]
    if not len(changes):
        return np.full(len(POINTS), np.nan)
    largest = changes[np.isfinite(changes)].max(initial=0)
    is_infinite = np.isinf(np.percentile(changes, POINTS, method="higher"))
    return np.where(is_infinite, np.inf, np.percentile(np.minimum(changes, largest), POINTS))


def _change_in_risk(own: np.ndarray, usual: np.ndarray) -> Floats:
    """A risk is of all replicates together, so its interval is that of having only so many."""
    now, before = (each[:, each.sum(axis=0).argmax()].astype(float) for each in (own, usual))
    error = (now - before).std() / math.sqrt(len(now))
    return np.clip((now - before).mean() + ERRORS_EACH_SIDE * error * np.array([-1, 0, 1]), -1, 1)


def climate_models_table(
    scores: Mapping[Case, Score], futures: Mapping[str, Future], start: StartingStock
) -> pd.DataFrame:
    """Warming is of the last period over the history's last ten years."""
    lately, rows = start.annual["temperature"].tail(CLIMATOLOGY_YEARS).mean(), []
    first, last = next(iter(scores.values())).last_period[["first_year", "last_year"]] - start.year
    for name, future in futures.items():
        models = future.climate_models
        means = future.yearly_means(last + 1)["temperature"][first:].mean(axis=0) if models else []
        for place, (model, mean) in enumerate(zip(models, means, strict=True)):
            row = {"future": name, "model": model.name, "shared_years": model.shared_years}
            row |= {"bias": model.bias, "warming": mean - lately}
            for case in (case for case in scores if case.future == name):
                catch, _, is_low = (
                    each[place :: len(models)] for each in scores[case].last_replicates
                )
                risk, median = is_low.mean(axis=0).max(), pd.Series(catch).median()
                own = {"rule": case.rule, "replicates": len(catch), "risk3": risk, "catch": median}
                rows.append(row | own)
    return pd.DataFrame(rows)
