"""From the unit of an input to the unit of the engine."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from math import isclose
from typing import TypeVar

from spelagent.base.arrhenius import ZERO_CELSIUS
from spelagent.base.calendar import DAYS_PER_YEAR, MONTHS_PER_YEAR
from spelagent.base.errors import InputError, SizeOfSeaError
from spelagent.base.notes import MANAGER
from spelagent.forcing.quantity import Quantity, Warnings
from spelagent.forcing.spec import Forcing
from spelagent.readers.text.amounts import fish_in, grams_in, is_meant_to_convert, split_multiple

T = TypeVar("T")

JOULES_PER_GRAM_OF_CARBON = 46_000.0
GRAMS_PER_MOLE_OF_CARBON = 12.0
LITRES_PER_CUBIC_METRE = 1000.0
SQUARE_METRES_PER_KM2 = 1e6


@dataclass(frozen=True)
class Unit:
    """A value times `factor`, plus `shift`, is in °C, per year, or in joules per `per`."""

    factor: float = 1.0
    shift: float = 0.0
    per: str = ""  # for food: "L", "m²" or nothing
    assumes_carbon: bool = False  # a mass or an amount that does not say of what


_DEGREES = r"(deg(rees?)?|grad\w*?|[^a-z0-9]{1,2}|o)"  # code pages garble the degree sign
_PER_M3, _PER_SECOND = r"(/|per)?m-?3", r"(/|per)?s(ec(ond)?)?(-1)?"
_PERIODS = {"y|yr|year|a|annum": 1, "quarter|qtr|q|trimester": 4, "month|mon?": MONTHS_PER_YEAR}
_PERIODS |= {"d|day": DAYS_PER_YEAR}
# For each unit of ours, the factor from each spelling that can be converted to it.
_FACTORS: dict[str, Mapping[str, float]] = {
    "1/y": {f"[1fmz]?(/|per)({name})|({name})-1": count for name, count in _PERIODS.items()}
    | {
        "[1fmz]?(/|per)(week|wk)|(week|wk)-1": DAYS_PER_YEAR / 7,
        "(1?/|per)s|s-1": DAYS_PER_YEAR * 86_400,
    },
    "cm": {"mm": 0.1, "cm": 1, "m": 100},
    "d": {"d|days?": 1},
    "day of year": {"d|days?|doy|julianday": 1},
    "": {"fraction|proportion|ratio|relative|index|multiplier": 1},
    "mg/m³": {
        rf"(mg|milligrams?)(chla?)?{_PER_M3}|(u|μ|micro)g(chla?)?(/|per)?l(-1)?": 1.0,
        rf"g{_PER_M3}": 1e3,
        rf"kg{_PER_M3}": 1e6,
    },
    "m/s": {
        rf"m(et(er|re)s?)?{_PER_SECOND}": 1.0,
        rf"(cm|centimet(er|re)s?){_PER_SECOND}": 0.01,
        r"km(/|per)?h(our|r)?(-1)?": 1 / 3.6,
    },
}
_TEMPERATURES = {
    f"{_DEGREES}?(c|celsius|centigrade)|deg(rees?)?|°": Unit(),
    f"{_DEGREES}?(k|kelvins?)": Unit(shift=-ZERO_CELSIUS),
    f"{_DEGREES}?(f|fahrenheit)": Unit(5 / 9, -32 * 5 / 9),
}
NO_UNIT = {"", "1", "-", "na", "n/a", "none", "unitless", "dimensionless", "unknown"}
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "μ": 1e-6, "micro": 1e-6}
_JOULES = {
    "j": 1.0,
    "g": JOULES_PER_GRAM_OF_CARBON,
    "mol": JOULES_PER_GRAM_OF_CARBON * GRAMS_PER_MOLE_OF_CARBON,
}
_FOOD = re.compile(
    r"(?P<prefix>|k|m|milli|u|μ|micro)(?P<base>j|g|mol)(?:oules?|es?)?(?P<carbon>c|\(c\)|carbon)?"
    r"(?:/(?:d|day)|(?:/|per)?(?P<per>l|litre|liter|m(?:eter|etre)?-?[23])(?:-1)?)?(?P<integrated>×m)?"
)
_EXAMPLES = {
    "temperature": "°C or K",
    "food": "J, J/L, mgC/m2, mgC/m3 or mmolC/m3",
    "rate": "1/y, 1/quarter, 1/month or 1/d",
}


def conversion(text: str, unit: str) -> Unit | None:
    """Return the conversion from the unit that `text` spells to one of ours, if there is one."""
    if text == unit:
        return Unit()
    if unit == "°C":
        return _spelled(text, _TEMPERATURES)
    if unit in ("fish", "eggs"):
        factor = fish_in(text)
    elif unit == "g":
        factor = grams_in(text)
    elif unit == "t":
        grams = grams_in(re.sub(r"(/|per) ?(y|yr|year)$", "", text, flags=re.IGNORECASE))
        factor = grams and grams / 1e6
    else:
        size, rest = split_multiple(text)
        factor = (
            1 if rest == unit else _spelled(rest if size != 1 else text, _FACTORS.get(unit, {}))
        )
        factor = factor and factor * size
    return Unit(factor) if factor else None


def parse_unit(text: str, quantity: Quantity) -> Unit | None:
    """Return the unit that `text` spells, or None if it is no unit of this quantity."""
    return _food_unit(_plain(text)) if quantity.kind == "food" else conversion(text, quantity.unit)


def unit_to_read(
    declared: str, spec: Forcing, quantity: Quantity, where: str, warnings: Warnings
) -> tuple[Unit | None, str]:
    """Return the unit that the user states, or else the one that the data declare, and its text."""
    declared = "" if declared.lower() in NO_UNIT else declared
    own = parse_unit(declared, quantity) if declared else None
    known = _EXAMPLES.get(quantity.kind, quantity.unit) or "fraction"
    advice = f"Set unit to {known}, together with the scale that converts the values to it."
    if spec.unit is not None and spec.unit not in ("", "1"):
        text = spec.unit + (" × m" if declared.endswith("× m") else "")
        if not (unit := parse_unit(text, quantity)):
            raise InputError(f"'{spec.unit}' is not a unit that {quantity.name} can have. {advice}")
        if declared and (not _is_same(own, unit) if own else spec.scale == 1):
            warnings.add(
                "unit-overruled",
                f"{where} is in {declared}, but is read in {spec.unit}, as unit says.",
            )
        return unit, text
    if declared and not own:
        # A power of ten is surely there to convert; any other scale may be a treatment.
        if quantity.kind == "food" or spec.scale not in (1e-3, 1e-2, 1e3, 1e6):
            problem = f"'{declared}' is not a unit that {quantity.name} can have"
            raise InputError(f"{where} is in {declared}, and {problem}. {advice}")
        warnings.add(
            "scale-converts-unit", f"{where} is in {declared}, which scale is taken to convert."
        )
    elif own and quantity.kind != "food" and is_meant_to_convert(spec.scale, own.factor):
        warnings.add(
            "scale-converts-unit",
            f"{where} is in {declared}, which scale is taken to convert. To convert it and "
            f'then multiply it by scale, set unit = "{declared}".',
        )
        return None, ""
    elif own and own.factor == spec.scale != 1:
        warnings.add(
            "scale-after-conversion",
            f"{where} is converted from {declared}, and then multiplied by scale. If scale was "
            "meant to convert it, remove scale.",
            MANAGER,
        )
    return own, declared if own else ""


def to_engine(
    unit: Unit | None, text: str, spec: Forcing, quantity: Quantity, has_levels: bool = False
) -> Unit:
    """Return the conversion to `quantity.unit`, using just the volume and area that it needs."""
    needs: dict[str, float | None] = {}
    factor = unit.factor if unit else 1.0
    target = "L" if quantity.unit == "J/L" else ""
    if unit and quantity.kind == "food" and unit.per != target:
        if unit.per == "m²":
            needs["area_km2"] = spec.area_km2
            factor *= (spec.area_km2 or 1) * SQUARE_METRES_PER_KM2
        if "L" in (unit.per, target):
            needs["volume_litres"] = spec.volume_litres
            factor *= (spec.volume_litres or 1) ** (-1 if target else 1)
    if lacking := [name for name, value in needs.items() if value is None]:
        other = " With depth levels, area_km2 serves instead." if has_levels and not target else ""
        raise SizeOfSeaError(
            f"food in {text} needs {' and '.join(lacking)} to become {quantity.unit}. "
            f"Give the size of the sea in which the stock feeds.{other}"
        )
    if idle := [name for name in spec.given(("volume_litres", "area_km2")) if name not in needs]:
        advice = "Remove it, or set unit." if quantity.kind == "food" else "Remove it."
        raise SizeOfSeaError(
            f"{idle[0]} has no effect on values in {text or quantity.unit}. {advice}"
        )
    return Unit(factor, unit.shift if unit else 0.0)


def _spelled(text: str, spellings: Mapping[str, T]) -> T | None:
    return next((to for name, to in spellings.items() if re.fullmatch(name, _plain(text))), None)


def _plain(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return re.sub(r"[\s_.^*·{}]|,? ?\(?ITS-?90\)?,?", "", plain).replace("−", "-").lower()


def _is_same(one: Unit, other: Unit) -> bool:
    return (one.per, one.shift) == (other.per, other.shift) and isclose(one.factor, other.factor)


def _food_unit(plain: str) -> Unit | None:
    match = _FOOD.fullmatch(plain)
    if not match or (match["base"] == "j" and match["prefix"] not in ("", "k")):
        return None  # MJ and mJ look the same here
    factor = _PREFIXES[match["prefix"]] * _JOULES[match["base"]]
    per = {"": "", "2": "m²"}.get((match["per"] or "")[-1:], "L")
    if (match["per"] or "").endswith("3"):
        factor /= LITRES_PER_CUBIC_METRE
    if match["integrated"]:  # a concentration summed over metres of depth
        if per != "L":
            return None
        factor, per = factor * LITRES_PER_CUBIC_METRE, "m²"
    return Unit(factor, per=per, assumes_carbon=match["base"] != "j" and not match["carbon"])
