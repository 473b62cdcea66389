"""Compare what the tables at age give with the yearly results that the assessment reports."""

import contextlib
import itertools

import numpy as np

from spelagent.base.arrays import Floats, Integers, Mask
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.base.words import format_number
from spelagent.readers.assessments.assessment import Assessment
from spelagent.readers.assessments.quantities import spans
from spelagent.readers.text.amounts import fish_in

_TOLERANCE = 0.005
_MOST_ROUNDING = 0.05  # of a typical value; results that look rounder are so by chance
_FBAR_ROUNDING = 0.006  # [1/y]; summaries have two or three decimals
# A statistical assessment does not fit its catch exactly: the factors for all years, and for one.
_CATCH_MARGIN, _YEARS_CATCH_MARGIN = 1.1, 1.5


def fbar_ages(
    stock: Assessment, stated: tuple[int, int] | None, reported: Floats
) -> tuple[int, int] | None:
    """Return the stated ages of Fbar, or else the one range that gives the reported Fbar."""
    ages, origin = stock.ages, stock.origin
    if stated:
        first, last = stated
        if ages[0] <= first <= last <= ages[-1]:
            return first, last
        warn(
            "fbar-range-not-used",
            f"{origin} has ages {spans(ages)}, so its Fbar range of {first} to {last} is not used.",
        )
    errors = {}
    for first, last in itertools.combinations_with_replacement(ages.tolist(), 2):
        error = stock.mean_f((first, last)) - reported
        if not np.isnan(error).all():
            errors[first, last] = np.nanquantile(np.abs(error), 0.75)  # a few years may be off
    if not errors:
        return None
    if (least := min(errors.values())) >= _FBAR_ROUNDING:
        text = (
            f"{origin}: the reported Fbar of {spans(stock.years[reported >= 0])} is not the mean F "
            "of any range of ages, so results will have another."
        )
        warn("fbar-not-reproduced", text, MANAGER)
        return None
    close = [each for each in errors if errors[each] <= 2 * least + 1e-9]
    return close[0] if len(close) == 1 else None


def compare_with_reported(
    stock: Assessment, totals: dict[str, Floats], recruit_unit: str, has_seasons: bool
) -> None:
    """Warn of the years in which the SSB, recruits, Fbar or catch are not those in `totals`."""
    has_numbers = np.where(np.isnan(stock.numbers).all(axis=1), np.nan, 1)
    used = stock
    with contextlib.suppress(InputError):  # whoever fills the gaps will be told
        used = stock.filled(quiet=True)
    _compare(stock, "SSB", used.ssb() * has_numbers, totals["ssb"], " t")
    _compare_recruits(stock, totals["recruits"], recruit_unit)
    if stock.fbar:
        _compare(stock, "Fbar", stock.mean_f(), totals["fbar"], "", _rounding(stock.f))
    _compare_catch(stock, used.baranov_catch() * has_numbers, has_seasons)


def _compare(
    stock: Assessment, name: str, ours: Floats, reported: Floats, unit: str, slack: float = 0
) -> None:
    if (differ := _differ(ours, reported, slack)).any():
        worst = _worst(stock.years, differ, ours, reported, unit)
        text = (
            f"{stock.origin}: the tables at age, which are used, do not give the reported {name} "
            f"in {spans(stock.years[differ])} ({worst})."
        )
        warn("reported-results-differ", text, MANAGER, quantity=name, years=differ.sum())


def _compare_recruits(stock: Assessment, reported: Floats, unit: str) -> None:
    def in_fish(numbers: Floats) -> Floats:
        """Summaries often count in other thousands than the tables, and seldom say so."""
        both = (numbers > 0) & (reported > 0)
        ratio = np.median(numbers[both] / reported[both]) if both.any() else 1
        return reported * (fish_in(unit) or 1000 ** np.round(np.log10(ratio) / 3))

    for age, numbers in zip(stock.ages, stock.numbers.T, strict=True):
        if (numbers * reported > 0).any() and not _differ(numbers, in_fish(numbers)).any():
            if age != stock.ages[0]:
                text = (
                    f"{stock.origin} reports recruits at age {age}, but in all years those of its "
                    f"first age, {stock.ages[0]}, are used."
                )
                warn("recruits-of-another-age", text, MANAGER, age=age)
            return
    _compare(stock, "recruits", stock.numbers[:, 0], in_fish(stock.numbers[:, 0]), " fish")


def _compare_catch(stock: Assessment, ours: Floats, has_seasons: bool) -> None:
    reported = stock.reported_catch()
    known = (reported > 0) & (ours >= 0)
    if not known.any():
        return
    ours, reported, years = ours[known], reported[known], stock.years[known]
    ratio = ours.sum() / reported.sum()
    is_biased = not 1 / _CATCH_MARGIN < ratio < _CATCH_MARGIN
    margin = _CATCH_MARGIN if is_biased else _YEARS_CATCH_MARGIN
    differ = np.maximum(ours, reported) >= margin * np.minimum(ours, reported)
    if not is_biased:  # a closed fishery's small catch is often missed by far, to no effect
        differ &= np.abs(ours - reported) > (_CATCH_MARGIN - 1) * reported.mean()
    if not differ.any():
        return
    how = f"{1 / ratio:.2f} times" if is_biased and ratio > 0 else "far from"
    use = "spreads over the year" if has_seasons else "follows"
    when = "" if is_biased else f". They differ in {spans(years[differ])}"
    text = (
        f"{stock.origin}: the reported catch is {how} that of F and M, which the model {use}"
        f"{when} ({_worst(years, differ, ours, reported, ' t')})."
    )
    warn("reported-catch-differs", text, MANAGER, share_of_reported=ratio, years=differ.sum())


def _differ(ours: Floats, reported: Floats, slack: float = 0) -> Mask:
    return np.abs(ours - reported) > np.maximum(_TOLERANCE * reported, _rounding(reported) + slack)


def _rounding(values: Floats) -> float:
    """Return half of the last digit that any of these values has."""
    values = values[values > 0]
    if not len(values):
        return 0.0
    steps = 10.0 ** (np.floor(np.log10(2 * _MOST_ROUNDING * np.median(values))) - np.arange(4))
    fitting = (s for s in steps if np.allclose(values / s, np.round(values / s), rtol=0, atol=1e-6))
    return float(next(fitting, 0)) / 2


def _worst(years: Integers, differ: Mask, ours: Floats, reported: Floats, unit: str) -> str:
    worst = np.where(differ, np.abs(ours - reported), 0).argmax()
    return (
        f"{years[worst]}: {format_number(ours[worst])} for the reported "
        f"{format_number(reported[worst])}{unit}"
    )
