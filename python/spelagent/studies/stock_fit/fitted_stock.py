"""One whole fit to the years of a setting, and the scenario that it gives."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from spelagent.base.age_arithmetic import a_year_older, survival
from spelagent.base.errors import InputError
from spelagent.base.words import counted
from spelagent.simulation.scenario import Scenario
from spelagent.studies.stock_fit.crowding import Crowding, Map, fit_crowding
from spelagent.studies.stock_fit.curves import LEAST_PAIRS, Curves, fit_curves
from spelagent.studies.stock_fit.growth import best_offset
from spelagent.studies.stock_fit.history import RECENT_YEARS, History, rounded
from spelagent.studies.stock_fit.setting import KINDS, Setting
from spelagent.studies.stock_fit.weight_factors import WeightFactors, fit_weight_factors


@dataclass(frozen=True, eq=False)
class FittedStock:
    history: History
    crowding: Crowding
    factors: WeightFactors
    curves: Curves

    @property
    def setting(self) -> Setting:
        return self.history.setting

    @functools.cached_property
    def scenario(self) -> Scenario:
        return self.scenario_with({})

    def scenario_with(self, others: dict[str, Any]) -> Scenario:
        """Return one that runs the fitted history and goes on beyond it, with other keys changed.

        The restart comes after the last assessed year, with the survivors of that year's assessed
        numbers. So a projection starts from the assessment, and the history gains nothing by it.
        """
        history, stock, growth = self.history, self.setting.stock, self.crowding.growth
        survivors = a_year_older(stock.numbers[-1] * survival(stock.f[-1] + stock.m[-1]), 0.0)
        changes: dict[str, Any] = {
            **growth.changes,
            "forcing.food": history.food_entry(growth.food),
            "recruitment": self.curves.best,
            "restart": {"year": int(stock.years[-1]) + 1, "numbers_at_age": rounded(survivors)},
        }
        for kind, table in zip(KINDS, self.factors.by_year(), strict=True):
            changes[f"forcing.{kind}_factor"] = history.yearly_entry(table, 1)
        if np.ptp(stock.maturity, axis=0).any():
            # The history keeps the mean, so that it gains nothing over constant weights by this.
            usual = np.broadcast_to(self.setting.maturity, stock.maturity.shape)
            maturity = np.vstack([usual, stock.maturity[-RECENT_YEARS:].mean(axis=0)])
            changes["ssb.maturity"] = None
            changes["forcing.maturity"] = history.yearly_entry(maturity, 1)
        return history.scenario.replace(changes | others)


def fit_once(setting: Setting, each: Map = map, with_intervals: bool = True) -> FittedStock:
    history = History(setting, best_offset(setting) if setting.offset is None else setting.offset)
    random = np.random.default_rng(setting.seed)
    crowding = fit_crowding(history, each, random, with_intervals)
    run = crowding.growth.run
    eggs, recruits = run.annual["recruitment_eggs"], setting.read.numbers[:, 0]
    if (pairs := int(((eggs > 0) & (recruits > 0)).sum())) < LEAST_PAIRS:
        raise InputError(
            f"{setting.stock.origin} has the recruits of only {counted(pairs, 'year')} whose eggs "
            f"were laid within it, and a recruitment curve needs {LEAST_PAIRS}. Give more years."
        )
    factors = fit_weight_factors(setting, run)
    curves = fit_curves(eggs, recruits, random if with_intervals else None)
    return FittedStock(history, crowding, factors, curves)
