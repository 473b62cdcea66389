"""The 60 km grid: its projection, its sea cells, and the areas between which the mackerel move."""

import functools
from collections import deque
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spelagent.base.arrays import Floats, Integers, Mask
from spelagent.base.calendar import DAYS_PER_YEAR, MONTH_STARTS

COLUMNS, ROWS = 81, 65
CELL_KM = 60.0
EARTH_RADIUS_KM = 6371.0
ORIGIN_LATITUDE, ORIGIN_LONGITUDE = 62.0, -12.5
ORIGIN_X, ORIGIN_Y = 40, 28

_RADIUS = EARTH_RADIUS_KM / CELL_KM
_SIN, _COS = np.sin(np.radians(ORIGIN_LATITUDE)), np.cos(np.radians(ORIGIN_LATITUDE))

DATA = Path(__file__).parents[2] / "data" / "mackerel"
NOT_SEA = -1
FEEDING_ENTRANCE = (49, 28)  # x and y of the Faroe–Shetland Channel, 61.6°N 2.2°W
SPAWNING_ENTRANCE = (46, 3)  # 48.4°N 7.7°W
GATHERING_ROWS = 10
UNREACHABLE = 1e6
SPAWNING_BOX = (  # south, north, west and east edges [°]
    (47, 49, -14, -4),
    (49, 50.5, -14, -6),
    (50.5, 51.5, -16, -7.5),
    (51.5, 54.5, -16, -10),
    (54.5, 55, -13.5, -9),
    (55, 58.5, -12, -8),
)
DECIMALS = 6  # sines and powers differ between CPUs in their last digit; results must not


def project(latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
    """Return x and y, in cell widths, in the spherical Lambert azimuthal equal-area projection."""
    phi, delta = np.radians(latitude), np.radians(np.subtract(longitude, ORIGIN_LONGITUDE))
    nearness = 1 + _SIN * np.sin(phi) + _COS * np.cos(phi) * np.cos(delta)  # 0 at the antipode
    scale = _RADIUS * np.sqrt(2 / np.maximum(nearness, 1e-12))
    x = ORIGIN_X + scale * np.cos(phi) * np.sin(delta)
    y = ORIGIN_Y + scale * (_COS * np.sin(phi) - _SIN * np.cos(phi) * np.cos(delta))
    return x, y


def unproject(x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """Return latitude and longitude."""
    across, up = np.subtract(x, ORIGIN_X) / _RADIUS, np.subtract(y, ORIGIN_Y) / _RADIUS
    squared = across**2 + up**2
    stretch, height = np.sqrt(1 - squared / 4), 1 - squared / 2
    latitude = np.arcsin(height * _SIN + stretch * up * _COS)
    east = np.arctan2(stretch * across, height * _COS - stretch * up * _SIN)
    return np.degrees(latitude), ORIGIN_LONGITUDE + np.degrees(east)


@dataclass(frozen=True)
class Grid:
    """Each array has a value for each sea cell."""

    x: Integers
    y: Integers
    latitude: Floats
    longitude: Floats
    depth: Floats  # [m]
    temperature: Floats  # months × cells [°C]

    def __len__(self) -> int:
        return len(self.x)

    def spread(self, values: NDArray[Any], fill: float = np.nan) -> NDArray[Any]:
        """Return … × cells as … × rows × columns."""
        spread = np.full((*values.shape[:-1], ROWS, COLUMNS), fill, values.dtype)
        spread[..., self.y, self.x] = values
        return spread

    def cell_at(self, x: ArrayLike, y: ArrayLike) -> Integers:
        """Return the cells that positions round to, or NOT_SEA."""
        bordered = np.pad(self.spread(np.arange(len(self)), NOT_SEA), 1, constant_values=NOT_SEA)
        column = np.clip(np.floor(np.add(x, 0.5)), -1, COLUMNS).astype(int)
        row = np.clip(np.floor(np.add(y, 0.5)), -1, ROWS).astype(int)
        return bordered[row + 1, column + 1]

    @functools.cached_property
    def neighbours(self) -> Integers:
        """Cells × 4."""
        return self.cell_at(self.x[:, None] + [-1, 1, 0, 0], self.y[:, None] + [0, 0, -1, 1])

    def steps_from(self, source: tuple[int, int], over: Mask) -> Floats:
        """Return the length of the shortest path within an area, which is 1 at the source."""
        first, neighbours = int(self.cell_at(*source)), self.neighbours.tolist()
        steps, waiting = np.full(len(self), UNREACHABLE), deque([first])
        steps[first] = 1
        while waiting:
            cell = waiting.popleft()
            for beside in neighbours[cell]:
                if beside != NOT_SEA and over[beside] and steps[beside] == UNREACHABLE:
                    steps[beside] = steps[cell] + 1
                    waiting.append(beside)
        return steps


@functools.cache
def load_grid() -> Grid:
    """Return the built-in grid, which `scripts/build_mackerel_grid.py` makes."""
    columns = np.loadtxt(DATA / "grid_60km.csv", delimiter=",", skiprows=1).T.copy()
    columns.setflags(write=False)
    x, y, latitude, longitude, depth = columns[:5]
    return Grid(x.astype(np.int64), y.astype(np.int64), latitude, longitude, depth, columns[5:])


def areas(grid: Grid) -> dict[str, Mask]:
    lat, lon, depth = grid.latitude, grid.longitude, grid.depth

    def between(values: Floats, low: float, high: float) -> Mask:
        return (low < values) & (values < high)

    shelf_edge = (depth >= 50) & (depth <= 550) & between(lon, -13, 4)
    shelf_edge &= (lon < -5) | (lat < 50) | (lat > 58.5)
    box = np.zeros(len(grid), bool)
    for south, north, west, east in SPAWNING_BOX:
        box |= (south <= lat) & (lat < north) & between(lon, west, east)
    division_4a = (lat > 57.5) & (lat <= 62.5) & between(lon, -4, 7)
    division_6a = (lat > 54) & (lat <= 60) & between(lon, -12, -4)
    north_sea = (lon > -3) & between(lat, 51, 59.1)
    return {
        "offshore": (grid.neighbours != NOT_SEA).all(axis=1),
        "shelf_edge": shelf_edge,
        "spawning_box": box,
        "spawning": shelf_edge & box,
        "gathering": shelf_edge & box & (grid.y < GATHERING_ROWS),
        "nursery": between(lat, 50, 60) & between(lon, -12, -4) & (depth <= 200),
        "wintering": division_4a | division_6a,
        "route": (grid.steps_from(SPAWNING_ENTRANCE, shelf_edge) < UNREACHABLE) & ~north_sea,
    }


def photoperiod(latitude: ArrayLike, day_of_year: ArrayLike) -> Floats:
    """Return the share of the day between sunrise and sunset."""
    season = 2 * np.pi * np.subtract(day_of_year, 80) / DAYS_PER_YEAR
    sun, phi = np.radians(23.44) * np.sin(season), np.radians(latitude)
    cosine = (-0.0145 - np.sin(phi) * np.sin(sun)) / (np.cos(phi) * np.cos(sun))
    return np.arccos(np.clip(cosine, -1, 1)) / np.pi


@functools.cache
def grid_settings() -> dict[str, Any]:
    """Return the map as the engine takes it."""
    grid = load_grid()
    masks = areas(grid)
    ahead, behind = (project(grid.latitude + d, grid.longitude) for d in (0.05, -0.05))
    north = np.array(ahead) - np.array(behind)
    north_x, north_y = (north / np.hypot(*north)).round(DECIMALS)
    values = {
        "columns": COLUMNS,
        "rows": ROWS,
        "x": grid.x,
        "y": grid.y,
        "latitude": grid.latitude,
        "longitude": grid.longitude,
        "north_x": north_x,
        "north_y": north_y,
        "photoperiod": photoperiod(grid.latitude, MONTH_STARTS[:, None] + 15).round(DECIMALS),
        "to_feeding": grid.steps_from(FEEDING_ENTRANCE, np.ones(len(grid), bool)),
        "to_spawning": grid.steps_from(SPAWNING_ENTRANCE, masks["shelf_edge"]),
        **masks,
    }
    return {f"grid.{name}": value for name, value in values.items()}
