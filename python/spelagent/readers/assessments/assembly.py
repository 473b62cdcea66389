"""Bring the slots of any source to one grid of years and ages, check them, and convert units."""

import itertools
import re
from dataclasses import replace
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.readers.assessments.assessment import AT_AGE, Assessment
from spelagent.readers.assessments.quantities import LABELS, TOTALS, Contents, Slot, spans
from spelagent.readers.assessments.units import is_unstated, settle_units
from spelagent.readers.limits import MAX_YEARS

_WHERE_KEPT = {
    "numbers": "stock.n in an FLStock, output/natage.csv in TAF, ntable(fit) in SAM",
    "f": "harvest in an FLStock, output/fatage.csv in TAF, faytable(fit) in SAM",
    "stock_weight": "stock.wt in an FLStock, data/wstock.csv in TAF, sw.dat in SAM",
    "maturity": "mat in an FLStock, data/maturity.csv in TAF, mo.dat in SAM",
}
_LANDED = {
    "catch_numbers": "landings_numbers",
    "catch_weight": "landings_weight",
    "catch": "landings",
}
_SHARES = ("maturity", "f_before_spawning", "m_before_spawning")
_MISSING_CODES = (-1, -9, -99, -999, -9999)
_PER_YEAR = re.compile(r"[fm]|(1 ?/|/|per) ?(y|yr|year|a)|(y|yr|year|a) ?\^?(-1|⁻¹)", re.IGNORECASE)
_FBAR_ROUNDING = 0.006  # [1/y]; summaries have two or three decimals


def assemble(contents: Contents) -> Assessment:
    """Return the assessment in `contents`, and warn of all that had to be assumed."""
    origin = contents.origin
    slots = {name: _checked(name, slot) for name, slot in contents.slots.items()}
    slots = {name: slot for name, slot in slots.items() if not slot.is_empty}
    for name, landed in _LANDED.items():
        if name not in slots and landed in slots:
            slots[name] = slots[landed]
            text = f"{origin}: read {LABELS[landed]} as {LABELS[name]}, without discards."
            warn("landings-as-catch", text, MANAGER, quantity=name)
    _require_the_essentials(slots, origin)
    years, ages = _years_and_ages(slots, origin)
    tables = {name: _on_grid(slots.get(name), years, ages) for name in AT_AGE}
    tables |= {name: _on_grid(slots.get(name), years, ages[:1])[:, 0] for name in TOTALS}
    tables |= _with_older_ages(slots, tables, years, ages, origin)
    used = (*AT_AGE, "catch", "ssb")
    slots = {name: slots[name] for name in used if not np.isnan(tables[name]).all()}
    _require_the_essentials(slots, f"{origin}, in {spans(years)} at ages {spans(ages)},")
    scales = settle_units(tables, slots, ages, origin)
    _warn_of_years_without_catch(tables, years, origin)
    is_plus = contents.plus_group == ages[-1] or any(slot.has_plus_group for slot in slots.values())
    kept = (*AT_AGE, "catch")
    scaled: dict[str, Any] = {name: tables[name] * scales.get(name, 1) for name in kept}
    return Assessment(
        years,
        ages,
        **scaled,
        fbar=_fbar_ages(contents, tables, ages),
        plus_group=int(ages[-1]) if is_plus else None,
        name=contents.name,
        origin=origin,
        files=tuple(dict.fromkeys(contents.files)),
        _ssb_errors=contents.start_error,
    )


def _checked(name: str, slot: Slot) -> Slot:
    """Return a slot with NaN for all that stands for a gap, or refuse its values."""
    values, unit = slot.values.astype(float), slot.unit.strip()
    if (is_code := np.isin(values, _MISSING_CODES)).any():
        text = f"{slot.origin}: {values[is_code][0]:g} is taken to mark a missing value."
        warn("missing-value-code", text)
        values[is_code] = np.nan
    # An unused slot of an FLStock is as often 0 as NA.
    is_unused = name not in ("f", "m", *_SHARES[1:]) and not (np.abs(values) > 0).any()
    if is_unused or name.endswith("weight"):
        values[values == 0] = np.nan
    if name in _SHARES and unit.lower() in ("%", "percent"):
        values /= 100
    is_wrong = (values < 0) | np.isinf(values) | ((values > 1.001) & (name in _SHARES))
    if is_wrong.any():
        row, column = np.argwhere(is_wrong)[0]
        place = "" if slot.years is None else f" in {slot.years[row]}"
        place += "" if slot.ages is None else f" at age {slot.ages[column]}"
        advice = "Give a number from 0 up, or leave the cell empty."
        if name in _SHARES:
            advice = 'Give shares from 0 to 1, or mark percentages as in "mat (%)".'
        raise InputError(
            f"{slot.origin} has {values[row, column]:g} for {LABELS[name]}{place}. {advice}"
        )
    if name in ("f", "m") and not (is_unstated(unit) or _PER_YEAR.fullmatch(unit)):
        raise InputError(
            f"{slot.origin} gives {LABELS[name]} in '{unit}', but an instantaneous rate per year "
            f"is needed, with the unit '{name}' or '1/y'. Convert a harvest rate ('hr') first."
        )
    if name in TOTALS and slot.ages is not None:
        raise InputError(f"{slot.origin} has ages, but {LABELS[name]} is one value a year.")
    return replace(slot, values=np.minimum(values, 1) if name in _SHARES else values)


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
            "FLR, save stock + fit; otherwise add the tables as natage.csv and fatage.csv, or as "
            "the columns stock_n and f."
        )
    raise InputError(message)


def _years_and_ages(slots: dict[str, Slot], origin: str) -> tuple[Integers, Integers]:
    numbers, f = slots["numbers"], slots["f"]
    if numbers.years is None or numbers.ages is None or f.years is None or f.ages is None:
        raise InputError(f"{origin}: stock numbers and F must each be a table of years and ages.")
    counted = numbers.years[(numbers.values > 0).any(axis=1)]
    both = np.intersect1d(counted, f.years[~np.isnan(f.values).all(axis=1)])
    if not len(both):
        raise InputError(
            f"{origin} has stock numbers for {spans(counted)} and F for {spans(f.years)}, with no "
            "year in common. Check that they come from one assessment."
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
    if slot is None:
        return np.full((len(years), len(ages)), np.nan)

    def positions(wanted: Integers, given: Integers | None) -> list[int]:
        if given is None:
            return [0] * len(wanted)
        where = {label: position for position, label in enumerate(given.tolist())}
        return [where.get(label, -1) for label in wanted.tolist()]

    padded = np.pad(slot.values, (0, 1), constant_values=np.nan)  # position −1 is now a gap
    return padded[np.ix_(positions(years, slot.years), positions(ages, slot.ages))]


def _with_older_ages(
    slots: dict[str, Slot], tables: dict[str, Floats], years: Integers, ages: Integers, origin: str
) -> dict[str, Floats]:
    """Return the inputs that run past the results' last age, with those ages in the plus group."""

    def has_older(name: str) -> bool:
        given = slots[name].ages if name in slots else None
        return given is not None and given[-1] > ages[-1]

    longer = [name for name in AT_AGE if name != "numbers" and has_older(name)]
    if not longer:
        return {}
    older = np.arange(ages[-1], 100)
    caught = np.nan_to_num(_on_grid(slots.get("catch_numbers"), years, older))
    merged = {name: tables[name].copy() for name in longer}
    how = f"the values of age {ages[-1]} are used"
    if has_older("catch_numbers"):
        how += ", but catch numbers are summed, and weights are averaged over the fish caught"
        merged["catch_numbers"][:, -1] += caught[:, 1:].sum(axis=1)
        for name in {"stock_weight", "catch_weight"}.intersection(longer):
            weights = _on_grid(slots[name], years, older)
            fish = (caught * ~np.isnan(weights)).sum(axis=1)
            biomass = np.nansum(caught * weights, axis=1)
            np.divide(biomass, fish, out=merged[name][:, -1], where=fish > 0)
    warn(
        "older-ages-in-plus-group",
        f"{origin}: stock numbers end at age {ages[-1]}, while other tables go on "
        f"({', '.join(LABELS[name] for name in longer)}). For the plus group {how}.",
    )
    return merged


def _warn_of_years_without_catch(tables: dict[str, Floats], years: Integers, origin: str) -> None:
    fished = years[(tables["catch"] > 0) | (tables["catch_numbers"] > 0).any(axis=1)]
    if len(fished) and fished[-1] < years[-1]:
        text = (
            f"{origin} reports no catch after {fished[-1]}, so its values for "
            f"{spans(years[years > fished[-1]])} may be a forecast. If so, end at {fished[-1]}."
        )
        warn("may-be-a-forecast", text, MANAGER, last_catch_year=fished[-1])


def _fbar_ages(
    contents: Contents, tables: dict[str, Floats], ages: Integers
) -> tuple[int, int] | None:
    """Return the stated ages of Fbar, or else the one range that gives the reported Fbar."""
    if contents.fbar:
        first, last = contents.fbar
        if ages[0] <= first <= last <= ages[-1]:
            return first, last
        warn(
            "fbar-range-not-used",
            f"{contents.origin} has ages {spans(ages)}, so its Fbar range of {first} to {last} "
            "is not used.",
        )
    errors = {}
    for first, last in itertools.combinations_with_replacement(ages.tolist(), 2):
        error = tables["f"][:, (ages >= first) & (ages <= last)].mean(axis=1) - tables["fbar"]
        if not np.isnan(error).all():
            errors[first, last] = np.nanmax(np.abs(error))
    close = [each for each in errors if errors[each] <= 2 * min(errors.values()) + 1e-9]
    return close[0] if len(close) == 1 and errors[close[0]] < _FBAR_ROUNDING else None
