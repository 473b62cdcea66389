"""The adults' summer distribution, as CF variables."""

import functools

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.versions import FORMAT_VERSION, __version__
from spelagent.models.mackerel import grid
from spelagent.models.mackerel.grid import CELL_KM, DECIMALS, load_grid
from spelagent.simulation.recording.maps import Maps, Variable

_ON_THE_GRID: dict[str, str | float] = {
    "coordinates": "latitude longitude",
    "grid_mapping": "crs",
    "_FillValue": np.nan,
}


def summer_maps(tonnes: Floats, first_year: int, title: str, comment: str) -> Maps:
    """Return the maps of `tonnes`, which is years × sea cells."""
    density = load_grid().spread(tonnes / CELL_KM**2)
    years = first_year + np.arange(len(tonnes), dtype=np.int32)

    def yearly_map(values: Floats, name: str, unit: str) -> Variable:
        described = {"long_name": name, "units": unit} | _ON_THE_GRID
        return Variable(("year", "y", "x"), values, described)

    presence = "1 if adults were there in July or August, else 0"
    variables = {
        "year": Variable(("year",), years, {"long_name": "calendar year"}),
        "summer_density": yearly_map(density, "mean adult biomass in July and August", "t km-2"),
        "summer_presence": yearly_map(np.sign(density), presence, "1"),
    }
    attributes: dict[str, str | float] = {
        "Conventions": "CF-1.8",
        "title": title or "Summer distribution of mackerel",
        "source": f"spelagent {__version__}, mackerel model",
        "references": "Boyd et al. (2020), doi:10.1016/j.mex.2020.101044",
        "format_version": FORMAT_VERSION,
    }
    return Maps(variables | _geography(), attributes | ({"comment": comment} if comment else {}))


@functools.cache
def _geography() -> dict[str, Variable]:
    sea = load_grid()
    x, y = np.arange(grid.COLUMNS), np.arange(grid.ROWS)
    latitude, longitude = np.round(grid.unproject(*np.meshgrid(x, y)), DECIMALS)

    def described(dimensions: str, values: np.ndarray, name: str, unit: str) -> Variable:
        return Variable(tuple(dimensions), values, {"standard_name": name, "units": unit})

    metres = 1000 * CELL_KM
    crs: dict[str, str | float] = {
        "grid_mapping_name": "lambert_azimuthal_equal_area",
        "latitude_of_projection_origin": grid.ORIGIN_LATITUDE,
        "longitude_of_projection_origin": grid.ORIGIN_LONGITUDE,
        "false_easting": 0.0,
        "false_northing": 0.0,
        "earth_radius": 1000 * grid.EARTH_RADIUS_KM,
    }
    depth = {"standard_name": "sea_floor_depth_below_sea_surface", "units": "m"} | _ON_THE_GRID
    return {
        "depth": Variable(("y", "x"), sea.spread(sea.depth), depth),
        "x": described("x", (x - grid.ORIGIN_X) * metres, "projection_x_coordinate", "m"),
        "y": described("y", (y - grid.ORIGIN_Y) * metres, "projection_y_coordinate", "m"),
        "latitude": described("yx", latitude, "latitude", "degrees_north"),
        "longitude": described("yx", longitude, "longitude", "degrees_east"),
        "crs": Variable((), np.array(0, np.int32), crs),
    }
