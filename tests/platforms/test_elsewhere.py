"""What differs on macOS, Windows and arm64."""

import os
import shlex
import subprocess
import sys
import tomllib
from decimal import Decimal

import numpy as np
import pytest

import spelagent as sp
from spelagent.base import hardware
from spelagent.base.angles import cos_degrees, sin_degrees
from spelagent.readers.netcdf.dataset import open_field
from spelagent.reports import repeating

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")


@pytest.mark.parametrize(("asked", "workers"), [("", 6), ("3", 3), ("4,2", 4), ("0", 6)])
def test_without_openmp_a_study_uses_every_core(monkeypatch, asked, workers):
    monkeypatch.setattr(hardware, "has_openmp", lambda: False)
    monkeypatch.setattr(hardware, "available_threads", lambda: 1)
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    monkeypatch.setenv("OMP_NUM_THREADS", asked)
    assert hardware.thread_count(None) == workers


def test_sines_and_cosines_are_accurate():
    degrees = np.linspace(-400, 400, 20_001)
    np.testing.assert_allclose(sin_degrees(degrees), np.sin(np.radians(degrees)), 0, 1.5e-15)
    np.testing.assert_allclose(cos_degrees(degrees), np.cos(np.radians(degrees)), 0, 1.5e-15)
    exact = [float(Decimal(3).sqrt() / 2), float(Decimal("0.5").sqrt()), 0.5, 0, -1]
    np.testing.assert_allclose(cos_degrees([30, 45, 60, 90, 180]), exact, 0, 3e-16)
    assert np.isnan(cos_degrees([np.nan, np.inf])).all()


@pytest.fixture(params=["as on this system", "as on Windows"])
def accented_path(request, tmp_path, monkeypatch):
    pytest.importorskip("netCDF4")
    if request.param == "as on Windows":
        monkeypatch.setattr("spelagent.readers.netcdf.dataset.library_can_find", lambda path: False)
    (tmp_path / "José Łukasz 海").mkdir()
    return tmp_path / "José Łukasz 海" / "température.nc"


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("count", [3, 300_000])
def test_netcdf_is_read_under_any_name(accented_path, tmp_path, form, count):
    xr = pytest.importorskip("xarray")
    values = np.arange(count, dtype=float)
    written = xr.Dataset({"sst": ("cell", values)}, attrs={"history": "long " * 999})
    written.to_netcdf(tmp_path / "plain.nc", format=form)
    (tmp_path / "plain.nc").rename(accented_path)
    with open_field(accented_path, None) as field:
        assert np.array_equal(field.variable.values, values)
    accented_path.unlink()  # Windows refuses this while the file is open


@pytest.mark.parametrize("size", [0, 100, 2_000_000])
def test_damaged_netcdf_is_refused_and_let_go(accented_path, size):
    accented_path.write_bytes(b"x" * size)
    with (
        pytest.raises(sp.InputError, match="as NetCDF"),
        open_field(accented_path, ""),
    ):
        pass
    accented_path.unlink()


ARGUMENTS = {
    "vary": {"options.scheme": ["fast", "accurate"], "forcing.temperature.offset": [-1.5, 2]},
    "priors": {"parameters.kappa": "normal(0.8, 0.1)"},
    "observations": {"ssb": "José's data\\a&b <c>^.csv", "catch": {"source": r"C:\new.csv"}},
    "replicates": 3,
}


def test_the_repeat_command_reaches_a_program_whole_through_the_systems_shell():
    command = repeating.command("ensemble", ARGUMENTS)
    assert "\n" not in command
    echo = f'"{sys.executable}" -c "import sys; print(ascii(sys.argv[1:]))"'
    printed = subprocess.check_output(command.replace("spelagent", echo, 1), shell=True, text=True)
    words = shlex.split(command)[1:]
    assert printed.strip() == ascii(words)
    assert tomllib.loads(words[5]) == {"options": {"scheme": ["fast", "accurate"]}}
    assert "ssb=José's data\\a&b <c>^.csv" in words
    assert tomllib.loads(words[-3]) == {"catch": {"source": r"C:\new.csv"}}
    # cmd knows no single quotes, and PowerShell reads commas and brackets outside quotes.
    assert not set("".join(command.split('"')[::2])) & set("'\\,()[]{}")


@pytest.mark.parametrize("name", ["$HOME.csv", "%TEMP%.csv", 'a"b.csv', "a`b.csv", "a!", "a\\"])
def test_what_some_shell_would_change_is_repeated_in_python(name):
    assert repeating.command("calibrate", {"observations": {"ssb": name}}) is None
