"""What an error in a file of temperature or food advises can be done with `fit-stock`."""

import re
import shlex

import numpy as np
import pytest
import typer
import xarray as xr
from typer.testing import CliRunner

from spelagent import InputError
from spelagent.cli.fit_stock import fit_stock
from spelagent.studies.stock_fit import arguments

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")


class Checked(Exception):
    """Ends the command before the fit, with the data that it has read."""


@pytest.fixture
def read(tmp_path, monkeypatch):
    def stop(data):
        raise Checked(data)

    monkeypatch.setattr(arguments, "_require_a_stock", stop)
    monkeypatch.chdir(tmp_path)
    app = typer.Typer()
    app.command()(fit_stock)

    def run(flags):
        error = CliRunner().invoke(app, ["example", *shlex.split(flags)]).exception
        if not isinstance(error, Checked):
            raise error
        return error.args[0]

    return run


def monthly(heading, cells, years=range(1980, 2040)):
    rows = (f"{year}-{month:02};{cells}" for year in years for month in range(1, 13))
    return "\n".join([f"month;{heading}", *rows]) + "\n"


@pytest.mark.parametrize(
    ("text", "advice", "flags"),
    [
        (monthly("T", "283,15"), 'set unit = "K"', "unit=K"),
        (monthly("T", "10.000"), "Set decimal", "decimal=."),
        (monthly("T;S", "10;35"), "Set column", "column=T"),
        (monthly("T", "10", [2001]), "set repeat = true", "repeat=true"),
        (
            monthly("T;station", "10;A") + monthly("T;station", "12;B"),
            'where = { "station" = "A" }',
            "where.station=A",
        ),
        (
            monthly("T", "10").replace("2001-05;10", "2001-05;-999"),
            "missing_value = -999",
            "missing_value=-999 --set temperature.max_gap_days=31",
        ),
    ],
    ids=["unit", "decimal", "column", "repeat", "where", "missing"],
)
@pytest.mark.filterwarnings("ignore:.*1 missing month")
def test_the_advised_key_can_be_set(read, tmp_path, text, advice, flags):
    (tmp_path / "sea.csv").write_text(text)
    with pytest.raises(InputError, match=advice) as error:
        read("--temperature sea.csv")
    assert "--set temperature.KEY=VALUE" in str(error.value)
    data = read(f"--temperature sea.csv --set temperature.{flags}")
    assert data.temperature == pytest.approx(10)


def test_a_short_series_names_the_flags_for_fewer_years(read, tmp_path):
    (tmp_path / "sea.csv").write_text(monthly("T", "10", range(1995, 2010)))
    with pytest.raises(InputError, match="--first-year, --last-year") as error:
        read("--temperature sea.csv")
    assert "start or years" not in str(error.value)
    assert len(read("--temperature sea.csv --first-year 1995 --last-year 2009").temperature) == 5475


def test_a_variable_of_netcdf_is_named_as_a_column_is(read):
    series = {name: ("month", np.full(12, value)) for name, value in (("T", 10.5), ("S", 35.5))}
    xr.Dataset(series, {"month": range(1, 13)}).to_netcdf("sea.nc")
    assert read("--temperature sea.nc:T").temperature == pytest.approx(10.5)


@pytest.mark.parametrize("heading", ["zoo", "zoo (mgC/m3)"])
def test_the_advised_floor_is_a_hundredth_of_the_mean_food(read, tmp_path, heading):
    (tmp_path / "zoo.csv").write_text(re.sub("(-0[12]);5", r"\1;0", monthly(heading, "5")))
    with pytest.raises(InputError, match="food is 0") as error:
        read("--food zoo.csv")
    food = read("--food zoo.csv " + re.search(r"--set [^,]+", str(error.value))[0]).food
    assert food.min() / food.mean() == pytest.approx(0.01, rel=0.1)


@pytest.mark.parametrize(
    ("flags", "message"), [("--set years=3", "only a key of"), ("--set food.unit=J", "--food")]
)
def test_a_key_without_effect_is_refused(read, flags, message):
    with pytest.raises(InputError, match=message):
        read(flags)
