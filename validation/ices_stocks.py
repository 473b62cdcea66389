"""The 41 ICES stocks, each fitted under the surface temperatures of its region."""

import functools
import warnings

import pandas as pd
from validation.real_data import REAL_DATA

import spelagent as sp

FOLDER = REAL_DATA / "ices"


@functools.cache
def index() -> pd.DataFrame:
    return pd.read_csv(FOLDER / "index.csv", index_col="stock")


def fitted(stock: str) -> sp.Study:
    row = index().loc[stock]
    sea = {"source": FOLDER / "sea_surface_temperature.csv", "column": row["region"]}
    table = pd.read_csv(FOLDER / f"{stock}.csv")
    shares = [name for name in ("mat", "m_spwn", "harvest_spwn") if name in table]
    table[shares] = table[shares].clip(upper=1)  # three stocks have shares just above 1
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        return sp.fit_stock(
            table,
            spawning=tuple(row["spawning"].split(":")),
            fbar=tuple(map(int, row["fbar"].split(":"))),
            temperature=sea,
            skill=False,
            workers=1,
        )
