"""A saved member is taken for what it ran, and never for its number alone."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from spelagent.studies.execution import journal, runner

F = "forcing.fishing.scale"
pytestmark = pytest.mark.usefixtures("blank_figures")


@pytest.fixture
def leave_unfinished(monkeypatch):
    """Run a study, and stop it when all its members are saved."""

    def stop(*arguments, **keywords):
        raise KeyboardInterrupt

    def run(study, *arguments, **keywords):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(runner.Runner, "finish", stop)
            study(*arguments, **keywords)

    return run


def rewrite(folder, table, change):
    for file in folder.glob(f"unfinished/*.{table}.parquet"):
        change(pd.read_parquet(file)).to_parquet(file)


def as_the_first_release_left_it(folder):
    rewrite(folder, "members", lambda rows: rows.drop(columns=[journal.RAN, "spin_up_settled"]))


@pytest.mark.parametrize(
    ("method", "is_old"), [("morris", False), ("morris", True), ("sobol", False), ("sobol", True)]
)
def test_another_salib_gives_no_wrong_index(
    small, tmp_path, monkeypatch, leave_unfinished, method, is_old
):
    salib = pytest.importorskip(f"SALib.sample.{method}")
    ranges = {F: (0, 4), "forcing.temperature.offset": (0, 2)}
    arguments = {"ranges": ranges, "method": method, "samples": 4, "outputs": ["catch"]}

    def other_points(*given, real=salib.sample, **options):
        points = real(*given, **options)
        inner = slice(1, -1) if method == "morris" else slice(None)  # the ends of a grid may agree
        points[inner] = 1 - points[inner]
        return points

    with monkeypatch.context() as patch:
        patch.setattr(salib, "sample", other_points)
        leave_unfinished(sp.sensitivity, small, **arguments, out=tmp_path)
    if is_old:
        as_the_first_release_left_it(tmp_path)
    resumed = sp.sensitivity(small, **arguments, out=tmp_path)
    assert_frame_equal(resumed.indices, sp.sensitivity(small, **arguments).indices)


def test_a_member_of_another_seed_runs_again(small, tmp_path, monkeypatch, leave_unfinished, begun):
    leave_unfinished(sp.ensemble, small, replicates=3, out=tmp_path)
    for module in ("runner", "preparation"):
        name = f"spelagent.studies.execution.{module}.member_seed"
        monkeypatch.setattr(name, lambda seed, replicate: seed + replicate)
    begun.clear()
    sp.ensemble(small, replicates=3, out=tmp_path)
    assert sorted(inputs.scenario["seed"] for inputs in begun) == [2, 3]


def test_members_of_the_first_release_run_again(small, tmp_path, leave_unfinished, begun):
    arguments = {"vary": {F: [1, 2]}, "replicates": 4}
    expected = sp.ensemble(small, **arguments)
    leave_unfinished(sp.ensemble, small, **arguments, out=tmp_path)
    as_the_first_release_left_it(tmp_path)
    rewrite(tmp_path, "annual", lambda rows: rows.assign(catch=rows["catch"] * 1.001))
    begun.clear()
    resumed = sp.ensemble(small, **arguments, out=tmp_path)
    assert len(begun) == 8
    for table in expected.tables:
        assert_frame_equal(resumed.tables[table], expected.tables[table], check_exact=True)


def test_a_resumed_study_still_warns_of_the_inputs_of_saved_members(
    small, tmp_path, leave_unfinished, begun
):
    arguments = {"vary": {"parameters.selectivity_length": [18.71, 12.0, 13.0]}, "out": tmp_path}
    with pytest.warns(sp.InputWarning, match="selectivity_length has no effect"):
        leave_unfinished(sp.ensemble, small, **arguments)
    begun.clear()
    with pytest.warns(sp.InputWarning, match="selectivity_length has no effect"):
        study = sp.ensemble(small, **arguments)
    assert not begun
    assert "Warning: parameters.selectivity_length has no effect" in study.summary()
