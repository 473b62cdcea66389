"""The coarse scheme against the accurate one, on 41 fitted stocks, with the same random numbers."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from validation import ices_stocks
from validation.check import Check, Measured
from validation.real_data import REAL_DATA
from validation.reasons import Why

import spelagent as sp

YEARS, REPLICATES = 30, 8
AIM = 2.0  # [%]
# Fbar as a multiple of the history's mean, and the warming [°C].
CASES = {"lightly fished": (0.25, 0), "heavily fished": (1.5, 0), "3 °C warmer": (1, 3)}
CASES["under a quota"] = (1, 0)  # the first year's catch, as a share of the last SSB from then on
FIGURES = {"ssb": "SSB", "catch": "catch", "weight": "weight"}


def means_of(fit: sp.Study, case: str, scheme: str) -> pd.Series:
    """Return the means over all years and replicates. The weight is that of a fish in the catch."""
    multiple, warming = CASES[case]
    f = multiple * fit.fit.query("output == 'fbar'")["observed"].mean()
    future = {"forcing.temperature.offset": warming}
    stocks = sp.Projection(fit, REPLICATES, future=future, scheme=scheme, threads=1)
    years = [stocks.advance(f=f)]
    share = years[0].catch / years[0].ssb
    for _ in range(1, YEARS):
        fishing = {"quota": share * years[-1].ssb} if "quota" in case else {"f": f}
        years.append(stocks.advance(**fishing))
    ssb, catch, fish = (
        np.mean([getattr(year, name) for year in years])
        for name in ("ssb", "catch", "catch_numbers")
    )
    return pd.Series({"ssb": ssb, "catch": catch, "weight": catch / fish})


def differences(fit: sp.Study) -> pd.DataFrame:
    """Return coarse less accurate [%], with a row for each case."""
    ratios = {c: means_of(fit, c, "coarse") / means_of(fit, c, "accurate") for c in CASES}
    return 100 * (pd.DataFrame(ratios).T - 1)


def _of_stock(stock: str) -> pd.DataFrame:
    return differences(ices_stocks.fitted(stock))


def measure() -> Measured:
    if not REAL_DATA.is_dir():
        return Measured([])
    stocks = ices_stocks.index().index
    with ProcessPoolExecutor() as pool:
        table = pd.concat(pool.map(_of_stock, stocks), keys=stocks, names=["stock", "case"])
    checks, medians = [], {}
    for case, rows in table.groupby("case", sort=False):
        medians[case] = rows.abs().median().to_dict()
        for figure, name in FIGURES.items():
            stock, _ = worst = rows[figure].abs().idxmax()
            what = f"Coarse less accurate, {case}: mean {name} of the worst stock, {stock} [%]"
            ours = rows[figure][worst]
            checks.append(Check(what, "independent", 0, ours, -AIM, AIM, Why.AIM))
    largest = table.abs().groupby("case", sort=False).max().to_dict("index")
    sizes = {"stocks": len(stocks), "years": YEARS, "replicates": REPLICATES}
    return Measured(checks, sizes | {"medians": medians, "largest": largest})
