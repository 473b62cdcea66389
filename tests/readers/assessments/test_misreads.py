"""Tables that can be read, but do not mean what they seem to."""

import numpy as np
import pandas as pd
import pytest

from readers.assessments.made_up import (
    AGES,
    CATCH,
    SLOTS,
    SSB,
    assert_is_the_stock,
    long_table,
    note,
    read,
    wide_table,
)
from spelagent import InputError

FBAR = SLOTS["harvest"][:, 1:3].mean(axis=1)
REPORTED = {"ssb": SSB, "recruits": SLOTS["stock.n"][:, 0], "fbar": FBAR, "catch": CATCH}


def reporting(**changed):
    totals = {name: np.repeat(values, len(AGES)) for name, values in (REPORTED | changed).items()}
    return read(long_table().assign(**totals))


def test_results_that_agree_give_no_warning():
    rounded = {"ssb": SSB.round(), "fbar": FBAR.round(2), "recruits": REPORTED["recruits"] / 1e3}
    for stock in (reporting(), reporting(**rounded), reporting(ssb=SSB * 1.004)):
        assert [each.code for each in stock._notes] == ["units-unstated"]
        assert stock.fbar == (2, 3)


@pytest.mark.parametrize(
    ("name", "label"), [("ssb", "SSB"), ("recruits", "recruits"), ("fbar", "Fbar")]
)
def test_each_year_that_differs_is_named(name, label):
    stock = reporting(**{name: REPORTED[name] * [1, 1.006, 1, 1, 1, 1, 0.8, 1]})
    assert f"reported {label} in 2002, 2007 (2007: " in note(stock, "reported-results-differ")


def test_an_fbar_or_recruits_of_another_kind():
    assert "2001–2008" in note(reporting(fbar=FBAR * 2), "fbar-not-reproduced")
    assert "at age 2" in note(reporting(recruits=SLOTS["stock.n"][:, 1]), "recruits-of-another-age")


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_vanishing_weight_is_a_gap():
    table = long_table()
    table.loc[table["age"] == 1, "stock_wt"] = 1e-305
    assert np.isnan(read(table).stock_weight[:, 0]).all()


def test_a_reported_catch_that_the_rates_do_not_give():
    table = long_table()
    table["catch_n"] *= 1.6
    for stock in (read(table), reporting(catch=1.6 * CATCH)):
        assert "is 1.60 times" in note(stock, "reported-catch-differs")
        np.testing.assert_allclose(stock.reported_catch(), 1.6 * CATCH)
    one_year = reporting(catch=CATCH * [1, 1, 1.7, 1, 1, 0.9, 1, 1])
    assert "differ in 2003 (" in note(one_year, "reported-catch-differs")
    assert not note(reporting(catch=CATCH * ([1.2, 0.85] * 4)), "reported-catch-differs")


@pytest.mark.parametrize(
    ("rate", "dropped"),
    [
        (lambda t: t.catch_n / t.stock_n, []),
        (lambda t: t.catch_n / t.stock_n, ["m"]),
        (lambda t: t.catch_n / t.stock_n, ["catch_n"]),
        (lambda t: t.catch_n / t.stock_n / np.exp(-t.m / 2), []),
        (lambda t: 1 - np.exp(-t.harvest), ["catch_n"]),
    ],
)
def test_a_harvest_rate_is_not_taken_for_f(rate, dropped):
    with pytest.raises(InputError, match="holds a harvest rate"):
        read(long_table().assign(harvest=rate).drop(columns=dropped))


def test_a_harvest_rate_among_noisy_numbers():
    noise = np.random.default_rng(1).lognormal(0, 0.04, 32)
    table = long_table().assign(harvest=lambda t: t.catch_n / t.stock_n)
    table["stock_n"] *= noise
    assert "better as a harvest rate" in note(read(table), "may-be-a-harvest-rate")
    catch = (table.harvest * table.stock_n * table.catch_wt).groupby(table.year).transform("sum")
    with pytest.raises(InputError, match=r"harvest rate.*by the total catch"):
        read(table.assign(catch=catch).drop(columns="catch_n"))


@pytest.mark.parametrize("label", ["3+", "3"])
@pytest.mark.parametrize("years", [range(2001, 2005), range(2006, 2009)])
def test_a_changing_plus_group_counts_each_fish_once(label, years):
    table = long_table().assign(harvest_spwn=0, m_spwn=0)
    biomass = (table.stock_n * table.stock_wt * table.mat).groupby(table.year).sum()
    three, four = (table[table.year.isin(years) & (table.age == age)] for age in (3, 4))
    fish = three.stock_n + four.stock_n.to_numpy()
    weight = (three.stock_n * three.stock_wt + (four.stock_n * four.stock_wt).to_numpy()) / fish
    table = table.drop(four.index).astype({"age": str})
    table.loc[three.index] = three.assign(age=label, stock_n=fish, stock_wt=weight)
    stock = read(table.reset_index(drop=True))
    assert f"3+ in {years[0]}–{years[-1]}" in note(stock, "plus-group-changes")
    assert stock.plus_group == stock.ages[-1] == 3
    np.testing.assert_allclose(stock.filled(quiet=True).ssb(), biomass)


def test_a_gap_at_the_last_age_is_no_plus_group():
    stock = read(long_table().query("age < 4 or year < 2006").reset_index(drop=True))
    np.testing.assert_allclose(stock.filled(quiet=True).numbers[5], SLOTS["stock.n"][5] * 1e3)


@pytest.mark.parametrize("column", ["stock_n", "mat", "m"])
def test_a_year_of_zeros_is_a_gap(column):
    table = long_table()
    table.loc[table.year == 2004, column] = 0
    stock = read(table)
    assert "every age in 2004" in note(stock, "year-of-zeros")
    np.testing.assert_allclose(stock.filled(quiet=True).ssb(), SSB)


def test_a_last_year_without_fish_is_left_out_aloud():
    stock = read(long_table().assign(stock_n=lambda t: t.stock_n * (t.year < 2008)))
    assert stock.years[-1] == 2007 and "2008" in note(stock, "year-of-zeros")


@pytest.mark.parametrize(
    ("column", "value", "is_told"),
    [("mat", 1.0021, False), ("mat", 1.03, True), ("harvest_spwn", 1.46, True)],
)
def test_a_share_over_one_is_one(column, value, is_told):
    table = long_table()
    table.loc[7, column] = value
    stock = read(table)
    assert (stock.maturity if column == "mat" else stock.f_before_spawning)[1, 3] == 1
    assert ("over 1 in 2002" in note(stock, "share-over-one")) == is_told


def test_all_ices_stocks_are_read_as_they_are(real_data):
    for name in pd.read_csv(real_data / "ices/index.csv")["stock"]:
        stock = read(real_data / "ices" / f"{name}.csv")
        assert {each.code for each in stock._notes} <= {
            "share-over-one",
            "older-ages-in-plus-group",
        }


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        (lambda t: pd.concat([t.assign(fleet=1), t.assign(fleet=2, m=1)]), "combine such rows"),
        (lambda t: t.assign(age=t.age.replace(4, "old")), "delete such rows"),
        (lambda t: t.rename(columns={"year": "when"}).assign(when=t.index + 5), "Keep one|year"),
    ],
)
def test_remedies_need_no_key_of_a_scenario(tmp_path, change, remedy):
    change(long_table()).to_csv(tmp_path / "stock.csv", index=False)
    with pytest.raises(InputError, match=remedy) as refusal:
        read(tmp_path / "stock.csv")
    assert not any(key in str(refusal.value) for key in ("where", "time_column", "Set "))


def test_a_table_without_ages_is_not_told_to_set_a_column():
    sources = {slot: wide_table(slot) for slot in SLOTS}
    assert_is_the_stock(read(sources))
    with pytest.raises(InputError, match="Head them with their ages"):
        read(sources | {"m": wide_table("m").set_axis(["young", "mid", "old", "rest"], axis=1)})
