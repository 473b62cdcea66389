"""Assessments in long tables, folders and mappings, and their gaps."""

import numpy as np
import pandas as pd
import pytest

from readers.assessments.made_up import (
    AGES,
    CATCH,
    SLOTS,
    SSB,
    UNITS,
    YEARS,
    assert_is_the_stock,
    long_table,
    note,
    read,
    wide_table,
)
from spelagent import InputError, InputWarning
from spelagent.readers.assessments.any_source import read_assessment

TAF = {
    "output/natage": "stock.n",
    "output/fatage": "harvest",
    "data/natmort": "m",
    "data/wstock": "stock.wt",
    "data/wcatch": "catch.wt",
    "data/maturity": "mat",
    "data/catage": "catch.n",
    "data/propf": "harvest.spwn",
    "data/propm": "m.spwn",
}


@pytest.fixture
def taf(tmp_path):
    for name, slot in TAF.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        wide_table(slot).to_csv(tmp_path / f"{name}.csv")
    return tmp_path


def write_lowestoft(path, title, code, values):
    rows = "\n".join(" ".join(map(str, row)) for row in values)
    path.write_text(f"{title}\n1 {code}\n2001 2008\n1 4\n1\n{rows}\n")


def test_a_long_table_as_a_frame_a_file_or_a_folder(tmp_path):
    long_table().to_csv(tmp_path / "sprat.csv", index=False)
    for source in (long_table(), long_table().to_dict("list"), tmp_path / "sprat.csv", tmp_path):
        stock = read(source)
        assert_is_the_stock(stock)
        assert "No total catch is given" in stock.notes[0]


def test_units_in_headings():
    table = long_table()
    for old, new, factor in (
        ("stock_n", "N (millions)", 1e-3),
        ("catch_n", "Catch [thousands]", 1),
        ("stock_wt", "stock_weight_g", 1e3),
        ("catch_wt", "catch_wt (kg)", 1),
        ("mat", "Maturity (%)", 100),
        ("m", "M (1/y)", 1),
        ("m_spwn", "prop_m", 1),
    ):
        table[new] = table.pop(old) * factor
    assert_is_the_stock(stock := read(table))
    assert not stock.notes


def test_a_large_fish_in_kg_is_not_taken_for_a_small_one_in_g():
    table = long_table()
    table[["stock_wt", "catch_wt"]] *= 100
    np.testing.assert_allclose(read(table).ssb(), 100 * SSB)


def test_flr_data_frames():
    parts = [
        pd.DataFrame({"slot": slot, "age": np.tile(AGES, 8), "year": YEARS.repeat(4)}).assign(
            data=values.ravel()
        )
        for slot, values in SLOTS.items()
    ]
    parts.append(pd.DataFrame({"slot": "catch", "age": "all", "year": YEARS, "data": CATCH}))
    stacked = pd.concat(parts, ignore_index=True).assign(unit="unique", season="all", iter=1)
    repeated = long_table().assign(catch=CATCH.repeat(4), stock=1.0)
    with_units = stacked.assign(units=stacked.slot.map(UNITS))
    for table in (stacked, repeated, with_units):
        assert_is_the_stock(stock := read(table))
        np.testing.assert_allclose(stock.catch, CATCH)
    assert not stock.notes
    with pytest.raises(InputError, match="2 iterations"):
        read(pd.concat([stacked, stacked.assign(iter=2)], ignore_index=True))


def test_several_stocks_in_one_table():
    both = [long_table().assign(stock="spr"), long_table().assign(stock="her", m=1)]
    table = pd.concat(both, ignore_index=True)
    assert_is_the_stock(read(table, name="spr"))
    with pytest.raises(InputError, match=r"name \(--name\) to one of: spr, her"):
        read(table)


def test_a_taf_folder_with_its_summary(taf):
    (taf / "report").mkdir()
    wide_table("stock.n").round(-2).to_csv(taf / "report/natage.csv")
    fbar = SLOTS["harvest"][:, 1:3].mean(axis=1).round(3)
    summary = pd.DataFrame({"Year": YEARS, "SSB": SSB, "Catch": CATCH, "Fbar": fbar})
    summary.to_csv(taf / "output/summary.csv", index=False)
    assert_is_the_stock(stock := read(taf))
    assert (stock.fbar, stock.plus_group, len(stock.files)) == ((2, 3), 4, 10)
    (taf / "data/propm.csv").unlink()
    assert any("reported SSB in 2001–2008" in note for note in read(taf).notes)


@pytest.mark.parametrize(
    "name",
    ["res_landings", "res_catage", "sd_wstock", "survey_catage", "log_natmort", "base_maturity"],
)
def test_files_that_are_not_needed_are_not_read(taf, name):
    (-wide_table("m")).to_csv(taf / f"output/{name}.csv")
    assert_is_the_stock(stock := read(taf))
    assert len(stock.files) == len(TAF)


def test_a_yearly_f_beside_f_at_age(taf):
    wide_table("harvest").mean(axis=1).rename("F").to_csv(taf / "output/F.csv")
    assert_is_the_stock(read(taf))


@pytest.mark.parametrize(
    ("recruits", "fbar"), [("R.age.1.", "Fbar.2.3."), ("Rec_age1", "F2-3"), ("R age 1", "Fbar_2_3")]
)
def test_a_summarys_headings_with_ages(taf, recruits, fbar):
    off = 1 + 0.1 * (YEARS == 2003)
    summary = {"Year": YEARS, recruits: off * SLOTS["stock.n"][:, 0]}
    summary[fbar] = off * SLOTS["harvest"][:, 1:3].mean(axis=1)
    pd.DataFrame(summary).to_csv(taf / "output/summary.csv", index=False)
    told = note(stock := read(taf), "reported-results-differ")
    assert stock.fbar == (2, 3) and "recruits in 2003 " in told and "Fbar in 2003 " in told


def test_columns_of_a_summary_that_are_not_needed(taf):
    others = {"HR": [np.nan, *[0.3] * 7], "Yield": 1, "F": 9, "mm": "x", "Date": "soon"}
    summary = {"Year": YEARS, "SSB": SSB, "Catch": CATCH, "Fbar": wide_table("harvest")["2"]}
    pd.DataFrame(summary | others).to_csv(taf / "output/summary.csv", index=False)
    stock = read(taf)
    np.testing.assert_allclose(stock.catch, CATCH)
    assert stock.fbar == (2, 2)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("summary", "Year,SSB,Catch\n2001,-5,none yet\n2002,3,4\n"),
        ("summary", ""),
        ("catch", "Year,Norway,Sweden\n2001,3,4\n2002,3,5\n"),
    ],
)
def test_a_faulty_table_that_only_checks_the_rest_is_passed_over(taf, name, text):
    (taf / f"output/{name}.csv").write_text(text)
    with pytest.warns(InputWarning) as given:
        assert_is_the_stock(read_assessment(taf))
    assert given[0].message.code == "table-not-used"


def test_a_faulty_table_that_is_needed_is_refused(taf):
    (-wide_table("m")).to_csv(taf / "data/natmort.csv")
    with pytest.raises(InputError, match=r"natmort\.csv has -0\.5 for M"):
        read(taf)


def test_proportions_at_age_are_no_catch_numbers(taf):
    caught = wide_table("catch.n")
    caught.div(caught.sum(axis=1), axis=0).to_csv(taf / "data/catage.csv")
    stock = read(taf)
    assert np.isnan(stock.catch_numbers).all() and "proportions" in note(stock, "table-not-used")
    np.testing.assert_allclose(stock.ssb(), SSB)


def test_results_and_inputs_of_different_extent(taf):
    numbers, caught = wide_table("stock.n"), wide_table("catch.n")
    numbers.loc[2009] = 1000
    numbers.to_csv(taf / "output/natage.csv")
    caught["4"], caught["5"] = 0.75 * caught["4+"], 0.25 * caught.pop("4+")
    caught.to_csv(taf / "data/catage.csv")
    weights = wide_table("catch.wt")
    weights["4"], weights["5"] = 0.9 * weights["4+"], 1.3 * weights.pop("4+")
    weights.to_csv(taf / "data/wcatch.csv")
    assert_is_the_stock(stock := read(taf))
    assert "no F for 2009" in stock.notes[0]


def test_lowestoft_files_by_their_codes_and_titles(tmp_path):
    codes = {"catch.n": 2, "catch.wt": 3, "m": 5, "mat": 6, "harvest.spwn": 7, "m.spwn": 8}
    for slot, code in codes.items():
        write_lowestoft(tmp_path / f"SPR{code}.DAT", "Sprat\nWG 2009", code, SLOTS[slot])
    write_lowestoft(tmp_path / "spr_sw.dat", "Stock weights (g)", 4, SLOTS["stock.wt"] * 1e3)
    write_lowestoft(tmp_path / "dw.dat", "Discard weights", 26, SLOTS["catch.wt"] / 2)
    index = tmp_path / "spr.idx"
    index.write_text("Sprat\n1\nSPR2.DAT\nspr5.dat\n")
    for source in (tmp_path, index):
        with pytest.raises(InputError, match=r"lacks stock numbers.*natage\.csv.*results"):
            read(source)
    write_lowestoft(tmp_path / "spr-N.txt", "(units : 10^6 )", 13, SLOTS["stock.n"] / 1e3)
    wide_table("harvest").rename_axis("").to_csv(tmp_path / "faytable.csv")
    assert_is_the_stock(read(tmp_path))


def test_an_age_that_only_the_numbers_lack_is_noted():
    sources = {slot: wide_table(slot) for slot in SLOTS}
    sources["stock.n"] = sources["stock.n"].rename(columns={"1": "l"})
    assert "has F but no stock numbers at age 1" in " ".join(read(sources).notes)


def test_two_files_for_one_quantity(taf):
    (2 * wide_table("m")).to_csv(taf / "data/nm.csv")
    with pytest.raises(InputError, match="two files for M"):
        read(taf)


def test_a_mapping_of_files_frames_and_constants(taf):
    sources = {slot: taf / f"{name}.csv" for name, slot in TAF.items()}
    sources |= {"harvest.spwn": 0.2, "m": wide_table("m").T, "mat": long_table()}
    sources["numbers (millions)"] = wide_table("stock.n") / 1e3
    del sources["stock.n"]
    assert_is_the_stock(read(sources))
    with pytest.raises(InputError, match="Did you mean 'maturity'"):
        read({"maturty": 1})


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [("f", -0.2, "-0.2 for F in 2001 at age 2"), ("mat", 60, "percentages")],
)
def test_impossible_values(column, value, message):
    table = long_table().rename(columns={"harvest": "f"})
    table.loc[1, column] = value
    with pytest.raises(InputError, match=message):
        read(table)


def test_gaps_stay_until_they_are_filled():
    table = long_table().query("year != 2004").reset_index(drop=True)
    table.loc[table.age == 1, "stock_wt"] = 0
    table.loc[1, "catch_wt"] = -1
    stock = read(table)
    assert np.isnan(stock.stock_weight[:, 0]).all() and np.isnan(stock.catch_weight[0, 1])
    np.testing.assert_allclose(stock.ssb(), np.where(YEARS == 2004, np.nan, SSB))
    with pytest.warns(InputWarning, match="has gaps in"):
        filled = stock.filled()
    np.testing.assert_allclose(filled.numbers, SLOTS["stock.n"] * 1e3)
    np.testing.assert_allclose(filled.ssb(), SSB)
    np.testing.assert_allclose(filled.stock_weight[:, 0], SLOTS["catch.wt"][:, 0] * 1e3)
    assert np.isnan(filled.catch_numbers[3]).all()


def test_absent_quantities_are_filled():
    stock = read(long_table().drop(columns=["m", "catch_wt", "m_spwn"]))
    filled = stock.filled(quiet=True)
    np.testing.assert_allclose(filled.m[0], [0.5, 0.4, 0.4, 0.4])
    np.testing.assert_array_equal(filled.catch_weight, stock.stock_weight)
    assert not filled.m_before_spawning.any()
    assert len(filled.notes) == len(stock.notes) + 3


def test_later_years_do_not_reach_a_cut_assessment():
    table = long_table()
    table.loc[table.year == 2005, "stock_wt"] = np.nan
    cut = read(table).until(2005).filled(quiet=True)
    assert cut.years[-1] == 2005 and len(cut.catch) == 5
    np.testing.assert_array_equal(cut.stock_weight[-1], cut.stock_weight[-2])
    np.testing.assert_allclose(cut.mean_f((2, 3)), SLOTS["harvest"][:5, 1:3].mean(axis=1))
    with pytest.raises(InputError, match="runs from 2001 to 2005"):
        cut.until(1999)


@pytest.mark.parametrize(
    ("source", "folder", "fbar"),
    [
        ("stocks/baltic-sprat", "baltic-sprat", (3, 5)),
        ("stocks/north-sea-herring", "north-sea-herring", (2, 6)),
        ("assessment-files/SARDINE GSA 17-18_tbmSAM.RData", "adriatic-sardine", (1, 3)),
    ],
)
def test_real_assessments_give_their_own_ssb(real_data, source, folder, fbar):
    stock = read(real_data / source)
    summary = pd.read_csv(real_data / "stocks" / folder / "summary.csv")
    np.testing.assert_allclose(stock.ssb(), summary.ssb, rtol=1e-5)
    assert stock.fbar == fbar
