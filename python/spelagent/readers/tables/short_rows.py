"""Rows with fewer separators than the header: is it their last cells that are left out?"""

import math
from collections.abc import Sequence

import numpy as np

from spelagent.readers.tables.layout import Row, is_value, span
from spelagent.readers.text.numbers import Cell, evident_mark, is_missing, is_number, parse_numbers

_SAMPLE_ROWS = 1000
_MARGIN = 3  # the factor by which a number may lie beyond the others in its column


def doubtful_short_rows(data: Sequence[tuple[int, Row]], names: Sequence[str]) -> dict[int, str]:
    """Return, by line, why a row's last value may belong further to the right."""
    width = span(names)
    short = [(line, row) for line, row in data if len(row) < width and span(row) > 1]
    if not short or 2 * len(short) > len(data):  # then that is how the file is written
        return {}
    full = [row for _, row in data if len(row) >= width]
    sample = full[:: len(full) // _SAMPLE_ROWS + 1]
    columns = [_Column([row[at] for row in sample]) for at in range(width)]
    doubts = {}
    for line, row in short:
        last = span(row) - 1
        cell, own = row[last], columns[last]
        if is_missing(cell) or (not is_value(cell) and own.could_hold(cell)):
            continue
        for later in range(last + 1, last + 1 + width - len(row)):
            if columns[later].could_hold(cell) or (
                columns[later].sizes and not own.could_hold(cell)
            ):
                doubts[line] = (
                    f"So '{cell}' may belong under '{names[last]}' or under '{names[later]}'. "
                    "Write every separator, with nothing or NA for a missing value."
                )
                break
    return doubts


class _Column:
    """What the full rows have in one column."""

    def __init__(self, cells: list[Cell]) -> None:
        cells = [cell for cell in cells if not is_missing(cell)]
        self.mark = evident_mark(cells) or "."
        sizes = abs(parse_numbers(cells, self.mark))
        sizes = sizes[np.isfinite(sizes)]
        self.sizes = (sizes.min() / _MARGIN, sizes.max() * _MARGIN) if sizes.size else None
        self.kinds = {is_value(cell) for cell in cells if not is_number(cell)}  # dates, words

    def could_hold(self, cell: Cell) -> bool:
        if not is_number(cell):
            return is_value(cell) in self.kinds
        size = abs(parse_numbers([cell], self.mark)[0])
        return self.sizes is not None and (
            math.isinf(size) or self.sizes[0] <= size <= self.sizes[1]
        )
