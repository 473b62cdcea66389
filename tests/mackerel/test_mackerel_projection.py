"""The example that projects the stock, shortened."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "mackerel_projection.py"


@pytest.fixture
def project(built_in, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("small.toml").write_text(built_in.replace({"options.n_cohort": 10}).to_toml(), "utf-8")

    def project(*words):
        shortened = ["--scenario", "small.toml", "--until", "2021", "--replicates", "1"]
        runpy.run_path(str(EXAMPLE))["main"]([*shortened, *words])
        runs = pd.read_csv("mackerel-projection/projection.csv")
        return runs.pivot(index=["fishing", "year"], columns="sea", values="ssb")

    return project


def test_warming_and_fishing_act_from_2019_on(project, capsys):
    ssb = project("--warming", "3")
    ratio = (ssb["+3 °C a decade"] / ssb["no warming"]).unstack("fishing")
    assert (ratio.loc[:2018] == 1).all(axis=None)
    assert (ratio.loc[2019:] != 1).all(axis=None)
    assert (ssb.xs(2021, level="year").diff().iloc[1:] < 0).all(axis=None)  # in order of F
    assert "stand-in" in capsys.readouterr().out
    assert Path("mackerel-projection/projection.png").exists()
    with pytest.raises(SystemExit):  # it replaces nothing
        project()


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
def test_a_biased_climate_model_is_warned_of(project, capsys):
    xr = pytest.importorskip("xarray")
    axes = {"lat": np.arange(43.0, 82, 3), "lon": np.arange(-51.0, 27, 3)}
    for name, first, last in (("past.nc", "1995", "2014-12"), ("future.nc", "2015", "2021-12")):
        coordinates = {"time": pd.date_range(first, last, freq="MS"), **axes}
        cold = xr.DataArray(8.5, coordinates, list(coordinates), "tos", {"units": "degC"})
        cold.to_netcdf(name)
    ssb = project("--temperature", "past.nc", "future.nc")
    assert (ssb["your maps"] < ssb["no warming"]).xs(2021, level="year").all()
    assert "not climate change" in " ".join(capsys.readouterr().out.split())
