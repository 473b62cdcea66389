"""Harvest rules: their keys, and the quota that each makes of what the managers see."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from numbers import Real
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import StrictBool, field_validator, model_validator

from spelagent.base.arguments import is_single, listed
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.base.schema import Number, Section, key, validate
from spelagent.base.words import format_number
from spelagent.models.pelagic.management import MOST_TONNES, checked_season
from spelagent.simulation.processes.identity import identity_of
from spelagent.simulation.processes.process import name_of
from spelagent.studies.evaluation.forecast import Forecast
from spelagent.studies.evaluation.own_rules import DecisionYear, OwnRule, Seen
from spelagent.studies.execution.treatments import plain

KINDS = ("f", "catch", "escapement", "true_f", "function")
GRID_KEYS = ("f", "trigger")  # a list for which makes a grid of rules
MOST_RISE = 5


class Rule(Section):
    f: Number | None = key("the Fbar to aim at", "1/y", default=None, ge=0)
    trigger: Number | None = key("the SSB below which the target F is cut", "t", default=None, ge=0)
    trigger_on: Literal["seen", "forecast"] = key(
        "the SSB that counts: the last assessed, or the forecast of the quota's year",
        default="seen",
    )
    limit: Number = key("the SSB at which the target F has fallen to 0", "t", default=0.0, ge=0)
    catch: Number | None = key("a fixed quota", "t", default=None, ge=0, le=MOST_TONNES)
    escapement: Number | None = key("the SSB to leave for next year", "t", default=None, ge=0)
    true_f: Number | dict[int, Number] | None = key(
        "the Fbar to impose, always or by year", "1/y", default=None
    )
    function: Callable[[Seen], Any] | None = key("returns the quota", default=None)
    vectorised: StrictBool = key("whether it takes all replicates at once", default=False)
    f_cap: Number | None = key("the highest Fbar to advise", "1/y", default=None, ge=0)
    max_change: Number | tuple[Number, Number] | None = key(
        "the quota's largest change in a year, or its largest cut and rise", default=None
    )
    max_change_above: Number | None = key(
        "the SSB below which the quota may change freely", "t", default=None, gt=0
    )
    banking: Number = key(
        "the share of the quota that is banked and borrowed in turn", default=0.0, ge=0, le=0.5
    )
    closed_season: tuple[str, str] | None = key("first and last day without fishing", default=None)
    min_length: Number | None = key(
        "shorter fish are not caught", "cm", default=None, ge=0, le=1000
    )

    _two_days = field_validator("closed_season", mode="before")(checked_season)

    @field_validator("max_change", mode="before")
    @classmethod
    def _one_share_or_two(cls, given: Any) -> Any:
        shares = listed(given)
        is_usable = len(shares) in (1, 2) and all(
            isinstance(share, Real) and not isinstance(share, bool) and 0 <= float(share) <= most
            for share, most in zip(shares, (1, MOST_RISE), strict=False)
        )
        if given is not None and not is_usable:
            raise ValueError(
                f"found {given!r}. Give a share, such as 0.2 for 20 %, or the largest cut and the "
                "largest rise, as in [0.2, 0.25]"
            )
        return tuple(shares) if shares[1:] else next(iter(shares), None)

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
        acts_on_quota = self.f_cap is not None or self.max_change is not None or self.banking
        if self.true_f is not None and acts_on_quota:
            raise ValueError("true_f sets no quota for f_cap, max_change or banking. Use f instead")
        for name, is_idle, needed in (
            ("max_change_above", self.max_change is None, "max_change"),
            ("trigger_on", self.trigger is None and not self.max_change_above, "a trigger"),
            ("vectorised", self.function is None, "a function"),
        ):
            if is_idle and getattr(self, name) != type(self).model_fields[name].default:
                raise ValueError(f"{name} has no effect without {needed}. Give that, or remove it")
        if self.true_f is not None and self.min_length:
            raise ValueError(
                "true_f cannot be met while min_length spares some fish. Use f instead"
            )
        if self.limit > 0 and self.limit >= (self.trigger or 0):
            found = f"is {format_number(self.trigger)} t" if self.trigger else "is missing"
            raise ValueError(
                f"limit ({format_number(self.limit)} t) needs a trigger above it, but that "
                f"{found}. F is cut below the trigger, and reaches 0 at the limit"
            )
        return self

    def imposed_in(self, year: int) -> float | None:
        """Return the Fbar of a rule that needs neither an assessment nor a quota."""
        return self.true_f.get(year) if isinstance(self.true_f, dict) else self.true_f

    def decide(self, forecast: Forecast, now: DecisionYear, own: OwnRule | None) -> Floats:
        """Return each replicate's quota [t] for the year that begins. `own` runs its function."""
        quota = own.quotas(forecast, now) if own else self._before_limits(forecast)
        if self.max_change is not None:
            last, (cut, rise) = now.last_quota, np.broadcast_to(self.max_change, 2)
            is_limited = last > 0  # or a closed fishery could never reopen
            if self.max_change_above is not None:
                is_limited &= self._ssb_in(forecast) >= self.max_change_above
            quota = np.where(is_limited, quota.clip(last - cut * last, last + rise * last), quota)
        return quota if self.f_cap is None else np.minimum(quota, forecast.catch_at(self.f_cap))

    def with_banking(self, quota: Floats, last_quota: Floats, years_on: int) -> Floats:
        """Return what the fleet aims at. It banks in the first year, and borrows in the second."""
        if not self.banking:
            return quota
        banked = self.banking * (-1) ** years_on  # of this year's quota, and the opposite of last's
        return np.maximum(quota - banked * quota - banked * last_quota * (years_on > 0), 0)

    def _before_limits(self, forecast: Forecast) -> Floats:
        if self.escapement is not None:
            return forecast.catch_at(forecast.f_leaving(self.escapement))
        if not self.f:
            return np.full(len(forecast.numbers), self.catch or 0.0)
        if not self.trigger:
            return forecast.catch_at(self.f)
        share = (self._ssb_in(forecast) - self.limit) / (self.trigger - self.limit)
        return forecast.catch_at(self.f * share.clip(0, 1))

    def _ssb_in(self, forecast: Forecast) -> Floats:
        return forecast.forecast_ssb if self.trigger_on == "forecast" else forecast.ssb

    def as_argument(self) -> dict[str, Any]:
        keys = self.model_dump(exclude_defaults=True, exclude={"function"})
        if self.function is None:
            return keys
        return {"function": f"{name_of(self.function)} ({identity_of(self.function)})", **keys}


def read_rules(given: Any, max_f: float) -> dict[str, Rule]:
    if not isinstance(given, Mapping):
        raise InputError(f'rules is {given!r}. Give rules by name, as in {{"MSY": {{"f": 0.3}}}}.')
    rules: dict[str, Rule] = {}
    for family, keys in given.items():
        for name, own in _grid_of(str(family), _keys_of(family, keys)):
            if name in rules:
                raise InputError(f"two rules are named '{name}'. List each rule or value once.")
            rules[name] = validate(Rule, own, f"the rule '{name}'")
            _require_reachable(name, rules[name], max_f)
    return rules


def _keys_of(name: Any, given: Any) -> Mapping[str, Any]:
    if callable(given):
        return {"function": given}
    if not isinstance(given, Mapping):
        raise InputError(
            f"the rule '{name}' is {given!r}. Give each rule a name and its keys, as in "
            '{"MSY": {"f": 0.3}}, or a function. In a file, write [rules.MSY] above f = 0.3.'
        )
    for part, inner in given.items():
        if isinstance(inner, Mapping) and part not in Rule.model_fields:
            raise InputError(
                f"the rule '{name}' has a table '{part}' inside it. If its name is "
                f"'{name}.{part}', put that in quotes, as in [rules.\"{name}.{part}\"]."
            )
    return given


def _grid_of(name: str, keys: Mapping[str, Any]) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Yield a rule for each combination of the values that are listed, or else the one rule."""
    lists = {
        key: listed(keys[key])
        for key in GRID_KEYS
        if not is_single(keys.get(key)) and not isinstance(keys[key], Mapping)
    }
    if not all(lists.values()):
        raise InputError(f"the rule '{name}' has an empty list. Give it one value or more.")
    for values in itertools.product(*lists.values()):
        own = dict(zip(lists, values, strict=True))
        shown = (f"{k} = {v:.10g}" if isinstance(v, Real) else f"{k} = {v}" for k, v in own.items())
        yield (f"{name} ({', '.join(shown)})" if own else name), {**keys, **own}


def _require_reachable(name: str, rule: Rule, max_f: float) -> None:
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
