"""Harvest rules: their keys, and the quota that each makes of what the managers see."""

import functools
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import field_validator, model_validator

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.base.r_session import shown
from spelagent.base.schema import Number, Section, key, validate
from spelagent.models.pelagic.management import MOST_TONNES, checked_season
from spelagent.simulation.processes.identity import identity_of
from spelagent.simulation.processes.process import name_of
from spelagent.simulation.time_loop import OnProgress
from spelagent.studies.evaluation.forecast import Forecast
from spelagent.studies.execution.treatments import plain

KINDS = ("f", "catch", "escapement", "true_f", "function")


class DecisionYear(NamedTuple):
    """What a decision knows besides its forecast. Arrays are by replicate."""

    year: int
    last_quota: Floats  # [t]; in the first year, last year's catch
    last_catch: Floats  # [t]
    failures: list[str]  # why a replicate's function failed, or ""; the decision adds to them
    on_progress: OnProgress | None = None


class Seen:
    """What a rule's function is given on 1 January. All but the catches carry the advice error.

    year        the year whose quota is to be set
    ssb         the SSB of `lag` years before [t]
    numbers     the forecast of numbers at age at the start of `year`
    last_quota  last year's quota [t]; in the first year, last year's catch
    last_catch  last year's catch [t]
    """

    def __init__(self, forecast: Forecast, now: DecisionYear, place: int) -> None:
        self._all, self._place = forecast, place
        self.year, self.ssb = now.year, forecast.ssb.item(place)
        self.last_quota = now.last_quota.item(place)
        self.last_catch = now.last_catch.item(place)

    @functools.cached_property
    def numbers(self) -> Floats:
        return self._all.numbers[self._place].copy()

    def catch_at(self, f: float) -> float:
        """Return the catch [t] that the forecast expects at this Fbar, by Baranov's equation."""
        return self._all.of_replicate(self._place).catch_at(f).item()

    def f_leaving(self, ssb: float) -> float:
        """Return the highest Fbar at which the forecast of next year's SSB is still this [t]."""
        return self._all.of_replicate(self._place).f_leaving(ssb).item()


class Rule(Section):
    f: Number | None = key("the Fbar to aim at", "1/y", default=None, ge=0)
    trigger: Number | None = key("the SSB below which the target F is cut", "t", default=None, gt=0)
    limit: Number = key("the SSB at which the target F has fallen to 0", "t", default=0.0, ge=0)
    catch: Number | None = key("a fixed quota", "t", default=None, ge=0, le=MOST_TONNES)
    escapement: Number | None = key("the SSB to leave for next year", "t", default=None, ge=0)
    true_f: Number | dict[int, Number] | None = key(
        "the Fbar to impose, always or by year", "1/y", default=None
    )
    function: Callable[[Seen], float] | None = key("returns the quota", default=None)
    f_cap: Number | None = key("the highest Fbar to advise", "1/y", default=None, ge=0)
    max_change: Number | None = key(
        "the quota's largest change in a year, as a share: 0.2 for 20 %", default=None, ge=0, le=1
    )
    closed_season: tuple[str, str] | None = key("first and last day without fishing", default=None)
    min_length: Number | None = key(
        "shorter fish are not caught", "cm", default=None, ge=0, le=1000
    )

    _two_days = field_validator("closed_season", mode="before")(checked_season)

    @field_validator("true_f", mode="before")
    @classmethod
    def _by_year(cls, given: Any) -> Any:
        """A table comes as years with their values, or as a column `year` and one other."""
        table = given.to_dict() if isinstance(given, pd.Series) else given
        table = plain(table.to_dict("list") if isinstance(table, pd.DataFrame) else table)
        if isinstance(table, dict) and len(table) == 2 and isinstance(table.get("year"), list):
            years, values = table.pop("year"), table.popitem()[1]
            is_whole = isinstance(values, list) and len(values) == len(set(map(str, years))) == len(
                years
            )
            table = dict(zip(map(str, years), values, strict=True)) if is_whole else []
        by_year = table if isinstance(table, dict) else {"0": table}
        is_usable = all(
            year.removesuffix(".0").isdecimal() and type(f) in (int, float) and math.isfinite(f)
            for year, f in by_year.items()
        )
        if given is not None and not (by_year and is_usable):
            raise ValueError(
                "give one finite Fbar, or one for each year, as in {2024: 0.3, 2025: 0.2}"
            )
        return table

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        kinds = [kind for kind in KINDS if getattr(self, kind) is not None]
        if len(kinds) != 1:
            found = " and ".join(kinds) or "nothing that sets the quota"
            raise ValueError(f"it has {found}. Give one of {', '.join(KINDS)}")
        if self.trigger is not None and self.f is None:
            raise ValueError(
                "trigger cuts the target F, which this rule lacks. Give f, or remove trigger"
            )
        if self.true_f is not None and (self.f_cap, self.max_change) != (None, None):
            raise ValueError("true_f sets no quota for f_cap or max_change to limit. Use f instead")
        if self.true_f is not None and self.min_length:
            raise ValueError(
                "true_f cannot be met while min_length spares some fish. Use f instead"
            )
        if self.limit > 0 and self.limit >= (self.trigger or 0):
            raise ValueError(f"limit ({self.limit:g} t) needs a trigger above it")
        return self

    def imposed_in(self, year: int) -> float | None:
        """Return the Fbar of a rule that needs neither an assessment nor a quota."""
        return self.true_f.get(year) if isinstance(self.true_f, dict) else self.true_f

    def decide(self, forecast: Forecast, now: DecisionYear) -> Floats:
        """Return each replicate's quota [t] for the year that begins."""
        quota, last = self._before_limits(forecast, now), now.last_quota
        if self.max_change is not None:
            limited = quota.clip(last - self.max_change * last, last + self.max_change * last)
            quota = np.where(last > 0, limited, quota)  # or a closed fishery could never reopen
        return quota if self.f_cap is None else np.minimum(quota, forecast.catch_at(self.f_cap))

    def _before_limits(self, forecast: Forecast, now: DecisionYear) -> Floats:
        if self.function is not None:
            return _answers_of(self.function, forecast, now)
        if self.escapement is not None:
            return forecast.catch_at(forecast.f_leaving(self.escapement))
        if not self.f:
            return np.full(len(forecast.ssb), self.catch or 0.0)
        if self.trigger is None:
            return forecast.catch_at(self.f)
        share = (forecast.ssb - self.limit) / (self.trigger - self.limit)
        return forecast.catch_at(self.f * share.clip(0, 1))

    def as_argument(self) -> dict[str, Any]:
        keys = self.model_dump(exclude_defaults=True, exclude={"function"})
        if self.function is None:
            return keys
        return {"function": f"{name_of(self.function)} ({identity_of(self.function)})", **keys}


def _answers_of(function: Callable[[Seen], float], forecast: Forecast, now: DecisionYear) -> Floats:
    """Ask once for each replicate. One whose function has failed is not asked again."""
    quotas = np.zeros(len(forecast.ssb))
    for place, failure in enumerate(now.failures):
        if now.on_progress:
            now.on_progress(0)  # which raises if the study was interrupted
        try:
            quotas[place] = 0 if failure else _answer_of(function, Seen(forecast, now, place))
        except InputError as error:
            now.failures[place] = str(error)
    return quotas


def _answer_of(function: Callable[[Seen], float], seen: Seen) -> float:
    try:
        quota: Any = function(seen)
    except Exception as error:
        raise InputError(
            f"the rule's function raised {type(error).__name__} in {seen.year}: {error}"
        ) from error
    quota = quota.item() if getattr(quota, "ndim", None) == 0 else quota
    is_number = isinstance(quota, Real) and not isinstance(quota, bool)
    if not (is_number and 0 <= float(quota) < math.inf):
        raise InputError(
            f"the rule's function returned {shown(quota)} for {seen.year}. Return the quota in "
            "tonnes, 0 or more."
        )
    return min(float(quota), MOST_TONNES)


def read_rules(given: Any, max_f: float) -> dict[str, Rule]:
    if not isinstance(given, Mapping):
        raise InputError(f'rules is {given!r}. Give rules by name, as in {{"MSY": {{"f": 0.3}}}}.')
    rules = {}
    for name, keys in given.items():
        if not (callable(keys) or isinstance(keys, Mapping)):
            raise InputError(
                f"the rule '{name}' is {keys!r}. Give each rule a name and its keys, as in "
                '{"MSY": {"f": 0.3}}, or a function. In a file, write [rules.MSY] above f = 0.3.'
            )
        rule = validate(Rule, {"function": keys} if callable(keys) else keys, f"the rule '{name}'")
        if (rule.f or 0) > max_f:
            raise InputError(
                f"the rule '{name}' has f = {rule.f:g}, but the fleet reaches at most max_f = "
                f"{max_f:g}. Lower f, which is a fishing mortality per year, or raise max_f."
            )
        for f in rule.true_f.values() if isinstance(rule.true_f, dict) else [rule.true_f or 0]:
            if not 0 <= f <= max_f:
                raise InputError(
                    f"the rule '{name}' has a true_f of {f:g}. Give a fishing mortality per year "
                    f"from 0 to max_f, which is {max_f:g} unless you raise it."
                )
        rules[str(name)] = rule
    return rules
