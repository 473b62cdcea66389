"""Short names for the types of arrays, and helpers that several layers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


def as_array(values: Any, kinds: str) -> NDArray[Any] | None:
    """Return None if they are ragged, masked, or of none of NumPy's `kinds`, such as "iuf"."""
    try:
        array = np.asarray(values)
    except ValueError:  # rows of unequal length
        return None
    return array if array.dtype.kind in kinds and not np.ma.is_masked(values) else None


def rows_at(values: Floats, steps: Integers, repeats: bool) -> Floats:
    """Return the rows of some steps. A series that has ended repeats, or stays at its last row."""
    # NumPy's own mode="wrap" subtracts again and again, which is quadratic for a short series.
    return values.take(steps % len(values) if repeats else steps, axis=0, mode="clip")
