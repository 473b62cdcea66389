"""A treatment that takes over work from the last has the inputs that it would have alone."""

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from spelagent.base.errors import without_warnings
from spelagent.forcing import from_series
from spelagent.models.life_cycle.continuous import Life, matures_well_before
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.scenario import config_of
from spelagent.studies.execution.preparation import Preparation

T, F = "forcing.temperature", "forcing.fishing"


def seasons(frequency, first="1999-12-01"):
    times = pd.date_range(first, "2003-02-01", freq=frequency)
    return pd.Series(np.random.default_rng(1).uniform(12, 18, len(times)), times)


def assert_as_alone(scenario, treatments):
    preparation = Preparation(scenario, treatments)
    for treatment in treatments:
        with without_warnings():
            try:
                alone = read_inputs(scenario.replace(treatment))
            except sp.InputError as error:
                alone = str(error)
            if isinstance(alone, str):
                with pytest.raises(sp.InputError) as raised:
                    preparation.read(treatment)
                assert str(raised.value) == alone
                continue
            shared = preparation.read(treatment)
        assert shared.scenario == alone.scenario
        assert shared.scenario.replace({}) == alone.scenario
        np.testing.assert_equal(shared.settings, alone.settings)
        np.testing.assert_equal(shared.initial, alone.initial)
        for name, each in alone.forcing.items():
            np.testing.assert_array_equal(shared.forcing[name].values, each.values)
            assert shared.forcing[name].source == each.source


@pytest.mark.parametrize(
    "entry",
    [
        {"value": seasons("D")},
        {"value": seasons("6h")},
        {"value": seasons("D").drop(pd.date_range("2000-03-01", "2000-03-04"))},
        {"value": seasons("MS"), "then_mean_of": 2},
        {"value": seasons("MS", "2000-01-01")[:24], "repeat": True},
        # The last value is beyond the run, and only some offsets make it end the series.
        {"value": seasons("D").where(lambda days: days.index < "2003-01-01", 44.0)},
        {"value": 15.0},
        {"source": "adriatic"},
    ],
)
def test_scales_and_offsets_keep_their_bits(small, entry):
    pairs = [(1, 0), (1, 0.3), (0.9, 0.3), (1, 2), (1, 40), (1, 0), (1.0, 0.0), (1, -1.7)]
    treatments = [{f"{T}.scale": scale, f"{T}.offset": offset} for scale, offset in pairs]
    assert_as_alone(small.replace({T: entry}), treatments)


@pytest.mark.parametrize(
    "treatments",
    [
        [{"options.fixed_f": f, "options.scheme": "fast"} for f in (0.9, 0.8, None, 2.0, 0.7)],
        [{"parameters.spawning_start": day} for day in (250, 260, 260.5, 400, True)],
        [{F: 0.2, f"{F}.value": value} for value in (0.1, 1, -1.0, float("nan"))],
        [{f"{F}.scale": scale, F: 0.2} for scale in (1.0, 2.0, 3.0)],
        [{f"{T}.value": value} for value in (14.0, 15.0)],
        [{"parameters.kappa": 0.87}, {"parameters.v": 0.018}, {}],
        [{"years": years, "start": f"200{years}-03-01"} for years in (1, 2)],
    ],
)
def test_each_treatment_is_its_own(small, treatments):
    assert_as_alone(small, treatments)


def test_a_table_by_age_is_read_once_for_all_scales(small, monkeypatch):
    table = {"year": [2000, 2001, 2002], "age 1": [0.1, 0.2, 0.3], "age 2": [0.4, 0.5, 0.7]}
    scenario = small.replace({F: {"value": table}})
    treatments = [{f"{F}.scale": scale} for scale in (0, 0.7, 1, 1.3)]
    assert_as_alone(scenario, treatments)

    preparation = Preparation(scenario, treatments)
    with without_warnings():
        preparation.read({})
    monkeypatch.setattr(from_series, "read_source", None)
    assert preparation.read(treatments[1]).forcing["fishing"].values[0, 1] == 0.1 * 0.7


def test_the_quick_look_at_puberty_is_never_too_hopeful(small):
    species, random, passed = config_of(small).parameters, np.random.default_rng(1), 0
    for _ in range(150):
        names = ("p_Am", "v", "p_M", "E_G", "k_J", "E_Hb", "E_Hj", "E_Hp")
        changes = {name: getattr(species, name) * random.lognormal(0, 0.5) for name in names}
        deb = species.model_copy(update=changes | {"kappa": random.uniform(0.4, 0.95)})
        f = random.uniform(0.4, 1)
        puberty = Life(deb, f).puberty
        assert not matures_well_before(deb, f, puberty.age if puberty else 1e5)
        passed += bool(puberty) and matures_well_before(deb, f, 2 * puberty.age)
    assert passed > 50
