import json
import pickle

import pandas as pd
import pytest

import spelagent as sp
from core.support import assert_same, contents, recorded, refused, sardine
from spelagent.base.words import format_number
from spelagent.simulation.recording.settling import drift
from spelagent.storage.tables import agent_files, stored_table
from spelagent.storage.tables import table_files as output_tables

pytestmark = pytest.mark.usefixtures("quick_figure")

RECORDED = {"output.agents_every": 30}


@pytest.fixture(scope="module")
def result():
    return sp.run(sardine(RECORDED))


def test_a_saved_or_streamed_result_loads_exactly(each_model, tmp_path, monkeypatch):
    monkeypatch.setattr(agent_files, "ROWS_PER_GROUP", 5000)
    scenario = recorded(each_model)
    in_memory = sp.run(scenario)
    in_memory.save(tmp_path / "csv")
    streamed = sp.run(scenario, out=tmp_path / "parquet", format="parquet")
    assert_same(streamed, in_memory)
    for format in ("csv", "parquet"):
        loaded = sp.Result.load(tmp_path / format)
        assert_same(loaded, in_memory)
        assert loaded.scenario == scenario
        files = json.loads((tmp_path / format / "run.json").read_text("utf-8"))["files"]
        assert {*files, "run.json"} == set(contents(tmp_path / format))
        assert {f"series.{format}", "agents.parquet", "overview.png"} <= set(files)


def test_a_run_without_a_snapshot_gives_an_empty_table(tmp_path):
    scenario = sardine({"output.agents_every": 1000})
    streamed = sp.run(scenario, out=tmp_path)
    assert streamed.agents.empty
    assert_same(streamed, sp.run(scenario))


def test_agents_stay_on_disk_until_asked_for(result, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(stored_table, "read_listed", lambda *entry: pytest.fail("it was read"))
        streamed = sp.run(result.scenario, out=tmp_path / "a")
        for each in (streamed, sp.Result.load(tmp_path / "a")):
            assert f"agents ({len(result.agents)} rows)" in repr(each)
            assert "agents" in each.tables
            each.save(tmp_path / "b", force=True)
        streamed.save(tmp_path / "a", format="parquet", force=True)
        pickled = pickle.dumps(streamed)
    assert_same(pickle.loads(pickled), result)
    assert_same(sp.Result.load(tmp_path / "b"), result)


def test_a_result_never_shows_the_agents_of_a_later_run(tmp_path):
    first = sp.run(sardine(RECORDED), out=tmp_path)
    sp.run(sardine(RECORDED | {"seed": 2}), out=tmp_path, force=True)
    with refused("has been replaced"):
        first.table("agents")


def test_force_replaces_the_whole_result_and_nothing_else(result, tmp_path):
    result.save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    before, other = contents(tmp_path), sp.run(sardine())
    with refused("already exists.*force"):
        other.save(tmp_path)
    assert contents(tmp_path) == before
    other.save(tmp_path, format="parquet", force=True)
    tables = {f"{name}.parquet" for name in other.tables}
    assert set(contents(tmp_path)) == {*tables, "overview.png", "run.json", "notes.txt"}


def test_ctrl_c_while_the_files_move_leaves_a_whole_result(result, tmp_path, monkeypatch):
    sp.run(sardine({"seed": 2}), out=tmp_path)
    replace = type(tmp_path).replace

    def replace_and_interrupt(source, target):
        replace(source, target)
        monkeypatch.setattr(type(tmp_path), "replace", replace)
        raise KeyboardInterrupt

    monkeypatch.setattr(type(tmp_path), "replace", replace_and_interrupt)
    with pytest.raises(KeyboardInterrupt):
        result.save(tmp_path, force=True)
    assert_same(sp.Result.load(tmp_path), result)


@pytest.mark.parametrize(
    ("file", "damage", "message"),
    [
        ("run.json", None, "has no run.json"),
        ("run.json", lambda data: data[:-9], "damaged"),
        ("run.json", lambda data: b"[]", "damaged"),
        ("run.json", lambda data: data.replace(b'version": 3', b'version": 4', 1), "upgrade"),
        ("series.csv", None, "cannot read"),
        ("series.csv", lambda data: b"\n".join(data.splitlines()[:9]), "has 8 rows"),
        ("agents.parquet", None, "cannot read"),
        ("agents.parquet", lambda data: data[:-9], "cannot read"),
        ("agents.parquet", lambda data: data[:9000] + bytes(99) + data[9099:], "cannot read"),
    ],
)
def test_a_damaged_folder_is_explained(result, tmp_path, file, damage, message):
    result.save(tmp_path)
    if damage:
        (tmp_path / file).write_bytes(damage((tmp_path / file).read_bytes()))
    else:
        (tmp_path / file).unlink()
    with refused(message):
        sp.Result.load(tmp_path).table("agents")


def test_wrong_requests_are_explained(result, tmp_path):
    with refused("Did you mean 'annual'"):
        result.table("anual")
    with refused("Set output.agents_every"):
        sp.run(sardine()).table("agents")
    with refused("no format 'xlsx'"):
        result.save(tmp_path, format="xlsx")
    with refused("Give a folder as out"):
        sp.run(sardine(), format="parquet")
    assert contents(tmp_path) == {}


def test_text_stays_text_in_a_spreadsheet_and_comes_back_unchanged(tmp_path):
    texts = ["=1+1", "'quoted", "", "two\nlines", "NA"]
    table = pd.DataFrame({"text": texts, "word": pd.Categorical(texts, [*texts, "unused"])})
    entry = output_tables.write_listed(table, tmp_path / "a.csv", {})
    assert '"\'=1+1"' in (tmp_path / "a.csv").read_text()
    pd.testing.assert_frame_equal(output_tables.read_listed(tmp_path, entry), table)


def test_the_summary_says_whether_the_spin_up_settled(result):
    assert (result.settled, drift([1] * 5 + [2] * 5), drift([0, 0])) == (None, 0.5, 0)
    assert "too short to tell" in result.summary()
    growing = sp.run(sardine({"spin_up.years": 2, "initial.adults": 0}))
    assert growing.settled is False
    assert "had not settled" in growing.summary()


def test_numbers_are_shown_with_about_four_digits():
    shown = map(format_number, [0, 16.7712, 6722.4, 2.5e12, float("nan")])
    assert list(shown) == ["0", "16.77", "6,722", "2.5e+12", "none"]
