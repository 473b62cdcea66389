"""A scenario key that holds a table: a file, or columns given in place."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import model_validator

from spelagent.base.arguments import as_columns
from spelagent.base.schema import Section, key
from spelagent.readers.tables import frames

if TYPE_CHECKING:
    from spelagent.readers.tables.named_columns import Table


class TableEntry(Section):
    """From Python, a DataFrame may stand for the whole entry."""

    source: str | None = key("a file", default=None)
    value: dict[str, Any] | None = key("columns of data, in place of a file", default=None)
    sheet: str | None = key("the sheet of a workbook", default=None)
    decimal: Literal[".", ","] | None = key("the decimal mark", default=None)

    @model_validator(mode="before")
    @classmethod
    def _expand_short_form(cls, given: Any) -> Any:
        if isinstance(given, str | os.PathLike):
            raise ValueError(f'expected a table. Write {{ source = "{given}" }}')
        if isinstance(given, Mapping) and isinstance(given.get("value"), Mapping):
            return {**given, "value": as_columns(given["value"])}
        if frames.is_pandas(given):
            return {"value": frames.frame_columns(given, "the data")}
        return given

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.value is None) == (self.source is None):
            raise ValueError("give either value or source, and not both")
        if not all(isinstance(cells, list | tuple) for cells in (self.value or {}).values()):
            raise ValueError("each column of value should be a list")
        return self

    def read(self, name: str) -> "Table":
        """Return the table; `name` stands for it in messages if it is no file."""
        from spelagent.readers.tables.any_format import read_table

        source: str | Mapping[str, Any] | None = self.source or self.value
        return read_table(source, sheet=self.sheet, decimal=self.decimal, name=name)
