import datetime
import pickle
import tomllib
from pathlib import Path

import numpy as np
import pytest

import spelagent as sp
from core.support import refused, sardine
from spelagent.simulation.template import commented_toml

WITH_A_FILE = 'model = "pelagic"\n[forcing]\ntemperature = { source = "data/warm.csv" }\n'


def test_a_built_in_survives_every_way_of_writing_it_down(built_in, tmp_path):
    scenario = sp.Scenario.load(built_in)
    assert sp.Scenario.from_dict(scenario.to_dict()) == scenario
    assert pickle.loads(pickle.dumps(scenario)) == scenario
    for text in (scenario.to_toml(), commented_toml(scenario)):
        (tmp_path / "copy.toml").write_text(text, "utf-8")
        assert sp.Scenario.load(tmp_path / "copy.toml") == scenario


def test_the_template_keeps_awkward_text_and_data():
    scenario = sardine(
        {
            "title": 'a "fish" 🐟\\\n\x7f',
            "forcing.fishing": {"value": {"year": [2000], "age 0": [0.1]}},
        }
    )
    assert sp.Scenario.from_dict(tomllib.loads(commented_toml(scenario))) == scenario


def test_replace_changes_a_copy_only():
    scenario = sardine()
    warmer = scenario.replace({"forcing.temperature.offset": 2, "years": np.int64(5)})
    assert (warmer["forcing.temperature.offset"], warmer["years"]) == (2.0, 5)
    assert warmer["forcing.temperature.source"] == "adriatic"
    assert scenario == sardine() != warmer
    assert len({scenario, sardine(), warmer}) == 2


def test_a_scenario_shares_nothing_with_the_dictionaries_around_it():
    values = {"model": "pelagic", "forcing": {"fishing": [0, 1, 1, 1, 1]}}
    scenario = sp.Scenario.from_dict(values)
    values["forcing"]["fishing"][0] = 9
    scenario.to_dict()["forcing"]["fishing"]["value"][0] = 9
    assert scenario.replace({"seed": 2})["forcing.fishing.value"] == [0, 1, 1, 1, 1]


def test_none_gives_a_key_its_default():
    changed = sardine({"parameters.kappa": 0.5, "seed": 9})
    assert changed.replace({"parameters.kappa": None, "seed": None}) == sardine()


def test_another_species_brings_its_parameters_but_keeps_those_given():
    anchovy = sardine({"parameters.kappa": 0.5}).replace({"species": "anchovy"})
    assert anchovy["parameters.p_M"] == sp.Scenario.load("adriatic-anchovy")["parameters.p_M"]
    assert anchovy["parameters.kappa"] == 0.5


@pytest.mark.parametrize("given", [{}, {"fishing": 0.4}])
def test_a_default_or_bare_forcing_can_be_scaled(given):
    scenario = sp.Scenario.from_dict({"model": "pelagic", "forcing": given})
    scaled = scenario.replace({"forcing.fishing.scale": 2})
    assert scaled["forcing.fishing.value"] == given.get("fishing", 0)
    assert scaled["forcing.fishing.scale"] == 2


def test_a_forcing_can_change_between_value_and_source():
    constant = sardine({"forcing.temperature.offset": 1}).replace({"forcing.temperature.value": 9})
    assert (constant["forcing.temperature.source"], constant["forcing.temperature.offset"]) == (
        None,
        1,
    )
    back = constant.replace({"forcing.temperature.source": "adriatic"})
    assert back["forcing.temperature.value"] is None
    with refused("either value or source"):
        back.replace({"forcing.food.value": 1, "forcing.food.source": "adriatic"})


def test_paths_are_relative_to_the_scenario_file(tmp_path, monkeypatch):
    (tmp_path / "project").mkdir()
    (tmp_path / "project" / "s.toml").write_text(WITH_A_FILE)
    (tmp_path / "here.csv").touch()
    monkeypatch.chdir(tmp_path)
    scenario = sp.Scenario.load("project/s.toml")
    assert Path(scenario["forcing.temperature.source"]) == tmp_path / "project/data/warm.csv"
    changed = scenario.replace({"forcing.temperature.source": "here.csv"})
    assert Path(changed["forcing.temperature.source"]) == tmp_path / "here.csv"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"yeers": 3}, "unknown key 'yeers'. Did you mean 'years'"),
        ({"yeers": None}, "no key 'yeers'. Did you mean 'years'"),
        ({"parameters.kapa": 0.5}, "Did you mean 'kappa'"),
        ({"parameters.kappa": 1.5}, r"'parameters.kappa' \(.*\) is 1.5, but it should be less"),
        ({"parameters.kappa": float("nan")}, "finite"),
        ({"years": 0}, "greater than or equal to 1"),
        ({"years": 2.5}, "whole number"),
        ({"years": True}, "expected a number"),
        ({"years": "3"}, "expected a number"),
        ({"years.first": 3}, "'years' is a value, not a table"),
        ({"seed": -1}, "'seed'"),
        ({"start": 1975}, "whole date"),
        ({"start": datetime.date(2000, 2, 29)}, "29 February"),
        ({"start": datetime.date(9998, 1, 1)}, "after 9999"),
        ({"model": "pelagik"}, "Did you mean 'pelagic'"),
        ({"model": None}, "'model' is missing"),
        ({"species": "sardin"}, "Did you mean 'sardine'"),
        ({"spin_up": 3}, "table of keys"),
        ({"parameters": 3}, "table of keys"),
        ({"format_version": 99}, "upgrade"),
        ({"years": 0, "seed": -1}, r"(?s)'seed'.*\n.*'years'"),
    ],
)
def test_bad_keys_are_explained(changes, message):
    with refused(message):
        sardine().replace(changes)


def test_things_that_are_not_scenarios_are_explained(tmp_path):
    (tmp_path / "broken.toml").write_text("model = pelagic")
    with refused("Did you mean 'adriatic-sardine'"):
        sp.Scenario.load("adriatic-sardin")
    with refused("absent.toml"):
        sp.Scenario.load(tmp_path / "absent.toml")
    with refused("broken.toml.*line 1"):
        sp.Scenario.load(tmp_path / "broken.toml")
    with refused("from_dict"):
        sp.run({"model": "pelagic"})
    with refused("from_dict"):
        sp.Scenario.load({"model": "pelagic"})
    with refused("mapping"):
        sp.Scenario.from_dict("model = 'pelagic'")
    with refused("dotted keys"):
        sardine().replace("years=3")


def test_new_values_that_inherit_a_built_ins_scale_are_warned_of():
    with pytest.warns(sp.InputWarning, match="multiplied by 0.005"):
        assert sardine({"forcing.food.value": 3e13})["forcing.food.scale"] == 0.005
    assert sardine({"forcing.food.value": 3e13, "forcing.food.scale": 1})["forcing.food.scale"] == 1
    assert sardine({"forcing.food": 3e13})["forcing.food.scale"] == 1
    assert sardine({"forcing.food.source": "adriatic"}) == sardine()
