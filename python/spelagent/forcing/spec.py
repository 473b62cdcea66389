"""One entry under `[forcing]`."""

from typing import Any

from pydantic import model_validator

from spelagent.schema import Number, Section, key


class Forcing(Section):
    """Where a forcing's values come from. A bare number or list is short for `{ value = ... }`."""

    value: Number | tuple[Number, ...] | None = key("a constant, or a list by age", default=None)
    source: str | None = key("a built-in name, or a file", default=None)
    scale: Number = key("multiplies the values", default=1.0)
    offset: Number = key("is added after scaling", default=0.0)

    @model_validator(mode="before")
    @classmethod
    def _expand_short_form(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Forcing) else {"value": given}
