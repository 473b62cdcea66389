"""The fitted response to temperature: in the engine, in a fit and in a projection."""

import dataclasses
import functools
import pickle
import types
import warnings

import numpy as np
import pandas as pd
import pytest
from validation.simulated_stock import WARMING_TRUTH
from validation.warming import share_held

import spelagent as sp
from evaluation.stocks import example, stock
from spelagent.studies.stock_fit.examples import EXAMPLES
from spelagent.studies.stock_fit.growth_response import PRIOR_SDS
from spelagent.studies.stock_fit.warming import on_warming

RESPONSE = {"usual": [15], "recruits": -0.3, "rates": 0.04, "food": 0.02, "highest": 16}
FED = {"options.fixed_f": None, "options.competition": "smooth", "recruitment.sigma": 0}
FED |= {"forcing.food": {"value": 4e13, "unit": "J"}, "parameters.egg_mortality": 0.9999}


@functools.cache
def warming():
    return sp.fit_stock("warming-example", skill=False)


def responsive(temperature=15, years=14, **response):
    changes = {"temperature_response": RESPONSE | response, "forcing.temperature": temperature}
    return stock(FED | changes).replace({"years": years})


def by_year(first, values):
    return {"value": {"year": list(range(first, first + len(values))), "temperature": list(values)}}


def quietly(function, *arguments, **keywords):
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        return function(*arguments, **keywords)


def years_of(fit, name, future=None, years=12, replicates=600, **keywords):
    stocks = sp.Projection(fit, replicates, future=future, **keywords)
    return np.array([getattr(stocks.advance(f=0.1), name) for _ in range(years)])


@pytest.mark.engine
def test_usual_years_are_lived_as_without_a_response():
    plain = sp.run(responsive().replace({"temperature_response": None}))
    pd.testing.assert_frame_equal(sp.run(responsive()).annual, plain.annual)


@pytest.mark.parametrize(
    ("effect", "celsius", "log_factor"),
    [(-0.3, 16, -0.3), (-0.3, 19, -1.2), (0.3, 16, 0.3), (0.3, 19, 0.3), (0.3, 13, -0.6)],
)
def test_one_warm_year_changes_its_own_year_class_and_only_a_loss_goes_on(
    effect, celsius, log_factor
):
    only = {"recruits": effect, "rates": 0, "food": 0, "years": 11}
    series = by_year(2000, [15] * 9 + [celsius, 15])  # 2009's fish recruit at age 1
    usual, changed = (quietly(sp.run, responsive(t, **only)) for t in (15, series))
    ratios = changed.annual["recruitment"] / usual.annual["recruitment"]
    np.testing.assert_allclose(np.log(ratios[-3:]), [0, 0, log_factor], atol=1e-6)
    assert ("temperature-beyond-response" in set(changed.notes["code"])) == (celsius == 19)


def test_only_the_yearly_mean_counts():
    days = 16 + 5 * np.cos(np.arange(365) * 2 * np.pi / 365)
    seasonal, even = (sp.run(responsive(t)).annual for t in ({"value": days, "repeat": True}, 16))
    np.testing.assert_allclose(seasonal["ssb"], even["ssb"], rtol=1e-6)


@pytest.mark.engine
def test_a_checkpoint_in_mid_year_changes_no_bit(tmp_path):
    days = 15 + np.random.default_rng(1).normal(0, 1, 14 * 12).repeat(31)[: 14 * 365]
    scenario = responsive({"value": days})
    model = sp.Model(scenario)
    model.step(9 * 365 + 100)
    resumed = pickle.loads(pickle.dumps(model))
    resumed.step(5 * 365 - 100)
    pd.testing.assert_frame_equal(resumed.result().annual, sp.run(scenario).annual)


def test_temperatures_that_are_passed_to_step_count_as_they_come():
    only = {"rates": 0, "food": 0}
    model = sp.Model(responsive(**only))
    model.step(9 * 365)
    model.step(365, temperature=16)
    model.step(365)
    ratio = model.result().annual["recruitment"] / sp.run(responsive(**only)).annual["recruitment"]
    assert np.log(ratio[10]) == pytest.approx(-0.3, abs=1e-6)


@pytest.mark.engine
@pytest.mark.parametrize(("scheme", "tolerance"), [("fast", 1e-6), ("coarse", 0.02)])
def test_a_projection_responds_as_a_plain_run_does(scheme, tolerance):
    model = sp.Model(responsive(years=8))
    model.step(8 * 365)
    future = {"forcing.temperature.offset": 2}
    ssb = years_of(model, "ssb", future, 6, 1, scheme=scheme)[:, 0]
    branch = model.branch(future | {"years": 14, "forcing.fishing": [0.05, 0.1, 0.1, 0.1, 0.1]})
    branch.step(6 * 365)
    np.testing.assert_allclose(ssb, branch.result().annual["ssb"][8:], rtol=tolerance)
    assert ssb[-1] < 0.8 * years_of(model, "ssb", None, 6, 1, scheme=scheme)[-1, 0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"temperature_response.usual": [1, 2]}, "Give 12, or one"),
        ({"temperature_response.lowest": 17}, "is above highest"),
        ({"options.scheme": "published"}, "published scheme cannot change"),
    ],
)
def test_a_mistaken_response_is_explained(changes, words):
    with pytest.raises(sp.InputError, match=words):
        responsive().replace(changes)


def test_the_fit_finds_the_examples_known_response():
    estimates = warming().estimates.set_index("name")
    for name, truth in WARMING_TRUTH.items():
        value, low, high, _ = estimates.loc[f"temperature_response.{name}"]
        assert low < truth < high
        assert warming().best[f"temperature_response.{name}"] == value
    note = warming().notes.set_index("code").loc["response-to-warming"]
    assert note["values"]["recruits_95"] < 0 > note["values"]["weight_95"]
    assert "lowers recruits by" in note["text"]
    assert "no proof of a cause" in warming().summary()


def test_the_verdict_keeps_the_signs_of_small_effects_and_of_a_freezing_sea():
    data = types.SimpleNamespace(
        yearly_temperature=np.array([-1.2, 1]), has_temperature_series=True
    )
    tables = {
        "recruitment_draws": pd.DataFrame({"per_degree": np.log([0.5, 1.003]).repeat(50)}),
        "growth_draws": pd.DataFrame({"weight": np.log([1.002, 1.006]).repeat(50)}),
    }
    assert on_warming(data, tables).text.startswith(
        "Within the −1.2 to 1.0 °C seen, a degree of warming raises weight by 0.4 % (90 % interval "
        "+0.2 to +0.6 %), and the data cannot tell the sign of its effect on recruits (−50 to +0.3"
    )


@pytest.mark.parametrize(("effect", "drift"), [(0.3, 0), (0, 1)])
def test_intervals_hold_an_effect_and_do_not_take_a_drift_for_one(effect, drift):
    assert share_held(effect, drift, simulations=60) >= 80


def test_each_replicate_has_its_own_effect_on_recruits():
    warm = {"forcing.temperature.offset": 1}
    usual, warmer = (years_of(warming(), "recruits", each, 2)[1] for each in (None, warm))
    logs, draws = np.log(warmer / usual), warming().recruitment_draws["per_degree"]
    assert logs.mean() == pytest.approx(draws.mean(), abs=0.04)
    assert logs.std() == pytest.approx(draws.std(), rel=0.3)


def test_a_future_can_set_an_effect_for_all_replicates():
    none = {f"temperature_response.{name}": 0 for name in WARMING_TRUTH}
    usual, warmer = (
        years_of(warming(), "ssb", none | each, 4, 20)
        for each in ({}, {"forcing.temperature.offset": 3})
    )
    np.testing.assert_array_equal(warmer, usual)


def test_each_replicate_draws_its_strength_of_crowding():
    draws = example().growth_draws
    assert draws["crowding"].min() < 0.9 < 1.1 < draws["crowding"].max()
    tables = example().tables | {"growth_draws": draws.assign(crowding=np.arange(len(draws)) % 2.0)}
    none_or_all = dataclasses.replace(example(), tables=tables)
    usual, lean = (
        years_of(none_or_all, "stock_weight", future, 2)[1, :, 2]
        for future in ({}, {"forcing.food.scale": 0.7})
    )
    is_unmoved = lean == usual
    assert is_unmoved.mean() == pytest.approx(0.5, abs=0.07)
    assert (lean < 0.95 * usual)[~is_unmoved].all()


def test_without_a_series_warming_widens_the_bands_on_both_sides():
    warm = {"forcing.temperature.offset": 2}
    usual, warmer = (np.log(years_of(example(), "recruits", each, 2)[1]) for each in (None, warm))
    low, middle, high = np.percentile(warmer - usual, (5, 50, 95))
    assert low < -0.7 < 0.35 < high
    assert abs(middle) < 0.1
    assert "cannot tell the sign" in example().summary()


def test_a_plain_run_says_that_an_unfitted_response_ignores_warming():
    with pytest.warns(sp.InputWarning, match="changes nothing"):
        sp.run(example().best.replace({"years": 2, "forcing.temperature.offset": 2}))


@pytest.mark.parametrize("noise", ["full", "standard"])
def test_the_present_has_the_scatter_of_the_history(noise):
    past = warming().residuals.set_index("year")["temperature"]
    scatter = (past - np.polyval(np.polyfit(past.index, past, 1), past.index)).std()
    ahead = years_of(warming(), "temperature", noise=noise)[3:]
    assert ahead.std() == pytest.approx(scatter, rel=0.1)
    assert ahead.mean() == pytest.approx(past[-10:].mean(), abs=0.05)


def test_a_series_with_its_own_scatter_gets_no_more_until_it_ends():
    own = 11 + np.tile([1, -1], 4)
    ahead = quietly(years_of, warming(), "temperature", {"forcing.temperature": by_year(2021, own)})
    np.testing.assert_allclose(ahead[:8], np.broadcast_to(own[:, None], (8, 600)))
    assert ahead[8:].std(axis=1).min() > 0.3


def test_the_daily_and_the_coarse_scheme_meet_the_same_warm_years():
    future = {"forcing.temperature.offset": 1.5}
    coarse, fast = (years_of(warming(), "ssb", future, 8, 6, scheme=s) for s in ("coarse", "fast"))
    np.testing.assert_allclose(coarse, fast, rtol=0.04)


def test_the_figure_shows_recruits_and_weights_against_temperature():
    *_, recruits, weights = warming().plot().axes
    for panel in (recruits, weights):
        assert "°C" in panel.get_xlabel()
        assert len(panel.collections) == 1  # the band
        assert len(panel.lines[-1].get_xdata()) >= 29


def warming_fit_of(table, temperature):
    arguments = EXAMPLES["warming-example"].arguments() | temperature
    return sp.fit_stock(table, **arguments, skill=False)


def test_weights_from_a_growth_curve_do_not_pass_for_exact_measurements():
    table = pd.read_csv(EXAMPLES["warming-example"].file)
    for name in ("stock_wt (g)", "catch_wt (g)"):
        table[name] = table.groupby("age")[name].transform("mean") * 1.004 ** (table["year"] - 2005)
    smooth = quietly(warming_fit_of, table, {}).growth_draws["rates"]
    assert smooth.std() == pytest.approx(PRIOR_SDS["rates"], rel=0.1)
    assert warming().growth_draws["rates"].std() < PRIOR_SDS["rates"] / 2


def test_a_series_that_is_repeated_to_fill_the_history_is_warned_of():
    short = {"temperature": by_year(1991, [9, 11, 10, 9.5]) | {"repeat": True}}
    fit = quietly(warming_fit_of, EXAMPLES["warming-example"].file, short)
    assert "covers 4 years, and is repeated to fill the 30" in fit.summary()
