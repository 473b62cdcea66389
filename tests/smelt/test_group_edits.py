"""A group's `params` and `individuals`: each takes effect, or says why it cannot."""

import copy
import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest

import spelagent as sp
from spelagent import ecosim
from spelagent.ecosim import SmeltIBM, SmeltParams

PREY = np.array([0, 0, 11.2, 4.8, 0, 0, 0, 0])


def started(params=None, start=None, **options):
    group = SmeltIBM(4, 8, params, **options)
    group.initialize_from_ecosim(2.0, start, 40)
    return group


def run(group, months=1):
    for _ in range(months):
        answer = group.compute_step(PREY, 0.45, {}, 1 / 12)
    return answer.biomass


def test_a_legacy_group_takes_edits_as_pypaths_does():
    pypath = pytest.importorskip("pypath")
    from validation.smelt_legacy import gap_between_fish

    groups = [
        pypath.SmeltIBM(4, 8, pypath.SmeltParams.baltic_defaults()),
        SmeltIBM(4, 8, pypath.SmeltParams.baltic_defaults(), legacy=True),
    ]
    for group in groups:
        assert group.individuals == []
        group.initialize_from_ecosim(2.0, {}, 40)
        fish = group.individuals
        fish[3].n_represented *= 5
        fish[4].is_mature, fish[4].energy_reserve = True, 0.0
        del fish[10:14]
        fish.append(pypath.SuperIndividual(900, 50.0, 20.0, 12.0, 3.0, 2.0, 0, True, 0))
        run(group)
        group.params.bioenerg.ra = 0.5
        group.params.foraging.handling_time[2] = 0
        group.params.reproduction.larval_base_survival = 0
        group.individuals = group.individuals[::-2]
        run(group, 2)
    assert gap_between_fish(groups) < 1e-9
    assert isinstance(groups[1].individuals[0], pypath.SuperIndividual)


def test_a_legacy_group_can_start_from_a_list():
    group = SmeltIBM(4, 8, legacy=True)
    group.individuals = ecosim.create_recruits(1e8, 120, 120, 0, 0, group.params)
    assert group.get_aggregate_biomass() == pytest.approx(0.5)
    assert run(group) > 0.5


def test_edits_to_the_default_fish_take_effect_and_are_booked():
    group = started()
    run(group, 5)
    fish = group.individuals
    fish[0].weight *= 2
    fish[1].n_represented *= 3
    fish[2].sex, fish[2].length = 1 - fish[2].sex, 30.0
    fish[-1].age = 4.0
    del fish[5:8]
    fish.append(replace(fish[9], id=900))
    wanted = copy.deepcopy(fish)
    assert group.get_aggregate_biomass() == pytest.approx(
        sum(one.total_biomass_tonnes() for one in wanted)
    )
    table = group.to_frame().set_index("id")
    for name in ("n_represented", "weight", "length", "age", "sex"):
        expected = {one.id: getattr(one, name) for one in wanted}
        assert table[name].to_dict() == pytest.approx(expected)
    assert fish[-2].is_mature
    run(group)
    assert group.individuals[0].weight > 0.9 * wanted[0].weight
    run(group, 12)
    assert group.to_frame()["id"].is_unique
    series = group.result().series
    losses = series.filter(regex="^deaths_.*_biomass$|^catch$|^spawn$").sum(axis=1)
    change = series["growth"] + series["recruit_biomass"] - losses
    np.testing.assert_allclose(np.diff(series["biomass"], prepend=2), change, atol=1e-12)


@pytest.mark.parametrize("legacy", [False, True])
def test_looking_changes_nothing_and_a_pickle_keeps_an_edit(legacy):
    plain, watched = started(legacy=legacy), started(legacy=legacy)
    assert watched.individuals and watched.params
    assert run(plain, 6) == run(watched, 6)
    watched.individuals.clear()
    assert run(pickle.loads(pickle.dumps(watched))) == 0


def test_an_edit_to_a_list_from_before_the_last_step_is_pointed_out():
    group = started()
    fish = group.individuals
    run(group)
    fish[0].weight *= 2
    with pytest.warns(sp.InputWarning, match="from before the last step"):
        run(group)


def test_a_mistyped_field_is_pointed_out():
    group = started()
    group.individuals[3].wieght = 2.0
    with pytest.warns(sp.InputWarning, match="'wieght', which is no field.*'weight'"):
        assert run(group) == run(started())


def test_an_edit_reaches_the_food_web():
    pypath = pytest.importorskip("pypath")
    from validation import smelt_web as web

    scenario = web.food_web(2)
    group = web.attached(scenario)
    for fish in group.individuals:
        fish.n_represented /= 2
    group.params.bioenerg.ra = 0.003
    biomass = pypath.rsim_run(scenario).out_Biomass[:, web.SMELT]
    assert biomass[1] < 1.1
    assert biomass[-1] == pytest.approx(group.get_aggregate_biomass())
    assert group.result().scenario["parameters.respiration_coefficient"] == 0.003


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"weight": -1}, r"individuals.weight\[0\] is -1"),
        ({"n_represented": np.nan}, "n_represented.* is nan"),
        ({"patch_idx": 1}, "from 0 to 0"),
        ({"age": 11}, "from 0 to 10"),
        ({"id": 1}, "id 1 more than once"),
        ({"is_mature": False}, "follows from age"),
        ({"energy_reserve": 3}, "from 0 to 1"),
    ],
    ids=str,
)
def test_a_bad_edit_is_explained_and_changes_nothing(changes, message):
    group = started()
    first, *others = group.individuals
    with pytest.raises(sp.InputError, match=message):
        group.individuals = [replace(first, **changes), *others]
    group.individuals[0] = replace(first, **changes)
    with pytest.raises(sp.InputError, match=message):
        run(group)
    group.individuals[0] = first
    assert run(group) == run(started())


def test_the_reserve_is_an_index_that_hunger_lowers():
    group = started()
    before = group.to_frame()
    full = (before["length"] / 5.5) ** (1 / 0.333)
    np.testing.assert_allclose(before["energy_reserve"], (before["weight"] / full - 0.4) / 0.8)
    assert before["energy_reserve"].between(0.7, 1).all()
    assert before["gonad_weight"].max() > 5
    group.compute_step(0 * PREY, 0, {}, 1 / 12)
    assert (group.to_frame()["energy_reserve"] < before["energy_reserve"]).all()

    fish = group.individuals[0]
    fish.energy_reserve = 0.5
    assert group.to_frame()["energy_reserve"][0] == pytest.approx(0.5)
    assert fish.weight == pytest.approx(0.8 * full[0])
    group.individuals.append(replace(fish, id=900, energy_reserve=7.0))
    with pytest.warns(sp.InputWarning, match="energy_reserve follows from weight and length"):
        run(group)


@pytest.mark.parametrize("legacy", [False, True])
def test_params_show_what_is_in_force_and_make_the_same_group(legacy):
    group = started({"ra": 0.003, "energy_content": 4.5}, legacy=legacy)
    assert group.params.bioenerg.ra == 0.003
    assert group.params.bioenerg.a_length == (0.55 if legacy else 5.5)
    assert group.params.foraging.energy_content.tolist() == [4.5] * 8
    assert run(started(group.params, legacy=legacy), 8) == run(group, 8)


def test_an_edit_to_params_reaches_the_next_step():
    edited, replaced = started({"full_gonad": 0.25}), started({"full_gonad": 0.25})
    edited.params.bioenerg.ra = 0.0035
    edited.params.foraging.energy_content[2] = 3.9
    replaced.params = copy.deepcopy(edited.params)
    assert run(edited) == run(replaced) < run(started({"full_gonad": 0.25}))
    scenario = replaced.result().scenario
    assert scenario["prey.group_2.energy_density"] == 3.9
    assert scenario["parameters.full_gonad"] == 0.25

    edited.params.max_age = 6
    with pytest.raises(sp.InputError, match="life_span"):
        run(edited)
    edited.initialize_from_ecosim(2.0)
    assert edited.to_frame()["age"].max() < 6
    edited.params.vbgf_k_mean = 0.5
    with pytest.warns(sp.InputWarning, match="only the first fish"):
        run(edited)
    edited.params.bioenerg.q_10 = 3
    with pytest.raises(sp.InputError, match="Did you mean 'q10'"):
        run(edited)


def test_pypaths_whole_set_suits_the_default_model_with_a_real_length():
    params = SmeltParams.baltic_defaults()
    with pytest.warns(sp.InputWarning, match="a_length of 0.55"):
        group = SmeltIBM(4, 30, params)
    group.initialize_from_ecosim(2.0)
    assert 1 < group.compute_step(np.pad(PREY, (0, 22)), 0.45, {}, 10).biomass < 3
    params.bioenerg.a_length = 5.5
    np.testing.assert_equal(asdict(group.params), asdict(params))


def test_von_bertalanffy_k_sizes_the_first_fish():
    group = started({"vbgf_k_mean": 0.5, "vbgf_k_sd": 0, "vbgf_linf_sd": 0})
    fish = group.to_frame()
    np.testing.assert_allclose(fish["length"], 25 * (1 - np.exp(-0.5 * fish["age"])))
    assert group.get_aggregate_biomass() == pytest.approx(2)
    varied = started({"vbgf_k_mean": 0.5, "vbgf_linf_sd": 0}).to_frame()
    assert (-np.log(1 - varied["length"] / 25) / varied["age"]).std() == pytest.approx(0.05, 0.3)


@pytest.mark.parametrize(
    ("params", "length"),
    [
        ({"recruit_weight": 0.5}, 5.5 * 0.5**0.333),
        ({"recruit_weight": 0.5, "recruit_length": 3}, 3),
    ],
)
def test_recruits_have_the_given_weight(params, length):
    group = started(params)
    while group.individuals[-1].age > 0:
        run(group)
    assert group.individuals[-1].weight == 0.5
    assert group.individuals[-1].length == pytest.approx(length)


def test_females_below_the_threshold_of_reserve_lay_no_eggs():
    groups = started(), started()
    groups[1].params.reproduction.maturity_energy_threshold = 0.95
    for group in groups:
        run(group, 3)
        for fish in group.individuals[:8]:
            fish.energy_reserve = 0.8
        run(group)  # April, when they spawn
    all_eggs, fewer = (group.result().series["eggs_spawned"].sum() for group in groups)
    assert 0 < fewer < all_eggs


def test_a_prey_without_energy_or_handling_time_is_not_eaten():
    group = started({"energy_content": [0] + [4] * 7, "handling_time": [1, 1, 0, 1, 1, 1, 1, 1]})
    run(group)
    assert np.flatnonzero(group.get_consumption_by_prey()).tolist() == [3]


@pytest.mark.parametrize("legacy", [False, True])
def test_the_season_of_migration_is_kept(legacy):
    with pytest.warns(sp.InputWarning, match="only should_migrate reads migration_months"):
        group = SmeltIBM(4, 8, {"migration_months": [9]}, legacy=legacy)
    assert ecosim.should_migrate(8, [4, 9], group.params).tolist() == [False, True]


@pytest.mark.parametrize(
    "action",
    [
        lambda: started({"larval_duration_days": 40}, legacy=True),
        lambda: started(start={"n_patches": 2}, legacy=True),
        lambda: started(legacy=True).compute_step(PREY, 0, {"fishing_mortality": 1}, 1),
    ],
)
def test_a_legacy_group_names_what_it_does_not_use(action):
    with pytest.warns(sp.InputWarning, match="legacy"):
        action()
