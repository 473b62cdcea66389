"""What a scenario of an earlier format means today.

Checkpoints, results, studies and pickles hold their scenario in one form, its record, so this is
their migration too. Species files are the same in every format.

Format 2 changed the defaults of a few keys, which a model lists in `defaults_of_format_1`. A
scenario of format 1 keeps the old ones. It goes on saying `format_version = 1` among its given
keys, so that they hold whatever is replaced later, and only a file that we write spells them out.

Format 3 changed no default. It only added keys, tables, a study's copies of its inputs, and yearly
rows of forcing in a checkpoint. So a scenario of format 2 needs nothing but the new number.
"""

import operator
from collections.abc import Mapping
from typing import Any

from spelagent.base.dotted_keys import nested
from spelagent.base.versions import FORMAT_VERSION
from spelagent.simulation.definition import ModelDefinition
from spelagent.simulation.species import Species, with_defaults


def is_format_1(values: Mapping[str, Any]) -> bool:
    return values.get("format_version") == 1


def _renumbered(keys: dict[str, Any]) -> dict[str, Any]:
    return keys | {"format_version": FORMAT_VERSION} if keys.get("format_version") == 2 else keys


def upgraded(given: dict[str, Any], definition: ModelDefinition[Any]) -> dict[str, Any]:
    """Return the keys of today's format that mean what these keys do."""
    if not is_format_1(given):
        return _renumbered(given)
    filled = with_defaults(given, nested(definition.defaults_of_format_1))
    return filled | {"format_version": FORMAT_VERSION}


def upgraded_record(
    record: Mapping[str, Any], definition: ModelDefinition[Any], species: Mapping[str, Species]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return all keys of a saved scenario, and those that were given."""
    every_key, given = record["scenario"], record["given"]
    if not is_format_1(every_key):
        return _renumbered(every_key), _renumbered(given)
    every_key = upgraded(every_key, definition)
    if definition.defaults_of_format_1:  # a model may hand them on, as to each of its stocks
        every_key = definition.complete(every_key, lambda name, model: species[name])
    return every_key, given | {"format_version": 1}


def spelled_out(
    given: Mapping[str, Any], definition: ModelDefinition[Any], config: Any
) -> dict[str, Any]:
    """Return the keys for a file: today's format, and each key whose default depends on that."""
    values = {key: operator.attrgetter(key)(config) for key in definition.defaults_of_format_1}
    stated = {**given, **with_defaults(given, nested(values))}  # in the order that was given
    stated.pop("format_version", None)
    return {"format_version": FORMAT_VERSION, **stated}
