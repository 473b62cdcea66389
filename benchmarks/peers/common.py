"""What the peers share: their inputs, and the layout of the sums that they record.

A peer runs the default options (thinning, no inheritance, selectivity by age) from 100 egg
masses on 1 January. It takes the `[parameters]` table of a species file, daily temperature [°C]
and food [J], and fishing [1/y] as five ages or days × ages; forcing shorter than the run repeats.
It returns a dict of daily series, with a dict of years × ages tables under "at_age".
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

YEAR = 365
AGES = 5
EGG_MASSES = 100
EGGS_PER_MASS = 8e10
EGG_LENGTH = 0.001  # [cm]
TONNE = 1e6  # [g]

JUVENILE, ADULT, EGG = range(3)
STAGES = ("juvenile", "adult")
NATURAL, FISHED, STARVED, REMOVED = range(4)
CAUSES = ("natural", "fished", "starved", "removed")
TOTALS = ("f", "n_agents", "eggs_spawned", "recruits")
MEASURES = ("length", "weight", "condition", "age_at_puberty", "p_Am", "p_M", "E_Hp")


class Forcing(NamedTuple):
    temperature: Array  # by day [°C]
    food: Array  # by day [J]
    fishing: Array  # day × age [1/d]
    natural: Array  # by age [1/d]


class Sums(NamedTuple):
    totals: Array  # day × TOTALS
    fish: Array  # day × stage
    moments: Array  # day × stage × MEASURES × (Σ n·x, Σ n·x²)
    deaths: Array  # day × stage × cause × (fish, grams)
    stock_at_age: Array  # year × age × (Σ n, Σ n·length, Σ n·weight, Σ adults)
    deaths_at_age: Array  # year × age × cause × (fish, grams)


def daily_forcing(
    parameters: dict[str, Any],
    temperature: ArrayLike,
    food: ArrayLike,
    fishing: ArrayLike,
    years: int,
) -> Forcing:
    days = years * YEAR
    return Forcing(
        np.resize(np.asarray(temperature, float), days),
        np.resize(np.asarray(food, float), days),
        np.resize(np.asarray(fishing, float), (days, AGES)) / YEAR,
        np.asarray(parameters["natural_mortality"], float) / YEAR,
    )


def death_threshold(parameters: dict[str, Any]) -> float:
    """Survival to the life span under natural mortality alone."""
    years_in_class = np.clip(parameters["life_span"] - np.arange(AGES), 0, [1, 1, 1, 1, np.inf])
    return float(np.exp(-years_in_class @ parameters["natural_mortality"]))


def empty_sums(years: int) -> Sums:
    days = years * YEAR
    return Sums(
        np.zeros((days, len(TOTALS))),
        np.zeros((days, len(STAGES))),
        np.zeros((days, len(STAGES), len(MEASURES), 2)),
        np.zeros((days, len(STAGES), len(CAUSES), 2)),
        np.zeros((years, AGES, 4)),
        np.zeros((years, AGES, len(CAUSES), 2)),
    )


@np.errstate(invalid="ignore", divide="ignore")  # a mean of nothing is NaN
def tables(forcing: Forcing, sums: Sums) -> dict[str, Any]:
    """Turn the recorded sums into named series."""
    series: dict[str, Any] = {"temperature": forcing.temperature, "food": forcing.food}
    series |= dict(zip(TOTALS, sums.totals.T, strict=True))

    def add_mean_and_sd(name: str, moments: Array, fish: Array) -> None:
        mean, mean_square = moments.T / fish
        series[name] = mean
        series[f"{name}_sd"] = np.sqrt(np.maximum(mean_square - mean**2, 0))

    by_measure = dict(zip(MEASURES, np.moveaxis(sums.moments, 2, 0), strict=True))
    for s, stage in enumerate(STAGES):
        series[f"{stage}s"] = sums.fish[:, s]
        series[f"{stage}_biomass"] = by_measure["weight"][:, s, 0] / TONNE
        for measure in ("length", "weight", "condition"):
            add_mean_and_sd(f"{stage}_{measure}", by_measure[measure][:, s], sums.fish[:, s])
        for c, cause in enumerate(CAUSES):
            series[f"{stage}_{cause}"] = sums.deaths[:, s, c, 0]
            series[f"{stage}_{cause}_biomass"] = sums.deaths[:, s, c, 1] / TONNE
    add_mean_and_sd("age_at_puberty", by_measure["age_at_puberty"][:, ADULT], series["adults"])
    for trait in ("p_Am", "p_M", "E_Hp"):
        add_mean_and_sd(trait, by_measure[trait].sum(axis=1), sums.fish.sum(axis=1))
    series["biomass"] = series["juvenile_biomass"] + series["adult_biomass"]
    series["catch"] = sums.deaths[:, :, FISHED, 1].sum(axis=1) / TONNE

    fish_days, length, weight, adults = np.moveaxis(sums.stock_at_age, 2, 0)
    series["at_age"] = {
        "numbers": fish_days / YEAR,
        "length": length / fish_days,
        "weight": weight / fish_days,
        "mature": adults / fish_days,
        "catch": sums.deaths_at_age[:, :, FISHED, 1] / TONNE,
        "F": sums.deaths_at_age[:, :, FISHED, 0] / (fish_days / YEAR),
    } | {cause: sums.deaths_at_age[:, :, c, 0] for c, cause in enumerate(CAUSES)}
    return series
