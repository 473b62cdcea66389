"""Arguments as reticulate sends them: floats for whole numbers, and scalars for lists of one."""

import threading

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from assessed.stocks import stock
from spelagent.base.arguments import as_whole
from spelagent.readers.tables.any_format import read_table
from spelagent.simulation.scenario import built_in_scenarios, keys_to_write

INTEGER_NA = -(2**31)
SHORT = stock(years=2)


def from_r(value):
    if isinstance(value, dict):
        return {name: from_r(each) for name, each in value.items()} or []
    if isinstance(value, list):
        items = list(map(from_r, value))
        return items[0] if len(items) == 1 and not isinstance(items[0], list | dict) else items
    return float(value) if type(value) is int else value


def r_function(function):
    """All R functions look alike from Python."""

    def python_function(*arguments):
        assert threading.current_thread() is threading.main_thread()
        return function(*arguments)

    python_function.__module__ = "rpytools.call"
    return python_function


@pytest.mark.parametrize("value", [2, 2.0, np.float32(2), np.int8(2), np.array(2.0)])
def test_a_whole_number_of_any_type_is_taken(value):
    assert type(as_whole(value)) is int
    assert as_whole(value) == 2


@pytest.mark.parametrize("value", [2.5, True, np.True_, "2", np.nan, np.inf, 1e17, [2], None])
def test_nothing_else_is(value):
    assert as_whole(value) is None


@pytest.mark.parametrize("name", built_in_scenarios())
def test_every_key_survives_the_way_through_r(name):
    scenario = sp.Scenario.load(name)
    assert sp.Scenario.from_dict(from_r(scenario.to_dict())) == scenario
    keys = keys_to_write(scenario)
    assert sp.Scenario.from_dict(from_r(keys)).to_toml() == sp.Scenario.from_dict(keys).to_toml()


@pytest.mark.parametrize(
    "changes",
    [
        {"output.agent_columns": ["length"]},
        {"parameters.natural_mortality": [0.5]},
        {"ssb.maturity": [1]},
        {"initial.numbers_at_age": [1e6]},
        {"forcing.recruits": {"value": {"year": [2000], "recruits": [1e9]}}},
        {"management": {}},
        {},
    ],
    ids=str,
)
def test_a_list_of_one_may_be_a_scalar(changes):
    assert SHORT.replace(from_r(changes)) == SHORT.replace(changes)


CALLS = {
    "threads": lambda n: sp.run(SHORT, threads=n).annual,
    "steps": lambda n: (model := sp.Model(SHORT), model.step(n), model.result().series)[-1],
    "every": lambda n: (
        sp.run(SHORT, processes=sp.Process(lambda m: m.record("x", 1), every=n)).annual
    ),
    "years": lambda n: sp.run(SHORT.replace({"years": n})).annual,
    "replicates": lambda n: sp.ensemble(SHORT, replicates=n, keep=None).annual,
    "workers": lambda n: sp.ensemble(SHORT, workers=n).annual,
}


@pytest.mark.parametrize("name", CALLS)
def test_a_whole_float_counts_as_the_number_does(name):
    pd.testing.assert_frame_equal(CALLS[name](2.0), CALLS[name](2))
    for wrong in (2.5,) if name in ("steps", "threads") else (2.5, True):
        with pytest.raises(sp.InputError, match=f"{name}.*{wrong}"):
            CALLS[name](wrong)


def test_one_value_may_be_varied():
    study = sp.ensemble(SHORT, vary={"forcing.fishing.scale": 0.5, "options.scheme": "fast"})
    assert study.members["forcing.fishing.scale"].tolist() == [0.5]
    assert len(sp.ensemble(SHORT, vary=[], designs={"years": 1.0}).annual) == 1


def test_an_evaluation_takes_floats_and_scalars():
    arguments = {"rules": {"a": {"f": 0.2}}, "futures": {"same": {}}, "blim": 1000, "scan": [0.3]}
    arguments |= {"years": 2, "replicates": 2, "lag": 1, "seed": 3}
    sent, plain = sp.evaluate(stock(), **from_r(arguments)), sp.evaluate(stock(), **arguments)
    assert repr(sent.arguments) == repr(plain.arguments)
    assert sent.summary() == plain.summary()


def test_python_may_give_true_for_one_step_or_one_thread():
    model = sp.Model(SHORT, threads=True)
    model.step(True)
    model.step(False)
    assert model.steps_taken == 1


def test_any_object_that_python_takes_as_an_index_is_a_count():
    class Two:
        def __index__(self):
            return 2

    assert len(sp.ensemble(SHORT, replicates=Two(), workers=Two()).members) == 2


def test_a_missing_integer_is_a_gap_or_is_refused(in_r):
    for table in ({"n": [5, INTEGER_NA]}, pd.DataFrame({"n": np.int32([5, INTEGER_NA])})):
        assert read_table(table).texts("n") == ["5", ""]
    for key in ("forcing.temperature.offset", "forcing.temperature"):
        with pytest.raises(sp.InputError, match="found NA"):
            SHORT.replace({key: INTEGER_NA})
    with pytest.raises(sp.InputError, match="TRUE or NA"):
        sp.run(SHORT, threads=True)


def test_r_functions_run_on_the_thread_of_r(in_r):
    process = r_function(lambda model: model.record("one", 1.0))
    with pytest.warns(sp.InputWarning, match="one at a time"):
        study = sp.ensemble(SHORT, replicates=2, workers=2, processes=process)
    assert study.annual["one"].tolist() == [1] * 4
    rule = r_function(lambda seen: 100.0)
    study = sp.evaluate(stock(), rules={"own": rule}, blim=1, years=2, replicates=2)
    assert study.performance["replicates"].min() == 2
    with pytest.raises(sp.InputError, match="cannot be sent to a cluster"):
        sp.ensemble(SHORT, processes=process, client=object())


def test_an_r_function_is_recognised_only_by_its_version(in_r, tmp_path):
    process = r_function(lambda model: None)
    sp.Model(SHORT, processes=process).save(tmp_path / "bare")
    with pytest.raises(sp.InputError, match="has a version"):
        sp.Model.load(tmp_path / "bare", processes=process)
    versioned = sp.Process(process, version="1")
    sp.Model(SHORT, processes=versioned).save(tmp_path / "versioned")
    assert sp.Model.load(tmp_path / "versioned", processes=versioned).steps_taken == 0


def test_the_progress_bar_starts_no_thread(in_r, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    before, during = set(threading.enumerate()), set()
    process = sp.Process(lambda model: during.update(threading.enumerate()), every=365)
    sp.run(SHORT, progress=True, processes=process)
    assert during <= before


def test_a_fit_calls_r_functions_on_the_thread_of_r(in_r):
    process = sp.Process(r_function(lambda model: None), every=3650)
    with pytest.warns(sp.InputWarning, match="one at a time"):
        fit = sp.fit_stock("example", last_year=1996, skill=False, workers=2, processes=process)
    assert "'R function'" in fit.summary()
