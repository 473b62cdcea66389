"""The forcing of a study's last treatment, most of which the next one can take over."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from spelagent.base.calendar import Calendar
from spelagent.base.errors import InputError
from spelagent.forcing.quantity import Quantity, ResolvedForcing
from spelagent.forcing.resolve import resolve, resolve_to_rescale, with_scale_named
from spelagent.forcing.spec import Forcing

Reader = Callable[[Any, Quantity, Calendar, int], ResolvedForcing]
UNSCALED = {"scale": 1.0, "offset": 0.0}


@dataclass
class _Reading:
    entry: Forcing
    quantity: Quantity
    built_in: bytes | None  # the values of its built-in source, which may follow the parameters
    context: tuple[Any, ...]  # all else that decided the values
    resolved: ResolvedForcing
    rescale: Callable[[Forcing], ResolvedForcing | None] | None = None


class RecentForcing:
    """It does not look at files again, so whoever keeps one must check that they are unchanged."""

    def __init__(self) -> None:
        self._last: dict[str, _Reading] = {}  # by dotted key

    def resolve(
        self, read: Reader, entry: Forcing, quantity: Quantity, calendar: Calendar, steps: int
    ) -> ResolvedForcing:
        # A reader made anew for each scenario may follow the parameters, unless it reads files.
        context = (calendar, entry.names_files or read)
        last = self._last.get(quantity.key)
        if last and last.context == context and _serves(last, quantity, steps):
            if entry is last.entry or vars(entry) == vars(last.entry):
                return last.resolved
            if rescaled := _rescaled(last, entry):
                last.entry, last.resolved = entry, with_scale_named(rescaled, entry)
                return last.resolved
        if read is resolve:
            resolved, rescale = resolve_to_rescale(entry, quantity, calendar, steps)
        else:
            resolved, rescale = read(entry, quantity, calendar, steps), None
        resolved = with_scale_named(resolved, entry)
        built_in = _built_in(quantity, entry)
        self._last[quantity.key] = _Reading(entry, quantity, built_in, context, resolved, rescale)
        return resolved


def _serves(last: _Reading, quantity: Quantity, steps: int) -> bool:
    return last.resolved.covers(steps) and (
        quantity is last.quantity
        or (quantity.is_like(last.quantity) and _built_in(quantity, last.entry) == last.built_in)
    )


def _built_in(quantity: Quantity, entry: Forcing) -> bytes | None:
    values_of = quantity.built_in.get(str(entry.source))
    return values_of().tobytes() if values_of else None


def _rescaled(last: _Reading, entry: Forcing) -> ResolvedForcing | None:
    if last.rescale and vars(entry) | UNSCALED == vars(last.entry) | UNSCALED:
        with suppress(InputError):  # reading it anew words the error
            return last.rescale(entry)
    return None
