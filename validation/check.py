"""One comparison, and all that a subject's `measure()` returns."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from validation.reasons import Cause, Why

# What the expected figure is.
# "observed": a measurement or an assessment, which tests the biology.
# "published": a result of someone else's model, which tests that we built the same model.
# "independent": from a second implementation or from arithmetic, which tests only the code.
Kind = Literal["observed", "published", "independent"]


@dataclass(frozen=True)
class Check:
    what: str  # with its unit
    kind: Kind
    expected: float | str  # words, for a range or a bound
    ours: float
    low: float  # the accepted range
    high: float
    why: Why  # the reason for that range
    known_miss: Cause | None = None  # if the model is known not to reach the expected figure

    def __post_init__(self) -> None:
        if not isinstance(self.why, Why):
            raise TypeError(f"{self.what}: give the tolerance a reason from reasons.Why.")

    @property
    def is_met(self) -> bool:
        return bool(self.low <= self.ours <= self.high)

    @property
    def difference(self) -> float | None:
        """Return ours less the expected figure, in % of it. A range, a bound or 0 gives None."""
        if isinstance(self.expected, str) or self.expected == 0:
            return None
        return 100 * (self.ours / self.expected - 1)


@dataclass(frozen=True)
class Measured:
    checks: list[Check]
    figures: dict[str, Any] = field(default_factory=dict)  # whatever else the pages quote


def within(
    what: str,
    kind: Kind,
    expected: float,
    ours: float,
    why: Why,
    *,
    relative: float = 0.0,
    absolute: float = 0.0,
    known_miss: Cause | None = None,
) -> Check:
    """Return the check that `ours` is near `expected`."""
    margin = absolute + relative * abs(expected)
    low, high = expected - margin, expected + margin
    return Check(what, kind, float(expected), float(ours), low, high, why, known_miss)


def exactly(what: str, kind: Kind, expected: float, ours: float) -> Check:
    return within(what, kind, expected, ours, Why.EXACT)


def to_digits(what: str, kind: Kind, expected: float, ours: float, digits: int) -> Check:
    """Return the check that `ours` rounds to `expected`, which has so many significant digits."""
    return within(what, kind, expected, ours, Why.DIGITS, absolute=rounding(expected, digits))


def within_chance(
    what: str,
    kind: Kind,
    expected: float,
    ours: float,
    standard_error: float,
    digits: int | None = None,
    known_miss: Cause | None = None,
) -> Check:
    """`standard_error` is that of the difference, and `digits` those of a rounded `expected`."""
    margin = 3 * standard_error + (rounding(expected, digits) if digits else 0)
    return within(what, kind, expected, ours, Why.CHANCE, absolute=margin, known_miss=known_miss)


def error_of_difference(sd: float, our_runs: int, their_runs: int) -> float:
    """Return the standard error of the difference of two means, from the SD between runs."""
    return sd * math.sqrt(1 / our_runs + 1 / their_runs)


def rounding(figure: float, digits: int) -> float:
    """Return half a unit of the last of so many significant digits."""
    return 0.5 * 10 ** (math.floor(math.log10(abs(figure))) + 1 - digits) if figure else 0.0
