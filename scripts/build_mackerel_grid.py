"""Rebuild the mackerel model's grid, and the coastline of its figures, from NOAA's data.

    sudo apt-get install ferret-datasets
    python scripts/build_mackerel_grid.py --check    # compare with the files in the package
    python scripts/build_mackerel_grid.py            # replace them

Depth is ETOPO5. Temperature is the surface level of a 2° monthly World Ocean Atlas climatology.
"""

import argparse
import sys
from pathlib import Path

import netCDF4
import numpy as np
from PIL import Image
from scipy import ndimage
from scipy.interpolate import RegularGridInterpolator

from spelagent.models.mackerel.grid import COLUMNS, DATA, ORIGIN_LONGITUDE, ROWS, project, unproject

SOUTH, NORTH, WEST, EAST = 47.0, 77.0, -45.0, 20.0  # the model's bounds [°]
ATLAS_BOX = (44, 80, -48, 23)  # south, north, west and east [°]
LAND_POINTS_PER_CELL = 6


def read_field(path: Path, name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return latitudes, longitudes rising from −180°, and values with NaN for gaps."""
    with netCDF4.Dataset(path) as file:
        variable = file[name]
        latitude, longitude = (
            np.asarray(file[axis][:], float) for axis in variable.dimensions[-2:]
        )
        surface = variable[:, 0] if variable.ndim == 4 else variable[:]
    longitude = (longitude + 180) % 360 - 180
    order = longitude.argsort()
    return latitude, longitude[order], surface.astype(float).filled(np.nan)[..., order]


def sea_cells(latitude: np.ndarray, longitude: np.ndarray, relief: np.ndarray) -> np.ndarray:
    """Return a row of x, y, latitude, longitude and depth for each sea cell."""
    rows, columns = latitude > 35, np.abs(longitude - ORIGIN_LONGITUDE) < 120
    north, east = np.meshgrid(latitude[rows], longitude[columns], indexing="ij")
    height = relief[rows][:, columns]
    x, y = np.rint(project(north, east)).astype(int)
    on_grid = (x >= 0) & (x < COLUMNS) & (y >= 0) & (y < ROWS)
    cell, height = (x * ROWS + y)[on_grid], height[on_grid]
    points, wet, depth = (
        np.bincount(cell, weights, COLUMNS * ROWS)
        for weights in (None, height < 0, np.maximum(-height, 0))
    )
    x, y = np.divmod(np.arange(COLUMNS * ROWS), ROWS)
    north, east = unproject(x, y)
    is_sea = (north >= SOUTH) & (north <= NORTH) & (wet > points / 2)
    is_sea &= (east >= WEST) & (east <= EAST)
    return np.column_stack([x, y, north, east, depth / np.maximum(wet, 1)])[is_sea]


def filled(values: np.ndarray) -> np.ndarray:
    """Give each gap the mean of its eight neighbours that have a value, until none is left."""
    while (is_gap := np.isnan(values)).any():
        total, count = (
            ndimage.convolve(each, np.ones((3, 3)), mode="constant")
            for each in (np.nan_to_num(values), 1.0 * ~is_gap)
        )
        values = np.where(is_gap & (count > 0), total / np.maximum(count, 1), values)
    return values


def monthly_temperature(path: Path, positions: np.ndarray) -> np.ndarray:
    latitude, longitude, months = read_field(path, "TEMP")
    south, north, west, east = ATLAS_BOX
    rows = (latitude >= south) & (latitude <= north)
    columns = (longitude >= west) & (longitude <= east)
    axes = latitude[rows], longitude[columns]
    return np.column_stack(
        [
            RegularGridInterpolator(axes, filled(each[rows][:, columns]))(positions)
            for each in months
        ]
    )


def grid_text(cells: np.ndarray, temperature: np.ndarray) -> str:
    lines = ["i,j,lat,lon,depth_m," + ",".join(f"sst_{month:02}" for month in range(1, 13))]
    for (x, y, north, east, depth), months in zip(cells, temperature, strict=True):
        numbers = [north.round(3), east.round(3), depth.round(1), *months.round(2)]
        lines.append(",".join([f"{x:.0f}", f"{y:.0f}", *map(str, numbers)]))
    return "\n".join(lines) + "\n"


def land_mask(latitude: np.ndarray, longitude: np.ndarray, relief: np.ndarray) -> np.ndarray:
    """Return a picture of the whole grid, north up, that is true on land."""
    x, y = (
        (np.arange(size * LAND_POINTS_PER_CELL) + 0.5) / LAND_POINTS_PER_CELL - 0.5
        for size in (COLUMNS, ROWS)
    )
    height = RegularGridInterpolator((latitude, longitude), relief)
    return height(unproject(*np.meshgrid(x, y[::-1]))) >= 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=Path("/usr/share/ferret-vis/data"))
    parser.add_argument("--check", action="store_true", help="compare, and write nothing")
    arguments = parser.parse_args()
    if not (arguments.data / "etopo5.cdf").is_file():
        parser.error(
            f"{arguments.data} has no etopo5.cdf. Install ferret-datasets, or give --data."
        )

    relief = read_field(arguments.data / "etopo5.cdf", "ROSE")
    cells = sea_cells(*relief)
    temperature = monthly_temperature(arguments.data / "ocean_atlas_subset.nc", cells[:, 2:4])
    text, land = grid_text(cells, temperature), land_mask(*relief)
    if not arguments.check:
        (DATA / "grid_60km.csv").write_text(text, newline="\n")
        Image.fromarray(land).save(DATA / "land.png", optimize=True)
        return 0
    with Image.open(DATA / "land.png") as picture:
        is_same = text == (DATA / "grid_60km.csv").read_text() and np.array_equal(land, picture)
    print(f"{len(cells)} sea cells: {'the same as' if is_same else 'NOT'} the package's files")
    return 0 if is_same else 1


if __name__ == "__main__":
    sys.exit(main())
