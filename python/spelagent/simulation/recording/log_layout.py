"""The columns of one of the engine's logs."""

from functools import cached_property
from typing import Any


class LogLayout(list[dict[str, Any]]):
    """Each column has a `name`, `unit`, `meaning` and `is_flow`.

    The members of a study share their layouts, so nothing may change one.
    """

    @cached_property
    def names(self) -> list[str]:
        return [column["name"] for column in self]

    @cached_property
    def places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}

    @cached_property
    def units(self) -> dict[str, str]:
        return {column["name"]: column["unit"] for column in self}

    @cached_property
    def flows(self) -> list[bool]:
        return [column["is_flow"] for column in self]
