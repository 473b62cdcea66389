"""Every release loads what any earlier one pickled, wherever its classes have moved to."""

import lzma
import pickle
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp

HERE = Path(__file__).parent
FOLDERS = sorted(HERE.glob("pickles-*"))
WRITTEN_WITH_PANDAS = 3

pytestmark = [
    pytest.mark.filterwarnings("ignore:.*was written by spelagent:spelagent.InputWarning"),
    pytest.mark.skipif(
        int(pd.__version__.partition(".")[0]) < WRITTEN_WITH_PANDAS,
        reason="pandas does not read the pickles of its later releases",
    ),
]


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def folder(request):
    return request.param


def unpickled(folder, name):
    return pickle.loads(lzma.decompress((folder / f"{name}.pickle.xz").read_bytes()))


def saved(folder, name):
    """Return the path of the saved file that a pickle of this release was made from."""
    return HERE / folder.name.replace("pickles", "format") / name


def test_a_scenario(folder):
    assert unpickled(folder, "scenario") == sp.Scenario.load(saved(folder, "pelagic.toml"))


def test_a_model_steps_on_as_an_unbroken_one(folder):
    model, unbroken = unpickled(folder, "model"), sp.Model(saved(folder, "pelagic.toml"))
    model.step(400)
    unbroken.step(405)
    assert_frame_equal(model.result().series, unbroken.result().series, check_exact=True)


@pytest.mark.parametrize(
    ("name", "model"), [("result", "pelagic"), ("result-with-maps", "mackerel")]
)
def test_a_result(folder, name, model, tmp_path):
    result, expected = unpickled(folder, name), sp.Result.load(saved(folder, model))
    assert isinstance(result, sp.Result)
    assert_frame_equal(result.series, expected.series, check_exact=True)
    assert result.summary() == expected.summary()
    result.save(tmp_path)
    assert (tmp_path / "maps.nc").exists() == (model == "mackerel")


@pytest.mark.parametrize(
    ("name", "kind"), [("study-ensemble", "ensemble"), ("study-calibrate", "calibrate-rejection")]
)
def test_a_study(folder, name, kind, tmp_path):
    study, expected = unpickled(folder, name), sp.Study.load(saved(folder, kind))
    assert isinstance(study, sp.Study)
    assert study.summary() == expected.summary()
    assert study.best == expected.best
    study.save(tmp_path)
    assert list(sp.Study.load(tmp_path).tables) == list(expected.tables)


@pytest.mark.parametrize(
    ("name", "kind"), [("study-fit", "fit-stock"), ("study-evaluate", "evaluate")]
)
@pytest.mark.parametrize("folder", FOLDERS[1:], ids=lambda folder: folder.name)
def test_a_study_that_came_with_format_2(folder, name, kind, tmp_path):
    test_a_study(folder, name, kind, tmp_path)


@pytest.mark.parametrize("folder", FOLDERS[2:], ids=lambda folder: folder.name)
def test_advice_keeps_its_copies(folder, tmp_path):
    test_a_study(folder, "study-advise", "advise", tmp_path)
    assert sp.Study.load(tmp_path / "made-from" / "fit").kind == "fit-stock"


@pytest.mark.parametrize("folder", FOLDERS[2:], ids=lambda folder: folder.name)
def test_a_projection_goes_on(folder):
    projection = unpickled(folder, "projection")
    assert projection.year == 2002
    assert projection.advance(quota=20_000).catch == pytest.approx([20_000] * 2)


def test_what_else_users_hold(folder):
    assert unpickled(folder, "life-history").L_p == pytest.approx(sp.life_history("sardine").L_p)
    assert unpickled(folder, "smelt-group").get_aggregate_biomass() == pytest.approx(2.0)
    assert isinstance(unpickled(folder, "error"), sp.InputError)


def test_pickles_of_format_1_keep_the_published_scheme():
    names = ("scenario", "model", "result", "study-calibrate")
    scenario, model, result, fit = (unpickled(HERE / "pickles-1", name) for name in names)
    for old in (scenario, model.scenario, result.scenario, fit.scenario, fit.best):
        assert old["options.scheme"] == old.replace({"seed": 3})["options.scheme"] == "published"
