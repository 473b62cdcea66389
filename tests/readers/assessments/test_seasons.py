"""Assessments in seasons, as long tables and as TAF folders."""

import numpy as np
import pandas as pd
import pytest

from readers.assessments.in_seasons import (
    CATCH,
    FBAR,
    RECRUITS,
    ROWS,
    SSB,
    YEARS,
    assert_is_the_stock_in_years,
    ssb_in,
    summed,
)
from readers.assessments.made_up import _object, note, r_list, r_numbers, r_texts, read, save_r
from spelagent import InputError

FILES = {"natage": "stock_n", "fatage": "f", "natmort": "m", "wstock": "stock_wt"}
FILES |= {"wcatch": "catch_wt", "maturity": "mat", "catage": "catch_n"}


@pytest.fixture
def taf(tmp_path):
    for name, column in FILES.items():
        wide = ROWS.pivot_table(column, ["year", "season"], "age")
        placeholder = 0.4 if column == "m" else 0  # before the recruits enter
        wide.fillna(placeholder).rename_axis(["Year", "Step"]).to_csv(tmp_path / f"{name}.csv")
    summary = {"Year": YEARS, "Rec": RECRUITS, "SSB": SSB, "Catch": CATCH, "Fbar": FBAR}
    pd.DataFrame(summary).to_csv(tmp_path / "summary.csv", index=False)
    return tmp_path


@pytest.mark.parametrize(
    ("heading", "labels"),
    [("season", (1, 2)), ("Quarter", ("Q1", "Q3")), ("half", ("H1", "H2")), ("month", (2, 10))],
)
def test_a_long_table_in_any_order(heading, labels):
    table = ROWS.assign(season=np.array(labels)[ROWS.season - 1]).sample(frac=1, random_state=1)
    stock = read(table.rename(columns={"season": heading}).reset_index(drop=True))
    assert_is_the_stock_in_years(stock)
    assert [each.code for each in stock._notes] == ["units-unstated"]


def test_quarters_beside_flrs_unused_column_of_seasons():
    assert_is_the_stock_in_years(read(ROWS.assign(quarter=ROWS.season, season="all")))


def test_without_catch_numbers_the_weights_count_by_baranovs_catch():
    assert_is_the_stock_in_years(read(ROWS.drop(columns="catch_n")))


def test_flrs_data_frame_with_seasonal_totals():
    stacked = ROWS.melt(["year", "season", "age"], var_name="slot", value_name="data")
    catch = (ROWS.catch_n * ROWS.catch_wt).groupby([ROWS.year, ROWS.season]).sum()
    totals = catch.rename("data").reset_index().assign(age="all", slot="catch")
    stock = read(pd.concat([stacked, totals], ignore_index=True))
    assert_is_the_stock_in_years(stock)
    np.testing.assert_allclose(stock.catch, CATCH)


def test_an_flstock(tmp_path):
    names = {"stock_n": "stock.n", "f": "harvest", "stock_wt": "stock.wt", "catch_wt": "catch.wt"}
    axes = {"age": range(4), "year": YEARS, "unit": [1], "season": [1, 2], "area": [1], "iter": [1]}
    dimnames = r_list({axis: r_texts(*labels) for axis, labels in axes.items()})
    cells = pd.MultiIndex.from_product([[1, 2], YEARS, range(4)])
    table = ROWS.set_index(["season", "year", "age"]).reindex(cells).rename(columns=names)
    slots = {name: r_numbers(table[name], dimnames=dimnames) for name in table}
    assert_is_the_stock_in_years(read(save_r(tmp_path / "stock.rds", _object(25, b"", slots))))


def test_a_years_total_that_each_season_repeats_counts_once():
    np.testing.assert_allclose(read(ROWS.assign(catch=CATCH[ROWS.year - 2001])).catch, CATCH)


def test_a_taf_folder(taf):
    assert_is_the_stock_in_years(stock := read(taf))
    assert stock.fbar == (1, 2)
    assert not note(stock, "reported-results-differ")


def test_tables_by_year_may_stand_beside_those_by_season(taf):
    pd.DataFrame(summed(ROWS.m), pd.Index(YEARS, name="Year")).to_csv(taf / "natmort.csv")
    assert_is_the_stock_in_years(read(taf))


def test_absent_stock_weights_are_the_catch_weights_at_spawning(taf):
    (taf / "wstock.csv").unlink()
    np.testing.assert_allclose(read(taf).filled(quiet=True).ssb(), 1.1 * SSB)


def test_spawning_in_a_later_season():
    table = ROWS.assign(mat=ROWS.mat * (ROWS.season == 2), m_spwn=0, harvest_spwn=0)
    np.testing.assert_allclose(read(table).ssb(), ssb_in(2))


def test_a_year_that_lacks_a_season_is_no_year():
    stock = read(ROWS.query("year < 2008 or season == 1"))
    assert stock.years[-1] == 2007 and "no F for 2008" in stock.notes[0]


def test_one_season_is_not_taken_for_a_year():
    first = ROWS.query("season == 1")
    for table in (first, first.drop(columns="season")):
        stock = read(pd.concat([table, table.query("age == 3").assign(age=4)], ignore_index=True))
        assert "give every season" in note(stock, "rates-do-not-fit-numbers")


def test_a_rate_per_year_in_each_season_is_noticed():
    stock = read(ROWS.assign(m=2 * ROWS.m))
    assert "season's length" in note(stock, "rates-do-not-fit-numbers")


def test_a_rate_per_season_needs_its_seasons():
    table = ROWS.rename(columns={"f": "F (per quarter)"})
    assert_is_the_stock_in_years(read(table))
    with pytest.raises(InputError, match="Give every season"):
        read(table.query("season == 1").drop(columns="season"))


def test_seasons_that_cannot_be_added_up(taf):
    with pytest.raises(InputError, match="'spring' does not tell which part of the year"):
        read(ROWS.assign(season=ROWS.season.map({1: "spring", 2: "autumn"})))
    pd.read_csv(taf / "fatage.csv").query("Step == 1").to_csv(taf / "fatage.csv", index=False)
    with pytest.raises(InputError, match="no F for season 2"):
        read(taf)
