"""Super-individuals as users give them: one, a list, or a table with a column for each field."""

import copy
import dataclasses
import operator
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, suggest, warn
from spelagent.ecosim.arguments import broadcast, flags, numbers, whole_numbers
from spelagent.ecosim.interface import SuperIndividual

FIELDS = tuple(field.name for field in dataclasses.fields(SuperIndividual))
Columns = dict[str, NDArray[Any]]


def is_list(individuals: Any) -> bool:
    return isinstance(individuals, list | tuple)


def columns_of(individuals: Any, names: Iterable[str], label: str = "individuals") -> Columns:
    """Return the checked fields as arrays of one shape, which is () for a single individual."""
    columns = {}
    for name in names:
        try:
            values = _field(individuals, name)
        except (AttributeError, KeyError):
            raise InputError(
                f"{label} has no {name}. Give a SuperIndividual, a list of them, or a table with "
                "their fields as its columns."
            ) from None
        columns[name] = _checked(name, f"{label}.{name}", values)
    return broadcast(columns)[0]


def with_field(individuals: Any, name: str, values: NDArray[Any]) -> Any:
    """Return a copy of the same kind, with new values of one field."""
    if is_list(individuals):
        return [with_field(one, name, new) for one, new in zip(individuals, values, strict=True)]
    changed, value = copy.copy(individuals), values if values.ndim else values.item()
    if _is_table(individuals):
        changed[name] = value
    else:
        setattr(changed, name, value)
    return changed


def selected(individuals: Any, keep: NDArray[np.bool_]) -> Any:
    """Return those to `keep`, which is flat."""
    if is_list(individuals):
        return [one for one, is_kept in zip(individuals, keep, strict=True) if is_kept]
    if hasattr(individuals, "columns"):
        return individuals[keep]
    fields = individuals if isinstance(individuals, Mapping) else vars(individuals)
    for name, values in fields.items():
        if np.shape(values) == keep.shape:
            individuals = with_field(individuals, name, np.asarray(values)[keep])
    return individuals


def _is_table(individuals: Any) -> bool:
    return isinstance(individuals, Mapping) or hasattr(individuals, "columns")


def _field(individuals: Any, name: str) -> Any:
    if is_list(individuals):
        return [getattr(one, name) for one in individuals]
    return individuals[name] if _is_table(individuals) else getattr(individuals, name)


def _checked(name: str, label: str, values: Any) -> Floats:
    if name == "is_mature":
        return flags(label, values)
    if name in ("id", "patch_idx", "sex"):
        return whole_numbers(label, values, 0, 2**53 if name == "id" else 2**31 - 1)
    return numbers(label, values, 0)


class Listing:
    """The list of individuals that a group has handed out, which the user may edit."""

    def __init__(self, columns: Columns) -> None:
        rows = zip(*(columns[name].tolist() for name in FIELDS), strict=True)
        self.individuals = [SuperIndividual(*row) for row in rows]
        self._as_in_the_engine = self._rows()

    def is_edited(self) -> bool:
        try:
            return self._rows() != self._as_in_the_engine
        except (AttributeError, ValueError):  # something unfit, which `columns` will explain
            return True

    def warn_of_stray_fields(self) -> None:
        """Python lets a mistyped name be set, which would otherwise be lost without a word."""
        for one in self.individuals:
            if type(one) is SuperIndividual and len(vars(one)) > len(FIELDS):
                name = next(name for name in vars(one) if name not in FIELDS)
                warn(
                    "unknown-field",
                    f"an individual was given '{name}', which is no field, so it has no effect "
                    f"and is gone after the next step. {suggest(name, FIELDS)}",
                )
                return

    def columns(self) -> Columns:
        columns = columns_of(self.individuals, FIELDS)
        if columns["id"].ndim != 1:
            raise InputError("individuals has arrays as fields. Give each field one number.")
        return columns

    def settle(self, columns: Columns) -> None:
        """Show the values that the engine now has, where they follow from an edit."""
        for name, values in columns.items():
            for one, value in zip(self.individuals, values.tolist(), strict=True):
                setattr(one, name, value)
        self._as_in_the_engine = self._rows()

    def _rows(self) -> list[tuple[Any, ...]]:
        return list(map(operator.attrgetter(*FIELDS), self.individuals))
