import dataclasses
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import spelagent as sp
from repeating.conftest import FIT, assert_same, monthly_sea, write_grid
from spelagent.simulation.species import built_in_species

pytestmark = pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
OPTIONS = "--spawning 04-01:06-30 --fbar 2:4 --no-skill --offset 0 --quiet"


def test_a_moved_folder_gives_the_same_bits_without_its_files(table, command):
    Path("data/sprat").mkdir(parents=True)
    table.to_csv("data/sprat/at_age.csv", index=False)
    for name, years in (("a", (1985, 1995)), ("b", (1996, 2005))):
        write_grid(Path(f"data/sea-{name}.nc"), monthly_sea(*years))
    monthly_sea().rename("zooplankton").to_csv("data/food.csv", index_label="date")
    shutil.copy(built_in_species("pelagic")["anchovy"], "data/own.toml")
    files = "--temperature data/sea-*.nc --set temperature.latitude=[55,56]"
    files += " --food data/food.csv --species data/own.toml"
    assert command(f"fit-stock data/sprat/at_age.csv {files} {OPTIONS} --out first")[0] == 0
    shutil.rmtree("data")
    shutil.move("first", "moved")

    assert not list(Path("moved").rglob("*.nc"))
    assert command("fit-stock moved --out again")[0] == 0
    first, again = sp.Study.load("moved"), sp.Study.load("again")
    assert_same(first, again)
    assert again.best.replace({"warnings": None}) == first.best.replace({"warnings": None})
    assert again.best["title"] == "sprat"
    assert again._recipe == first._recipe

    status, said = command("fit-stock moved --set temperature.latitude=[54,55] --out other")
    assert status == 2
    assert "give the NetCDF file itself" in said
    assert command("fit-stock moved --set temperature.offset=1 --out warm")[0] == 0
    warmer = sp.Study.load("warm").best["temperature_response.lowest"]
    assert warmer == pytest.approx(first.best["temperature_response.lowest"] + 1, abs=0.01)


@pytest.mark.parametrize("form", ["frame", "mapping", "lowestoft", "index"])
def test_a_study_in_memory_keeps_its_assessment(form, table, fit):
    sp.export(fit, to="lowestoft", out="data")
    wide = {
        name: table.pivot(index="year", columns="age", values=name) for name in table.columns[2:]
    }
    next(iter(wide.values())).to_csv("data/own-table.csv")
    source = {
        "frame": table,
        "mapping": wide | {next(iter(wide)): "data/own-table.csv"},
        "lowestoft": "data",
        "index": next(Path("data").glob("*ndex*")),
    }[form]
    first = sp.fit_stock(source, temperature=monthly_sea(), food=np.linspace(1, 2, 365 * 12), **FIT)
    shutil.rmtree("data")
    first.save("saved")
    assert_same(sp.fit_stock("saved"), first)
    assert_same(sp.fit_stock(first), first)


def test_options_replace_the_stored_ones_even_with_their_defaults(table, command):
    table.to_csv("old.csv", index=False)
    table.assign(year=table["year"] + 1).to_csv("new.csv", index=False)
    own = "--temperature 9 --seed 7 --first-year 1993 --curves ricker"
    assert command(f"fit-stock old.csv {own} {OPTIONS}")[0] == 0
    line = "fit-stock new.csv --like results/old-fit-stock --seed 1 --without first-year"
    assert command(line)[0] == 0
    keys = FIT | {"temperature": 9, "curves": ["ricker"]}
    sp.fit_stock("new.csv", out="direct", **keys)
    assert_same(sp.Study.load("results/new-fit-stock"), sp.Study.load("direct"))
    assert "no stored option" in command("fit-stock results/old-fit-stock --without sead")[1]


def test_a_changed_copy_is_refused_and_the_folder_still_opens(table):
    table.to_csv("stock.csv", index=False)
    first = sp.fit_stock("stock.csv", temperature=10, out="fit", **FIT)
    table[6:].to_csv("fit/made-from/assessment/stock.csv", index=False)
    sp.Study.load("fit").save("copy")
    for folder in ("fit", "copy"):
        with pytest.raises(sp.InputError, match=r"assessment/stock\.csv is missing or has changed"):
            sp.fit_stock(folder)
    assert "holds all that it was made from" not in sp.report("fit").read_text("utf-8")
    assert_same(sp.fit_stock("stock.csv", like="fit"), first)
    with pytest.raises(sp.InputError, match="not even --force replaces an input"):
        sp.fit_stock("stock.csv", like="fit", out="fit", force=True)


def test_force_replaces_only_our_copies(table, fit):
    table.to_csv("stock.csv", index=False)
    from_file = sp.fit_stock("stock.csv", temperature=10, out="fit", **FIT)
    Path("fit/made-from/mine.txt").write_text("mine")
    fit.save("fit", force=True)
    assert [path.name for path in Path("fit/made-from").rglob("*")] == ["mine.txt"]
    Path("fit/made-from/assessment").mkdir()
    Path("fit/made-from/assessment/stock.csv").write_text("mine")
    with pytest.raises(sp.InputError, match="not even --force"):
        from_file.save("fit", force=True)


def test_best_toml_is_short_and_exact(table):
    fit = sp.fit_stock(table, temperature=monthly_sea(), out="fit", **FIT)
    text = Path("fit/best.toml").read_text("utf-8")
    assert text.count("\n") < 250
    assert "maximum assimilation per area" in text
    assert tomllib.loads(text) == tomllib.loads(fit.best.to_toml())
    assert sp.Scenario.load("fit/best.toml") == fit.best


def test_another_release_says_that_its_numbers_may_differ(fit):
    with pytest.warns(sp.InputWarning, match=r"written by spelagent 0\.0\.1"):
        sp.fit_stock(dataclasses.replace(fit, _version="0.0.1"))


def test_stored_options_are_not_dropped_or_taken_over_unseen(table):
    for stock in ("herring", "sole"):
        table.to_csv(f"{stock}.csv", index=False)
    old = sp.fit_stock("herring.csv", temperature={"value": 12, "offset": -2}, **FIT)
    with pytest.warns(sp.InputWarning, match=r"which had temperature\.offset=-2"):
        sp.fit_stock(old, temperature=11)
    with pytest.warns(sp.InputWarning, match="'sole', but it has the spawning, .* of 'herring'"):
        sp.fit_stock("sole.csv", like=old)
    recent = sp.fit_stock(old, recruitment_years=(1992, 2002))
    with pytest.raises(sp.InputError, match="Give --recruitment-years again"):
        sp.fit_stock("herring.csv", like=recent)
