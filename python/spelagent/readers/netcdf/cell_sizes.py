"""The areas of a NetCDF variable's cells, and the depths of its levels."""

import re

import numpy as np

from spelagent.base.angles import cos_degrees, sin_degrees
from spelagent.base.arrays import Floats
from spelagent.readers.netcdf.dataset import TERRAIN_FOLLOWING, Field

_METRES = {"|m|met(er|re)s?": 1.0, "cm|centimet(er|re)s?": 0.01, "km|kilomet(er|re)s?": 1e3}
_LEAST_FILL = 1e19  # more than the Earth's area in cm²
_JUMP = 3  # a step between cells that is this many times the step on their other side


def cell_areas(field: Field, north: Floats, east: Floats, sizes: dict[str, int]) -> Floats:
    """Return relative areas: the file's cell measure, or by its bounds, or by its spacing."""
    measure = re.search(r"area:\s*(\S+)", str(field.variable.attrs.get("cell_measures", "")))
    stated = field.beside(measure[1], sizes) if measure else None
    if stated is not None and set(stated.squeeze().dims) <= set(sizes):
        areas = stated.squeeze().set_dims(sizes).values.astype(float)
        return np.where((areas > 0) & (areas < _LEAST_FILL), areas, 0)

    def edges(axis: str) -> Floats | None:
        if (bounds := field.bounds(axis)) is None:
            return None
        every = sizes | {str(bounds.dims[-1]): bounds.shape[-1]}
        return bounds.set_dims(every).values.astype(float)

    y, x = edges("latitude"), edges("longitude")
    if y is not None and x is not None and y.shape[-1] > 2:  # the area within the corners
        x, y = np.unwrap(x, period=360) - x[..., :1], sin_degrees(y)
        return np.nan_to_num(abs((x * (np.roll(y, 1, -1) - np.roll(y, -1, -1))).sum(axis=-1)))
    if north.ndim < 2:
        return np.ones(north.shape)  # scattered stations count equally
    cosine, is_curvilinear = abs(cos_degrees(north)), field.axes["latitude"].ndim == 2
    if is_curvilinear:
        # NEMO leaves tiles of land out, and writes 0 or -1 for their positions.
        is_hole = (abs(north) > 90) | ((north == east) & np.isin(north, (0, -1)))
        north, east = np.where(is_hole, np.nan, north), np.where(is_hole, np.nan, east)
    (a, c), (b, d) = _steps(north, east), (each.T for each in _steps(north.T, east.T))
    if is_curvilinear:
        spans = abs(a * d - b * c)  # a cell between holes gets the usual one
        usual = np.median(spans[spans > 0]) if (spans > 0).any() else 1
        return cosine * np.where(spans > 0, spans, usual)
    heights = cosine * np.nan_to_num(a, nan=1) if y is None else np.diff(sin_degrees(y))[..., 0]
    widths = np.nan_to_num(d, nan=1) if x is None else np.diff(np.unwrap(x, period=360))[..., 0]
    return abs(heights * widths) if widths.any() else abs(heights)  # the whole way round


def _steps(north: Floats, east: Floats) -> Floats:
    """Return the degrees north and east that each cell spans down the rows, ignoring jumps."""
    steps = np.stack([np.diff(north, axis=0), (np.diff(east, axis=0) + 180) % 360 - 180])
    steps = np.pad(steps, ((0, 0), (1, 1), (0, 0)), constant_values=np.nan)
    lengths = np.hypot(*steps)
    lengths[~(lengths > 0)] = np.inf
    before, after = lengths[:-1], lengths[1:]
    mean = np.where(before > _JUMP * after, steps[:, 1:], (steps[:, :-1] + steps[:, 1:]) / 2)
    return np.where(after > _JUMP * before, steps[:, :-1], mean)


def level_depths(field: Field) -> tuple[Floats, Floats, Floats]:
    """Return the depth of each level, of its top and of its bottom [m]."""
    axis = field.axes["vertical"]
    given, unit = axis.values.astype(float), str(axis.attrs.get("units", "")).strip().lower()
    names = f"{axis.name} {axis.attrs.get('standard_name', '')}".lower()
    metres = _metres_in(unit)
    is_counted = (abs(np.diff(given)) == 1).all() or ("lev" in names and (given % 1 == 0).all())
    if "formula_terms" in axis.attrs or TERRAIN_FOLLOWING.search(names + unit):
        problem = "are terrain-following"
    elif not metres or (not unit and (is_counted or abs(given).max() <= 1)):
        problem = f"are in '{unit}', not in metres" if unit else "have no unit, and are not depths"
    elif str(axis.attrs.get("positive")).lower() == "up" and given.min() >= 0:
        problem = "are heights (positive = up), not depths"
    else:
        depths = abs(given) * metres
        if (bounds := field.bounds("vertical")) is not None:
            own = _metres_in(str(bounds.attrs.get("units", unit)).strip() or unit)  # CESM's differ
            edges = abs(bounds.values.astype(float)) * (own or metres)
            return depths, edges.min(axis=1), edges.max(axis=1)
        ordered, rank = np.sort(depths), depths.argsort().argsort()
        gaps = np.diff(ordered)  # layers meet half-way between levels
        top = 0.0 if ordered[0] <= gaps[0] else ordered[0] - gaps[0] / 2
        edges = np.array([top, *(ordered[:-1] + gaps / 2), ordered[-1] + gaps[-1] / 2])
        return depths, edges[rank], edges[rank + 1]
    raise field.not_depths(axis.name, problem)


def _metres_in(unit: str) -> float | None:
    return next((size for name, size in _METRES.items() if re.fullmatch(name, unit)), None)
