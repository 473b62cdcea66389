"""What a member computes, and what a study says about it."""

import threading

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from spelagent.base.calendar import Calendar
from spelagent.result import result_of
from spelagent.simulation import time_loop
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.recording.log_layout import LogLayout
from spelagent.simulation.recording.log_tables import Log, annual_table
from spelagent.simulation.scenario import with_seed
from spelagent.studies.execution.member import Job, run_group

F = "forcing.fishing.scale"
CATCH = {"catch": pd.DataFrame({"year": [2000], "catch": [3000]})}
STUDIES = {
    "ensemble": lambda scenario: sp.ensemble(scenario, replicates=2),
    "calibrate": lambda s: sp.calibrate(s, priors={F: (0, 1)}, observations=CATCH, runs=4),
    "sensitivity": lambda s: sp.sensitivity(s, ranges={F: (0, 4)}, outputs=["catch"], samples=2),
    "yield": lambda s: sp.yield_curve(s.replace({"years": 4}), fishing=[1], replicates=1),
}


@pytest.fixture(params=STUDIES)
def study_of(request):
    if request.param == "sensitivity":
        pytest.importorskip("SALib")
    return STUDIES[request.param]


def test_a_study_warns_of_a_spin_up_that_had_not_settled(small, study_of, tmp_path, blank_figures):
    dwindling = {"forcing.natural_mortality": 2, "parameters.death_threshold": 0}
    study_of(small.replace({"spin_up.years": 2, **dwindling})).save(tmp_path)
    study = sp.Study.load(tmp_path)
    assert study.members["spin_up_settled"].eq(False).all()
    assert "Warning: The spin-up had not settled in" in study.summary()


def test_members_record_what_a_plain_run_says_of_its_spin_up():
    scenario = sp.Scenario.load("pilchard-condition").replace({"years": 1})
    lengths = [0, 1, 2, 60]
    study = sp.ensemble(scenario, vary={"spin_up.years": lengths})
    alone = [sp.run(scenario.replace({"spin_up.years": years})).settled for years in lengths]
    assert alone == [None, None, False, True]
    assert study.members["spin_up_settled"].array.equals(pd.array(alone, "boolean"))
    assert "not settled in 1 of 4 members" in study.summary()


def test_extinction_is_a_caution_and_survival_is_not(small):
    dying = small.replace({"forcing.natural_mortality": 500})
    notes = [sp.ensemble(each).notes.set_index("code")["severity"] for each in (small, dying)]
    assert set(notes[0]) == {"remark"}
    assert notes[1]["died-out"] == "critical"


def test_no_data_frame_is_made_on_a_worker(small, study_of, monkeypatch):
    def only_here(self, *arguments, real=pd.DataFrame.__init__, **keywords):
        assert threading.current_thread() is threading.main_thread()
        real(self, *arguments, **keywords)

    monkeypatch.setattr(pd.DataFrame, "__init__", only_here)
    assert not study_of(small).members["failed"].any()


def test_the_engine_is_told_what_a_study_keeps(small, monkeypatch):
    told = set()

    def engine(name, settings, seed, real=time_loop.Engine):
        told.add(settings.get("wanted_outputs"))
        return real(name, settings, seed)

    monkeypatch.setattr(time_loop, "Engine", engine)
    STUDIES["ensemble"](small)
    assert told == {"annual at_age series.biomass series.n_agents"}
    told.clear()
    STUDIES["calibrate"](small)
    assert told == {None, "annual.catch series.biomass series.n_agents"}


@pytest.mark.parametrize("name", ["adriatic-sardine", "adriatic-community", "baltic-smelt"])
def test_wanted_outputs_keep_their_bits(name):
    scenario = sp.Scenario.load(name).replace({"years": 2, "spin_up.years": 1})
    inputs = read_inputs(scenario)
    simulation = time_loop.Simulation.begin(inputs, 1, {"annual.catch", "at_age"})
    simulation.advance_to(inputs.steps)
    member, whole = result_of(simulation, is_member=True), sp.run(scenario)
    assert "catch" in member.annual
    assert len(member.annual.columns) < len(whole.annual.columns)
    assert_frame_equal(member.annual, whole.annual[list(member.annual)], check_exact=True)
    assert_frame_equal(member.at_age, whole.at_age, check_exact=True)


def short(name, **changes):
    return sp.Scenario.load(name).replace({"years": 3, "spin_up.years": 0} | changes)


@pytest.mark.parametrize(
    "scenario",
    [
        lambda: short("adriatic-sardine", start="2000-12-31"),
        lambda: short("adriatic-sardine", years=1, **{"spin_up.years": 2}),
        lambda: short("adriatic-sardine", **{"forcing.natural_mortality": 20}),
        lambda: short("adriatic-community", start="2000-06-10"),
        lambda: short("baltic-smelt"),
        lambda: short("pilchard-condition"),
    ],
)
def test_a_member_that_drops_its_steps_has_the_years_of_a_plain_run(scenario):
    def reduce(result):
        return {"annual": result.annual, "series": result.series}

    (member,) = run_group([Job(read_inputs(scenario()))], reduce, {"annual"}).outcomes
    whole = sp.run(scenario())
    assert_frame_equal(member.tables["annual"], whole.annual, check_exact=True)
    years = whole.series["date"].dt.year
    latest = whole.series[years == years.max()].reset_index(drop=True)
    assert_frame_equal(member.tables["series"], latest, check_exact=True)
    assert member.died_out == whole.died_out


def test_a_new_seed_needs_no_new_scenario(small):
    seeded = with_seed(small, 7)
    assert seeded == small.replace({"seed": 7})
    assert "seed = 7" in seeded.to_toml()
    assert small["seed"] == 1


def test_treatments_share_only_the_forcing_that_is_the_same(small, begun):
    rates = [[1.0] * 5, [2.0] * 5, [3.0] * 5]
    sp.ensemble(small, vary={"parameters.natural_mortality": rates}, workers=1)
    assert [inputs.forcing["natural_mortality"].values[0].tolist() for inputs in begun] == rates
    assert len({id(inputs.forcing["food"]) for inputs in begun}) == 1


def test_years_sum_flows_and_average_the_rest_over_known_steps():
    calendar = Calendar(pd.Timestamp("2000-12-28").date())
    values = np.random.default_rng(1).random((4 + 365 + 200, 4))
    values[::3, 2:] = values[:4, 3] = np.nan
    columns = [{"name": name, "is_flow": name in "bd"} for name in "abcd"]
    years = pd.DataFrame(values, columns=list("abcd")).groupby(calendar.years(range(len(values))))
    expected = years.mean().assign(**years[["b", "d"]].sum(min_count=1))
    annual = annual_table(Log(values, LogLayout(columns)), calendar).frame
    assert annual["days"].tolist() == [4, 365, 200]
    np.testing.assert_allclose(annual[list("abcd")], expected, rtol=1e-14)


def test_an_engine_that_has_dropped_its_steps_refuses_to_be_saved(small):
    simulation = time_loop.Simulation.begin(read_inputs(small), 1, {"annual"})
    assert simulation.keep_years_only()
    with pytest.raises(RuntimeError, match="dropped their rows"):
        simulation.state()
