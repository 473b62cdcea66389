"""Settle the units of an assessment from their labels and from the sums that must hold.

Labels are often missing and sometimes wrong. But the catch is Σ numbers × weight, the catch
numbers are near Baranov's, and a fish weighs about as much in the catch as in the stock. Of the
units that meet these checks, we take those nearest to the labels, and then to the usual ones.
"""

import itertools
import math
import re
from dataclasses import dataclass

import numpy as np

from spelagent.base.age_arithmetic import baranov_catch
from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.readers.assessments.quantities import LABELS, Slot
from spelagent.readers.text.amounts import fish_in, grams_in

# The units that may be meant, in fish, grams and tonnes. The usual one comes first.
_COUNTS = {1e3: "thousands", 1.0: "single fish", 1e6: "millions", 1e9: "billions"}
_WEIGHTS = {1e3: "kg", 1.0: "g", 1e6: "t"}
_TOTALS = {1.0: "t", 1e3: "thousand t", 1e-3: "kg"}
_CHOICES = {
    "numbers": _COUNTS,
    "catch_numbers": _COUNTS,
    "stock_weight": _WEIGHTS,
    "catch_weight": _WEIGHTS,
    "catch": _TOTALS,
    "landings": _TOTALS,
    "ssb": _TOTALS,
}
_UNSTATED = re.compile(r"|-|\?|nc|.*\bna\b.*", re.IGNORECASE)  # FLR multiplies them: "NA * kg"
_SAME_UNIT = 30.0  # about √1000: a ratio beyond it is nearer to another unit than to 1
_LIGHTEST_ADULT = 2.0  # [g]
_HEAVIEST_YOUNG = 1500.0  # [g] for each year of life begun; only the likes of tuna outgrow it
_HOW_TO_STATE = 'State units in a heading or file name, as in "stock_wt (kg)", or in FLR\'s units.'


@dataclass(frozen=True)
class _Check:
    """A quantity that others imply: it should equal `ratio` times their product."""

    reported: str
    factors: tuple[str, ...]
    formula: str
    ratio: float  # in the source's own numbers
    tolerance: float  # the factor by which sound assessments differ

    def misfit(self, scales: dict[str, float]) -> float:
        grams = 1e6 if _CHOICES[self.reported] is _TOTALS else 1
        product = math.prod(scales[name] for name in self.factors)
        return self.ratio * grams * scales[self.reported] / product

    def holds(self, scales: dict[str, float], factor: float) -> bool:
        return 1 / factor < self.misfit(scales) < factor

    def describe(self, scales: dict[str, float]) -> str:
        return (
            f"the ratio of {LABELS[self.reported]} to {self.formula} is {self.misfit(scales):.3g}"
        )


def is_unstated(unit: str) -> bool:
    return _UNSTATED.fullmatch(unit.strip()) is not None


def stated_scale(quantity: str, unit: str) -> float | None:
    """Return the fish, grams or tonnes in a unit, or None if it is no unit of that quantity."""
    if _CHOICES[quantity] is _COUNTS:
        return fish_in(unit)
    grams = grams_in(unit)
    return grams / 1e6 if grams and _CHOICES[quantity] is _TOTALS else grams


def settle_units(
    tables: dict[str, Floats], slots: dict[str, Slot], ages: Integers, origin: str
) -> dict[str, float]:
    """Return the factors that give fish, grams and tonnes, and warn of how they were found."""
    labels = {name: slots[name].unit for name in _CHOICES if name in slots}
    stated = {name: stated_scale(name, unit) for name, unit in labels.items()}
    checks = _checks(tables)
    weights = {name: tables[name] for name in labels if _CHOICES[name] is _WEIGHTS}
    sizes = {name: _plausible_scales(table, ages) for name, table in weights.items()}

    def is_plausible(name: str, scale: float) -> bool:
        return name not in sizes or sizes[name][0] <= scale <= sizes[name][1]

    def candidates(name: str) -> list[float]:
        if (scale := stated[name]) is None:
            return list(_CHOICES[name])
        # A label gives way only to the usual unit.
        return [scale, _usual(name)] if is_plausible(name, _usual(name)) else [scale]

    def doubt(scales: dict[str, float]) -> tuple[int, ...]:
        # A wrong label is usually on all slots of a kind, so those count once.
        overruled = {
            _usual_name(name) for name in scales if stated[name] not in (None, scales[name])
        }
        unusual = [name for name in scales if scales[name] != _usual(name)]
        return (
            len(overruled),
            sum(not is_plausible(name, scale) for name, scale in scales.items()),
            sum(_CHOICES[name] is _TOTALS for name in unusual),
            len(unusual),
        )

    combinations = itertools.product(*map(candidates, labels))
    every = [dict(zip(labels, each, strict=True)) for each in combinations]
    fitting = [each for each in every if all(check.holds(each, _SAME_UNIT) for check in checks)]
    if not fitting:
        best = min(every, key=doubt)
        failed = [check.describe(best) for check in checks if not check.holds(best, _SAME_UNIT)]
        units = ", ".join(f"{LABELS[name]} in '{unit}'" for name, unit in labels.items() if unit)
        raise InputError(
            f"{origin}: its units ({units}) cannot all be right, since {' and '.join(failed)} "
            f"instead of about 1. {_HOW_TO_STATE}"
        )
    scales = min(fitting, key=doubt)
    _warn_of_labels(labels, stated, scales, checks, origin)
    for check in checks:
        if not check.holds(scales, check.tolerance):
            text = f"{check.describe(scales)} instead of about 1. Check them and the units."
            warn("totals-disagree", f"{origin}: {text}", MANAGER)
    for name, table in weights.items():
        if not is_plausible(name, scales[name]):
            text = (
                f"{origin}: {LABELS[name]} reach {np.nanmax(table) * scales[name] / 1e3:.3g} kg, "
                f"which is unusual for fish of these ages. {_HOW_TO_STATE}"
            )
            warn("weights-implausible", text, MANAGER, quantity=name)
    return scales


def _usual(name: str) -> float:
    return next(iter(_CHOICES[name]))


def _usual_name(name: str) -> str:
    return _CHOICES[name][_usual(name)]


def _plausible_scales(weights: Floats, ages: Integers) -> tuple[float, float]:
    """Return the least and the most grams in the unit, if these are weights of ordinary fish."""
    is_weighed = ~np.isnan(weights).all(axis=0)
    typical = np.nanmedian(weights[:, is_weighed], axis=0)
    return _LIGHTEST_ADULT / typical.max(), _HEAVIEST_YOUNG * (ages[is_weighed][0] + 1) / typical[0]


def _checks(tables: dict[str, Floats]) -> list[_Check]:
    def has(name: str) -> bool:
        return not np.isnan(tables[name]).all()

    numbers, f, m = tables["numbers"], tables["f"], np.nan_to_num(tables["m"])
    baranov = baranov_catch(numbers, f, m)
    before = f * tables["f_before_spawning"], m * tables["m_before_spawning"]
    spawners = numbers * tables["maturity"] * np.exp(-np.nan_to_num(before).sum(axis=0))
    in_catch = "catch_weight" if has("catch_weight") else "stock_weight"
    in_stock = "stock_weight" if has("stock_weight") else "catch_weight"
    counted = "catch_numbers" if has("catch_numbers") else "numbers"
    caught = tables["catch_numbers"] if has("catch_numbers") else baranov
    catch = np.nansum(caught * tables[in_catch], axis=1)
    ssb = np.nansum(spawners * tables[in_stock], axis=1)
    checks = []
    # Baranov's catch and the SSB are compared year by year, once the units are known.
    catch_tolerance = 1.25 if has("catch_numbers") else _SAME_UNIT
    for reported, implied, factors, formula, tolerance in (
        ("catch_numbers", baranov, ("numbers",), "Baranov's catch", _SAME_UNIT),
        ("catch_weight", tables["stock_weight"], ("stock_weight",), "stock weights", 2),
        ("catch", catch, (counted, in_catch), "Σ numbers caught × weight", catch_tolerance),
        ("ssb", ssb, ("numbers", in_stock), "the SSB of the tables at age", _SAME_UNIT),
    ):
        both = (tables[reported] > 0) & (implied > 0)
        if both.any():
            with np.errstate(over="ignore"):  # a huge F leaves next to no spawners
                ratio = float(np.median(tables[reported][both] / implied[both]))
            checks.append(_Check(reported, factors, formula, ratio, tolerance))
    return checks


def _grounds(stated: set[str], unstated: set[str], checks: list[_Check]) -> str:
    """Say what the guess rests on. Of numbers, weights and totals, any two settle the third."""
    unknown = {*map(_usual_name, unstated)} - {*map(_usual_name, stated)}
    has_totals = any(_CHOICES[check.reported] is _TOTALS for check in checks)
    if len(unknown) <= has_totals:
        return "That follows from the units that it states."
    if not has_totals:
        return f"No total catch is given to check that against. {_HOW_TO_STATE}"
    effect = "the fish's size, but not the SSB or F"
    if _usual_name("ssb") in unknown:
        effect = "the fish's size or all tonnages, but not F"
    return f"Only numbers × weights could be checked. Other units would change {effect}."


def _warn_of_labels(
    labels: dict[str, str],
    stated: dict[str, float | None],
    scales: dict[str, float],
    checks: list[_Check],
    origin: str,
) -> None:
    def listed(names: list[str]) -> str:
        return ", ".join(f"{LABELS[name]} in {_CHOICES[name][scales[name]]}" for name in names)

    if unstated := [name for name in labels if is_unstated(labels[name])]:
        reason = _grounds(set(labels) - set(unstated), set(unstated), checks)
        text = f"{origin} leaves units unstated. Read as: {listed(unstated)}. {reason}"
        warn("units-unstated", text)
    doubted = [name for name in labels if name not in unstated and stated[name] != scales[name]]
    for label in dict.fromkeys(labels[name] for name in doubted):
        names = [name for name in doubted if labels[name] == label]
        fault = "does not fit catch = Σ numbers × weight, or the other tables"
        if stated[names[0]] is None:
            fault = "is not a known unit of that quantity"
        text = f"{origin}: the unit '{label}' {fault}. Read as: {listed(names)}."
        warn("unit-overruled", text, MANAGER, unit=label)
