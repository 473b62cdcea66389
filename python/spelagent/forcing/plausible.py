"""Which values cannot be right, and why that is likely to be."""

import sys
from collections.abc import Callable

import numpy as np

from spelagent.base.arrays import Floats, Mask
from spelagent.base.arrhenius import ZERO_CELSIUS
from spelagent.forcing.quantity import Quantity
from spelagent.forcing.spec import Forcing
from spelagent.forcing.units import Unit
from spelagent.readers.text.numbers import is_fill_value

_LARGEST = sys.float_info.max
_FILL_RATIO = 50  # a 9999 this far above the median is not a measurement
_LEAST_FOOD_OF_A_STOCK = 1e4  # [J/d] the ration of a few fish


def out_of_range(values: Floats, quantity: Quantity) -> Mask:
    """Return which values, in the engine's unit, are implausible. NaN is a gap, and passes."""
    return (values < max(quantity.low, -_LARGEST)) | (values > min(quantity.high, _LARGEST))


def stray_fill_values(given: Floats) -> Mask:
    """Return the fill values that a quantity with a wide range, such as food, would let pass."""
    stray = np.zeros(len(given), bool)
    positive = given[(given > 0) & np.isfinite(given)]
    if positive.size and given[given > 0].max() > _FILL_RATIO * positive.min():
        high = np.flatnonzero(given > _FILL_RATIO * np.percentile(positive, 25))
        stray[high] = is_fill_value(given[high])
    return stray


def is_too_little_for_a_stock(food: Floats) -> bool:
    """Whether there is some food, but so little that it is unlikely to be in J per day."""
    return bool((food > 0).any() and not (food > _LEAST_FOOD_OF_A_STOCK).any())


def checked(
    given: Floats, unit: Unit, spec: Forcing, quantity: Quantity, is_whole: bool = False
) -> tuple[Floats, Mask, Callable[[int], str]]:
    """Return values as the engine takes them, which are implausible, and a function that says why.

    Whole numbers from NetCDF that are mostly implausible were packed: `scale` and `offset` unpack
    them, and so come before the unit.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        converted = given * unit.factor + unit.shift
        scaled = converted * spec.scale + spec.offset
        wrong = out_of_range(converted, quantity)
        is_packed = is_whole and 2 * wrong[np.isfinite(given)].sum() > np.isfinite(given).sum()
        if is_packed and spec.scale != 1:
            scaled = (given * spec.scale + spec.offset) * unit.factor + unit.shift
            wrong = np.isinf(given)

    def explain(entry: int) -> str:
        value, ours = given.flat[entry], converted.flat[entry]
        if not wrong.flat[entry]:
            return explain_scaled(scaled.flat[entry], quantity)
        if is_fill_value(value) and not isinstance(spec.value, float):
            return explain_fill(value)
        found = f"{value:g}" if value == ours else f"{value:g}, which is {ours:g}"
        return f"{_outside(found, quantity)} {_likely_cause(value, ours, quantity, is_packed)}"

    return scaled, wrong | out_of_range(scaled, quantity), explain


def explain_fill(given: float) -> str:
    return (
        f"{given:g} looks like a fill value, not a measurement. "
        f"Set missing_value = {given:g} to treat it as a gap."
    )


def explain_scaled(scaled: float, quantity: Quantity) -> str:
    """Return what is wrong with a value that only `scale` and `offset` made implausible."""
    return f"after scale and offset, {_outside(f'{scaled:g}', quantity)} Change them."


def _outside(found: str, quantity: Quantity) -> str:
    found = f"{found} {quantity.unit}".rstrip() + ("," if "," in found else "")
    return f"{found} is outside the plausible range, {quantity.low:g} to {quantity.high:g}."


def _likely_cause(given: float, converted: float, quantity: Quantity, is_packed: bool) -> str:
    is_temperature = quantity.kind == "temperature"
    if is_temperature and quantity.low <= given - ZERO_CELSIUS <= quantity.high:
        return 'It looks like kelvin: set unit = "K".'
    if is_packed:
        return (
            "These look like packed integers that have lost their scale_factor and add_offset. "
            "Give those of the original file as scale and offset."
        )
    if is_temperature:
        if quantity.low <= given <= quantity.high:
            return 'It looks like degrees Celsius: set unit = "°C".'
        if quantity.high < given < 100:
            return 'If it is in Fahrenheit, set unit = "°F"; otherwise check the column.'
    elif converted < 0 <= quantity.low:
        return (
            "It cannot be negative: it may be an anomaly, a logarithm, or a mark for a gap "
            "(then set missing_value)."
        )
    return "Check the column, the unit and the decimal mark."
