"""One whole fit to the years of its data, and the scenario that it gives."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spelagent.base.age_arithmetic import a_year_older, survival
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.base.portable import exp
from spelagent.base.words import counted
from spelagent.simulation.scenario import Scenario
from spelagent.studies.projection.drifting_series import DRIFTING
from spelagent.studies.projection.recruitment import CurveDraws, RecruitmentData, usable_recruits
from spelagent.studies.stock_fit.crowding import Crowding, fit_crowding
from spelagent.studies.stock_fit.curves import LEAST_PAIRS, Curves, fit_curves
from spelagent.studies.stock_fit.fit_data import KINDS, FitData
from spelagent.studies.stock_fit.growth import best_offset
from spelagent.studies.stock_fit.growth_response import GrowthResponse, fit_growth_response
from spelagent.studies.stock_fit.history import RECENT_YEARS, HistoricalModel, Run, rounded
from spelagent.studies.stock_fit.weight_factors import WeightFactors, fit_weight_factors


@dataclass(frozen=True, eq=False)
class FittedStock:
    history: HistoricalModel
    crowding: Crowding
    factors: WeightFactors
    curves: Curves  # at the usual temperature
    recruits_per_degree: float  # the change in their logarithm
    growth_response: GrowthResponse
    run: Run  # of the assessed years, with the weight factors

    @property
    def data(self) -> FitData:
        return self.history.data

    @functools.cached_property
    def scenario(self) -> Scenario:
        """It runs the fitted history, and goes on beyond it."""
        history, tables = self.history, self._tables()
        changes = {"forcing.food": history.food_entry(self.crowding.growth.food), **self._keys()}
        changes |= {f"forcing.{n}": history.yearly_entry(table, 1) for n, table in tables.items()}
        return history.scenario.replace(
            changes | ({"ssb.maturity": None} if "maturity" in tables else {})
        )

    def forecast(self, f: Floats, m: Floats) -> Run:
        """Run the history, and then the years of these F and M, with the curve's own recruits."""
        stock = self.data.stock
        keys = {
            "years": len(stock.years) + len(f),
            "recruitment": self.curves.best | {"sigma": 0.0},
        }
        rates = {"fishing": np.vstack([stock.f, f]), "natural_mortality": np.vstack([stock.m, m])}
        return self.history.run(
            self._keys() | keys, self.crowding.growth.food, self._tables() | rates
        )

    def _keys(self) -> dict[str, Any]:
        """The restart comes after the last assessed year, with the survivors of its numbers.

        So a projection starts from the assessment, and the history gains nothing by it.
        """
        stock = self.data.stock
        survivors = a_year_older(stock.numbers[-1] * survival(stock.f[-1] + stock.m[-1]), 0.0)
        restart = {"year": int(stock.years[-1]) + 1, "numbers_at_age": rounded(survivors)}
        keys = {"recruitment": self.curves.best, "restart": restart}
        keys["temperature_response.recruits"] = self.recruits_per_degree
        return self.crowding.growth.changes | keys

    def _tables(self) -> dict[str, Floats]:
        """Return the forcings that the fit adds, as years × ages."""
        by_kind = zip(KINDS, self.factors.by_year(), strict=True)
        tables = {f"{kind}_factor": table for kind, table in by_kind}
        maturity = self.data.stock.maturity
        if np.ptp(maturity, axis=0).any():
            # The history keeps the mean, so that it gains nothing over constant weights by this.
            usual = np.broadcast_to(self.data.maturity, maturity.shape)
            tables["maturity"] = np.vstack([usual, maturity[-RECENT_YEARS:].mean(axis=0)])
        return tables


def fit_once(data: FitData, with_intervals: bool = True) -> FittedStock:
    history = HistoricalModel(data, best_offset(data) if data.offset is None else data.offset)
    random = np.random.default_rng(data.seed)
    crowding = fit_crowding(history, random, with_intervals)
    response = fit_growth_response(history, crowding.growth, random)
    crowding = replace(crowding, growth=response.growth)
    factors = fit_weight_factors(data, crowding.growth.run)
    tables = {
        f"{kind}_factor": exp(logs)[None, :] for kind, logs in zip(KINDS, factors.logs, strict=True)
    }
    run = history.run(crowding.growth.changes, crowding.growth.food, tables)
    recruits = usable_recruits(data.read.years, data.read.numbers[:, 0], data.recruitment_years)
    warmth = np.nan_to_num(data.temperature_at_age_0 - data.response.usual_mean)
    pairs = RecruitmentData(history.assessed_eggs(run), recruits, data.curves, warmth)
    if (count := int(np.isfinite(pairs.eggs + pairs.recruits).sum())) < LEAST_PAIRS:
        raise InputError(
            f"{data.stock.origin} has the recruits of only {counted(count, 'year')} whose eggs "
            f"were laid within it, and a recruitment curve needs {LEAST_PAIRS}. Give more "
            f"{'recruitment_years (--recruitment-years)' if data.recruitment_years else 'years'}."
        )
    effect = round(CurveDraws(pairs, DRIFTING).effect, 3) if data.has_temperature_series else 0.0
    curves = fit_curves(pairs.in_usual_years(effect))
    return FittedStock(history, crowding, factors, curves, effect, response, run)
