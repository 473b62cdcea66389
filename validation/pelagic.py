"""The published scheme against an assessment, the ODD's Table 4 and a second implementation."""

import functools
from pathlib import Path

import numpy as np
import pandas as pd
from tests.pelagic.populations import POPULATIONS
from validation.check import Check, Measured, exactly, to_digits, within
from validation.real_data import REAL_DATA
from validation.reasons import Why

import spelagent as sp

TABLE_4 = {  # Donati (2025)
    "sardine": {"L_b": 0.02794, "L_j": 0.06301, "L_p": 1.19937, "s_M": 2.25531},
    "anchovy": {"L_b": 0.01335, "L_j": 0.23201, "L_p": 1.50, "s_M": 17.3829},
}
MILESTONES = ("hatching day", "L_b", "s_M", "puberty day", "L_p", "final length", "final weight")
LIVES = {  # species, f and temperature [°C]: MILESTONES, with steps of a day
    ("sardine", 1.0, 20.0): (7, 0.0297399, 2.11617, 140, 1.17799, 17.3782, 67.0942),
    ("sardine", 0.7, 15.0): (10, 0.030653, 2.09925, 264, 1.0963, 11.2002, 11.8872),
    ("anchovy", 1.0, 20.0): (5, 0.0139896, 16.8685, 235, 1.50371, 13.0067, 11.3961),
}
LABELS = {
    "L_b": "L_b [cm]",
    "L_j": "L_j [cm]",
    "L_p": "L_p [cm]",
    "final length": "length on day 365 [cm]",
    "final weight": "weight on day 365 [g]",
}
REAL_FORCING = {  # [t], the means of four seeds
    "adult_biomass": {1975: 430_600, 2005: 428_900, 2016: 248_200},
    "catch": {1975: 25_900, 2005: 76_700, 2016: 160_700},
}


def measure() -> Measured:
    checks = table_4_checks() + one_fish_checks() + population_checks()
    if not REAL_DATA.is_dir():
        return Measured(checks)
    return Measured(checks + real_forcing_checks(REAL_DATA), hindcast(REAL_DATA))


def hindcast(data: Path) -> dict[str, float]:
    """Compare the sardine, with its published parameters, with the GFCM's assessment."""
    result = real_run(data)
    annual = result.annual.set_index("year")
    summary = pd.read_csv(data / "user-files" / "sardine_gsa17-18_summary.csv", index_col="Year")
    ours, assessed = annual["adult_biomass"], summary["SSB"][annual.index]
    at_age = pd.read_csv(data / "stocks" / "adriatic-sardine" / "at_age.csv")
    return {
        "correlation": ours.corr(assessed),
        "log_rmse": np.sqrt(np.mean(np.log(ours / assessed) ** 2)),
        "constant_log_rmse": np.log(assessed).std(ddof=0),
        "catch_weight": result.at_age.query("age == 1")["catch_weight"].mean(),  # [g]
        "observed_catch_weight": 1000 * at_age.query("age == 1")["catch_wt"].mean(),
    }


def table_4_checks() -> list[Check]:
    rows = []
    for species, published in TABLE_4.items():
        ours = milestones(one_fish(species, f=1.0, temperature=20.0, substeps=1000))
        for name, expected in published.items():
            what = f"{species.capitalize()}, Table 4: {LABELS.get(name, name)}"
            why = Why.PRINTED_PARAMETERS
            rows.append(within(what, "published", expected, ours[name], why, relative=0.01))
    return rows


def one_fish_checks() -> list[Check]:
    rows = []
    for (species, f, temperature), figures in LIVES.items():
        who = f"One {species} at f = {f:g} and {temperature:g} °C"
        life = one_fish(species, f, temperature)
        rows.append(exactly(f"{who}: days lived", "independent", 365, len(life)))
        if len(life) < 365:
            continue
        ours = milestones(life)
        for name, expected in zip(MILESTONES, figures, strict=True):
            what = f"{who}: {LABELS.get(name, name)}"
            if name.endswith("day"):
                rows.append(exactly(what, "independent", expected, ours[name]))
            else:
                rows.append(to_digits(what, "independent", expected, ours[name], 6))
    return rows


def population_checks() -> list[Check]:
    return [row for stock in POPULATIONS for row in stock.checks(sp.run(stock.scenario()).series)]


def real_forcing_checks(data: Path) -> list[Check]:
    annual = real_run(data).annual.set_index("year")
    return [
        within(
            f"Sardine under real forcing: {column} in {year} [t]",
            "independent",
            expected,
            annual.loc[year, column],
            Why.SEED_SPREAD,
            relative=0.06,
        )
        for column, by_year in REAL_FORCING.items()
        for year, expected in by_year.items()
    ]


@functools.cache
def real_run(data: Path) -> sp.Result:
    return sp.run(real_forcing(data))


def real_forcing(data: Path) -> sp.Scenario:
    daily = data / "user-files" / "adriatic_daily_forcing.csv"
    forcing = {
        "temperature": {"source": daily, "column": "thetao"},
        "food": {"source": daily, "column": "JL", "unit": "J/L", "volume_litres": 1e13},
        "fishing": {"source": data / "user-files" / "sardine_gsa17-18_fatage.csv"},
    }
    years = {"start": "1975-01-01", "years": 42, "spin_up": {"years": 40}}
    model = {"model": "pelagic", "options": {"scheme": "published"}}
    return sp.Scenario.from_dict({**model, "forcing": forcing, **years})


def one_fish(
    species: str, f: float, temperature: float, substeps: int = 1, scheme: str = "published"
) -> pd.DataFrame:
    """The first year of a standard fish that does not spawn, and can die only by starving."""
    scenario = {
        "model": "pelagic",
        "species": species,
        "years": 1,
        "initial": {"egg_masses": 1, "eggs_per_mass": 1},
        "parameters": {"trait_noise": 0, "egg_mortality": 0, "fecundity": 0, "fecundity_sd": 0},
        "options": {"scheme": scheme, "thinning": False, "fixed_f": f, "substeps": substeps},
        "forcing": {"temperature": temperature, "natural_mortality": 0},
        "output": {"agents_every": 1},
    }
    return sp.run(sp.Scenario.from_dict(scenario)).agents


def milestones(life: pd.DataFrame) -> dict[str, float]:
    hatching, puberty = (life[life["stage"] == stage].iloc[0] for stage in ("juvenile", "adult"))
    last = life.iloc[-1]
    return {
        "hatching day": hatching["age"],
        "L_b": last["L_b"],
        "L_j": last["L_j"],
        "s_M": last["acceleration"],
        "puberty day": puberty["age"],
        "L_p": puberty["structural_length"],
        "final length": last["length"],
        "final weight": last["weight"],
    }
