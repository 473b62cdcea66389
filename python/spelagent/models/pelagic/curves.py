"""The engine's stock–recruitment curves, on arrays."""

from numpy.typing import ArrayLike

from spelagent import _core
from spelagent.base.arrays import Floats

CURVE_CODES = {"hockey-stick": 1, "beverton-holt": 2, "ricker": 3}  # as in biology/recruitment.hpp


def expected_recruits(form: str, slope: float, maximum: ArrayLike, eggs: Floats) -> Floats:
    return _core.expected_recruits(CURVE_CODES[form], slope * eggs, maximum)
