import runpy
from pathlib import Path

import pandas as pd
import pytest
from validation import urchin

import spelagent as sp


@pytest.mark.parametrize(
    "checks", [urchin.published_checks, urchin.one_animal_checks, urchin.default_run_checks]
)
def test_the_quick_validation_rows_are_met(checks):
    rows = checks()
    assert rows
    assert [row for row in rows if not row.is_met] == []


def test_the_species_file_holds_add_my_pets_values(real_data):
    amp = pd.read_csv(real_data / "urchin" / "amp_parameters.csv", index_col="name")["value"]
    amp = amp.rename({"kap": "kappa", "del_M": "delta_M"})
    ours = urchin.scenario()["parameters"]
    shared = [name for name in amp.index if name in ours]
    assert len(shared) == 14
    assert [ours[name] for name in shared] == amp[shared].tolist()
    assert ours["p_Am"] == pytest.approx(amp["z"] * amp["p_M"] / amp["kappa"], rel=2e-6)


def test_the_example_gives_a_chance_of_extinction_for_the_whole_grid():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "urchin_projections.py"))
    chance = example["outlook"](example["run_grid"](2, 30))["chance of extinction"].to_dict()
    assert len(chance) == 21
    assert chance["present", "both", "vulnerable"] == 0
    assert chance["rcp85", "both", "vulnerable"] == 1


def test_calibration_recovers_a_mortality():
    # With the usual 120 animals, chance would move density as much as mortality does.
    many = {"initial.numbers_at_age": [300] * 6, "options.max_individuals": 10**5}
    scenario = urchin.scenario(many | {"years": 4, "options.competition": False})
    truth = sp.run(scenario.replace({"parameters.juvenile_death_chance": 0.08})).annual
    study = sp.calibrate(
        scenario,
        priors={"parameters.juvenile_death_chance": (0.0, 0.2)},
        observations={"density": truth[["year", "density"]][1:-1]},
        runs=60,
        accept=6,
        workers=1,
    )
    assert study.best["parameters.juvenile_death_chance"] == pytest.approx(0.08, abs=0.02)
