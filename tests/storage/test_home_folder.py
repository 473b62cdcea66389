"""A path that begins with ~ is in the home folder, and never in a new folder named ~."""

import shutil

import pytest

import spelagent as sp
from spelagent.simulation.species import built_in_species
from spelagent.studies.stock_fit.examples import EXAMPLE

SHORT = {"years": 2, "spin_up.years": 0}


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    home, here = tmp_path / "home", tmp_path / "here"
    home.mkdir()
    here.mkdir()
    monkeypatch.chdir(here)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    yield home
    assert not (here / "~").exists()


@pytest.fixture(scope="module")
def scenario():
    return sp.Scenario.load("adriatic-sardine").replace(SHORT)


def test_a_result_and_its_report(scenario, home):
    result = sp.run(scenario, out="~/run")
    result.save("~/again")
    assert sp.Result.load("~/again").summary() == result.summary()
    assert sp.report("~/run") == home / "run" / "report.html"
    assert sp.report(result, out="~/page.html") == home / "page.html"


def test_a_checkpoint(scenario, home):
    model = sp.Model(scenario)
    model.step(3)
    model.save("~/state.zip")
    assert (home / "state.zip").is_file()
    assert sp.Model.load("~/state.zip").date == model.date


def test_a_study(scenario, home):
    study = sp.ensemble(scenario, replicates=2, out="~/study")
    study.save("~/again")
    assert (home / "study" / "study.json").is_file()
    assert sp.Study.load("~/again").members.equals(study.members)


def test_a_fit_of_an_assessment_and_a_species(home):
    shutil.copy(EXAMPLE, home / "stock.csv")
    shutil.copy(built_in_species("pelagic")["sardine"], home / "fish.toml")
    given = {"temperature": 15, "spawning": ("03-15", "07-20"), "species": "~/fish.toml"}
    fit = sp.fit_stock("~/stock.csv", **given, fbar=(1, 3), skill=False, out="~/fit")
    assert sp.Study.load(home / "fit").best == fit.best
    assert sp.Projection("~/fit", replicates=2).year == sp.Projection(fit, replicates=2).year
    assert str(sp.life_history("~/fish.toml")) == str(sp.life_history(home / "fish.toml"))


def test_a_name_that_only_begins_with_a_tilde_stays_here(scenario, home):
    sp.Model(scenario).save("~draft.zip")
    assert (home.parent / "here" / "~draft.zip").is_file()
    assert sp.ensemble("~draft.zip", replicates=2).members.shape[0] == 2
