"""Bring the slots of any source to one grid of years and ages, check them, and convert units."""

from dataclasses import replace
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.readers.assessments.assessment import AT_AGE, Assessment
from spelagent.readers.assessments.plus_group import with_older_ages, with_one_plus_group
from spelagent.readers.assessments.quantities import LABELS, LANDED, TOTALS, Contents, Slot, spans
from spelagent.readers.assessments.rates import (
    check_for_harvest_rates,
    warn_of_rates_for_other_periods,
)
from spelagent.readers.assessments.reported import compare_with_reported, fbar_ages
from spelagent.readers.assessments.seasons import in_years
from spelagent.readers.assessments.units import settle_units
from spelagent.readers.assessments.values import checked
from spelagent.readers.limits import MAX_YEARS

_WHERE_KEPT = {
    "numbers": "stock.n in an FLStock, output/natage.csv in TAF, summary.out in SMS",
    "f": "harvest in an FLStock, output/fatage.csv in TAF, summary.out in SMS",
    "stock_weight": "stock.wt in an FLStock, data/wstock.csv in TAF, sw.dat in SAM",
    "maturity": "mat in an FLStock, data/maturity.csv in TAF, mo.dat in SAM",
}


def assemble(contents: Contents) -> Assessment:
    """Return the assessment in `contents`, and warn of all that had to be assumed."""
    origin = contents.origin
    slots = _usable_slots(contents)
    has_seasons = slots["f"].seasons is not None
    slots = _without_years_of_zeros(in_years(slots, origin))
    years, all_ages = _years_and_ages(slots, origin)
    tables = {name: _on_grid(slots.get(name), years, all_ages) for name in AT_AGE}
    tables |= {name: _on_grid(slots.get(name), years, all_ages[:1])[:, 0] for name in TOTALS}
    tables |= with_older_ages(slots, tables, years, all_ages, origin)
    tables, ages = with_one_plus_group(tables, years, all_ages, slots["numbers"])
    recruit_unit = slots["recruits"].unit if "recruits" in slots else ""
    used = (*AT_AGE, "catch", "ssb")
    slots = {name: slots[name] for name in used if not np.isnan(tables[name]).all()}
    _require_the_essentials(slots, f"{origin}, in {spans(years)} at ages {spans(ages)},")
    scales = settle_units(tables, slots, ages, origin)
    tables = {name: table * scales.get(name, 1) for name, table in tables.items()}
    _warn_of_years_without_catch(tables, years, origin)
    is_plus = contents.plus_group == ages[-1] or any(slot.has_plus_group for slot in slots.values())
    kept: dict[str, Any] = {name: tables[name] for name in (*AT_AGE, "catch")}
    stock = Assessment(
        years,
        ages,
        **kept,
        plus_group=int(ages[-1]) if is_plus or len(ages) < len(all_ages) else None,
        name=contents.name,
        origin=origin,
        files=tuple(dict.fromkeys(contents.files)),
        _ssb_errors=contents.start_error,
    )
    check_for_harvest_rates(stock, slots["f"].origin)
    warn_of_rates_for_other_periods(stock, has_seasons)
    stock = replace(stock, fbar=fbar_ages(stock, contents.fbar, tables["fbar"]))
    compare_with_reported(stock, tables, recruit_unit, has_seasons)
    return stock


def _usable_slots(contents: Contents) -> dict[str, Slot]:
    origin, given = contents.origin, contents.slots
    slots = {name: checked(name, given[name]) for name in given if name not in LANDED.values()}
    slots = {name: slot for name, slot in slots.items() if not slot.is_empty}
    for name, landed in LANDED.items():
        if name in slots or landed not in given:
            continue
        if not (slot := checked(landed, given[landed])).is_empty:
            slots[name] = slot
            text = f"{origin}: read {LABELS[landed]} as {LABELS[name]}, without discards."
            warn("landings-as-catch", text, MANAGER, quantity=name)
    if "catch_numbers" in slots and _holds_proportions(slots["catch_numbers"]):
        text = f"{slots.pop('catch_numbers').origin} holds proportions at age, and is not used."
        warn("table-not-used", text)
    _require_the_essentials(slots, origin)
    if any(slots[name].years is None or slots[name].ages is None for name in ("numbers", "f")):
        raise InputError(f"{origin}: stock numbers and F must each be a table of years and ages.")
    return slots


def _holds_proportions(slot: Slot) -> bool:
    """ASAP and WHAM take the catch at age so."""
    sums = np.nansum(slot.values, axis=-1)
    return np.allclose(sums[sums > 0], 1, atol=0.02)


def _without_years_of_zeros(slots: dict[str, Slot]) -> dict[str, Slot]:
    """Return the slots with a gap where a year was left at 0, which a fished stock never is."""
    f, mended = slots["f"], dict(slots)
    assert f.years is not None
    fished = f.years[(f.values > 0).any(axis=1)]
    for name in ("numbers", "maturity", "m"):
        if name not in slots or (slot := slots[name]).years is None or not slot.values.any():
            continue
        is_zero = np.fmax.reduce(slot.values, axis=1) == 0
        mended[name] = replace(slot, values=np.where(is_zero[:, None], np.nan, slot.values))
        if len(years := np.intersect1d(slot.years[is_zero], fished)):
            text = f"{slot.origin} has 0 for {LABELS[name]} at every age in {spans(years)}"
            warn("year-of-zeros", f"{text}: taken as missing.", MANAGER, quantity=name)
    return mended


def _require_the_essentials(slots: dict[str, Slot], origin: str) -> None:
    present = {*slots, "stock_weight"} if "catch_weight" in slots else set(slots)
    missing = [name for name in _WHERE_KEPT if name not in present]
    if not missing:
        return
    lacking = " and ".join(f"{LABELS[name]} at age ({_WHERE_KEPT[name]})" for name in missing)
    message = f"{origin} lacks {lacking}."
    if slots:
        message += f" It has {', '.join(LABELS[name] for name in slots)}."
    if {"numbers", "f"} & set(missing):
        message += (
            " Numbers and F are an assessment's results, so its input files do not hold them. In "
            "FLR, save stock + fit, and in SAM the fit. Otherwise add the tables as natage.csv and "
            "fatage.csv, or as the columns stock_n and f."
        )
    raise InputError(message)


def _years_and_ages(slots: dict[str, Slot], origin: str) -> tuple[Integers, Integers]:
    numbers, f = slots["numbers"], slots["f"]
    assert numbers.years is not None and numbers.ages is not None
    assert f.years is not None and f.ages is not None
    counted = numbers.years[(numbers.values > 0).any(axis=1)]
    fished = f.years[~np.isnan(f.values).all(axis=1)]
    both = np.intersect1d(counted, fished)
    if not len(both):
        raise InputError(
            f"{origin} has stock numbers for {spans(counted)} and a whole year's F for "
            f"{spans(fished)}, with no year in common. Check that they come from one assessment."
        )
    if both[-1] - both[0] > MAX_YEARS:
        raise InputError(f"{origin} runs from {both[0]} to {both[-1]}. Correct its years.")
    years = np.arange(both[0], both[-1] + 1)
    if len(beyond := np.setdiff1d(counted, years)):
        text = f"{origin} has stock numbers but no F for {spans(beyond)}: left out."
        warn("years-without-fishing-left-out", text)
    ages = numbers.ages[(numbers.values > 0).any(axis=0)]
    if len(ages) < 2 or (np.diff(ages) != 1).any():
        raise InputError(
            f"{numbers.origin} has stock numbers only at age {spans(ages)}. Give every age from "
            "the recruits to the plus group."
        )
    if len(younger := f.ages[(f.values > 0).any(axis=0) & (f.ages < ages[0])]):
        text = f"{origin} has F but no stock numbers at age {spans(younger)}: left out."
        warn("young-ages-not-used", text)
    return years, ages


def _on_grid(slot: Slot | None, years: Integers, ages: Integers) -> Floats:
    return np.full((len(years), len(ages)), np.nan) if slot is None else slot.on_grid(years, ages)


def _warn_of_years_without_catch(tables: dict[str, Floats], years: Integers, origin: str) -> None:
    fished = years[(tables["catch"] > 0) | (tables["catch_numbers"] > 0).any(axis=1)]
    if len(fished) and fished[-1] < years[-1]:
        text = (
            f"{origin} reports no catch after {fished[-1]}, so its values for "
            f"{spans(years[years > fished[-1]])} may be a forecast. If so, set last_year "
            f"(--last-year) to {fished[-1]}."
        )
        warn("may-be-a-forecast", text, MANAGER, last_catch_year=fished[-1])
