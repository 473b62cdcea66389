"""What drives the mackerel: maps of the sea, and mortality at age."""

import functools
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import InputError
from spelagent.forcing import Forcing, Quantity, ResolvedForcing
from spelagent.forcing.maps.regridding import Cells
from spelagent.forcing.maps.resolve import resolve_maps
from spelagent.forcing.maps.times import climatology_on_steps, mid_months
from spelagent.forcing.resolve import refuse_file_keys, scaled
from spelagent.models.mackerel import assessment
from spelagent.models.mackerel.config import ASSESSMENT, ATLAS, STAND_IN, MackerelConfig
from spelagent.models.mackerel.grid import CELL_KM, DECIMALS, load_grid, project
from spelagent.simulation.definition import Resolver

STEPS_PER_YEAR = 73
FORAGING_STEPS = range(25, 55)  # of the year: only then do currents matter
LAST_PROJECTED_YEAR = 2050  # a Model can step this far on the built-in F, whatever its `years`
MOST_MORTALITY = 1000.0  # [1/y]
COLDEST = -10.0  # [°C] leaves room to cool the Arctic cells, which no fish enters, by an offset
MOST_CURRENT = 10.0  # [m/s]


@functools.cache
def atlas_temperature() -> Floats:
    """Return steps × cells of the World Ocean Atlas's monthly means [°C]."""
    return climatology_on_steps(mid_months(), load_grid().temperature, STEPS_PER_YEAR)


@functools.cache
def stand_in_bloom() -> Floats:
    """Return steps × cells of a made-up chlorophyll [mg/m³]. It is not data.

    A summer bloom comes later in the north, and is richer on the shelf west of Britain.
    """
    grid = load_grid()
    day = (np.arange(STEPS_PER_YEAR)[:, None] + 0.5) * (DAYS_PER_YEAR / STEPS_PER_YEAR)
    season = 0.25 + 0.79 * np.exp(-0.5 * ((day - 199 - 0.8 * (grid.latitude - 55)) / 71) ** 2)
    is_western = (grid.latitude < 60) & (grid.longitude < -4)
    return (1.3 * season * (1 + 3.4 * is_western * np.exp(-grid.depth / 65))).round(DECIMALS)


def mackerel_forcing(config: MackerelConfig, resolve: Resolver) -> dict[str, ResolvedForcing]:
    grid, entries = load_grid(), config.forcing
    cells = Cells(
        grid.latitude, grid.longitude, CELL_KM, lambda lat, lon: grid.cell_at(*project(lat, lon))
    )
    first_free_year = config.start.year + len(config.initial.recruits)

    def read(
        entry: Any, quantity: Quantity, calendar: Calendar, steps: int, season: range | None = None
    ) -> ResolvedForcing:
        lead = max(first_free_year - calendar.start.year, 0)  # a branch's calendar starts later
        return resolve_maps(
            entry, quantity, calendar, steps, cells=cells, lead_years=lead, season=season
        )

    temperature = Quantity(
        "temperature", "°C", COLDEST, 45, "temperature", 0, {ATLAS: atlas_temperature}
    )
    food = Quantity("food", "mg/m³", 0, 1000, built_in={STAND_IN: stand_in_bloom})
    forcing = {
        "temperature": resolve(entries.temperature, temperature, read),
        "food": resolve(entries.food, food, read),
    }
    for name in ("current_east", "current_north"):
        current = Quantity(name, "m/s", -MOST_CURRENT, MOST_CURRENT)
        read_summers = functools.partial(read, season=FORAGING_STEPS)
        forcing[name] = resolve(getattr(entries, name), current, read_summers)

    ages = assessment.AGE_CLASSES
    # The built-in F is dated, so it has a reader of its own; listing it here offers its name.
    names = {ASSESSMENT: functools.partial(np.array, [assessment.SELECTIVITY])}
    fishing = Quantity("fishing", "1/y", 0, MOST_MORTALITY, "rate", ages, names, 0.0)
    if entries.fishing.source == ASSESSMENT:
        assessed = functools.partial(_assessed_fishing, future=config.options.future_mean_fishing)
        forcing["fishing"] = resolve(entries.fishing, fishing, assessed)
    else:
        forcing["fishing"] = resolve(entries.fishing, fishing)

    own = {"species": functools.partial(np.array, [config.parameters.natural_mortality])}
    natural = Quantity("natural_mortality", "1/y", 0, MOST_MORTALITY, "rate", ages, own)
    return forcing | {natural.name: resolve(entries.natural_mortality, natural)}


def _assessed_fishing(
    entry: Forcing, quantity: Quantity, calendar: Calendar, steps: int, *, future: float
) -> ResolvedForcing:
    first = calendar.start.year
    years = max(steps // STEPS_PER_YEAR, LAST_PROJECTED_YEAR + 1 - first)
    try:
        refuse_file_keys(entry, ASSESSMENT)
        if first < assessment.FIRST_YEAR:
            raise InputError(
                f"the built-in assessment begins in {assessment.FIRST_YEAR}, but the run starts "
                f"in {first}. Start later, or give your own F at age."
            )
        yearly = scaled(assessment.fishing_at_age(first, years, future), entry, quantity)
    except InputError as error:
        raise InputError(f"forcing.fishing: {error}") from None
    return ResolvedForcing(
        quantity,
        np.repeat(yearly, STEPS_PER_YEAR, axis=0),
        False,
        f"built-in {ASSESSMENT}, with a mean F of {future:g} after {assessment.LAST_YEAR}",
        f"{first}-01-01 to {first + years - 1}-12-31",
    )
