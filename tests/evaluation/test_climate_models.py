"""Futures of several climate models, and what each future changes against the first."""

import functools
import warnings

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from evaluation.stocks import evaluated, stock, years_of
from spelagent.cli import main
from spelagent.studies.projection.climate_models import read_climate_models
from spelagent.studies.stock_fit.examples import EXAMPLES

RULES = {"low": {"f": 0.15}, "high": {"f": 0.5}}


@functools.cache
def fit():
    return sp.fit_stock("warming-example", skill=False)


def sea(warming=2.0, bias=0.0, first=1991, last=2040):
    """The history, and then the months of its last ten years with a step of warming."""
    past = pd.read_csv(EXAMPLES["warming-example"].temperatures)
    usual = past.query("year > 2010").groupby("month", as_index=False)["temperature"].mean()
    usual["temperature"] += warming
    table = pd.concat([past, *(usual.assign(year=year) for year in range(2021, 2041))])
    table = table[table["year"].between(first, last)].reset_index(drop=True)
    return table.assign(temperature=table["temperature"] + bias)


def models(*tables):
    return {"climate_models": [{"value": table} for table in tables]}


def advice(futures, **arguments):
    usual = {"blim": 90_000, "years": 8, "replicates": 40, "futures": futures}
    return evaluated(RULES, fit(), **usual | arguments)


def codes(study):
    return set(study.notes["code"])


def test_a_bias_in_level_or_in_the_seasons_changes_nothing():
    seasonal = sea(bias=np.tile(np.linspace(-1, 3, 12), 50))
    futures = {"true": models(sea()), "warm": models(sea(bias=1.5)), "summer": models(seasonal)}
    study = advice(futures)
    for name in ("warm", "summer"):
        ssb = years_of(study, "ssb", future=name)
        np.testing.assert_allclose(ssb, years_of(study, "ssb", future="true"), rtol=2e-3)
    table = study.climate_models.query("rule == 'low'")
    np.testing.assert_allclose(table["bias"], [0, 1.5, 1], atol=0.02)
    np.testing.assert_allclose(table["warming"], 2, atol=0.02)
    assert set(table["shared_years"]) == {30}


def test_the_same_warming_as_an_offset_a_series_or_a_model_gives_one_result():
    futures = {"offset": {"forcing.temperature.offset": 2}, "model": models(sea(first=2005))}
    study = advice(futures | {"series": {"forcing.temperature": {"value": sea(first=2021)}}})
    assert study.effects.filter(regex="catch|ssb").abs().max().max() < 0.005
    assert "temperature-jumps" in codes(study)
    assert "seasons-jump" not in codes(study)


def test_a_series_with_other_seasons_is_warned_of():
    series = sea(warming=0, first=2021)
    series["temperature"] += 4 * np.cos(series["month"] * np.pi / 6)
    study = advice({"other": {"forcing.temperature": {"value": series}}}, years=2)
    assert codes(study) & {"temperature-jumps", "seasons-jump"} == {"seasons-jump"}


@pytest.mark.parametrize("scheme", ["coarse", "fast"])
def test_replicates_are_dealt_to_the_models_in_turn(scheme):
    futures = {"mild": models(sea(0)), "hot": models(sea(3)), "both": models(sea(0), sea(3))}
    study = advice(futures, replicates=5, years=4, scheme=scheme, workers=2)
    mild, hot, both = (years_of(study, "ssb", rule="high", future=name) for name in futures)
    np.testing.assert_array_equal(both[0::2], mild[0::2])
    np.testing.assert_array_equal(both[1::2], hot[1::2])
    assert (hot[:, -1] < mild[:, -1]).all()
    rows = study.climate_models.query("future == 'both' and rule == 'high'")
    assert rows["replicates"].tolist() == [3, 2]
    assert rows["risk3"].tolist() == [
        (each < 90_000).mean(0).max() for each in (mild[::2], hot[1::2])
    ]


def test_effects_are_of_paired_replicates():
    study = advice({"present": {}, "same": {}, "warm": {"forcing.temperature.offset": 2}})
    effects = study.effects.set_index(["rule", "future"])
    assert effects.index.tolist() == [(r, f) for r in RULES for f in ("same", "warm")]
    assert not effects.filter(like="change").xs("same", level="future").any().any()
    usual, warm = (
        years_of(study, "catch", rule="high", future=f)[:, 5:].mean(1) for f in ("present", "warm")
    )
    row = effects.loc["high", "warm"]
    found = row[["catch_change_5", "catch_change", "catch_change_95"]]
    np.testing.assert_allclose(found, np.percentile(warm / usual - 1, (5, 50, 95)), rtol=1e-5)
    risks = study.performance.query("rule == 'high' and period == 'medium'")["risk3"].tolist()
    assert row["risk_change"] == pytest.approx(risks[2] - risks[0])
    assert 0 < row["risk_change_5"] < row["risk_change"] < row["risk_change_95"]


def test_a_closed_fishery_has_no_change_in_catch():
    futures = {"present": {}, "warm": {"forcing.temperature.offset": 1}}
    study = evaluated({"closed": {"f": 0}}, futures=futures)
    assert study.effects.filter(like="catch").to_numpy().tolist() == [[0, 0, 0]]


def test_a_stock_with_its_species_own_response_meets_each_models_days():
    years = pd.DataFrame({"year": range(1996, 2012)})
    biased = years.assign(temperature=np.where(years["year"] < 2008, 17.0, 18.0))
    futures = {"offset": {"forcing.temperature.offset": 1}, "model": models(biased)}
    study = evaluated({"F": {"f": 0.3}}, stock(years=12), futures=futures)
    assert "climate models" in study.notes.set_index("code")["text"]["scheme"]
    assert study.effects["ssb_change"].item() == pytest.approx(0, abs=1e-6)
    assert "warming-may-flatter" in codes(study)


def test_a_fishery_that_opens_only_in_the_second_future_is_not_left_out():
    rule = {"f": 0.2, "trigger": 260_001, "limit": 260_000}
    futures = {"hot": {"forcing.temperature.offset": 2}, "cold": {"forcing.temperature.offset": -1}}
    study = evaluated({"strict": rule}, fit(), blim=9e4, years=8, replicates=40, futures=futures)
    hot, cold = (years_of(study, "catch", future=name)[:, 5:].mean(1) for name in futures)
    assert ((hot == 0) & (cold > 0)).mean() > 0.5
    assert study.effects["catch_change"].item() == np.inf
    assert study.effects["catch_change_5"].item() == 0
    study.plot()


def test_each_future_is_told_where_its_own_gains_stop():
    warm = {"forcing.temperature.offset": 3}
    futures = {"fitted": warm, "bold": warm | {"temperature_response.highest": 13}}
    study = advice(futures | {"own": warm | {"temperature_response": None}}, years=2, replicates=2)
    fitted, bold, own = study.notes.query("code == 'temperature-extrapolated'")["text"]
    assert "'fitted';" in fitted
    assert "Beyond that, a gain stops" in fitted
    assert "–13.0 °C, a gain stops" in bold
    assert "gain" not in own


@pytest.mark.parametrize(
    ("sources", "names"),
    [
        (["p/gfdl/*.nc", "p/mpi_*.nc", "*.nc"], ["gfdl", "mpi_*.nc", "*.nc"]),
        ([["p/a_past.nc", "p/a_585.nc"], ["b_past.nc", "b_585.nc"]], ["a_585.nc", "b_585.nc"]),
        (["gfdl/tos.nc", ["ipsl/past.nc", "ipsl/tos.nc"]], ["gfdl", "ipsl"]),
        (["p/a.nc", "p/a.nc"], ["a.nc (1)", "a.nc (2)"]),
    ],
)
def test_models_are_named_by_what_tells_them_apart(sources, names):
    assert list(read_climate_models([{"source": each} for each in sources])) == names


def test_a_history_that_is_too_short_is_not_blamed_on_the_model():
    with pytest.raises(sp.InputError, match="history has only 9 years"):
        sp.Projection(stock(years=9), 2, future=models(sea()))


def test_a_model_that_ends_early_is_warned_of():
    study = advice({"short": models(sea(last=2024))})
    assert "from 2025 on" in study.notes.set_index("code")["text"]["climate-model-ends"]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (sea(first=2012), "share 9 whole years, and correcting a bias needs 10"),
        (sea(first=2021), "share 0 whole years"),
        (sea(last=2020), "ends in 2020, and the projection begins in 2021"),
        (sea(bias=273.15), "kelvin|K"),
        (sea(bias=12), "warmer than the stock's history.*unit"),
        (sea().query("year != 2000"), "2000"),
        (sea().query("year != 2025"), "2025"),
        (sea().query("year == 2000").drop(columns="year"), "has no years"),
    ],
)
def test_a_series_that_cannot_be_corrected_is_named(table, words, tmp_path):
    table.to_csv(tmp_path / "ipsl.csv", index=False)
    future = {"ssp": {"climate_models": [{"value": sea()}, {"source": tmp_path / "ipsl.csv"}]}}
    with pytest.raises(sp.InputError, match=f"the future 'ssp'.*ipsl.csv.*({words})"):
        advice(future)


@pytest.mark.parametrize(
    ("future", "words"),
    [
        ({"climate_models": []}, "Give a list of models"),
        ({"climate_models": {"source": "a.csv"}}, "Give a list of models"),
        ({"climate_models": [{"sorce": "a.csv"}]}, "number 1.*Did you mean 'source'"),
        ({"climate_models": ["a.csv"]}, 'only the name of a file. Write { source = "a.csv" }'),
        ({"climate_models": [12]}, "has no years"),
        ({"climate_models": [{"source": "missing.csv"}]}, "missing.csv"),
        ({"climate_models": [{"value": sea(), "repeat": True}]}, "Remove it"),
        (models(sea()) | {"forcing.temperature.offset": 1}, "both set the temperature"),
        (models(*[sea()] * 3), "too few to deal among 3"),
    ],
)
def test_a_mistaken_list_of_models_is_explained(future, words):
    with pytest.raises(sp.InputError, match=words):
        advice({"ssp": future}, replicates=2)


def test_the_command_finds_the_models_beside_its_file_and_the_report_lists_them(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    fit().save("fit")
    (plans := tmp_path / "plans").mkdir()
    sea(2, 1.5).to_csv(plans / "gfdl.csv", index=False)
    sea(3).to_csv(plans / "ipsl.csv", index=False)
    (plans / "plan.toml").write_text(
        "[rules.MSY]\nf = 0.3\n[futures.present]\n[futures.ssp585]\n"
        'climate_models = [{ source = "gfdl.csv" }, { source = "ipsl.csv", name = "<IPSL>" }]\n'
    )
    words = "evaluate fit --rules plans/plan.toml --blim 90000 --years 3 --replicates 8 --out a"
    with pytest.raises(SystemExit, match="0"):
        main(words.split())
    assert "a degree of warming lowers recruits" in capsys.readouterr().out
    study = sp.Study.load("a")
    assert study.climate_models["model"].tolist() == ["gfdl.csv", "<IPSL>"]
    page = sp.report(study, out="a.html").read_text("utf-8")
    assert page.index("no proof of a cause") < page.index("<table") < page.index("&lt;IPSL&gt;")
    assert str(tmp_path) not in page

    sea(4).to_csv(plans / "ipsl.csv", index=False)
    with pytest.raises(SystemExit, match=r"[12]"):  # the saved study is not that of the new file
        main(words.split())


@pytest.mark.parametrize("scan", [False, [0.1, 0.3]])
def test_ten_futures_each_have_a_line_of_the_figure(scan):
    futures = {f"sea {n}": {"forcing.temperature.offset": n / 4} for n in range(10)}
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        axes = advice(futures, years=2, replicates=4, scan=scan).plot().axes
    named = [[label.get_text() for label in panel.get_yticklabels()] for panel in axes]
    assert named[4] == list(futures)
    assert named[6] == named[7] == list(futures)[1:]
