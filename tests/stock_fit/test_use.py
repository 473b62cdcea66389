"""The command, its folder and its report, and bad input."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from spelagent.cli import main
from spelagent.readers.assessments.any_source import read_assessment
from spelagent.simulation.species import built_in_species
from spelagent.studies.stock_fit import fit as fitting
from spelagent.studies.stock_fit.examples import EXAMPLE_ARGUMENTS


@pytest.fixture
def no_fitting(monkeypatch):
    return lambda: monkeypatch.setattr(fitting, "fit_once", None)


def test_the_command_saves_a_fit_that_needs_no_other_file(
    table, tmp_path, monkeypatch, capsys, no_fitting
):
    monkeypatch.chdir(tmp_path)
    table.assign(stock="<b>$ours$").to_csv("ours.csv", index=False)
    shutil.copy(built_in_species("pelagic")["anchovy"], "fish.toml")
    months = [f"{y}-{m:02}-15,{8 + m / 3}" for y in range(1991, 2001) for m in range(1, 13)]
    (tmp_path / "sea.csv").write_text("\n".join(["date,temperature", *months]))
    line = "fit-stock ours.csv --spawning 04-01:06-30 --fbar 2:4 --temperature sea.csv"
    line += " --species fish.toml --last-year 1999"
    for _ in range(2):  # the second time, it finds the fit finished
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        assert ended.value.code == 0
        no_fitting()
    for name in ("ours.csv", "fish.toml", "sea.csv"):
        (tmp_path / name).unlink()

    fit = sp.Study.load("results/ours-fit-stock")
    assert capsys.readouterr().out.startswith(fit.summary())
    assert fit.summary().splitlines()[2:5] == fit.notes["text"][:3].tolist()
    assert set(fit.tables) == set(fitting.TABLES)
    assert fit.skill["horizon"].tolist() == [1, 1]
    longer = sp.Scenario.load("results/ours-fit-stock/best.toml").replace({"years": 11})
    assert sp.run(longer).annual["ssb"].iloc[-1] > 0
    page = sp.report(fit, out="page.html").read_text("utf-8")
    assert page.index("does not confirm it") < page.index('id="results"')
    assert "<b>$ours" not in page


def test_users_files_are_spared_before_any_run(table, tmp_path, no_fitting):
    no_fitting()
    table.to_csv(tmp_path / "fit.csv", index=False)
    for source in (tmp_path / "fit.csv", table):
        with pytest.raises(sp.InputError, match=r"fit\.csv"):
            sp.fit_stock(source, **EXAMPLE_ARGUMENTS, out=tmp_path, force=True)
    assert [path.name for path in tmp_path.iterdir()] == ["fit.csv"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"spawning": None}, "spawning is missing"),
        ({"spawning": ("15-03", "07-20")}, "month and day"),
        ({"spawning": ("01-01", "12-31")}, "main season"),
        ({"temperature": None}, "temperature is missing"),
        ({"temperature": 283.0}, "temperature"),
        ({"temperature": [10.0] * 800}, "first_year or last_year"),
        ({"fbar": None}, "ages of Fbar"),
        ({"fbar": (2, 9)}, "ages 1 to 6"),
        ({"food": 0}, "food is 0"),
        ({"food": "absent.csv"}, "absent.csv"),
        ({"species": "sardin"}, "Did you mean 'sardine'"),
        ({"last_year": 1993}, "at least 5"),
        ({"first_year": 1950}, "1991 to 2000"),
        ({"offset": 0.5}, "whole number"),
        ({"skill": "no"}, "True or False"),
    ],
)
def test_bad_arguments(table, changes, message, no_fitting):
    no_fitting()
    with pytest.raises(sp.InputError, match=message):
        sp.fit_stock(table, **EXAMPLE_ARGUMENTS | changes)


def test_stocks_that_the_model_cannot_hold(table):
    for changed, message in (
        (table.assign(age=table["age"] + 7), "ages 8 to 13"),
        (table.assign(mat=0.0), "matur"),
    ):
        with pytest.raises(sp.InputError, match=message):
            sp.fit_stock(changed, **EXAMPLE_ARGUMENTS | {"fbar": (changed["age"].min(),) * 2})


def test_ages_beyond_the_models_join_its_plus_group(table):
    oldest = table[table["age"] == table["age"].max()]
    ages = range(table["age"].max(), 41)
    column = next(name for name in table if name.startswith("stock_n"))
    parts = [oldest.assign(age=age, **{column: oldest[column] / len(ages)}) for age in ages]
    longer = pd.concat([table.drop(oldest.index), *parts])
    longer = longer.drop(columns=[name for name in table if name.startswith("catch_n")])
    with pytest.warns(sp.InputWarning) as given:
        fit = sp.fit_stock(longer, **EXAMPLE_ARGUMENTS, skill=False)
    assert any("ages up to 40" in str(each.message) for each in given)
    assert fit.best["ages.plus_group"] == 30
    observed = fit.fit.query("output == 'ssb'")["observed"]
    np.testing.assert_allclose(observed, read_assessment(table).ssb())
    with (
        pytest.warns(sp.InputWarning),
        pytest.raises(sp.InputError, match=r"1 to 30 in the fit.*--fbar"),
    ):
        sp.fit_stock(longer, **EXAMPLE_ARGUMENTS | {"fbar": (20, 38)})


def test_the_summary_compares_the_catch_with_that_which_is_reported(table):
    catch = 1.6 * read_assessment(table).baranov_catch()
    table["catch (t)"] = catch[table["year"] - table["year"].min()]
    with pytest.warns(sp.InputWarning, match="reported catch is 1.60 times"):
        fit = sp.fit_stock(table, **EXAMPLE_ARGUMENTS, skill=False)
    assert re.search(r"model ÷ reported +0\.6[123]", fit.summary())
