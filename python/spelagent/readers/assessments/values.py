"""The values that a quantity may have: codes for gaps, shares just over 1, and units of rates."""

import re
from dataclasses import replace

import numpy as np

from spelagent.base.arrays import Mask
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.readers.assessments.quantities import (
    BEFORE_SPAWNING,
    LABELS,
    TOTALS,
    Slot,
    spans,
)
from spelagent.readers.assessments.units import is_unstated

_MISSING_CODES = (-1, -9, -99, -999, -9999)
_ROUNDED_ONE = 1.005  # a share up to this is 1, as programs work it out from rounded numbers
# Beyond these, a share is a percentage or a slip. Some stocks have F itself as its share.
_HIGHEST_SHARE = {"maturity": 1.05, "f_before_spawning": 3.0, "m_before_spawning": 3.0}
_LOWEST, _HIGHEST = 1e-30, 1e30  # products and ratios of such values are still finite
_PER_YEAR = re.compile(r"[fm]|(1 ?/|/|per) ?(y|yr|year|a)|(y|yr|year|a) ?\^?(-1|⁻¹)", re.IGNORECASE)
_PER_SEASON = re.compile(r"([1fm]? ?/|per)[ _]?(season|step|quarter|half.*|month)", re.IGNORECASE)


def checked(name: str, slot: Slot) -> Slot:
    """Return a slot with NaN for all that stands for a gap, or refuse its values."""
    values = np.where(np.abs(slot.values) < _LOWEST, 0.0, slot.values)
    if (is_code := np.isin(values, _MISSING_CODES)).any():
        text = f"{slot.origin}: {values[is_code][0]:g} is taken to mark a missing value."
        warn("missing-value-code", text)
        values[is_code] = np.nan
    # An unused slot of an FLStock is as often 0 as NA.
    is_unused = name not in ("f", "m", *BEFORE_SPAWNING) and not (np.abs(values) > 0).any()
    if is_unused or name.endswith("weight"):
        values[values == 0] = np.nan
    if name in _HIGHEST_SHARE and slot.unit.strip().lower() in ("%", "percent"):
        values /= 100
    slot = replace(slot, values=values)
    _refuse(name, slot, (values < 0) | (values > _HIGHEST_SHARE.get(name, _HIGHEST)))
    if name in ("f", "m"):
        _require_a_rate(name, slot)
    if name in TOTALS and slot.ages is not None:
        raise InputError(f"{slot.origin} has ages, but {LABELS[name]} is one value a year.")
    return _at_most_one(name, slot) if name in _HIGHEST_SHARE else slot


def _refuse(name: str, slot: Slot, is_wrong: Mask) -> None:
    if not is_wrong.any():
        return
    *season, row, column = np.argwhere(is_wrong)[0]
    place = "" if slot.years is None else f" in {slot.years[row]}"
    place += "" if slot.seasons is None else f", season {slot.seasons[season[0]]},"
    place += "" if slot.ages is None else f" at age {slot.ages[column]}"
    advice = "Give a number from 0 up, or leave the cell empty."
    if name in _HIGHEST_SHARE:
        advice = (
            'Give shares from 0 to 1, or mark percentages as in "mat (%)", in the heading or the '
            "file's name."
        )
    raise InputError(
        f"{slot.origin} has {slot.values[is_wrong][0]:g} for {LABELS[name]}{place.rstrip(',')}. "
        f"{advice}"
    )


def _require_a_rate(name: str, slot: Slot) -> None:
    unit = slot.unit.strip()
    if is_unstated(unit) or _PER_YEAR.fullmatch(unit):
        return
    if not _PER_SEASON.fullmatch(unit):
        advice = "Convert a harvest rate ('hr') first."
    elif slot.seasons is None:
        advice = "Give every season, with a column 'season', or the sum over the year."
    else:
        return
    raise InputError(
        f"{slot.origin} gives {LABELS[name]} in '{unit}', but an instantaneous rate per year is "
        f"needed, with the unit '{name}' or '1/y'. {advice}"
    )


def _at_most_one(name: str, slot: Slot) -> Slot:
    if (is_over := slot.values > _ROUNDED_ONE).any():
        rows = np.unique(np.nonzero(is_over)[-2])
        years = "" if slot.years is None else f" in {spans(slot.years[rows])}"
        highest = np.nanmax(slot.values)
        text = f"{slot.origin}: {LABELS[name]} is over 1{years} (up to {highest:g}): taken as 1."
        warn("share-over-one", text, MANAGER, quantity=name, highest=highest)
    return replace(slot, values=np.minimum(slot.values, 1))
