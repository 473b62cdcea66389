"""Where ages count from spawning, a juvenile takes the M and F of age 0, however old it is."""

import functools
from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import warn_of
from spelagent.base.notes import Note, caution
from spelagent.models.life_cycle.continuous import Life, matures_well_before
from spelagent.models.life_cycle.deb import DebParameters
from spelagent.models.pelagic.checks.step_check import is_published
from spelagent.models.pelagic.config import StockConfig
from spelagent.simulation.definition import Forcings

if TYPE_CHECKING:
    import pandas as pd

NOTABLE_SHARE, NOTABLE_RATE = 0.1, 0.01  # a rate is missed by more than both; the second in 1/y


def warn_of_late_juveniles(stock: StockConfig, forcing: Forcings) -> None:
    """Judge by the best-fed fish, which is the first to mature."""
    if note := _on_missed_rates(stock, forcing, _foreseen_juveniles(stock, forcing)):
        warn_of(note)


def late_juveniles(stock: StockConfig, at_age: "pd.DataFrame") -> dict[int, float]:
    """Return the mean length [cm] of each age from 1 on whose fish were mostly juveniles."""
    if stock.ages.by_year_class:
        return {}
    means = at_age[at_age["age"] > 0].groupby("age")[["share_mature", "length"]].mean()
    lengths = means.loc[means["share_mature"] < 0.5, "length"]
    return dict(zip(map(int, lengths.index), lengths, strict=True))


def doubts_on_late_juveniles(
    stock: StockConfig, forcing: Forcings, lengths: dict[int, float]
) -> list[Note]:
    """Scarce food can delay puberty, which only the run shows."""
    was_warned = _on_missed_rates(stock, forcing, _foreseen_juveniles(stock, forcing))
    note = _on_missed_rates(stock, forcing, lengths)
    return [note] if note and not was_warned else []


def _foreseen_juveniles(stock: StockConfig, forcing: Forcings) -> dict[int, float]:
    species = stock.parameters
    if stock.ages.by_year_class or is_published(species):
        return {}
    f = stock.options.fixed_f or 1.0
    speed = species.rate_factor(float(forcing["temperature"].values.mean()))
    if matures_well_before(species, f, 1.5 * DAYS_PER_YEAR * speed):
        return {}
    life = _life(species, f)
    if life.puberty is None:
        return {}
    ages = np.array(stock.ages.listed[1:])
    midyear = (ages + 0.5) * DAYS_PER_YEAR * speed  # [d at 20 °C]
    is_juvenile = midyear < life.puberty.age
    if not is_juvenile.any():
        return {}
    lengths = life.length(midyear[is_juvenile]) / species.delta_M
    return dict(zip(ages[is_juvenile].tolist(), lengths, strict=True))


@functools.lru_cache(maxsize=64)
def _life(deb: DebParameters, f: float) -> Life:
    return Life(deb, f)


def _on_missed_rates(
    stock: StockConfig, forcing: Forcings, lengths: dict[int, float]
) -> Note | None:
    if not lengths:
        return None
    ages = list(lengths)
    natural, fishing = (forcing[n].values.mean(axis=0) for n in ("natural_mortality", "fishing"))
    missed = [_miss("M", natural[ages], np.full(len(ages), natural[0]))]
    if stock.options.selectivity == "age":
        is_fished = np.array([*lengths.values()]) > stock.parameters.juvenile_fishing_length
        missed.append(_miss("F", fishing[ages], np.where(is_fished, fishing[0], 0)))
    if not any(missed):
        return None
    which = f"ages {ages[0]} to {ages[-1]}" if ages[1:] else f"age {ages[0]}"
    return caution(
        "late-juveniles",
        f"Most fish of '{PurePath(stock.species).stem}' are still juveniles at {which}, and "
        "juveniles take the M and F of age 0, with no F below juvenile_fishing_length. So they "
        f'meet {", and ".join(filter(None, missed))}. Set ages.count_from = "year-class", in the '
        "accurate or fast scheme, to give every fish the rates of its age.",
        species=PurePath(stock.species).stem,
        oldest_age=ages[-1],
        fishing_mortality=fishing[ages].max(),
    )


def _miss(name: str, given: Floats, met: Floats) -> str:
    if (abs(given - met) <= np.maximum(NOTABLE_SHARE * given, NOTABLE_RATE)).all():
        return ""
    return f"{name} = {_span(met)} in place of {_span(given)}"


def _span(rates: Floats) -> str:
    return "–".join(dict.fromkeys(f"{rate:.2g}" for rate in (rates.min(), rates.max())))
