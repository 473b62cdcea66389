"""A harvest rule written in Python: an escapement strategy with a limit on yearly change.

Each 1 January a survey sees the adults with error. The quota is a share of what exceeds the
escapement, moves by at most a fifth a year, and is 0 if the stock is seen below the escapement.
"""

import argparse

import numpy as np
import pandas as pd

import spelagent as sp

ESCAPEMENT = 120_000  # [t] of adults, to be left in the sea
SHARE = 0.5  # of the surplus
MOST_CHANGE = 0.2
SURVEY_SD = 0.2  # of the log


def next_quota(seen: float, last_quota: float) -> float:
    """All three are in tonnes."""
    wanted = SHARE * max(seen - ESCAPEMENT, 0.0)
    if wanted == 0 or last_quota == 0:
        return wanted
    return float(np.clip(wanted, (1 - MOST_CHANGE) * last_quota, (1 + MOST_CHANGE) * last_quota))


def adult_biomass(model: sp.Model) -> float:
    fish = model.agents.to_frame().query("stage == 'adult'")
    return float((fish["count"] * fish["weight"]).sum()) / 1e6


def manage(years: int, spin_up: int) -> pd.DataFrame:
    """Return a row for each year."""
    # The scenario needs a quota for `step` to replace, and a fleet that is able to take it.
    changes = {"management.quota": 0, "forcing.fishing.scale": 6, "spin_up.years": spin_up}
    model = sp.Model(sp.Scenario.load("adriatic-sardine").replace(changes))
    survey = np.random.default_rng(1)
    quota, surveys = 0.0, []
    for _ in range(years):
        surveys.append(adult_biomass(model) * survey.lognormal(-(SURVEY_SD**2) / 2, SURVEY_SD))
        quota = next_quota(surveys[-1], quota)
        model.step(365, quota=quota)
    seasons = model.result().table("management").assign(seen=surveys)
    return seasons[["year", "seen", "quota", "catch", "days_open"]]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=20)
    parser.add_argument("--spin-up", type=int, default=30)
    arguments = parser.parse_args()
    table = manage(arguments.years, arguments.spin_up)
    print(table.to_string(index=False, float_format="{:,.0f}".format))
