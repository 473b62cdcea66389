"""Hindcasts: fit without the last years, and forecast them."""

import dataclasses
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.errors import InputError, without_warnings
from spelagent.base.portable import exp, log
from spelagent.simulation.processes.schedule import ProcessError
from spelagent.studies.projection.noise import TESTED_YEARS
from spelagent.studies.projection.projection import Projection
from spelagent.studies.stock_fit.curves import LEAST_PAIRS
from spelagent.studies.stock_fit.fit_data import FitData
from spelagent.studies.stock_fit.fitted_stock import FittedStock, fit_once
from spelagent.studies.stock_fit.history import RECENT_YEARS
from spelagent.studies.stock_fit.tables import tables_to_project
from spelagent.studies.study import Study

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]  # `map`, perhaps on threads

MOST_CUT_OFFS = 15
LEAST_FITTED_YEARS = 8
HORIZONS = (1, 3)  # [y]
COLUMNS = ["output", "cut_off", "year", "age", "observed", "best", "standard", "no_change"]
BAND_COLUMNS = ["cut_off", "year", "observed", "ssb_5", "ssb_50", "ssb_95"]
CUT_OFFS_PER_BAND, BAND_REPLICATES = 5, 300


def cut_offs_of(data: FitData) -> list[int]:
    """Return the last years of the refits. A year with gaps in its numbers or F cannot end one."""
    read = data.read
    is_whole = np.isfinite((read.numbers + read.f).sum(axis=1))
    is_whole[: LEAST_FITTED_YEARS - 1] = is_whole[-1] = False
    return read.years[is_whole][-MOST_CUT_OFFS:].tolist()


def forecasts_of(
    data: FitData, draft: Study, each: Map, advance: Callable[[int], None]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the tables `forecasts` and `bands`, from every cut-off at which the stock fits."""
    cut_offs = cut_offs_of(data) if draft.arguments["skill"] else []
    first_recruits = data.recruitment_years[0] if data.recruitment_years else 0
    with_a_curve = [year for year in cut_offs if year - first_recruits + 1 >= LEAST_PAIRS]
    with_bands = [] if data.processes else with_a_curve[::CUT_OFFS_PER_BAND]

    def test(cut_off: int) -> tuple[pd.DataFrame | None, ...]:
        """Of the later years, a forecast is given only F and M, and a band only Fbar."""
        try:
            with without_warnings():
                fitted = fit_once(data.until(cut_off), with_intervals=False)
                band = _band(data, fitted, draft) if cut_off in with_bands else None
                return _forecast(data, fitted), band
        except ProcessError:
            raise
        except InputError:
            return None, None

    made = []
    for tables in each(test, cut_offs):
        made.append(tables)
        advance(1)
    forecasts, bands = ([each[k] for each in made if each[k] is not None] for k in (0, 1))
    return _stacked(forecasts, COLUMNS).astype({"age": "Int64"}), _stacked(bands, BAND_COLUMNS)


def _stacked(tables: list[Any], columns: list[str]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)


def _band(data: FitData, fitted: FittedStock, draft: Study) -> pd.DataFrame:
    """Project under the Fbar that followed. The starting numbers have converged, so are exact."""
    made = tables_to_project(fitted, fitted.run)
    fit = dataclasses.replace(draft, scenario=fitted.scenario, best=fitted.scenario, tables=made)
    stocks = Projection(fit, BAND_REPLICATES, start_error=0, threads=1)
    ahead = slice(len(fitted.data.read.years), len(fitted.data.read.years) + TESTED_YEARS)
    fbar, cut_off = data.stock.mean_f(data.fbar)[ahead], stocks.year - 1
    points = np.percentile([stocks.advance(f=f).ssb for f in fbar], (5, 50, 95), axis=1)
    columns = [cut_off, data.read.years[ahead], data.ssb[ahead], *points]
    return pd.DataFrame(dict(zip(BAND_COLUMNS, columns, strict=True)))


def _forecast(data: FitData, fitted: FittedStock) -> pd.DataFrame:
    past = fitted.data.stock
    cut_off = int(past.years[-1])
    whole = data.until(min(cut_off + max(HORIZONS), int(data.read.years[-1])))
    ahead = slice(len(past.years), None)
    f, m = whole.stock.f[ahead], whole.stock.m[ahead]
    run = fitted.forecast(f, m)

    usual = past.stock_weight[-RECENT_YEARS:].mean(axis=0)
    mature = past.maturity[-RECENT_YEARS:].mean(axis=0)
    before = f * past.f_before_spawning[-1] + m * past.m_before_spawning[-1]
    standard = (run.numbers[ahead] * exp(-before) * (usual * mature)).sum(axis=1) / 1e6
    years, ages = whole.stock.years[ahead], past.ages
    ssb = {
        "output": "ssb",
        "year": years,
        "age": np.nan,
        "observed": whole.ssb[ahead],
        "best": run.annual["ssb"][ahead],
        "standard": standard,
        "no_change": past.ssb()[-1],
    }
    weights = {
        "output": "stock_weight",
        "year": years.repeat(len(ages)),
        "age": np.tile(ages, len(years)),
        "observed": whole.read.stock_weight[ahead].ravel(),
        "best": exp(run.log_weights[0, ahead]).ravel(),
        "standard": np.tile(usual, len(years)),
        "no_change": np.tile(past.stock_weight[-1], len(years)),
    }
    table = pd.concat([pd.DataFrame(ssb), pd.DataFrame(weights)], ignore_index=True)
    return table.assign(cut_off=cut_off)[COLUMNS]


def skill_of(forecasts: pd.DataFrame, bands: pd.DataFrame) -> pd.DataFrame:
    """MASE is the mean absolute log error, over that of forecasting no change.

    The coverage is of all the years in `bands`, and stands in each row of the SSB.
    """
    rows = []
    for output, own in forecasts.groupby("output", sort=False):
        for horizon in HORIZONS:
            made = own[(own["year"] - own["cut_off"] == horizon) & (own["observed"] > 0)]
            if made.empty:
                continue
            ratios = made[["best", "standard", "no_change"]].div(made["observed"], axis=0)
            # A stock that died out is a very bad forecast, and not a missing one.
            best, standard, no_change = np.abs(log(np.fmax(ratios.to_numpy(), 1e-3))).mean(0)
            scale = no_change if no_change > 1e-9 else math.nan
            rows.append(
                (output, horizon, best / scale, standard / scale, made["cut_off"].nunique())
            )
    skill = pd.DataFrame(rows, columns=["output", "horizon", "mase", "mase_standard", "cut_offs"])
    seen = bands[bands["observed"] > 0]
    is_below, is_above = seen["observed"] < seen["ssb_5"], seen["observed"] > seen["ssb_95"]
    for name, share in {"coverage": ~is_below & ~is_above, "below_band": is_below}.items():
        skill[name] = np.where(skill["output"] == "ssb", share.mean(), np.nan)
    return skill
