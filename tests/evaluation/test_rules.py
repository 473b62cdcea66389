"""Each kind of rule, what it sees, and the searches over F."""

import math

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from core.support import refused
from evaluation.stocks import evaluated, stock, years_of
from spelagent import InputWarning
from spelagent.studies.evaluation.observe import Errors

STEADY = stock({"recruitment.sigma": 0})


@pytest.mark.parametrize(("lag", "source"), [(0, stock()), (1, STEADY), (3, STEADY)])
def test_with_nothing_unknown_the_fish_meet_the_rules_f(lag, source):
    study = evaluated({"rule": {"f": 0.4}}, source, lag=lag, advice_error=0)
    np.testing.assert_allclose(years_of(study, "fbar"), 0.4, rtol=0.03)


@pytest.mark.parametrize("lag", [1, 2])
def test_a_function_sees_the_ssb_of_lag_years_before(lag):
    study = evaluated({"own": lambda seen: 0.2 * seen.ssb}, lag=lag, advice_error=0)
    ssb, catch = years_of(study, "ssb"), years_of(study, "catch")
    np.testing.assert_allclose(catch[:, lag:], 0.2 * ssb[:, :-lag], rtol=1e-3)


def test_a_trigger_cuts_f_down_to_the_limit():
    def by_hand(seen):
        return seen.catch_at(0.9 * np.clip((seen.ssb - 55_000) / 20_000, 0, 1))

    rules = {"keys": {"f": 0.9, "trigger": 75_000, "limit": 55_000}, "by hand": by_hand}
    study = evaluated(rules, replicates=4)
    catch = years_of(study, "catch", rule="keys")
    np.testing.assert_allclose(catch, years_of(study, "catch", rule="by hand"), rtol=1e-5)
    assert 0 < (catch == 0).mean() < 1


def test_an_escapement_is_left_unless_the_cap_binds():
    rules = {"free": {"escapement": 50_000}, "capped": {"escapement": 50_000, "f_cap": 0.2}}
    study = evaluated(rules, STEADY, advice_error=0, years=8, replicates=1)
    # An even catch has a lower F before spawning than the forecast's, so 2 % more is left.
    assert years_of(study, "ssb", rule="free")[0, 3:].mean() == pytest.approx(51_000, rel=0.01)
    np.testing.assert_allclose(years_of(study, "fbar", rule="capped"), 0.2, rtol=0.03)


def test_the_quota_changes_by_no_more_than_allowed():
    study = evaluated({"slow": {"catch": 1000, "max_change": 0.2}}, replicates=1)
    expected = study.history["catch"].iloc[-1] * 0.8 ** np.arange(1, 5)
    np.testing.assert_allclose(years_of(study, "quota")[0], expected, rtol=1e-6)


def test_a_closed_season_and_a_minimum_length_hold():
    rules = {
        "all year": {"catch": 9000},
        "after spawning": {"catch": 9000, "closed_season": ["01-01", "06-30"]},
        "giants": {"catch": 9000, "min_length": 90},
    }
    study = evaluated(rules, years=1, replicates=1)
    first = study.trajectories.set_index("rule")
    assert first["catch"].tolist() == pytest.approx([9000, 9000, 0], rel=1e-3)
    assert first["ssb"]["all year"] < first["ssb"]["after spawning"] == first["ssb"]["giants"]


def test_the_errors_have_their_sd_and_autocorrelation():
    seen, caught = np.log(Errors(0.2, 0.4, 0.1).factors(seeds=[1], years=20_000)[..., 0])
    assert (seen.std(), caught.std(), seen.mean()) == pytest.approx((0.2, 0.1, 0), abs=0.005)
    assert np.corrcoef(seen[1:], seen[:-1])[0, 1] == pytest.approx(0.4, abs=0.02)


def test_all_rules_share_their_luck_and_their_errors():
    rules = {"small": {"catch": 1000}, "large": {"catch": 2000}}
    study = evaluated(rules, implementation_error=0.3)
    small, large = (years_of(study, "catch", rule=rule) for rule in rules)
    np.testing.assert_allclose(large, 2 * small, rtol=1e-3)
    assert small.std() > 100
    np.testing.assert_array_equal(*(years_of(study, "recruitment", rule=rule) for rule in rules))


def test_tuning_finds_the_last_f_within_the_risk():
    size = {"years": 3, "replicates": 4, "blim": 45_000}
    study = evaluated({"rule": {"f": 0.1}}, tune="rule", **size)
    f = study.tuned["f"].item()
    near = evaluated({"at": {"f": f}, "above": {"f": f + 0.006}}, **size).performance
    assert near["risk3"].tolist() == [0, 0.25]
    assert study.performance.set_index("rule")["catch"]["rule (tuned)"] == near["catch"][0]
    hopeless = evaluated({"rule": {"f": 0.1}}, tune="rule", blim=1e6, years=1)
    assert hopeless.tuned["f"].isna().all()
    assert "cannot-be-tuned" in hopeless.notes["code"].tolist()


def test_a_scan_finds_the_top_of_the_catch():
    size = {"years": 20, "replicates": 1, "advice_error": 0}
    study = evaluated(None, STEADY, scan=[0.4, 0.6, 0.8, 1, 1.2], **size)
    points, scan = study.reference_points.iloc[0], study.scan.set_index("f")
    assert 0.4 < points["f_msy"] < 1.2
    assert abs(points["f_msy"] - scan["catch"].idxmax()) <= 0.1
    assert (scan["risk3"] > 0).tolist() == (scan.index > points["f_p05"]).tolist()
    assert "still rises" in evaluated(None, scan=[0.1]).summary()


def test_a_broken_rule_an_impossible_quota_and_a_collapse_lose_no_other_member():
    def fails_at_times(seen):
        return 1000 if seen.ssb < 66_000 else None

    rules = {
        "raises": lambda seen: 1 / 0,
        "at times": fails_at_times,
        "greedy": {"catch": 1e9},
        "sound": {"f": 0.2},
    }
    with pytest.warns(InputWarning, match="' failed in"):
        study = evaluated(rules, replicates=6, years=2, max_f=40)
    assert study.summary().count("raised ZeroDivisionError in 2008") == 1
    rows = study.performance.set_index("rule")
    assert rows["replicates"][["raises", "greedy", "sound"]].tolist() == [0, 6, 6]
    assert 0 < rows["replicates"]["at times"] < 6
    assert study.members["error"].str.contains("returned None").any()
    assert rows.loc["greedy", ["risk1", "quota_missed"]].tolist() == [1, 1]
    alone = evaluated({"sound": rules["sound"]}, replicates=6, years=2, max_f=40)
    assert rows.loc["sound"].equals(alone.performance.set_index("rule").loc["sound"])
    for words in (
        "count as below Blim from then on. Its catch and SSB are of the others alone",
        "collapsed",
    ):
        assert words in study.summary()


def test_a_quota_that_the_fleet_cannot_take_is_warned_of():
    study = evaluated({"greedy": {"catch": 1e6}}, max_f=0.1)
    assert "quota-not-taken" in study.notes["code"].tolist()


def test_a_replicate_that_fails_counts_as_below_blim_from_then_on():
    def fails_at_times(seen):
        return 0 if seen.year != 2010 or seen.ssb < 75_000 else None

    with pytest.warns(InputWarning, match="returned None for 2010"):
        study = evaluated({"own": fails_at_times}, replicates=40, blim=100)
    failed = study.members["failed"].mean()
    assert 0 < failed < 1
    assert study.annual["risk"].tolist() == [0, 0, failed, failed]
    assert study.performance["risk3"].item() == failed
    assert len(study.trajectories) == 40 * (4 - 2 * failed)


def test_so_does_one_that_a_process_stops():
    def fails_later(model):
        assert model.date.year < 2010

    def never_fails(model):
        model.record("one", 1)

    with pytest.warns(InputWarning, match="'sometimes' failed on 2010"):
        study = evaluated(
            {"f": {"f": 0.1}},
            blim=100,
            replicates=4,
            processes=[
                never_fails,
                sp.Process(
                    lambda m: m.random.random() < 0.6 or fails_later(m), name="sometimes", every=365
                ),
            ],
        )
    assert study.annual["risk"].tolist()[:2] == [0, 0]
    assert study.annual["risk"].iloc[-1] == study.members["failed"].mean() > 0


BY_YEAR = {2008: 0.1, 2009: 0.6, 2010: 0.0, 2011: 0.3}


@pytest.mark.parametrize(
    "given",
    [
        0.3,
        BY_YEAR,
        {str(year): f for year, f in BY_YEAR.items()},  # as TOML has it
        pd.Series(BY_YEAR),
        pd.DataFrame({"year": list(BY_YEAR), "fbar": BY_YEAR.values()}),
    ],
    ids=lambda given: type(given).__name__,
)
def test_a_true_f_is_met_whatever_the_errors(given):
    study = evaluated({"imposed": {"true_f": given}}, advice_error=1, implementation_error=1)
    expected = [0.3] * 4 if np.isscalar(given) else list(BY_YEAR.values())
    np.testing.assert_allclose(years_of(study, "fbar"), [expected] * 2, atol=1e-6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"true_f": {2008: 0.1, 2011: 0.1}}, "no true_f for 2009–2010"),
        ({"true_f": -0.1}, "true_f of -0.1"),
        ({"true_f": BY_YEAR | {2009: 5}}, "true_f of 5"),
        ({"true_f": BY_YEAR | {2009: math.nan}}, "one finite Fbar"),
        ({"true_f": [0.1, 0.2]}, "one for each year"),
        ({"true_f": 0.1, "max_change": 0.2}, "sets no quota"),
        ({"true_f": 0.1, "min_length": 12}, "spares some fish"),
        ({"true_f": 0.1, "f": 0.2}, "it has f and true_f"),
    ],
)
def test_a_bad_true_f_is_explained(keys, message):
    with refused(message):
        evaluated({"imposed": keys})


def test_a_stock_that_dies_out_counts_as_below_blim():
    study = evaluated({"greedy": {"catch": 1e9}, "f": {"f": 100}}, years=7, max_f=100)
    assert study.members["died_out"][:2].all()
    assert study.performance.set_index(["rule", "period"])["risk1"]["greedy", "medium"] == 1
    assert study.plot()


@pytest.mark.parametrize(
    ("rules", "arguments", "message"),
    [
        ({}, {}, "there are no rules"),
        ({"f": 0.3}, {}, "Give each rule a name"),
        ({"a": {"f": 0.3, "triger": 1}}, {}, "the rule 'a'.*Did you mean 'trigger'"),
        ({"a": {"f": 0.3, "catch": 1}}, {}, "it has f and catch"),
        ({"a": {"catch": 1, "trigger": 5}}, {}, "trigger cuts the target F"),
        ({"a": {"f": 0.3, "limit": 5}}, {}, "needs a trigger above it"),
        ({"a": {"f": 31}}, {}, "at most max_f"),
        ({"a": {"f": 0.3, "max_change": 20}}, {}, "0.2 for 20 %"),
        ({"a": {"catch": 1}}, {"tune": "a"}, "no target F .* to tune"),
        ({"a": {"f": 0.3}}, {"blim": 0}, "blim is 0"),
        ({"a": {"f": 0.3}}, {"lag": -1}, "lag is -1"),
        ({"a": lambda seen: -1}, {}, "every member failed.*returned -1"),
    ],
)
def test_a_mistake_is_explained(rules, arguments, message):
    with refused(message):
        evaluated(rules, **arguments)
