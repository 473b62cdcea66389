"""Users' NetCDF maps, from the file to a value for each step and cell."""

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from spelagent.models.mackerel.grid import load_grid
from spelagent.simulation.inputs import read_inputs

xr = pytest.importorskip("xarray")
pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")

GRID = load_grid()
MONTHS = {"month": np.arange(1, 13)}


def slope(latitude, longitude):
    return 5 + 0.1 * (latitude - 40) + 0.02 * longitude


def maps(times=None, spacing=1.0, unit=""):
    """A sloping field that rises by 0.01 from one map to the next."""
    axes = {"lat": np.arange(44, 80, spacing), "lon": np.arange(-48, 23, spacing)}
    field = xr.DataArray(slope(axes["lat"][:, None], axes["lon"]), axes, name="field")
    for name, values in (times or {}).items():
        field = xr.DataArray(0.01 * np.arange(len(values)), {name: values}, name="field") + field
    return field.assign_attrs(units=unit) if unit else field


def dated(first, last, spacing):
    return {"time": pd.date_range(first, last, freq=spacing)}


@pytest.fixture
def read(built_in, tmp_path):
    def read(field, name="temperature", changes=None, **keys):
        field.to_netcdf(tmp_path / "maps.nc")
        entry = {f"forcing.{name}": {"source": tmp_path / "maps.nc", **keys}}
        scenario = built_in.replace(
            {"years": 2, "initial.recruits": [], **entry, **(changes or {})}
        )
        return read_inputs(scenario).forcing[name].values

    return read


def map_numbers(values):
    return ((values - slope(GRID.latitude, GRID.longitude)).mean(axis=1) / 0.01).round(3)


LAYOUTS = {
    "plain": lambda field: field,
    "north first": lambda field: field.isel(lat=slice(None, None, -1)),
    "0 to 360": lambda field: field.assign_coords(lon=field.lon % 360).sortby("lon"),
    "transposed": lambda field: field.transpose("lon", "lat"),
    "long names": lambda field: field.rename(lat="Latitude", lon="Longitude"),
    "kelvin": lambda field: (field + 273.15).assign_attrs(units="K"),
    "levels": lambda field: field + xr.DataArray([-3, 0], {"depth": [50, 0.5]}, name="field"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_is_interpolated(read, layout):
    values = read(LAYOUTS[layout](maps(spacing=1.5)))
    np.testing.assert_allclose(values[0], slope(GRID.latitude, GRID.longitude), rtol=1e-12)


@pytest.mark.parametrize(("name", "mark"), [("temperature", -1), ("food", 99)])
def test_an_undeclared_mark_within_the_plausible_range(read, name, mark):
    field = maps().where(maps().lon != -10, mark)
    with pytest.raises(sp.InputError, match=f"Set missing_value = {mark}"):
        read(field, name)
    values = read(field, name, missing_value=mark)[0]
    np.testing.assert_allclose(values, slope(GRID.latitude, GRID.longitude), atol=0.1)


def test_a_fine_grid_is_averaged_over_each_cell(read):
    field = maps(spacing=0.05)
    field += xr.DataArray((-1.0) ** np.arange(field.lon.size), dims="lon")
    np.testing.assert_allclose(read(field)[0], slope(GRID.latitude, GRID.longitude), atol=0.11)


@pytest.mark.parametrize(
    ("name", "unit", "factor"),
    [("food", "mg m^-3", 1), ("food", "kg m-3", 1e6), ("current_east", "cm s-1", 0.01)],
)
def test_units_are_converted(read, name, unit, factor):
    field = (maps() * 0 + 0.5 / factor).assign_attrs(units=unit)
    np.testing.assert_allclose(read(field, name, scale=2, offset=0.25), 1.25)


def test_a_climatology_is_interpolated_between_mid_months(read):
    numbers = map_numbers(read(maps(MONTHS)))
    assert len(numbers) == 73
    assert numbers[39] == pytest.approx(6 + 1 / 31, abs=1e-3)  # day 197.5, a day after mid-July
    assert numbers[0] == pytest.approx(11 * 13 / 31, abs=1e-3)  # between December and January


def test_dated_maps_are_held_until_the_next(read):
    ten_day = map_numbers(read(maps(dated("1995-01-01", "1996-12-31", "10D"))))
    np.testing.assert_array_equal(ten_day[:73], np.arange(73) // 2)
    monthly = map_numbers(read(maps(dated("1994-12-01", "1996-12-31", "MS"))))
    np.testing.assert_array_equal(monthly[[0, 5, 6, 72, 73, 145]], [1, 1, 2, 12, 13, 24])


def test_three_maps_a_month_cover_the_year(read):
    days = pd.date_range("1995-01-01", "1996-12-31")
    numbers = map_numbers(read(maps({"time": days[days.day.isin([1, 11, 21])]})))
    assert numbers[145] == 71


def test_forced_years_repeat_the_first_year_of_maps(read):
    field, forced = maps(dated("1997-01-01", "1998-12-31", "MS")), {"initial.recruits": [1e9] * 2}
    with pytest.warns(sp.InputWarning, match="repeat its first year"):
        numbers = map_numbers(read(field, changes=forced | {"years": 4}))
    np.testing.assert_array_equal(numbers[::73], [0, 0, 0, 12])


def test_repeat_cycles_dated_maps(read):
    numbers = map_numbers(read(maps(dated("2010-01-01", "2011-12-31", "MS")), repeat=True))
    np.testing.assert_array_equal(numbers[::73], [12, 0])  # 1995 is an odd number of years before


def test_currents_are_needed_only_from_may_to_september(read):
    summer = maps({"month": np.arange(5, 10)}) / 100
    assert read(summer, "current_north")[25:55].min() > 0
    with pytest.raises(sp.InputError, match="no map for 1 January to 30 April"):
        read(summer, "food")


def test_small_holes_borrow_from_neighbours(read):
    field = maps()
    field.loc[{"lat": [60, 61], "lon": [-20, -19, -18]}] = np.nan
    with pytest.warns(sp.InputWarning, match=r"no data in \d of the model's 2268 sea cells, at 60"):
        values = read(field)
    np.testing.assert_allclose(values[0], slope(GRID.latitude, GRID.longitude), atol=0.15)


def test_maps_are_dated_by_their_bounds(read):
    edges = (pd.date_range("1995", "1997", freq="MS") - pd.Timestamp("1995")).days.to_numpy()
    data = maps({"time": edges[1:]}).to_dataset()
    data["edges"] = ("time", "two"), np.column_stack([edges[:-1], edges[1:]])
    data.time.attrs = {"units": "days since 1995-01-01", "bounds": "edges"}
    np.testing.assert_array_equal(map_numbers(read(data))[[0, 5, 6, 145]], [0, 0, 1, 23])


def test_one_file_of_maps_a_year(read, tmp_path):
    field = maps(dated("1995-01-01", "1996-12-31", "MS"))
    for year in ("1995", "1996"):
        field.sel(time=year).to_netcdf(tmp_path / f"sst_{year}.nc")
    np.testing.assert_array_equal(read(field, source=tmp_path / "sst_*.nc"), read(field))


def test_invalid_values_and_land_stored_as_zeros_stay_out_of_maps(read):
    field = maps(MONTHS) * 0 + 2.5
    is_sea = (field.lat != 60) | (field.lon != -20)
    np.testing.assert_allclose(read(field.where(is_sea, -1).assign_attrs(valid_min=0.0)), 2.5)
    with pytest.warns(sp.InputWarning, match="left out as land"):
        np.testing.assert_allclose(read(field.where(is_sea, 0), "food"), 2.5)


def dark_december():
    field = maps(dated("1995-01-01", "1996-12-31", "MS"))
    return field.where((field.lat < 70) | (field.time != field.time[11]))


def with_fill_value():
    field = maps()
    return field.where((field.lat != 60) | (field.lon != -20), -999)


@pytest.mark.parametrize(
    ("field", "message"),
    [
        (
            lambda: maps().sel(lat=slice(0, 70)),
            r"44.0°N to 70.0°N.* misses \d+ .* 70.5°N to 77.0°N",
        ),
        (lambda: maps().drop_sel(lon=range(-30, -20)), r"misses .* 30.5°W to 20.5°W"),
        (lambda: maps(dated("1995-01-01", "1996-06-30", "MS")), "1996-07-01 to 1996-12-31"),
        (lambda: maps(dated("1995-03-01", "1996-12-31", "MS")), "1995-01-01 to 1995-02-28"),
        (
            lambda: maps(dated("1995-01-01", "1996-12-31", "10D")).drop_isel(time=[2, 3]),
            "no map for 1995-01-21 to 1995-02-09",
        ),
        (lambda: maps(dated("1995-01-01", "1995-01-09", "12h")), "several maps for 1995-01-01"),
        (dark_december, r"map for 1995-12-01 to 1995-12-31 has no data .* 7\d.\d°N to 77.0°N"),
        (with_fill_value, "at 60.0°N and 20.0°W: -999 looks like a fill value"),
        (lambda: maps() + 273.15, "looks like kelvin"),
        (lambda: maps(unit="psu"), "'psu' is not a unit"),
        (lambda: maps({"member": [1, 2]}), "varies along 'member'"),
        (lambda: maps(MONTHS).mean(["lat", "lon"]), "not a map"),
    ],
)
def test_faults_say_where_and_when(read, field, message):
    with pytest.raises(sp.InputError, match=f"forcing.temperature: .*maps.nc.*{message}"):
        read(field())


def test_the_ways_out_work(read):
    assert np.isfinite(read(with_fill_value(), missing_value=-999)).all()
    with pytest.warns(sp.InputWarning, match="nearest cell"):
        assert np.isfinite(read(dark_december(), max_gap_km=1500)).all()


def test_a_table_holds_for_the_whole_sea(built_in, tmp_path):
    (tmp_path / "sst.csv").write_text("year,sst\n1995,10\n1996,11\n")
    scenario = built_in.replace(
        {"years": 2, "forcing.temperature": {"source": tmp_path / "sst.csv"}}
    )
    with pytest.warns(sp.InputWarning, match="no seasons"):
        annual = sp.run(scenario).annual
    np.testing.assert_allclose(annual["spawning_temperature"], [10, 11])


def test_real_chlorophyll_matches_a_separate_regridding(built_in, real_data):
    folder = real_data / "mackerel"
    food = {"forcing.food": {"source": folder / "chlorophyll_1deg.nc"}}
    values = read_inputs(built_in.replace(food)).forcing["food"].values
    months = pd.read_csv(folder / "chlorophyll_60km.csv")
    expected = (30 * months["chl_07"] + months["chl_08"]) / 31
    np.testing.assert_allclose(values[39], expected, atol=2e-3, rtol=2e-3)


def test_a_branch_takes_maps_for_the_years_ahead_only(built_in, tmp_path):
    small = {"years": 3, "options.n_cohort": 5, "initial.recruits": [1e9]}
    trunk = sp.Model(built_in.replace(small))
    trunk.step(2 * 73 + 20)
    for first in ("1995", "1997", "1998"):
        field = maps(dated(f"{first}-01-01", "1998-12-01", "MS"), 2.0)
        (field - 0.01 * (field.sizes["time"] - 12)).to_netcdf(tmp_path / f"{first}.nc")
    whole, ahead = (
        trunk.branch({"forcing.temperature.source": tmp_path / name})
        for name in ("1995.nc", "1997.nc")
    )
    whole.step(30)
    ahead.step(30)
    assert ahead.latest["temperature"] == pytest.approx(whole.latest["temperature"])
    with pytest.raises(sp.InputError, match="1998"):
        trunk.branch({"forcing.temperature.source": tmp_path / "1998.nc"})
