"""Runs and studies that were cut short resume. Those of format 1 are in test_format_1.py."""

import json
import shutil
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from core.support import QuickFigure
from release import write_unfinished
from spelagent.folder_run import FolderRun
from spelagent.simulation.time_loop import Simulation
from spelagent.storage.records import STUDY_JOURNAL, STUDY_PLAN

FOLDERS = sorted(Path(__file__).parent.glob("unfinished-*"))[1:]
pytestmark = pytest.mark.filterwarnings("ignore:.*was written by spelagent:spelagent.InputWarning")


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def unfinished(request, tmp_path, monkeypatch):
    monkeypatch.setattr(sp.Result, "plot", QuickFigure)
    monkeypatch.setattr(sp.Study, "plot", QuickFigure)
    return shutil.copytree(request.param, tmp_path / request.param.name)


def test_a_run_goes_on_from_its_checkpoint(unfinished):
    scenario, news = write_unfinished.scenario(), []
    result = FolderRun(scenario, unfinished / "run", resume=True, tell=news.append)()
    assert news == ["Resuming on 2000-01-08."]
    assert_frame_equal(result.series, sp.run(scenario).series, check_exact=True)


def test_a_study_runs_only_the_members_that_it_lacks(unfinished, monkeypatch):
    scenario, arguments = write_unfinished.scenario(), write_unfinished.ENSEMBLE
    expected, begun, begin = sp.ensemble(scenario, **arguments), [], Simulation.begin
    monkeypatch.setattr(Simulation, "begin", lambda *a, **k: begun.append(a) or begin(*a, **k))
    study = sp.ensemble(scenario, **arguments, out=unfinished / "ensemble")
    assert_frame_equal(study.annual, expected.annual, check_exact=True)
    assert 0 < len(begun) <= len(expected.members) - write_unfinished.SAVED_MEMBERS


@pytest.mark.parametrize("unfinished", FOLDERS[1:], ids=lambda folder: folder.name, indirect=True)
def test_advice_is_finished_by_the_same_call(unfinished):
    fit, arguments = write_unfinished.fit_beside(unfinished), write_unfinished.ADVICE
    with pytest.raises(sp.InputError, match="differs in blim"):
        sp.advise(fit, **arguments | {"blim": 1}, out=unfinished / "advise")
    advice = sp.advise(fit, **arguments, out=unfinished / "advise")
    assert_frame_equal(advice.catch_options, sp.Study.load(unfinished / "advise").catch_options)


def test_a_study_that_another_release_began_says_so(unfinished):
    plan = unfinished / "ensemble" / STUDY_JOURNAL / STUDY_PLAN
    plan.write_text(json.dumps(json.loads(plan.read_bytes()) | {"package_version": "0.0.1"}))
    with pytest.warns(sp.InputWarning, match=r"was written by spelagent 0\.0\.1"):
        sp.ensemble(write_unfinished.scenario(), **write_unfinished.ENSEMBLE, out=plan.parents[1])
