"""The unit that a series declares: in its heading, a row of units, an attribute or a title."""

import re

from spelagent.base.errors import InputError
from spelagent.forcing.quantity import Quantity, Warnings
from spelagent.forcing.units import Unit, parse_unit
from spelagent.readers.series import Series
from spelagent.readers.tables.headers import PER_PERIOD, is_unit

_AGES = re.compile(r"(ages? *)?\d+ *([-–:]|to) *\d+\+?|(ages? *)\d+\+?|\d\d?\+", re.IGNORECASE)
_BY_PERIOD = r"quarterly|monthly|weekly|daily|season(al)?"
_LIKE_A_RATE = re.compile(rf"/|\bper\b|{_BY_PERIOD}", re.IGNORECASE)


def declared_unit(series: Series, quantity: Quantity, is_set: bool, warnings: Warnings) -> str:
    """Return the unit's text, or none. `is_set` tells that the user gave a unit, ending doubts."""
    text = _in_heading(series, quantity, warnings) or _in_title(series, quantity, is_set, warnings)
    if quantity.kind == "rate" and not text and not is_set:
        words = f"{series.description} {series.title.text}".replace("_", " ")
        if found := re.search(rf"\b({_BY_PERIOD})\b", words, re.IGNORECASE):
            warnings.add(
                "rate-taken-per-year",
                f"{series.origin} says '{found[0]}', which may be how often the rates are given "
                'or their unit. They are read as per year. Set unit = "1/y" to confirm it, or '
                'another such as "1/quarter".',
            )
    return text


def _in_heading(series: Series, quantity: Quantity, warnings: Warnings) -> str:
    """Not all that a heading has in brackets is a unit, and a unit may stand outside them."""
    text, heading = series.unit, series.description
    if quantity.kind == "food":  # a unit anywhere in a heading such as "zoo_mgC_m3"
        words = re.split(r"[\s_]+", heading)[:6]
        runs = (" ".join(words[at : at + length]) for length in (3, 2, 1) for at in range(6))
        units = ((run, parse_unit(run, quantity)) for run in runs)
        return text or next((run for run, u in units if u and (u.per or run in ("J", "kJ"))), "")
    if text and not heading.endswith((f"({text})", text, f"{text}]")):
        return "" if _AGES.fullmatch(text) else text
    if text and parse_unit(text, quantity):
        return text
    if quantity.kind == "rate":
        if period := re.search(PER_PERIOD, re.sub(r"[_.]", " ", heading), re.IGNORECASE):
            return period[0]  # F/quarter
        if _LIKE_A_RATE.search(text):
            return text
    if not text or _AGES.fullmatch(text) or re.fullmatch(r"[^\W\d]|\d\d?", text):
        return ""  # Fbar (1-3), mortality (M), F (3)
    if is_unit(text) or heading.endswith("]"):
        return text
    warnings.add(
        "heading-is-no-unit",
        f"{series.origin}: '{text}' in the heading '{heading}' is not taken for a unit.",
    )
    return ""


def _in_title(series: Series, quantity: Quantity, is_set: bool, warnings: Warnings) -> str:
    def meaning(text: str) -> Unit | str | None:
        is_period = quantity.kind == "rate" and re.fullmatch(PER_PERIOD, text, re.IGNORECASE)
        return parse_unit(text, quantity) or (text if is_period else None)  # per season

    units, is_sure = series.title.units(meaning)
    if is_set or all(meaning(text) == Unit() for text in units):
        return units[0] if is_sure else ""
    if not is_sure:
        doubt = "which is" if units[1:] else "which of its columns has it, so it may not be"
        raise InputError(
            f"{series.origin}: its title has {' and '.join(map(repr, units))}, but does not say "
            f"{doubt} the unit of {series.column}. Set unit, or write it in the heading."
        )
    warnings.add(
        "unit-from-title",
        f"{series.origin}, {series.column}, is read in '{units[0]}', as its title says. Set unit "
        "to confirm or change that.",
    )
    return units[0]
