"""The published scheme against a run of the author's program, SPelAgent_v0 (commit e25e7b6).

That run had one seed. It began with 100 egg masses of sardine under the author's climatology, and
went through 20 years without fishing and 12 at the mean Adriatic F. We compare the last six years.
"""

import numpy as np
import pandas as pd
from validation.check import Check, Measured, within
from validation.real_data import REAL_DATA
from validation.reasons import Cause, Why

import spelagent as sp

SEEDS = (1, 2, 3)
FISHED_YEARS, COMPARED_YEARS = 12, 6
PLUS_GROUP = 4
PUBLISHED = {"options.scheme": "published", "spin_up.years": 20, "years": FISHED_YEARS}
KEYS_OF_THE_PROGRAM = {"parameters.death_threshold": 0.001, "options.catch_split": "odd"}
AGES = {age: f"{age}+" if age == PLUS_GROUP else str(age) for age in range(PLUS_GROUP + 1)}
SIZES = {  # by the columns of the program's table
    "biomass": "Biomass [t]",
    "adult_biomass": "Adult biomass [t]",
    "catch": "Catch [t]",
    "f": "Feeding level",
} | {f"length_{age}": f"Adult length at age {name} [cm]" for age, name in AGES.items()}
NUMBERS = {f"adults_{age}": f"Adults at age {name}" for age, name in AGES.items()}


def measure() -> Measured:
    if not REAL_DATA.is_dir():
        return Measured([])
    theirs = pd.read_csv(REAL_DATA / "peers" / "spelagent_julia.csv").tail(COMPARED_YEARS).mean()
    ours, with_defaults = means_over_seeds(KEYS_OF_THE_PROGRAM), means_over_seeds({})

    def check(name: str, label: str, cause: Cause | None = None) -> Check:
        expected, why = theirs[name], Why.AUTHORS_RUN
        return within(
            label, "published", expected, ours[name], why, relative=0.02, known_miss=cause
        )

    checks = [check(name, label) for name, label in SIZES.items()]
    checks += [check(name, label, Cause.AGE_FROM_HATCHING) for name, label in NUMBERS.items()]
    runs = {"theirs": theirs[ours.index], "ours": ours, "with_defaults": with_defaults}
    return Measured(checks, {name: means.dropna().to_dict() for name, means in runs.items()})


def means_over_seeds(keys: dict) -> pd.Series:
    scenario = sp.Scenario.load("adriatic-sardine").replace(PUBLISHED | keys)
    return pd.DataFrame([means_of(scenario.replace({"seed": seed})) for seed in SEEDS]).mean()


def means_of(scenario: sp.Scenario) -> pd.Series:
    model = sp.Model(scenario)
    model.step(365 * (FISHED_YEARS - COMPARED_YEARS))
    days = []
    for _ in range(365 * COMPARED_YEARS):
        model.step()
        days.append(adults_by_age(model))
    years = model.result().annual.tail(COMPARED_YEARS)
    totals = years[["biomass", "adult_biomass", "catch", "f"]].mean()
    return pd.concat([totals, pd.DataFrame(days).mean()])


def adults_by_age(model: sp.Model) -> dict[str, float]:
    """The table `at_age` will not do, since its lengths include the juveniles."""
    agents = model.agents
    counts = agents["count"] * (agents["stage"] == 2)
    ages = np.minimum(agents["age"] // 365, PLUS_GROUP).astype(int)
    numbers = np.bincount(ages, counts, len(AGES))
    summed_lengths = np.bincount(ages, counts * agents["length"], len(AGES))
    return {f"adults_{age}": numbers[age] for age in AGES} | {
        f"length_{age}": summed_lengths[age] / numbers[age] for age in AGES if numbers[age]
    }
