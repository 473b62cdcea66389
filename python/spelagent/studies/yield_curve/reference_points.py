"""From a yield curve's runs to their steady states, its mean curve and its reference points."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.notes import Note, caution, method, remark
from spelagent.base.words import format_number
from spelagent.result import Result
from spelagent.simulation.headlines import SUMMARY_YEARS, Headline
from spelagent.simulation.recording.settling import SETTLED_WITHIN, drift
from spelagent.simulation.scenario import calendar_of, config_of, definition_of
from spelagent.studies.execution.member import Columns
from spelagent.studies.execution.treatments import label_of
from spelagent.studies.output_names import columns_of, is_recent, mean_of_known

LEAST_YEARS = 4
AMOUNTS = ("t", "fish", "eggs")  # units of what is 0 once a stock has died out
CONDITION = "adult_condition"
UNITS = {"B0": "t", "MSY": "t/y", "F_MSY": "1/y", "B_MSY": "t", "F_ms": "1/y", "F_collapse": "1/y"}
MOST_LISTED = 8


def steady_years(years: int) -> int:
    """Return how many years at the end of a run are averaged. As many before are compared."""
    return max(min(SUMMARY_YEARS, years // 2), 1)


def steady_state(stock: str | None, flows: Sequence[str], result: Result) -> dict[str, Columns]:
    """Return `runs`, a row of means with the `flows` per year, and `monthly`, the condition."""
    definition, config = definition_of(result.scenario), config_of(result.scenario)
    steps_per_year = calendar_of(result.scenario).steps_per_year
    series, annual = (columns_of(result, table, stock) for table in ("series", "annual"))
    years = steady_years(config.years)
    steps = years * steps_per_year

    labels = ("date", "year", "days", definition.population_column)
    names = [name for name in result.units["series"] if name not in labels]
    means = {name: mean_of_known(series(name)[-steps:]) for name in names}
    for name in flows:
        means[name] *= steps_per_year
    for name in result.units["annual"]:
        if name not in means and name not in labels:
            means[name] = mean_of_known(annual(name)[is_recent(annual)][-years:])
    if result.died_out:
        means |= {name: 0.0 for name in means if result.units["annual"].get(name) in AMOUNTS}

    change = drift(series(definition.stock_column)[-2 * steps :].tolist(), steps)
    row = {"change": math.nan if change is None else change, **means}
    tables: dict[str, Columns] = {"runs": {name: [value] for name, value in row.items()}}
    if CONDITION in means:
        tables["monthly"] = _by_month(series("date")[-steps:], series(CONDITION)[-steps:])
    return tables


def _by_month(dates: np.ndarray, condition: Floats) -> Columns:
    months, month_of_row = np.unique(dates.astype("datetime64[M]"), return_inverse=True)
    is_known = ~np.isnan(condition)
    sums = np.bincount(month_of_row, np.where(is_known, condition, 0))
    with np.errstate(invalid="ignore"):  # a month without adults has no mean
        means = sums / np.bincount(month_of_row, is_known)
    years, month = np.divmod(months.astype(np.int32), 12)  # since January 1970
    return {"year": 1970 + years, "month": month + 1, CONDITION: means}


def mean_curve(runs: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Return a row per case and F, with means over replicates."""
    groups = runs.drop(columns=["member", "replicate"]).groupby(["case", *keys, "fishing"])
    curve = groups.mean().rename(columns={"collapsed": "share_collapsed"})
    # A stock that cycles changes in every run, but not in the same direction in all.
    noise = 2 * groups["change"].sem().fillna(0)
    curve.insert(2, "settled", ~(curve["change"].abs() > noise.clip(lower=SETTLED_WITHIN)))
    return curve.reset_index()


def is_sustained(curve: pd.DataFrame) -> pd.Series:
    """Return which points of a curve most replicates survived."""
    return curve["share_collapsed"] < 0.5


def table(
    runs: pd.DataFrame, curve: pd.DataFrame, keys: Sequence[str], biomass: str
) -> pd.DataFrame:
    """Return a row per case and point. `low` and `high` are the extremes among replicates."""
    return pd.DataFrame(
        {"case": case, **{key: own[key].iloc[0] for key in keys}, **point}
        for case, own in curve.groupby("case")
        for point in _points(runs[runs["case"] == case], own.set_index("fishing"), biomass)
    )


def _points(runs: pd.DataFrame, curve: pd.DataFrame, biomass: str) -> Iterator[dict[str, Any]]:
    def point(name: str, value: float, each: pd.Series, at: float, remark: str = "") -> Any:
        estimate = {"value": value, "low": each.min(), "high": each.max(), "unit": UNITS[name]}
        settled = bool(curve["settled"].get(at, True))
        return {"point": name, **estimate, "settled": settled, "remark": remark}

    def mean_at(name: str, column: str, rate: float, remark: str = "") -> Any:
        each = runs.loc[runs["fishing"] == rate, column]
        return point(name, each.mean(), each, rate, remark)

    sustained, top = curve[is_sustained(curve)], curve.index.max()
    survivors = runs[~runs["collapsed"]].set_index("fishing").groupby("replicate")["catch"]
    f_ms = sustained.index.max()
    f_msy: Any = sustained["catch"].idxmax() if len(sustained) else math.nan
    f_collapse = curve.index[~is_sustained(curve)].min()
    first_collapses = runs[runs["collapsed"]].groupby("replicate")["fishing"].min()

    peak = ""
    if sustained.empty:
        peak = "the stock collapsed at every F, even unfished"
    elif f_msy == top:
        peak = "the catch was still rising at the highest F: sweep further"
    elif f_msy == 0:
        peak = "no F above 0 gave a lasting catch: try smaller ones"
    elif f_msy == f_ms:
        peak = "the catch was highest at the last F before collapse: try steps near it"
    beyond = "the highest F did not collapse the stock: sweep further" if f_ms == top else ""

    yield mean_at("B0", biomass, 0.0)
    yield mean_at("MSY", "catch", f_msy, peak)
    yield point("F_MSY", f_msy, survivors.idxmax(), f_msy, peak)
    yield mean_at("B_MSY", biomass, f_msy, peak)
    yield point("F_ms", f_ms, survivors.agg(lambda catch: catch.index.max()), f_ms, beyond)
    # A stock that is still falling at F_ms may yet collapse there.
    yield point("F_collapse", f_collapse, first_collapses, f_ms, beyond)


def _prefix(row: Any, keys: Sequence[str]) -> str:
    return f"{label_of({key: row[key] for key in keys})}: " if keys else ""


def headlines(reference_points: pd.DataFrame, keys: Sequence[str]) -> list[Headline]:
    lines = []
    for row in reference_points.to_dict("records"):
        label = _prefix(row, keys) + row["point"]
        if row["low"] < row["high"]:
            label += f" ({format_number(row['low'])} to {format_number(row['high'])})"
        if not row["settled"]:
            label += ", not settled"
        lines.append(Headline(label, row["value"], row["unit"]))
    return lines


def notes(tables: Mapping[str, pd.DataFrame], keys: Sequence[str]) -> list[Note]:
    """Return what limits the reference points."""
    curve, found = tables["curve"], []
    for row in tables["reference_points"].to_dict("records"):
        if text := row["remark"]:
            text = _prefix(row, keys) + text if keys else text[0].upper() + text[1:]
            found.append(caution("point-not-bracketed", f"{text}.", case=row["case"]))
    unsettled = curve[is_sustained(curve) & ~curve["settled"]]
    for case, rows in unsettled.groupby("case"):
        listed = ", ".join(f"{rate:g}" for rate in rows["fishing"][:MOST_LISTED])
        change = rows["change"].abs().max()
        text = (
            f"{_prefix(rows.iloc[0], keys)}The stock had not settled at F = {listed}"
            f"{' and more' if len(rows) > MOST_LISTED else ''}: its last two means differ by up to "
            f"{100 * change:.0f} %. Run more years or replicates."
        )
        found.append(caution("curve-not-settled", text, case=case, change=change))
    if unsettled.empty and is_sustained(curve).any():
        found.append(remark("curve-settled", "The stock had settled at every F that it survived."))
    meaning = (
        "F_ms is the largest F that the stock survived, and F_collapse the smallest that it did "
        "not. Brackets hold the range of the replicates."
    )
    return [*found, method("definition", meaning)]
