import copy
import json
import pickle
import shutil
import zipfile

import numpy as np
import pytest

import spelagent as sp
from core.support import (
    assert_same,
    assert_same_state,
    contents,
    monthly_temperatures,
    recorded,
    refused,
    sardine,
    short,
    steps_per_year,
)
from spelagent.simulation.species import built_in_species
from spelagent.storage import checkpoint

pytestmark = pytest.mark.engine


@pytest.fixture
def saved(tmp_path):
    model = sp.Model(sardine())
    model.step(10)
    model.save(tmp_path / "a.ckpt")
    return tmp_path / "a.ckpt"


def test_a_resumed_model_equals_the_unbroken_one(built_in, tmp_path):
    scenario = recorded(built_in).replace({"years": 2})
    year = steps_per_year(scenario)
    model = sp.Model(scenario)
    model.step(year * 2 // 3)
    model.save(tmp_path / "a.ckpt")
    resumed = sp.Model.load(tmp_path / "a.ckpt", threads=1)
    for each in (model, resumed):
        each.step(year * 2 // 3)
    assert resumed.scenario == scenario
    assert_same_state(resumed, model)
    assert_same(resumed.result(), model.result())


def test_copies_are_independent_and_equal(each_model):
    model = sp.Model(short(each_model))
    model.step(3)
    copies = [
        pickle.loads(pickle.dumps(model)),
        copy.copy(model),
        copy.deepcopy(model),
        model.branch(),
    ]
    model.step(8)
    for other in copies:
        assert other.steps_taken == 3
        other.step(8)
        assert_same_state(other, model)


def test_a_checkpoint_needs_no_input_file(tmp_path):
    inputs = tmp_path / "inputs"
    inputs.mkdir()
    (inputs / "warm.csv").write_text(monthly_temperatures())
    shutil.copy(built_in_species("pelagic")["sardine"], inputs)
    files = {"forcing.temperature.source": inputs / "warm.csv", "species": inputs / "sardine.toml"}
    model = sp.Model(sardine(files | {"forcing.fishing": 0.5}))
    model.save(tmp_path / "a.ckpt")
    expected = [model, model.branch({"seed": 7, "forcing.fishing.scale": 2})]
    shutil.rmtree(inputs)
    loaded = sp.Model.load(tmp_path / "a.ckpt")
    branch = loaded.branch({"seed": 7, "forcing.fishing.scale": 2})
    for each, other in zip([loaded, branch], expected, strict=True):
        each.step(100)
        other.step(100)
        assert_same(each.result(), other.result())
    assert len(loaded.result()._file_hashes) == 2


def test_branches_of_one_spin_up_follow_their_own_forcing_and_seed():
    trunk = sp.Model(sardine())  # its spin-up is unfished
    harder, reseeded = trunk.branch({"forcing.fishing.scale": 2}), trunk.branch({"seed": 2})
    for model in (trunk, harder, reseeded):
        model.step(730)
    assert_same(harder.result(), sp.run(sardine({"forcing.fishing.scale": 2})))
    assert len({model.latest["biomass"] for model in (trunk, harder, reseeded)}) == 3


@pytest.mark.parametrize(
    "change", [{"spin_up.years": 3}, {"species": "anchovy"}, {"start": "2001-01-01"}]
)
def test_a_branch_cannot_change_the_past(change):
    with refused("a branch cannot change"):
        sp.Model(sardine()).branch(change)


def test_the_file_holds_only_json_and_named_arrays(saved):
    with zipfile.ZipFile(saved) as archive:
        assert json.loads(archive.read("checkpoint.json"))["format_version"] == 3
    with np.load(saved, allow_pickle=False) as arrays:
        kinds = {arrays[name].dtype.kind for name in arrays if name != "checkpoint.json"}
        assert kinds == {"f", "i"}
        assert arrays["state/step"].tolist() == [10]


@pytest.mark.parametrize("start", ["2000-01-01", "2000-03-01"])
def test_yearly_values_stay_yearly_and_act_as_their_days(start, tmp_path):
    rates = {"year": [1999, 2000, 2001, 2002], "F": [9.0, 0.2, 0.6, 0.1]}
    keys = {"start": start, "years": 4, "forcing.fishing": {"value": rates, "then_mean_of": 2}}
    model = sp.Model(sardine().replace(keys | {"options.scheme": "fast"}))
    daily = model.branch()
    model.step(400)
    model.save(tmp_path / "state")
    model = sp.Model.load(tmp_path / "state")
    model.step(3 * 365)
    first = 365 - (59 if start.endswith("03-01") else 0)
    for days, f in ((first, 0.2), (365, 0.6), (365, 0.1), (400 + 365 - first, 0.35)):
        daily.step(days, fishing=f)
    assert model.result().series.equals(daily.result().series)
    with np.load(tmp_path / "state") as arrays:
        rows = len(arrays["forcing/fishing/values"])
    assert rows == 103 if first == 365 else rows > 103 * 364


def test_only_force_replaces_a_checkpoint(saved):
    model, before = sp.Model(sardine()), contents(saved.parent)
    with refused("already exists"):
        model.save(saved)
    with refused("is a folder"):
        model.save(saved.parent, force=True)
    assert contents(saved.parent) == before
    model.save(saved, force=True)
    assert sp.Model.load(saved).steps_taken == 0


def test_any_cut_or_altered_byte_is_noticed(saved):
    whole = saved.read_bytes()
    anywhere = np.random.default_rng(1).integers(len(whole), size=40).tolist()
    for place in [0, 31, len(whole) - 70, len(whole) - 1, *anywhere]:
        saved.write_bytes(whole[:place])
        with refused("cut short" if place > 100 else "not a checkpoint"):
            sp.Model.load(saved)
        saved.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        with refused("altered|damaged at its end"):
            sp.Model.load(saved)


def test_other_files_are_refused(tmp_path):
    (tmp_path / "a.pickle").write_bytes(pickle.dumps(list(range(500))))
    with refused("is not a checkpoint"):
        sp.Model.load(tmp_path / "a.pickle")
    for path in (tmp_path / "absent.ckpt", tmp_path):
        with refused("cannot read"):
            sp.Model.load(path)


def test_a_newer_format_is_refused(saved, monkeypatch):
    monkeypatch.setattr(checkpoint, "FORMAT_VERSION", 4)
    sp.Model.load(saved).save(saved, force=True)
    with refused("format version 4.*upgrade"):
        sp.Model.load(saved)


def test_another_release_warns_that_its_steps_may_differ(saved, monkeypatch):
    monkeypatch.setattr(checkpoint, "__version__", "9.0")
    with pytest.warns(sp.InputWarning, match="written by spelagent"):
        assert sp.Model.load(saved).steps_taken == 10


def test_a_state_that_does_not_fit_the_engine_is_refused(saved):
    loaded = checkpoint.load_checkpoint(saved)
    loaded.state.arrays["agents/agents/count"] = np.ones(1)
    checkpoint.save_checkpoint(loaded, saved, force=True)
    with refused("wrong length"):
        sp.Model.load(saved)
