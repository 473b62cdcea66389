"""Numbers that mark land or gaps in a grid, although its file does not say so."""

import numpy as np
import pytest
import xarray as xr

from spelagent import InputError

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")


def sea(low, high, days=3):
    return np.random.default_rng(1).uniform(low, high, (days, 8, 8))


@pytest.fixture
def grid(tmp_path):
    """Saves days × rows × columns so near the equator that the cells are equal."""

    def save(values, unit, **encoding):
        time = ("time", np.arange(len(values)), {"units": "days since 2001-01-01"})
        axes = {"time": time, "lat": np.arange(8) / 100, "lon": np.arange(8) / 100}
        data = xr.Dataset({"x": (tuple(axes), values, {"units": unit})}, axes)
        data.to_netcdf(path := tmp_path / "grid.nc", encoding={"x": encoding})
        return path

    return save


PACKED = {"dtype": "int16", "scale_factor": np.float32(0.01), "_FillValue": -32767}


@pytest.mark.parametrize("encoding", [{"dtype": "float32"}, PACKED])
@pytest.mark.parametrize(
    ("unit", "low", "high", "fill", "cells"),
    [
        *(("degC", 8, 16, fill, 1) for fill in (99, 99.9, -1, -5, 100, 255)),
        ("degC", 1, 6, -1, 2),
        ("degC", -1.8, 6, -1, 12),  # among the measurements
        ("K", 281, 289, 99, 1),
        ("K", 281, 289, -1, 1),
        *(("J/L", 2, 9, fill, 1) for fill in (99, -1, -2)),
        ("J/L", 20, 200, 99, 12),
    ],
)
def test_a_mark_never_enters_the_mean(resolved, grid, unit, low, high, fill, cells, encoding):
    values = sea(low, high)
    expected = values[0].ravel()[cells:].mean() - (273.15 if unit == "K" else 0)
    values.reshape(3, -1)[:, :cells] = fill
    quantity, path = "density" if unit == "J/L" else "temperature", grid(values, unit, **encoding)
    with pytest.raises(InputError, match=f"Set missing_value = {fill}"):
        resolved(quantity, source=path)
    forcing = resolved(quantity, source=path, missing_value=fill)
    assert forcing.values[0, 0] == pytest.approx(expected, abs=0.005)


def test_a_whole_map_of_marks_matters_only_within_the_run(resolved, grid):
    values = sea(2, 9)
    values[2] = -1
    assert resolved(source=grid(values, "degC"), steps=2).steps == 2
    with pytest.raises(InputError, match=r"time 3.*none holds anything else"):
        resolved(source=grid(values, "degC"), steps=3)


def test_a_possible_number_is_settled_either_way_and_an_impossible_one_is_not(resolved, grid):
    values = sea(8, 16)
    values[:, 0, 0] = -1
    with pytest.raises(InputError, match=r"others run from 8.*may be a measurement"):
        resolved(source=grid(values, "degC"))
    kept = resolved(source=grid(values, "degC"), missing_value=-999)
    assert kept.values[0, 0] == pytest.approx(values[0].mean())
    with pytest.raises(InputError, match="missing_value = -1"):
        resolved("density", source=grid(values, "J/L"), missing_value=-999)


@pytest.mark.parametrize(
    ("quantity", "unit", "values"),
    [
        ("temperature", "degC", sea(-3, -0.1, 365).clip(-1.8).round(1)),  # under ice
        ("temperature", "degC", np.resize(np.arange(-4, 5) / 10, (365, 8, 8))),  # with true zeros
        ("temperature", "degC", sea(-1.1, -0.9, 365).round(1)),
        ("temperature", "degF", sea(80, 100, 365).round()),
        ("density", "J/L", sea(20, 200, 365).round(1)),
        ("density", "J/L", sea(-0.01, 3, 365)),  # a model's undershoot
    ],
)
def test_measurements_may_be_round_numbers(resolved, grid, quantity, unit, values):
    assert resolved(quantity, source=grid(values, unit), steps=365).steps == 365
