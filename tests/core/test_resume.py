"""`spelagent run` under signals, `kill -9` and a full disk."""

import contextlib
import errno
import os
import random
import shutil
import signal
import time
from pathlib import Path

import pytest

import spelagent as sp
from core.support import (
    assert_same,
    contents,
    monthly_temperatures,
    quick_command,
    recorded,
    refused,
    sardine,
    sardine_arguments,
    wait_until,
)
from spelagent.folder_run import FolderRun, StoppedError
from spelagent.storage.replacement import sole_writer
from spelagent.storage.result_folder import unfinished_run
from spelagent.storage.tables import agent_files

pytestmark = pytest.mark.usefixtures("quick_figure")

CHECKPOINT = "unfinished-run/checkpoint.ckpt"
RECORDED = {"output.agents_every": 1, "output.agent_columns": ["stage", "count", "length"]}
ENDLESS = sardine_arguments(RECORDED | {"years": 5000})


def stop_after(slices, scenario, folder):
    """Runs as far as SIGTERM would let it, with a checkpoint every half year."""
    answers = iter([False] * (slices - 1) + [True])
    with pytest.raises(StoppedError):
        FolderRun(scenario, folder, checkpoint_every=0.5, should_stop=lambda: next(answers))()


def test_twenty_kills_at_random_moments_lose_nothing(start_child, tmp_path):
    changes = RECORDED | {"spin_up.years": 3, "years": 3}
    arguments = ["run", *sardine_arguments(changes), "--quiet", "--out"]
    began = time.monotonic()
    start_child(quick_command, [*arguments, tmp_path / "unbroken"]).join()
    span, expected = time.monotonic() - began, contents(tmp_path / "unbroken")
    assert "agents.parquet" in expected

    draws, kills, folder = random.Random(1), 0, tmp_path / "killed"
    resuming = [*arguments, folder, "--checkpoint-every", "0.25", "--resume"]
    while kills < 20:
        child = start_child(quick_command, resuming)
        child.join(draws.uniform(0, span))
        child.kill()
        child.join()
        if child.exitcode == -signal.SIGKILL and kills < 19:
            kills += 1
            continue
        if child.exitcode == -signal.SIGKILL:
            kills += 1
            child = start_child(quick_command, resuming)
            child.join()
        assert child.exitcode == 0
        assert contents(folder) == expected
        shutil.rmtree(folder)
        span *= 0.8


def test_a_kill_before_any_move_or_removal_of_a_file_loses_nothing(tmp_path, monkeypatch):
    scenario, folder = sardine(RECORDED | {"years": 1}), tmp_path / "run"
    sp.run(scenario, out=tmp_path / "unbroken")
    sp.run(sardine({"seed": 2}), out=folder, format="parquet")
    moments = []

    def photographing(operation):
        def photographed(*paths, **options):
            moments.append(shutil.copytree(folder, tmp_path / f"moment-{len(moments)}"))
            return operation(*paths, **options)

        return photographed

    with monkeypatch.context() as patch:
        for name in ("replace", "unlink"):
            patch.setattr(Path, name, photographing(getattr(Path, name)))
        FolderRun(scenario, folder, force=True, checkpoint_every=0.75)()
    assert len(moments) > 15
    for moment in moments:
        needs_force = (moment / "run.json").exists() and not (moment / "series.csv").exists()
        FolderRun(scenario, moment, force=needs_force, resume=True)()
        assert contents(moment) == contents(tmp_path / "unbroken"), moment.name


@pytest.mark.engine
def test_every_model_resumes_again_and_again(each_model, tmp_path):
    scenario = recorded(each_model)
    attempt = FolderRun(
        scenario, tmp_path, checkpoint_every=0.5, resume=True, should_stop=lambda: True
    )
    for _ in range(2 + scenario["spin_up.years"]):
        with pytest.raises(StoppedError):
            attempt()
    assert_same(FolderRun(scenario, tmp_path, resume=True)(), sp.run(scenario))


def test_sigterm_writes_a_checkpoint_unasked(start_child, tmp_path):
    child = start_child(quick_command, ["run", *ENDLESS, "--quiet", "--out", tmp_path])
    wait_until(lambda: any(tmp_path.glob("*/agents-*")))
    child.terminate()
    child.join()
    assert child.exitcode == 143
    with pytest.warns(sp.InputWarning, match="holds no snapshots"):
        model = sp.Model.load(tmp_path / CHECKPOINT)
    unbroken = sp.Model(model.scenario)
    unbroken.step(model.steps_taken)
    assert model.result().series.equals(unbroken.result().series)


@pytest.mark.parametrize("options", [[], ["--checkpoint-every", "1"]])
def test_ctrl_c_leaves_only_what_resume_needs(start_child, tmp_path, options):
    child = start_child(quick_command, ["run", *ENDLESS, "--quiet", "--out", tmp_path, *options])
    wait_until(lambda: any(tmp_path.glob("*/agents-*")))
    os.kill(child.pid, signal.SIGINT)
    child.join(120)
    assert child.exitcode == 130
    assert [path.name for path in tmp_path.iterdir()] == ["unfinished-run"] * bool(options)
    assert (tmp_path / CHECKPOINT).exists() == bool(options)


@pytest.mark.parametrize("in_its_place", [None, ValueError("the file is still open")])
def test_ctrl_c_counts_whatever_a_library_makes_of_it(command, monkeypatch, in_its_place):
    def careless_append(self, table):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        if in_its_place:
            raise in_its_place

    monkeypatch.setattr(agent_files.AgentFiles, "append", careless_append)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        outcome = command("run", *sardine_arguments(RECORDED), "--quiet")
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert outcome == (130, "", "Interrupted.\n")


def test_the_command_says_how_to_go_on(command, tmp_path):
    arguments = ["run", *sardine_arguments(), "--out", tmp_path]
    stop_after(1, sardine(), tmp_path)
    before = contents(tmp_path)
    for more, message in [
        ([], "Pass --resume to go on with it, or --force"),
        (["--resume", "--set", "seed=2"], "seed was 1 and is now 2"),
        (["--resume", "--force", "--set", "years=3"], "years was 2 and is now 3"),
    ]:
        status, _, err = command(*arguments, *more)
        assert (status, contents(tmp_path)) == (2, before)
        assert message in err
    assert "Resuming in year 1 of the spin-up" in command(*arguments, "--resume").err
    assert "had already finished" in command(*arguments, "--resume").err
    assert "already exists" in command(*arguments, "--resume", "--set", "seed=2").err


def test_force_starts_afresh(tmp_path):
    stop_after(4, sardine(RECORDED), tmp_path)
    assert_same(
        sp.run(sardine({"seed": 2}), out=tmp_path, force=True), sp.run(sardine({"seed": 2}))
    )
    assert not (tmp_path / "unfinished-run").exists()


def test_a_checkpoint_from_the_spin_up_loads_as_a_model(tmp_path):
    stop_after(1, sardine(), tmp_path)
    model = sp.Model.load(tmp_path / CHECKPOINT)
    model.step(730)
    assert_same(model.result(), sp.run(sardine()))


def test_an_input_file_may_move_or_vanish_but_not_change(tmp_path):
    file, moved = tmp_path / "warm.csv", tmp_path / "moved.csv"
    file.write_text(monthly_temperatures())
    scenario = sardine({"forcing.temperature.source": file})
    expected = sp.run(scenario)
    for folder in "ab":
        stop_after(3, scenario, tmp_path / folder)
    file.rename(moved)
    file.write_text(monthly_temperatures(warming=0.5))
    with refused("the contents of .*warm.csv differ"):
        FolderRun(scenario, tmp_path / "a", resume=True)()
    file.unlink()
    assert_same(FolderRun(scenario, tmp_path / "a", resume=True)(), expected)
    elsewhere = scenario.replace({"forcing.temperature.source": moved})
    assert_same(FolderRun(elsewhere, tmp_path / "b", resume=True)(), expected)


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-1], lambda data: data[:500] + b"??" + data[502:]]
)
def test_damaged_snapshots_are_noticed(tmp_path, damage):
    scenario = sardine(RECORDED | {"spin_up.years": 0})
    stop_after(2, scenario, tmp_path)
    part = tmp_path / "unfinished-run" / "agents-00001.parquet"
    part.write_bytes(damage(part.read_bytes()))
    with refused("agents-00001.parquet.* missing or damaged"):
        FolderRun(scenario, tmp_path, resume=True)()


def test_two_runs_cannot_share_a_folder(tmp_path):
    with sole_writer(tmp_path), unfinished_run(tmp_path) as scratch:
        (scratch / "part").touch()
        with refused("another run is writing"):
            sp.run(sardine(), out=tmp_path, force=True)
        assert (scratch / "part").exists()


@pytest.fixture
def limit_file_size():
    """A write beyond the limit fails as it would on a full disk."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    yield lambda size=before[0]: resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(
    ("size", "changes"),
    [(1000, {"years": 5000}), (100_000, {}), (100_000, RECORDED | {"years": 5000})],
    ids=["before the run", "in the tables", "in the snapshots"],
)
def test_a_full_disk_harms_no_earlier_result(tmp_path, limit_file_size, size, changes):
    sp.run(sardine({"seed": 2}), out=tmp_path)
    before = contents(tmp_path)
    limit_file_size(size)
    with refused("cannot write to .*Free some space"):
        sp.run(sardine(changes), out=tmp_path, force=True)
    limit_file_size()
    assert contents(tmp_path) == before


def test_a_full_disk_harms_no_earlier_checkpoint(tmp_path, limit_file_size):
    model = sp.Model(sardine())
    model.save(tmp_path / "a.ckpt")
    before = contents(tmp_path)
    limit_file_size(20_000)
    with refused("Free some space"):
        model.save(tmp_path / "a.ckpt", force=True)
    limit_file_size()
    assert contents(tmp_path) == before


def test_a_run_that_filled_the_disk_at_its_end_can_be_resumed(tmp_path, monkeypatch):
    def fill_the_disk(*files):
        raise OSError(errno.ENOSPC, "No space left on device")

    run = FolderRun(sardine(RECORDED), tmp_path, checkpoint_every=1, resume=True)
    with monkeypatch.context() as patch, refused("No space left"):
        patch.setattr(agent_files._RowGroupWriter, "copy", fill_the_disk)
        run()
    assert_same(run(), sp.run(sardine(RECORDED)))
