"""Maps, figures, the presence score and studies."""

import sys

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import spelagent as sp
from spelagent.models.mackerel.grid import load_grid, project, unproject
from spelagent.studies.mackerel_presence import best_threshold

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")


def test_the_projection_inverts():
    grid = load_grid()
    np.testing.assert_allclose(project(*unproject(grid.x, grid.y)), [grid.x, grid.y], atol=1e-9)
    np.testing.assert_allclose(
        unproject(grid.x, grid.y), [grid.latitude, grid.longitude], atol=6e-4
    )


def test_maps_are_saved_without_xarray_and_open_with_it(short_result, tmp_path, monkeypatch):
    with monkeypatch.context() as base_install:
        base_install.setitem(sys.modules, "xarray", None)
        short_result.save(tmp_path)
        loaded = sp.Result.load(tmp_path)
        with pytest.raises(sp.InputError, match=r"\[files\]"):
            _ = loaded.maps
    xarray = pytest.importorskip("xarray")
    maps = short_result.maps
    xarray.testing.assert_identical(loaded.maps, maps)
    xarray.testing.assert_identical(xarray.load_dataset(tmp_path / "maps.nc"), maps)
    assert maps["summer_density"].sel(year=1997).count() == 2268
    assert {"latitude", "longitude", "x", "y", "year"} == set(maps.coords)
    assert "stand-in" in maps.attrs["comment"]

    (tmp_path / "maps.nc").write_bytes((tmp_path / "maps.nc").read_bytes()[:5000])
    with pytest.raises(sp.InputError, match=r"cannot read .*maps\.nc"):
        sp.Result.load(tmp_path)


def test_a_result_before_the_first_summer_has_a_figure_but_no_maps(short):
    model = sp.Model(short)
    assert model.result().annual.empty
    model.step(3)
    result = model.result()
    assert len(result.plot().axes) == 4
    with pytest.raises(sp.InputError, match="no maps"):
        _ = result.maps


def test_only_the_stand_in_is_labelled_as_one(short, short_result):
    fed = sp.run(short.replace({"years": 1, "forcing.food": 1}))
    for result, is_labelled in ((short_result, True), (fed, False)):
        assert ("stand-in" in result.summary()) == is_labelled
        assert ("stand-in" in result.plot().get_suptitle()) == is_labelled
    study = sp.ensemble(short, workers=1)
    assert "stand-in" in study.summary()
    assert "stand-in" in study.plot().get_suptitle()


def test_the_animation_has_a_frame_for_each_step(short, tmp_path):
    small = short.replace({"options.n_cohort": 5})
    sp.animate_migration(small, tmp_path / "year.gif", year=1996)
    with Image.open(tmp_path / "year.gif") as film:
        assert film.n_frames == 73
    with pytest.raises(sp.InputError, match="force"):
        sp.animate_migration(small, tmp_path / "year.gif")
    with pytest.raises(sp.InputError, match="1995 to 1997"):
        sp.animate_migration(small, tmp_path / "other.gif", year=2010)


def test_the_threshold_beats_every_other():
    random = np.random.default_rng(1)
    density = random.exponential(size=200).round(1)
    is_present = random.random(200) < density / (1 + density)
    threshold, sensitivity, specificity = best_threshold(density, is_present)

    def score(limit):
        return (density[is_present] > limit).mean(), (density[~is_present] <= limit).mean()

    assert score(threshold) == (sensitivity, specificity)
    assert sensitivity + specificity == max(sum(score(limit)) for limit in np.arange(0, 9, 0.05))


@pytest.fixture
def survey(short_result):
    """Stations that found mackerel exactly where the model has over 1 t/km²."""
    grid = load_grid()
    years = 1995 + np.arange(len(grid)) % 3
    density = short_result._maps["summer_density"][years - 1995, grid.y, grid.x]
    return pd.DataFrame(
        {"year": years, "lat": grid.latitude, "lon": grid.longitude, "presence": density > 1}
    )


def test_a_perfect_survey_scores_one(short_result, survey, tmp_path):
    dated = survey.assign(date=survey["year"].map("{}-07-20".format), kg=survey["presence"] * 2.5)
    dated[["date", "lat", "lon", "kg"]].to_csv(
        tmp_path / "s.csv", sep=";", decimal=",", index=False
    )
    for score in (
        sp.score_presence(short_result, survey),
        sp.score_presence(short_result, tmp_path / "s.csv", column="kg"),
    ):
        assert (score.sensitivity, score.specificity) == (1, 1)
        assert 0.95 < score.threshold <= 1
        assert score.stations["predicted"].tolist() == survey["presence"].tolist()


def test_stations_beyond_the_run_are_reported(short_result, survey):
    survey.loc[0, "year"], survey.loc[1, ["lat", "lon"]] = 2010, (48.9, 2.4)
    with pytest.warns(sp.InputWarning) as caught:
        assert len(sp.score_presence(short_result, survey).stations) == len(survey) - 2
    assert ["1995 to 1997" in str(each.message) for each in caught] == [True, False]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"presence": "maybe"}, "row 1, column 'presence': found 'maybe'"),
        ({"presence": -9}, "found '-9'"),
        ({"presence": 1}, "0 absences"),
        ({"lat": 6130}, "degrees from -90 to 90"),
        ({"year": 1995.5}, "Give a year"),
    ],
)
def test_bad_surveys_are_explained(short_result, survey, changes, message):
    with pytest.raises(sp.InputError, match=message):
        sp.score_presence(short_result, survey.assign(**changes))


def test_an_ensemble_varies_the_fishing(short):
    study = sp.ensemble(short, vary={"forcing.fishing.scale": [0, 2]}, workers=1)
    unfished, fished = study.annual.query("year == 1997")["ssb"]
    assert unfished > 1.5 * fished


def test_calibration_recovers_the_early_mortality(short, short_result):
    study = sp.calibrate(
        short.replace({"options.n_cohort": 20}),
        priors={"parameters.M_e": (0.2, 0.4)},
        observations={"recruits": short_result.annual[["year", "recruits"]]},
        runs=16,
        accept=3,
        workers=1,
    )
    assert study.best["parameters.M_e"] == pytest.approx(0.3, abs=0.02)
