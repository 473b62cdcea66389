"""The temperatures of climate models, each corrected for its bias against the stock's history."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import InputError, noting_warnings, warn_of, without_warnings
from spelagent.base.schema import key, validate
from spelagent.base.words import counted
from spelagent.forcing import Forcing, ResolvedForcing, resolve
from spelagent.forcing.sources import read_source
from spelagent.models.pelagic.stock import TEMPERATURE
from spelagent.models.pelagic.temperature_response import MONTH_LENGTHS, monthly_means, yearly_means
from spelagent.readers.text.files import matching_files
from spelagent.readers.times import LEAP_DAY
from spelagent.studies.projection.start import StartingStock

KEY = "climate_models"
LEAST_SHARED_YEARS = 10
MOST_BIAS = 10.0  # [°C]; no model is so wrong about the sea that the fish live in
DECIMALS = 6  # of a corrected temperature, so that a constant bias leaves no trace
EXAMPLE = 'climate_models = [{ source = "gfdl.nc" }, { source = "ipsl.csv" }]'


class ClimateModel(Forcing):
    """As the user gave it."""

    name: str | None = key("what tables call it; by default, its file", default=None)

    @property
    def files(self) -> list[Path]:
        return matching_files(self.source) if self.source and self.names_files else []


@dataclass(frozen=True)
class CorrectedModel:
    name: str
    bias: float  # of its yearly mean [°C]
    shared_years: int
    temperature: ResolvedForcing  # corrected, from the first projected day


def read_climate_models(given: Any) -> dict[str, ClimateModel]:
    if not (isinstance(given, list | tuple) and given):
        raise InputError(f"{KEY} is {given!r:.60}. Give a list of models, as in {EXAMPLE}.")
    models = []
    for place, entry in enumerate(given):
        if isinstance(entry, str | Path):  # only a source is looked for beside a TOML file
            raise InputError(
                f"{KEY}, number {place + 1}, is only the name of a file. Write "
                f'{{ source = "{entry}" }}, or in Python {{"source": ...}}.'
            )
        models.append(validate(ClimateModel, entry, f"{KEY}, number {place + 1}"))
        if idle := models[-1].given(("repeat", "then_mean_of")):
            raise InputError(
                f"{KEY}, number {place + 1}: a model's own years are not carried on by {idle[0]}. "
                "Remove it. After its end, a model goes on as the mean of its last ten years."
            )
    files = [_last_file(each) for each in models]
    names = [each.name or _name_of(each, files) or "data" for each in models]
    return {
        name if names.count(name) == 1 else f"{name} ({place + 1})": model
        for place, (name, model) in enumerate(zip(names, models, strict=True))
    }


def _last_file(model: ClimateModel) -> Path:
    return Path(model.source[-1] if isinstance(model.source, tuple) else model.source or "")


def _name_of(model: ClimateModel, files: list[Path]) -> str:
    """Return its last file or pattern, or its folder if that says more, with any column."""
    own = _last_file(model)
    has_namesake = any(each.name == own.name and each != own for each in files)
    name = own.parent.name if has_namesake or own.stem == "*" else ""
    return ", ".join(filter(None, [name or own.name, model.column]))


def corrected_models(
    models: Mapping[str, ClimateModel], start: StartingStock, years: int | None
) -> tuple[CorrectedModel, ...]:
    """`years` are those that will be projected, if that is known."""
    corrected = []
    for name, model in models.items():
        try:
            with without_warnings(), noting_warnings() as doubts:
                corrected.append(_corrected(name, model, start, years))
        except InputError as error:
            message = str(error).removeprefix(f"{TEMPERATURE.key}: ")
            raise InputError(f"the climate model '{name}': {message}") from None
        for note in doubts:
            if note.code != "no-seasons":  # the correction gives it the history's
                warn_of(note)
    return tuple(corrected)


def _corrected(
    name: str, model: ClimateModel, start: StartingStock, years: int | None
) -> CorrectedModel:
    origin, own = _whole_years(model)
    past = range(start.year - len(start.annual), start.year)
    if len(past) < LEAST_SHARED_YEARS:
        raise InputError(
            f"the stock's history has only {counted(len(past), 'year')}, and correcting a bias "
            f"needs {LEAST_SHARED_YEARS}. Give a longer history, or the model's warming as "
            "forcing.temperature.offset."
        )
    shared = range(max(own.start, past.start), min(own.stop, past.stop))
    if len(shared) < LEAST_SHARED_YEARS:
        raise InputError(
            f"{origin} has {_span(own)}, and the stock's history {_span(past)}. They share "
            f"{counted(len(shared), 'whole year')}, and correcting a bias needs "
            f"{LEAST_SHARED_YEARS}. Add the model's historical run, as in source = "
            '["historical.nc", "ssp585.nc"].'
        )
    if own.stop <= start.year:
        raise InputError(
            f"{origin} ends in {own[-1]}, and the projection begins in {start.year}. Add the "
            'model\'s run of the future, as in source = ["historical.nc", "ssp585.nc"].'
        )
    needed = min(own.stop, start.year + years if years else own.stop) - shared.start
    calendar = Calendar(datetime.date(shared.start, 1, 1))
    resolved = resolve(model, TEMPERATURE, calendar, needed * DAYS_PER_YEAR)
    days, split = resolved.values[:, 0], len(shared) * DAYS_PER_YEAR
    seen = start.inputs.forcing["temperature"].between(start.step - split, start.step)
    differences = np.repeat(monthly_means(days[:split]) - monthly_means(seen), MONTH_LENGTHS)
    bias = yearly_means(differences).item()
    if abs(bias) > MOST_BIAS:
        raise InputError(
            f"{origin} is {abs(bias):.0f} °C {'warmer' if bias > 0 else 'colder'} than the stock's "
            f"history in {_span(shared)}. Check its unit, place and depth, and set unit if it is "
            "not °C. If it holds anomalies, add the usual temperature as its offset."
        )
    ahead: Floats = days[split : len(days) - len(days) % DAYS_PER_YEAR]
    ahead = np.maximum(ahead - np.resize(differences, len(ahead)), TEMPERATURE.low)
    temperature = resolved.with_values(ahead.round(DECIMALS)[:, None])
    return CorrectedModel(name, bias, len(shared), temperature)


def _whole_years(model: ClimateModel) -> tuple[str, range]:
    """Return where the series comes from, and the calendar years that it spans."""
    is_series = model.names_files or isinstance(model.value, dict)
    series = read_source(model, TEMPERATURE) if is_series else None
    times = series.times if series else None
    if series is None or times is None or times.anchor != "calendar":
        raise InputError(
            f"{series.origin if series else 'it'} has no years. Give a file or a table of "
            "temperatures with dates, from the stock's history on into the future."
        )
    has_value = ~np.isnan(series.values) & (times.index != LEAP_DAY)
    if not has_value.any():
        raise InputError(f"{series.origin}, {series.column}, has no values. Check it.")
    first, last = times.index[has_value].min(), times.index[has_value].max()
    span = range(math.ceil(first / times.per_year), int(last + 1) // times.per_year)
    return series.origin, span


def _span(years: range) -> str:
    return f"{years[0]}–{years[-1]}" if years else "no whole year"
