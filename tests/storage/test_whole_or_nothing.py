"""A replacement is whole or not at all, has one writer, and does not hang on its figure."""

import errno
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import spelagent as sp
from core.support import assert_same, contents, refused, wait_until
from spelagent.storage import replacement
from spelagent.studies.execution.journal import Journal

BUSY = "another run is writing"
pytestmark = pytest.mark.usefixtures("quick_figure", "blank_figures")


@pytest.fixture(params=[sp.run, sp.ensemble], ids=["run", "study"])
def make(request):
    return request.param


@pytest.fixture
def deny(monkeypatch):
    """Refuse the moves that a rule picks, as Windows does with a file that Excel has open."""

    def deny(is_denied):
        def guarded(real):
            def move(source, target, **options):
                if is_denied(Path(source), Path(target)):
                    raise PermissionError(errno.EACCES, "Permission denied")
                return real(source, target, **options)

            return move

        for name in ("replace", "rename"):
            monkeypatch.setattr(os, name, guarded(getattr(os, name)))

    return deny


def test_an_open_file_is_noticed_before_the_run(small, tmp_path, make, deny, monkeypatch):
    make(small, out=tmp_path)
    before = contents(tmp_path)
    deny(lambda source, _: source.stem == "annual")
    monkeypatch.setattr("spelagent.simulation.time_loop.Simulation.advance_to", pytest.fail)
    with refused("cannot replace .*annual.*Excel.*Nothing that was there has been changed"):
        make(small, out=tmp_path, force=True)
    assert contents(tmp_path) == before


def test_a_failure_of_any_one_move_changes_nothing(small, tmp_path, make, deny):
    make(small, out=tmp_path)
    before, other = contents(tmp_path), make(small.replace({"seed": 2}))
    moves = []

    def is_denied(source, target):
        if source != target and tmp_path in (source.parent, target.parent):
            moves.append(source)
            return len(moves) == failing
        return False

    deny(is_denied)
    for failing in range(1, 2 * len(before)):  # noqa: B007 (is_denied reads it)
        moves.clear()
        with refused("cannot replace .*Nothing that was there has been changed"):
            other.save(tmp_path, force=True)
        assert contents(tmp_path) == before


def test_a_swap_that_cannot_be_undone_says_so_and_loses_nothing(small, tmp_path, monkeypatch):
    sp.run(small, out=tmp_path)
    before, other = contents(tmp_path), sp.run(small.replace({"seed": 2}))
    replace = Path.replace

    def go_offline(*paths):
        raise OSError(errno.EIO, "Input/output error")

    def replace_unless_last(source, target):
        return (go_offline if target == tmp_path / "run.json" else replace)(source, target)

    with monkeypatch.context() as patch, refused("only partly replaced.*No file is lost"):
        patch.setattr(Path, "replace", replace_unless_last)
        patch.setattr(shutil, "move", go_offline)
        other.save(tmp_path, force=True)
    assert contents(tmp_path / replacement.SWAP / replacement.OLD) == before
    assert_same(sp.Result.load(tmp_path), other)


def test_a_kill_between_any_two_moves_leaves_one_whole_set(small, tmp_path, make, monkeypatch):
    folder, moments, replace = tmp_path / "out", [], Path.replace
    old, new = make(small, out=folder), make(small.replace({"seed": 2}))

    def photographed(*paths):
        moments.append(shutil.copytree(folder, tmp_path / str(len(moments))))
        return replace(*paths)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", photographed)
        new.save(folder, force=True)
    assert len(moments) > 10
    for moment in moments:
        found = type(old).load(moment)
        assert found.annual.equals((old if found.scenario == old.scenario else new).annual)


def test_one_checkpoint_that_is_open_stays_as_it_was(small, tmp_path, deny):
    sp.Model(small).save(tmp_path / "a.ckpt")
    before = contents(tmp_path)
    deny(lambda _, target: target.name == "a.ckpt")
    with refused(r"cannot replace .*a\.ckpt"):
        sp.Model(small).save(tmp_path / "a.ckpt", force=True)
    assert contents(tmp_path) == before


def test_nothing_else_writes_while_a_study_runs(small, tmp_path, monkeypatch):
    saved, tried = [sp.run(small), sp.ensemble(small)], []

    def intrude(self, outcomes, real=Journal.add):
        monkeypatch.setattr(Journal, "add", real)
        for other in saved:
            with refused(BUSY):
                other.save(tmp_path, force=True)
        for make in (sp.run, sp.ensemble):
            with refused(BUSY):
                make(small, out=tmp_path, force=True)
        tried.append(real(self, outcomes))

    monkeypatch.setattr(Journal, "add", intrude)
    sp.ensemble(small, replicates=2, workers=1, out=tmp_path)
    assert tried
    assert len(sp.Study.load(tmp_path).members) == 2
    assert not list(tmp_path.glob(".*"))


def hold(folder):
    with replacement.sole_writer(folder):
        (folder / "held").touch()
        time.sleep(600)


def test_a_killed_writer_leaves_no_lock_stuck(small, tmp_path, start_child):
    child = start_child(hold, tmp_path)
    wait_until((tmp_path / "held").exists)
    with refused(BUSY):
        sp.run(small, out=tmp_path)
    child.kill()
    child.join()
    sp.run(small, out=tmp_path)


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOTSUP, 524])
def test_a_folder_without_locks_has_a_lease_that_lapses(small, tmp_path, monkeypatch, code):
    def no_locks(*arguments):
        raise OSError(code, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    lease, result = tmp_path / replacement.LEASE, sp.run(small)
    monkeypatch.setattr(replacement, "LEASE_SECONDS", 1.0)
    with replacement.sole_writer(tmp_path), ThreadPoolExecutor(1) as other:
        left_behind = lease.read_bytes()
        with refused(BUSY):
            other.submit(result.save, tmp_path).result()
    lease.write_bytes(left_behind)
    result.save(tmp_path)
    assert not list(tmp_path.glob(".*"))


def test_a_failed_figure_costs_no_result(small, tmp_path, make, monkeypatch):
    kind = type(make(small, out=tmp_path))

    def fail(subject):
        assert kind.load(tmp_path).scenario["seed"] == 2
        raise ValueError("no ink")

    with monkeypatch.context() as patch, pytest.warns(sp.InputWarning, match="saved.*no ink"):
        patch.setattr(kind, "plot", fail)
        made = make(small.replace({"seed": 2}), out=tmp_path, force=True)
    assert kind.load(tmp_path).annual.equals(made.annual)
    with (tmp_path / "overview.png").open("x") as mine:
        mine.write("mine")
    with refused("not even --force"):
        made.save(tmp_path, force=True)
