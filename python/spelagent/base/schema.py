"""Building blocks of scenario and species schemas, and their error messages."""

import functools
from collections.abc import Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from spelagent.base.arguments import as_whole, is_single, keyed
from spelagent.base.errors import InputError, suggest
from spelagent.base.r_session import is_r_integer_na, shown

_PLAINER_WORDS = {  # than pydantic's, by its type of error
    "model_type": "a table of keys",
    "tuple_type": "a list, in square brackets",
    "int_from_float": "a whole number",
    "date_from_datetime_parsing": "a date written as year-month-day, such as 1975-01-31",
}


def _plain_number(value: Any) -> Any:
    """Accept NumPy scalars; refuse text and booleans, which pydantic would take for numbers."""
    if type(value) is float:
        return value
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, bool | str) or is_r_integer_na(value):
        raise ValueError(f"expected a number, found {shown(value)}")
    return value


def _whole_if_it_is(value: Any) -> Any:
    whole = as_whole(value)
    return value if whole is None else whole


# For a choice among whole numbers, which R sends as floats. Older pydantic would refuse those.
AS_WHOLE = BeforeValidator(_whole_if_it_is)
Number = Annotated[float, BeforeValidator(_plain_number)]
Whole = Annotated[int, BeforeValidator(_plain_number)]


class Section(BaseModel):
    """A table of a scenario or species file: immutable, finite, and closed to unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
    # Keys that take any finite number, whatever the rest of the scenario holds.
    free_numbers: ClassVar[frozenset[str]] = frozenset()

    @model_validator(mode="before")
    @classmethod
    def _list_single_values(cls, given: Any) -> Any:
        """A key that holds any number of values takes one without brackets, as R sends it."""
        if not isinstance(given, dict):
            return keyed(given)
        for name in _list_keys(cls):
            if given.get(name) is not None and is_single(given[name]):
                given = given | {name: [given[name]]}
        return given


@functools.cache
def _list_keys(section: type[Section]) -> list[str]:
    def is_list(annotation: Any) -> bool:
        if get_origin(annotation) in (Union, UnionType):
            return all(is_list(each) for each in get_args(annotation) if each is not NoneType)
        return get_origin(annotation) is tuple and get_args(annotation)[-1] is ...

    return [name for name, field in section.model_fields.items() if is_list(field.annotation)]


def key(meaning: str, unit: str = "", **field: Any) -> Any:
    """Declare a key once, for validation, `spelagent init` and the manual.

    `field` goes to pydantic's `Field`: `default`, `default_factory`, `ge`, `gt`, `le`, `lt`.
    """
    return Field(description=meaning, json_schema_extra={"unit": unit}, **field)


SectionT = TypeVar("SectionT", bound=Section)


def validate(schema: type[SectionT], values: Mapping[str, Any], origin: str) -> SectionT:
    """Return `values` as a `schema`, or raise an `InputError` that lists all that is wrong."""
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        problems = list(dict.fromkeys(_explain(schema, detail) for detail in error.errors()))
        separator = "\n  " if len(problems) > 1 else " "
        raise InputError(f"{origin}:{separator}{separator.join(problems)}") from None


def with_values(section: SectionT, values: Mapping[str, Any]) -> SectionT:
    """Return a section with some keys changed to finite numbers, at any depth. The tables within
    it that have no change are shared, and not validated again.
    """
    changed = {
        name: with_values(getattr(section, name), value) if type(value) is dict else value
        for name, value in values.items()
    }
    if _are_free(section, values):
        return section.model_copy(update=changed)
    keys = {name: getattr(section, name) for name in section.model_fields_set}
    return type(section).model_validate(keys | changed)


def _are_free(section: Section, values: Mapping[str, Any]) -> bool:
    return all(
        _are_free(getattr(section, name), value)
        if type(value) is dict
        else name in section.free_numbers
        for name, value in values.items()
    )


def section_in(annotation: Any) -> type[Section] | None:
    """Return the section that a field holds, looking inside unions, lists and mappings."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)


def _locate(schema: type[Section], location: tuple[int | str, ...]) -> type[Section]:
    for part in location:
        if part in schema.model_fields:
            schema = section_in(schema.model_fields[str(part)].annotation) or schema
    return schema


def _explain(schema: type[Section], detail: ErrorDetails) -> str:
    location = detail["loc"]
    dotted = ".".join(map(str, location))
    fields = _locate(schema, location[:-1]).model_fields
    if detail["type"] == "extra_forbidden":
        return f"unknown key '{dotted}'. {suggest(str(location[-1]), fields)}"
    field = fields.get(str(location[-1])) if location else None
    meaning = f" ({field.description})" if field and field.description else ""
    if detail["type"] == "missing":
        return f"'{dotted}'{meaning} is missing. Give it a value."
    if detail["type"] == "value_error":
        message = str(detail["ctx"]["error"]).rstrip(".") + "."
        return f"'{dotted}': {message}" if dotted else message
    found = repr(detail["input"])
    found = found if len(found) <= 60 else found[:57] + "..."
    expected = detail["msg"].replace("Input should", "it should", 1)
    if detail["type"] in _PLAINER_WORDS:
        expected = f"it should be {_PLAINER_WORDS[detail['type']]}"
    return f"'{dotted}'{meaning} is {found}, but {expected}."
