"""Whether a stock has stopped drifting."""

from collections.abc import Sequence
from statistics import fmean
from typing import TypedDict

SETTLED_WITHIN = 0.05
SETTLING_YEARS = 5


def drift(yearly_means: Sequence[float], years: int = SETTLING_YEARS) -> float | None:
    """Return the relative change from one mean of `years` to the next, at the end of a series."""
    years = min(years, len(yearly_means) // 2)
    if years == 0:
        return None
    before, after = fmean(yearly_means[-2 * years : -years]), fmean(yearly_means[-years:])
    return (after - before) / max(before, after) if before != after else 0.0


class SpinUpRecord(TypedDict):
    """How one stock fared in the spin-up."""

    means: list[float]  # of the stock column, by year
    died_out: bool


def verdict_on(spin_up: SpinUpRecord) -> bool | None:
    """Return whether it settled, or None if it was too short. A stock that is gone has not."""
    means = spin_up["means"]
    if spin_up["died_out"] or (means and means[-1] == 0):
        return False
    change = drift(means)
    return None if change is None else abs(change) <= SETTLED_WITHIN
