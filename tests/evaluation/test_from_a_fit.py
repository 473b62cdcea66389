"""What an evaluation takes from a fit, and what it says where the fit may mislead."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from core.support import refused
from evaluation.stocks import evaluated, example, example_table, fit_of
from spelagent.studies.projection.year import starved_biomass

RELEASED = Path(__file__).parents[1] / "release" / "format-2"
UNFISHED, FISHED = {"none": {"f": 0}}, {"f": {"f": 0.3}}
EXACT = {"advice_error": 0, "start_error": 0, "replicates": 200}


def notes_of(study):
    return study.notes.set_index("code")["text"]


def test_the_managers_begin_from_the_assessment():
    """Its last fish are far lighter than the model's, and they stay so for a while."""
    table = example_table()
    weights = table.filter(like="_wt").columns
    table[weights] = table[weights].mul(np.interp(table["year"], [2000, 2012], [1, 0.6]), axis=0)
    fit = fit_of(table)
    rules = FISHED | {"share": lambda seen: 0.1 * seen.ssb}
    first = evaluated(rules, fit, years=1, **EXACT).trajectories.groupby("rule")
    assert first["fbar"].median()["f"] == pytest.approx(0.3, rel=0.06)
    last_ssb = fit.fit.query("output == 'ssb'")["observed"].iloc[-1]
    assert first["quota"].median()["share"] == pytest.approx(0.1 * last_ssb)
    later = notes_of(evaluated(FISHED, fit, years=30, replicates=200))
    assert "fell by" in later["misfit-has-a-trend"]
    assert "heavier" in later["weights-leave-the-present"]


def test_catch_weights_that_leave_the_present_are_warned_of():
    table = example_table()
    in_catch = table.filter(like="catch_wt").columns[0]
    table[in_catch] *= np.interp(table["year"], [2008, 2016], [1, 0.6])
    study = evaluated(FISHED, fit_of(table), years=30, replicates=100)
    assert "caught fish end up" in notes_of(study)["weights-leave-the-present"]
    assert "heavier" in notes_of(study)["weights-leave-the-present"]


def test_survivors_that_the_assessment_keeps_losing_are_warned_of():
    table = example_table()
    table["m"] -= 0.25  # so M and F leave more fish than the next year has
    fit = fit_of(table)
    study = evaluated(FISHED, fit, **EXACT)
    assert study.annual["fbar_50"].mean() > 0.33
    assert "22 % fewer survivors" in notes_of(study)["survival-unexplained"]
    for rules, source in (({"f": {"true_f": 0.3}}, fit), (FISHED, example())):
        assert "survival-unexplained" not in notes_of(evaluated(rules, source))


@pytest.mark.parametrize(("factor", "words"), [(0.005, "times fewer"), (200, "times more")])
def test_a_year_class_far_from_all_others_is_warned_of(factor, words):
    table = example_table()
    is_last = (table["year"] == 2020) & (table["age"] == table["age"].min())
    table.loc[is_last, table.filter(like="stock_n").columns[0]] *= factor
    assert words in notes_of(evaluated(FISHED, fit_of(table)))["odd-year-class"]
    for fit in (fit_of(table, recruitment_years=(2000, 2019)), example()):
        assert "odd-year-class" not in notes_of(fit)


def test_a_fit_without_a_trend_is_not_said_to_have_one():
    assert "misfit-has-a-trend" not in notes_of(example())


@pytest.mark.parametrize("recruits", [0, 0.001])
def test_a_year_without_recruits_does_not_mislead_the_managers(recruits):
    table = example_table()
    numbers = table.filter(like="stock_n").columns[0]
    table.loc[table["year"] - table["age"] == 2019 - table["age"].min(), numbers] = recruits
    study = evaluated(FISHED, fit_of(table), years=10, **EXACT)
    np.testing.assert_allclose(study.annual["fbar_50"], 0.3, rtol=0.1)
    assert "in 2019" in notes_of(study)["year-without-recruits"]


def test_a_closed_fishery_keeps_the_selectivity_of_its_last_fished_years():
    table = example_table()
    open_years = table.query("2010 <= year <= 2014").groupby("age")["f"].mean()
    table.loc[table["year"] > 2014, "f"] = 0
    fit = fit_of(table)
    expected = open_years / open_years.loc[2:4].mean()
    np.testing.assert_allclose(sp.Projection(fit, 1).selectivity, expected, rtol=1e-5)
    assert "2010–2014" in notes_of(evaluated(FISHED, fit))["selectivity-before-closure"]


@pytest.mark.parametrize(("blim", "is_far"), [(90, True), (90_000, False), (9e7, True)])
def test_a_blim_in_another_unit_is_warned_of(blim, is_far):
    assert ("blim-far-from-ssb" in notes_of(evaluated(FISHED, example(), blim=blim))) == is_far


def test_a_band_far_above_all_that_was_seen_is_pointed_out():
    for scale, is_wild in ((1, False), (300, True)):
        futures = {
            "future": {
                "forcing.recruits.scale": scale,
                "options.fixed_f": 1,
                "options.competition": None,
            }
        }
        study = evaluated(UNFISHED, example(), futures=futures)
        assert ("upper-band-beyond-history" in notes_of(study)) == is_wild


def test_a_risk_beyond_ten_years_stands_beside_that_without_fishing(tmp_path):
    size = {"blim": 150_000, "replicates": 100, "years": 16}
    study = evaluated(FISHED | UNFISHED, example(), **size)
    fished, unfished = (study.performance.query("rule == @rule") for rule in ("f", "none"))
    assert fished["risk3_unfished"].tolist() == unfished["risk3"].tolist()
    assert 0 < unfished["risk3"].max() < fished["risk3"].max()
    assert set(study.members["rule"]) == {"f", "none"}
    assert "only ten years ahead" in study.summary()
    assert "(no fishing)" in sp.report(study, out=tmp_path / "a.html").read_text("utf-8")
    standard = evaluated(FISHED, example(), noise="standard", **size)
    assert "risk3_unfished" not in standard.performance
    assert "standard-noise" in notes_of(standard)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("best.toml", "sigma = 0.", "sigma = 1."), ("recruitment_draws.csv", ",0.", ",10.")],
)
def test_an_edit_of_the_fits_folder_is_said_to_be_unused(tmp_path, blank_figures, file, old, new):
    example().save(tmp_path)
    before = evaluated(FISHED, tmp_path)
    (tmp_path / file).write_text((tmp_path / file).read_text("utf-8").replace(old, new), "utf-8")
    after = evaluated(FISHED, tmp_path)
    assert "fit-edited" not in notes_of(before)
    assert file in notes_of(after)["fit-edited"]
    assert file in notes_of(evaluated(FISHED, sp.Study.load(tmp_path)))["fit-edited"]
    pd.testing.assert_frame_equal(before.performance, after.performance)


def test_a_fit_of_the_last_release_gets_the_noise_that_its_tables_allow():
    study = evaluated(FISHED, RELEASED / "fit-stock", years=1, replicates=200, start_error=0)
    assert study.trajectories["weight"].std() > 0.005 * study.trajectories["weight"].mean()
    assert "Fit the stock again" in notes_of(study)["fit-lacks-noise"]
    assert "fit-edited" not in notes_of(study)


def test_an_evaluation_of_the_last_release_is_not_passed_off_as_new(
    tmp_path, blank_figures, monkeypatch
):
    evaluated(FISHED, example(), out=tmp_path)
    record = json.loads((tmp_path / "study.json").read_bytes())
    with refused("differs in noise"):
        evaluated(FISHED, example(), out=tmp_path, noise="standard")
    del record["arguments"]["noise"], record["arguments"]["start_error"]
    (tmp_path / "study.json").write_text(json.dumps(record))
    with pytest.warns(sp.InputWarning, match="risks were too low"):
        assert "evaluation-of-old-release" in notes_of(evaluated(FISHED, example(), out=tmp_path))
    monkeypatch.undo()
    assert "risks were too low" in sp.report(tmp_path).read_text("utf-8")


def test_the_fits_verdict_and_limits_reach_the_report(tmp_path):
    fit = shutil.copytree(RELEASED / "fit-stock", tmp_path / "fit")
    with refused("input"):
        evaluated(UNFISHED, fit, out=fit, force=True)
    study = evaluated(UNFISHED, fit, futures={"lean": {"forcing.food.scale": 0.8}}, years=1)
    page = sp.report(study, out=tmp_path / "a.html").read_text("utf-8")
    top, _, rest = page.partition("</aside>")
    assert "release 0.2.0" in top
    assert "The model explains growth with age" in rest
    assert "food × 0.8" in rest


def test_famines_are_warned_of_by_the_share_of_runs_that_meet_one():
    """Few starve in any one year, so a mean over the runs would hide them."""
    size = {"years": 30, "replicates": 100, "futures": {"boom": {"forcing.recruits.scale": 4}}}
    note = evaluated({"none": {"true_f": 0}}, example(), **size).notes.set_index("code")
    stocks = sp.Projection(example(), 100, future=size["futures"]["boom"])
    starved = np.array([starved_biomass(stocks.advance(f=0)) for _ in range(30)])
    assert starved.mean(axis=1).max() < 0.05
    assert note["values"]["famine"]["share"] == (starved > 0.2).any(axis=0).mean()
    # Neither the stock that is left unfished for comparison counts, nor a scan's F of 0.
    assert "famine" not in notes_of(evaluated({"f": {"f": 0.8}}, example(), **size))
    assert "famine" not in notes_of(evaluated(None, example(), scan=[0, 0.8], **size))
