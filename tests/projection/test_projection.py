"""`Projection` as a user holds it, under the coarse scheme and a daily one."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest

import spelagent as sp
from core.support import refused
from evaluation.stocks import ages_from, evaluated, example, stock, years_of
from spelagent import _core

each_scheme = pytest.mark.parametrize("scheme", ["coarse", "fast"])
LATE = ages_from(0)  # age 0 recruits in August
RESTART = {"year": 2008, "numbers_at_age": [0, 11e8, 5e8, 2e8, 2e8]}  # twice the model's
HUNGRY = {"options.fixed_f": None, "forcing.food": {"value": 2e12, "unit": "J"}}


def three_years(stocks, first=0):
    """Return every output as bytes by replicate. Each replicate has a quota and F of its own."""
    own = first + np.arange(len(stocks.numbers))
    years = [stocks.advance(quota=3000.0 * own), stocks.advance(f=0.1 * own), stocks.advance(f=0)]
    arrays = [value for year in years for value in dataclasses.astuple(year)[1:]]
    return [row.tobytes() for row in np.column_stack([*arrays, stocks.numbers])]


@pytest.mark.engine
@each_scheme
def test_a_replicate_depends_on_nothing_but_the_seed_and_its_place(scheme, monkeypatch):
    most = 150 if scheme == "coarse" else 5
    scenario = stock(HUNGRY, years=2)

    def projected(replicates, **arguments):
        return three_years(sp.Projection(scenario, replicates, scheme=scheme, **arguments))

    expected = projected(most, threads=1, start_error=0.2)
    assert len(set(expected)) == most
    assert projected(most, threads=3, start_error=0.2) == expected
    assert projected(3, start_error=0.2, seed=2) != expected[:3]
    for path in _core.available_simd():
        monkeypatch.setenv("SPELAGENT_SIMD", path)
        assert projected(3, start_error=0.2) == expected[:3]


@pytest.mark.engine
@each_scheme
def test_a_copy_and_a_pickle_go_on_with_the_same_random_numbers(scheme):
    winter = {"parameters.spawning_start": 300, "parameters.spawning_end": 60}
    warming = {"forcing.temperature.offset": {"to": 2, "years": 5}}
    stocks = sp.Projection(stock(winter, 2), 3, scheme=scheme, future=warming, start_error=0.3)
    fresh = stocks.copy()
    stocks.advance(f=0.5)
    others = [stocks.copy(), copy.deepcopy(stocks), pickle.loads(pickle.dumps(stocks))]
    fresh.advance(f=0.5)
    expected = three_years(stocks)
    assert [other.year for other in others] == [2009] * 3
    assert [three_years(other) for other in (*others, fresh)] == [expected] * 4


@each_scheme
@pytest.mark.parametrize("changes", [{"restart": RESTART}, LATE], ids=["restart", "late"])
def test_the_numbers_are_those_that_the_year_begins_with(scheme, changes):
    stocks = sp.Projection(stock(changes), 3, scheme=scheme, start_error=0.2)
    for calendar_year in (2008, 2009):
        numbers = stocks.numbers
        year = stocks.advance(f=0.3)
        assert (year.year, stocks.year) == (calendar_year, calendar_year + 1)
        first = 1 if changes is LATE else 0
        np.testing.assert_allclose(numbers[:, first:], year.numbers[:, first:], rtol=1e-12)
        assert (year.recruits == year.numbers[:, 0]).all()
        assert numbers[:, 0].all() == (first == 0)


def test_arrays_are_read_only_views_that_later_years_leave_alone():
    stocks = sp.Projection(stock(), 5)
    numbers = stocks.numbers
    assert np.shares_memory(numbers, stocks.numbers)
    year = stocks.advance(f=0.3)
    kept = numbers.copy(), year.catch_numbers.copy()
    stocks.advance(f=1)
    del stocks
    for array, before in zip((numbers, year.catch_numbers), kept, strict=True):
        assert array.shape == (5, 5)
        assert not array.flags.owndata
        assert (array == before).all()
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 0


@each_scheme
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either f or quota"),
        ({"f": 0.3, "quota": 1}, "either f or quota"),
        ({"f": -0.1}, "f is -0.1. Give a number from 0"),
        ({"f": [0.1, np.nan, 0.1]}, "f is nan for replicate 1"),
        ({"quota": [1, 2, np.inf]}, "quota is inf for replicate 2"),
        ({"quota": [1, 2]}, r"shape \(2,\).*each of 3 replicates"),
        ({"f": np.ones((3, 1))}, r"shape \(3, 1\)"),
        ({"f": "0.3"}, "f is '0.3'"),
        ({"quota": [1, None, 2]}, "quota is"),
        ({"f": True}, "f is True"),
    ],
)
def test_a_bad_f_or_quota_changes_nothing(scheme, arguments, message):
    stocks = sp.Projection(stock(years=1), 3, scheme=scheme)
    untouched = stocks.copy()
    with refused(message):
        stocks.advance(**arguments)
    assert stocks.year == 2008
    assert three_years(stocks) == three_years(untouched)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"replicates": 0}, "replicates is 0"),
        ({"scheme": "corse"}, "Did you mean 'coarse'"),
        ({"start_error": -1}, "start_error is -1"),
        ({"threads": 0}, "threads is 0"),
        ({"seed": 1.5}, "seed is 1.5"),
        ({"closed_season": "summer"}, "two days"),
        ({"min_length": -2}, "min_length"),
        ({"min_length": ""}, "min_length"),
        ({"min_length": np.array([1, 2])}, "min_length"),
        ({"future": {"forcing.temperature.offset": {"to": 2}}}, "needs its years"),
        ({"future": {"forcing.fishing": 1}}, "cannot change 'forcing.fishing'"),
        ({"scheme": "coarse", "processes": [print]}, "cannot serve processes"),
    ],
)
def test_a_mistake_is_explained(arguments, message):
    with refused(message):
        sp.Projection(stock(years=1), **{"replicates": 2} | arguments)


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters.trait_noise": 0.1},
        {"ssb.maturity": None},
        {"recruitment.slope": None},
        {"options.selectivity": "length"},
        {"parameters.kappa_R": 0.5},
    ],
    ids=str,
)
def test_what_needs_agents_is_stepped_day_by_day(changes):
    assert sp.Projection(stock(years=1), 1).scheme == "coarse"
    assert sp.Projection(stock(changes, years=1), 1).scheme == "fast"
    with refused("the coarse scheme cannot serve"):
        sp.Projection(stock(changes, years=1), 1, scheme="coarse")


def test_a_future_that_has_its_own_scheme_is_named_after_it():
    future = {"options.scheme": "accurate"}
    assert sp.Projection(stock(years=1), 1, future=future).scheme == "accurate"


def test_a_future_may_leave_the_slope_of_a_fitted_curve_to_the_larvae():
    fit = sp.fit_stock("example", first_year=2011, skill=False)
    stocks = sp.Projection(fit, 2, future={"recruitment.slope": None})
    assert (stocks.advance(f=0.3).recruits > 0).all()


def test_agents_that_a_user_has_changed_stay_agents():
    model = sp.Model(stock(years=1))
    model.step(365)
    assert sp.Projection(model, 1).scheme == "coarse"
    model.agents.set("feeding_factor", 0.95)
    assert sp.Projection(model, 1).scheme == "fast"


def test_a_projection_that_a_process_stopped_says_so():
    def fails_later(model):
        assert model.date.year < 2008 or model.date.month < 3

    stocks = sp.Projection(stock(years=1), 2, processes=[fails_later])
    with refused("'fails_later' failed on 2008-03-01"):
        stocks.advance(f=0.3)
    with refused("stopped part-way through 2008"):
        stocks.advance(f=0.3)


@each_scheme
def test_an_evaluation_is_a_loop_over_it(scheme):
    fit = example()
    study = evaluated({"fixed": {"catch": 9000}}, fit, replicates=3, scheme=scheme, seed=4)
    stocks = sp.Projection(fit, 3, scheme=scheme, seed=4)
    ssb = [stocks.advance(quota=9000).ssb for _ in range(4)]
    assert (years_of(study, "ssb") == np.float32(ssb).T).all()


def test_the_start_error_has_its_sd_and_the_same_draws_in_any_scheme():
    scenario = stock({"restart": RESTART})
    logs = np.log(
        sp.Projection(scenario, 4000, start_error=0.3).numbers[:, 1:] / [11e8, 5e8, 2e8, 2e8]
    )
    assert (logs[:, 0].mean(), logs[:, 0].std()) == pytest.approx((0, 0.3), abs=0.015)
    daily = sp.Projection(scenario, 3, start_error=0.3, scheme="fast").numbers[:, 1]
    np.testing.assert_allclose(np.log(daily / 11e8), logs[:3, 3], atol=1e-8)


@each_scheme
def test_it_goes_on_beyond_every_series_from_a_start_in_spring(scheme):
    sea = np.repeat([13.0, 15, 17], 365)
    recruits = {"value": {"year": [2006, 2007, 2008, 2009], "n": [1e9, 1e9, 1e9, 3e8]}}
    keys = {"start": "2005-04-01", "forcing.temperature": sea, "forcing.recruits": recruits}
    scenario = stock(keys | {"recruitment.sigma": 0, "recruitment.rho": 0}, years=3)
    ahead, mean = (
        sp.Projection(scenario, 1, scheme=scheme, future=future)
        for future in ({}, {"forcing.temperature": 15})
    )
    years = [(ahead.advance(f=0.2), mean.advance(f=0.2)) for _ in range(3)]
    assert [year.recruits.item() for year, _ in years] == pytest.approx([3e8, 1e9, 1e9], rel=1e-6)
    assert years[-1][0].ssb == pytest.approx(years[-1][1].ssb, rel=1e-9)
