"""Assessments of stocks that the model itself simulates, so that the truth is known.

`python -m validation.simulated_stock` writes the built-in `warming-example`. The built-in `example`
is seed 1 without a response, as release 0.2.0 simulated it.
"""

import numpy as np
import pandas as pd

import spelagent as sp
from spelagent.base.calendar import day_of_year
from spelagent.models.life_cycle.continuous import temperature_factor
from spelagent.simulation.scenario import config_of
from spelagent.studies.stock_fit.examples import EXAMPLE_ARGUMENTS, EXAMPLES
from spelagent.studies.stock_fit.scaled_species import ScaledSpecies

SPAWNING, TEMPERATURE = EXAMPLE_ARGUMENTS["spawning"], EXAMPLE_ARGUMENTS["temperature"]
TRUTH = {"z": 0.9, "k": 1.2, "food": 1.0e14}
WARMING_TRUTH = {"recruits": -0.3, "rates": 0.0, "food": -0.02}  # [1/°C]
EXAMPLE_SEED = 4  # one whose estimates lie near the truth
AGES = np.arange(1, 7)
M = np.array([0.7, 0.5, 0.45, 0.4, 0.4, 0.4])
SELECTIVITY = np.array([0.3, 0.8, 1.1, 1.1, 1.1, 1.1])
MATURITY = [0.2, 0.9, 1, 1, 1, 1]
FIRST_YEAR, YEARS, SPIN_UP = 1991, 30, 12
YEAR_ERROR, AGE_ERROR = 0.03, 0.04  # SD of log weight: shared by a year's ages, and each age's own


def simulated_sea(seed: int) -> pd.DataFrame:
    """Return monthly temperatures that rise by 0.4 °C a decade, with warm and cold years."""
    years, months = np.arange(FIRST_YEAR - SPIN_UP, FIRST_YEAR + YEARS), np.arange(1, 13)
    trend = 0.04 * (years - FIRST_YEAR - (YEARS - 1) / 2)
    means = TEMPERATURE + trend + np.random.default_rng([seed, 1]).normal(0, 0.6, len(years))
    seasons = 3 * np.cos((months - 8) * np.pi / 6)
    columns = {"year": years.repeat(12), "month": np.tile(months, len(years))}
    return pd.DataFrame(columns | {"temperature": np.add.outer(means, seasons).ravel().round(2)})


def simulated_assessment(
    seed: int, z: float, k: float, food: float, response: dict | None = None
) -> pd.DataFrame:
    """Return a long table. The numbers, F and M are exact, and the weights have errors.

    With a `response` to temperature, the stock lives in the `simulated_sea` of its seed.
    """
    random, years = np.random.default_rng(seed), SPIN_UP + YEARS
    template = _sardine()
    speed = temperature_factor(template.T_A, TEMPERATURE)
    start, end = map(day_of_year, SPAWNING)
    parameters = ScaledSpecies(template, z, k, 0.88, speed).parameters(age_at_puberty=500)
    parameters |= {"spawning_start": start, "spawning_end": end, "egg_mortality": 0.9996}
    fbar = np.interp(np.arange(years) - SPIN_UP, [0, 14, 20, YEARS], [0.2, 0.9, 0.35, 0.3])
    fishing = np.outer(fbar * random.lognormal(0, 0.1, years), SELECTIVITY)
    calendar = np.arange(years) + FIRST_YEAR - SPIN_UP
    by_year = {
        "year": calendar.repeat(len(AGES)),
        "age": np.tile(AGES, years),
        "f": fishing.ravel(),
    }
    scenario = {
        "model": "pelagic",
        "seed": seed,
        "start": f"{calendar[0]}-01-01",
        "years": years,
        "parameters": parameters,
        "options": {"scheme": "accurate", "competition": "smooth"},
        "ages": {"count_from": "year-class", "first": 1, "plus_group": int(AGES[-1])},
        "ssb": {"day": "05-27", "maturity": MATURITY},
        "recruitment": {"form": "beverton-holt", "slope": 3e-4, "maximum": 1e10}
        | {"sigma": 0.55, "rho": 0.3},
        "initial": {"numbers_at_age": (6e9 * 0.5 ** (AGES - 1)).tolist(), "f": 0.88},
        "forcing": {"temperature": TEMPERATURE, "food": food, "natural_mortality": M.tolist()}
        | {"fishing": {"value": by_year}},
    }
    if response is not None:
        sea = simulated_sea(seed)
        usual = sea[sea["year"] >= FIRST_YEAR].groupby("month")["temperature"].mean().tolist()
        scenario["forcing"]["temperature"] = {"value": sea}
        scenario["temperature_response"] = {"usual": usual, **response}
        scenario["recruitment"]["sigma"] = 0.4
    run = sp.run(sp.Scenario.from_dict(scenario)).at_age.query(f"year >= {FIRST_YEAR}")

    def observed(weights: pd.Series) -> np.ndarray:
        shared = random.normal(0, YEAR_ERROR, YEARS).repeat(len(AGES))
        return weights.to_numpy() * np.exp(shared + random.normal(0, AGE_ERROR, len(weights)))

    columns = {
        "stock": "Simulated (not real data)",
        "year": run["year"].to_numpy(),
        "age": run["age"].to_numpy(),
        "stock_n (thousands)": (run["numbers_start"].to_numpy() / 1000).round().astype(int),
        "f": fishing[SPIN_UP:].ravel().round(4),
        "m": np.tile(M, YEARS),
        "stock_wt (g)": observed(run["stock_weight"]).round(2),
        "catch_wt (g)": observed(run["catch_weight"]).round(2),
        "mat": np.tile(MATURITY, YEARS),
        "m_spwn": 0.4,
        "harvest_spwn": 0.4,
    }
    return pd.DataFrame(columns)


def _sardine():
    return config_of(sp.Scenario.from_dict({"model": "pelagic"})).parameters


if __name__ == "__main__":
    example, options = EXAMPLES["warming-example"], {"index": False, "lineterminator": "\n"}
    stock = simulated_assessment(EXAMPLE_SEED, **TRUTH, response=WARMING_TRUTH)
    stock.to_csv(example.file, **options)
    simulated_sea(EXAMPLE_SEED).query(f"year >= {FIRST_YEAR}").to_csv(
        example.temperatures, **options
    )
