"""Turn a forcing entry into one row per step, or take it over from a study's last treatment."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import Calendar
from spelagent.base.errors import InputError, suggest, warn_of
from spelagent.forcing import plausible
from spelagent.forcing.quantity import Quantity, Rescale, ResolvedForcing, Warnings
from spelagent.forcing.spec import NETCDF_KEYS, SERIES_KEYS, TABLE_KEYS, UNIT_KEYS, Forcing
from spelagent.forcing.timeline import Periods, Timeline
from spelagent.forcing.units import to_engine, unit_to_read

Reader = Callable[[Any, Quantity, Calendar, int], ResolvedForcing]
UNSCALED = {"scale": 1.0, "offset": 0.0}


def resolve(spec: Forcing, quantity: Quantity, calendar: Calendar, steps: int) -> ResolvedForcing:
    """Return the forcing from step 0 on. Raises `InputError` unless it covers `steps` steps."""
    return _resolve_to_rescale(spec, quantity, calendar, steps)[0]


def _resolve_to_rescale(
    spec: Forcing, quantity: Quantity, calendar: Calendar, steps: int
) -> tuple[ResolvedForcing, Rescale | None]:
    """Return the forcing, and if it is a series, a quick way to give it another scale or offset."""
    with speaking_of(quantity) as warnings:
        if isinstance(spec.source, str) and not spec.names_files:
            return _built_in(spec, spec.source, quantity, calendar), None
        if isinstance(spec.value, float) or (isinstance(spec.value, tuple) and quantity.ages):
            return _constant(spec, quantity), None
        from spelagent.forcing.from_series import resolve_series  # it brings all the readers

        return resolve_series(spec, quantity, calendar, steps, warnings)


def with_scale_named(resolved: ResolvedForcing, spec: Forcing) -> ResolvedForcing:
    """Return the forcing with its scale and offset in the words on its source."""
    scale = f" × {spec.scale:g}" if spec.scale != 1 else ""
    offset = f" {spec.offset:+g}" if spec.offset != 0 else ""
    return dataclasses.replace(resolved, source=resolved.source + scale + offset)


@contextmanager
def speaking_of(quantity: Quantity) -> Iterator[Warnings]:
    """Begin any error with the forcing's key, and so each warning that is added to the list."""
    warnings = Warnings()
    try:
        yield warnings
    except InputError as error:
        raise type(error)(f"{quantity.key}: {error}") from None
    for note in warnings:
        warn_of(note.about(key=quantity.key))


def _constant(spec: Forcing, quantity: Quantity) -> ResolvedForcing:
    spec.refuse(SERIES_KEYS, "a list by age")
    given = np.atleast_2d(spec.value)
    if isinstance(spec.value, tuple) and given.size != quantity.ages:
        raise InputError(
            f"the list has {given.size} values, but there are {quantity.ages} age classes, "
            f"{quantity.first_age} to {quantity.first_age + quantity.ages - 1}+. Give one for "
            "each, or one number for all; a series needs an array or a file."
        )
    unit = to_engine(*unit_to_read("", spec, quantity, "", Warnings()), spec, quantity)
    given = np.broadcast_to(given, (1, max(1, quantity.ages)))
    values, faulty, explain = plausible.checked(given, unit, spec, quantity)
    if faulty.any():
        raise InputError(explain(int(faulty.argmax())))
    return ResolvedForcing(quantity, values, True, "constant", "always")


def _built_in(spec: Forcing, name: str, quantity: Quantity, calendar: Calendar) -> ResolvedForcing:
    if name not in quantity.built_in:
        offer = suggest(name, quantity.built_in) if quantity.built_in else "It has none."
        raise InputError(
            f"'{name}' is not a built-in source of {quantity.name}. {offer} For a file, give its "
            f"name with the extension, or write './{name}'."
        )
    refuse_file_keys(spec, name)
    values = quantity.built_in[name]()
    values, dates = scaled(values.reshape(len(values), -1), spec, quantity), "always"
    if len(values) > 1:
        values = Timeline(Periods(len(values)), 0, values, True, quantity.holds).on_steps(calendar)
        dates = "repeats every year"
    return ResolvedForcing(quantity, values, True, f"built-in {name}", dates)


def refuse_file_keys(spec: Forcing, built_in: str) -> None:
    spec.refuse(UNIT_KEYS + SERIES_KEYS + TABLE_KEYS + NETCDF_KEYS, f"the built-in '{built_in}'")


def scaled(values: Floats, spec: Forcing, quantity: Quantity) -> Floats:
    """Return rows of values after `scale` and `offset`, with a column for each age if need be."""
    shape = (len(values), max(values.shape[1], quantity.ages))
    with np.errstate(over="ignore"):
        result = np.broadcast_to(values, shape) * spec.scale
    result += spec.offset
    if (wrong := plausible.out_of_range(result, quantity)).any():
        raise InputError(plausible.explain_scaled(result[wrong][0], quantity))
    return result


@dataclass
class _Reading:
    entry: Forcing
    quantity: Quantity
    built_in: bytes | None  # the values of its built-in source, which may follow the parameters
    context: tuple[Any, ...]  # all else that decided the values
    resolved: ResolvedForcing
    rescale: Rescale | None = None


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
            resolved, rescale = _resolve_to_rescale(entry, quantity, calendar, steps)
        else:
            resolved, rescale = read(entry, quantity, calendar, steps), None
        resolved = with_scale_named(resolved, entry)
        built_in = _built_in_bytes(quantity, entry)
        self._last[quantity.key] = _Reading(entry, quantity, built_in, context, resolved, rescale)
        return resolved


def _serves(last: _Reading, quantity: Quantity, steps: int) -> bool:
    return last.resolved.covers(steps) and (
        quantity is last.quantity
        or (
            quantity.is_like(last.quantity)
            and _built_in_bytes(quantity, last.entry) == last.built_in
        )
    )


def _built_in_bytes(quantity: Quantity, entry: Forcing) -> bytes | None:
    values_of = quantity.built_in.get(str(entry.source))
    return values_of().tobytes() if values_of else None


def _rescaled(last: _Reading, entry: Forcing) -> ResolvedForcing | None:
    if last.rescale and vars(entry) | UNSCALED == vars(last.entry) | UNSCALED:
        with suppress(InputError):  # reading it anew words the error
            return last.rescale(entry)
    return None
