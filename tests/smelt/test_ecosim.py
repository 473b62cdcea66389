import copy
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

pypath = pytest.importorskip("pypath")

from pypath.spatial import rsim_run_spatial  # noqa: E402
from validation import smelt_legacy  # noqa: E402
from validation import smelt_web as web  # noqa: E402

import spelagent as sp  # noqa: E402
from spelagent.ecosim import SmeltIBM, attach  # noqa: E402

PREY = np.array([0, 0, 11.2, 4.8, 0, 0, 0, 0])
MONTH = 1 / 12


@pytest.fixture
def scenario():
    return web.food_web(2)


def started(params=None, **options):
    group = SmeltIBM(4, 8, **options)
    group.initialize_from_ecosim(2.0, params, 100)
    return group


def test_a_group_alone_is_the_built_in_scenario(baltic):
    group = started()
    answers = [group.compute_step(PREY, 0.45, {"month": k % 12 + 1}, MONTH) for k in range(48)]
    series = sp.run(baltic).series
    for theirs, ours in (("biomass", "biomass"), ("recruitment_count", "recruits")):
        np.testing.assert_allclose([getattr(a, theirs) for a in answers], series[ours], rtol=1e-12)
    assert sum(answer.production for answer in answers) == pytest.approx(answers[-1].biomass - 2)
    assert group.get_consumption_by_prey()[2] == pytest.approx(series["eaten_zooplankton"][47])
    assert isinstance(group, pypath.IBMGroup)
    fish = group.individuals
    assert sum(f.n_represented * f.weight for f in fish) == pytest.approx(1e6 * answers[-1].biomass)


def test_a_long_step_is_split():
    whole, parts = started(), started()
    year = whole.compute_step(PREY, 0.45, {}, 1.0)
    months = [parts.compute_step(PREY, 0.45, {}, MONTH) for _ in range(12)]
    assert year.biomass == months[-1].biomass
    assert year.mortality_count == pytest.approx(sum(month.mortality_count for month in months))


def test_pypaths_names_and_forcing_reach_the_model():
    group = SmeltIBM(4, 8, {"ra": 0.003, "full_gonad": 0.25}, temperature=lambda years: 9 + years)
    group.initialize_from_ecosim(2.0, {"dt": 1 / 73})
    group.compute_step(PREY, 0.45, {"fishing_mortality": 0}, 1 / 73)
    group.compute_step(PREY, 0.45, {"temperature": 5}, 1 / 73)
    result = group.result()
    assert result.scenario["parameters.respiration_coefficient"] == 0.003
    assert result.series["temperature"].tolist() == [9 + 0.5 / 73, 5]
    assert (result.series["catch"] > 0).tolist() == [False, True]


def test_a_group_alone_moves_between_patches():
    group, context = started({"n_patches": 4}), web.square_of_patches(2)
    answer = group.compute_step(PREY, 0.45, {}, MONTH, context)
    assert answer.patch_biomass.sum() == pytest.approx(answer.biomass)
    assert answer.patch_biomass.std() > 0.1
    with pytest.raises(sp.InputError, match="set up with 4"):
        group.compute_step(PREY, 0.45, {}, MONTH)


@pytest.mark.parametrize("legacy", [False, True])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"prey_available": -PREY}, r"prey_available\[2\] is -11.2"),
        ({"prey_available": np.where(PREY > 5, np.nan, PREY)}, r"prey_available\[2\] is nan"),
        ({"prey_available": PREY[:5]}, "Give 8 numbers"),
        ({"predation_pressure": np.nan}, "predation_pressure is nan"),
        ({"dt": 0}, "dt is 0"),
        ({"env_forcing": {"temperature": np.nan}}, "temperature is nan"),
        ({"adjacency": np.ones((3, 3))}, "Give a 4 × 4 matrix"),
        ({"adjacency": -np.ones((4, 4))}, "negative or NaN"),
        ({"food_density": np.ones(3)}, "food_density has the shape"),
    ],
    ids=str,
)
def test_a_bad_call_is_explained_and_changes_nothing(legacy, changes, message):
    group = started(None if legacy else {"n_patches": 4}, legacy=legacy)
    context = web.square_of_patches(2)
    call = {"prey_available": PREY, "predation_pressure": 0.45, "env_forcing": {}, "dt": MONTH}
    if changes.keys() <= call.keys():
        call |= changes
    else:
        context = replace(context, **changes)
    before = group.individuals
    with pytest.raises(sp.InputError, match=message):
        group.compute_step(**call, spatial_context=context)
    assert group.individuals == before


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: SmeltIBM(0, 8), "groups count from 1"),
        (lambda: SmeltIBM(9, 8), "from 1 to 8"),
        (lambda: SmeltIBM(4, 8, {"q_10": 2}), "Did you mean 'q10'"),
        (lambda: SmeltIBM(4, 8, {"ra": -1}), "respiration_coefficient"),
        (lambda: SmeltIBM(4, 8, {"max_age": 8, "life_span": 9}), "twice"),
        (lambda: SmeltIBM(4, 8, [2.3]), "Give a SmeltParams, or a dict"),
        (lambda: SmeltIBM(4, 8, {"full_gonad": 0.3}, legacy=True), "does not use"),
        (lambda: SmeltIBM(4, 8, temperature=9, legacy=True), "only from env_forcing"),
        (lambda: SmeltIBM(4, 8).get_aggregate_biomass(), "no fish yet"),
        (lambda: started({"dt": 0.1}), "1/12, 1/73 or 1/365"),
        (lambda: started().compute_step(PREY, 0, {}, 1 / 365), "whole number of the group's"),
        (lambda: started().compute_step(PREY, 0, {"month": 4}, MONTH), "is in month 1"),
        (lambda: started().compute_step(PREY, 0, {"temp": 4}, MONTH), "unknown key 'temp'"),
        (lambda: started(legacy=True).result(), "keeps no tables"),
    ],
)
def test_misuse_is_explained(action, message):
    with pytest.raises(sp.InputError, match=message):
        action()


@pytest.mark.parametrize(
    ("group", "message"),
    [
        (SmeltIBM(1, 8), r"\(Phytoplankton\) is not a consumer"),
        (SmeltIBM(6, 8), r"\(Detritus\) is not a consumer"),
        (SmeltIBM(7, 8), r"\(SmeltFleet\) is not a consumer"),
        (SmeltIBM(4, 9), "the web has 8 groups"),
        (SmeltIBM(4, 8, legacy=True), "not attached"),
        (SmeltIBM(4, 8, temperature=np.full(12, 9.0)), "forcing.temperature"),
    ],
)
def test_a_group_that_does_not_fit_leaves_the_scenario_alone(scenario, group, message):
    with pytest.raises(sp.InputError, match=message):
        attach(scenario, group)
    assert scenario.params.MONTHLY_M0_ADJUST
    assert not getattr(scenario.params, "ibm_groups", None)


@pytest.mark.parametrize("name", ["ForcedBio", "ForcedMigrate"])
def test_the_smelt_cannot_be_forced(scenario, name):
    web.attached(scenario)
    getattr(scenario.forcing, name)[5, web.SMELT] = 1.0
    with pytest.raises(sp.InputError, match=f"cannot follow {name}"):
        pypath.rsim_run(scenario)
    with pytest.raises(sp.InputError, match="forced biomass or migration"):
        web.attached(scenario)


def test_other_scenarios_that_cannot_be_coupled(scenario):
    stanzas = pypath.RsimStanzas(n_split=1, ecopath_code=np.array([[0, 0, 0], [0, 4, 5]]))
    with pytest.raises(sp.InputError, match="is a stanza"):
        web.attached(replace(scenario, stanzas=stanzas))
    scenario.start_state.Biomass[web.SMELT] = 3
    with pytest.raises(sp.InputError, match="starts at a biomass of 3"):
        web.attached(scenario)
    living = web.LIVING | {"Smelt": (2, 1, 7, {"Zooplankton": 0.7, "Detritus": 0.3})}
    with pytest.raises(sp.InputError, match="the last group"):
        web.attached(web.food_web(2, living, {}))


def test_a_strange_consumption_rate_is_pointed_out():
    living = web.LIVING | {"Smelt": (2, 1, 2.5, {"Zooplankton": 1.0})}
    with pytest.warns(sp.InputWarning, match="Q/B"):
        web.attached(web.food_web(2, living))


def test_the_integrator_must_be_rk4(scenario):
    web.attached(scenario)
    with pytest.raises(sp.InputError, match='method="RK4"'):
        pypath.rsim_run(scenario, method="AB")


def test_a_default_group_must_be_attached(scenario):
    scenario.params.ibm_groups = {web.SMELT: started()}
    with pytest.raises(sp.InputError, match=r"ecosim\.attach"):
        pypath.rsim_run(scenario)


@pytest.mark.parametrize("habitat", [None, (1,), (1, 0.5)])
def test_each_run_needs_a_fresh_attach(scenario, habitat):
    patches = web.patches_in_a_line(habitat) if habitat else None
    group = web.attached(scenario, patches)
    first = rsim_run_spatial(scenario, ecospace=patches).out_Biomass
    assert first[-1, web.SMELT] == pytest.approx(group.get_aggregate_biomass(), abs=1e-12)
    with pytest.raises(sp.InputError, match="call attach again"):
        rsim_run_spatial(scenario, ecospace=patches)
    attach(scenario, group, patches)
    np.testing.assert_array_equal(rsim_run_spatial(scenario, ecospace=patches).out_Biomass, first)


def test_the_run_must_have_the_attached_patches(scenario):
    patches = web.patches_in_a_line((1, 1))
    for attached, run in ((patches, None), (None, patches)):
        web.attached(scenario, attached)
        with pytest.raises(sp.InputError, match="the same ecospace"):
            rsim_run_spatial(scenario, ecospace=run)


def test_a_copy_of_an_attached_scenario_runs_by_itself(scenario):
    group = web.attached(scenario)
    copied = pypath.rsim_run(copy.deepcopy(scenario)).out_Biomass
    assert group.result().series.empty
    np.testing.assert_array_equal(pypath.rsim_run(scenario).out_Biomass, copied)


@pytest.mark.parametrize("legacy", [False, True])
def test_a_pickled_group_goes_on_alike(legacy):
    group, context = (
        started({} if legacy else {"n_patches": 4}, legacy=legacy),
        web.square_of_patches(2),
    )
    group.compute_step(PREY, 0.45, {}, MONTH, context)
    groups = group, pickle.loads(pickle.dumps(group))
    for each in groups:
        each.compute_step(PREY, 0.45, {}, MONTH, context)
    assert groups[0].individuals == groups[1].individuals


def test_the_web_outlives_the_smelt(scenario):
    scenario.fishing.ForcedEffort[:, 1] = 4000
    group = web.attached(scenario)
    biomass = pypath.rsim_run(scenario).out_Biomass
    assert np.isfinite(biomass).all()
    assert group.result().died_out
    assert biomass[-1, web.SMELT] < 1e-6


def test_another_version_of_pypath_is_refused(scenario, monkeypatch):
    group = SmeltIBM(4, 8)
    monkeypatch.setattr(pypath, "__version__", "0.4.0")
    for action in (lambda: SmeltIBM(4, 8), lambda: attach(scenario, group)):
        with pytest.raises(sp.InputError, match=r"found pypath 0\.4\.0.*pypath-ewe==0\.3\.0"):
            action()


def test_a_group_runs_alone_without_pypath():
    script = """
import sys
sys.modules["pypath"] = None
from spelagent.ecosim import SmeltIBM, attach
group = SmeltIBM(1, 2)
group.initialize_from_ecosim(2.0)
print(round(group.compute_step([0, 16], 0.45, {}, 1).biomass), len(group.individuals))
attach(None, group)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["2", "500"]
    assert 'pip install ".[ecosim]"' in done.stderr


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_legacy_follows_pypath_on_other_inputs(seed):
    context = web.square_of_patches(seed - 1, seed)
    context.adjacency = context.adjacency * 2.5
    assert smelt_legacy.gap_over_steps(context, agents=25, seed=seed) < 1e-9
