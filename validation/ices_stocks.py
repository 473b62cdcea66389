"""The 41 ICES stocks, each fitted under the surface temperatures of its region."""

import functools
import math
import warnings

import pandas as pd
from validation.real_data import REAL_DATA

import spelagent as sp
from spelagent.readers.assessments.any_source import read_assessment

FOLDER = REAL_DATA / "ices"


@functools.cache
def index() -> pd.DataFrame:
    return pd.read_csv(FOLDER / "index.csv", index_col="stock")


def fbar_ages(stock: str) -> tuple[int, ...]:
    return tuple(map(int, index()["fbar"][stock].split(":")))


def assessed(stock: str) -> pd.DataFrame:
    """Return the assessment's SSB and Fbar, by year."""
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        whole = read_assessment(FOLDER / f"{stock}.csv").filled()
    return pd.DataFrame({"ssb": whole.ssb(), "fbar": whole.mean_f(fbar_ages(stock))}, whole.years)


def sea(stock: str) -> dict:
    return {"source": FOLDER / "sea_surface_temperature.csv", "column": index()["region"][stock]}


def fitted(stock: str, last_year: float = math.inf) -> sp.Study:
    """Later years are taken out of the table before the fit reads it."""
    row, table = index().loc[stock], pd.read_csv(FOLDER / f"{stock}.csv")
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        return sp.fit_stock(
            table[table["year"] <= last_year],
            spawning=tuple(row["spawning"].split(":")),
            fbar=fbar_ages(stock),
            temperature=sea(stock),
            skill=False,
            workers=1,
        )
