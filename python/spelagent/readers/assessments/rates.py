"""Check that F and M are a whole year's instantaneous rates, by what they should explain."""

import numpy as np

from spelagent.base.age_arithmetic import baranov_catch, mean_survival
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.readers.assessments.assessment import Assessment

_EXACT = 0.01  # the relative error of a typical cell, where a formula holds but for rounding
_LEAST_CELLS = 5
# The factor by which the decline of year classes may differ from F + M. Sound assessments in
# years reach 1.15, through process error or migration. Those in seasons have neither.
_DECLINE_MARGIN, _SEASONAL_MARGIN = 1.25, 1.1


def refuse_harvest_rates(stock: Assessment, origin: str) -> None:
    """Refuse an F that is clearly the share of the fish that is caught."""
    f, m = stock.f, np.nan_to_num(stock.m)
    if np.nanmax(f) > 1:
        return
    caught = stock.catch_numbers / np.where(stock.numbers > 0, stock.numbers, np.nan)
    z = _decline(stock)
    true_f = np.maximum(z - stock.m, 0)
    # What each kind of evidence gives, what an F would give, and what the usual harvest rates do.
    for evidence, found, as_f, as_harvest_rates in (
        ("catch numbers", caught, baranov_catch(np.ones(1), f, m), [f, f * np.exp(-m / 2)]),
        ("year classes", f, true_f, [true_f * mean_survival(z), -np.expm1(-true_f)]),
    ):
        error = min(_typical_error(found, each) for each in as_harvest_rates)
        if error < _EXACT and _typical_error(found, as_f) > 3 * _EXACT:
            raise InputError(
                f"{origin} holds a harvest rate, the share of the fish that is caught, as the "
                f"{evidence} show. Put the instantaneous F in its place. In FLR, that is "
                "harvest(stock.n(stock), catch.n(stock), m(stock))."
            )


def warn_of_rates_for_other_periods(stock: Assessment, has_seasons: bool) -> None:
    """Warn if the year classes do not fall by F + M, as when those are one season's."""
    ratio = _median(_decline(stock), stock.f + stock.m)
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


def _decline(stock: Assessment) -> Floats:
    """Return ln(N / next year's N), with NaN where that is unknown or takes in the plus group."""
    logs = np.log(np.where(stock.numbers > 0, stock.numbers, np.nan))
    decline = np.full_like(logs, np.nan)
    decline[:-1, :-2] = logs[:-1, :-2] - logs[1:, 1:-1]
    return decline


def _typical_error(found: Floats, expected: Floats) -> float:
    error = _median(np.abs(found - expected), np.where(found > 0, expected, np.nan))
    return np.inf if np.isnan(error) else error


def _median(above: Floats, below: Floats) -> float:
    """Return the median ratio, or NaN if too few cells have one."""
    known = ~np.isnan(above) & (below > 0)
    return float(np.median(above[known] / below[known])) if known.sum() >= _LEAST_CELLS else np.nan
