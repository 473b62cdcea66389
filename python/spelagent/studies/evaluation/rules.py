"""Harvest rules: their keys, and the quota that each makes of what the managers see."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, Self

from pydantic import field_validator, model_validator

from spelagent.base.errors import InputError
from spelagent.base.r_session import shown
from spelagent.base.schema import Number, Section, key, validate
from spelagent.models.pelagic.management import MOST_TONNES, checked_season
from spelagent.simulation.processes.identity import identity_of
from spelagent.simulation.processes.process import name_of
from spelagent.studies.evaluation.stock.advice import Seen

KINDS = ("f", "catch", "escapement", "function")


class Rule(Section):
    f: Number | None = key("the Fbar to aim at", "1/y", default=None, ge=0)
    trigger: Number | None = key("the SSB below which f is cut", "t", default=None, gt=0)
    limit: Number = key("the SSB at which f has fallen to 0", "t", default=0.0, ge=0)
    catch: Number | None = key("a fixed quota", "t", default=None, ge=0, le=MOST_TONNES)
    escapement: Number | None = key("the SSB to leave for next year", "t", default=None, ge=0)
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

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        kinds = [kind for kind in KINDS if getattr(self, kind) is not None]
        if len(kinds) != 1:
            found = " and ".join(kinds) or "nothing that sets the quota"
            raise ValueError(f"it has {found}. Give one of f, catch and escapement, or a function")
        if self.trigger is not None and self.f is None:
            raise ValueError("trigger cuts f, which this rule lacks. Give f, or remove trigger")
        if self.limit > 0 and self.limit >= (self.trigger or 0):
            raise ValueError(f"limit ({self.limit:g} t) needs a trigger above it")
        return self

    def quota(self, seen: Seen) -> float:
        """Return the quota [t] for the year that begins."""
        quota = self._wish(seen)
        if self.max_change is not None and seen.last_quota > 0:  # or it could never reopen
            step = self.max_change * seen.last_quota
            quota = min(max(quota, seen.last_quota - step), seen.last_quota + step)
        return quota if self.f_cap is None else min(quota, seen.catch_at(self.f_cap))

    def _wish(self, seen: Seen) -> float:
        if self.function is not None:
            return _answer_of(self.function, seen)
        if self.catch is not None:
            return self.catch
        if self.escapement is not None:
            return seen.catch_at(seen.f_leaving(self.escapement))
        f = self.f or 0.0
        if self.trigger is not None:
            f *= min(max((seen.ssb - self.limit) / (self.trigger - self.limit), 0.0), 1.0)
        return seen.catch_at(f)

    def as_argument(self) -> dict[str, Any]:
        keys = self.model_dump(exclude_defaults=True, exclude={"function"})
        if self.function is None:
            return keys
        return {"function": f"{name_of(self.function)} ({identity_of(self.function)})", **keys}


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
                f"{max_f:g}. Lower f, which is a rate per year, or raise max_f."
            )
        rules[str(name)] = rule
    return rules
