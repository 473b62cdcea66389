"""Open a NetCDF file, whatever letters its path has."""

import contextlib
import ctypes
import mmap
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from xarray import Dataset

_LONGEST_WINDOWS_PATH = 259  # [characters]
_SMALL_FILE = 1 << 20  # [bytes]


@contextlib.contextmanager
def open_dataset(path: Path) -> Iterator["Dataset"]:
    """Yield the file's variables, which are read when they are used. Times stay numbers."""
    import netCDF4
    import xarray

    options: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "cache": False}
    if library_can_find(path):
        with xarray.open_dataset(path, engine="netcdf4", **options) as dataset:
            yield dataset
        return
    with (
        _as_memory(path) as memory,
        xarray.backends.NetCDF4DataStore(netCDF4.Dataset("file", memory=memory)) as store,
    ):
        yield xarray.open_dataset(store, **options)


def library_can_find(path: Path) -> bool:
    """On Windows, the NetCDF library misreads a path with a letter such as the é of José."""
    whole = str(path.absolute())
    return sys.platform != "win32" or (whole.isascii() and len(whole) <= _LONGEST_WINDOWS_PATH)


@contextlib.contextmanager
def _as_memory(path: Path) -> Iterator[Any]:
    """Open the file in Python, for the library to see as memory. Only the parts used are read."""
    size = path.stat().st_size
    if size < _SMALL_FILE:
        # The library reads ahead of a header, and fails if the memory ends there.
        yield path.read_bytes() + bytes(_SMALL_FILE)
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        # netCDF4 never lets go of what it failed to open, so `mapped` itself would stay locked.
        address = np.frombuffer(mapped, np.uint8).ctypes.data
        yield (ctypes.c_ubyte * size).from_address(address)
