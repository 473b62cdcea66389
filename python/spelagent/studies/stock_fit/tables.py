"""The tables of a stock fit."""

import dataclasses
import math

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from spelagent.base.age_arithmetic import a_year_older, carried_numbers, survival
from spelagent.base.arrays import Floats
from spelagent.base.portable import exp, log
from spelagent.readers.assessments.assessment import tonnes
from spelagent.simulation.scenario import config_of
from spelagent.studies.projection.recruitment import NO_YEAR_CLASS
from spelagent.studies.projection.unexplained import RESIDUALS, log_of_mean
from spelagent.studies.stock_fit import resampling
from spelagent.studies.stock_fit.fit_data import KINDS, FitData
from spelagent.studies.stock_fit.fitted_stock import FittedStock
from spelagent.studies.stock_fit.growth_response import lasting_change
from spelagent.studies.stock_fit.history import RECENT_YEARS, Run, rounded

OUTPUT_UNITS = {"ssb": "t", "catch": "t", "recruitment": "fish", "fbar": "1/y", "eggs": "eggs"}
OUTPUT_UNITS |= dict.fromkeys(KINDS, "g")
DRIFT_YEARS = 11  # of a running mean
CURVE_UNITS = {"slope": "fish/egg", "maximum": "fish", "sigma": "", "rho": ""}


def fit_table(data: FitData, run: Run) -> pd.DataFrame:
    """Set the run beside the assessment, and beside arithmetic with each age's mean weight."""
    stock, read = data.stock, data.read
    has_numbers = np.where(np.isnan(read.numbers).all(axis=1), np.nan, 1)
    weights = np.array([stock.stock_weight, stock.catch_weight]).mean(axis=1)
    carried = carried_numbers(stock.numbers, stock.f + stock.m)
    before = stock.f * stock.f_before_spawning + stock.m * stock.m_before_spawning
    plain = dataclasses.replace(stock, numbers=carried)
    yearly = {
        "ssb": (
            data.ssb,
            tonnes(carried * exp(-before) * data.maturity, weights[0]),
        ),
        "catch": (stock.baranov_catch() * has_numbers, tonnes(plain.baranov_numbers(), weights[1])),
        "recruitment": (read.numbers[:, 0], np.nan),
        "fbar": (read.mean_f(data.fbar), np.nan),
    }
    parts = [
        {"output": name, "year": stock.years, "age": np.nan, "observed": observed}
        | {"best": run.annual[name], "constant_weights": constant}
        for name, (observed, constant) in yearly.items()
    ]
    years, ages = np.meshgrid(stock.years, stock.ages, indexing="ij")
    parts += [
        {"output": kind, "year": years.ravel(), "age": ages.ravel()}
        | {"observed": getattr(read, kind).ravel(), "best": exp(logs).ravel()}
        | {"constant_weights": np.tile(mean, len(stock.years))}
        for kind, logs, mean in zip(KINDS, run.log_weights, weights, strict=True)
    ]
    table = pd.concat(map(pd.DataFrame, parts), ignore_index=True).astype({"age": "Int64"})
    return table.assign(unit=table["output"].map(OUTPUT_UNITS))


def log_rmse(fit: pd.DataFrame, outputs: str | tuple[str, ...], column: str = "best") -> float:
    rows = fit[
        fit["output"].isin(np.atleast_1d(outputs)) & (fit["observed"] > 0) & (fit[column] > 0)
    ]
    return math.sqrt((log(rows[column] / rows["observed"]) ** 2).mean())


def tables_to_project(fitted: FittedStock, run: Run) -> dict[str, pd.DataFrame]:
    """Return those that a projection reads."""
    data = fitted.data
    pairs = {"eggs": fitted.history.assessed_eggs(run), "recruits": data.read.numbers[:, 0]}
    pairs["temperature"] = data.temperature_at_age_0
    return {
        "fit": fit_table(data, run),
        "weight_factors": factors_table(fitted),
        "recruits": pd.DataFrame({"year": data.read.years, **pairs}).dropna(),
        "recruitment_curves": fitted.curves.fitted,
        "growth_draws": fitted.growth_response.draws.assign(crowding=fitted.crowding.strengths),
        "spawning": _spawning_table(data),
        RESIDUALS: _residuals_table(fitted, run),
    }


def with_lasting_change(draws: pd.DataFrame, fitted: FittedStock) -> pd.DataFrame:
    """`weight` is what each draw would make of one lasting degree, as a change in its logarithm."""
    return draws.assign(weight=lasting_change(fitted.history, fitted.crowding.growth, draws))


def _spawning_table(data: FitData) -> pd.DataFrame:
    names = ("f_before_spawning", "m_before_spawning")
    shares = {name: getattr(data.stock, name)[-RECENT_YEARS:].mean(axis=0) for name in names}
    return pd.DataFrame({"age": data.stock.ages, **shares})


def _residuals_table(fitted: FittedStock, run: Run) -> pd.DataFrame:
    """They are logs of the assessed over the modelled, with each age weighted by its spawners."""
    data, stock, read = fitted.data, fitted.data.stock, fitted.data.read
    maturity = stock.maturity / np.where(data.maturity > 0, data.maturity, np.nan)
    weight = log_of_mean(maturity * stock.stock_weight / exp(run.log_weights[0]), data.shares[0])
    spawning_weight = (stock.stock_weight * stock.maturity).mean(axis=0)[1:]
    survivors = a_year_older(read.numbers * survival(read.f + stock.m), 0.0)
    found, left = read.numbers[1:, 1:], survivors[:-1, 1:]
    # A year class that appears from nothing, or vanishes, is a gap in the table.
    is_gap = (found < NO_YEAR_CLASS * left) | (left < NO_YEAR_CLASS * found)
    found, left = ((np.where(is_gap, 0, each) * spawning_weight).sum(1) for each in (found, left))
    ratio = np.divide(found, left, out=np.full_like(left, np.nan), where=(found > 0) & (left > 0))
    columns = {"spawning_weight": weight, "survival": log([np.nan, *ratio])}
    of_weight = log_of_mean(stock.stock_weight / exp(run.log_weights[0]), data.shares[0])
    drift = pd.Series(of_weight).rolling(DRIFT_YEARS, min_periods=1, center=True).mean().to_numpy()
    columns["weight_less_drift"] = of_weight - drift + fitted.growth_response.by_year
    return pd.DataFrame({"year": stock.years, **columns, "temperature": data.yearly_temperature})


def estimates_table(
    fitted: FittedStock, curve_draws: pd.DataFrame, growth_draws: pd.DataFrame
) -> pd.DataFrame:
    """Intervals hold 95 %. A value that follows from others, or is a choice, has none."""
    crowding, curves = fitted.crowding, fitted.curves
    growth, draws = crowding.growth, crowding.draws
    z, k = exp(growth.logs)

    def row(name: str, value: float, unit: str, drawn: Floats | None = None) -> tuple:
        if drawn is None or not len(drawn):
            return name, value, math.nan, math.nan, unit
        low, high = rounded(np.quantile(drawn, resampling.INTERVAL))
        return name, value, min(low, value), max(high, value), unit

    feeding = float(np.nanmean(growth.run.annual["f"]))
    hunger = (1 - draws["f"]) * (1 - feeding) / (1 - growth.fish.f)
    response, lasting = (
        config_of(fitted.scenario).temperature_response,
        growth_draws["weight"].to_numpy(),
    )
    of_warming = {"recruits": curve_draws["per_degree"], **growth_draws[["rates", "food"]]}
    has_series = fitted.data.has_temperature_series
    rows = [
        row("z", z, "", draws["z"]),
        row("k", k, "", draws["k"]),
        row("food", growth.food, "J/d", draws["food"]),
        row("feeding_level", feeding, "", np.clip(1 - hunger, 0, 1)),
        row("E_Hp", growth.changes["parameters.E_Hp"], "J", draws["E_Hp"]),
        row("offset", fitted.history.offset, "y"),
        *(
            row(f"recruitment.{name}", float(curves.best[name]), unit, curve_draws[name].to_numpy())
            for name, unit in CURVE_UNITS.items()
        ),
        *(
            row(f"temperature_response.{name}", getattr(response, name), "1/°C", drawn.to_numpy())
            for name, drawn in of_warming.items()
        ),
        row("weight_per_degree", lasting.mean() if has_series else 0.0, "1/°C", lasting),
        row("weight_memory", fitted.factors.memory, ""),
        row("weight_persistence", fitted.factors.persistence, ""),
    ]
    factors = factors_table(fitted)
    rows += [
        (f"{each.output}_factor.{each.age}", each.factor, each.low, each.high, "")
        for each in factors.itertuples()
    ]
    return pd.DataFrame(rows, columns=["name", "value", "low", "high", "unit"])


def factors_table(fitted: FittedStock) -> pd.DataFrame:
    """An interval is that of the age's mean weight, with the fitted growth taken as known."""
    factors, ages = fitted.factors, fitted.data.stock.ages
    anomalies = factors.anomalies.transpose(0, 2, 1)
    years = (~np.isnan(anomalies)).sum(axis=-1)
    rho = np.maximum(resampling.autocorrelation(anomalies), 0)
    independent = np.maximum(years * (1 - rho) / (1 + rho), 3)
    variance = np.nansum(anomalies**2, axis=-1) / np.where(years > 1, years - 1, np.nan)
    margin = stdtrit(independent - 1, resampling.INTERVAL[1]).round(7) * np.sqrt(
        variance / independent
    )
    columns = {
        "output": np.repeat(KINDS, len(ages)).tolist(),
        "age": np.tile(ages, len(KINDS)),
        "factor": exp(factors.logs).ravel(),
        "low": exp(factors.logs - margin).ravel(),
        "high": exp(factors.logs + margin).ravel(),
        "share": fitted.data.shares.ravel(),
    }
    return pd.DataFrame(columns)


def scope_table(fitted: FittedStock) -> pd.DataFrame:
    """What the fit has seen, beyond which a projection is a guess."""
    data = fitted.data
    years, ssb = data.stock.years, data.ssb
    values = {
        "first_year": years[0],
        "last_year": years[-1],
        "lowest_temperature": data.yearly_temperature.min().round(4),
        "highest_temperature": data.yearly_temperature.max().round(4),
        "lowest_ssb": np.nanmin(ssb),
        "highest_ssb": np.nanmax(ssb),
        "food_has_signal": fitted.crowding.has_signal,
    }
    if data.read.start_error is not None:
        values["start_error"] = data.read.start_error
    return pd.DataFrame({"name": list(values), "value": [float(x) for x in values.values()]})
