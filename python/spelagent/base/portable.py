"""Exponentials and logarithms that have the same bits on every machine, which NumPy's do not.

They are the engine's own, but keep an array's shape, and treat 0, NaN and infinity as NumPy does.
For the same reason, write a product with `(a * b).sum(-1)` and not with `@`.
"""

import numpy as np
from numpy.typing import ArrayLike

from spelagent._core import exp as engines_exp
from spelagent._core import log as engines_log
from spelagent.base.arrays import Floats

LARGEST_EXPONENT, SMALLEST_NUMBER = 700.0, 1e-300  # within which the engine's functions hold


def exp(values: ArrayLike) -> Floats:
    x = np.asarray(values, float)
    result = engines_exp(x.ravel()).reshape(x.shape)
    if not (is_usual := np.abs(x) < LARGEST_EXPONENT).all():
        result[~is_usual] = np.exp(x[~is_usual])
    return result[()]


def log(values: ArrayLike) -> Floats:
    x = np.asarray(values, float)
    result = engines_log(x.ravel()).reshape(x.shape)
    if not (is_usual := (x > SMALLEST_NUMBER) & (x < np.inf)).all():
        result[~is_usual] = np.log(x[~is_usual])
    return result[()]
