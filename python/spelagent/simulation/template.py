"""A scenario as a file to edit: its own keys, and every other one commented out."""

import datetime
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from spelagent.base.schema import Section
from spelagent.forcing import Forcing
from spelagent.simulation.scenario import Scenario, config_of, keys_to_write

COMMENT_COLUMN = 36
HEADING = "# A spelagent scenario. A line that starts with # shows a default: edit it to use it."
FORCING_HELP = """\
# Each is a number, a list by age, a built-in source or a file, and takes a scale and an offset:
#   temperature = { source = "forcing.csv", column = "thetao", offset = 2.0 }"""


def commented_toml(scenario: Scenario) -> str:
    lines = _table_lines(config_of(scenario), keys_to_write(scenario), [])
    return "\n".join([HEADING, *lines]) + "\n"


def unit_of(field: FieldInfo) -> str:
    extra = field.json_schema_extra
    return str(extra.get("unit", "")) if isinstance(extra, dict) else ""


def choices_of(field: FieldInfo) -> list[str]:
    is_choice = get_origin(field.annotation) is Literal
    return list(map(toml_value, get_args(field.annotation))) if is_choice else []


def describe(field: FieldInfo) -> str:
    """Return a key's meaning, with its unit or its choices."""
    unit, choices = unit_of(field), choices_of(field)
    text = f"{field.description} [{unit}]" if unit else str(field.description)
    return f"{text}: {', '.join(choices)}" if choices else text


def toml_value(value: Any) -> str:
    if isinstance(value, Section):
        value = value.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    if isinstance(value, Mapping):
        pairs = (f"{toml_key(name)} = {toml_value(item)}" for name, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, float):
        return repr(value)  # nan is TOML, and JSON's NaN is not
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def _table_lines(section: Section, given: Mapping[str, Any], path: list[str]) -> Iterator[str]:
    tables: list[tuple[list[str], Section, Mapping[str, Any], FieldInfo]] = []
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        is_inline = isinstance(value, Forcing) or path[-1:] == ["parameters"]
        if isinstance(value, Section) and not is_inline:
            # A header alone would drop what the table holds by default.
            own = value.model_dump(exclude_unset=True) if field.default_factory else {}
            tables.append(([*path, name], value, given.get(name, own), field))
        elif isinstance(value, dict) and all(isinstance(v, Section) for v in value.values()):
            tables += [([*path, name, k], v, given[name][k], field) for k, v in value.items()]
        else:
            line = f"{name} = {'...' if value is None else toml_value(value)}"
            line = line if name in given and value is not None else f"# {line}"
            yield f"{line:<{COMMENT_COLUMN}}  # {describe(field)}"
    for names, table, table_given, field in tables:
        yield ""
        header = f"[{'.'.join(map(toml_key, names))}]"
        yield f"{header:<{COMMENT_COLUMN}}  # {describe(field)}"
        if names[-1] == "forcing":
            yield FORCING_HELP
        yield from _table_lines(table, table_given, names)
