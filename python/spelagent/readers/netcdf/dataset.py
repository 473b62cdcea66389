"""Open a variable of a NetCDF file lazily, and find its axes by the CF conventions."""

import contextlib
import ctypes
import mmap
import re
import sys
import warnings
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from spelagent.base.errors import InputError, import_extra, suggest
from spelagent.readers.netcdf.unreadable import damaged, locked
from spelagent.readers.text.files import read_bytes
from spelagent.readers.text.numbers import is_number

if TYPE_CHECKING:
    from xarray import DataArray, Dataset, Variable

# What an axis is called in a file that does not declare it.
_USUAL_NAMES = {
    "time": r"time.*|.*_time|date|month|year|day|dayofyear|doy",
    "latitude": r"lat|latitude|nav_lat|lat_rho",
    "longitude": r"lon|long|longitude|nav_lon|lon_rho",
    "vertical": r"depth[tuvw]?|z|zlev|o?lev(el)?|altitude|elevation|s_rho|s_w",
}
_NAMES_OTHERS = "bounds climatology cell_measures ancillary_variables edges time_avg_info"
TERRAIN_FOLLOWING = re.compile(r"sigma|sigl(ay|ev)|_s_coord|^s_(rho|w)", re.IGNORECASE)

_LONGEST_WINDOWS_PATH = 259  # [characters]
_SMALL_FILE = 1 << 20  # [bytes]


@dataclass(frozen=True)
class Field:
    """A variable, with those of the axes "time", "latitude", "longitude", "vertical" it has."""

    dataset: "Dataset"
    variable: "DataArray"
    axes: dict[str, "DataArray"]
    origin: str

    @property
    def unit(self) -> str:
        return str(self.variable.attrs.get("units", "")).strip()

    def bounds(self, axis: str) -> "Variable | None":
        """Return the edges of an axis's cells, along the last dimension."""
        from xarray import Variable

        along = self.axes[axis].variable
        # MOM lists each edge once. Subsetting a file may lose the attribute, but not the bounds.
        stated = along.attrs.get("bounds", along.attrs.get("edges", f"{self.axes[axis].name}_bnds"))
        if (edges := self.beside(stated, along.dims)) is None:
            return None
        if edges.shape == (along.size + 1,) and along.ndim == 1:
            pairs = np.column_stack([edges.values[:-1], edges.values[1:]])
            return Variable((*along.dims, "edge"), pairs, edges.attrs)
        fits = edges.ndim == along.ndim + 1 and set(along.dims) < set(edges.dims)
        return edges.transpose(*along.dims, ...) if fits else None

    def beside(self, name: str, dims: Iterable[Hashable]) -> "Variable | None":
        """Return a variable that describes these dimensions. Joining files repeats it in time."""
        found = self.dataset.variables.get(name)
        repeats = dict.fromkeys(set(self.variable.dims) - set(dims), 0)
        return None if found is None else found.isel(repeats, missing_dims="ignore")

    def only(self, dims: list[str]) -> "Variable":
        """Return the variable without its other dimensions, which must have one entry each."""
        others = {dim: 0 for dim in self.variable.dims if dim not in dims}
        if several := [str(dim) for dim in others if self.variable.sizes[dim] != 1]:
            if TERRAIN_FOLLOWING.search(several[0]):
                raise self.not_depths(several[0], "are terrain-following")
            raise InputError(
                f"{self.origin} varies along '{several[0]}', which the file does not declare as "
                "time, depth, latitude or longitude. Give it a coordinate with CF units if it is "
                "one of these. If it counts the members of an ensemble, save one of them alone."
            )
        return self.variable.variable.isel(others)

    def not_depths(self, levels: Hashable, problem: str) -> InputError:
        return InputError(
            f"{self.origin}: its levels '{levels}' {problem}. They must be interpolated to depths "
            "in metres first."
        )

    def load(self, piece: "Variable", dims: list[str]) -> np.ndarray:
        """Return a piece of the variable, with NaN wherever CF says it has no data."""
        from netCDF4 import default_fillvals

        values = piece.load().transpose(*dims).values
        stored = self.variable.encoding
        scale, offset = stored.get("scale_factor", 1), stored.get("add_offset", 0)
        low, high = self._valid_range(scale, offset)
        is_missing = (values < low) | (values > high)
        kind, size = stored["dtype"].kind, stored["dtype"].itemsize
        if kind == "f" or (size > 1 and "_FillValue" not in stored):  # never written
            fill = float(default_fillvals[f"{kind}{size}"]) * float(scale) + float(offset)
            is_missing |= np.isclose(values, fill, rtol=1e-7, atol=abs(scale) / 2)
        # xarray misses a mark that has another type than the data.
        for mark in filter(is_number, map(str, np.ravel(stored.get("missing_value", [])))):
            is_missing |= np.isclose(values, float(mark) * scale + offset, rtol=1e-7, atol=0)
        return np.where(is_missing, np.nan, values)

    def _valid_range(self, scale: float, offset: float) -> list[float]:
        """Return it unpacked. netCDF4's own mask misreads limits that are unpacked already."""
        attributes, stored = self.variable.attrs, self.variable.encoding
        ends = attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf)
        given = attributes.get("valid_range", ends)
        try:
            limits = np.array(given, float).reshape(2)
        except ValueError:
            raise InputError(
                f"{self.origin}: its valid range, {given}, is not two numbers."
            ) from None
        stated = np.isfinite(limits)
        if stored["dtype"].kind == "f":  # single precision may round a value past its limit
            return sorted((limits + abs(limits) * [-1e-7, 1e-7]) * scale + offset)
        steps = 256 ** stored["dtype"].itemsize
        if stored.get("_Unsigned") == "true":
            limits[stated] %= steps
        is_real = all(isinstance(end, float | np.floating) for end in given)
        if is_real and (abs(limits[stated] - offset) <= steps * abs(scale) / 2).all():
            limits = np.sort((limits - offset) / scale)
        return sorted((limits + np.array([-0.5, 0.5])) * scale + offset)


@contextlib.contextmanager
def open_field(path: Path, name: str | None) -> Iterator[Field]:
    """Yield the variable of that name or standard name, or else the only one with data."""
    with warnings.catch_warnings():
        # NumPy silences this harmless notice too, unless warnings have been made errors.
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")
        for module in ("netCDF4", "cf_xarray", "xarray"):
            xarray = import_extra(module, "files", f"Reading the NetCDF file {path.name}")
    is_classic = read_bytes(path, first=3) == b"CDF"  # also explains Windows' lock
    with contextlib.ExitStack() as opened:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", xarray.SerializationWarning)  # two fill values
                dataset = opened.enter_context(_open_dataset(path))
        except (OSError, ValueError, RuntimeError) as error:
            lock = None if is_classic else locked(path)
            raise lock or damaged(path, error) from None
        # The classic format is not compressed, and reads as zeros beyond a cut.
        stored = (
            each.size * each.encoding["dtype"].itemsize for each in dataset.variables.values()
        )
        if is_classic and path.stat().st_size < sum(stored):
            raise damaged(path, "it is shorter than its header says")
        try:
            yield _choose(dataset, name, str(path))
        except (OSError, RuntimeError) as error:
            raise damaged(path, error) from None


def _choose(dataset: "Dataset", name: str | None, origin: str) -> Field:
    variables, keys = dataset.variables.values(), _NAMES_OTHERS.split()
    mentions = " ".join(str(each.attrs.get(key, "")) for each in variables for key in keys)
    helpers = mentions.replace(",", " ").split()
    helpers += [str(each) for each in dataset.variables if str(each).endswith(("bnds", "bounds"))]
    candidates = _axis_candidates(dataset.drop_vars(helpers, errors="ignore"))
    fields = {
        str(each): Field(dataset, data, _axes_of(data, candidates), f"{origin}, variable '{each}'")
        for each, data in dataset.data_vars.items()
        if data.dtype.kind in "fiu"
    }
    helpers += [str(each.name) for found in candidates.values() for each in found]
    choices = [each for each in fields if each not in helpers]
    choices = [each for each in choices if fields[each].variable.ndim] or choices
    if name is not None:
        for each, field in sorted(fields.items(), key=lambda item: item[0] != name):
            if name.casefold() in (each.casefold(), field.variable.attrs.get("standard_name")):
                return field
        raise InputError(f"{origin} has no variable '{name}'. {suggest(name, choices)}")
    choices = [each for each in choices if _varies_in_time(fields[each])] or choices
    if len(choices) != 1:
        raise InputError(
            f"{origin} has {len(choices)} variables. Set variable to one of: {', '.join(choices)}."
        )
    return fields[choices[0]]


def _varies_in_time(field: Field) -> bool:
    return "time" in field.axes and field.axes["time"].ndim > 0


def _axis_candidates(dataset: "Dataset") -> dict[str, list["DataArray"]]:
    """Return the variables that may serve as each axis: those declared so, then by name."""
    everything = dataset.set_coords(list(dataset.data_vars))
    declared, letters = everything.cf.coordinates, everything.cf.axes
    variables = {str(name): everything[name] for name in everything.variables}
    signed = [name for name in variables if "positive" in variables[name].attrs]  # in any case
    declared["vertical"] = declared.get("vertical", []) + letters.get("Z", []) + signed
    declared["time"] = declared.get("time", []) + [n for n in variables if _is_dated(variables[n])]
    candidates = {}
    for axis, pattern in _USUAL_NAMES.items():
        named = [name for name in variables if re.fullmatch(pattern, name, re.IGNORECASE)]
        most = 1 if axis in ("time", "vertical") else 3  # unlike the depth of the sea bed
        found = (variables[name] for name in declared.get(axis, []) + named)
        candidates[axis] = [each for each in found if each.ndim <= most]
    return candidates


def _is_dated(variable: "DataArray") -> bool:
    is_issue_date = variable.attrs.get("standard_name") == "forecast_reference_time"
    return " since " in str(variable.attrs.get("units", "")).lower() and not is_issue_date


def _axes_of(data: "DataArray", candidates: dict[str, list["DataArray"]]) -> dict[str, "DataArray"]:
    """Return the best candidates. A coordinate with units wins over one that only counts."""
    listed = str(data.encoding.get("coordinates", "")).split()
    axes: dict[str, DataArray] = {}

    def merit(each: "DataArray") -> tuple[bool, ...]:
        has_unit = str(each.attrs.get("units", "")).lower() not in ("", "1", "level", "layer")
        is_own = each.name in data.dims or each.name in listed
        varies = each.ndim > 1 or len(np.unique(each.values)) > 1
        # Beside true positions on a curvilinear grid, the axes themselves are only nominal.
        is_exact = each.name in listed and each.ndim == 2
        has_bounds, is_dimension = "bounds" in each.attrs, each.name in data.dims
        return varies, _is_dated(each), has_unit, is_own, is_exact, has_bounds, is_dimension

    for axis, found in candidates.items():
        taken = {dim for each in axes.values() for dim in each.dims if axis == "vertical"}
        if fitting := [each for each in found if set(each.dims) <= set(data.dims) - taken]:
            axes[axis] = max(fitting, key=merit)
    return axes


@contextlib.contextmanager
def _open_dataset(path: Path) -> Iterator["Dataset"]:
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
