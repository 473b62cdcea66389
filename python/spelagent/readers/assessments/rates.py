"""Check that F and M are a whole year's instantaneous rates, by what they should explain."""

from collections.abc import Iterator

import numpy as np

from spelagent.base.age_arithmetic import baranov_catch, mean_survival
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.readers.assessments.assessment import Assessment, decline_of, tonnes

_EXACT = 0.01  # the relative error of a typical cell, where a formula holds but for rounding
_CLEAR_BIAS, _NO_BIAS = 0.15, 0.03  # of the typical ratio, where the cells are noisy
_LEAST_CELLS = 5
# The factor by which the decline of year classes may differ from F + M. Sound assessments in
# years reach 1.15, through process error or migration. Those in seasons have neither.
_DECLINE_MARGIN, _SEASONAL_MARGIN = 1.25, 1.1


def check_for_harvest_rates(stock: Assessment, origin: str) -> None:
    """Refuse an F that is clearly the share of the fish caught, and warn if it seems to be."""
    if np.nanmax(stock.f) > 1:
        return
    remedy = (
        "the instantaneous F in its place. In FLR, that is "
        "harvest(stock.n(stock), catch.n(stock), m(stock))."
    )
    suspicions = []
    for evidence, found, as_f, as_harvest_rates in _evidence(stock):
        bias, error = _bias_and_error(found, as_f)
        if bias < _NO_BIAS and error < 3 * _EXACT:
            return
        for other_bias, other_error in (_bias_and_error(found, each) for each in as_harvest_rates):
            if other_error < _EXACT and error > 3 * _EXACT:
                raise InputError(
                    f"{origin} holds a harvest rate, the share of the fish that is caught, to "
                    f"judge by the {evidence}. Put {remedy}"
                )
            suspicions.append(other_bias < _NO_BIAS and bias > _CLEAR_BIAS)
    if any(suspicions):
        text = f"{origin} fits the rest better as a harvest rate. If it is one, put {remedy}"
        warn("may-be-a-harvest-rate", text, MANAGER)


def _evidence(stock: Assessment) -> Iterator[tuple[str, Floats, Floats, list[Floats]]]:
    """Yield what is found, what an F would give, and what the usual harvest rates would."""
    numbers, f, m = stock.numbers, stock.f, np.nan_to_num(stock.m)
    as_f, *others = baranov_catch(numbers, f, m), numbers * f, numbers * f * np.exp(-m / 2)
    yield "catch numbers", stock.catch_numbers, as_f, others
    weight = np.nan_to_num(stock.catch_weight)
    yield "total catch", stock.catch, tonnes(as_f, weight), [tonnes(n, weight) for n in others]
    z = decline_of(stock.numbers)
    true_f = np.maximum(z - stock.m, 0)
    yield "year classes", f, true_f, [true_f * mean_survival(z), -np.expm1(-true_f)]


def warn_of_rates_for_other_periods(stock: Assessment, has_seasons: bool) -> None:
    """Warn if the year classes do not fall by F + M, as when those are one season's."""
    ratio = _median(decline_of(stock.numbers), stock.f + stock.m)
    margin = _SEASONAL_MARGIN if has_seasons else _DECLINE_MARGIN
    if ratio > margin:
        advice = "If these are one season's rates, give every season, with a column 'season'."
    elif ratio < 1 / margin:
        advice = "Check that they come from one assessment."
        if has_seasons:
            advice = "Seasons are summed, so multiply any rate per year by its season's length."
    else:
        return
    text = (
        f"{stock.origin}: its year classes fall {ratio:.2g} times as fast as its F and M say, so "
        f"results will be wrong. {advice}"
    )
    warn("rates-do-not-fit-numbers", text, MANAGER, ratio=ratio)


def _bias_and_error(found: Floats, expected: Floats) -> tuple[float, float]:
    """Return how far the typical ratio is from 1, and the typical relative error, or NaN."""
    expected = np.where(found > 0, expected, np.nan)
    return abs(_median(found, expected) - 1), _median(np.abs(found - expected), expected)


def _median(above: Floats, below: Floats) -> float:
    """Return the median ratio, or NaN if too few cells have one."""
    known = ~np.isnan(above) & (below > 0)
    return float(np.median(above[known] / below[known])) if known.sum() >= _LEAST_CELLS else np.nan
