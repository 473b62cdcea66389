"""One entry under `[forcing]`."""

import math
import os
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, StrictBool, model_validator

from spelagent.base.arguments import as_columns
from spelagent.base.errors import InputError
from spelagent.base.r_session import is_r_integer_na, shown
from spelagent.base.schema import Number, Section, Whole, key
from spelagent.readers.limits import check_size
from spelagent.readers.tables import frames

TABLE_KEYS = ("column", "time_column", "where", "day_first", "decimal", "sheet")
NETCDF_KEYS = ("variable", "latitude", "longitude", "depth_m")
SERIES_KEYS = ("repeat", "then_mean_of", "max_gap_days", "missing_value", "average_duplicates")
UNIT_KEYS = ("unit", "volume_litres", "area_km2")


def _is_data(given: Any) -> bool:
    return not isinstance(given, str) and getattr(given, "ndim", 0) > 0


def _number(given: Any) -> float:
    given = given.item() if getattr(given, "ndim", None) == 0 else given
    is_number = isinstance(given, int | float) and not isinstance(given, bool)
    if not is_number or is_r_integer_na(given) or not abs(given) < 1e308:
        advice = ' For a file or a built-in, write { source = "..." }'
        found = f"expected a number, found {shown(given)[:60]}."
        raise ValueError(found + advice if isinstance(given, str) else found)
    return float(given)


def _array_columns(given: Any) -> frames.Columns:
    """Return an array of steps, or of steps by ages, as columns."""
    try:
        array: np.ndarray = np.ma.filled(np.ma.asarray(given, dtype=float), math.nan)
    except (TypeError, ValueError):
        raise ValueError("expected numbers, in rows of equal length") from None
    if array.ndim > 2 or not array.size:
        raise ValueError(f"expected steps, or steps by ages, found the shape {array.shape}")
    array = array.reshape(len(array), -1)
    check_size("the array", *array.shape)
    names = ["value"] if array.shape[1] == 1 else [f"age {age}" for age in range(array.shape[1])]
    return {name: frames.plain_cells(cells) for name, cells in zip(names, array.T, strict=True)}


def _plain_value(given: Any) -> Any:
    """Return a number, a tuple of numbers or a table of columns, which TOML can hold."""
    if given is None:
        return None
    if frames.is_pandas(given):
        return frames.frame_columns(given, "the data")
    if isinstance(given, Mapping):
        given = as_columns(given)
        if not all(isinstance(cells, list | tuple) or _is_data(cells) for cells in given.values()):
            raise ValueError("expected columns, as in { year = [2001, 2002], F = [0.3, 0.4] }")
        return {str(name): frames.plain_cells(cells) for name, cells in given.items()}
    is_list = isinstance(given, list | tuple | range)
    if _is_data(given) or (is_list and any(isinstance(row, list | tuple) for row in given[:1])):
        return _array_columns(given)
    if is_list and not given:
        raise ValueError("the list is empty")
    return tuple(map(_number, given)) if is_list else _number(given)


def _path_text(given: Any) -> Any:
    if isinstance(given, list | tuple):
        if not given or not all(isinstance(path, str | os.PathLike) for path in given):
            raise ValueError("a list as the source should name files. Numbers go under value")
        return tuple(map(os.fspath, given))
    return os.fspath(given) if isinstance(given, os.PathLike) else given


Range = tuple[Number, Number]


class Forcing(Section):
    """Where a forcing's values come from. A bare number or list is short for `{ value = ... }`."""

    free_numbers = frozenset({"scale", "offset"})  # so a long series is not validated for each

    value: Annotated[Any, BeforeValidator(_plain_value)] = key(
        "a constant, a list by age, or columns of data", default=None
    )
    source: Annotated[str | tuple[str, ...] | None, BeforeValidator(_path_text)] = key(
        "a built-in name, a file, or several as a list or a pattern", default=None
    )
    scale: Number = key("multiplies the values", default=1.0)
    offset: Number = key("is added after scaling, in the model's unit", default=0.0)

    unit: str | None = key("the unit of the values, if the file does not say", default=None)
    volume_litres: Number | None = key("the water that holds the food", "L", default=None, gt=0)
    area_km2: Number | None = key("the sea that holds the food", "km²", default=None, gt=0)

    repeat: StrictBool | None = key("cycle a series of whole years", default=None)
    then_mean_of: Whole | None = key(
        "after its end, a series goes on as the mean of its last so many years",
        "y",
        default=None,
        ge=1,
    )
    max_gap_days: Number = key("the longest gap to bridge", "d", default=7.0, ge=0)
    missing_value: Number | str | None = key("what marks a gap, such as -999", default=None)
    average_duplicates: StrictBool = key("average values that share a time", default=False)

    column: str | None = key("the column of values", default=None)
    time_column: str | None = key("the column of dates, years or steps", default=None)
    where: dict[str, str | Number] | None = key("keep the rows with these values", default=None)
    day_first: StrictBool | None = key("whether 01/02/2020 is 1 February", default=None)
    decimal: Literal[".", ","] | None = key("the decimal mark", default=None)
    sheet: str | None = key("the sheet of a workbook", default=None)

    variable: str | None = key("the variable of a NetCDF file", default=None)
    latitude: Range | None = key("the box's south and north edges", "°N", default=None)
    longitude: Range | None = key("the box's west and east edges", "°E", default=None)
    depth_m: Range | None = key("the range of depths; 0 to 200 by default", "m", default=None)

    @model_validator(mode="before")
    @classmethod
    def _expand_short_form(cls, given: Any) -> Any:
        if isinstance(given, str) and re.fullmatch(r"[-+.,\d\[\] ]+", given):
            raise ValueError(
                f"found the text {given!r}. Write a number with a decimal point and no quotes, "
                "or a list in square brackets"
            )
        if isinstance(given, str | os.PathLike):
            raise ValueError(f'expected a number or a table. Write {{ source = "{given}" }}')
        if isinstance(given, Mapping) and given and all(str(name).isdigit() for name in given):
            raise ValueError(
                "years or ages cannot be keys. Give a list by age, or columns, as in "
                "{ value = { year = [2001, 2002], F = [0.3, 0.4] } }"
            )
        if isinstance(given, Forcing):
            return given
        keys = dict(given) if isinstance(given, Mapping) else {"value": given}
        if keys.get("value") is None and _is_data(keys.get("source")):
            keys |= {"source": None, "value": keys["source"]}
        unit = getattr(keys.get("value"), "attrs", {}).get("units")  # of one number from xarray
        return {"unit": unit} | keys if unit and not _is_data(keys["value"]) else keys

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        if self.value is None and self.source is None:
            raise ValueError(
                "it has no value or source. Add one: an entry replaces the default as a whole, "
                "which `spelagent init` shows"
            )
        if self.value is not None and self.source is not None:
            raise ValueError("give either value or source, and not both")
        if self.value is not None:
            is_table = isinstance(self.value, dict)
            unused: tuple[str, ...] = ("sheet",) if is_table else TABLE_KEYS
            unused += NETCDF_KEYS + (SERIES_KEYS if isinstance(self.value, float) else ())
            if given := self.given(unused):
                raise ValueError(f"{given[0]} has no effect on this value. Remove it")
        if self.repeat and self.then_mean_of:
            raise ValueError("give either repeat or then_mean_of, and not both")
        if isinstance(self.missing_value, str) and re.fullmatch(r"[-+.\de]+", self.missing_value):
            raise ValueError("write a number as missing_value without quotes")
        if self.latitude and not -90 <= self.latitude[0] <= self.latitude[1] <= 90:
            raise ValueError("latitude should be [south, north], between -90 and 90")
        if self.depth_m and not 0 <= self.depth_m[0] < self.depth_m[1]:
            raise ValueError("depth_m should be [upper, lower] in metres down, as in [0, 200]")
        return self

    @property
    def names_files(self) -> bool:
        """Whether the source is a file or several. A built-in has a bare name."""
        return isinstance(self.source, tuple) or bool(set(self.source or "") & set("./\\"))

    def given(self, keys: tuple[str, ...]) -> list[str]:
        """Return those of `keys` that differ from their defaults."""
        fields = type(self).model_fields
        return [name for name in keys if getattr(self, name) != fields[name].default]

    def refuse(self, keys: tuple[str, ...], form: str) -> None:
        """Raise if any of `keys`, which cannot apply to this form of input, is given."""
        if unused := self.given(keys):
            other = {"column": "variable", "variable": "column"}.get(unused[0])
            advice = f"Use {other}." if other and other not in keys else "Remove it."
            raise InputError(f"{unused[0]} has no effect on {form}. {advice}")


class MapForcing(Forcing):
    """A NetCDF file is regridded. A number or a table holds for the whole map."""

    max_gap_km: Number = key(
        "the farthest that a cell without data may borrow a value from", "km", default=130.0, ge=0
    )

    @model_validator(mode="after")
    def _maps_are_not_carried_on(self) -> Self:
        if self.then_mean_of:
            raise ValueError("then_mean_of cannot carry a map on. Use repeat")
        return self


def forcing_key(meaning: str, unit: str = "", kind: type[Forcing] = Forcing, **default: Any) -> Any:
    """Declare a forcing whose default entry has these keys, such as `value` or `source`."""
    return key(meaning, unit, default_factory=lambda: kind(**default))
