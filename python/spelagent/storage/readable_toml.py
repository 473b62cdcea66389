"""A study's scenario as a file to read: the keys with their meanings first, and the data last."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.schema import Section
from spelagent.forcing import Forcing
from spelagent.simulation.scenario import Scenario, calendar_of, config_of, keys_to_write
from spelagent.simulation.template import COMMENT_COLUMN, describe, toml_key, toml_value

LAST = ("forcing", "warnings")  # the tables with long lines


def readable_toml(scenario: Scenario, heading: str) -> str:
    """Return a text with the same keys and values as `scenario.to_toml()`."""
    keys, config = dict(keys_to_write(scenario)), config_of(scenario)
    if "start" in keys:
        keys["start"] = config.start
    is_daily = calendar_of(scenario).steps_per_year == DAYS_PER_YEAR
    lines = _table(keys, config, [], config.start if is_daily else None)
    return "\n".join([*(f"# {line}" for line in heading.split("\n")), "", *lines]) + "\n"


def _table(
    keys: Mapping[str, Any], section: Any, path: list[str], start: datetime.date | None
) -> Iterator[str]:
    inner = [name for name, value in keys.items() if _tables_in(value)]
    own = {name: value for name, value in keys.items() if name not in inner}
    if path[-1:] == ["value"] and all(isinstance(column, list) for column in own.values()):
        yield from _aligned(own)
    else:
        for name, value in own.items():
            if name == "value" and isinstance(section, Forcing):
                yield from _series(value, start)
            else:
                yield _explained(f"{toml_key(name)} = {toml_value(value)}", section, name)
    for name in sorted(inner, key=lambda name: name in LAST):
        part = section.get(name) if isinstance(section, dict) else getattr(section, name, None)
        header = f"[{'.'.join(map(toml_key, [*path, name]))}]"
        for table in _tables_in(keys[name]):
            if isinstance(keys[name], list):
                yield from ("", f"[{header}]")
            elif name == "value":  # its data stay with their forcing
                yield header
            elif not (table and all(map(_tables_in, table.values()))) or "value" in table:
                yield from ("", _explained(header, section, name))
            yield from _table(table, part, [*path, name], start)


def _tables_in(value: Any) -> list[Mapping[str, Any]]:
    items = value if isinstance(value, list) else [value]
    return items if all(isinstance(item, Mapping) for item in items) else []


def _explained(line: str, section: Any, name: str) -> str:
    field = type(section).model_fields.get(name) if isinstance(section, Section) else None
    return f"{line:<{COMMENT_COLUMN}}  # {describe(field)}" if field and field.description else line


def _series(value: Any, start: datetime.date | None) -> Iterator[str]:
    if not (start and isinstance(value, list) and len(value) > DAYS_PER_YEAR):
        yield f"value = {toml_value(value)}"
        return
    yield "value = [  # a line for each year, with a value for each day"
    for year, first in enumerate(range(0, len(value), DAYS_PER_YEAR), start.year):
        yield f"  # {year}"
        yield f"  {toml_value(value[first : first + DAYS_PER_YEAR])[1:-1]},"
    yield "]"


def _aligned(columns: Mapping[str, Any]) -> Iterator[str]:
    """Write each column as a line, so that the years run across and each stands above its data."""
    cells = {toml_key(name): list(map(toml_value, column)) for name, column in columns.items()}
    width = max((len(cell) for column in cells.values() for cell in column), default=0)
    for name, column in cells.items():
        padded = ", ".join(cell.rjust(width) for cell in column)
        yield f"{name:<{max(map(len, cells))}} = [{padded}]"
