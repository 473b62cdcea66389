"""The system's own locks, open files, names and code pages, with nothing mocked."""

import os
import signal
import subprocess
import sys
import threading

import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp

HOLD_THE_LOCK = """
import pathlib, sys
from spelagent.storage.replacement import sole_writer
with sole_writer(pathlib.Path(sys.argv[1])):
    print("locked", flush=True)
    input()
"""


@pytest.fixture(scope="module")
def scenario():
    return sp.Scenario.from_dict({"model": "pelagic", "years": 1, "initial": {"adults": 40}})


@pytest.fixture
def result(scenario, monkeypatch):
    monkeypatch.setattr("spelagent.storage.output_folder.OutputFolder.add_figure", lambda *_: None)
    return sp.run(scenario)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows keeps an open file in place")
@pytest.mark.parametrize("name", ["annual.csv", "run.json"])
def test_a_result_with_an_open_file_is_left_whole(result, tmp_path, name):
    result.save(tmp_path)
    before = contents(tmp_path)
    with (tmp_path / name).open(), pytest.raises(sp.InputError, match=f"{name}.*has it open"):
        result.save(tmp_path, format="parquet", force=True)
    assert contents(tmp_path) == before
    result.save(tmp_path, format="parquet", force=True)
    assert not (tmp_path / "annual.csv").exists()


def test_another_process_keeps_the_folder_until_it_is_killed(result, tmp_path):
    command = [sys.executable, "-c", HOLD_THE_LOCK, str(tmp_path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline().strip() == b"locked"
        with pytest.raises(sp.InputError, match="another run is writing"):
            result.save(tmp_path)
        other.kill()
        other.wait()
    result.save(tmp_path)
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_files_under_any_name_are_read_back_and_let_go(result, scenario, tmp_path, format):
    folder = tmp_path / "José Łukasz 海"
    result.save(folder / "run", format=format)
    sp.Model(scenario).save(folder / "état.checkpoint")
    loaded, model = sp.Result.load(folder / "run"), sp.Model.load(folder / "état.checkpoint")
    assert_frame_equal(loaded.series, result.series)
    folder.rename(tmp_path / "moved")  # Windows refuses this while a file in it is open
    model.step(1)


def test_an_old_code_page_does_not_stop_a_command(tmp_path):
    command = [sys.executable, "-m", "spelagent", "check", "海.toml"]
    environment = os.environ | {"PYTHONIOENCODING": "cp437"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 2
    assert b"?.toml" in done.stderr


def test_ctrl_c_stops_the_engine_while_it_uses_threads(scenario):
    model = sp.Model(scenario.replace({"years": 5000, "initial.adults": 20_000}), threads=2)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        model.step(5000 * 365)
