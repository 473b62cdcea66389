"""One row of the validation page. Each model's module here has `checks() -> list[Check]`."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Check:
    what: str  # with its unit
    # "published": a paper's, an assessment's or Add-my-Pet's figure, which tests the biology.
    # "independent": from a separate implementation or from arithmetic, which tests the code.
    kind: Literal["published", "independent"]
    expected: str
    ours: float
    low: float  # the accepted range
    high: float
    known_miss: str = ""  # its cause, if the model is known not to reach the expected figure

    @property
    def is_met(self) -> bool:
        return self.low <= self.ours <= self.high


def within(
    what: str,
    kind: Literal["published", "independent"],
    expected: float,
    ours: float,
    *,
    relative: float = 0.0,
    absolute: float = 0.0,
    known_miss: str = "",
) -> Check:
    """Return the check that `ours` is near `expected`."""
    margin = absolute + relative * abs(expected)
    low, high = expected - margin, expected + margin
    return Check(what, kind, f"{expected:.6g}", float(ours), low, high, known_miss)
