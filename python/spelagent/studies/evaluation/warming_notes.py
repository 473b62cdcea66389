"""Where the temperatures of an evaluation's futures go beyond the history, or jump from it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.notes import MANAGER, Note, caution, method, remark
from spelagent.base.words import quoted_names
from spelagent.models.pelagic.temperature_response import (
    NOTABLE_WARMTH,
    TemperatureResponse,
    monthly_means,
    span_of,
)
from spelagent.simulation.scenario import config_of
from spelagent.studies.projection.climatology import CLIMATOLOGY_YEARS, carried_on
from spelagent.studies.projection.futures import Future
from spelagent.studies.projection.start import StartingStock
from spelagent.studies.projection.weather import scatter_of

FIRST_YEARS = 5  # of a future's series, that are set against the history's last ten
# The least jumps that are warned of [°C]: in the level, and as the RMS over the months.
LEVEL_JUMP, SEASONAL_JUMP = 0.5, 0.75
NEW_TEMPERATURES = {f"forcing.temperature{part}" for part in ("", ".source", ".value")}
OWN_RESPONSE = (
    "Growth and egg production respond to temperature and food. Natural mortality, the spawning "
    "season and the curve from eggs to recruits do not."
)
FITTED_RESPONSE = (
    "Growth and recruits respond to each year's mean temperature, and every future has warm and "
    "cold years like the history's. Natural mortality and the spawning season do not respond."
)
WARMING_MAY_FLATTER = "Warming may look safer than it is, as it changes no fish's survival here."


def changes_temperature(means: Mapping[str, Floats], usual: Floats) -> bool:
    """`means` has each future's yearly ones, and `usual` those without a change."""
    return any(np.abs(each - usual).max() > NOTABLE_WARMTH for each in means.values())


def on_temperatures(
    futures: Mapping[str, Future], means: Mapping[str, Floats], usual: Floats, start: StartingStock
) -> Iterator[Note]:
    responses = {n: config_of(f.inputs.scenario).temperature_response for n, f in futures.items()}
    is_fitted = all(responses.values())
    yield method("what-responds", FITTED_RESPONSE if is_fitted else OWN_RESPONSE, MANAGER)
    yield from _on_extrapolation(means, start.annual["temperature"], responses)
    warming = [(each - usual).max() for name, each in means.items() if not responses[name]]
    if max(warming, default=0) > NOTABLE_WARMTH:
        yield caution("warming-may-flatter", WARMING_MAY_FLATTER, warming=max(warming))
    for name, future in futures.items():
        if NEW_TEMPERATURES & future.changes.keys.keys():
            yield from _on_jumps(name, future, start)
        yield from _on_ends_of_models(name, future, start.year, len(usual))


def _on_extrapolation(
    own: Mapping[str, Floats], seen: pd.Series, responses: Mapping[str, TemperatureResponse | None]
) -> Iterator[Note]:
    """Futures whose gains stop at other temperatures, or never, get a warning of their own."""
    by_limits: dict[str | None, list[str]] = defaultdict(list)
    for name, means in own.items():
        if max(means.max() - seen.max(), seen.min() - means.min()) > NOTABLE_WARMTH:
            response = responses[name]
            by_limits[span_of([response.lowest, response.highest]) if response else None] += [name]
    for limits, names in by_limits.items():
        means, there = np.concatenate([own[name].ravel() for name in names]), ""
        if limits:
            where = "that" if limits == span_of(seen) else f"{limits} °C"
            there = f" Beyond {where}, a gain stops growing and a loss goes on."
        yield caution(
            "temperature-extrapolated",
            f"Effects are extrapolated to {span_of(means)} °C in {quoted_names(names, 'future')}; "
            f"the history had {span_of(seen)} °C.{there}",
            lowest=means.min(),
            highest=means.max(),
        )


def _on_jumps(name: str, future: Future, start: StartingStock) -> Iterator[Note]:
    """A series from another source differs from the history's even without a change of climate."""
    first = start.step - min(len(start.annual), CLIMATOLOGY_YEARS) * DAYS_PER_YEAR
    before = monthly_means(start.inputs.forcing["temperature"].between(first, start.step))
    series, config = future.inputs.forcing["temperature"], config_of(future.inputs.scenario)
    after = monthly_means(carried_on(series, start.step, start.step + FIRST_YEARS * DAYS_PER_YEAR))
    jump = (after - before).mean()
    by_chance = scatter_of(start.annual["temperature"].to_numpy()).sd
    by_chance *= 2 * math.sqrt(1 / FIRST_YEARS + 1 / CLIMATOLOGY_YEARS)
    is_one_number = isinstance(config.forcing.temperature.value, float)
    if abs(jump) > max(LEVEL_JUMP, by_chance) and not is_one_number:
        yield caution(
            "temperature-jumps",
            f"The future '{name}' begins {abs(jump):.1f} °C {'warmer' if jump > 0 else 'colder'} "
            "than the history's last years, and that level is used as given. If it is a climate "
            "model's bias, list the model under climate_models, which corrects it.",
            future=name,
            jump=jump,
        )
    if (after - before).std() > SEASONAL_JUMP:
        effect = "That alone changes growth and catch, whatever the warming"
        if config.temperature_response:
            effect = "Only its yearly means are used"
        yield caution(
            "seasons-jump",
            f"The seasonal cycle of temperature in the future '{name}' differs from the history's: "
            f"its months span {span_of(after)} °C, against {span_of(before)} °C. {effect}.",
            future=name,
            difference=(after - before).std(),
        )


def _on_ends_of_models(name: str, future: Future, first_year: int, years: int) -> Iterator[Note]:
    lengths = {each.name: each.temperature.steps // DAYS_PER_YEAR for each in future.climate_models}
    if short := [model for model, length in lengths.items() if length < years]:
        last_year = first_year + min(lengths.values()) - 1
        yield caution(
            "climate-model-ends",
            f"The future '{name}' outlasts {quoted_names(short, 'climate model')}, from "
            f"{last_year + 1} on. A model that has ended warms no further.",
            future=name,
            last_year=last_year,
        )
    if future.climate_models:
        biases = pd.Series([model.bias for model in future.climate_models])
        shown = " to ".join(dict.fromkeys(f"{end:+z.1f}" for end in biases.agg(["min", "max"])))
        yield remark(
            "bias-corrected",
            f"In the future '{name}', a bias of {shown} °C was taken out of the climate "
            f"model{'s' * (len(biases) > 1)}.",
            MANAGER,
            future=name,
            largest=biases.abs().max(),
        )
