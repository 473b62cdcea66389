"""Whatever `public_surface.txt` lists stays for good. Each line is one promise."""

import inspect
from pathlib import Path

import pytest
from scripts import surface

from spelagent.forcing import Forcing
from spelagent.simulation.config import Config
from spelagent.simulation.scenario import built_in_scenarios, definition_of
from spelagent.simulation.species import Species, built_in_species
from spelagent.simulation.template import choices_of, unit_of

PINNED = Path(__file__).with_name("public_surface.txt")
# An argument whose default has changed keeps its line, and holds while its new line does. Its old
# default must still be accepted, and mean what it did.
NEW_DEFAULTS = {
    "python sp.evaluate: keyword scheme='fast'": "python sp.evaluate: keyword scheme=None",
    "python sp.evaluate: keyword blim": "python sp.evaluate: keyword blim=None",
}


def with_unit(name, unit):
    return f"{name} [{unit}]" if unit else name


def argument_lines(name, function):
    for position, argument in enumerate(surface.signature(function).parameters.values(), 1):
        is_positional = argument.kind is argument.POSITIONAL_OR_KEYWORD
        yield f"{name}: {f'argument {position}' if is_positional else 'keyword'} {argument}"


def python_lines():
    for name, item in surface.python_names().items():
        yield name
        if surface.is_called_by_users(item):
            yield from argument_lines(name, item)
        if inspect.isclass(item):
            yield from (f"{name}.{field}" for field in surface.fields(item))
            for member, value in surface.members(item).items():
                yield f"{name}.{member}"
                if callable(value):
                    yield from argument_lines(f"{name}.{member}", value)


def command_lines():
    for words, command in surface.commands():
        yield words
        for position, parameter in enumerate(command.params, 1):
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield (
                    f"{words} {flag}" if flag[0] == "-" else f"{words}: argument {position} {flag}"
                )


def keys_of(schema):
    for key in surface.keys(schema):
        yield with_unit(key.name, unit_of(key.field))
        yield from (f"{key.name} = {choice}" for choice in choices_of(key.field))


def key_lines():
    shared = list(keys_of(Config))
    yield from (f"any scenario: {line}" for line in shared)
    yield from (f"any forcing: {line}" for line in keys_of(Forcing))
    yield from (f"any species file: {line}" for line in keys_of(Species))
    for model, scenario in surface.first_scenarios().items():
        own = keys_of(definition_of(scenario).schema)
        yield from (f"{model}: {line}" for line in own if line not in shared)


def name_lines():
    yield from (f"scenario {name}" for name in built_in_scenarios())
    for model in surface.first_scenarios():
        yield from (f"{model}: species {name}" for name in built_in_species(model))


def column_lines():
    for name, scenario in surface.first_scenarios().items():
        model = surface.one_year_of(scenario)
        result = model.result()
        assert set(result.series) - {"date"} <= set(result.annual)
        for table, units in result.units.items():
            for column, unit in units.items():
                if table != "annual" or column not in result.series:
                    yield f"{name}: {table}.{with_unit(column, unit)}"
        for column in next(iter(model._simulation.agent_columns.values())):
            for code, word in enumerate(column["labels"]):
                yield f"{name}: agents.{column['name']} {code} = {word}"
        for variable, each in result._maps.variables.items() if result._maps else ():
            yield f"{name}: maps.{with_unit(variable, each.attributes.get('units'))}"


def study_lines():
    for name, study in surface.small_studies().items():
        for table in study.tables:
            yield from (f"{name}: {table}.{column}" for column in surface.own_columns(study, table))


LINES = {
    "python": python_lines,
    "command": command_lines,
    "key": key_lines,
    "built-in": name_lines,
    "column": column_lines,
    "study": study_lines,
}


@pytest.mark.parametrize("kind", LINES)
def test_nothing_public_is_gone_and_all_of_it_is_listed(kind):
    pinned = [line for line in PINNED.read_text("utf-8").splitlines() if line.split(" ")[0] == kind]
    present = [f"{kind} {line}" for line in LINES[kind]()]
    if gone := [line for line in pinned if NEW_DEFAULTS.get(line, line) not in present]:
        advice = "Users rely on these, and they are gone or changed. Bring them back:"
        pytest.fail("\n".join([advice, *gone]), pytrace=False)
    if new := [line for line in present if line not in pinned]:
        advice = f"These are new. If they are to stay for good, add them to {PINNED.name}:"
        pytest.fail("\n".join([advice, *new]), pytrace=False)


def test_every_line_is_of_a_kind_that_is_checked():
    lines = [line for line in PINNED.read_text("utf-8").splitlines() if line and line[0] != "#"]
    assert {line.split(" ")[0] for line in lines} == set(LINES)
