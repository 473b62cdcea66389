"""The engine's stock–recruitment curves, on arrays."""

import numpy as np
from numpy.typing import ArrayLike

from spelagent._core import expected_recruits as on_curve
from spelagent.base.arrays import Floats

CURVE_CODES = {"hockey-stick": 1, "beverton-holt": 2, "ricker": 3}  # as in biology/recruitment.hpp


def codes_of(forms: ArrayLike) -> list[int]:
    return [CURVE_CODES[form] for form in np.atleast_1d(forms).tolist()]


def expected_recruits(
    form: ArrayLike, slope: ArrayLike, maximum: ArrayLike, eggs: Floats
) -> Floats:
    """Each argument is one value, or an array."""
    return on_curve(codes_of(form), np.multiply(slope, eggs), maximum)
