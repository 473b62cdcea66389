"""The coarse scheme against its plain twin, against the accurate scheme, and against arithmetic."""

import numpy as np
import pytest
from validation import ices_stocks
from validation.coarse import AIM, differences

import spelagent as sp
from evaluation.stocks import MATURITY, SELECTIVITY, ages_from, evaluated, stock
from projection.twin import Cohort, Twin
from spelagent.base.age_arithmetic import a_year_older, baranov_catch
from spelagent.simulation.scenario import config_of

STEADY = {"recruitment.sigma": 0}
FOOD = 2e13  # [J/d], on which the made-up stock feeds at about 0.9
CROWDED = STEADY | {
    "options.fixed_f": None,
    "options.competition": "smooth",
    "forcing.food": {"value": FOOD, "unit": "J"},
    "parameters.egg_mortality": 0.9999,
}
SEASONS = {"value": (15 - 5 * np.cos(np.arange(365) * 2 * np.pi / 365)).tolist(), "repeat": True}
FIELDS = ("ssb", "catch", "fbar", "recruits", "eggs")
BY_AGE = ("numbers", "survival", "catch_numbers", "stock_weight", "catch_weight", "mean_weight")


def twin_of(stocks, scenario):
    """Read the cohorts from the engine's saved state: eight values each, then sixteen others."""
    config, state = config_of(scenario), stocks._stocks.save()["replicates"]
    cohorts = [Cohort(*row) for row in state[:-16].reshape(-1, 8).tolist()]
    classes = [cohorts[6:9], cohorts[9:12], *([each] for each in cohorts[12:])]
    fixed_f = config.options.fixed_f
    return Twin(config.parameters, classes, 15, FOOD, 0.45, SELECTIVITY, MATURITY, 127, fixed_f)


def test_the_twin_gives_the_same_while_all_fish_are_older_than_the_projection():
    scenario = stock(STEADY)
    stocks = sp.Projection(scenario, 1)
    twin = twin_of(stocks, scenario)
    year = stocks.advance(f=0.7)
    expected = twin.year(0.7, year.recruits.item())
    found = year.ssb, year.catch, stocks.advance(f=0).eggs
    np.testing.assert_allclose(np.ravel(found), expected, rtol=1e-10)


def test_the_twin_follows_generations_under_crowding():
    scenario = stock(CROWDED, years=12)
    stocks = sp.Projection(scenario, 1)
    twin = twin_of(stocks, scenario)
    for f in (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.8, 0.8):
        year = stocks.advance(f=f)
        ssb, catch, _ = twin.year(f, year.recruits.item())
        assert (year.ssb.item(), year.catch.item()) == pytest.approx((ssb, catch), rel=0.004)


WINTER = {"parameters.spawning_start": 300, "parameters.spawning_end": 60}
CASES = {
    "crowded, with seasons": (CROWDED | {"forcing.temperature": SEASONS}, {}),
    "a season round the new year": (CROWDED | WINTER, {}),
    "recruits in summer": (ages_from(0) | {"ssb.maturity": [0, 0.5, 1]} | WINTER, {}),
    "recruits at 3": (CROWDED | ages_from(3), {}),
    "a larger buffer before each batch": ({"parameters.kappa_R": 0.8}, {}),
    "SSB as spawning begins": ({"ssb.day": "03-21"}, {}),
    "a closed season": ({}, {"closed_season": ("11-15", "04-10")}),
    "a minimum length": ({}, {"min_length": 16}),
    "other parameters": ({}, {"future": {"parameters.p_M": 400, "forcing.natural_mortality": 0.6}}),
}


@pytest.mark.parametrize("case", CASES)
def test_it_is_within_2_percent_of_the_accurate_scheme(case):
    changes, arguments = CASES[case]
    scenario, means = stock(changes, years=6), []
    for scheme in ("coarse", "accurate"):
        stocks = sp.Projection(scenario, 1, scheme=scheme, **arguments)
        years = [stocks.advance(f=0.3) for _ in range(4)]
        years += [stocks.advance(quota=0.8 * years[-1].catch) for _ in range(4)]
        means.append({n: np.mean([getattr(y, n) for y in years], 0) for n in FIELDS + BY_AGE})
    for name, expected in means[1].items():
        np.testing.assert_allclose(means[0][name], expected, rtol=0.02, err_msg=name)


def test_fish_that_cannot_pay_their_maintenance_starve_as_they_do_day_by_day():
    scenario, lean = stock(STEADY), {"options.fixed_f": 0.7}
    daily = sp.Projection(scenario, 1, scheme="accurate", future=lean).advance(f=0)
    with pytest.warns(sp.InputWarning, match=r"\d % of the stock's biomass starved in 20"):
        coarse = sp.Projection(scenario, 1, future=lean).advance(f=0)
    assert daily.survival[0, 0] == pytest.approx(np.exp(-0.45), rel=1e-3)
    assert daily.starved[0, 0] == coarse.starved[0, 0] == 0
    assert daily.starved[0, -1] > 0.7
    np.testing.assert_allclose(coarse.survival, daily.survival, atol=0.05)
    np.testing.assert_allclose(coarse.starved, daily.starved, atol=0.05)


def test_an_evaluation_warns_of_a_famine_that_coarse_steps_may_get_wrong():
    futures = {"fed": {}, "lean": {"options.fixed_f": 0.7}}
    coarse, fast = (
        evaluated({"none": {"f": 0}}, stock(STEADY), futures=futures, scheme=scheme).summary()
        for scheme in ("coarse", "fast")
    )
    assert "100 % of a rule's runs of the future 'lean', over 20 % of the biomass starves" in coarse
    assert "famine" not in fast


def test_numbers_and_catch_are_baranovs():
    stocks, f = sp.Projection(stock(), 3), np.array([0, 0.4, 2.5])
    year = stocks.advance(f=f)
    by_age = np.outer(f, SELECTIVITY)
    np.testing.assert_allclose(year.catch_numbers, baranov_catch(year.numbers, by_age, 0.45))
    np.testing.assert_allclose(year.catch, (year.catch_numbers * year.catch_weight).sum(1) / 1e6)
    np.testing.assert_allclose(year.fbar, f)
    older = a_year_older(year.numbers * np.exp(-by_age - 0.45), stocks.numbers[:, 0])
    np.testing.assert_allclose(stocks.numbers, older)


@pytest.mark.parametrize("closed", [None, ("01-01", "06-30"), ("10-01", "12-31")])
def test_a_quota_is_taken_unless_the_fleet_cannot(closed):
    stocks = sp.Projection(stock(), 4, max_f=2, closed_season=closed)
    year = stocks.advance(quota=[0, 1, 20_000, 1e9])
    np.testing.assert_allclose(year.catch[:3], [0, 1, 20_000], rtol=1e-6)
    open_days = {None: 365, "01-01": 184, "10-01": 273}[closed and closed[0]]
    assert year.fbar[3] == pytest.approx(2 * open_days / 365)
    assert stocks.advance(f=0.4).fbar == pytest.approx(0.4)


@pytest.mark.parametrize(
    "future",
    [{"options.fixed_f": 0}, {"forcing.temperature": 45}, {"forcing.natural_mortality": 1000}],
)
@pytest.mark.filterwarnings("ignore:.* biomass starved in")
def test_a_stock_that_is_wiped_out_stays_at_0(future):
    stocks = sp.Projection(stock(), 2, future=future)
    for _ in range(12):
        year = stocks.advance(f=[100, 100])
        assert np.isfinite([year.ssb, year.catch, year.fbar]).all()
    assert not stocks.numbers.any()
    assert np.isnan(year.stock_weight).all()


def test_the_baltic_sprat_which_starves_in_warm_summers(real_data):
    assert (differences(ices_stocks.fitted("spr.27.22-32")).abs() < AIM).all(axis=None)
