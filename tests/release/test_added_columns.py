"""A run that an older release began has NaN for what that release did not record."""

import lzma
from pathlib import Path

import pandas as pd
import pytest

import spelagent as sp
from spelagent.storage.tables.agent_files import AGENTS, AgentFiles

SAVED = Path(__file__).parent / "format-1"
pytestmark = pytest.mark.filterwarnings("ignore:.*was written by spelagent:spelagent.InputWarning")


def resumed(name, folder):
    (folder / "old.ckpt").write_bytes(lzma.decompress((SAVED / f"{name}.ckpt.xz").read_bytes()))
    return sp.Model.load(folder / "old.ckpt")


@pytest.mark.parametrize(
    ("name", "column"), [("condition", "female_buffer"), ("urchin", "adult_reserve_rate")]
)
def test_a_series_is_known_from_the_checkpoint_on(name, column, tmp_path):
    model = resumed(name, tmp_path)
    before = model.steps_taken
    model.step(3)
    assert model.result().series[column].notna().tolist() == [False] * before + [True] * 3


def test_a_mackerels_spawning_is_known_from_its_next_season_on(tmp_path):
    columns = ["length_at_puberty", "realised_fecundity", "batches_spawned"]
    model, unbroken = resumed("mackerel", tmp_path), sp.Model(SAVED / "mackerel.toml")
    assert model.agents.to_frame()[columns].isna().all(axis=None)
    model.step(50)
    unbroken.step(model.steps_taken)
    adults, expected = (
        each.agents.to_frame().query("stage == 'adult'") for each in (model, unbroken)
    )
    pd.testing.assert_frame_equal(adults[columns[1:]], expected[columns[1:]], check_exact=True)

    model.save(tmp_path / "new.ckpt")
    snapshots = sp.Model.load(tmp_path / "new.ckpt").result().agents
    known = snapshots.groupby("date")["batches_spawned"].count()
    assert known.iloc[0] == 0 < known.iloc[-1]


def test_snapshots_on_disk_gain_the_new_columns(tmp_path):
    old, new = pd.DataFrame({"id": [1]}), pd.DataFrame({"added": [0.5], "id": [2]})
    before = AgentFiles(tmp_path, old[:0], {})
    before.append(old)
    after = AgentFiles(tmp_path, new[:0], before.seal())
    after.append(new)
    after.join()
    expected = pd.DataFrame({"added": [float("nan"), 0.5], "id": [1, 2]})
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / AGENTS), expected)
