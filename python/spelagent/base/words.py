"""Counts and numbers as messages and summaries write them."""

import math
from collections.abc import Iterable

MOST_NAMES = 3


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def format_number(value: float) -> str:
    """Return about four significant digits, with thousands marked."""
    if math.isnan(value):
        return "none"
    if value == 0 or not 1e-3 <= abs(value) < 1e9:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def rounded_amount(value: float) -> str:
    """Return an amount to three digits, as in 308,000."""
    return "–" if math.isnan(value) else f"{float(f'{value:.3g}'):,.{1 if 0 < value < 100 else 0}f}"


def percent(share: float) -> str:
    if math.isnan(share):
        return "–"
    return f"{100 * share:.{1 if 0.0005 <= share < 0.0995 else 0}f} %"


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def quoted_names(names: Iterable[str], noun: str) -> str:
    """Name a few things, or else count them.

    >>> quoted_names(["warm", "lean"], "future"), quoted_names("abcd", "future")
    ("the futures 'warm' and 'lean'", '4 futures')
    """
    *others, last = quoted = [f"'{name}'" for name in names]
    if len(quoted) > MOST_NAMES:
        return counted(len(quoted), noun)
    return f"the {noun}s {', '.join(others)} and {last}" if others else f"the {noun} {last}"
