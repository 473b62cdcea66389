"""R's data as plain Python: vectors and lists with their attributes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError
from spelagent.readers.limits import MAX_CELLS, MAX_ROWS

NUMBERS, TEXTS, LIST, OTHER = "numbers", "texts", "list", "other"
NA_INTEGER = -(2**31)


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class RObject:
    """Functions, environments and the like are of the kind `OTHER`, and have no values."""

    kind: str = OTHER
    values: Any = ()  # an array or a range of numbers, or a list of strings or of objects
    attributes: dict[str, "RObject"] = field(default_factory=dict)  # the slots of an S4 object

    def numbers(self) -> Floats:
        """Return its numbers in R's order, with NaN for NA."""
        if self.kind != NUMBERS or len(self.values) > MAX_CELLS:
            return np.empty(0)
        with np.errstate(invalid="ignore"):  # R's own NA is a NaN that signals
            values = np.asarray(self.values, float)
            return np.where(np.isnan(values) | (values == NA_INTEGER), np.nan, values)

    def texts(self, attribute: str | None = None) -> list[str]:
        """Return its values as strings, or those of one of its attributes."""
        if attribute is not None:
            return self.attributes.get(attribute, NULL).texts()
        if self.kind == NUMBERS and len(self.values) <= MAX_ROWS:  # R turns them to text on use
            return [f"{x:.15g}" for x in self.numbers()]
        return self.values if self.kind == TEXTS else []

    def items(self) -> list[tuple[str, "RObject"]]:
        """Return the members of a list or a workspace, each with its name or its position."""
        if self.kind != LIST:
            return []
        names = self.attributes.get("names", NULL)
        known = dict(enumerate(names.texts() if len(names.values) == len(self.values) else ()))
        return [(known.get(i) or str(i + 1), each) for i, each in enumerate(self.values)]

    def member(self, path: str) -> "RObject":
        """Return a member such as "pl$logN", or NULL."""
        name, _, rest = path.partition("$")
        names = self.attributes.get("names", NULL)
        if self.kind != LIST or names.kind != TEXTS or name not in names.values[: len(self.values)]:
            return NULL
        found = self.values[names.values.index(name)]
        return found.member(rest) if rest else found

    def has(self, *paths: str) -> bool:
        return all(len(self.member(path).values) > 0 for path in paths)


NULL = RObject()


def r_list(members: Sequence[tuple[str, RObject]]) -> RObject:
    names = RObject(TEXTS, [name for name, _ in members])
    return RObject(LIST, [each for _, each in members], {"names": names})


@dataclass(frozen=True)
class Members:
    """The members that a program's result must have. One that is absent or misshapen is refused."""

    result: RObject
    origin: str
    program: str

    def array(self, path: str, *shape: int | None) -> Floats:
        """Return a vector, a matrix or an array. In `shape`, None stands for any length."""
        found = self.result.member(path)
        values = found.numbers()
        if not len(values):
            raise self.fault(path, "is absent, or holds no numbers")
        sizes = found.attributes.get("dim", NULL).numbers().tolist()
        if len(shape) == 1 or not sizes:
            sizes = [len(values)]
        sizes += [1] * (len(shape) - len(sizes))  # R drops a last dimension of one
        if not (
            len(sizes) == len(shape)
            and math.prod(sizes) == len(values)
            and all(size >= 1 and size % 1 == 0 for size in sizes)
            and all(wanted in (None, size) for wanted, size in zip(shape, sizes, strict=True))
        ):
            due = " × ".join("any" if size is None else str(size) for size in shape)
            has = " × ".join(f"{size:g}" for size in sizes[:6])
            raise self.fault(path, f"has {len(values)} values as {has}, where {due} are due")
        return values.reshape([int(size) for size in sizes], order="F")

    def whole_numbers(self, path: str, *shape: int | None) -> Integers:
        """Return years, ages, keys or the like."""
        values = self.array(path, *shape)
        if (is_wrong := ~(np.abs(values) < 10_000) | (values != np.floor(values))).any():
            raise self.fault(path, f"has {values[is_wrong][0]:g} for a year, an age or a key")
        return values.astype(np.int64)

    def whole_number(self, path: str) -> int:
        return int(self.whole_numbers(path, None)[0])

    def fault(self, path: str, what: str) -> InputError:
        return InputError(
            f"{self.origin} is a result of {self.program}, but its {path} {what}. Give it whole "
            f"and unchanged, as {self.program} made it."
        )
