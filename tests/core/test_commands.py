import json

import pandas as pd
import pytest

import spelagent as sp
from core.support import BUILT_IN, assert_same, contents, sardine, sardine_arguments, short
from spelagent import _core
from spelagent.simulation.time_loop import Simulation


def test_run_writes_a_result_and_prints_its_summary(command, tmp_path):
    status, out, err = command("run", *sardine_arguments())
    folder = tmp_path / "results" / "adriatic-sardine"
    expected = sp.run(sardine())
    assert status == 0
    assert out.startswith(expected.summary())
    assert "100%" in err
    assert set(contents(folder)) == {
        "series.csv",
        "annual.csv",
        "at_age.csv",
        "overview.png",
        "run.json",
    }
    assert (folder / "overview.png").read_bytes().startswith(b"\x89PNG")
    record = json.loads((folder / "run.json").read_text("utf-8"))
    assert (record["format_version"], record["package_version"]) == (3, sp.__version__)
    assert_same(sp.run(sp.Scenario.from_dict(record["scenario"])), expected)


def test_only_force_replaces_a_result(command, tmp_path, quick_figure):
    arguments = ["run", *sardine_arguments(), "--out", "out", "--quiet"]
    assert command(*arguments)[:2] == (0, "")
    before = contents(tmp_path)
    status, _, err = command(*arguments, "--set", "seed=2")
    assert (status, contents(tmp_path)) == (2, before)
    assert "--force" in err
    assert command(*arguments, "--set", "seed=2", "--force").status == 0
    assert sp.Result.load("out").scenario["seed"] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "yeers=3"], "Did you mean 'years'"),
        (["--set", "years"], "expected KEY=VALUE"),
        (["--set", "years=three"], "expected a number"),
        (["--set", "years=3\nseed=2"], "expected a number"),
        (["--set", "forcing.food.source=absent.csv"], "absent.csv"),
        (["--set", "initial.fish_per_agent=1e15"], "counts are not exact"),
        (["--format", "xlsx"], "no format 'xlsx'"),
        (["--threads", "0"], "threads is 0"),
        (["--checkpoint-every", "0"], "above 0"),
        (["--checkpoint-every", "nan"], "above 0"),
        (["--outt", "a"], "No such option"),
    ],
)
def test_bad_input_exits_2_and_leaves_nothing(command, tmp_path, arguments, message):
    status, out, err = command("run", *sardine_arguments({"output.agents_every": 1}), *arguments)
    assert (status, out, contents(tmp_path)) == (2, "", {})
    assert message in err


@pytest.mark.parametrize(
    ("mine", "message"),
    [
        ("out", "a file is in the way"),
        ("out/at_age.csv", "already exists"),
        ("out/series.csv/notes.txt", "is a folder"),
        ("out/unfinished-run/notes.txt", "not made by spelagent"),
    ],
)
def test_a_folder_that_cannot_be_used_is_refused_before_the_run(
    command, tmp_path, monkeypatch, mine, message
):
    (tmp_path / mine).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / mine).write_text("mine")
    before = contents(tmp_path)
    monkeypatch.setattr(Simulation, "advance", lambda *steps: pytest.fail("it ran"))
    status, _, err = command("run", "adriatic-sardine", "--out", "out")
    assert (status, contents(tmp_path)) == (2, before)
    assert message in err


def test_list_shows_every_built_in(command):
    status, out, _ = command("list")
    assert (status, [line.split()[0] for line in out.splitlines()[1:]]) == (0, BUILT_IN)


def test_init_writes_a_scenario_that_check_accepts(command, built_in):
    assert command("init", built_in).status == 0
    status, out, err = command("check", f"{built_in}.toml", "--set", "years=1")
    assert (status, err) == (0, "")
    assert "is valid" in out
    assert "temperature" in out


def test_init_keeps_an_edited_file(command, tmp_path):
    (tmp_path / "mine.toml").write_text("edited")
    assert command("init", "adriatic-sardine", "--out", "mine.toml").status == 2
    assert contents(tmp_path) == {"mine.toml": b"edited"}
    assert command("init", "adriatic-sardine", "--out", "mine.toml", "--force").status == 0
    assert sp.Scenario.load("mine.toml") == sp.Scenario.load("adriatic-sardine")


def test_check_shows_each_forcings_unit_range_dates_and_source(command, tmp_path):
    (tmp_path / "warm.csv").write_text("year,temperature\n2000,12\n2001,16\n")
    arguments = ["check", "adriatic-sardine", "--set", "forcing.temperature.source=warm.csv"]
    status, out, _ = command(*arguments, "--set", "years=2")
    row = next(line for line in out.splitlines() if line.startswith("temperature"))
    assert (status, row.split()[1:5]) == (0, ["°C", "12", "14", "16"])
    assert "2001" in row
    assert "warm.csv" in row
    status, _, err = command(*arguments)
    assert status == 2
    assert "forcing.temperature" in err


def test_info_shows_the_vector_path_in_use(command, monkeypatch):
    monkeypatch.delenv("SPELAGENT_SIMD", raising=False)
    assert f"Vector path  {_core.available_simd()[-1]} " in command("info").out
    monkeypatch.setenv("SPELAGENT_SIMD", "baseline")
    assert "Vector path  baseline " in command("info").out
    monkeypatch.setenv("SPELAGENT_SIMD", "sse9")
    assert command("info").status == 2


def test_a_run_names_its_changes_and_an_outdated_report(command):
    arguments = ["run", *sardine_arguments({"seed": 3}), "--out", "out", "--force"]
    _, out, _ = command(*arguments)
    assert "seed=3" in out
    assert "report" not in out
    assert command("report", "out").status == 0
    assert "report.html is of earlier results" in command(*arguments)[1]


def test_check_shows_a_forcings_scale_and_offset(command):
    _, out, _ = command("check", *sardine_arguments({"forcing.temperature.offset": 2}))
    assert "adriatic × 0.005\n" in out
    assert "adriatic +2\n" in out


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_summary_ends_on_the_last_day_of_the_last_step(name):
    scenario = short(name, {"years": 1, "spin_up.years": 0})
    last = pd.Timestamp(scenario["start"]) + pd.DateOffset(years=1, days=-1)
    assert sp.run(scenario).summary().splitlines()[0].endswith(f" to {last.date()}")
