import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

from spelagent import InputError
from spelagent.readers.netcdf import box_mean as netcdf_series

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")

DAYS = ("time", [0.5, 1.5], {"units": "days since 2001-01-01"})


def ocean(unit="degrees_C"):
    """Two days on layers 0–100, 100–200 and 200–300 m, at 0° and 60° N, with land and a shelf."""
    values = np.full((2, 3, 2, 2), np.nan)
    values[:, :, 0, 0] = [20, 10, 4]
    values[:, 0, 1, 1] = 6
    values[1] += 1
    attributes = {"units": unit, "long_name": "expressed as carbon"}
    return xr.Dataset(
        {"x": (("time", "depth", "lat", "lon"), values, attributes)},
        {"time": DAYS, "depth": [50.0, 150, 250], "lat": [0.0, 60], "lon": [10.0, 350]},
    )


@pytest.fixture
def saved(tmp_path):
    def save(dataset, **options):
        dataset.to_netcdf(path := tmp_path / "ocean.nc", **options)
        return path

    return save


MEAN = (15 * 1 + 6 * 0.5) / 1.5  # the cell at 60° has half the area


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data,
        lambda data: data.transpose("lon", "time", "lat", "depth"),
        lambda data: data.isel(lat=[1, 0], depth=[2, 1, 0], time=[1, 0]),
        lambda data: data.rename(lat="latitude", lon="longitude", depth="deptht"),
        lambda data: data.assign_coords(depth=-data.depth).expand_dims("member"),
        lambda data: data.assign(x=(data.x + 273.15).assign_attrs(units="K")),
        lambda data: data.assign(mask=data.x.isel(time=0, drop=True).notnull().astype(int)),
        lambda data: (
            data.rename(lat="j", lon="i")
            .drop_vars(["j", "i"])
            .assign(nav_lat=(("j", "i"), [[0, 0], [60, 60]]), nav_lon=(("j", "i"), [[10, -10]] * 2))
        ),
    ],
)
def test_area_weighted_mean_over_the_upper_200_m(resolved, saved, change):
    forcing = resolved(source=saved(change(ocean())), steps=2)
    assert forcing.values[:, 0] == pytest.approx([MEAN, MEAN + 1])
    assert forcing.source == "ocean.nc, variable 'x', 0–200 m"


def test_small_blocks_of_a_packed_file_give_the_same_mean(resolved, saved, monkeypatch):
    monkeypatch.setattr(netcdf_series, "_BLOCK_VALUES", 1)
    packing = {"x": {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -32767}}
    path = saved(ocean(), encoding=packing, format="NETCDF3_CLASSIC")
    assert resolved(source=path).values[:, 0] == pytest.approx([MEAN, MEAN + 1])


def test_box_and_depth_range(resolved, saved):
    path = saved(ocean())
    assert resolved(source=path, longitude=[-20, 0]).values[0] == 6
    assert resolved(source=path, latitude=[-5, 5], depth_m=[150, 300]).values[0] == pytest.approx(6)


def test_layers_follow_the_depth_bounds(resolved, saved):
    data = (
        ocean().isel(lat=0, lon=0).assign(edges=(("depth", "n"), [[0, 50], [50, 200], [200, 300]]))
    )
    data.depth.attrs["bounds"] = "edges"
    assert resolved(source=saved(data)).values[0] == (20 * 50 + 10 * 150) / 200


def test_zooplankton_is_integrated_over_depth(resolved, saved):
    path = saved(ocean("mmol m-3"))
    per_square_metre = (3000 * 1 + 600 * 0.5) / 1.5
    food = resolved("food", source=path, area_km2=2)
    assert food.values[0] == pytest.approx(per_square_metre * 552 * 2e6)
    mean_depth = (200 * 1 + 100 * 0.5) / 1.5
    density = resolved("density", source=path)
    assert density.values[0] == pytest.approx(per_square_metre / mean_depth * 0.552)
    with pytest.raises(InputError, match="area_km2"):
        resolved("food", source=path)


@pytest.mark.parametrize(
    ("time", "dates"),
    [
        (("time", [1460, 1461], {"units": "days since 1997-01-01", "calendar": "noleap"}), "01-02"),
        (("time", [0.5, 1.5], {"units": "months since 2001-01-01"}), "02-28"),
        (("time", [2001.0, 2002.0]), "12-31"),
    ],
)
def test_a_file_that_is_one_series(resolved, saved, time, dates):
    forcing = resolved("fishing", source=saved(xr.Dataset({"x": ("time", [1, 2])}, {"time": time})))
    assert forcing.dates.startswith("2001-01-01")
    assert forcing.dates.endswith(dates)
    assert forcing.values[[0, -1], 0].tolist() == [1, 2]


@pytest.mark.parametrize("fill", [-999, 1e20, 0])
def test_undeclared_fill_values_never_enter_the_mean(resolved, saved, fill):
    path = saved(ocean().fillna(fill))
    with pytest.raises(InputError, match=f"missing_value = {fill:g}".replace("+", ".")):
        resolved(source=path)
    assert resolved(source=path, missing_value=fill).values[0] == pytest.approx(MEAN)


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        (lambda data: data.assign(y=data.x), {}, "Set variable to one of: x, y"),
        (lambda data: data, {"variable": "xx"}, "Did you mean 'x'"),
        (lambda data: data, {"column": "x"}, "Use variable"),
        (lambda data: data, {"latitude": [20, 30]}, "no cell in that box.*latitude 0 to 60"),
        (lambda data: data, {"latitude": [0, 1], "longitude": [-20, 0]}, "on land"),
        (lambda data: data, {"depth_m": [400, 500]}, "spans 0 to 300 m"),
        (lambda data: data.isel(depth=0), {"depth_m": [0, 50]}, "no levels"),
        (lambda data: data.expand_dims(member=2), {}, "varies along 'member'"),
        (lambda data: data.isel(time=0, drop=True), {}, "no time axis"),
    ],
)
def test_errors(resolved, saved, change, keys, message):
    with pytest.raises(InputError, match=message):
        resolved(source=saved(change(ocean())), **keys)


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_an_incomplete_download(resolved, saved, kind):
    series = xr.Dataset(
        {"x": ("time", np.full(999, 15.0))}, {"time": ("time", range(999), DAYS[2])}
    )
    path = saved(series, format=kind)
    path.write_bytes(path.read_bytes()[:-2000])
    with pytest.raises(InputError, match="incomplete"):
        resolved(source=path)


def test_a_file_that_another_program_is_writing(resolved, saved, monkeypatch):
    pytest.importorskip("fcntl")
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
    path = saved(ocean())
    code = "import netCDF4, sys; file = netCDF4.Dataset(sys.argv[1], 'a'); input('open\\n')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code + "; file.close()", path], **pipes) as writer:
        writer.stdout.readline()
        with pytest.raises(InputError, match="open for writing in another program"):
            resolved(source=path)
        writer.communicate(b"\n")
    assert resolved(source=path).values[0] == pytest.approx(MEAN)


def test_a_disk_without_locks_is_named_until_they_are_turned_off(resolved, saved, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(524, "Unknown error 524")

    path = saved(ocean())
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    monkeypatch.setattr(xr, "open_dataset", refuse)
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
    with pytest.raises(InputError, match="HDF5_USE_FILE_LOCKING to FALSE"):
        resolved(source=path)
    monkeypatch.setenv("HDF5_USE_FILE_LOCKING", "FALSE")
    with pytest.raises(InputError, match="incomplete"):
        resolved(source=path)


def test_real_copernicus_file(resolved, real_data):
    day = {"source": real_data / "user-files/cmems_adriatic_thetao_2019-11-16.nc"}
    cell = {"latitude": [43.51, 43.53], "longitude": [14.99, 15.01]}
    assert resolved(start="2019-11-16", **day, **cell).values == pytest.approx(20.170724)
    with xr.open_dataset(day["source"]) as data:
        expected = data.thetao.weighted(np.cos(np.radians(data.lat))).mean().item()
    assert resolved(repeat=True, **day).values == pytest.approx(expected, rel=1e-5)
