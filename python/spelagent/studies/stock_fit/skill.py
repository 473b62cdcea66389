"""Hindcasts: fit without the last years, and forecast them."""

import functools
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, without_warnings
from spelagent.simulation.processes.schedule import ProcessError
from spelagent.studies.stock_fit.fit_data import FitData
from spelagent.studies.stock_fit.fitted_stock import fit_once
from spelagent.studies.stock_fit.history import RECENT_YEARS

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]  # `map`, perhaps on threads

MOST_CUT_OFFS = 15
LEAST_FITTED_YEARS = 8
HORIZONS = (1, 3)  # [y]
COLUMNS = ["output", "cut_off", "year", "age", "observed", "best", "standard", "no_change"]


def cut_offs_of(data: FitData) -> list[int]:
    """Return the last years of the refits. A year with gaps in its numbers or F cannot end one."""
    read = data.read
    is_whole = np.isfinite((read.numbers + read.f).sum(axis=1))
    is_whole[: LEAST_FITTED_YEARS - 1] = is_whole[-1] = False
    return read.years[is_whole][-MOST_CUT_OFFS:].tolist()


def forecasts_of(data: FitData, each: Map, advance: Callable[[int], None]) -> pd.DataFrame:
    """Return SSB and stock weights forecast from every cut-off at which the stock can be fitted."""
    tables = []
    for table in each(functools.partial(_forecast, data), cut_offs_of(data)):
        tables += [] if table is None else [table]
        advance(1)
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)
    return table.astype({"age": "Int64"})


def _forecast(data: FitData, cut_off: int) -> pd.DataFrame | None:
    """Of the later years, the forecast is given only F and M."""
    known = data.until(cut_off)
    try:
        with without_warnings():
            fitted = fit_once(known, with_intervals=False)
    except ProcessError:
        raise
    except InputError:
        return None
    past = known.stock
    whole = data.until(min(cut_off + max(HORIZONS), int(data.read.years[-1])))
    ahead = slice(len(past.years), None)
    f, m = whole.stock.f[ahead], whole.stock.m[ahead]
    run = fitted.forecast(f, m)

    usual = past.stock_weight[-RECENT_YEARS:].mean(axis=0)
    mature = past.maturity[-RECENT_YEARS:].mean(axis=0)
    before = f * past.f_before_spawning[-1] + m * past.m_before_spawning[-1]
    standard = (run.numbers[ahead] * np.exp(-before)) @ (usual * mature) / 1e6
    years, ages = whole.stock.years[ahead], past.ages
    ssb = {
        "output": "ssb",
        "year": years,
        "age": np.nan,
        "observed": assessed_ssb(whole)[ahead],
        "best": run.annual["ssb"][ahead],
        "standard": standard,
        "no_change": past.ssb()[-1],
    }
    weights = {
        "output": "stock_weight",
        "year": years.repeat(len(ages)),
        "age": np.tile(ages, len(years)),
        "observed": whole.read.stock_weight[ahead].ravel(),
        "best": np.exp(run.log_weights[0, ahead]).ravel(),
        "standard": np.tile(usual, len(years)),
        "no_change": np.tile(past.stock_weight[-1], len(years)),
    }
    table = pd.concat([pd.DataFrame(ssb), pd.DataFrame(weights)], ignore_index=True)
    return table.assign(cut_off=cut_off)[COLUMNS]


def assessed_ssb(data: FitData) -> Floats:
    """Return the SSB [t] of the years that have numbers. Other gaps are filled."""
    return np.where(np.isnan(data.read.numbers).all(axis=1), np.nan, data.stock.ssb())


def skill_of(forecasts: pd.DataFrame) -> pd.DataFrame:
    """MASE is the mean absolute log error, over that of forecasting no change."""
    rows = []
    for output, own in forecasts.groupby("output", sort=False):
        for horizon in HORIZONS:
            made = own[(own["year"] - own["cut_off"] == horizon) & (own["observed"] > 0)]
            if made.empty:
                continue
            ratios = made[["best", "standard", "no_change"]].div(made["observed"], axis=0)
            # A stock that died out is a very bad forecast, and not a missing one.
            best, standard, no_change = np.abs(np.log(np.fmax(ratios.to_numpy(), 1e-3))).mean(0)
            scale = no_change if no_change > 1e-9 else math.nan
            rows.append(
                (output, horizon, best / scale, standard / scale, made["cut_off"].nunique())
            )
    return pd.DataFrame(rows, columns=["output", "horizon", "mase", "mase_standard", "cut_offs"])
