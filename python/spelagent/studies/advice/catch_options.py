"""The standard short-term forecast, from the assessment's own numbers and recent weights."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from spelagent.base.age_arithmetic import TONNES_PER_GRAM
from spelagent.base.errors import InputError
from spelagent.base.words import format_number, rounded_amount
from spelagent.simulation.scenario import config_of
from spelagent.studies.advice.arguments import MAX_F, Given
from spelagent.studies.evaluation.forecast import Assumptions, Forecast
from spelagent.studies.evaluation.observe import history_of, observe
from spelagent.studies.projection.recent import Recent
from spelagent.studies.projection.start import StartingStock
from spelagent.studies.study import Study

MSY_APPROACH = "MSY approach"


class ShortTerm:
    """The intermediate year follows the last assessed one, and the advice year follows that."""

    def __init__(self, start: StartingStock, fit: Study, given: Given) -> None:
        self._start, self._given, self._recent = start, given, Recent.of(start)
        recent, assessed = self._recent, fit.fit.query("output == 'fbar'")["observed"]
        recruits = observe(history_of(start), 1, np.ones(1), None).recruits
        self.last_fbar = float(
            assessed.iloc[-1] if assessed.iloc[-1] >= 0 else start.past[-1].fbar.item()
        )
        self._now = Forecast(
            Assumptions.of(start, MAX_F, is_fixed=True),
            None,
            np.append(recruits, recent.numbers[1:])[None, :],
            recruits,
            recent.catch_weight * TONNES_PER_GRAM,
            recent.stock_weight * recent.maturity * TONNES_PER_GRAM,
            np.array([self.last_fbar]),
        )
        self._f = self.last_fbar
        if (catch := given.intermediate_catch) is not None:
            self._require_catchable(catch)
            self._f = self._now.f_for(catch).item()
        self._ahead = self._now.after(self._f)

    @property
    def first_year(self) -> dict[str, float]:
        """How a projection goes through the intermediate year."""
        catch = self._given.intermediate_catch
        return {"f": self.last_fbar} if catch is None else {"quota": catch}

    def intermediate_year(self) -> pd.DataFrame:
        now, f = self._now, self._f
        figures = {"catch": now.catch_at(f), "ssb": now.ssb_at(f), "recruitment": now.recruits}
        return pd.DataFrame({"year": self._start.year, "fbar": f, **figures})

    def inputs(self) -> pd.DataFrame:
        """Return all that it takes to repeat the forecast by hand."""
        recent, fixed = self._recent, self._now.assumptions
        columns = {"age": config_of(self._start.inputs.scenario).ages.listed}
        columns |= {"numbers": self._now.numbers[0], "selectivity": fixed.selectivity}
        columns |= {name: values for name, values in vars(recent).items() if name != "numbers"}
        columns["maturity"] = recent.maturity * fixed.spawning.is_counted
        columns["f_before_spawning"] = fixed.spawning.f_before
        return pd.DataFrame(columns | {"m_before_spawning": fixed.spawning.m_before})

    def options(self, points: Any) -> pd.DataFrame:
        """`points` is a row of the reference points. An option that does not exist has NaN."""
        rates = {
            MSY_APPROACH: self._msy_approach(points),
            "F = 0": 0.0,
            "F_MSY": points.f_msy,
            "F_MSY lower": points.f_msy_lower,
            "F_MSY upper": points.f_msy_upper,
            "F_p05": points.f_p05,
            "status quo": self.last_fbar,
            "SSB = Blim": self._f_leaving(self._given.blim),
            "SSB = Bpa": self._f_leaving(points.bpa),
            "SSB = Btrigger": self._f_leaving(points.btrigger),
        }
        f = np.array([each if math.isfinite(each) else math.nan for each in rates.values()])
        known, ahead = np.nan_to_num(f), self._ahead
        catch, ssb, ssb_before = (
            np.where(np.isnan(f), np.nan, each)
            for each in (
                ahead.catch_at(known),
                ahead.after(known).forecast_ssb,
                ahead.ssb_at(known),
            )
        )
        last = self._given.last_quota
        last = self._now.catch_at(self._f).item() if last is None else last
        columns = {"basis": list(rates), "year": self._start.year + 1, "fbar": f, "catch": catch}
        changes = {
            "ssb_change": ssb / ssb_before - 1,
            "catch_change": catch / (last or math.nan) - 1,
        }
        return pd.DataFrame(columns | {"ssb": ssb} | changes)

    def ssb_in_advice_year(self, f: float) -> float:
        return self._ahead.ssb_at(f).item()

    def _msy_approach(self, points: Any) -> float:
        """Below the trigger, F falls with the SSB. No catch is advised that leaves under Blim."""
        if math.isnan(points.f_advised):
            return 0.0
        if math.isinf(f := points.f_advised):
            return math.nan
        f *= min(self.ssb_in_advice_year(f) / points.btrigger, 1)
        if self._ssb_after(f) >= self._given.blim:
            return f
        return float(np.nan_to_num(self._f_leaving(self._given.blim)))

    def _ssb_after(self, f: float) -> float:
        """That of the year after the advice year, in which the same F goes on until spawning."""
        return self._ahead.after(f).forecast_ssb.item()

    def _f_leaving(self, ssb: float) -> float:
        if not self._ssb_after(MAX_F) <= ssb <= self._ssb_after(0):
            return math.nan
        return brentq(lambda f: self._ssb_after(f) - ssb, 0, MAX_F, xtol=1e-12)

    def _require_catchable(self, catch: float) -> None:
        if catch > (most := self._now.catch_at(MAX_F).item()):
            usual = self._now.catch_at(self.last_fbar).item()
            raise InputError(
                f"intermediate_catch is {format_number(catch)} t, but the stock can give at most "
                f"{rounded_amount(most)} t in {self._start.year}, even at an Fbar of {MAX_F:g}. "
                f"The last F would take {rounded_amount(usual)} t. Give it in tonnes, or leave it "
                "out for that F."
            )
