"""The sea urchin model against Add-my-Pet, the ODD, and an independent implementation.

No published run of the population exists to check against, so those rows test only the code.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from validation.check import Check, Measured, exactly, to_digits, within, within_chance
from validation.real_data import REAL_DATA
from validation.reasons import Why

import spelagent as sp
from spelagent.models.urchin.definition import DAYS_PER_MODEL_YEAR, RUN_IN_YEARS, figures
from spelagent.models.urchin.settings import size_at_release
from spelagent.simulation.scenario import config_of

SEEDS = range(1, 21)
# A standard female that is always fed at 5 °C, never breeds, and can only starve.
ALONE = {
    "initial.numbers_at_age": [1],
    "forcing.temperature": 5.0,
    "forcing.food": 1.0,
    "options.competition": False,
    "parameters.trait_noise": 0,
    "parameters.female_share": 1,
    "parameters.gsi_threshold": 100,
    "parameters.ageing_chance": 0,
    "parameters.juvenile_death_chance": 0,
    "parameters.adult_death_chance": 0,
    "years": 6,
}
LENGTHS = {1: 1.032, 2: 1.682, 3: 2.277, 4: 2.822, 5: 3.320, 6: 3.775}  # [cm] by age [y]
COMPETED_F = {0: 1, 120: 0.8491, 200: 0.648, 250: 0.4133, 300: 0, 400: 0}  # by density
# Projection, drivers and sensitivity: the prototype's figures.
SURVIVING = {
    ("rcp26", "food", "resistant"): {"density": 188, "adults": 23.7},
    ("rcp85", "food", "resistant"): {"density": 179, "adults": 21.5},
    ("rcp26", "temperature", "resistant"): {"density": 192},
    ("rcp85", "temperature", "resistant"): {"density": 174},
    ("rcp26", "both", "resistant"): {"density": 165, "heat": 26},
    ("rcp85", "both", "resistant"): {"density": 133, "heat": 37},
    ("rcp26", "both", "intermediate"): {"density": 141},
}
# How many of the prototype's 20 runs died out, the most that we accept, and why.
EXTINCTIONS = {
    ("rcp26", "both", "resistant"): ("not recorded", 4, Why.GUARD),
    ("rcp85", "both", "resistant"): ("not recorded", 4, Why.GUARD),
    ("rcp26", "both", "intermediate"): ("2 of 20", 7, Why.EXTINCTIONS),
}
# Projection, sensitivity and competition: the median year of dying out.
DOOMED = {
    ("rcp26", "vulnerable", True): 17,
    ("rcp85", "intermediate", True): 19,
    ("rcp85", "vulnerable", True): 9,
    ("rcp85", "resistant", False): 21,
}
LABELS = {
    "density": "mean density [1/m²]",
    "density_sd": "SD of density over months [1/m²]",
    "adults": "adults [1/m²]",
    "starved": "deaths by starvation [%]",
    "old_age": "deaths by ageing [%]",
    "natural": "background deaths [%]",
    "heat": "deaths by heat [%]",
    "passing": "females that pass in February [%]",
}


def measure() -> Measured:
    checks = published_checks() + one_animal_checks() + default_run_checks() + projection_checks()
    return Measured(checks, observed_growth(REAL_DATA) if REAL_DATA.is_dir() else {})


def observed_growth(data: Path) -> dict[str, float]:
    """Compare one animal with the lengths [cm] to which Add-my-Pet fitted its parameters."""
    observed = pd.read_csv(data / "urchin" / "growth_observed.csv")
    days = observed["days_since_birth"] - observed["days_since_birth"].min()  # since release
    lengths = [length_at_release(), *alone()["length"]]
    ours = np.interp(days, np.arange(len(lengths)) * DAYS_PER_MODEL_YEAR / 12, lengths)
    theirs = observed["test_length_mm"].to_numpy() / 10
    is_young = days < 365
    ratios = ours / theirs
    return {
        "young_ratios": [ratios[is_young].min(), ratios[is_young].max()],
        "older_ratios": [ratios[~is_young].min(), ratios[~is_young].max()],
        "lengths": len(theirs),
    }


def length_at_release() -> float:
    return sp.Model(scenario(ALONE)).agents["length"][0]


def scenario(changes: dict | None = None) -> sp.Scenario:
    return sp.Scenario.load("kerguelen-urchin").replace(changes or {})


def alone(changes: dict | None = None) -> pd.DataFrame:
    """Return one animal's `series`, by months since the start, with her `length`."""
    series = sp.run(scenario(ALONE | (changes or {}))).series
    series = series.assign(length=series["adult_length"].fillna(series["juvenile_length"]))
    return series.set_axis(series.index + 1)


def published_checks() -> list[Check]:
    life = alone({"years": 150})
    puberty = life["adults"].idxmax()
    gsi = life["female_gsi"].groupby(life["date"].dt.month).last() / 100
    gsi_365 = gsi[5] * 365 / DAYS_PER_MODEL_YEAR  # it rises in proportion to time
    ageing = {"initial.numbers_at_age": [5000], "parameters.ageing_chance": None, "years": 30}
    life_span = figures(alone(ageing))["life_span"].value
    kind, length = "published", life["length"]
    return [
        to_digits("test length at release [cm]", kind, 0.3252, length_at_release(), 4),
        within(
            "test length at puberty [cm]", kind, 1.831, length[puberty], Why.MONTH, relative=0.025
        ),
        to_digits("ultimate test length [cm]", kind, 8.624, length.iloc[-1], 4),
        exactly("month of puberty after release", kind, 27, puberty),
        within(
            "test length after 67 months [cm]", kind, 3.60, length[67], Why.MONTH, relative=0.01
        ),
        to_digits("GSI after 365 days, as a fraction", kind, 0.07635, gsi_365, 4),
        to_digits("GSI in October, as a fraction", kind, 0.03, gsi[10], 1),
        Check(
            "life span if only ageing kills [y]", "observed", "5–6", life_span, 5, 6, Why.OWN_RANGE
        ),
    ]


def one_animal_checks() -> list[Check]:
    kind, life = "independent", alone()
    L_j, s_M = size_at_release(config_of(scenario()).parameters)
    # The GSI is proportional to the temperature factor, which is 1 at 20 °C.
    factor = february_gsi(5.0, 1.0) / february_gsi(20.0, 1.0)
    rows = [
        to_digits("structural length at release [cm]", kind, 0.21368, L_j, 5),
        to_digits("acceleration factor", kind, 2.408, s_M, 4),
        to_digits("temperature factor at 5 °C", kind, 0.19097, factor, 5),
    ]
    for f, gsi in {0.775: 0.0847, 0.2: 0.0603, 0.15: 0}.items():
        what = f"February's GSI at 7.54 °C and f = {f}, as a fraction"
        rows.append(to_digits(what, kind, gsi, february_gsi(7.54, f), 3))
    for density, f in COMPETED_F.items():
        ours = sp.run(scenario({"initial.numbers_at_age": [density], "years": 1})).series["f"][0]
        rows.append(
            within(f"October's f at {density} per m²", kind, f, ours, Why.DIGITS, absolute=5e-5)
        )
    for age, length in LENGTHS.items():
        what = f"test length at age {age} [cm]"
        rows.append(to_digits(what, kind, length, life["length"][12 * age], 4))
    for age, month in {0: 3, 1: 7, 3: 11}.items():
        unfed = alone({"initial.numbers_at_age": [0] * age + [1], "forcing.food": 0.0})
        what = f"month of death without food, from age {age}"
        rows.append(exactly(what, kind, month, unfed["deaths_starved"].idxmax()))
    return rows


def february_gsi(temperature: float, f: float) -> float:
    model = sp.Model(scenario(ALONE | {"initial.numbers_at_age": [0, 0, 0, 1]}))
    model.step(4)
    model.step(1, temperature=temperature, food=f)
    return model.agents["gsi"][0] / 100


def default_run_checks() -> list[Check]:
    runs = replicates({})
    expected = {"density": 184, "adults": 26.4, "density_sd": 96, "passing": 77}
    expected |= {"starved": 32, "old_age": 14, "natural": 54, "heat": 0}
    what, puberty = "today: mean age at puberty [y]", runs.figures["puberty"]
    return [
        within(what, "published", 3, puberty, Why.ROUND_FIGURE, absolute=0.4),
        *compared("today", runs, expected),
        extinctions("today", runs, "0 of 20", 1, Why.EXTINCTIONS),
    ]


def projection_checks() -> list[Check]:
    rows = []
    for case, expected in SURVIVING.items():
        projection, drivers, sensitivity = case
        runs = replicates(
            {"projection": projection, "drivers": drivers, "sensitivity": sensitivity}
        )
        changed = "" if drivers == "both" else f", {drivers} only"
        name = f"{projection}{changed}, {sensitivity}"
        rows += compared(name, runs, expected)
        if case in EXTINCTIONS:
            rows.append(extinctions(name, runs, *EXTINCTIONS[case]))
    for (projection, sensitivity, competition), year in DOOMED.items():
        runs = replicates(
            {"projection": projection, "sensitivity": sensitivity, "competition": competition}
        )
        name = f"{projection}, {sensitivity}{'' if competition else ', no competition'}"
        what, end = f"{name}: median year of dying out", np.median(runs.end_years)
        rows += [
            exactly(f"{name}: runs of 20 that die out", "independent", 20, runs.died_out),
            within(what, "independent", year, end, Why.GUARD, relative=0.5),
        ]
    runs = replicates({"competition": False, "max_individuals": 5000})
    what, end = (
        "today, no competition: median year of passing 5000 animals",
        np.median(runs.end_years),
    )
    return [*rows, within(what, "independent", 16, end, Why.GUARD, absolute=3)]


@dataclass(frozen=True)
class Replicates:
    months: list[pd.DataFrame]  # by seed: those of years 11 to 210 that it lived through
    died_out: int
    end_years: list[float]

    @property
    def figures(self) -> dict[str, float]:
        return pooled_figures(self.months)

    def standard_errors(self) -> pd.Series:
        """Return those of the figures, by the jackknife over seeds."""
        n = len(self.months)
        without = [pooled_figures(self.months[:i] + self.months[i + 1 :]) for i in range(n)]
        return pd.DataFrame(without).std(ddof=0) * np.sqrt(n - 1)


def pooled_figures(months: list[pd.DataFrame]) -> dict[str, float]:
    return {name: each.value for name, each in figures(pd.concat(months)).items()}


def replicates(options: dict) -> Replicates:
    chosen = scenario({f"options.{name}": value for name, value in options.items()})
    results = [sp.run(chosen.replace({"seed": seed})) for seed in SEEDS]
    return Replicates(
        [result.series.iloc[12 * RUN_IN_YEARS :] for result in results],
        sum(result.died_out for result in results),
        [len(result.series) / 12 for result in results],
    )


def compared(name: str, runs: Replicates, expected: dict[str, float]) -> list[Check]:
    """The prototype had as many seeds, so the difference has √2 times our standard error."""
    ours, errors = runs.figures, np.sqrt(2) * runs.standard_errors()
    return [
        within_chance(
            f"{name}: {LABELS[key]}", "independent", value, ours[key], errors[key],
            digits=3 if key in ("density", "adults") else 2,
        )
        for key, value in expected.items()
    ]  # fmt: skip


def extinctions(name: str, runs: Replicates, expected: str, most: int, why: Why) -> Check:
    what = f"{name}: runs of 20 that die out"
    return Check(what, "independent", expected, runs.died_out, 0, most, why)
