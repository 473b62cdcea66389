"""A made-up stock in half-years, whose recruits enter in the second, and its years by hand."""

import numpy as np
import pandas as pd

YEARS, AGES = np.arange(2001, 2009), np.arange(4)


def _rows():
    rng = np.random.default_rng(3)
    alive = {1: 5000.0, 2: 2000.0, 3: 900.0}
    for year in YEARS:
        effort = rng.uniform(0.7, 1.3)
        for season in (1, 2):
            if season == 2:
                alive[0] = rng.uniform(8000, 16000)
            for age in sorted(alive):
                f = effort * [0.02, 0.15, 0.25, 0.3][age] * (1.2 if season == 1 else 0.8)
                m = [0.5, 0.3, 0.25, 0.2][age]
                weight = 0.004 * (age + season / 2) * rng.uniform(0.9, 1.1)
                caught = alive[age] * f / (f + m) * (1 - np.exp(-f - m))
                maturity = [0.1, 0.5, 0.9, 1][age]
                yield year, season, age, alive[age], f, m, weight, 1.1 * weight, maturity, caught
                alive[age] *= np.exp(-f - m)
        alive = {1: alive[0], 2: alive[1], 3: alive[2] + alive[3]}


COLUMNS = ["year", "season", "age", "stock_n", "f", "m", "stock_wt", "catch_wt", "mat", "catch_n"]
ROWS = pd.DataFrame(_rows(), columns=COLUMNS)


def ssb_in(season):
    rows = ROWS[ROWS.season == season]
    return (rows.stock_n * rows.stock_wt * rows.mat).groupby(rows.year).sum().to_numpy()


def summed(values):
    return values.groupby([ROWS.year, ROWS.age]).sum().unstack().to_numpy()


SSB = ssb_in(1)
RECRUITS = ROWS.stock_n[ROWS.age == 0].to_numpy()
FBAR = summed(ROWS.f)[:, 1:3].mean(axis=1)
CATCH = summed(ROWS.catch_n * ROWS.catch_wt).sum(axis=1)


def assert_is_the_stock_in_years(stock, rtol=1e-9):
    np.testing.assert_array_equal(stock.years, YEARS)
    np.testing.assert_allclose(stock.f, summed(ROWS.f), rtol)
    np.testing.assert_allclose(stock.m, summed(ROWS.m), rtol)
    np.testing.assert_allclose(stock.numbers[:, 0], RECRUITS * 1e3, rtol)
    np.testing.assert_allclose(stock.filled(quiet=True).ssb(), SSB, rtol)
    by_catch = summed(ROWS.catch_n * ROWS.catch_wt) / summed(ROWS.catch_n)
    np.testing.assert_allclose(stock.catch_weight, by_catch * 1e3, rtol)
