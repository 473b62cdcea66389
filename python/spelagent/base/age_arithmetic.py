"""The arithmetic of numbers at age. Ages are the last axis, and end in a plus group.

It uses the engine's exponential, which gives the same bits on every platform. NaN stays NaN.
"""

import numpy as np
from numpy.typing import ArrayLike

from spelagent._core import exp, expm1
from spelagent.base.arrays import Floats

LEAST_MORTALITY = 1e-12  # [1/y]; keeps Baranov's equation defined
MOST_STEPS, F_PRECISION = 40, 1e-9  # of the search for an F
TONNES_PER_GRAM = 1e-6


def survival(mortality: Floats) -> Floats:
    """Return the share that is left by a mortality [1/y] in a year."""
    return np.where(np.isnan(mortality), np.nan, exp(-mortality).reshape(mortality.shape))


def mean_survival(mortality: Floats) -> Floats:
    """Return the mean share that is alive during that year: (1 − e^−Z)/Z."""
    exponent = -np.maximum(mortality, LEAST_MORTALITY)
    return expm1(exponent).reshape(exponent.shape) / exponent


def baranov_catch(numbers: Floats, f: Floats, m: Floats) -> Floats:
    """Return the fish caught in a year, from those at its start, and F and M [1/y]."""
    return numbers * f * mean_survival(f + m)


def f_for_catch(
    biomass: Floats, selectivity: Floats, m: Floats, catch: Floats | float, highest: Floats | float
) -> Floats:
    """Return the multiple of the selectivity that takes a catch, or else the highest.

    `biomass` is the numbers times their catch weights. The catch rises ever more slowly with F, so
    Newton's steps come from below. A row stops by itself, and so does not depend on the others.
    """
    f = np.zeros(len(biomass))
    for _ in range(MOST_STEPS):
        fishing = f[:, None] * selectivity
        total = np.maximum(fishing + m, 1e-6)
        alive = mean_survival(total)
        slope = alive + fishing / total * (1 - alive * total - alive)
        lacking = catch - (biomass * fishing * alive).sum(axis=1)
        gain = np.maximum((biomass * selectivity * slope).sum(axis=1), 1e-100)
        better = np.minimum(f + lacking / gain, highest)
        if not (is_moving := better > f + F_PRECISION).any():
            break
        f = np.where(is_moving, better, f)
    return f


def a_year_older(survivors: Floats, recruits: ArrayLike) -> Floats:
    """Return the numbers at the start of the next year.

    >>> a_year_older(np.array([8.0, 4.0, 2.0]), 9).tolist()
    [9.0, 8.0, 6.0]
    """
    numbers = np.empty(survivors.shape)
    numbers[..., 0] = recruits
    numbers[..., 1:] = survivors[..., :-1]
    numbers[..., -1] += survivors[..., -1]
    return numbers


def carried_numbers(numbers: Floats, mortality: Floats) -> Floats:
    """Return the first year's numbers and every year's recruits, carried through the mortality."""
    carried, left = numbers.copy(), survival(mortality)
    for year in range(1, len(carried)):
        carried[year] = a_year_older(carried[year - 1] * left[year - 1], numbers[year, 0])
    return carried
