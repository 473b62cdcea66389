"""What the managers know and believe, and the tests of robustness that follow from it."""

import numpy as np
import pytest

from core.support import refused
from evaluation.stocks import SELECTIVITY, evaluated, example, stock, years_of

STEADY = stock({"recruitment.sigma": 0}, years=12)
FIXED = {"growth": "fixed"}
EXACT = {"advice_error": 0, "replicates": 1}
M = 0.45


def seen_under(catch, **arguments):
    """Return a study of a fixed catch, and what its managers saw in each year."""
    seen = []

    def rule(now):
        seen.append(now)
        return catch

    return evaluated({"own": rule}, STEADY, **EXACT | arguments), seen


def a_year_on(numbers, f):
    left = numbers * np.exp(-M - f * SELECTIVITY)
    return np.array([1e9, *left[:-2], left[-2:].sum()])


@pytest.mark.parametrize("lag", [0, 1, 2, 3])
def test_with_fixed_growth_a_rule_without_errors_realises_its_f(lag):
    study = evaluated({"f": {"f": 0.4}}, STEADY, futures={"f": FIXED}, lag=lag, years=8, **EXACT)
    np.testing.assert_allclose(years_of(study, "fbar"), 0.4, rtol=0.002)


@pytest.mark.parametrize("lag", [0, 1])
def test_fish_that_grow_meet_it_within_1_percent_once_their_weights_have_settled(lag):
    study = evaluated({"f": {"f": 0.4}}, STEADY, lag=lag, years=12, **EXACT)
    np.testing.assert_allclose(years_of(study, "fbar")[:, 4:], 0.4, rtol=0.01)


def test_the_forecast_ssb_is_that_of_the_quotas_year_at_last_years_f():
    study, seen = seen_under(25_000, futures={"fixed": FIXED})
    fbar, ssb = (years_of(study, name)[0] for name in ("fbar", "ssb"))
    for year in (1, 2, 3):  # all ages that spawn but the first are fully fished
        less = np.exp((fbar[year] - fbar[year - 1]) * 126 / 365 * np.array([0.5, 1]))
        assert min(less) < seen[year].forecast_ssb / ssb[year] < max(less)


def test_a_future_that_changes_m_leaves_the_managers_m():
    deadly = {"forcing.natural_mortality.scale": 2}
    usual, seen = seen_under(9000, futures={"usual": FIXED})
    study, misled = seen_under(9000, futures={"deadly": FIXED | deadly})
    assert misled[0].catch_at(0.4) == seen[0].catch_at(0.4)
    assert years_of(study, "ssb")[0, 0] < 0.9 * years_of(usual, "ssb")[0, 0]
    # They knew the first year's numbers exactly, and carry them on at the old M.
    expected = a_year_on(misled[0].numbers, years_of(study, "fbar")[0, 0])
    np.testing.assert_allclose(misled[1].numbers, expected, rtol=1e-3)
    rule = evaluated({"f": {"f": 0.4}}, STEADY, futures={"deadly": deadly}, **EXACT)
    assert (years_of(rule, "fbar")[0, 1:] > 0.55).all()


def test_a_year_after_the_assessment_is_known_only_by_its_catch():
    deadly = FIXED | {"forcing.natural_mortality.scale": 2}
    study, seen = seen_under(9000, futures={"deadly": deadly}, lag=2)
    # Their second year begins from the history, and has the first one's catch.
    rates = np.linspace(0, 1, 1001)
    believed = np.interp(9000, [seen[0].catch_at(f) for f in rates], rates)
    assert years_of(study, "fbar")[0, 0] > 1.15 * believed
    np.testing.assert_allclose(seen[1].numbers, a_year_on(seen[0].numbers, believed), rtol=1e-3)


def test_a_bias_multiplies_what_is_seen_and_acts_twice_below_the_trigger():
    rules = {"above": {"f": 0.3}, "below": {"f": 0.3, "trigger": 500_000}}
    true, biased = (evaluated(rules, years=1, advice_bias=bias) for bias in (1, 1.2))
    ratios = biased.performance["catch"] / true.performance["catch"]
    assert ratios[0] == pytest.approx(1.2, rel=1e-4)
    assert ratios[1] == pytest.approx(1.2**2, rel=0.01)  # as catch is not quite linear in F


def test_a_biased_assessment_raises_f_and_risk():
    true, biased = (
        evaluated({"f": {"f": 0.35}}, years=10, replicates=100, advice_bias=bias).performance
        for bias in (1, 1.3)
    )
    assert (biased["fbar"] > 1.3 * true["fbar"]).all()
    assert biased["risk1"].iloc[-1] > true["risk1"].iloc[-1] + 0.05


@pytest.mark.parametrize("bias", [0, -1, 20, "high"])
def test_a_bad_bias_is_explained(bias):
    with refused("advice_bias is .*such as 1.2"):
        evaluated({"f": {"f": 0.3}}, advice_bias=bias)


def test_with_fixed_growth_weights_stay_and_each_replicate_has_its_own_recruits():
    rules, futures = {"none": {"f": 0}, "hard": {"f": 0.8}}, {"fixed": FIXED, "ours": {}}
    study = evaluated(rules, example(), futures=futures, replicates=20, noise="standard")
    assert np.ptp(years_of(study, "weight", future="fixed")) == 0
    assert np.ptp(years_of(study, "weight", future="ours")) > 0
    recruits = years_of(study, "recruitment", future="fixed", rule="none")
    assert (np.log(recruits).std(axis=0) > 0.1).all()
    assert study.futures["changes"][0] == "fixed growth"


@pytest.mark.parametrize(
    ("future", "rule", "message"),
    [
        ({"growth": "fixd"}, {}, "Did you mean 'fixed'"),
        (FIXED | {"forcing.food.scale": 0.8}, {}, "no effect on fixed growth"),
        (FIXED, {"min_length": 10}, "have no lengths"),
    ],
)
def test_what_fixed_growth_cannot_do_is_refused(future, rule, message):
    with refused(message):
        evaluated({"f": {"f": 0.3} | rule}, futures={"a": future})
