"""The standard short-term forecast, written out from an assessment's table alone."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

COLUMNS = ("stock_n", "stock_wt", "catch_wt", "m", "f", "mat", "m_spwn", "harvest_spwn")


class PlainForecast:
    """Numbers times weights must be tonnes, as with thousands and kilograms."""

    def __init__(self, table: pd.DataFrame, fbar_ages: tuple[int, int]) -> None:
        table = table.rename(columns=lambda name: name.split(" ")[0])
        n, stock_wt, catch_wt, m, f, mat, m_spwn, f_spwn = (
            table.pivot(index="year", columns="age", values=name) for name in COLUMNS
        )
        fbar = f.loc[:, fbar_ages[0] : fbar_ages[1]].mean(axis=1)
        self.last_f = fbar.iloc[-1]
        self.selectivity = f.tail(5).mean().to_numpy() / fbar.tail(5).mean()
        self.m, self.catch_wt, stock_wt, mat, self.m_spwn, self.f_spwn = (
            each.tail(3).mean().to_numpy() for each in (m, catch_wt, stock_wt, mat, m_spwn, f_spwn)
        )
        self.spawning_wt = stock_wt * mat
        self.recruits = np.exp(np.log(n.iloc[-10:, 0]).mean())
        self.first_numbers = self._aged((n * np.exp(-m - f)).iloc[-1].to_numpy())

    def option(self, f: float, intermediate_catch: float | None = None) -> tuple[float, float]:
        """Return the advice year's catch, and the SSB of the year after it."""
        first_f = self.last_f
        if intermediate_catch is not None:
            first_f = brentq(
                lambda x: self._catch(self.first_numbers, x) - intermediate_catch, 0, 3
            )
        numbers = self._next(self.first_numbers, first_f)
        before_spawning = f * self.selectivity * self.f_spwn + self.m * self.m_spwn
        spawners = self._next(numbers, f) * np.exp(-before_spawning)
        return self._catch(numbers, f), (spawners * self.spawning_wt).sum()

    def _catch(self, numbers: np.ndarray, fbar: float) -> float:
        f = fbar * self.selectivity
        return (numbers * f / (f + self.m) * (1 - np.exp(-f - self.m)) * self.catch_wt).sum()

    def _next(self, numbers: np.ndarray, fbar: float) -> np.ndarray:
        return self._aged(numbers * np.exp(-self.m - fbar * self.selectivity))

    def _aged(self, survivors: np.ndarray) -> np.ndarray:
        return np.array([self.recruits, *survivors[:-2], survivors[-2:].sum()])
