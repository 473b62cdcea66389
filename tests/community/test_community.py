"""Several stocks in one engine. tests/core checks what the community shares with every model."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from core.support import assert_balanced, assert_same, assert_sound, refused
from spelagent import _core

SPECIES = ("anchovy", "sardine")
RULES = {"quota": 500, "trigger_biomass": 30_000, "observation_noise": 0.3, "min_length": 12}
RUN = {"years": 2, "seed": 7, "spin_up": {"years": 1}}


def stock(**keys):
    initial = {"egg_masses": 5, "adults": 20}
    return {"initial": initial, "forcing": {"fishing": {"source": "adriatic"}}} | keys


def community(changes=None, **stocks):
    keys = {"model": "community", "diet_overlap": 0.5, "forcing": {"food": 1e12}, **RUN}
    stocks = stocks or {name: stock() for name in SPECIES}
    return sp.Scenario.from_dict(keys | {"stocks": stocks}).replace(changes or {})


def rows_of(table, name):
    return table[table["species"] == name].drop(columns="species").reset_index(drop=True)


@pytest.mark.engine
def test_without_overlap_each_stock_equals_its_solo_run():
    stocks = {
        "sardine": stock(management=RULES),
        "anchovy": stock(options={"inheritance": "zoom"}),
        "warm": stock(species="sardine", forcing={"temperature": 19.0, "food": 3e11}),
    }
    snapshots = {"output.agents_every": 200}
    together = sp.run(community({"diet_overlap": 0} | snapshots, **stocks))
    assert together.series["f"].min() < 1
    for name, keys in stocks.items():
        solo = sp.Scenario.from_dict({"model": "pelagic", "species": name, **RUN, **keys})
        alone = sp.run(solo.replace(snapshots | ({} if name == "warm" else {"forcing.food": 1e12})))
        for table, expected in alone.tables.items():
            assert_frame_equal(rows_of(together.table(table), name), expected, check_exact=True)


def test_f_follows_from_everyones_demand():
    stocks = {name: stock() for name in SPECIES}
    stocks["third"] = stock(species="sardine", forcing={"temperature": 19.0})
    model = sp.Model(community({"diet_overlap": 0.3}, **stocks))
    model.step(40)
    feeders = model.agents.to_frame().query("stage != 'egg'")
    at_20_degrees = feeders.eval("count * p_Am * acceleration * structural_length**2")
    food = {"anchovy": 1e10, "sardine": 3e10, "third": 1e20}
    model.step(1, food=food)

    demand, supply = at_20_degrees.groupby(feeders["species"], observed=True).sum(), {}
    for name in stocks:
        p, kelvin = (
            model.scenario[f"stocks.{name}.parameters"],
            model.latest[f"{name}/temperature"] + 273,
        )
        demand[name] *= np.exp(p["T_A"] / 293 - p["T_A"] / kelvin)
        supply[name] = p["kappa_X"] * food[name]
    expected = pd.Series(supply) / (demand + 0.3 * (demand.sum() - demand))
    assert (expected < 1).tolist() == [True, True, False]
    found = [model.latest[f"{name}/f"] for name in stocks]
    np.testing.assert_allclose(found, expected.clip(upper=1), 1e-12)


@pytest.mark.engine
def test_the_order_of_stocks_and_the_vector_path_change_nothing(monkeypatch):
    stocks = {"b": stock(species="anchovy"), "sardine": stock(), "a": stock(species="sardine")}
    expected = sp.run(community(**stocks))
    for name in stocks:
        assert_balanced(rows_of(expected.series, name))
    for path in _core.available_simd():
        monkeypatch.setenv("SPELAGENT_SIMD", path)
        assert_same(sp.run(community(**dict(reversed(stocks.items())))), expected)


def test_species_are_observed_with_errors_of_their_own():
    result = sp.run(community(**{name: stock(management=RULES) for name in SPECIES}))
    seen = result.table("management").query("year == 2001")["observed_adult_biomass"]
    errors = seen.to_numpy() / result.annual.query("year == 2000")["adult_biomass"].to_numpy()
    assert abs(errors[0] - errors[1]) > 1e-3
    assert "sardine: The quota was taken" in result.summary()


def test_step_takes_a_forcing_for_all_stocks_or_by_name():
    model = sp.Model(community())
    model.step(1, temperature=12.5, fishing={"sardine": 0})
    assert [model.latest[f"{name}/temperature"] for name in SPECIES] == [12.5, 12.5]
    assert model.latest["anchovy/catch"] > 0 == model.latest["sardine/catch"]
    with refused("Did you mean 'sardine'"):
        model.step(1, fishing={"sardin": 0})
    with refused("Did you mean 'fishing'"):
        model.step(1, fising=0)
    with refused("sardine/fishing is -1"):
        model.step(1, fishing={"sardine": -1})
    assert model.steps_taken == 1


def test_a_branch_may_change_the_rules_and_the_overlap():
    branch = sp.Model(community()).branch({"stocks.sardine.management.quota": 9, "diet_overlap": 1})
    branch.step(365)
    assert rows_of(branch.result().annual, "sardine")["catch"].item() == pytest.approx(9, 1e-4)


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("stocks.sardine.species", "anchovy", "stocks.sardine.species"),
        ("stocks.anchovy.initial.adults", 3, "stocks.anchovy.initial"),
        ("stocks.anchovy", None, "stocks"),
        ("stocks.third.species", "sardine", "stocks"),
    ],
)
def test_a_branch_keeps_its_stocks(key, value, named):
    with refused(f"cannot change '{named}'"):
        sp.Model(community({"spin_up.years": 0})).branch({key: value})


def test_one_stock_can_die_out_alone():
    model = sp.Model(community())
    model.step(730, food={"sardine": 0})
    result = model.result()
    assert not result.died_out
    assert "The sardine stock died out" in result.summary()
    assert "The anchovy stock did not die out" in result.summary()
    model.step(730, food=0, fishing=1000)
    assert_sound(model)
    assert model.result().died_out
    assert len(model.result().plot().axes) == 6


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"diet_overlap": 1.2}, "diet_overlap"),
        ({"diet_overlap": None}, "'diet_overlap'.* is missing"),
        ({"stocks": {}}, "found 0 stocks"),
        ({"stocks": ["sardine"]}, "'stocks'"),
        ({"stocks.sprat": {}}, "stocks.sprat: species 'sprat'"),
        ({"stocks": {"=a/b": {"species": "sardine"}}}, "cannot be named"),
        ({"stocks.sardine.parameters.kapa": 0.8}, "Did you mean 'kappa'"),
        ({"stocks.sardine.forcing.fishing": [1, 2]}, "stocks.sardine.forcing.fishing: the list"),
        ({"stocks.sardine.management.quota": -1}, "stocks.sardine.management.quota"),
        ({"forcing.temperature": 99}, "^forcing.temperature"),
        ({"forcing.fishing.scale": 2}, "stocks.sardine.forcing.fishing"),
        ({"parameters.kappa": 0.8}, "stocks.sardine.parameters"),
    ],
    ids=str,
)
def test_bad_keys_are_refused(changes, message):
    with refused(message):
        sp.Model(community(changes))


def test_a_shared_forcing_that_no_stock_takes_is_pointed_out():
    with pytest.warns(sp.InputWarning, match="forcing.food has no effect"):
        sp.Model(community(sardine=stock(forcing={"food": 1e12})))


def test_shared_food_that_is_likely_a_slip_is_pointed_out():
    with pytest.warns(sp.InputWarning, match="200 times the published"):
        sp.Model(community({"forcing.food": {"source": "adriatic"}}))


def test_an_extinction_that_the_step_may_have_caused_names_its_stock():
    changes = {"forcing.temperature": 18.0, "options.scheme": "published"}
    summary = sp.run(community(changes, anchovy={}, sardine={})).summary()
    assert "anchovy: At 18.0 °C one step" in summary
    assert "sardine: at" not in summary


def test_an_ensemble_keeps_the_species_apart(tmp_path):
    key = "stocks.sardine.forcing.fishing.scale"
    study = sp.ensemble(community(), vary={key: [0, 1]}, workers=1, out=tmp_path / "study")
    catch = study.annual.groupby([key, "species"], observed=True)["catch"].sum()
    assert (catch > 0).tolist() == [True, False, True, True]
    assert all(f"{name}: biomass" in study.summary() for name in SPECIES)


def test_calibration_asks_which_species():
    priors = {"diet_overlap": (0.0, 1.0)}
    observed = rows_of(sp.run(community()).annual, "sardine")[["year", "biomass"]]
    with refused("'anchovy/biomass', 'sardine/biomass'"):
        sp.calibrate(community(), priors=priors, observations={"biomass": observed}, workers=1)


def test_the_example_runs():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "two_species.py"))
    catch = example["fishing_one_species"](community())["catch"]
    assert catch.loc[(1, 0), "sardine"] > 0 == catch.loc[(1, 0), "anchovy"]
    biomass = example["rising_overlap"](community(), [0, 1])["biomass"].sum(axis=1)
    assert biomass[0, 1] < biomass[0, 0]
