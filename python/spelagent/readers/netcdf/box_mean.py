"""One series from a gridded NetCDF variable: the mean over a box and a range of depths."""

import bisect
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from spelagent.base.arrays import Floats, Mask
from spelagent.base.errors import InputError
from spelagent.readers.netcdf.axes import cell_areas, join_stamps, level_depths, read_stamps
from spelagent.readers.netcdf.dataset import Field, open_field
from spelagent.readers.netcdf.fill_values import ZeroLand, undeclared_fills
from spelagent.readers.series import Series
from spelagent.readers.text.files import named, read_once

Range = tuple[float, float]

DEFAULT_DEPTHS = (0.0, 200.0)  # [m]
_BLOCK_VALUES = 4_000_000  # read at a time
_WORDING = re.compile(r"deg(rees?)?|elsius|elvin|[\s_°]")  # degC is Celsius
_MOORING = 0.1  # [°] how far a station may drift


@dataclass(frozen=True)
class Selection:
    """What to take from a file. Ranges are in degrees north, degrees east and metres down."""

    variable: str | None = None
    latitude: Range | None = None
    longitude: Range | None = None
    depth_m: Range | None = None
    missing_value: float | None = None
    kind: str = "other"  # "temperature" and "food" are never 0 throughout at sea
    # "mean" averages each water column and then the columns; "volume" weights deep columns
    # more, as a concentration needs; "integral" sums down each column.
    over_depth: Literal["mean", "volume", "integral"] = "mean"


@read_once
def read_netcdf_series(paths: Sequence[Path], selection: Selection) -> Series:
    """Return the area-weighted mean over sea cells at each time, reading a block at a time."""
    zeros = ZeroLand(selection.missing_value)
    series = _read_files(paths, selection, zeros, {})
    is_refused = len(series.unreadable) == len(series.values)
    may_hide_land = selection.kind in ("temperature", "food") and not is_refused
    if may_hide_land and (land := zeros.cells(series.origin)):
        return _read_files(paths, selection, zeros, land)
    return series


def _read_files(
    paths: Sequence[Path], selection: Selection, zeros: ZeroLand, land: dict[tuple[int, ...], Mask]
) -> Series:
    stamps, means, contents, firsts, is_whole = [], [], [], [0], True
    unreadable: dict[int, str] = {}
    for path in paths:
        with open_field(path, selection.variable) as field:
            if "time" not in field.axes:
                raise InputError(f"{field.origin} has no time axis, so it is not a series.")
            name = selection.variable or field.variable.name
            contents.append(f"in '{field.unit}' (variable '{name}')")
            if _WORDING.sub("", contents[-1].lower()) != _WORDING.sub("", contents[0].lower()):
                raise InputError(f"{path} is {contents[-1]}, but {paths[0]} {contents[0]}.")
            stamps.append(read_stamps(field))
            box = _Box(field, selection)
            values, faults, has_only_wholes = box.means(zeros, land.get(box.shape))
        unreadable |= {firsts[-1] + entry: fault for entry, fault in faults.items()}
        means.append(values)
        firsts.append(firsts[-1] + len(values))
        is_whole &= has_only_wholes
    label, attributes = f"variable '{field.variable.name}'", field.variable.attrs

    def place(entry: int) -> str:
        file = bisect.bisect(firsts, entry) - 1
        within = f" of {paths[file].name}" if len(paths) > 1 else ""
        return f"time {entry - firsts[file] + 1}{within}, {label}"

    return Series(
        named(paths),
        ", ".join(filter(None, (label, box.depths))),
        join_stamps(stamps, named(paths)),
        np.concatenate(means),
        place,
        unit=field.unit + (" × m" if selection.over_depth == "integral" and box.depths else ""),
        description=f"{attributes.get('standard_name', '')} {attributes.get('long_name', '')} ",
        has_levels=bool(box.depths),
        is_whole=is_whole,
        unreadable=unreadable,
    )


class _Box:
    """The selected part of one file, as times × levels × rows × columns."""

    def __init__(self, field: Field, selection: Selection) -> None:
        self.field, self.selection = field, selection
        self.areas, crop = _areas(field, selection)
        self.thickness, levels, self.depths = _layers(field, selection)
        time = [str(dim) for dim in field.axes["time"].dims]
        self.dims = [*(time or [""]), *(levels or [""]), *crop, "", ""][:4]  # empty if absent
        self.variable = field.only(self.dims).isel(crop | levels)
        self.shape = (len(self.thickness), *self.areas.shape)

    def means(self, zeros: ZeroLand, land: Mask | None) -> tuple[Floats, dict[int, str], bool]:
        """Return the mean at each time, its faults, and whether all cells hold whole numbers."""
        totals, weights = np.zeros((2, self.field.axes["time"].size))
        faults: dict[int, str] = {}
        is_whole, over_depth = True, self.selection.over_depth
        for when, band, block in self._blocks():
            zeros.blank_marks(block)
            block[..., self.areas[band] <= 0] = np.nan
            if land is not None:
                block[:, land[:, band]] = np.nan
            zeros.see(block, self.shape, np.s_[:, band])
            cells = block.reshape(len(block), -1)
            fills = undeclared_fills(cells, self.selection.kind, zeros.is_settled)
            faults |= {when.start + entry: fault for entry, fault in fills.items()}
            is_sea = ~np.isnan(block)
            block[~is_sea] = 0
            is_whole = is_whole and np.array_equal(block, np.round(block))
            # Not einsum or a matrix product, whose last bits depend on the processor.
            thickness, areas = self.thickness[:, None, None], self.areas[band]
            integrals, heights = (block * thickness).sum(axis=1), (is_sea * thickness).sum(axis=1)
            if over_depth == "mean":
                integrals = np.divide(integrals, heights, out=integrals, where=heights > 0)
            shares = heights if over_depth == "volume" else heights > 0
            totals[when] += (integrals * areas).sum(axis=(1, 2))
            weights[when] += (shares * areas).sum(axis=(1, 2))
        means = np.divide(totals, weights, out=np.full(len(totals), np.nan), where=weights > 0)
        means[list(faults)] = np.inf
        return means, faults, is_whole

    def _blocks(self) -> Iterator[tuple[slice, slice, np.ndarray]]:
        time_dim, _, row_dim, _ = self.dims
        times, levels, rows, columns = (self.variable.sizes.get(dim, 1) for dim in self.dims)
        # Following the file's chunks along time avoids unpacking each of them many times.
        chunk = min(times, self.variable.encoding.get("preferred_chunks", {}).get(time_dim, 1))
        height = int(np.clip(_BLOCK_VALUES // (chunk * levels * columns), 1, rows))
        length = max(1, _BLOCK_VALUES // (height * levels * columns))
        length -= length % chunk if length > chunk else 0
        present = [dim for dim in self.dims if dim]
        absent = [axis for axis, dim in enumerate(self.dims) if not dim]
        for first, top in itertools.product(range(0, times, length), range(0, rows, height)):
            when, band = slice(first, first + length), slice(top, top + height)
            cut = {dim: part for dim, part in ((time_dim, when), (row_dim, band)) if dim}
            block = self.field.load(self.variable.isel(cut), present)
            yield when, band, np.expand_dims(block, absent)


def _areas(field: Field, selection: Selection) -> tuple[Floats, dict[str, slice]]:
    """Return the relative area of each cell, 0 outside the box, and the slices around the box."""
    axes, origin = field.axes, field.origin
    if "latitude" not in axes or "longitude" not in axes:
        if selection.latitude or selection.longitude:
            raise InputError(f"{origin} is not on a map. Remove latitude and longitude.")
        return np.ones((1, 1)), {}
    grids = axes["latitude"].variable, axes["longitude"].variable
    sizes = {str(dim): size for grid in grids for dim, size in grid.sizes.items()}
    north, east = (np.atleast_1d(grid.set_dims(sizes).values.astype(float)) for grid in grids)
    has_track = not sizes.keys().isdisjoint(axes["time"].dims)
    is_moored = len(sizes) == 1 and np.ptp(north) + np.ptp(east) < _MOORING
    if len(sizes) > 2 or (has_track and not is_moored):
        raise InputError(f"{origin}: its positions change with time. Save it as a table.")
    inside = np.isfinite(north + east)
    margin = 1e-5  # [°] coordinates are often stored in single precision
    if selection.latitude:
        south, limit = selection.latitude
        inside &= (north >= south - margin) & (north <= limit + margin)
    if selection.longitude:
        west, limit = selection.longitude
        width = limit - west if limit >= west else limit - west + 360
        inside &= (east - west + margin) % 360 <= width + 2 * margin
    if not inside.any():
        raise InputError(
            f"{origin} has no cell in that box. It spans latitude {np.nanmin(north):g} to "
            f"{np.nanmax(north):g} and longitude {np.nanmin(east):g} to {np.nanmax(east):g}."
        )
    if has_track:
        return np.ones((1, 1)), {}
    crop = tuple(slice(found.min(), found.max() + 1) for found in np.nonzero(inside))
    areas = np.where(inside, cell_areas(field, north, east, sizes), 0.0)[crop]
    return areas.reshape(len(areas), -1), dict(zip(sizes, crop, strict=False))


def _layers(field: Field, selection: Selection) -> tuple[Floats, dict[str, slice], str]:
    """Return how much of each level lies in the range [m], their slice, and the range in words."""
    axis = field.axes.get("vertical")
    if axis is None or axis.size == 1:
        if selection.depth_m:
            raise InputError(f"{field.origin} has no levels to choose from. Remove depth_m.")
        return np.ones(1), {}, ""
    _, tops, bottoms = level_depths(field)
    upper, lower = selection.depth_m or DEFAULT_DEPTHS
    thickness = np.clip(bottoms, upper, lower) - np.clip(tops, upper, lower)
    used = np.flatnonzero(thickness > 0)
    if not used.size:
        raise InputError(
            f"{field.origin} spans {tops.min():g} to {bottoms.max():g} m, and has nothing from "
            f"{upper:g} to {lower:g} m. Set depth_m to a range within it."
        )
    levels = slice(used[0], used[-1] + 1)
    words = f"{max(upper, tops.min()):.4g}–{min(lower, bottoms.max()):.4g} m"
    return thickness[levels], {str(axis.dims[0]): levels}, words
