"""How well the modelled summer density tells where a survey found mackerel."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats, Integers, Mask
from spelagent.base.errors import InputError, warn
from spelagent.models.mackerel.definition import stand_in_note
from spelagent.models.mackerel.grid import NOT_SEA, load_grid, project
from spelagent.readers.tables.any_format import Table, read_table
from spelagent.readers.times import calendar_days
from spelagent.result import Result
from spelagent.simulation.scenario import config_of

PRESENCE_HEADINGS = ("presence", "present", "occurrence", "catch", "cpue", "density")
WORDS = dict.fromkeys(("true", "yes", "present", "presence"), 1.0)
WORDS |= dict.fromkeys(("false", "no", "absent", "absence"), 0.0)


@dataclass(frozen=True, eq=False)
class PresenceScore:
    """A cell counts as occupied where the modelled density is above `threshold`."""

    threshold: float  # the best density to draw the line at [t/km²]
    sensitivity: float  # share of the survey's presences that are predicted
    specificity: float  # share of its absences that are predicted
    # The stations that were scored: year, latitude, longitude, presence, density and predicted.
    stations: pd.DataFrame = field(repr=False)
    note: str = ""  # what a reader must know, such as that the food is a stand-in


def score_presence(
    result: Result, survey: Any, *, column: str | None = None, decimal: str | None = None
) -> PresenceScore:
    """Find the density threshold that gives the highest sum of sensitivity and specificity.

    `survey` is a file or a DataFrame with a row per station: `year` (or a date), `latitude`,
    `longitude` and `presence`. In that, or in another `column` such as a catch, any number above
    0 is a presence. All years are pooled, as in Boyd et al. (2020).
    """
    maps, config = result._maps, config_of(result.scenario)
    if config.model != "mackerel" or maps is None:
        raise InputError("this result has no summer maps. Run a mackerel scenario past August.")
    table = read_table(survey, decimal=decimal, name="the survey")
    stations = pd.DataFrame(
        {
            "year": _years(table),
            "latitude": _degrees(table, ("latitude", "lat"), -90, 90),
            "longitude": _degrees(table, ("longitude", "lon", "long"), -180, 360),
            "presence": _presence(table, column),
        }
    )

    grid, first, last = load_grid(), maps["year"][0], maps["year"][-1]
    cell = grid.cell_at(*project(stations["latitude"].to_numpy(), stations["longitude"].to_numpy()))
    is_left_out = np.zeros(len(table), bool)
    is_in_the_run = stations["year"].between(first, last)
    for reason, applies in {
        f"are not from the run's summers, {first} to {last}": ~is_in_the_run,
        "lie on land or outside the model's sea": cell == NOT_SEA,
    }.items():
        if (rows := np.flatnonzero(applies)).size:
            warn(
                "stations-not-scored",
                f"{table.origin}: {rows.size} of {len(table)} stations {reason}, and are not "
                f"scored. The first is on {table.row_word} {table.lines[rows[0]]}.",
            )
            is_left_out[rows] = True
    stations, cell = stations[~is_left_out].copy(), cell[~is_left_out]
    is_present = stations["presence"].to_numpy()
    if is_present.all() or not is_present.any():
        raise InputError(
            f"{table.origin} has {is_present.sum()} presences and {(~is_present).sum()} absences "
            "within the run's area and years. A score needs some of both."
        )

    density = maps["summer_density"][stations["year"] - first, grid.y[cell], grid.x[cell]]
    threshold, sensitivity, specificity = best_threshold(density, is_present)
    stations["density"], stations["predicted"] = density, density > threshold
    return PresenceScore(threshold, sensitivity, specificity, stations, stand_in_note(config))


def best_threshold(density: Floats, is_present: Mask) -> tuple[float, float, float]:
    """Return the lowest of the best thresholds, with its sensitivity and specificity."""
    thresholds = np.unique(np.append(density, 0.0))
    present, absent = np.sort(density[is_present]), np.sort(density[~is_present])
    hits = len(present) - present.searchsorted(thresholds, "right")
    rejections = absent.searchsorted(thresholds, "right")
    best = (hits * len(absent) + rejections * len(present)).argmax()  # whole, so ties are exact
    return (
        float(thresholds[best]),
        int(hits[best]) / len(present),
        int(rejections[best]) / len(absent),
    )


def _years(table: Table) -> Integers:
    if heading := table.find("year"):
        years = table.numbers(heading, allow_missing=False)
    elif heading := table.find("date", "time"):
        dates = calendar_days(table, heading)
        years = np.where(np.isnat(dates), np.nan, dates.astype("datetime64[Y]").astype(int) + 1970)
    else:
        raise InputError(f"{table.origin} has no column 'year' or 'date'. Add one.")
    _refuse(table, heading, ~((years % 1 == 0) & (years > 0) & (years < 1e4)), "a year")
    return years.astype(np.int64)


def _degrees(table: Table, names: tuple[str, ...], low: float, high: float) -> Floats:
    heading = table.find(*names) or table.heading(names[0])
    degrees = table.numbers(heading, allow_missing=False)
    _refuse(table, heading, (degrees < low) | (degrees > high), f"degrees from {low} to {high}")
    is_mirrored = table.unit(heading).upper().endswith(("°W", "°S", "WEST", "SOUTH"))
    return -degrees if is_mirrored else degrees


def _presence(table: Table, column: str | None) -> Mask:
    heading = column or table.find(*PRESENCE_HEADINGS)
    if heading is None:
        raise InputError(
            f"{table.origin} has no column 'presence'. Set column to one of: "
            f"{', '.join(table.names)}."
        )
    words = np.array([WORDS.get(text.casefold(), np.nan) for text in table.texts(heading)])
    values = np.where(np.isnan(words), table.readable_numbers(heading), words)
    _refuse(table, heading, ~np.isfinite(values) | (values < 0), "0 or more, or yes or no")
    return values > 0


def _refuse(table: Table, heading: str, is_wrong: Mask, expected: str) -> None:
    if is_wrong.any():
        row = int(is_wrong.argmax())
        found = table.texts(heading)[row][:40]
        raise InputError(f"{table.locate(row, heading)}: found '{found}'. Give {expected}.")
