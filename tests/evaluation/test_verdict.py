"""An evaluation leads with one verdict, and claims only what it tested."""

import re

import pandas as pd
import pytest

import spelagent as sp
from evaluation.stocks import evaluated
from spelagent.studies.evaluation.design import read_design
from spelagent.studies.evaluation.notes import on_results
from spelagent.studies.evaluation.verdict import verdict_on


def performance(*rows, **others):
    """Each row is a rule, a future, a risk and a catch."""
    table = pd.DataFrame(rows, columns=["rule", "future", "risk3", "catch"])
    usual = {"first_year": 2036, "last_year": 2050, "risk3_error": 0.001, "replicates": 1000}
    return table.assign(**usual | others, quota_missed=0.0)


def verdict(*rows, **others):
    return verdict_on(performance(*rows, **others), blim=500)


def test_the_best_rule_must_be_safe_in_every_future():
    low = [("low", "now", 0.0, 100), ("low", "warm", 0.01, 80)]
    middle = [("middle", "now", 0.01, 200), ("middle", "warm", 0.04, 150)]
    high = [("high", "now", 0.02, 300), ("high", "warm", 0.2, 250)]
    note = verdict(*low, *middle, *high)
    assert note.values == {"rule": "middle", "risk": 0.04, "rules_tried": 3, "rules_safe": 2}
    assert "in every future" in note.text
    assert "150 to 200 t a year" in note.text
    assert "It reaches 20 %, in 'warm'." in verdict(*high).text


def test_it_speaks_only_of_the_rules_that_were_tried():
    one, other = ("a", "now", 0.3, 100), ("b", "now", 0.2, 90)
    assert verdict(one).text.startswith("The one rule tried, 'a', does not keep")
    assert re.match("None of the 2 rules tried .* The safest, 'b',", verdict(one, other).text)
    assert re.search("only 'shut' .* catches nothing", verdict(one, ("shut", "now", 0, 0)).text)


def test_it_names_a_risk_that_chance_could_put_on_either_side_of_the_limit():
    text = verdict(("near", "now", 0.04, 1), ("far", "now", 0.3, 1), risk3_error=0.02).text
    assert "The risk of 'near' is too near 5 %" in text
    assert "far" not in text
    many = [(f"rule {n}", "now", 0.04, n) for n in range(5)]
    assert "The risk of 5 rules, that one among them, is" in verdict(*many, risk3_error=0.02).text


@pytest.mark.parametrize(
    ("risks", "is_hidden"),
    [([0.06, 0.08, 0.05], True), ([0.05, 0.0, 0.01], False), ([0.3, 0.2, 0.1], False)],
)
def test_the_summary_warns_of_a_high_risk_that_the_last_period_hides(risks, is_hidden):
    periods = {"first_year": [2021, 2026, 2036], "last_year": [2025, 2035, 2050]}
    tables = {
        "performance": performance(*[("MSY", "poor", risk, 1) for risk in risks], **periods),
        "annual": pd.DataFrame({"rule": "MSY", "year": [2050], "ssb_50": 100.0}),
    }
    errors = (0, 0, 0, 1)
    design = read_design({"MSY": {"f": 0.3}}, None, 10, 30, 1000, 1, errors, None, 3, (), False)
    warned = [note.text for note in on_results(tables, design) if note.is_warning]
    said = "The risk is within 5 % in 2036–2050, but not before: 'MSY' reaches 8.0 % in 2026–2035."
    assert warned == ([said] if is_hidden else [])


def test_a_capped_rule_is_not_called_safe_at_an_f_that_it_never_fished():
    study = evaluated({"capped": {"f": 0.2, "f_cap": 0.3}}, blim=1, tune="capped")
    note = study.notes.set_index("code").loc["tuning-found-no-limit"]
    assert note["values"]["fbar"] == pytest.approx(0.3, rel=0.5)
    assert "f_cap is 0.3" in note["text"]
    assert not re.search(r"F of 3\b|at 5 % risk", study.summary())


@pytest.mark.parametrize("offset", [-1, 0, 1])
def test_only_a_warmer_future_is_said_to_look_too_safe(offset):
    futures = {"sea": {"forcing.temperature.offset": offset}}
    study = evaluated({"f": {"f": 0.3}}, futures=futures, years=1, replicates=1)
    assert ("warming-may-flatter" in study.notes["code"].tolist()) == (offset > 0)


def test_ten_futures_share_one_verdict_and_each_warning(tmp_path):
    futures = {f"<sea {n}>": {"forcing.temperature.offset": n / 2} for n in range(10)}
    study = evaluated({"low": {"f": 0.1}, "high": {"f": 0.5}}, futures=futures, years=2)
    assert study.notes.query("severity == 'warning'")["code"].is_unique
    assert len(study.summary().split()) < 250
    page = sp.report(study, out=tmp_path / "a.html").read_text("utf-8").partition("<main>")[2]
    assert page.index("rules tried") < page.index("Read this first") < page.index("<table")
    assert page.count("rules tried") == 1
    results = page.partition('id="effects"')[0]
    assert results.count("&lt;sea") >= 10 == results.count('<th scope="row">')
