"""The number of batches, and what each school records of its spawning."""

import numpy as np
import pytest

import spelagent as sp
from core.support import refused


def after_spawning(built_in, batches):
    """With eggs so few that the fish can afford them all."""
    changes = {"initial.recruits": [], "parameters.a_f": 1, "parameters.n_b": batches}
    model = sp.Model(built_in.replace(changes))
    model.step(23)
    return model


@pytest.mark.parametrize(
    ("batches", "steps"),
    [
        (1, [22]),
        (2, [17, 22]),
        (3, [16, 19, 22]),
        (5, [14, 16, 18, 20, 22]),
        (9, range(14, 23)),
        (20, range(14, 23)),
    ],
)
def test_any_number_of_batches_shares_one_season_and_one_year_class(built_in, batches, steps):
    model = after_spawning(built_in, batches)
    eggs, schools = model.result().series["eggs_spawned"], model.agents.to_frame()
    assert np.flatnonzero(eggs).tolist() == list(steps)
    assert schools["batches_spawned"].max() == batches
    assert schools["id"].max() + 1 == 14 * 70  # thirteen ages of founders, and the new one
    assert (schools["gonad_weight"] == 0).all()
    assert schools["realised_fecundity"].max() == pytest.approx(0.9)
    usual = after_spawning(built_in, 5).result().series["eggs_spawned"]
    assert eggs.sum() == pytest.approx(usual.sum(), rel=0.05)


def test_each_batch_needs_a_school(built_in):
    with refused(r"n_cohort \(5\) is less than parameters.n_b \(6\)"):
        built_in.replace({"options.n_cohort": 5, "parameters.n_b": 6})


def test_only_those_that_matured_in_the_run_have_a_length_at_puberty(built_in):
    schools = after_spawning(built_in, 5).agents.to_frame()
    lengths = schools["length_at_puberty"]
    assert lengths.notna().equals(schools["age_at_puberty"].notna())
    assert (lengths.dropna() >= 26.2).all()
    assert schools.query("stage != 'adult'")["realised_fecundity"].isna().all()
