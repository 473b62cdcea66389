"""Futures, and the stock that they start from."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from core.support import refused
from evaluation.stocks import evaluated, stock, years_of

UNFISHED = {"none": {"f": 0}}
OFFSET = "forcing.temperature.offset"


def yearly(values, first=2008):
    """Return a daily temperature that steps from year to year."""
    days = pd.date_range(f"{first}-01-01", f"{first + len(values) - 1}-12-31")
    return {"value": pd.DataFrame({"date": days, "t": np.take(values, days.year - first)})}


def test_a_member_is_the_branch_that_a_user_would_step():
    study = evaluated(UNFISHED, futures={"warm": {OFFSET: 2}}, replicates=1, scheme="fast")
    model = sp.Model(stock(years=3))
    model.step(3 * 365)
    branch = model.branch({OFFSET: 2})
    branch.step(4 * 365, fishing=0)
    annual = branch.result().annual
    np.testing.assert_allclose(years_of(study, "ssb")[0], annual["ssb"][3:], rtol=1e-6)
    np.testing.assert_allclose(years_of(study, "eggs")[0], annual["recruitment_eggs"][3:], 1e-6)
    assert study.history["ssb"].tolist() == annual["ssb"][:3].tolist()
    assert "extrapolated to 17.0 °C in the future 'warm'" in study.summary()


def test_a_ramp_a_dated_series_and_a_bare_one_are_the_same_future():
    ramp = 15 + 2 * np.minimum(np.arange(4 * 365) / (3 * 365), 1)
    days = pd.date_range("2008-01-01", "2011-12-31").drop(pd.Timestamp("2008-02-29"))
    futures = {
        "ramp": {OFFSET: {"to": 2, "years": 3}},
        "bare": {"forcing.temperature": ramp},  # long enough to be taken for the history's
        "dated": {"forcing.temperature": {"value": pd.DataFrame({"date": days, "t": ramp})}},
        "present": {},
    }
    study = evaluated(UNFISHED, futures=futures, replicates=1)
    ssb = [years_of(study, "ssb", future=name) for name in futures]
    np.testing.assert_allclose(ssb[1:3], [ssb[0]] * 2, rtol=1e-6)
    assert not np.allclose(ssb[3], ssb[0], rtol=1e-3)
    assert study.futures["changes"][0].startswith(
        "temperature from +0.3 °C in the first year to +2"
    )


def test_forcing_that_has_run_out_goes_on_as_its_last_ten_years():
    source = stock({"forcing.temperature": yearly([9, 9, *[14, 16] * 5], 1996)}, years=12)
    futures = {
        "present": {},
        "mean": {"forcing.temperature": 15},
        "short": {"forcing.temperature": yearly([17, 19])},
        "long": {"forcing.temperature": yearly([17, 19, 18, 18])},
    }
    study = evaluated(UNFISHED, source, futures=futures, replicates=1)
    ssb = [years_of(study, "ssb", future=name) for name in futures]
    np.testing.assert_allclose(ssb[::2], ssb[1::2], rtol=1e-6)
    assert "ends on 2007-12-31, and goes on as the climatology of its last 10" in study.summary()
    assert "'present' has yearly temperatures" not in study.summary()


def test_a_model_and_its_checkpoint_give_what_its_scenario_does(tmp_path, begun):
    rules = {"rule": {"f": 0.3}}
    expected = evaluated(rules).annual
    assert len(begun) == 1  # the history is run once
    model = sp.Model(stock(years=3))
    model.step(2 * 365 + 100)
    model.save(tmp_path / "state")
    for source in (model, tmp_path / "state"):
        study = evaluated(rules, source)
        assert_frame_equal(study.annual, expected, check_exact=True)
        assert "for 265 days, under its own fishing" in study.summary()


def test_a_stock_whose_ages_count_from_spawning_meets_about_its_f():
    source = sp.Scenario.load("adriatic-sardine").replace({"years": 8})  # it has settled by then
    study = evaluated({"rule": {"f": 0.4}}, source, advice_error=0, replicates=1, years=8)
    assert years_of(study, "fbar").mean() == pytest.approx(0.4, rel=0.15)
    assert "no good and bad years" in study.summary()
    with refused("needs a forecast by year class"):
        evaluated({"rule": {"escapement": 1}}, source)


@pytest.mark.parametrize(
    ("future", "message"),
    [
        (2, "Give each future a name"),
        ({"forcing.temprature.offset": 2}, "the future 'x'.*Did you mean 'temperature'"),
        ({"forcing.fishing.scale": 2}, "the rules decide the fishing"),
        ({"spin_up.years": 2}, "cannot change 'spin_up'"),
        ({"parameters.kappa": {"to": 0.8}}, "cannot be a ramp"),
        ({OFFSET: {"too": 2}}, "unknown key 'too'"),
        ({"forcing.temperature": yearly([15, 15], 2010)}, "the future 'x'.*2008-01-01"),
        ({"forcing.recruits": [1e8, 1e8]}, "needs its years"),
    ],
)
def test_a_mistaken_future_is_explained(future, message):
    with refused(message):
        evaluated(UNFISHED, futures={"x": future})


def test_a_stock_that_cannot_be_evaluated_is_explained():
    with refused("this is the urchin model"):
        evaluated(UNFISHED, "kerguelen-urchin")
    with refused("were never fished"):
        evaluated(UNFISHED, stock({"forcing.fishing": 0}, years=1))
    with refused("made by ensemble"):
        evaluated(UNFISHED, sp.ensemble(stock(years=1)))
