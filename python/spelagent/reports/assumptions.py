"""A scenario's keys with their meanings, sorted into those that were changed and the rest."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic_core import to_jsonable_python

from spelagent.base.errors import InputError, without_warnings
from spelagent.base.schema import Section
from spelagent.base.versions import __version__
from spelagent.forcing import Forcing, Quantity, ResolvedForcing, resolve
from spelagent.readers.tables.scenario_key import TableEntry
from spelagent.reports.wording import number, sentence, unit_words, value_words
from spelagent.result import Result
from spelagent.simulation.inputs import hash_files
from spelagent.simulation.scenario import (
    Scenario,
    calendar_of,
    config_of,
    definition_of,
    given_keys_of,
    species_of,
)
from spelagent.simulation.template import unit_of
from spelagent.studies.study import Study

TOLD_ELSEWHERE = ("format_version", "model", "title", "output", "warnings")
HEADINGS = {
    "": "The run",
    "forcing": "Environment and fishing",
    "management": "Management rules",
    "options": "Model options",
    "initial": "Starting population",
    "parameters": "Parameters",
}
ALWAYS_SHOWN = ("", "forcing", "options")  # in full, even where they are at their defaults


@dataclass(frozen=True)
class Setting:
    path: tuple[str, ...]
    meaning: str
    unit: str
    value: Any
    default: Any
    is_changed: bool

    @property
    def key(self) -> str:
        return ".".join(self.path)

    @property
    def is_parameter(self) -> bool:
        return "parameters" in self.path[:-1]

    @property
    def table(self) -> tuple[str, ...]:
        """The table that it is listed under. Parameters that have parts stay with the others."""
        if self.path[0] == "spin_up":
            return ()
        return self.path[: self.path.index("parameters") + 1 if self.is_parameter else -1]

    def overlaps(self, dotted: str) -> bool:
        """Return whether a dotted key is this one, a part of it, or a table that holds it."""
        return f"{dotted}.".startswith(f"{self.key}.") or self.key.startswith(f"{dotted}.")


@dataclass(frozen=True)
class Row:
    key: str
    meaning: str
    value: str
    default: str  # empty unless the value was changed
    is_varied: bool


Groups = dict[str, list[Row]]  # by heading


def settings_of(scenario: Scenario) -> list[Setting]:
    """Return every key. A parameter's default is its value in the species file."""
    from_species = definition_of(scenario).complete(
        _without_parameters(given_keys_of(scenario)), lambda name, model: species_of(scenario)[name]
    )
    settings = _walk(config_of(scenario), given_keys_of(scenario), from_species, ())
    return [s for s in settings if s.path[0] not in TOLD_ELSEWHERE and s.path[-1] != "species"]


def sort_out(settings: Sequence[Setting], varied: Sequence[str]) -> tuple[Groups, Groups, Groups]:
    """Return the changed parameters, the other keys that a reader must see, and all the rest."""
    parameters: Groups = {}
    shown: Groups = {}
    rest: Groups = {}
    for setting in sorted(settings, key=_rank):
        is_varied = any(map(setting.overlaps, varied))
        stands_out = setting.is_changed or is_varied
        if setting.is_parameter:
            groups = parameters if stands_out else rest
        else:
            groups = shown if stands_out or _last(setting.table) in ALWAYS_SHOWN else rest
        value = value_words(setting.value, setting.unit)
        default = value_words(setting.default, setting.unit) if setting.is_changed else ""
        row = Row(setting.key, sentence(setting.meaning), value, default, is_varied)
        groups.setdefault(_heading(setting.table), []).append(row)
    return parameters, shown, rest


def _last(table: tuple[str, ...]) -> str:
    return table[-1] if table else ""


def _rank(setting: Setting) -> int:
    return [*HEADINGS, _last(setting.table)].index(_last(setting.table))


def _heading(table: tuple[str, ...]) -> str:
    if _last(table) not in HEADINGS:
        return sentence(": ".join(table))
    owner = f": {table[-2]}" if len(table) > 1 else ""  # such as one stock of several
    return HEADINGS[_last(table)] + owner


def _without_parameters(given: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: _without_parameters(value) if isinstance(value, Mapping) else value
        for name, value in given.items()
        if name != "parameters"
    }


def _walk(section: Section, given: Any, defaults: Any, path: tuple[str, ...]) -> Iterator[Setting]:
    """`defaults` overrule the schema's: they are the species' values, or a default table."""
    for name, field in type(section).model_fields.items():
        value, here = getattr(section, name), (*path, name)
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        if isinstance(defaults, Section):
            default = getattr(defaults, name)
        elif "parameters" in here:
            default = _part(defaults, name, default)
        if _is_table(value):
            inner = default if default is not None else _part(defaults, name)
            yield from _walk(value, _part(given, name), inner, here)
        elif isinstance(value, dict) and value and all(map(_is_table, value.values())):
            for label, table in value.items():
                own, inner = (_part(_part(each, name), label) for each in (given, defaults))
                yield from _walk(table, own, inner, (*here, label))
        else:
            is_changed = _part(given, name) is not None and _plain(value) != _plain(default)
            yield Setting(here, field.description or "", unit_of(field), value, default, is_changed)


def _is_table(value: Any) -> bool:
    return isinstance(value, Section) and not isinstance(value, Forcing | TableEntry)


def _part(table: Any, name: str, otherwise: Any = None) -> Any:
    return table.get(name, otherwise) if isinstance(table, Mapping) else otherwise


def _plain(value: Any) -> Any:
    if isinstance(value, Section):  # only its own method builds a serializer that was deferred
        value = value.model_dump(mode="json")
    return to_jsonable_python(value, inf_nan_mode="null")


def forcing_ranges(subject: Result | Study) -> dict[str, str]:
    """Return the range of each forcing that the scenario does not write out, in words and by key.

    There are none if the inputs may have changed since.
    """
    scenario = subject.scenario
    keys = {id(setting.value): setting.key for setting in settings_of(scenario)}
    calendar = calendar_of(scenario)
    steps = config_of(scenario).years * calendar.steps_per_year
    ranges = {}

    def measure(
        entry: Forcing, quantity: Quantity, read: Callable[..., ResolvedForcing] = resolve
    ) -> ResolvedForcing:
        resolved = read(entry, quantity, calendar, steps)
        if id(entry) in keys and not isinstance(entry.value, float | tuple):
            used = resolved.head(steps)
            # These skip the gaps that given recruits may have.
            low, high = np.fmin.reduce(used, axis=None), np.fmax.reduce(used, axis=None)
            ends = dict.fromkeys([number(low, 3), number(high, 3)])
            ranges[keys[id(entry)]] = f"{' to '.join(ends)} {unit_words(quantity.unit)}".strip()
        return resolved

    try:
        is_unchanged = hash_files(scenario).items() <= subject._file_hashes.items()
        if is_unchanged and subject._version == __version__:
            with without_warnings():
                definition_of(scenario).forcing(config_of(scenario), measure)
    except (InputError, OSError):  # a file is gone, as when the folder was sent to someone else
        return {}
    return ranges
