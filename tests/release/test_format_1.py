"""What was saved or written under format 1 goes on under the published scheme."""

import json
import lzma
import pickle
import shutil
import tomllib
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from core.support import QuickFigure, refused
from release import write_unfinished
from spelagent.folder_run import FolderRun
from spelagent.simulation.scenario import built_in_scenarios
from spelagent.simulation.template import commented_toml
from spelagent.simulation.time_loop import Simulation

HERE = Path(__file__).parent
SAVED = HERE / "format-1"
SCHEME = "options.scheme"
OLD = {"format_version": 1, "model": "pelagic"}
each_model = pytest.mark.parametrize("model", ["pelagic", "community"])
pytestmark = pytest.mark.filterwarnings("ignore:.*was written by spelagent:spelagent.InputWarning")


@pytest.fixture
def unfinished(tmp_path, monkeypatch):
    monkeypatch.setattr(sp.Result, "plot", QuickFigure)
    monkeypatch.setattr(sp.Study, "plot", QuickFigure)
    return shutil.copytree(HERE / "unfinished-1", tmp_path / "copy")


def schemes(scenario):
    values = scenario.to_dict()
    return {each["options"]["scheme"] for each in (values, *values.get("stocks", {}).values())}


@each_model
def test_a_scenario_file_gives_the_bits_of_its_release(model, tmp_path):
    old = sp.Scenario.load(SAVED / f"{model}.toml")
    (tmp_path / "new.toml").write_text(old.to_toml(), "utf-8")
    saved = sp.Result.load(SAVED / model).series
    for scenario in (old, tmp_path / "new.toml"):
        again = sp.Model(scenario)
        again.step(5)
        assert_frame_equal(again.result().series[list(saved)], saved, check_exact=True)


@each_model
def test_the_scheme_outlasts_every_change_and_copy(model, tmp_path):
    (tmp_path / "state.ckpt").write_bytes(
        lzma.decompress((SAVED / f"{model}.ckpt.xz").read_bytes())
    )
    stepped = sp.Model.load(tmp_path / "state.ckpt")
    for old in (
        sp.Scenario.load(SAVED / f"{model}.toml"),
        sp.Result.load(SAVED / model).scenario,
        stepped.scenario,
        stepped.branch({"seed": 2}).scenario,
    ):
        for each in (old, pickle.loads(pickle.dumps(old))):
            assert each["format_version"] == 3
            assert schemes(each) == schemes(each.replace({"options": {}})) == {"published"}
            assert schemes(each.replace({SCHEME: "fast"})) == {"fast"}
        assert sp.Scenario.from_dict(old.to_dict()) == old


def test_studies_keep_the_scheme():
    folder = SAVED / "calibrate-rejection"
    fit = sp.Study.load(folder)
    for old in (fit.scenario, fit.best, sp.Scenario.load(folder / "best.toml")):
        assert old[SCHEME] == old.replace({"seed": 3})[SCHEME] == "published"


@pytest.mark.parametrize("write", [sp.Scenario.to_toml, commented_toml])
@pytest.mark.parametrize("name", ["adriatic-sardine", "adriatic-community"])
@pytest.mark.parametrize("version", [1, 2, 3, None])
def test_files_that_we_write_say_todays_format_and_the_scheme(name, version, write):
    scenario = sp.Scenario.load(name).replace({"format_version": version})
    values = tomllib.loads(write(scenario))
    assert (values["format_version"], values["options"]["scheme"]) == (3, scenario[SCHEME])
    assert sp.Scenario.from_dict(values) == scenario


def test_only_a_scenario_that_says_format_1_gets_its_defaults(monkeypatch):
    # Another value than today's default, whichever that is.
    definition = type(sp.Scenario.from_dict(OLD)._definition)
    monkeypatch.setattr(definition, "defaults_of_format_1", {SCHEME: "fast"})
    assert sp.Scenario.from_dict(OLD)[SCHEME] == "fast"
    assert sp.Scenario.from_dict(OLD | {"options": {"scheme": "accurate"}})[SCHEME] == "accurate"
    assert sp.Scenario.from_dict({"model": "pelagic"})[SCHEME] != "fast"
    old_species = {"model": "pelagic", "species": SAVED / "species.toml"}
    assert sp.Scenario.from_dict(old_species)[SCHEME] != "fast"


def test_one_stock_of_an_old_community_may_choose_its_scheme():
    old = sp.Scenario.load(SAVED / "community.toml").replace({f"stocks.sardine.{SCHEME}": "fast"})
    for each in (old, sp.Scenario.from_dict(tomllib.loads(old.to_toml()))):
        assert each[f"stocks.sardine.{SCHEME}"] == "fast"
        assert each[f"stocks.anchovy.{SCHEME}"] == "published"


def test_built_in_scenarios_say_todays_format():
    for path in built_in_scenarios().values():
        assert tomllib.loads(path.read_text("utf-8"))["format_version"] == 3


def test_the_same_command_resumes_an_old_run(unfinished):
    scenario, folder, news = write_unfinished.scenario(), unfinished / "run", []
    with refused("options.scheme was 'published'"):
        FolderRun(scenario.replace({SCHEME: "fast"}), folder, resume=True)()
    for _ in range(2):
        result = FolderRun(scenario, folder, resume=True, tell=news.append)()
    assert news == ["Resuming on 2000-01-08.", "This run had already finished."]
    expected = sp.run(scenario.replace({SCHEME: "published"}))
    assert_frame_equal(result.series, expected.series, check_exact=True)
    record = json.loads((folder / "run.json").read_bytes())
    assert (record["format_version"], record["scenario"]["options"]["scheme"]) == (3, "published")


def test_the_same_command_resumes_an_old_study(unfinished, monkeypatch):
    scenario, arguments = write_unfinished.scenario(), write_unfinished.ENSEMBLE
    folder, begun, begin = unfinished / "ensemble", [], Simulation.begin
    with refused("differs in options.scheme"):
        sp.ensemble(scenario.replace({SCHEME: "fast"}), **arguments, out=folder)
    expected = sp.ensemble(scenario.replace({SCHEME: "published"}), **arguments)
    monkeypatch.setattr(Simulation, "begin", lambda *a, **k: begun.append(a) or begin(*a, **k))
    for _ in range(2):
        study = sp.ensemble(scenario, **arguments, out=folder)
        assert study.scenario[SCHEME] == "published"
        assert_frame_equal(study.annual, expected.annual, check_exact=True)
    assert len(begun) == 8  # all once, since it did not record what its members ran
    assert sp.ensemble(scenario, **arguments, out=folder, force=True).scenario == scenario


def test_a_finished_old_study_is_not_run_again(tmp_path):
    folder = shutil.copytree(SAVED / "ensemble", tmp_path / "copy")
    old = sp.Study.load(folder)
    before = (folder / "study.json").read_bytes()
    sp.ensemble(old.scenario.replace({"format_version": 2}), **old.arguments, out=folder)
    assert (folder / "study.json").read_bytes() == before
