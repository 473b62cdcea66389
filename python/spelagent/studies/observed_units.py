"""From the unit that observations declare to the unit of the output."""

import math

from spelagent.base.errors import InputError, warn
from spelagent.forcing.units import NO_UNIT, Unit, conversion
from spelagent.studies.output_names import OutputColumn


def to_output(declared: str, scale: float | None, output: OutputColumn, origin: str) -> Unit:
    """Return the conversion of observations. A `scale` is the whole of it."""
    is_stated = declared.lower() not in NO_UNIT
    known = conversion(declared, output.unit) if is_stated else Unit()
    ours = f"{output.name} is in '{output.unit}'" if output.unit else f"{output.name} has no unit"
    if scale is None:
        if known is None:
            raise InputError(
                f"{origin} is in '{declared}', but {ours}. Give the scale that converts it, which "
                "is 1 if they are the same."
            )
        return known
    if known not in (None, Unit()) and (known.shift or not math.isclose(known.factor, scale)):
        warn(
            "scale-converts-unit",
            f"{origin} is in '{declared}' and {ours}, but scale = {scale:g} is used in place of "
            "the conversion. Remove scale to have it converted.",
        )
    return Unit(scale)
