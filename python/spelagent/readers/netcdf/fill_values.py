"""Land and gaps that a file marks with a number, such as 0, -1 or 99, without declaring it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spelagent.base.arrays import Mask
from spelagent.base.errors import warn
from spelagent.readers.text.numbers import is_fill_value

_PLAUSIBLE = (-90.0, 1e19)  # beyond these, a value of any ocean variable is no measurement
_HOTTEST = 400.0  # in any unit of temperature
_COLDEST = -3.0  # [°C] of any sea
_SHARE_OF_ZEROS = 0.05
_SMALL_MARKS = (-1, 99, 99.9, 99.99, 999, 9999)  # which may lie among the measurements
_LEAST_REPEATS = 5


class ZeroLand:
    """Finds the cells that are 0 at all times beside others that are not: land, undeclared.

    A `missing_value` that the file never uses says that they are sea.
    """

    def __init__(self, missing_value: object) -> None:
        self.largest: dict[tuple[int, ...], np.ndarray] = {}  # by the shape of the grid
        self.mark = missing_value if isinstance(missing_value, float) else None
        self.is_settled = self.zeros_are_sea = self.mark is not None

    def blank_marks(self, block: np.ndarray) -> None:
        if self.mark is not None:
            is_marked = np.isclose(block, self.mark, rtol=1e-5, atol=0)
            self.zeros_are_sea &= not is_marked.any()
            block[is_marked] = np.nan

    def see(self, block: np.ndarray, shape: tuple[int, ...], part: Any = ...) -> None:
        """Take in times × cells, which are this part of a grid of this shape."""
        seen = self.largest.setdefault(shape, np.full(shape, np.nan, np.float32))[part]
        np.fmax(seen, np.sign(np.fmax.reduce(abs(block))), out=seen)

    def cells(self, origin: str) -> dict[tuple[int, ...], Mask]:
        land = {shape: seen == 0 for shape, seen in self.largest.items() if (seen > 0).any()}
        if self.zeros_are_sea or not (count := sum(each.sum() for each in land.values())):
            return {}
        warn(
            "zeros-taken-for-land",
            f"{origin} is exactly 0 at all times in {count:,} cells, which are left out as land. "
            "If they are sea, set missing_value to a number that the file does not use.",
            file=origin,
            cells=count,
        )
        return land


def undeclared_fills(block: np.ndarray, kind: str, is_settled: bool) -> dict[int, str]:
    """Return, by time, what to say of a fill value that would hide in a mean.

    `block` is times × cells, with NaN where data are missing. With `is_settled` the user has given
    a `missing_value`, so any other number that could be a measurement is one.
    """
    evident = {entry: _declare(fill) for entry, fill in _evident_fills(block, kind)}
    return odd_round_numbers(block, kind, is_settled) | evident


def odd_round_numbers(block: np.ndarray, kind: str, is_settled: bool) -> dict[int, str]:
    """Return those of the `undeclared_fills` that only the other cells give away."""
    faults = {}
    for entry, fill in _round_numbers(block):
        if not (why := _how_odd(fill, block[entry][~np.isnan(block[entry])], kind)):
            continue
        is_impossible = kind in ("food", "rate") and fill < 0
        is_impossible |= kind == "temperature" and (fill < _COLDEST or fill in _SMALL_MARKS[1:])
        if is_impossible:
            faults[entry] = _declare(fill)
        elif not is_settled:
            faults[entry] = (
                f"some cells hold exactly {fill:g}, {why}. That may be a measurement, or a fill "
                f"value that the file does not declare. Set missing_value = {fill:g} if it marks "
                "land or gaps, and otherwise to a number that the file does not use."
            )
    return faults


def _declare(fill: float) -> str:
    return (
        f"some cells hold {fill:g}, which looks like a fill value that the file does not declare. "
        f"Set missing_value = {fill:g}."
    )


def _evident_fills(block: np.ndarray, kind: str) -> Iterator[tuple[int, float]]:
    """Yield the times that have a value far beyond any measurement, or too many zeros."""
    most = _HOTTEST if kind == "temperature" else _PLAUSIBLE[1]
    for extremes in (np.fmax.reduce(block, 1), np.fmin.reduce(block, 1)):
        is_far, is_usual = (extremes < _PLAUSIBLE[0]) | (extremes > most), is_fill_value(extremes)
        for entry in np.flatnonzero(is_far | is_usual).tolist():
            cells, extreme = block[entry][~np.isnan(block[entry])], extremes[entry]
            # A fill value stands alone. Packed integers are all far out, and are judged as a mean.
            others = abs(cells[cells != extreme])
            is_alone = others.size and abs(extreme) > (2 if is_usual[entry] else 5) * others.max()
            is_impossible = is_far[entry] or (extreme < 0 and kind != "other")
            if is_alone or (is_impossible and (is_usual[entry] or (cells % 1).any())):
                yield entry, extreme
    if kind == "temperature":
        zeros, count = (block == 0).sum(1), (~np.isnan(block)).sum(1)
        for entry in np.flatnonzero(zeros > np.maximum(1, _SHARE_OF_ZEROS * count)).tolist():
            # A cold sea in rounded numbers has true zeros, but 0.1 and -0.1 about as often.
            near = block[entry][(abs(block[entry]) < 0.5) & (block[entry] != 0)]
            repeats = np.unique(near, return_counts=True)[1].max(initial=0)
            if zeros[entry] >= _LEAST_REPEATS * repeats:
                yield entry, 0.0


def _round_numbers(block: np.ndarray) -> list[tuple[int, float]]:
    """Return each time and number at which a cell is a usual mark, or a whole-numbered extreme."""
    if block.shape[1] < 2:
        return []
    lowest, highest = np.fmin.reduce(block, 1), np.fmax.reduce(block, 1)
    suspects: set[tuple[int, float]] = set()
    for extremes in (lowest, highest):
        wholes = np.rint(extremes)
        is_round = _equal(extremes, wholes) & (wholes != 0) & (abs(wholes) < 1e6)
        suspects |= {(entry, float(wholes[entry])) for entry in np.flatnonzero(is_round).tolist()}
    for mark in _SMALL_MARKS:
        spanning = np.flatnonzero((lowest < mark + 1e-3) & (highest > mark - 1e-3))
        suspects |= {(at, mark) for at in spanning[_equal(block[spanning], mark).any(1)].tolist()}
    return sorted(suspects)


def _how_odd(number: float, cells: np.ndarray, kind: str) -> str:
    """Return how a round number is unlike the other cells, or nothing if it is like them."""
    is_it, is_mark = _equal(cells, number), number in _SMALL_MARKS
    count, others = int(is_it.sum()), cells[~is_it]
    if not others.size:
        return "and none holds anything else" if is_mark and count >= _LEAST_REPEATS else ""
    if not is_mark and not (others % 1).any():  # among whole numbers it is nothing special
        return ""
    low, high = float(others.min()), float(others.max())
    if _stands_apart(number, count, low, high, kind):
        return f"while the others run from {low:.4g} to {high:.4g}"
    if is_mark and count >= _LEAST_REPEATS and high - low > 1 + abs(number) / 10:
        values, counts = np.unique(others, return_counts=True)
        above = int(values.searchsorted(number))
        if count >= _LEAST_REPEATS * counts[max(0, above - 3) : above + 3].max():
            return "far more often than any number near it"
    return ""


def _stands_apart(number: float, count: int, low: float, high: float, kind: str) -> bool:
    """Tell whether `count` cells of a round number lie too far from the range of the others."""
    gap = max(low - number, number - high)
    if kind == "temperature":  # in degrees; sea ice is often set to -2
        may_mark_cold = number == -1 or number < _COLDEST
        return gap > ((1 if count > 1 else 3) if may_mark_cold else 20)
    if number < 0 and kind != "other":  # models undershoot 0, but only a little
        return gap > -number / 2
    is_telling = count > 1 or number in _SMALL_MARKS
    return is_telling and abs(number) >= 9 and abs(number) > 2 * max(-low, high) > 0


def _equal(values: np.ndarray, number: Any) -> Mask:
    """Allow for single precision, and for unpacking."""
    return abs(values - number) <= 2e-6 * abs(number)
