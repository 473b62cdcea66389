"""Traits scatter as the ODD says, and selection moves them only if they are inherited."""

import numpy as np
import pytest
from scipy import stats

import spelagent as sp


def founders(species, inheritance):
    keys = {"species": species, "options": {"inheritance": inheritance}}
    scenario = sp.Scenario.from_dict({"model": "pelagic", "initial": {"egg_masses": 4000}} | keys)
    return sp.Model(scenario).agents


def assert_independent_normals(*samples):
    """Each sample comes with its mean and SD."""
    for values, mean, sd in samples:
        assert stats.kstest((values - mean) / sd, "norm").pvalue > 1e-3
    correlations = np.corrcoef([values for values, _, _ in samples])
    np.testing.assert_allclose(correlations, np.eye(len(samples)), atol=0.06)


def test_without_inheritance_two_traits_are_log_normal():
    fish = founders("sardine", "none")
    assert set(fish["p_Am"]) == {554.351}
    assert_independent_normals(
        (np.log(fish["p_M"] / 438.602), 0, 0.1), (np.log(fish["E_Hp"] / 4553.63), 0, 0.1)
    )


@pytest.mark.parametrize(
    ("species", "p_Am", "p_M", "E_Hp"),
    [
        ("sardine", (554.351, 15), (438.602, 15), (4553.63, 500)),
        ("anchovy", (11.1372, 0.5), (54.67, 2), (244, 30)),
    ],
)
def test_independent_traits_are_normal(species, p_Am, p_M, E_Hp):
    fish = founders(species, "independent")
    assert_independent_normals((fish["p_Am"], *p_Am), (fish["p_M"], *p_M), (fish["E_Hp"], *E_Hp))


def test_the_zoom_factor_scales_assimilation_and_puberty_together():
    fish = founders("anchovy", "zoom")
    assert_independent_normals((fish["zoom"], 1, 0.066), (fish["p_M"], 54.67, 5))
    np.testing.assert_allclose(fish["p_Am"], 11.1372 * fish["zoom"], rtol=1e-14)
    np.testing.assert_allclose(fish["E_Hp"], 244 * fish["zoom"], rtol=1e-14)


def drift(**options):
    """The mean traits of 2,500 new egg masses after 40 years, relative to the species' values.

    Eggs, because selection within a generation shifts the living with or without inheritance.
    """
    scenario = sp.Scenario.from_dict({"model": "pelagic", "options": options})
    model = sp.Model(scenario)
    model.step(40 * 365)
    model = model.branch({"options.cohorts_per_day": 500})
    model.step(5)
    eggs = model.agents.to_frame().query("age < 5")
    assert len(eggs) == 2500
    traits = ("p_Am", "p_M", "E_Hp")
    return {name: eggs[name].mean() / scenario[f"parameters.{name}"] - 1 for name in traits}


def test_selection_raises_assimilation_and_lowers_maintenance():
    change = drift(inheritance="independent", weighted_inheritance=True)
    assert change["p_Am"] > 0.02
    assert change["p_M"] < -0.02


def test_selection_is_faster_when_parents_count_by_their_eggs():
    plain, weighted = (drift(inheritance="zoom", weighted_inheritance=on) for on in (False, True))
    assert 0.02 < plain["p_Am"] < weighted["p_Am"]


def test_without_inheritance_the_traits_stay():
    change, log_normal_mean, standard_error = drift(), np.exp(0.1**2 / 2) - 1, 0.1 / np.sqrt(2500)
    assert change["p_Am"] == pytest.approx(0, abs=1e-12)
    for name in ("p_M", "E_Hp"):
        assert change[name] == pytest.approx(log_normal_mean, abs=3 * standard_error)
