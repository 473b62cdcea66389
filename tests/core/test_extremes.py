"""At the edges and at random: a finite, balanced result or a clear error."""

import contextlib
import copy
import datetime
import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spelagent as sp
from core.support import (
    assert_balanced,
    assert_same,
    assert_same_state,
    assert_sound,
    refused,
    sardine,
    short,
    steps_per_year,
)
from spelagent.models.pelagic.config import SCHEMES
from spelagent.models.pelagic.parameters import PelagicParameters

pytestmark = pytest.mark.engine

NOBODY = {"initial.egg_masses": 0, "initial.adults": 0}
EXTREMES = {
    "no food": {"forcing.food": 0},
    "no fish": NOBODY,
    "F of 50": {"forcing.fishing": 50, "spin_up.fishing": True},
    "one fish": NOBODY | {"initial.adults": 1, "initial.fish_per_agent": 1},
    "1e15 eggs": NOBODY | {"initial.egg_masses": 1, "initial.eggs_per_mass": 10**15},
    "a season of one day": {"parameters.spawning_start": 9, "parameters.spawning_end": 9},
    "ice": {"forcing.temperature": -2},
    "a hot bath": {"forcing.temperature": 45},
    "a season of all days": {"parameters.spawning_start": 1, "parameters.spawning_end": 365},
    "the last years": {"start": "9997-12-31"},
    "the first years": {"start": "0001-01-01"},
}


def bounds():
    """The least and greatest value that each pelagic parameter may have."""
    for name, field in PelagicParameters.model_fields.items():
        for rule in field.metadata:
            for kind, inwards in [("ge", 0), ("le", 0), ("gt", math.inf), ("lt", -math.inf)]:
                if (bound := getattr(rule, kind, None)) is not None:
                    yield f"parameters.{name}", math.nextafter(bound, inwards) if inwards else bound


def run_soundly(scenario, steps):
    model = sp.Model(scenario)
    model.step(steps)
    assert_sound(model)
    assert_balanced(model.result().series)
    return model.result()


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("changes", EXTREMES.values(), ids=EXTREMES)
def test_an_extreme_stock_gives_a_result(changes, scheme):
    scenario = sardine(changes | {"options.scheme": scheme})
    result = run_soundly(scenario, 730)
    assert len(result.series) == 730
    assert ("died out" in result.summary()) == (result.series["n_agents"].iloc[-1] == 0)


def test_extinction_is_a_result_with_a_figure():
    result = sp.run(sardine(EXTREMES["no fish"]))
    assert result.died_out
    assert result.plot().axes


@pytest.mark.parametrize("forcing", [{"food": 0.0}, {"fishing": 50.0}], ids=str)
def test_every_model_bears_famine_and_slaughter(each_model, forcing):
    scenario = short(each_model)
    model = sp.Model(scenario)
    if not set(forcing) <= set(model._forcing):
        pytest.skip("the model lacks this forcing")
    model.step(steps_per_year(scenario), **forcing)
    assert_sound(model)
    assert model.result().summary()


@pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
@pytest.mark.parametrize("scheme", SCHEMES)
def test_parameters_at_their_bounds(scheme):
    stock = sardine({"spin_up.years": 0, "initial.juveniles": 20, "start": "2000-12-01"})
    stock = stock.replace({"options.scheme": scheme})
    refusals = []
    for key, bound in bounds():
        try:
            run_soundly(stock.replace({key: bound}), 100)
        except sp.InputError:
            refusals.append(key)
        except Exception as error:
            error.add_note(f"with {key} = {bound}")
            raise
    assert len(refusals) < len(list(bounds())) / 4, refusals


def test_a_model_that_failed_in_a_step_refuses_to_go_on():
    model = sp.Model(sardine({"spin_up.years": 0, "initial.fish_per_agent": 10**15}))
    with refused("counts are not exact"):
        model.step()
    for go_on in (sp.Model.step, copy.deepcopy):
        with refused("failed part-way"):
            go_on(model)


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


STOCKS = st.fixed_dictionaries(
    {
        "species": st.sampled_from(["sardine", "anchovy"]),
        "seed": st.integers(0, 2**63 - 1),
        "start": st.dates(datetime.date(2001, 1, 1), datetime.date(2001, 12, 31)),
        "spin_up.years": st.integers(0, 1),
        "initial.egg_masses": st.integers(0, 30),
        "initial.juveniles": st.integers(0, 30),
        "initial.adults": st.sampled_from([0, 1, 30, 600]),
        "initial.fish_per_agent": powers_of_ten(0, 10).map(int),
        "forcing.food.scale": st.just(0) | powers_of_ten(-8, 0),
        "forcing.temperature.offset": st.floats(-8, 8),
        "forcing.fishing": st.lists(st.just(0) | powers_of_ten(-2, 1.69), min_size=5, max_size=5),
        "options.scheme": st.sampled_from(SCHEMES),
        "options.thinning": st.booleans(),
        "options.inheritance": st.sampled_from(["none", "independent", "zoom"]),
        "options.selectivity": st.sampled_from(["age", "length"]),
        "options.cohorts_per_day": st.integers(1, 3),
        "output.agents_every": st.sampled_from([0, 30]),
    }
)


@pytest.mark.filterwarnings("ignore:forcing.food:spelagent.InputWarning")
@settings(max_examples=30)
@given(STOCKS, st.integers(0, 400))
def test_any_stock_balances_and_resumes_exactly(changes, first_steps):
    scenario = sardine(changes)
    broken = sp.Model(scenario)
    broken.step(first_steps)
    resumed = pickle.loads(pickle.dumps(broken))
    resumed.step(400 - first_steps)
    assert_same(resumed.result(), run_soundly(scenario, 400))


ENERGY_BUDGET = ("p_Am", "v", "p_M", "E_G", "k_J", "E_Hb", "E_Hj", "E_Hp", "E_0")


@pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
@pytest.mark.parametrize("scheme", ["accurate", "fast"])
@settings(max_examples=40)
@given(
    st.dictionaries(st.sampled_from(ENERGY_BUDGET), powers_of_ten(-4, 4), min_size=1, max_size=3),
    st.floats(-3, 45),
)
def test_an_absurd_energy_budget_ends_in_a_result_or_a_refusal(scheme, factors, temperature):
    start = {"spin_up.years": 0, "initial.juveniles": 5, "initial.adults": 5, "years": 1}
    stock = sardine(start | {"options.scheme": scheme, "forcing.temperature": temperature})
    changes = {f"parameters.{name}": x * stock[f"parameters.{name}"] for name, x in factors.items()}
    with contextlib.suppress(sp.InputError):
        run_soundly(stock.replace(changes), 60)


def test_any_model_stays_sound_and_resumes_exactly(each_model):
    trunk = sp.Model(short(each_model))
    year = steps_per_year(trunk.scenario)

    @settings(max_examples=4)
    @given(st.integers(0, 2**63 - 1), st.floats(-1, 1), st.integers(0, year // 3))
    def check(seed, warming, steps):
        model = trunk.branch({"seed": seed, "forcing.temperature.offset": warming})
        model.step(steps)
        resumed = copy.deepcopy(model)
        for each in (model, resumed):
            each.step(year // 6)
        assert_same_state(resumed, model)
        assert_sound(model)

    check()
