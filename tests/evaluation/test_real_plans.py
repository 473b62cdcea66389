"""The keys that real management plans need, grids of rules, and functions with a memory."""

import threading

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from core.support import refused
from evaluation.stocks import evaluated, stock, years_of

STEADY = stock({"recruitment.sigma": 0})
GRID = {"plan": {"f": [0.1, 0.3, 0.6, 0.9], "trigger": [0, 50_000, 70_000]}}


def in_turn(*quotas):
    return lambda seen: quotas[seen.year - 2008]


def quotas_of(keys, **arguments):
    return years_of(evaluated({"rule": keys}, STEADY, replicates=1, **arguments), "quota")[0]


def test_a_trigger_acts_on_the_ssb_that_was_seen_or_on_its_forecast():
    keys = {"f": 0.5, "trigger": 120_000}
    rules = {
        "seen": keys,
        "forecast": keys | {"trigger_on": "forecast"},
        "seen by hand": lambda seen: seen.catch_at(0.5 * seen.ssb / 120_000),
        "forecast by hand": lambda seen: seen.catch_at(0.5 * seen.forecast_ssb / 120_000),
    }
    study = evaluated(rules, advice_error=0.05)
    quotas = {rule: years_of(study, "quota", rule=rule) for rule in rules}
    for on in ("seen", "forecast"):
        np.testing.assert_allclose(quotas[on], quotas[f"{on} by hand"], rtol=1e-6)
    assert abs(quotas["seen"] / quotas["forecast"] - 1).max() > 0.03


def test_cuts_and_rises_have_their_own_limits():
    last = sp.run(STEADY).annual["catch"].iloc[-1]
    quotas = quotas_of({"function": in_turn(1, 1e6, 1e6, last), "max_change": [0.1, 0.25]})
    expected = last * np.cumprod([0.9, 1.25, 1.25, 0.9])
    np.testing.assert_allclose(quotas, expected, rtol=1e-4)


@pytest.mark.parametrize("on", ["seen", "forecast"])
def test_the_limit_on_change_is_suspended_below_a_biomass(on):
    def by_hand(seen):
        is_limited = (seen.ssb if on == "seen" else seen.forecast_ssb) >= 70_000
        return max(1000, 0.9 * seen.last_quota * is_limited)

    keys = {"catch": 1000, "max_change": 0.1, "max_change_above": 70_000, "trigger_on": on}
    study = evaluated({"keys": keys, "by hand": by_hand}, years=2, replicates=20)
    quotas = years_of(study, "quota", rule="keys")
    np.testing.assert_allclose(quotas, years_of(study, "quota", rule="by hand"), rtol=1e-6)
    assert 0 < (quotas[:, 0] == 1000).mean() < 1


def test_the_fleet_banks_and_borrows_in_turn():
    rule = {"function": in_turn(1000, 2000, 3000, 4000), "banking": 0.1}
    study = evaluated({"rule": rule}, replicates=1)
    expected = [1000 - 100, 2000 + 100 + 200, 3000 - 200 - 300, 4000 + 300 + 400]
    np.testing.assert_allclose(years_of(study, "catch")[0], expected, rtol=1e-4)
    assert years_of(study, "quota")[0].tolist() == [1000, 2000, 3000, 4000]
    assert study.performance["quota_missed"].item() == 0


@pytest.fixture(scope="module")
def grid():
    return evaluated(GRID | {"<fixed>": {"catch": 500}}, replicates=10, blim=45_000)


def test_lists_make_a_rule_of_each_combination(grid):
    rows = grid.performance.set_index("rule")
    assert rows.groupby(["f", "trigger"]).size().tolist() == [1] * 12
    assert rows.loc["<fixed>", ["f", "trigger"]].isna().all()
    name = "plan (f = 0.6, trigger = 70000)"
    alone = evaluated({name: {"f": 0.6, "trigger": 70_000}}, replicates=10, blim=45_000)
    assert rows.loc[name].equals(alone.performance.set_index("rule").loc[name])


def test_the_heat_map_has_each_catch_and_a_line_between_the_safe_and_the_rest(grid):
    table = grid.performance.dropna(subset="f").set_index(["trigger", "f"])
    catch, is_safe = table["catch"].unstack(), table["risk3"].unstack() <= 0.05
    cells, upright, _ = grid.plot().axes[0].collections
    np.testing.assert_allclose(cells.get_array(), catch / 1000)
    edges = [(x, y) for (x, y), _ in upright.get_segments()]
    assert edges == [(n, row) for row, n in enumerate(is_safe.sum(axis=1)) if 0 < n < 4] != []


def test_a_summary_and_a_report_say_that_they_list_only_the_best(grid, tmp_path):
    page = sp.report(grid, out=tmp_path / "a.html").read_text("utf-8")
    for text in (grid.summary(), page):
        assert text.count("The table performance has 7 more.") == 1
    assert "<fixed>" not in page


@pytest.mark.parametrize("futures", [1, 2, 5])
def test_each_of_many_rules_is_named_in_the_figure(futures):
    rules = {f"${n}$ kt": {"catch": 1000 * n} for n in range(1, 13)}
    seas = {f"M {n}": {"forcing.natural_mortality.scale": 1 + n / 10} for n in range(futures)}
    figure = evaluated(rules, futures=seas, years=1, replicates=1).plot()
    (panel,) = (each for each in figure.axes if ") Catch, " in each.get_title("left"))
    assert [label.get_text() for label in panel.get_yticklabels()] == list(rules)
    points = np.vstack([each.get_offsets() for each in panel.collections])
    np.testing.assert_allclose(points[:, 0], points[:, 1].round() + 1, rtol=1e-3)


def test_a_report_of_many_rules_and_futures_has_tables_that_fit_a_page(tmp_path):
    seas = {f"M {n}": {"forcing.natural_mortality.scale": 1 + n / 10} for n in range(7)}
    keys = {"max_change": [0.2, 0.25], "max_change_above": 9000, "banking": 0.1}
    study = evaluated({"<a>": GRID["plan"] | keys}, futures=seas, years=1, replicates=1)
    page = sp.report(study, out=tmp_path / "a.html").read_text("utf-8").replace("\xa0", " ")
    tables = [each.partition("</table>")[0] for each in page.split('class="data grid"')[1:]]
    assert [each.count('scope="colgroup"') for each in tables] == [5, 2]
    assert page.count("falls by at most 20 % and rises by at most 25 %, but freely below") == 12
    assert "Only the best rules are listed" in page
    assert "<a>" not in page


def test_a_tuned_rule_has_its_own_f_in_the_table():
    study = evaluated({"a": {"f": 0.1, "trigger": 9000}}, tune="a", years=2, blim=45_000)
    assert study.performance["f"].tolist() == [0.1, study.tuned["f"].item()]
    assert study.performance["trigger"].tolist() == [9000, 9000]


def test_a_vectorised_function_gives_what_it_would_one_replicate_at_a_time():
    shapes = []

    def rule(seen):
        shapes.append(seen.numbers.shape)
        f = np.minimum(seen.f_leaving(0.8 * seen.forecast_ssb), seen.ssb / 1e5)
        return 0.5 * (seen.catch_at(f) + seen.last_quota)

    study = evaluated({"all": {"function": rule, "vectorised": True}, "each": rule}, replicates=3)
    np.testing.assert_allclose(*(years_of(study, "quota", rule=name) for name in ("all", "each")))
    assert shapes == [(3, 5)] * 4 + [(5,)] * 12


def test_a_bad_quota_of_a_vectorised_function_fails_only_its_own_replicate():
    rule = {"function": lambda seen: np.array([100, -1, 300]), "vectorised": True}
    with pytest.warns(sp.InputWarning, match="failed in 1 of 3 runs.*returned -1"):
        study = evaluated({"own": rule}, replicates=3)
    assert years_of(study, "quota")[:, -1].tolist() == [100, 300]


class MeanOfAllSeen:
    def __init__(self):
        self.total, self.years = 0, 0

    def __call__(self, seen):
        self.total, self.years = self.total + seen.ssb, self.years + 1
        return 0.2 * self.total / self.years


@pytest.mark.parametrize("vectorised", [False, True])
def test_an_object_remembers_only_its_own_replicate_on_any_number_of_threads(vectorised):
    rule, futures = MeanOfAllSeen(), {"a": {}, "b": {}}
    rules = {"own": {"function": rule, "vectorised": vectorised}}
    first, *others = (
        evaluated(rules, futures=futures, replicates=40, advice_error=0, workers=workers)
        for workers in (1, 1, 3)
    )
    for other in others:
        pd.testing.assert_frame_equal(first.trajectories, other.trajectories)
    seen = np.insert(years_of(first, "ssb")[:, :-1], 0, first.history["ssb"].iloc[-1], axis=1)
    expected = 0.2 * seen.cumsum(axis=1) / [1, 2, 3, 4]
    np.testing.assert_allclose(years_of(first, "quota"), expected, rtol=1e-5)
    assert rule.years == 0


def test_an_object_that_cannot_be_copied_is_shared_with_a_warning():
    rule = MeanOfAllSeen()
    rule.lock = threading.Lock()
    study = evaluated({"own": rule})
    assert rule.years == 2 * 4
    assert "'own' cannot be copied" in study.summary()


@pytest.mark.parametrize(("trigger", "is_far"), [(55, True), (20_000, False), (0, False)])
def test_a_trigger_in_another_unit_is_warned_of(trigger, is_far):
    study = evaluated({"a": {"f": 0.3, "trigger": trigger}}, years=1)
    assert ("trigger-far-below-blim" in study.notes["code"].tolist()) == is_far


def test_a_name_with_a_dot_gets_a_hint_to_quote_it(tmp_path):
    (tmp_path / "rules.toml").write_text("[rules.F0.1]\nf = 0.2\n")
    with refused(r'\[rules\."F0\.1"\]'):
        evaluated(tmp_path / "rules.toml")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"f": 0.3, "trigger": 4000, "limit": 5000}, r"limit \(5,000 t\) .* that is 4,000 t"),
        ({"f": 0.3, "trigger": [9000, 4000], "limit": 5000}, r"'a \(trigger = 4000\)'.*above it"),
        ({"f": []}, "an empty list"),
        ({"f": [0.1, 0.1]}, "two rules are named"),
        ({"f": [0.1, "high"]}, "f = high"),
        ({"f": [0.1, 30]}, "at most max_f"),
        ({"f": 0.3, "trigger": 9, "trigger_on": "forcast"}, "'forecast'"),
        ({"f": 0.3, "trigger_on": "forecast"}, "no effect without a trigger"),
        ({"f": 0.3, "max_change": [20, 25]}, r"as in \[0.2, 0.25\]"),
        ({"f": 0.3, "max_change": [0.1, 0.2, 0.3]}, "largest cut and the largest rise"),
        ({"f": 0.3, "max_change_above": 9000}, "no effect without max_change"),
        ({"f": 0.3, "banking": 10}, "banking"),
        ({"true_f": 0.3, "banking": 0.1}, "sets no quota"),
        ({"f": 0.3, "vectorised": True}, "no effect without a function"),
        ({"function": lambda seen: [1, 2, 3], "vectorised": True}, "each of its 2 replicates"),
    ],
)
def test_a_mistake_is_explained(keys, message):
    with refused(message):
        evaluated({"a": keys})
