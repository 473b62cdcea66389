"""A study changes numbers by a shorter way than `replace`, which must give the same scenario."""

import pickle

import pandas as pd
import pytest

import spelagent as sp
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.scenario import built_in_scenarios, record_of, with_numbers


def numbers_in(table, prefix=""):
    for name, value in table.items():
        if isinstance(value, dict):
            yield from numbers_in(value, f"{prefix}{name}.")
        elif isinstance(value, float):
            yield prefix + name, value


def as_a_study_does(scenario, changes):
    return with_numbers(scenario, changes) or scenario.replace(changes)


def outcome(change, scenario, changes):
    try:
        return record_of(change(scenario, changes))
    except sp.InputError as error:
        return str(error)


@pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
@pytest.mark.parametrize("name", built_in_scenarios())
def test_every_number_changes_as_by_replace(name):
    scenario = sp.Scenario.load(name)
    before = repr(record_of(scenario))
    for key, value in numbers_in(scenario.to_dict()):
        for changes in ({key: 0.99 * value + 1e-6}, {key: -1e9}):
            expected = outcome(sp.Scenario.replace, scenario, changes)
            assert outcome(as_a_study_does, scenario, changes) == expected, key
    assert repr(record_of(scenario)) == before


def test_a_saved_scenario_can_vary_a_forcing_that_it_left_at_its_default():
    fresh, changes = sp.Scenario.from_dict({"model": "pelagic"}), {"forcing.food.offset": 2.0}
    saved = pickle.loads(pickle.dumps(fresh))
    assert saved.replace(changes) == with_numbers(saved, changes) == fresh.replace(changes)
    assert with_numbers(saved, changes).replace({}) == fresh.replace(changes)


def test_data_that_was_read_before_takes_its_own_column_and_offset():
    months = pd.DataFrame({"month": range(1, 13), "surface": 18.0, "bottom": 12.0})
    for column, offset, expected in [("surface", 0, 18), ("bottom", 0, 12), ("bottom", 2, 14)]:
        entry = {"value": months, "column": column, "offset": offset}
        scenario = sp.Scenario.load("adriatic-sardine").replace({"forcing.temperature": entry})
        assert (read_inputs(scenario).forcing["temperature"].values == expected).all()
