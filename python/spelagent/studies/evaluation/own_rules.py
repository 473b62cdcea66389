"""A rule that is a user's function: what it is shown, and what is made of its answers."""

import copy
import functools
import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spelagent.base.arrays import Floats, as_array
from spelagent.base.errors import InputError
from spelagent.base.r_session import shown
from spelagent.models.pelagic.management import MOST_TONNES
from spelagent.simulation.time_loop import OnProgress
from spelagent.studies.evaluation.forecast import Forecast


class DecisionYear(NamedTuple):
    """What a decision knows besides its forecast. Arrays are by replicate."""

    year: int
    last_quota: Floats  # [t]; in the first year, last year's catch
    last_catch: Floats  # [t]
    failures: list[str]  # why a replicate's function failed, or ""; the decision adds to them
    on_progress: OnProgress | None = None


class Seen:
    """What a rule's function is given on 1 January. All but the catches carry the advice error.

    year          the year whose quota is to be set
    ssb           the SSB of `lag` years before [t]
    forecast_ssb  the forecast of the SSB in `year`, at last year's F [t]
    numbers       the forecast of numbers at age at the start of `year`
    last_quota    last year's quota [t]; in the first year, last year's catch
    last_catch    last year's catch [t]

    A vectorised function gets arrays with a row for each replicate, and may pass such arrays.
    """

    def __init__(self, forecast: Forecast, now: DecisionYear, place: int | None) -> None:
        self._all, self._place = forecast, place
        self.year, self.ssb = now.year, self._own(forecast.ssb)
        self.last_quota, self.last_catch = self._own(now.last_quota), self._own(now.last_catch)

    @property
    def forecast_ssb(self) -> Any:
        return self._own(self._all.forecast_ssb)

    @functools.cached_property
    def numbers(self) -> Floats:
        return self._all.numbers[slice(None) if self._place is None else self._place].copy()

    def catch_at(self, f: ArrayLike) -> Any:
        """Return the catch [t] that the forecast expects at this Fbar, by Baranov's equation."""
        return self._forecast_of(Forecast.catch_at, f)

    def f_leaving(self, ssb: Floats | float) -> Any:
        """Return the highest Fbar at which the forecast of next year's SSB is still this [t]."""
        return self._forecast_of(Forecast.f_leaving, ssb)

    def _own(self, values: Floats) -> Any:
        return values.copy() if self._place is None else values.item(self._place)

    def _forecast_of(self, figure: Callable[[Forecast, Any], Floats], given: ArrayLike) -> Any:
        if self._place is None:
            return figure(self._all, np.asarray(given, float))
        return figure(self._all.of_replicate(self._place), given).item()


class OwnRule:
    """A function for some replicates. Each has its own copy of an object, which may so remember."""

    def __init__(self, function: Callable[[Seen], Any], is_vectorised: bool, count: int) -> None:
        self._is_vectorised = is_vectorised
        self._functions = [copy_of(function)[0] for _ in range(1 if is_vectorised else count)]

    def quotas(self, forecast: Forecast, now: DecisionYear) -> Floats:
        """A replicate whose function has failed gets no quota, and is not asked again."""
        quotas = np.zeros(len(now.failures))
        answers = self._all_at_once(forecast, now) if self._is_vectorised else None
        if answers is not None and ((answers >= 0) & (answers < math.inf)).all():
            return np.where(np.array(now.failures) == "", np.minimum(answers, MOST_TONNES), 0)
        for place in (place for place, failure in enumerate(now.failures) if not failure):
            if now.on_progress:
                now.on_progress(0)  # which raises if the study was interrupted
            try:
                if answers is None:
                    answer = _answer_of(self._functions[place], Seen(forecast, now, place))
                quotas[place] = _checked(answer if answers is None else answers[place], now.year)
            except InputError as error:
                now.failures[place] = str(error)
        return quotas

    def _all_at_once(self, forecast: Forecast, now: DecisionYear) -> Floats:
        count = len(now.failures)
        try:
            answer = _answer_of(self._functions[0], Seen(forecast, now, None))
            if (quotas := as_array(answer, "iuf")) is None or quotas.shape not in ((), (count,)):
                raise InputError(
                    f"the rule's function returned {shown(answer)[:60]} for {now.year}. Return "
                    f"one quota in tonnes, or one for each of its {count:,} replicates."
                )
        except InputError as error:
            now.failures[:] = [failure or str(error) for failure in now.failures]
            return np.zeros(count)
        return np.full(count, quotas, float)


def copy_of(function: Callable[[Seen], Any]) -> tuple[Callable[[Seen], Any], str]:
    """An object is copied, and a plain function shared. So is an object that fails, with why."""
    try:
        return copy.deepcopy(function), ""
    except Exception as error:
        return function, str(error) or type(error).__name__


def _answer_of(function: Callable[[Seen], Any], seen: Seen) -> Any:
    try:
        return function(seen)
    except Exception as error:
        raise InputError(
            f"the rule's function raised {type(error).__name__} in {seen.year}: {error}"
        ) from error


def _checked(quota: Any, year: int) -> float:
    quota = quota.item() if getattr(quota, "ndim", None) == 0 else quota
    is_number = isinstance(quota, Real) and not isinstance(quota, bool)
    if not (is_number and 0 <= float(quota) < math.inf):
        raise InputError(
            f"the rule's function returned {shown(quota)} for {year}. Return the quota in "
            "tonnes, 0 or more."
        )
    return min(float(quota), MOST_TONNES)
