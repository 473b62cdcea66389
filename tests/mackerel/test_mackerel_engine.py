"""What must hold in every run: the same bits, the balance of numbers, and no NaN."""

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from spelagent import _core
from spelagent.models.mackerel.parameters import MackerelParameters

STATE = ["count", "length", "weight", "reserve", "gonad_weight", "x", "y", "speed", "min_speed"]


def assert_same(one, other):
    assert list(one.tables) == list(other.tables)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)
    np.testing.assert_array_equal(one._maps["summer_density"], other._maps["summer_density"])


@pytest.mark.parametrize("simd", _core.available_simd())
def test_every_vector_path_gives_the_same_bits(simd, short, short_result, monkeypatch):
    monkeypatch.setenv("SPELAGENT_SIMD", simd)
    assert_same(sp.run(short), short_result)


def test_threads_give_the_same_bits(built_in):
    large = built_in.replace({"years": 1, "initial.recruits": [], "options.n_cohort": 1000})
    assert_same(sp.run(large, threads=1), sp.run(large, threads=2))


def test_the_seed_matters(short, short_result):
    assert sp.run(short.replace({"seed": 2})).annual["ssb"][2] != short_result.annual["ssb"][2]


@pytest.mark.parametrize("recruitment", ["emergent", "ricker"])
def test_a_checkpoint_resumes_in_any_season(short, recruitment, tmp_path):
    scenario = short.replace({"options.recruitment": recruitment})
    model = sp.Model(scenario)
    for steps in (73 + 15, 4, 21, 32):  # with eggs; in the spring mean; in the map; before recruits
        model.step(steps)
        model.save(tmp_path / f"{steps}.ckpt")
        model = sp.Model.load(tmp_path / f"{steps}.ckpt")
    model.step(3 * 73 - model.steps_taken)
    assert_same(model.result(), sp.run(scenario))


def test_numbers_balance(short_result):
    series = short_result.series
    alive = series[["larvae", "juveniles", "adults"]].sum(axis=1)
    deaths = series.filter(regex="^deaths_").sum(axis=1)
    entries = series["eggs"].shift() + series["forced_recruits"]
    assert (series[["deaths_predation", "deaths_fished", "eggs"]].sum() > 0).all()
    np.testing.assert_allclose((alive + deaths)[1:], (alive.shift() + entries)[1:], rtol=1e-12)


def test_tables_agree_with_each_other(short_result):
    series, annual, at_age = short_result.series, short_result.annual, short_result.at_age
    by_year = at_age.groupby("year")
    np.testing.assert_array_equal(annual["ssb"], series["adult_biomass"][24::73])
    np.testing.assert_array_equal(annual["summer_ssb"], series["adult_biomass"][43::73])
    np.testing.assert_allclose(by_year["catch"].sum(), annual["catch"])
    np.testing.assert_allclose(by_year["summer_adult_share"].sum(), 1)
    weights = (at_age["numbers"] * at_age["weight"]).groupby(at_age["year"]).sum()
    np.testing.assert_allclose(weights / 1e6, series["biomass"][24::73])
    lengths = short_result.table("juvenile_lengths").groupby(["quarter", "year"])["numbers"].sum()
    np.testing.assert_allclose(lengths[1], series["juveniles"][14::73])
    np.testing.assert_allclose(lengths[4], series["juveniles"][64::73])
    mapped = np.nansum(short_result._maps["summer_density"], axis=(1, 2)) * 60**2
    summers = series["adult_biomass"].to_numpy().reshape(3, 73)[:, 37:49]
    np.testing.assert_allclose(mapped, summers.mean(axis=1))


def bounds():
    for name, field in MackerelParameters.model_fields.items():
        for limit in field.metadata:
            for side in ("ge", "le"):
                if hasattr(limit, side):
                    yield {f"parameters.{name}": getattr(limit, side)}


EXTREMES = [
    {"forcing.food": 0},
    {"forcing.food": 0, "options.starvation": False},
    {"forcing.fishing": 1000},
    {"forcing.temperature": -2},
    {"forcing.temperature": 45, "options.sst_max": 13},
    {"forcing.current_east": 10, "forcing.current_north": -10},
    {"initial.numbers_at_age": [], "options.recruitment": "ricker"},
    {"initial.numbers_at_age": [1e15] * 15},
]


@pytest.mark.parametrize("changes", [*EXTREMES, *bounds()], ids=str)
def test_extremes_give_finite_state_or_an_input_error(built_in, changes):
    tiny = {"years": 2, "initial.recruits": [], "options.n_cohort": 5}
    if any("ricker" in name for name in changes):
        tiny["options.recruitment"] = "ricker"
    try:
        model = sp.Model(built_in.replace(tiny | changes))
        for steps in (20, 30, 60):
            model.step(steps)
            assert all(np.isfinite(model.agents[name]).all() for name in STATE)
    except sp.InputError as error:
        assert changes not in EXTREMES
        assert any(word in str(error) for word in ("less than", "life_span", "any real size"))


def test_without_food_the_stock_starves(short):
    hungry = short.replace({"forcing.food": 0, "initial.recruits": [], "years": 6})
    result = sp.run(hungry)
    assert result.died_out
    assert result.annual["deaths_starved"].sum() > 0
    assert "died out" in result.summary()
    assert sp.run(hungry.replace({"options.starvation": False})).annual["deaths_starved"].sum() == 0
