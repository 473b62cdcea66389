import html
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import spelagent as sp
from spelagent.cli import main
from spelagent.plots.style import panels
from spelagent.studies.stock_fit.examples import EXAMPLE

FIT = {"spawning": ("04-01", "06-30"), "fbar": (2, 4), "skill": False, "offset": 0}
SMALL = {"blim": 100_000, "years": 4, "replicates": 6}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    """A study's own figure is left empty, since it takes longer than the study."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sp.Study, "plot", lambda study: panels([""], height=0.5)[0])


@pytest.fixture(scope="session")
def table():
    return pd.read_csv(EXAMPLE).query("year <= 2002").drop(columns="stock")


@pytest.fixture(scope="session")
def fit(table):
    return sp.fit_stock(table, temperature=10, **FIT)


@pytest.fixture
def command(capsys):
    """Runs a command line, and returns its exit status and all that it printed."""

    def run(line):
        with pytest.raises(SystemExit) as stopped:
            main(line.split())
        return stopped.value.code, "".join(capsys.readouterr())

    return run


def monthly_sea(first=1985, last=2030, warming=0.02):
    time = pd.date_range(f"{first}-01-01", f"{last}-12-01", freq="MS") + pd.Timedelta(days=14)
    months = np.arange(len(time))
    noise = np.random.default_rng(1).normal(0, 0.3, len(time))
    return pd.Series(10 - 3 * np.cos(months / 6 * np.pi) + warming * months / 12 + noise, time)


def write_grid(path, sea):
    path.parent.mkdir(parents=True, exist_ok=True)
    cells = sea.to_numpy()[:, None, None] + np.random.default_rng(2).normal(0, 0.1, (4, 5))
    axes = {"time": sea.index.to_numpy(), "lat": 54.0 + np.arange(4), "lon": 15.0 + np.arange(5)}
    xr.DataArray(cells, axes, name="tos", attrs={"units": "degC"}).to_netcdf(path)


def words_in(page):
    return html.unescape(re.sub(r"<[^>]*>", " ", page.read_text("utf-8"))).replace("\xa0", " ")


def assert_same(one, other):
    assert list(one.tables) == list(other.tables)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True, obj=name)
