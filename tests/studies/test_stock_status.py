import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import spelagent as sp
from spelagent.cli import main

PILCHARD = sp.Scenario.load("pilchard-condition").replace({"years": 20})


@pytest.fixture(scope="module")
def curve():
    return sp.yield_curve(PILCHARD, fishing=[1, 2, 2.5, 3, 3.4, 6], replicates=2)


def fish(condition, count=40, **columns):
    rng = np.random.default_rng(1)
    length, noise = rng.uniform(13, 19, count), rng.normal(0, 0.04, count)
    weight = (condition + noise - noise.mean()) * length**3 / 100
    return pd.DataFrame({"length (cm)": length, "weight (g)": weight, **columns})


def status(*arguments, **keywords):
    return sp.stock_status(*arguments, **keywords).status.iloc[0]


@pytest.mark.parametrize("fishing", [1.5, 2.8])
def test_it_recovers_the_size_of_another_simulated_stock(curve, fishing):
    result = sp.run(
        PILCHARD.replace({"seed": 9, "forcing.fishing": fishing, "output.agents_every": 365})
    )
    adults = result.agents.query("stage == 'adult' and date > '2026-01-01'")
    sample = adults.groupby("date").sample(20, random_state=1)[["date", "length", "weight"]]
    found = status(sample, curve, length_unit="cm", weight_unit="g")
    truth = result.series["adults"][-3650:].mean() / curve.curve["adults"][0]
    assert found["relative_stock_low"] <= truth <= found["relative_stock_high"]
    assert found["relative_stock"] == pytest.approx(truth, abs=0.15)


def test_the_interval_is_students_and_widens_when_hauls_differ(curve):
    sample = fish(0.8)
    each = 100 * sample["weight (g)"] / sample["length (cm)"] ** 3
    found = status(sample, curve)
    expected = stats.ttest_1samp(each, 0).confidence_interval()
    assert (found["condition_low"], found["condition_high"]) == pytest.approx(expected)

    sample["date"] = [f"2020-05-{13 + rank // 8}" for rank in each.argsort().argsort()]
    expected = stats.ttest_1samp(each.groupby(sample["date"]).mean(), 0).confidence_interval()
    assert status(sample, curve)["condition_low"] == pytest.approx(expected.low)


def test_a_sample_is_compared_with_its_own_season(curve):
    simulated = curve.monthly.query("fishing == 2").groupby("month")["adult_condition"].mean()
    adults = curve.curve.set_index("fishing")["adults"]
    leanest, fattest = simulated.idxmin(), simulated.idxmax()
    assert simulated[fattest] > 1.1 * simulated[leanest]
    for condition, when in (
        (simulated[leanest], {"date": f"2020-{leanest:02}-15"}),
        (simulated[fattest], {"month": fattest}),
        (simulated.mean(), {"year": 2020}),
        (simulated.mean(), {}),
    ):
        found = status(fish(condition, **when), curve)
        assert found["relative_stock"] == pytest.approx(adults[2] / adults[0], rel=0.02)


@pytest.mark.parametrize(
    ("condition", "assessment", "level", "agreement"),
    [
        (0.88, "poor", "high", "agree"),
        (0.62, "good", "low", "agree"),
        (0.62, "poor", "low", "disagree"),
        (0.88, "good", "high", "disagree"),
        (0.88, None, "high", "unknown"),
        (0.45, "good", "below the curve", "unknown"),
        (1.10, "poor", "above the curve", "unknown"),
    ],
)
def test_the_outcomes_of_figure_5_and_no_extrapolation(
    curve, condition, assessment, level, agreement
):
    study = sp.stock_status(fish(condition), curve, assessment=assessment)
    found = study.status.iloc[0]
    assert (found["level"], found["agreement"]) == (level, agreement)
    assert (
        np.isnan(found["relative_stock"])
        == ("curve" in level)
        == ("No estimate" in study.summary())
    )
    assert "food-limitation-assumed" in study.notes["code"].tolist()


def test_impossible_rows_are_flagged_and_change_nothing(curve, tmp_path):
    path = tmp_path / "fish.csv"
    rows = ["15,", "-15,30", "15,300", "=1+1,30", "1e200,30", "5,1"]
    path.write_text(fish(0.8).to_csv(index=False) + "\n".join(rows))
    with pytest.warns(sp.InputWarning) as warned:
        study = sp.stock_status(path, curve, min_length=10)
    assert study.sample["flag"][40:].tolist() == [
        "no weight", "impossible length", "impossible condition", "length is not a number",
        "impossible length", "shorter than min_length",
    ]  # fmt: skip
    assert any("line 43, 46" in str(each.message) for each in warned)
    assert study.status["condition"][0] == pytest.approx(0.8)


def test_units_are_converted(curve):
    sample = (fish(0.8) * [10, 0.001]).set_axis(["TL_mm", "peso"], axis=1)
    found = status(sample, curve, weight_column="peso", weight_unit="kg")
    assert found["condition"] == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("sample", "keywords", "message"),
    [
        (fish(0.8).set_axis(["length", "weight"], axis=1), {}, "has no unit"),
        (fish(0.8).set_axis(["a", "b"], axis=1), {}, "no column 'length'"),
        (fish(0.8), {"length_unit": "mm"}, "Correct one"),
        (fish(0.8), {"length_unit": "ell"}, "ell"),
        (fish(0.8) * [10, 1], {}, "most fish have an impossible condition"),
        (fish(0.8, count=9), {}, "9 usable fish"),
        (fish(0.8), {"assessment": "bad"}, '"good" or "poor"'),
        (fish(0.8), {"threshold": 50}, "between 0 and 1"),
        (fish(0.8, haul=1), {"time_column": "haul"}, "holds no dates"),
    ],
)
def test_bad_input(curve, sample, keywords, message):
    with pytest.raises(sp.InputError, match=message):
        sp.stock_status(sample, curve, **keywords)


def test_scenarios_and_curves_that_cannot_tell_are_refused():
    with pytest.raises(sp.InputError, match="does not simulate the condition"):
        sp.stock_status(fish(0.8), "baltic-smelt")
    short = PILCHARD.replace({"years": 4, "spin_up.years": 0})
    with pytest.raises(sp.InputError, match="only 2 values of F"):
        sp.stock_status(fish(0.8), sp.yield_curve(short, fishing=[1], replicates=1))


def test_the_command_reads_a_saved_curve_and_writes_a_study(curve, tmp_path, capsys):
    curve.save(tmp_path / "curve")
    fish(0.88).to_csv(tmp_path / "fish.csv", index=False, sep=";", decimal=",")
    paths = [str(tmp_path / name) for name in ("fish.csv", "curve", "out")]
    with pytest.raises(SystemExit, match="0"):
        main(["stock-status", *paths[:2], "--assessment", "poor", "--out", paths[2]])
    assert "agrees" in capsys.readouterr().out
    saved = sp.Study.load(paths[2])
    assert saved.status["relative_stock"][0] == pytest.approx(
        status(fish(0.88), curve)["relative_stock"]
    )


def test_where_chooses_the_rows(curve, tmp_path):
    curve.save(tmp_path / "curve")
    kinds = [(0.88, 1001, "North"), (0.7, 1002, "North"), (0.7, 1001, "South")]
    mixed = pd.concat([fish(k, code=code, area=area) for k, code, area in kinds], ignore_index=True)
    mixed.to_csv(tmp_path / "fish.csv", index=False)
    file, saved, out = (str(tmp_path / name) for name in ("fish.csv", "curve", "out"))
    with pytest.raises(SystemExit, match="0"):
        main(["stock-status", file, saved, "--where=code=1001", "--where=area=north", "--out", out])
    study = sp.Study.load(out)
    assert study.status.iloc[0][["fish", "condition"]].tolist() == pytest.approx([40, 0.88])
    assert study.arguments["where"] == {"code": 1001, "area": "north"}
    assert status(mixed, curve, where={"code": np.int64(1001)})["fish"] == 80
    for where, message in [({"code": 7}, "no row has code"), ({"code": [1, 2]}, "one value")]:
        with pytest.raises(sp.InputError, match=message):
            sp.stock_status(mixed, curve, where=where)


def test_lengths_in_classes_are_pointed_out(curve):
    sample = fish(0.86, count=400)
    assert "lengths-taken-as-measured" in sp.stock_status(sample, curve).notes["code"].tolist()
    sample["length (cm)"] = sample["length (cm)"] // 0.5 * 0.5
    study = sp.stock_status(sample, curve)
    assert study.status["condition"][0] > 0.89
    warning = re.search(r"Warning: Survey.*add 0.25 cm to each: K is then (.*)\.", study.summary())
    assert float(warning[1]) == pytest.approx(0.86, abs=0.004)


def test_no_estimate_is_a_warning(curve):
    assert "Warning: No estimate" in sp.stock_status(fish(1.5), curve).summary()


@pytest.mark.parametrize("out", [".", "curve"])
def test_force_replaces_neither_the_sample_nor_the_curve(curve, tmp_path, out):
    curve.save(tmp_path / "curve")
    fish(0.88).to_csv(tmp_path / "sample.csv", index=False)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    with pytest.raises(sp.InputError):
        sp.stock_status(tmp_path / "sample.csv", tmp_path / "curve", out=tmp_path / out, force=True)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_it_warns_if_the_spin_up_of_its_yield_curve_had_not_settled():
    curve = sp.yield_curve(PILCHARD.replace({"spin_up.years": 2}), fishing=[1, 2, 3], replicates=1)
    summary = sp.stock_status(fish(0.8), curve).summary()
    assert "Warning: The spin-up had not settled in 4 of 4 members of the yield curve" in summary
