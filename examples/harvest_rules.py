"""Three harvest rules for Adriatic sardine under two climates: catch, its variability, and risk.

The stock is not calibrated, and the climates and the noise are illustrations, not projections.
"""

import argparse

import numpy as np
import pandas as pd

import spelagent as sp

LIMIT = 150_000  # [t] of adults, about half of the unfished stock
RECRUITMENT_SD = 0.3  # of the log of each year's egg survival
# A rule holds back forcing.fishing, so a quota needs a fleet that is able to take it.
RULES = {
    "constant F": {"forcing.fishing.scale": 2},
    "quota": {"forcing.fishing.scale": 6, "management.quota": 90_000},
    "hockey stick": {
        "forcing.fishing.scale": 3,
        "management.trigger_biomass": 300_000,
        "management.limit_biomass": 100_000,
        "management.observation_noise": 0.2,
    },
}
CLIMATES = {
    "present": {},
    "2 °C warmer, 25 % less food": {
        "forcing.temperature.offset": 2,
        "forcing.food.scale": 0.75 * 0.005,
    },
}


def good_and_bad_years(replicate: int, years: range) -> pd.Series:
    """Return a multiplier of egg survival for each year, with a mean of 1."""
    draws = np.random.default_rng(replicate).lognormal(
        -(RECRUITMENT_SD**2) / 2, RECRUITMENT_SD, len(years)
    )
    return pd.Series(draws, pd.Index(years, name="year"))


def run_futures(replicates: int, years: int, spin_up: int) -> pd.DataFrame:
    """Return the yearly tables of all futures, which branch from one unfished stock.

    Within a replicate, every rule and climate meets the same good and bad years.
    """
    scenario = sp.Scenario.load("adriatic-sardine")
    today = sp.Model(scenario.replace({"years": years, "spin_up.years": spin_up}))
    period = range(today.date.year, today.date.year + years)
    futures = []
    for replicate in range(replicates):
        egg_survival = good_and_bad_years(replicate, period)
        random_draws = {"seed": replicate, "forcing.egg_survival": egg_survival}
        for climate, weather in CLIMATES.items():
            for rule, keys in RULES.items():
                model = today.branch(random_draws | weather | keys)
                model.step(365 * years)
                annual = model.result().annual[["year", "catch", "adult_biomass"]]
                futures.append(annual.assign(climate=climate, rule=rule, replicate=replicate))
    return pd.concat(futures, ignore_index=True)


def performance(futures: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each climate and rule."""
    keys = ["climate", "rule"]
    futures = futures.assign(is_low=futures["adult_biomass"] < LIMIT)
    runs = futures.groupby([*keys, "replicate"], sort=False)
    scores = {
        "mean catch (t)": runs["catch"].mean(),
        "CV of catch (%)": 100 * runs["catch"].std() / runs["catch"].mean(),
        "years below limit (%)": 100 * runs["is_low"].mean(),
        "runs ever below (%)": 100 * runs["is_low"].any(),
    }
    return pd.DataFrame(scores).groupby(keys, sort=False).mean()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=20)
    parser.add_argument("--years", type=int, default=30)
    parser.add_argument("--spin-up", type=int, default=30)
    arguments = parser.parse_args()
    table = performance(run_futures(arguments.replicates, arguments.years, arguments.spin_up))
    print(table.to_string(float_format="{:,.0f}".format))
