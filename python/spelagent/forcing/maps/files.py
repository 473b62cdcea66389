"""Read a user's NetCDF maps onto the cells and the steps of a model."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError
from spelagent.forcing import plausible
from spelagent.forcing.maps.regridding import Cells, Regridder
from spelagent.forcing.maps.times import MapsByStep, MapTimes, Needs, blend
from spelagent.forcing.quantity import Quantity, ResolvedForcing, Warnings
from spelagent.forcing.sources import source_files
from spelagent.forcing.spec import TABLE_KEYS, MapForcing
from spelagent.forcing.units import Unit, unit_to_read
from spelagent.readers.netcdf.axes import join_stamps, level_depths, read_stamps
from spelagent.readers.netcdf.dataset import Field, open_field
from spelagent.readers.netcdf.fill_values import ZeroLand, odd_round_numbers
from spelagent.readers.text.files import named

if TYPE_CHECKING:
    from xarray import DataArray

_SERIES_ONLY = ("latitude", "longitude", "depth_m", "volume_litres", "area_km2")


def read_maps(
    spec: MapForcing, quantity: Quantity, cells: Cells, needs: Needs, warnings: Warnings
) -> ResolvedForcing:
    """Read only the maps that the steps take, one at a time."""
    paths, _ = source_files(spec)
    spec.refuse((*TABLE_KEYS, *_SERIES_ONLY, "average_duplicates"), f"the maps in {paths[0]}")
    maps = _Maps(paths, spec, quantity, cells, warnings)
    only = np.zeros(1, np.int64)
    schedule = MapsByStep(only, only, np.zeros(1), True, "always")
    if maps.times:
        schedule = maps.times.schedule(needs, bool(spec.repeat))
    entries, positions = np.unique([schedule.before, schedule.after], return_inverse=True)
    table = maps.read(entries)

    before, after = positions.reshape(2, -1)
    values = table[before]
    if schedule.share_after.any():
        values = blend(values, table[after], schedule.share_after)
    if maps.borrowed.any():
        warnings.add(
            "cells-without-data",
            f"{maps.origin} has no data in {cells.words(maps.borrowed)}, in some or all of its "
            f"maps. They take the nearest cell's value, from up to {maps.farthest_km:.0f} km "
            "away.",
        )
    if schedule.lead_steps:
        warnings.add(
            "first-year-repeated",
            f"{maps.origin} spans {schedule.dates}. The years of forced recruitment before "
            "that repeat its first year.",
        )
    files = tuple(map(str, paths))
    return ResolvedForcing(quantity, values, schedule.repeats, maps.origin, schedule.dates, files)


class _Maps:
    """The surface maps of one variable, numbered through all its files."""

    def __init__(
        self,
        paths: list[Path],
        spec: MapForcing,
        quantity: Quantity,
        cells: Cells,
        warnings: Warnings,
    ) -> None:
        self.paths, self.spec, self.quantity, self.cells = paths, spec, quantity, cells
        self.borrowed, self.farthest_km = np.zeros(len(cells), bool), 0.0
        stamps, self.units = [], []
        for path in paths:
            with open_field(path, spec.variable) as field:
                self.origin = f"{named(paths)}, variable '{field.variable.name}'"
                unit, _ = unit_to_read(field.unit, spec, quantity, field.origin, warnings)
                self.units.append(unit or Unit())
                if "time" in field.axes and field.axes["time"].size * len(paths) > 1:
                    stamps.append(read_stamps(field))
                elif len(paths) > 1:
                    raise InputError(f"{field.origin} has no time, so it cannot join other files.")
        self.firsts = np.cumsum([0, *(len(each) for _, each in stamps)] if stamps else [0, 1])
        self.times = None
        if stamps:
            self.times = MapTimes(join_stamps(stamps, self.origin), self.origin, spec.max_gap_days)

    def read(self, entries: Integers) -> Floats:
        """Return these maps in the engine's unit. Entry -1 stands for a step that needs none."""
        zeros, table = ZeroLand(self.spec.missing_value), np.zeros((len(entries), len(self.cells)))
        if self.quantity.unit != "m/s":
            for _, given, _, _ in self._given(entries):
                zeros.blank_marks(given)
                zeros.see(given[None], given.shape)
        land = zeros.cells(self.origin)
        for position, given, unit, regrid in self._given(entries):
            when = f" for {self.times.of_entry(entries[position])}" if self.times else ""
            zeros.blank_marks(given)
            given[land.get(given.shape, False) | ~regrid.is_used] = np.nan
            is_whole = np.array_equal(given, np.round(given), equal_nan=True)
            values, faulty, why = plausible.checked(given, unit, self.spec, self.quantity, is_whole)
            if faulty.any():
                place, fault = regrid.place(*np.argwhere(faulty)[0]), why(int(faulty.argmax()))
                raise InputError(f"{self.origin}, the map{when}, at {place}: {fault}")
            fills = odd_round_numbers(
                given.reshape(1, -1), self.quantity.sea_kind, zeros.is_settled
            )
            if fills:
                raise InputError(f"{self.origin}, the map{when}: {fills[0]}")
            table[position] = self._filled(regrid(values), when)
        return table

    def _given(self, entries: Integers) -> Iterator[tuple[int, Floats, Unit, Regridder]]:
        """Yield the position of each entry, and the part of its map that the model's sea needs."""
        files = self.firsts.searchsorted(entries, "right") - 1
        for file in np.unique(files[entries >= 0]):
            with open_field(self.paths[file], self.spec.variable) as field:
                north, east = _regular_axes(field)
                degrees = north.values.astype(float), east.values.astype(float)
                regrid = Regridder(*degrees, self.cells, field.origin)
                plane = [str(north.dims[0]), str(east.dims[0])]
                chosen: dict[str, int | slice] = {plane[0]: regrid.rows}
                if (levels := field.axes.get("vertical")) is not None and levels.size > 1:
                    chosen[str(levels.dims[0])] = int(level_depths(field)[0].argmin())
                time = list(map(str, field.axes["time"].dims)) if self.times else []
                surface = field.only([*plane, *chosen, *time]).isel(chosen)
                for position in np.flatnonzero(files == file).tolist():
                    piece = surface.isel(dict.fromkeys(time, entries[position] - self.firsts[file]))
                    given = field.load(piece, plane)
                    yield position, given[:, regrid.columns].astype(float), self.units[file], regrid

    def _filled(self, values: Floats, when: str) -> Floats:
        is_empty = np.isnan(values)
        if not is_empty.any():
            return values
        if is_empty.all():
            raise InputError(
                f"{self.origin}: the map{when} has no data in the model's sea. Fill it."
            )
        lenders, distances = self.cells.nearest(is_empty)
        is_too_far = is_empty.copy()
        is_too_far[is_empty] = distances > self.spec.max_gap_km
        if is_too_far.any():
            raise InputError(
                f"{self.origin}: the map{when} has no data within {self.spec.max_gap_km:g} km of "
                f"{self.cells.words(is_too_far)}. Fill the gap, or let them borrow from farther "
                f"away: this map needs max_gap_km = {np.ceil(distances.max()):.0f}."
            )
        values[is_empty] = values[lenders]
        self.borrowed |= is_empty
        self.farthest_km = max(self.farthest_km, float(distances.max()))
        return values


def _regular_axes(field: Field) -> tuple["DataArray", "DataArray"]:
    axes, origin = field.axes, field.origin
    if "latitude" not in axes or "longitude" not in axes:
        raise InputError(
            f"{origin} has no latitude and longitude, so it is not a map. For one value over the "
            "whole sea, give a number or a table."
        )
    north, east = axes["latitude"], axes["longitude"]
    is_regular = north.ndim == east.ndim == 1 and north.dims != east.dims
    if not is_regular or not all(np.isfinite(axis.values).all() for axis in (north, east)):
        raise InputError(
            f"{origin} is not on a regular latitude–longitude grid. Regrid it first, for example "
            "with: cdo remapbil,r720x360 in.nc out.nc"
        )
    if min(len(np.unique(north)), len(np.unique(east.values % 360))) < 2:
        raise InputError(f"{origin} has only one latitude or longitude. Fetch the whole area.")
    return north, east
