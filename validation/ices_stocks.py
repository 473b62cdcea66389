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


def _table(stock: str) -> pd.DataFrame:
    table = pd.read_csv(FOLDER / f"{stock}.csv")
    shares = [name for name in ("mat", "m_spwn", "harvest_spwn") if name in table]
    table[shares] = table[shares].clip(upper=1)  # three stocks have shares just above 1
    return table


def _fbar_ages(stock: str) -> tuple[int, ...]:
    return tuple(map(int, index()["fbar"][stock].split(":")))


def assessed(stock: str) -> pd.DataFrame:
    """Return the assessment's SSB and Fbar, by year."""
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        whole = read_assessment(_table(stock)).filled()
    return pd.DataFrame({"ssb": whole.ssb(), "fbar": whole.mean_f(_fbar_ages(stock))}, whole.years)


def fitted(stock: str, last_year: float = math.inf) -> sp.Study:
    """Later years are taken out of the table before the fit reads it."""
    row, table = index().loc[stock], _table(stock)
    sea = {"source": FOLDER / "sea_surface_temperature.csv", "column": row["region"]}
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        return sp.fit_stock(
            table[table["year"] <= last_year],
            spawning=tuple(row["spawning"].split(":")),
            fbar=_fbar_ages(stock),
            temperature=sea,
            skill=False,
            workers=1,
        )
