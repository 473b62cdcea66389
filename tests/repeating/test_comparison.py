import re
from pathlib import Path

import pytest

import spelagent as sp
from repeating.conftest import FIT, SMALL, words_in
from spelagent.reports.changed_inputs import changed_inputs

pytestmark = pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
HOSTILE = "<b>$\\frac$ & co"


def test_two_fits_show_the_revision_of_ssb(table, tmp_path):
    table.to_csv("old.csv", index=False)
    table.to_csv("renamed.csv", index=False)
    table.assign(**{table.columns[2]: 1.2 * table.iloc[:, 2]}).to_csv("new.csv", index=False)
    old = sp.fit_stock(tmp_path / "old.csv", temperature=10, **FIT)
    new = sp.fit_stock(tmp_path / "new.csv", like=old, temperature=11)
    assert [name for name, _, _ in changed_inputs(old, new)] == ["assessment", "temperature"]
    assert changed_inputs(old, sp.fit_stock("renamed.csv", like=old)) == []
    words = words_in(sp.report(old, new))
    assert re.search(r"The SSB of 2002, .* t \(\+20\.0 %\)", words)
    assert str(tmp_path) not in words


def test_two_evaluations_show_the_inputs_the_catch_and_the_risk(fit, command):
    rules = {HOSTILE: {"f": 0.3}, "dropped": {"f": 0.1}}
    old = sp.evaluate(fit, rules=rules, out="old", **SMALL)
    new = sp.evaluate(
        sp.fit_stock(fit, seed=2), like=old, rules={HOSTILE: {"f": 0.6}}, blim=1e8, out="new"
    )
    assert command("report old new")[0] == 0
    page = Path("new/comparison.html")
    assert HOSTILE not in page.read_text("utf-8")
    assert {name: values for name, *values in changed_inputs(old, new)} == {
        "fit: seed": ["1", "2"],
        f"rules.{HOSTILE}.f": ["0.3", "0.6"],
        "rules.dropped.f": ["0.1", "not set"],
        "blim": ["100,000", "100 million"],
    }
    change = new.performance["catch"][0] / old.performance["catch"][0] - 1
    assert f"{100 * change:+.1f} %".replace("-", "−") in words_in(page)
    assert "→ 100 %" in words_in(page)
    with pytest.raises(sp.InputError, match="same command"):
        sp.report(fit, new)


def test_another_order_of_futures_is_a_change(fit):
    futures = {"now": {}, "warm": {"forcing.temperature.offset": 2}}
    old = sp.evaluate(fit, rules={"rule": {"f": 0.3}}, futures=futures, **SMALL)
    new = sp.evaluate(old, futures=dict(reversed(futures.items())))
    assert changed_inputs(old, new) == [("the first future", "now", "warm")]


def test_of_a_mapping_of_files_only_the_changed_one_is_named(table):
    files = {}
    for place, name in enumerate(table.columns[2:]):
        files[name] = f"{place}.csv"
        table.pivot(index="year", columns="age", values=name).to_csv(files[name])
    old = sp.fit_stock(files, temperature=10, **FIT)
    (1.1 * table.pivot(index="year", columns="age", values="m")).to_csv(files["m"])
    new = sp.fit_stock(files, like=old)
    assert [name for name, _, _ in changed_inputs(old, new)] == ["assessment.m"]
