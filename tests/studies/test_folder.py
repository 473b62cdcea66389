import json
import math
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from core.support import wait_until
from spelagent.studies.execution import dispatcher, journal

F = "forcing.fishing.scale"
pytestmark = pytest.mark.usefixtures("blank_figures")
# The command, stuck once it has saved a member, so that no machine is too quick to kill it.
HANG_AFTER_WRITING = """
import time
from spelagent import cli
from spelagent.studies.execution.journal import Journal

def add(self, outcomes, real=Journal.add):
    real(self, outcomes)
    self.flush()
    if outcomes:
        time.sleep(600)

Journal.add = add
cli.main()
"""


def assert_same(study, other):
    assert list(study.tables) == list(other.tables)
    for name, table in study.tables.items():
        assert_frame_equal(table, other.tables[name], check_exact=True)
    assert (study.summary(), study.units) == (other.summary(), other.units)


@pytest.fixture
def cut_short(monkeypatch):
    """Run an ensemble, and press Ctrl-C once three members have finished."""

    def run(scenario, **arguments):
        def add(self, outcomes, real=journal.Journal.add):
            real(self, outcomes)
            if len(self._unwritten) + len(self.finished) >= 3:
                raise KeyboardInterrupt

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(journal.Journal, "add", add)
            sp.ensemble(scenario, **arguments)

    return run


def test_a_study_is_saved_loaded_and_pickled_exactly(small, tmp_path):
    study = sp.ensemble(small, vary={"title": ["=1+1", "b"], F: [0.1, 2]}, keep=["series"])
    study.save(tmp_path)
    assert_same(study, sp.Study.load(tmp_path))
    assert_same(study, pickle.loads(pickle.dumps(study)))
    assert sp.Scenario.load(tmp_path / "scenario.toml") == small
    assert "'=1+1" in (tmp_path / "members.csv").read_text()
    with pytest.raises(sp.InputError, match="already exists"):
        study.save(tmp_path)
    with pytest.raises(AttributeError, match="Did you mean 'annual'"):
        _ = study.anual


def test_the_saved_arguments_repeat_the_study(small, tmp_path):
    study = sp.ensemble(small, vary={F: range(2)}, designs={"years": [1, 2]}, out=tmp_path)
    loaded = sp.Study.load(tmp_path)
    assert_same(study, sp.ensemble(loaded.scenario, **loaded.arguments))


def test_an_interrupted_study_runs_only_what_is_left(small, tmp_path, cut_short, begun):
    arguments = {"vary": {F: [1, 2]}, "replicates": 4, "keep": ["series"]}
    cut_short(small, **arguments, out=tmp_path)
    with pytest.raises(sp.InputError, match="unfinished"):
        sp.Study.load(tmp_path)
    # The same members twice, as two copies of a command would leave them.
    for file in list((tmp_path / "unfinished").glob("*-*")):
        shutil.copy(file, file.with_name(file.name.replace("-", "-0")))
    begun.clear()
    resumed = sp.ensemble(small, **arguments, out=tmp_path)
    assert len(begun) == 5 + 1  # one more shows that `series` exists
    assert not (tmp_path / "unfinished").exists()
    begun.clear()
    assert_same(resumed, sp.ensemble(small, **arguments, out=tmp_path))
    assert not begun
    assert_same(resumed, sp.ensemble(small, **arguments))


def test_a_killed_command_resumes(small, tmp_path, begun):
    (tmp_path / "small.toml").write_text(small.to_toml())
    command = [sys.executable, "-c", HANG_AFTER_WRITING, "ensemble", "small.toml"]
    command += ["--replicates", "60", "--out", "out", "--quiet"]
    with subprocess.Popen(command, cwd=tmp_path) as process:
        try:
            wait_until(lambda: any(tmp_path.glob("out/unfinished/*-*.json")))
        finally:
            process.kill()
    resumed = sp.ensemble(small, replicates=60, out=tmp_path / "out")
    assert 0 < len(begun) < 60
    assert_same(resumed, sp.ensemble(small, replicates=60))


@pytest.mark.parametrize("is_finished", [False, True])
def test_a_changed_study_is_refused(small, tmp_path, cut_short, is_finished):
    file, out = tmp_path / "f.csv", tmp_path / "out"
    file.write_text("year,F\n2000,0.3\n")
    arguments = {"vary": {"forcing.fishing": [0.1, {"source": file}]}, "replicates": 2, "out": out}
    (sp.ensemble if is_finished else cut_short)(small, **arguments)
    before = sorted(out.rglob("*"))
    with pytest.raises(sp.InputError, match="differs in seed"):
        sp.ensemble(small.replace({"seed": 2}), **arguments)
    with pytest.raises(sp.InputError, match="differs in replicates"):
        sp.ensemble(small, **arguments | {"replicates": 3})
    file.write_text("year,F\n2000,0.75\n")
    with pytest.raises(sp.InputError, match=r"differs in .*f\.csv"):
        sp.ensemble(small, **arguments)
    assert sorted(out.rglob("*")) == before
    fresh = sp.ensemble(small, **arguments | {"out": None})
    assert_same(sp.ensemble(small, **arguments, force=True), fresh)


@pytest.mark.parametrize("seconds", [0, math.inf], ids=["slow machine", "quick machine"])
def test_a_file_that_changes_during_a_study_stops_it(small, tmp_path, monkeypatch, seconds):
    file = tmp_path / "f.csv"
    file.write_text("year,F\n2000,0.3\n")

    def add(self, outcomes, real=journal.Journal.add):
        real(self, outcomes)
        file.write_text("year,F\n2000,0.45\n")

    monkeypatch.setattr(journal.Journal, "add", add)
    monkeypatch.setattr(dispatcher, "READING_SECONDS", seconds)
    scenario = small.replace({"forcing.fishing": {"source": file}})
    # More than are read ahead, so that some are read after the change.
    scales = np.linspace(0, 1, dispatcher.READ_AHEAD + 1)
    with pytest.raises(sp.InputError, match="changed or removed while the study ran"):
        sp.ensemble(scenario, vary={F: scales}, workers=1)


@pytest.mark.parametrize("name", ["scenario.toml", "run.json", "unfinished/notes.txt"])
def test_other_files_are_never_replaced(small, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(sp.InputError, match="Choose another folder"):
        sp.ensemble(small, out=tmp_path, force=True)
    assert (tmp_path / name).read_text() == "mine"


def test_a_refused_study_leaves_no_folder(small, tmp_path):
    with pytest.raises(sp.InputError):
        sp.ensemble(small, vary={"yeers": [1]}, out=tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_damaged_and_newer_folders_are_explained(small, tmp_path):
    sp.ensemble(small, out=tmp_path)
    newer = json.loads((tmp_path / "study.json").read_text("utf-8")) | {"format_version": 99}
    (tmp_path / "annual.parquet").write_bytes(b"PAR1")
    with pytest.raises(sp.InputError, match=r"cannot read .*annual\.parquet"):
        sp.Study.load(tmp_path)
    for text, message in [(json.dumps(newer), "upgrade"), ("{", "damaged")]:
        (tmp_path / "study.json").write_text(text)
        with pytest.raises(sp.InputError, match=message):
            sp.Study.load(tmp_path)


def test_a_run_never_writes_into_a_study(small, tmp_path, blank_figures):
    sp.ensemble(small, replicates=2, out=tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(sp.InputError, match="holds a study"):
        sp.run(small, out=tmp_path, force=True)
    with pytest.raises(sp.InputError, match="holds a study"):
        sp.run(small).save(tmp_path, force=True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
