"""Every release opens what any earlier one saved."""

import json
import lzma
import tomllib
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from release import write_saved_files

HERE = Path(__file__).parent
FOLDERS = sorted(HERE.glob("format-*"))


def saved(kind):
    """Parametrise a test by the path and the contents of all results, or of all studies."""
    cases = [
        pytest.param(folder / name, tables, id=f"{folder.name}/{name}")
        for folder in FOLDERS
        for name, tables in json.loads((folder / "contents.json").read_bytes())[kind].items()
    ]
    return pytest.mark.parametrize(("path", "contents"), cases)


def assert_holds(tables, contents):
    for name, listed in contents.items():
        assert len(tables[name]) == listed["rows"]
        assert set(listed["columns"].split()) <= set(tables[name])


def assert_keeps(scenario, values, prefix=""):
    for name, value in values.items():
        if isinstance(value, dict):
            assert_keeps(scenario, value, f"{prefix}{name}.")
        elif name != "format_version":
            found = scenario[prefix + name]
            found = found["value"] if isinstance(found, dict) else found  # a bare forcing
            assert found == (value.isoformat() if name == "start" else value), prefix + name


@saved("results")
def test_a_scenario_keeps_every_key(path, contents):
    file = path.with_suffix(".toml")
    assert_keeps(sp.Scenario.load(file), tomllib.loads(file.read_text("utf-8")))


@saved("results")
def test_a_result_opens_whole(path, contents):
    result = sp.Result.load(path)
    assert_holds(result.tables, contents)
    assert result.scenario == sp.Scenario.load(path.with_suffix(".toml"))
    assert result.units["series"]["temperature"] == "°C"
    assert result.scenario["title"] in result.summary()
    if (path / "maps.nc").exists():
        assert result.maps["summer_density"].sum() > 0


@pytest.mark.filterwarnings("ignore:.*was written by spelagent:spelagent.InputWarning")
@saved("results")
def test_a_checkpoint_holds_its_past_and_steps_on(path, contents, tmp_path):
    checkpoint = tmp_path / "state.ckpt"
    checkpoint.write_bytes(lzma.decompress(path.with_suffix(".ckpt.xz").read_bytes()))
    model, result = sp.Model.load(checkpoint), sp.Result.load(path)
    for name in ("series", "agents"):
        table = result.table(name)
        assert_frame_equal(model.result().table(name)[list(table)], table, check_exact=True)
    before = model.steps_taken
    model.step(5)
    assert model.steps_taken == before + 5
    assert len(model.agents) > 0
    assert np.isfinite(model.agents["weight"]).all()


@saved("studies")
def test_a_study_opens_whole(path, contents):
    study = sp.Study.load(path)
    assert_holds(study.tables, contents)
    assert path.name.startswith(study.kind)
    words = {"fit-stock": "Fit to", "advise": "Advice for"}.get(study.kind, "did not die out")
    assert words in study.summary()
    assert (study.best is not None) == (study.kind in ("calibrate", "fit-stock"))


@pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
@pytest.mark.parametrize("folder", FOLDERS[1:], ids=lambda folder: folder.name)
def test_a_fit_is_projected_and_exported(folder, tmp_path):
    fit = folder / "fit-stock"
    study = sp.evaluate(
        fit, rules={"none": {"f": 0}}, blim=1, years=2, replicates=2, trajectories=True
    )
    assert (study.trajectories["catch"] == 0).all() and (study.trajectories["ssb"] > 1).all()
    sp.export(fit, to="flr", out=tmp_path / "flr")
    assert (tmp_path / "flr" / "flstock.R").exists()


@pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
@pytest.mark.parametrize("kind", ["fit-stock", "evaluate", "advise"])
@pytest.mark.parametrize("folder", FOLDERS[2:], ids=lambda folder: folder.name)
def test_a_folder_is_repeated_from_its_copies(folder, kind):
    """A later release may correct the numbers, so only the tables and their columns are held."""
    again = getattr(sp, kind.replace("-", "_"))(folder / kind)
    for name, table in sp.Study.load(folder / kind).tables.items():
        assert set(table) <= set(again.tables[name])


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_species_file_runs(folder):
    file = folder / "species.toml"
    scenario = sp.Scenario.load(folder / "pelagic.toml").replace(
        {"species": file, "parameters": {}, "forcing.fishing": 0.3}
    )
    assert_keeps(scenario, tomllib.loads(file.read_text("utf-8"))["parameters"], "parameters.")
    assert sp.run(scenario).series["biomass"].iloc[0] > 0


def test_the_files_are_never_written_again(monkeypatch):
    monkeypatch.setattr(write_saved_files, "FOLDER", FOLDERS[0])
    with pytest.raises(SystemExit, match="never written again"):
        write_saved_files.main()
