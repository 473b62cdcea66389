"""From a latitude–longitude grid to the cells of a model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spelagent.base.angles import cos_degrees, sin_degrees
from spelagent.base.arrays import Floats, Integers, Mask
from spelagent.base.errors import InputError

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = np.radians(EARTH_RADIUS_KM)


@dataclass(frozen=True)
class Cells:
    """A model's cells."""

    latitude: Floats  # of their centres
    longitude: Floats
    width_km: float
    containing: Callable[[Floats, Floats], Integers]  # the cell at a latitude and longitude, or -1

    def __len__(self) -> int:
        return len(self.latitude)

    def words(self, chosen: Mask) -> str:
        """Return how many cells are chosen and where they lie, for people."""
        north, east = self.latitude[chosen], self.longitude[chosen]
        return f"{chosen.sum()} of the model's {len(self)} sea cells, at {box_words(north, east)}"

    def nearest(self, wanting: Mask) -> tuple[Integers, Floats]:
        """Return the nearest other cell to each that is `wanting`, and how far it is [km]."""
        from scipy.spatial import KDTree

        across, east = cos_degrees(self.latitude), self.longitude
        points = np.column_stack(
            [across * cos_degrees(east), across * sin_degrees(east), sin_degrees(self.latitude)]
        ).round(9)
        chord, found = KDTree(points[~wanting]).query(points[wanting])
        return np.flatnonzero(~wanting)[found], 2 * EARTH_RADIUS_KM * np.arcsin(chord / 2)


def box_words(latitude: Floats, longitude: Floats) -> str:
    def span(degrees: Floats, positive: str, negative: str) -> str:
        ends = (degrees.min(), degrees.max())
        words = (f"{abs(end):.1f}°{negative if end < 0 else positive}" for end in ends)
        return " to ".join(dict.fromkeys(words))

    return f"{span(latitude, 'N', 'S')} and {span(longitude, 'E', 'W')}"


class Axis:
    """A file's latitudes or longitudes, in any order, and where a model's cells fall on them."""

    def __init__(self, degrees: Floats, wanted: Floats, *, is_longitude: bool) -> None:
        if is_longitude:  # the seam goes to the far side of the Earth
            middle = (wanted.min() + wanted.max()) / 2
            degrees = degrees - 360 * np.round((degrees - middle) / 360)
        self.degrees = degrees
        rising, order = np.unique(degrees, return_index=True)
        after = np.clip(np.searchsorted(rising, wanted), 1, len(rising) - 1)
        low, high = rising[after - 1], rising[after]
        gaps = np.diff(rising)
        self.spacing = float(np.median(gaps))
        self.neighbours = order[after - 1], order[after]
        self.share = np.clip((wanted - low) / (high - low), 0, 1)
        # A point stands for half of the way to the next, and for no more at a hole or an edge.
        apart = np.minimum(np.abs(wanted - low), np.abs(wanted - high))
        is_between = (low <= wanted) & (wanted <= high) & (high - low <= 3 * self.spacing)
        self.covers = is_between | (apart <= 0.5001 * self.spacing)


class Regridder:
    """Interpolates a coarse grid bilinearly, and averages a fine one over each cell.

    Points without data are left out. Only `rows` and `columns` of the file are needed.
    """

    def __init__(self, latitude: Floats, longitude: Floats, cells: Cells, origin: str) -> None:
        from scipy.sparse import csr_array

        north = Axis(latitude, cells.latitude, is_longitude=False)
        east = Axis(longitude, cells.longitude, is_longitude=True)
        is_outside = ~(north.covers & east.covers)
        if is_outside.any():
            raise InputError(
                f"{origin} spans {box_words(north.degrees, east.degrees)}, and so misses "
                f"{cells.words(is_outside)}. Fetch maps that cover "
                f"{box_words(cells.latitude, cells.longitude)}."
            )

        targets, rows, columns, weights = (
            _cell_means(north, east, cells)
            if max(north.spacing, east.spacing) * KM_PER_DEGREE <= cells.width_km / 2
            else _bilinear(north, east)
        )
        self.rows = slice(rows.min(), rows.max() + 1)
        self.columns, columns = np.unique(columns, return_inverse=True)
        points = (rows - self.rows.start) * len(self.columns) + columns
        size = (self.rows.stop - self.rows.start) * len(self.columns)
        self.weights = csr_array((weights, (targets, points)), shape=(len(cells), size)).tocoo()
        self.is_used = (self.weights.sum(axis=0) > 0).reshape(-1, len(self.columns))
        self._degrees = north.degrees[self.rows], east.degrees[self.columns]

    def place(self, row: int, column: int) -> str:
        """Return where one of the file's `rows` × `columns` lies, for people."""
        return box_words(self._degrees[0][[row]], self._degrees[1][[column]])

    def __call__(self, values: Floats) -> Floats:
        """Return the cells' values, or NaN, from the file's `rows` × `columns`."""
        # Not a matrix product, whose last bits depend on the processor.
        cells, count = self.weights.row, self.weights.shape[0]
        used = values.ravel()[self.weights.col]
        has_data = ~np.isnan(used)
        total = np.bincount(cells, self.weights.data * np.where(has_data, used, 0), count)
        weight = np.bincount(cells, self.weights.data * has_data, count)
        return np.divide(total, weight, out=np.full(len(total), np.nan), where=weight > 0)


def _bilinear(north: Axis, east: Axis) -> tuple[Integers, Integers, Integers, Floats]:
    corners = [
        (np.arange(len(row)), row, column, up * across)
        for row, up in zip(north.neighbours, (1 - north.share, north.share), strict=True)
        for column, across in zip(east.neighbours, (1 - east.share, east.share), strict=True)
    ]
    targets, rows, columns, weights = map(np.concatenate, zip(*corners, strict=True))
    return targets, rows, columns, weights


def _cell_means(
    north: Axis, east: Axis, cells: Cells
) -> tuple[Integers, Integers, Integers, Floats]:
    def near(axis: Axis, wanted: Floats, margin: float) -> Integers:
        is_near = (axis.degrees > wanted.min() - margin) & (axis.degrees < wanted.max() + margin)
        return np.flatnonzero(is_near)

    margin = cells.width_km / KM_PER_DEGREE
    widest = margin / float(cos_degrees(np.abs(cells.latitude).max()))
    box = np.meshgrid(near(north, cells.latitude, margin), near(east, cells.longitude, widest))
    rows, columns = (each.ravel() for each in box)
    targets = cells.containing(north.degrees[rows], east.degrees[columns])
    rows, columns, targets = (each[targets >= 0] for each in (rows, columns, targets))
    return targets, rows, columns, cos_degrees(north.degrees[rows]).round(9)
