"""Wilcoxon's test between the two carrying capacities."""

import dataclasses

import pytest

import spelagent as sp
from core.support import QuickFigure, refused

BOTH = {"options.capacity": ["low", "high"]}
SHORT = {"years": 4, "spin_up.years": 0, "options.stop_when_steady": False}


@pytest.fixture(scope="module")
def study():
    scenario = sp.Scenario.load("pilchard-condition").replace(SHORT)
    fishing = [step / 10 for step in range(9)] + [50]
    return sp.yield_curve(scenario, fishing=fishing, vary=BOTH, replicates=1, workers=1)


def with_runs(study, runs):
    return dataclasses.replace(study, tables={"runs": runs})


def test_the_larger_basin_holds_more_fish_at_every_f_that_it_survives(study, tmp_path, monkeypatch):
    monkeypatch.setattr(sp.Study, "plot", QuickFigure)
    study.save(tmp_path)
    tests = sp.compare_capacities(tmp_path).set_index("trait").query("level == 'population'")
    assert tests["pairs"].to_dict() == {"adults": 9, "adult_biomass": 9, "catch": 8}
    assert tests["p_value"].tolist() == pytest.approx([2 / 2**9, 2 / 2**9, 2 / 2**8])
    assert tests["significant"].all()
    assert tests["median_ratio"].between(3, 7).all()


def test_runs_are_paired_by_f_and_ranked_by_their_difference(study):
    runs = study.runs.assign(female_weight=10 * study.runs["fishing"] + 1)
    runs.loc[runs["case"] == 1, "female_weight"] += [
        -0.1,
        0.2,
        -0.3,
        0.4,
        0.5,
        0.6,
        0.7,
        0.8,
        0.9,
        9,
    ]
    shuffled = with_runs(study, runs.sample(frac=1, random_state=1))
    test = sp.compare_capacities(shuffled).set_index("trait").loc["female_weight"]
    # The negative ranks add up to 4. Seven sets of ranks give no more: {}, 1, 2, 3, 4, 1+2, 1+3.
    assert test["p_value"] == pytest.approx(2 * 7 / 2**9)
    assert not test["significant"]


@pytest.mark.parametrize("kept", ["fishing < 0.35", "fishing == 50"])
def test_too_few_pairs_are_warned_of(study, kept):
    with pytest.warns(sp.InputWarning, match="no difference can be significant"):
        assert not sp.compare_capacities(with_runs(study, study.runs.query(kept)))[
            "significant"
        ].any()


def test_other_studies_are_refused(study):
    with refused("study is a DataFrame"):
        sp.compare_capacities(study.runs)
    with refused("at both capacities"):
        sp.compare_capacities(with_runs(study, study.runs.query("case == 0")))
    with refused("varies only options.capacity"):
        sp.compare_capacities(with_runs(study, study.runs.assign(case=study.runs["member"])))
