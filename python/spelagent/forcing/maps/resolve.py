"""Turn a forcing entry into a map for each step."""

import dataclasses

import numpy as np

from spelagent.base.calendar import Calendar
from spelagent.base.errors import InputError
from spelagent.forcing.maps.regridding import Cells
from spelagent.forcing.maps.times import Needs
from spelagent.forcing.quantity import Quantity, ResolvedForcing
from spelagent.forcing.resolve import refuse_file_keys, resolve, scaled, speaking_of
from spelagent.forcing.spec import MapForcing


def resolve_maps(
    spec: MapForcing,
    quantity: Quantity,
    calendar: Calendar,
    steps: int,
    *,
    cells: Cells,
    lead_years: int,
    season: range | None = None,
) -> ResolvedForcing:
    """Return steps × cells. A built-in source of the quantity gives a year of them.

    Dated maps may begin after the first `lead_years`, which then repeat the maps' first year.
    They need to cover only the steps of each year that are in `season`.
    """
    with speaking_of(quantity) as warnings:
        if _is_netcdf(spec):
            from spelagent.forcing.maps.files import read_maps  # it brings all the readers

            needs = Needs(calendar, steps, season or range(calendar.steps_per_year), lead_years)
            return read_maps(spec, quantity, cells, needs, warnings)
        if spec.given(("max_gap_km",)):
            raise InputError("max_gap_km has an effect only on a NetCDF file. Remove it.")
        if isinstance(spec.source, str) and spec.source in quantity.built_in:
            refuse_file_keys(spec, spec.source)
            values = scaled(quantity.built_in[spec.source](), spec, quantity)
            source = f"built-in {spec.source}"
            return ResolvedForcing(quantity, values, True, source, "repeats every year")
    uniform = resolve(spec, quantity, calendar, steps)
    return dataclasses.replace(uniform, rows=np.repeat(uniform.rows, len(cells), axis=1))


def _is_netcdf(spec: MapForcing) -> bool:
    if not spec.names_files:
        return False
    from spelagent.forcing.sources import source_files

    return source_files(spec)[1]
