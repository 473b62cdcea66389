"""Sines and cosines that have the same bits on every platform, which NumPy's do not.

They use only sums and products, which every processor rounds alike. The error is below 3e-16.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from spelagent.base.arrays import Floats

# Taylor's series of sin(x) / x and of cos(x) in powers of x², the highest first, for |x| ≤ π/4.
_SINE = [(-1) ** k / math.factorial(2 * k + 1) for k in range(8, -1, -1)]
_COSINE = [(-1) ** k / math.factorial(2 * k) for k in range(8, -1, -1)]


def sin_degrees(degrees: ArrayLike) -> Floats:
    return _sine(degrees, quarter_turns_on=0)


def cos_degrees(degrees: ArrayLike) -> Floats:
    return _sine(degrees, quarter_turns_on=1)


def _sine(degrees: ArrayLike, quarter_turns_on: int) -> Floats:
    with np.errstate(invalid="ignore"):  # a missing position gives NaN
        angle = np.fmod(np.asarray(degrees, dtype=float), 360)
    quarters = np.round(angle / 90)
    x = (angle - 90 * quarters) * (math.pi / 180)
    quarter = (quarters + quarter_turns_on) % 4
    size = np.where(quarter % 2 == 0, x * np.polyval(_SINE, x * x), np.polyval(_COSINE, x * x))
    return np.where(quarter < 2, size, -size)
