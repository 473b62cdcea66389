"""A made-up stock whose growth is fixed, and the same stock for the plain evaluation."""

import functools
import warnings

import numpy as np
import pandas as pd

import spelagent as sp
from evaluation.plain_evaluation import Stock
from spelagent import _core
from spelagent.models.pelagic.management import random_key
from spelagent.studies.stock_fit.examples import EXAMPLE, EXAMPLE_ARGUMENTS

RECRUITS = 8  # the purpose of the engine's draws
BLIM = 35_000
SELECTIVITY = np.array([0.5, 1, 1, 1, 1])
MATURITY = np.array([0.5, 1, 1, 1, 1])
CURVE = {"form": "hockey-stick", "slope": 2e-5, "maximum": 1e9, "sigma": 0.5, "rho": 0.3}
RULES = {
    "constant F": {"f": 0.4},
    "trigger": {"f": 0.5, "trigger": 55_000},
    "fixed catch": {"catch": 18_000},
}


def stock(changes=None, years=8):
    """Its history ends with 2007."""
    keys = {
        "model": "pelagic",
        "start": f"{2008 - years}-01-01",
        "years": years,
        "ages": {"count_from": "year-class", "first": 1, "plus_group": 5, "fbar": [2, 4]},
        "options": {"scheme": "fast", "fixed_f": 0.9},
        "parameters": {"spawning_start": 74, "spawning_end": 180, "trait_noise": 0},
        "ssb": {"day": "05-07", "maturity": MATURITY.tolist()},
        "initial": {"numbers_at_age": [1e9, 5.5e8, 2.6e8, 1.2e8, 1.1e8], "f": 0.9},
        "recruitment": CURVE,
        "forcing": {
            "temperature": 15,
            "fishing": (0.3 * SELECTIVITY).tolist(),
            "natural_mortality": 0.45,
            "recruits": [1e9] * years,
        },
    }
    return sp.Scenario.from_dict(keys).replace(changes or {})


def example_table():
    return pd.read_csv(EXAMPLE, dtype={"stock_n (thousands)": float})


def fit_of(table, **arguments):
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        return sp.fit_stock(table, **EXAMPLE_ARGUMENTS | {"skill": False} | arguments)


@functools.cache
def example():
    """Its assessment ends with 2020."""
    return sp.fit_stock("example", skill=False)


def ages_from(first):
    """Return the changes that give the stock another first age."""
    ages = {"count_from": "year-class", "first": first, "plus_group": first + 4}
    return {"ages": ages, "initial": {"numbers_at_age": [1e9, 5e8, 2e8, 1e8, 1e8], "f": 0.9}}


def plain_stock(scenario):
    """Take the numbers, the weights and the eggs per tonne from the history's last year."""
    result = sp.run(scenario)
    annual, last = result.annual, result.at_age.tail(len(MATURITY))
    return Stock(
        numbers=last["numbers_start"].to_numpy(),
        last_f=0.3,
        past_recruits=annual["recruitment"].tolist(),
        natural=0.45,
        selectivity=SELECTIVITY,
        spawning_weight=last["stock_weight"].to_numpy() * MATURITY / 1e6,
        catch_weight=last["catch_weight"].to_numpy() / 1e6,
        spawning_time=126 / 365,
        recruits_per_tonne=CURVE["slope"] * (annual["eggs_spawned"] / annual["ssb"]).iloc[-1],
        most_recruits=CURVE["maximum"],
        sigma=CURVE["sigma"],
        rho=CURVE["rho"],
        last_residual=CURVE["sigma"] ** 2 / 2,  # the last recruits were the curve's
    )


def draws_of(study):
    """Return a study's normal draws for recruitment and for advice, as replicates × years.

    Without the same random numbers, agreement to 3 points would need thousands of replicates.
    """
    seeds, years = study.members["seed"].unique().tolist(), study.annual["year"].unique().tolist()
    key = random_key("sardine")
    bits = [_core.random_bits(seed, year, RECRUITS, 0, key)[0] for seed in seeds for year in years]
    errors = [np.random.default_rng(seed).standard_normal((len(years), 2))[:, 0] for seed in seeds]
    return _core.normal(bits).reshape(len(seeds), -1), np.array(errors)


def evaluated(rules, source=None, **arguments):
    """Return a small evaluation, with every replicate's years."""
    usual = {"blim": BLIM, "years": 4, "replicates": 2, "trajectories": True, "workers": 1}
    return sp.evaluate(
        stock(years=3) if source is None else source, rules=rules, **usual | arguments
    )


def years_of(study, column, **labels):
    """Return an output as replicates × years."""
    rows = study.trajectories
    for label, name in labels.items():
        rows = rows[rows[label] == name]
    return rows.pivot(index="member", columns="year", values=column).to_numpy(float)
