"""What the readers of SAM, ASAP and Stock Synthesis share: fleets as one, and the fleets' F."""

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import warn
from spelagent.base.notes import MANAGER
from spelagent.readers.assessments.quantities import spans


def ratio(part: Floats, whole: Floats, otherwise: Floats | float = 0.0) -> Floats:
    """Return part / whole, or `otherwise` where the whole is nothing."""
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)


def mean_weight(weights: Floats, fish: Floats) -> Floats:
    """Return the mean over the first axis, by numbers of fish. Without fish, all count alike."""
    is_weighed = weights > 0
    weights, fish = np.where(is_weighed, weights, 0), np.where(is_weighed, fish, 0)
    plain = ratio(weights.sum(axis=0), is_weighed.sum(axis=0), np.nan)
    return ratio((weights * fish).sum(axis=0), fish.sum(axis=0), plain)


def warn_of_other_f(origin: str, years: Integers, own: str) -> None:
    warn(
        "reported-f-is-not-fbar",
        f"{origin} reports its F as {own}. Fbar is here the plain mean of F over ages, so in "
        f"{spans(years)} it is not the file's figure. Give targets and limits of F as such a mean.",
        MANAGER,
    )
