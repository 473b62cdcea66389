"""Warnings go from the reader to the fit, and on to all that is made from it, once each."""

import html

import pandas as pd
import pytest

import spelagent as sp
from spelagent.studies.stock_fit.examples import EXAMPLE, EXAMPLE_ARGUMENTS

OF_THE_FILE = {"may-be-a-forecast", "assessment-has-gaps", "units-unstated"}
RULES = {"MSY": {"f": 0.3}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A fit to a file with a gap, without units, and with no catch in its last year."""
    home = tmp_path_factory.mktemp("private")
    table = pd.read_csv(EXAMPLE, comment="#").rename(columns=lambda name: name.split(" (")[0])
    table = table[table["year"] < table["year"].min() + 12]
    table["catch_n"] = (table["stock_n"] * table["f"] / 2).mask(
        table["year"] == table["year"].max()
    )
    table.loc[9, "stock_wt"] = None
    table.to_csv(home / "ours.csv", index=False)
    with pytest.warns(sp.InputWarning) as given:
        sp.fit_stock(home / "ours.csv", **EXAMPLE_ARGUMENTS, skill=False, out=home / "fit")
    codes = [each.message.code for each in given]
    assert all(codes.count(code) == 1 for code in OF_THE_FILE)
    return home / "fit"


MADE = {
    "fit": sp.Study.load,
    "evaluation": lambda fit: sp.evaluate(fit, rules=RULES, blim=1, years=2, replicates=2),
    "run": lambda fit: sp.run(fit / "best.toml"),
    "ensemble": lambda fit: sp.ensemble(sp.Study.load(fit).best, replicates=2),
}


@pytest.mark.parametrize("make", MADE.values(), ids=MADE)
def test_each_warning_is_in_the_notes_the_summary_and_the_top_of_the_report(folder, make, tmp_path):
    warned = sp.Study.load(folder).notes.query("severity == 'warning'")
    assert {*OF_THE_FILE, "few-years"} <= set(warned["code"])
    made = make(folder)
    page = html.unescape(sp.report(made, out=tmp_path / "a.html").read_text("utf-8"))
    top = page.partition("</aside>")[0].replace("\N{NO-BREAK SPACE}", " ")
    for code, text in warned[["code", "text"]].itertuples(index=False):
        assert made.notes.query("text == @text")["code"].tolist() == [code]
        assert made.summary().count(text) == top.count(text.rpartition("ours.csv")[2]) == 1
    assert str(folder.parent) not in page


def test_an_export_warns_too(folder, tmp_path):
    with pytest.warns(sp.InputWarning) as given:
        sp.export(folder, to="flr", out=tmp_path)
    assert [each.message.code for each in given].count("may-be-a-forecast") == 1


def test_an_ordinary_evaluation_is_summed_up_in_under_200_words(fit):
    rules = {f"F = {f}": {"f": f} for f in (0.1, 0.2, 0.3, 0.4)}
    study = sp.evaluate(fit, rules=rules, blim=fit.fit.query("output == 'ssb'")["observed"].min())
    lines = study.summary().splitlines()
    assert lines[2] == study.notes.set_index("code")["text"]["verdict"]
    assert len(study.summary().split()) < 200
