import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from spelagent.cli import main
from spelagent.studies.yield_curve import reference_points

SHORT = {"spin_up.years": 3, "years": 8, "options.stop_when_steady": False}
PILCHARD = sp.Scenario.load("pilchard-condition").replace(SHORT)
SARDINE = sp.Scenario.load("adriatic-sardine").replace({"spin_up.years": 6, "years": 4})


@pytest.fixture(scope="module")
def study():
    vary = {"forcing.food.scale": [1, 0.5]}
    return sp.yield_curve(PILCHARD, fishing=[2, 1, 12], vary=vary, replicates=2)


def values(study, case=0):
    points = study.reference_points
    return points[points["case"] == case].set_index("point")["value"]


def test_a_row_holds_the_means_of_the_same_plain_run(study):
    row = study.runs.query("case == 1 and fishing == 2 and replicate == 0").iloc[0]
    series = sp.run(PILCHARD.replace({"forcing.fishing": 2, "forcing.food.scale": 0.5})).series
    last, before = series[-4 * 365 :], series[: 4 * 365]
    assert row["catch"] == pytest.approx(365 * last["catch"].mean())
    assert row["female_condition"] == pytest.approx(last["female_condition"].mean())
    means = [part["adult_biomass"].mean() for part in (before, last)]
    assert row["change"] == pytest.approx((means[1] - means[0]) / max(means))
    assert (row["years_run"], study.units["runs"]["catch"]) == (8, "t/y")


def test_less_food_lowers_b0_and_msy_and_a_dead_stock_yields_nothing(study):
    ratio = values(study, 1) / values(study, 0)
    assert ratio[["B0", "MSY"]].tolist() == pytest.approx([0.5, 0.5], abs=0.12)
    assert values(study)[["F_ms", "F_collapse"]].tolist() == [2, 12]
    overfished = study.runs.query("fishing == 12")
    assert overfished["collapsed"].all()
    assert (overfished[["catch", "adults"]] == 0).all(axis=None)


def test_a_saved_study_loads_back(study, tmp_path):
    study.save(tmp_path)
    loaded = sp.Study.load(tmp_path)
    assert loaded.summary() == study.summary()
    pd.testing.assert_frame_equal(loaded.curve, study.curve)


def logistic_runs(rates, changes=0.0):
    """Schaefer's model with r = 1, and K = 90, 100 and 110 t in three replicates."""
    runs = pd.DataFrame(
        {"member": 0, "replicate": replicate, "case": 0, "fishing": rate, "years_run": 50}
        | {"collapsed": rate > 0.9, "biomass": size * max(1 - rate, 0)}
        for rate in rates
        for replicate, size in enumerate([90, 100, 110])
    )
    runs = runs.assign(catch=runs["fishing"] * runs["biomass"], change=changes)
    curve = reference_points.mean_curve(runs, [])
    points = reference_points.table(runs, curve, [], "biomass")
    notes = reference_points.notes({"curve": curve, "reference_points": points}, [])
    return points.set_index("point"), " ".join(note.text for note in notes)


def test_reference_points_of_the_logistic_model():
    points, notes = logistic_runs(np.arange(13) / 10)
    assert points[["value", "low", "high"]].T.to_dict("list") == {
        "B0": [100, 90, 110],
        "MSY": [25, 22.5, 27.5],
        "F_MSY": [0.5] * 3,
        "B_MSY": [50, 45, 55],
        "F_ms": [0.9] * 3,
        "F_collapse": [1.0] * 3,
    }
    assert points["settled"].all()
    assert "sweep further" not in notes


def test_a_sweep_that_stops_short_says_so():
    points, notes = logistic_runs([0, 0.1, 0.2])
    assert np.isnan(points["value"]["F_collapse"])
    assert "still rising" in points["remark"]["MSY"]
    assert "did not collapse" in notes


def test_a_drift_that_all_replicates_share_is_flagged_and_cycles_are_not():
    points, notes = logistic_runs([0, 0.5, 1], [0.3, -0.2, 0.1, -0.1, -0.11, -0.12, 0, 0, 0])
    assert points["settled"][["B0", "MSY"]].tolist() == [True, False]
    assert "not settled at F = 0.5:" in notes


def test_fishing_by_age_keeps_its_pattern_with_f_at_the_most_fished_age():
    scenario = SARDINE.replace({"forcing.fishing": [0, 0.1, 0.2, 0.4, 0.2]})
    study = sp.yield_curve(scenario, fishing=[0.8], replicates=1)
    plain = sp.run(scenario.replace({"forcing.fishing.scale": 2})).annual
    assert study.curve["catch"].tolist() == pytest.approx([0, plain["catch"][-2:].mean()])
    assert "0, 0.25, 0.5, 1, 0.5 times F" in study.summary()


def test_one_stock_of_a_community_is_swept_and_the_other_keeps_its_fishing():
    scenario = sp.Scenario.load("adriatic-community").replace({"spin_up.years": 3, "years": 4})
    with pytest.raises(sp.InputError, match="stocks anchovy, sardine"):
        sp.yield_curve(scenario)
    study = sp.yield_curve(scenario, stock="sardine", fishing=[0.78], replicates=1)
    plain = sp.run(scenario).annual.query("species == 'sardine'")
    assert study.curve["catch"].tolist() == pytest.approx([0, plain["catch"][-2:].mean()])


def test_a_model_with_monthly_steps_gives_its_yearly_catch():
    scenario = sp.Scenario.load("baltic-smelt").replace({"years": 4, "spin_up.years": 0})
    study = sp.yield_curve(scenario, fishing=[0.3], replicates=1)
    plain = sp.run(scenario.replace({"forcing.fishing": 0.3})).annual
    assert study.curve["catch"][1] == pytest.approx(plain["catch"][-2:].mean())


def test_a_stock_that_is_dead_after_its_spin_up_has_no_msy():
    study = sp.yield_curve(PILCHARD.replace({"forcing.food": 0}), fishing=[1], replicates=1)
    assert np.isnan(values(study)["MSY"])
    assert "collapsed at every F" in study.summary()
    assert study.plot().axes


@pytest.mark.parametrize(
    ("scenario", "arguments", "message"),
    [
        (PILCHARD, {"fishing": [0]}, "some above 0"),
        (PILCHARD, {"fishing": "2"}, "Give a list"),
        (PILCHARD, {"fishing": [1, -1]}, "holds -1"),
        (PILCHARD, {"fishing": [np.nan]}, "holds nan"),
        (PILCHARD, {"vary": {"forcing.fishing.scale": [1]}}, "cannot vary"),
        (PILCHARD, {"vary": {"years": [20, 2]}}, "at least 4"),
        (SARDINE.replace({"forcing.fishing": 0}), {}, "pattern"),
        (PILCHARD, {"stock": "sardine"}, "only one"),
        ("kerguelen-urchin", {}, "does not have"),
    ],
)
def test_bad_input(scenario, arguments, message):
    with pytest.raises(sp.InputError, match=message):
        sp.yield_curve(scenario, **arguments)


def test_the_command_takes_a_range(tmp_path, capsys):
    command = ["yield-curve", "pilchard-condition", "--set", "years=4", "--set", "spin_up.years=0"]
    command += ["--replicates", "1", "--out", str(tmp_path), "--fishing"]
    with pytest.raises(SystemExit, match="2"):
        main([*command, "1:2"])
    with pytest.raises(SystemExit, match="0"):
        main([*command, "0.1:0.3:0.1"])
    assert "F_MSY" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "curve.csv")["fishing"].tolist() == [0, 0.1, 0.2, 0.3]


def test_a_peak_at_the_edge_of_the_sweep_is_a_warning():
    summary = sp.yield_curve(PILCHARD, fishing=[0.1], replicates=1).summary()
    assert "Warning: The catch was still rising at the highest F" in summary
    assert "F_ms is the largest F" not in summary


def test_the_figure_has_four_panels_unless_all_are_asked_for(study):
    titles = [panel.get_title("left")[4:] for panel in study.plot().axes]
    assert titles == ["Catch", "Adult biomass", "Feeding level", "Female weight"]
    assert len(study.plot(all_panels=True).axes) == 12
