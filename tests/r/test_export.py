"""A stock exported for FLR and SAM agrees with its run, and is read back."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from assessed.stocks import by_year_and_age, matrix, stock
from core.support import QuickFigure
from spelagent.cli import main
from spelagent.readers.assessments.any_source import read_assessment

FORMAT_1 = Path(__file__).parents[1] / "release" / "format-1"
RIPENING = np.linspace(0.2, 0.9, 8)[:, None] ** np.array([1, 0.5, 0, 0, 0, 0])
SCENARIOS = {
    "own maturity": stock(),
    "given maturity": stock(ssb__maturity=[0.3, 0.8, 1], ssb__day="09-01"),
    "yearly maturity": stock(forcing__maturity=by_year_and_age(RIPENING, 1)),
    "closed season": stock(ssb__maturity=[1], management__closed_season=["01-01", "04-30"]),
    "late recruits": stock(ages={"count_from": "year-class", "plus_group": 5}, ssb__maturity=[1]),
    "weight factors": stock(forcing__stock_weight_factor=0.8, forcing__catch_weight_factor=1.3),
    "unfished": stock(forcing__fishing=0),
    "part years": stock(start="2000-07-01"),
}


@pytest.fixture(scope="module")
def result():
    return sp.run(stock(title='Sprat "22–32"\n(kg)'))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sp.Result, "plot", QuickFigure)


def slots_in(folder):
    table = pd.read_csv(Path(folder) / "flstock.csv", dtype={"age": str})
    return {
        slot: rows["data"].to_numpy().reshape(rows["year"].nunique(), -1)
        for slot, rows in table.groupby("slot")
    }


def assert_sums_of(result, slots, rtol):
    annual = result.annual.query("days == 365")
    n, f, m = slots["stock.n"], slots["harvest"], slots["m"]
    spawners = n * np.exp(-f * slots["harvest.spwn"] - m * slots["m.spwn"]) * slots["mat"]
    np.testing.assert_allclose((spawners * slots["stock.wt"]).sum(1), annual["ssb"], rtol)
    np.testing.assert_allclose(n * f / (f + m) * -np.expm1(-f - m), slots["catch.n"], 1e-6)
    np.testing.assert_allclose((slots["catch.n"] * slots["catch.wt"]).sum(1), annual["catch"], 1e-6)
    np.testing.assert_allclose(slots["catch"][:, 0], annual["catch"], 1e-6)


@pytest.mark.filterwarnings("ignore:.*nothing at age 0")
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_slots_give_the_ssb_catch_and_survivors_of_the_run(name):
    result = sp.run(SCENARIOS[name])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the Fbar" if name == "closed season" else "none")
        slots = slots_in(sp.export(result, to="flr"))
    assert_sums_of(result, slots, rtol=5e-3)
    n = slots["stock.n"]
    survivors = n * np.exp(-slots["harvest"] - slots["m"])
    np.testing.assert_allclose(n[1:, 1:-1], survivors[:-1, :-2], 1e-6)
    np.testing.assert_allclose(n[1:, -1], survivors[:-1, -2:].sum(1), 1e-6)


@pytest.mark.parametrize("name", ["adriatic-sardine", "adriatic-anchovy"])
def test_ages_by_birthday_agree_too_and_are_warned_of(name):
    result = sp.run(sp.Scenario.load(name).replace({"years": 3, "spin_up.years": 8}))
    with pytest.warns(sp.InputWarning, match="birthday"):
        assert_sums_of(result, slots_in(sp.export(result, to="flr")), rtol=1e-6)


def test_a_difference_is_explained():
    model = sp.Model(stock(ssb__maturity=[1]))
    model.step(100)
    model.agents.set("count", model.agents["count"] // 2)
    model.step(265)
    with pytest.warns(sp.InputWarning, match=r"of the slots differs .* %, in 2000") as given:
        sp.export(model.result(), to="flr")
    assert [str(each.message).split()[1] for each in given] == ["SSB", "Fbar"]


@pytest.mark.parametrize(
    ("to", "read"),
    [("flr", "."), ("flr", "flstock.csv"), ("lowestoft", "."), ("lowestoft", "index.txt")],
)
def test_our_reader_reads_it_back_without_a_warning(result, to, read):
    back = read_assessment(sp.export(result, to=to) / read)
    assert (back.fbar, back.plus_group, back.name) == ((2, 4), 6, 'Sprat "22–32" (kg)')
    np.testing.assert_allclose(back.numbers, matrix(result, "numbers_start"), 1e-8)
    np.testing.assert_allclose(back.stock_weight, matrix(result, "stock_weight"), 1e-8)
    np.testing.assert_allclose(back.m, 0.5, 1e-3)
    np.testing.assert_allclose(back.ssb(), result.annual["ssb"], 1e-4)
    np.testing.assert_allclose(back.catch, result.annual["catch"], 1e-8)
    np.testing.assert_allclose(back.mean_f(), result.annual["fbar"], 1e-3)


def test_a_damaged_record_is_warned_of(result):
    folder = sp.export(result, to="flr")
    record = json.loads((folder / "export.json").read_text("utf-8"))
    (folder / "export.json").write_text(json.dumps(record | {"plus_group": np.inf}))
    with pytest.warns(sp.InputWarning, match="damaged"):
        assert read_assessment(folder).fbar is None


def test_a_record_that_lacks_one_of_the_files_is_warned_of(result):
    folder = sp.export(result, to="lowestoft", out="out")
    (folder / "cn.dat").rename(folder / "canum.dat")
    with pytest.warns(sp.InputWarning) as warned:
        read_assessment(folder)
    assert any("does not list canum.dat" in str(each.message) for each in warned)


def test_an_out_that_is_no_path_is_refused(result):
    with pytest.raises(sp.InputError, match="out is 3"):
        sp.export(result, to="flr", out=3)


def test_the_lowestoft_files_have_the_codes_of_flr_and_the_names_of_sam(result):
    folder, slots = sp.export(result, to="lowestoft"), slots_in(sp.export(result, to="flr"))
    codes = "landings landings.n landings.wt stock.wt m mat harvest.spwn m.spwn"
    by_code = dict(enumerate(codes.split(), 1))
    codes = "discards discards.n discards.wt catch catch.n catch.wt harvest stock.n"
    by_code |= dict(enumerate(codes.split(), 21))
    for name in (folder / "index.txt").read_text("utf-8").splitlines()[2:]:
        _, kind, years, ages, layout, *rows = (folder / name).read_text().splitlines()
        values = slots[by_code.pop(int(kind.removeprefix("1 ")))]
        assert (years, ages, layout) == ("2000 2007", "1 6", "5" if values.shape[1] == 1 else "1")
        np.testing.assert_allclose(np.loadtxt(rows, ndmin=2), values, 1e-9)
    assert not by_code
    for name in ["cn", "cw", "dw", "lf", "lw", "mo", "nm", "pf", "pm", "sw"]:
        assert np.loadtxt(folder / f"{name}.dat", skiprows=5).shape == (8, 6)
    assert '"plusgroup")] <- c(2, 4, 6)' in (folder / "flstock.R").read_text("utf-8")


def test_the_command_exports_a_fit(capsys):
    fit = sp.fit_stock("example", skill=False, last_year=2000.0, fbar=[2.0, 4.0], seed=1.0)
    assert json.dumps([fit.arguments[key] for key in ("last_year", "fbar")]) == "[2000, [2, 4]]"
    fit.save("fit")
    with pytest.raises(SystemExit, match="0"):
        main(["export", "fit", "--to", "lowestoft"])
    assert "Fbar over ages 2–4" in capsys.readouterr().out
    fitted = fit.fit.query("output == 'ssb'")["best"]
    np.testing.assert_allclose(read_assessment("fit/lowestoft").ssb(), fitted, 5e-3)


def test_only_force_replaces_an_export_and_nothing_replaces_other_files(result):
    sp.export(result, to="lowestoft", out="out")
    with pytest.raises(sp.InputError, match="--force"):
        sp.export(result, to="lowestoft", out="out")
    Path("out/survey.dat").write_text("mine")
    sp.export(result, to="flr", out="out", force=True)
    assert Path("out/survey.dat").exists()
    assert not Path("out/cn.dat").exists()
    Path("out/cn.dat").write_text("mine")
    with pytest.raises(sp.InputError, match="not even --force"):
        sp.export(result, to="lowestoft", out="out", force=True)
    assert Path("out/cn.dat").read_text() == "mine"
    result.save("run")
    with pytest.raises(sp.InputError, match="is an input"):
        sp.export("run", to="flr", out="run/at_age.csv", force=True)
    assert sp.export("run", to="flr", out="run/one.csv").read_text().startswith("slot,age,year")


def test_what_cannot_be_exported_is_refused_with_advice(result):
    model = sp.Model(stock())
    model.step(200)
    old = next(
        path.parent
        for path in sorted(FORMAT_1.rglob("run.json"))
        if '"pelagic"' in path.read_text("utf-8")
    )
    urchin = sp.Scenario.load("kerguelen-urchin").replace({"years": 1, "spin_up.years": 0})
    for source, to, words in [
        (result, "sam", "flr, lowestoft"),
        (model, "flr", "result"),
        (model.result(), "flr", "no whole calendar year"),
        (old, "flr", "Run its scenario again"),
        (sp.run(urchin), "flr", "this is the urchin model"),
        (sp.ensemble(stock(years=1)), "flr", "no fitted one"),
    ]:
        with pytest.raises(sp.InputError, match=words):
            sp.export(source, to=to)
    assert list(Path().iterdir()) == []
