import numpy as np
import pandas as pd
import pytest
from scipy import stats

import spelagent as sp
from spelagent.simulation.scenario import definition_of
from spelagent.studies.ensemble import yearly_values

F = "forcing.fishing.value"


@pytest.fixture(scope="module")
def steady():
    """A stock that settles, and stops, years before its end."""
    changes = {"years": 16, "spin_up.years": 5, "options.min_years": 10}
    scenario = sp.Scenario.load("pilchard-condition").replace(changes)
    assert len(sp.run(scenario).annual) < 14
    return scenario


def test_calibration_runs_through_every_year_observed(steady):
    truth = sp.run(steady.replace({"options.stop_when_steady": False})).annual
    study = sp.calibrate(steady, priors={F: (0.99, 1.01)}, observations={"catch": truth}, runs=4)
    assert (study.members["years_run"] == 16).all()
    assert study.members["distance"].max() < 0.3  # three years of zeros alone would give 0.43
    assert sp.run(study.best).annual["catch"].tolist() == study.fit["best"].tolist()


def test_sensitivity_takes_the_steady_level(steady):
    pytest.importorskip("SALib")
    members = sp.sensitivity(steady, ranges={F: (0.99, 1.01)}, outputs=["catch"], samples=2).members
    assert (members["years_run"] < 14).any()
    np.testing.assert_allclose(members["catch"], sp.run(steady).annual["catch"].mean(), rtol=0.25)


def test_members_at_a_steady_state_are_not_outvoted_by_the_dead(steady):
    reasons = ["it reached a steady state"] * 2 + ["the population died out", ""]
    members = pd.DataFrame({"member": range(4), "treatment": [0, 0, 0, 1], "stop_reason": reasons})
    members = members.assign(failed=False, died_out=members["member"] == 2)
    catches = {0: [4, 6], 1: [7, 7, 7], 2: [1], 3: [9, 9, 9, 9]}
    annual = pd.DataFrame(
        {"member": member, "year": year, "days": 365, "catch": float(catch)}
        for member, values in catches.items()
        for year, catch in enumerate(values)
    )
    values = yearly_values(steady, members, {"annual": annual}, "catch")[""]
    assert values[3].tolist() == [5, 7, 0, 9]


def test_an_ensemble_says_that_it_holds_a_steady_level(steady):
    assert "1 member stopped at a steady state" in sp.ensemble(steady).summary()


def test_a_run_stopped_by_a_limit_is_not_scored_as_zeros():
    scenario = sp.Scenario.load("kerguelen-urchin").replace({"years": 6, "spin_up.years": 0})
    full = sp.run(scenario)
    first, most = sum(scenario["initial.numbers_at_age"]), int(full.series["n_agents"].max())
    stock = definition_of(scenario).stock_column
    arguments = {"observations": {stock: full.annual[1:-1]}, "runs": 6, "accept": 2}
    priors = {"options.max_individuals": stats.randint(first, 3 * most - 2 * first)}
    study = sp.calibrate(scenario, priors=priors, **arguments)
    is_short = study.members["years_run"] < 5
    assert is_short.any()
    assert np.isinf(study.members["distance"]).tolist() == is_short.tolist()
    assert (
        f"Warning: {(study.members['stop_reason'] != '').sum()} of 6 runs ended early"
        in study.summary()
    )
