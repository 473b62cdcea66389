import shutil
from pathlib import Path

import pandas as pd
import pytest

import spelagent as sp
from repeating.conftest import FIT, SMALL, assert_same, monthly_sea, write_grid
from spelagent.simulation.species import built_in_species

pytestmark = pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
RULES = {"MSY": {"f": 0.3}}
PLAN = """
[rules.MSY]
f = [0.2, 0.3]
trigger = 150000
max_change = [0.2, 0.25]
[futures.present]
growth = "fixed"
[futures.models]
climate_models = [{ source = "gfdl/*.nc" }, { source = "a/sea.csv" }, { source = "b/sea.csv" }]
[futures.grid]
forcing.temperature = { source = "gfdl/late.nc", latitude = [55, 56] }
"""


def write_sea(path, warming):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    monthly_sea(warming=warming).rename("temperature").to_csv(path, index_label="date")


def test_a_moved_folder_gives_the_same_bits_without_its_files(fit, command):
    fit.save("data/fit")
    write_grid(Path("data/gfdl/early.nc"), monthly_sea(1985, 2000))
    write_grid(Path("data/gfdl/late.nc"), monthly_sea(2001, 2030))
    write_sea("data/a/sea.csv", 0.03)
    write_sea("data/b/sea.csv", 0.06)
    Path("data/plan.toml").write_text(PLAN)
    line = "evaluate data/fit --rules data/plan.toml --blim 1e5 --years 4 --replicates 6 --lag 2"
    assert command(f"{line} --trajectories --out first")[0] == 0
    shutil.rmtree("data")
    shutil.move("first", "moved")

    assert command("evaluate moved --out again")[0] == 0
    assert_same(sp.Study.load("moved"), sp.Study.load("again"))
    assert_same(sp.fit_stock("again/made-from/fit"), fit)
    assert "spelagent evaluate FOLDER --out" in sp.report("again").read_text("utf-8")
    assert "To repeat that study" in command("evaluate moved/scenario.toml --blim 1 --scan 0")[1]

    Path("other.toml").write_text("[rules.low]\nf = 0.1\n[futures.same]\n")
    assert command("evaluate moved --rules other.toml --lag 1 --out other")[0] == 0
    rules, futures = {"low": {"f": 0.1}}, {"same": {}}
    expected = sp.evaluate(fit, rules=rules, futures=futures, trajectories=True, **SMALL)
    assert_same(sp.Study.load("other"), expected)


def test_a_new_fit_is_evaluated_like_the_old(fit, table):
    years = pd.Series(0.2, range(2000, 2010))
    rules = RULES | {"imposed": {"true_f": years}}
    futures = {
        "seen": {"forcing.temperature": monthly_sea()},
        "ramp": {"forcing.food.scale": {"to": 0.9}},
    }
    sp.evaluate(fit, rules=rules, futures=futures, tune=iter(["MSY"]), **SMALL).save("old")
    newer = sp.fit_stock(table, temperature=10, last_year=2001, **FIT)
    expected = sp.evaluate(newer, rules=rules, futures=futures, tune="MSY", **SMALL)
    assert_same(sp.evaluate(newer, like="old"), expected)
    with pytest.raises(sp.InputError, match="was made by fit-stock"):
        sp.evaluate(newer, like=fit)


@pytest.mark.parametrize("form", ["scenario", "model"])
def test_a_stock_that_is_no_fit_is_kept_too(form, fit):
    write_sea("data/sea.csv", 0.03)
    shutil.copy(built_in_species("pelagic")["sardine"], "data/own.toml")
    stock = fit.best.replace(
        {"forcing.temperature": {"source": "data/sea.csv"}, "species": "data/own.toml"}
    )
    if form == "model":
        stock = sp.Model(stock)
        stock.step(3 * 365)
    futures = {"changed": {f"forcing.{'food' if form == 'model' else 'temperature'}.scale": 1.1}}
    first = sp.evaluate(stock, rules=RULES, futures=futures, out="first", **SMALL)
    shutil.rmtree("data")
    assert_same(sp.evaluate("first"), first)


def tenth(seen):
    return 0.1 * seen.ssb


def idle(population):
    pass


def test_code_cannot_be_stored_so_the_error_names_it(fit):
    rules = RULES | {"own": {"function": tenth, "max_change": 0.05}}
    first = sp.evaluate(fit, rules=rules, processes=[idle], out="first", **SMALL)
    with pytest.raises(sp.InputError, match=r"'idle'.*processes=\["):
        sp.evaluate("first")
    with pytest.raises(sp.InputError, match=r"rules=\{'own': tenth\}"):
        sp.evaluate("first", processes=[idle])
    again = sp.evaluate("first", rules={"own": tenth}, processes=[idle])
    assert_same(again, first)
    assert again.arguments == first.arguments
    assert "rules={&#39;own&#39;: tenth}" in sp.report("first").read_text("utf-8")


@pytest.mark.parametrize("kind", ["evaluate", "fit-stock"])
def test_a_folder_of_release_0_2_says_that_it_cannot_be_repeated(kind, command):
    saved = Path(__file__).parents[1] / "release" / "format-2"
    folder = next(
        p.parent for p in saved.rglob("study.json") if sp.Study.load(p.parent).kind == kind
    )
    shutil.copytree(folder, "old")
    status, said = command(f"{kind} old")
    assert status == 2
    assert "does not hold what it was made from" in said
    assert "No input changed" in sp.report("old", "old").read_text("utf-8")
