import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from spelagent import InputError
from spelagent.readers import limits
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.times import calendar_days


@pytest.fixture
def table_of(tmp_path):
    def read(text, encoding="utf-8", **options):
        path = tmp_path / "table.txt"
        path.write_bytes(text.encode(encoding))
        return read_table(path, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "year,ssb\n2001,1.5\n2002,2\n",
        "Year; SSB\n2001; 1,5\n2002; 2\n;\n",
        'year,ssb\n2001,"1,5"\n2002,2\n',
        "year\tssb\n2001\t1,5\n2002\t2\n",
        "year\tssb\n2001\t\t1.5\n2002\t\t2\n",
        "year ssb\n2001 1,5\n2002 2\n",
        "year ssb (t)\n2001 15E-1\n2002 0.2D+01\n",
        "year;ssb\n2001;1,5E+00\n2002;2,0e0\n",
        "sep=;\nyear;ssb\n2001;1,5\n2002;2",
        "| year | ssb |\n|---|---|\n| 2001 | 1.5 |\n| 2002 | 2 |\n",
        "# made by a script, 2020\n# year ssb\n2001 1.5\n2002 2\n",
        "# year,ssb\n# years,t\n2001,1.5\n2002,2\n",
        "Sardine, GSA 17\n\nyear,ssb\n2001,1.5\n\n2002,2\n\nSource: GFCM, 2017\n",
        "Stock,sardine\nArea,17\nMade,2020-01-05\nyear,ssb\n2001,1.5\n2002,2\n",
        "Spawning biomass of sardine in 2001 and 2002\nyear ssb\n2001 1.5\n2002 2\n",
        "Title,,\n,year,ssb\n,2001,1.5\n,2002,2\n,Mean,1.75\n",
        "year,ssb\n-,t\n2001,1.5\n2002,2\n",
        "year,ssb\n-,-\n2001,1.5\n2002,2\n",
        "year,ssb\n,(tonnes)\n2001,1.5\n2002,2\n",
        "year,ssb\n2001,1.5\nyear,ssb\n2002,2\n",
        '"year" "ssb"\n"1" 2001 1.5\n"2" 2002 2\n',
        '"","year","ssb"\n"1",2001,1.5\n"2",2002,2\n',
        'year,ssb,note\n2001,1.5,"wet; cold,\nwindy"\n2002,2\n',
        "year,ssb,note\n2001,1.5,\n2002,2,checked by hand\n",
        "stock,year,ssb_t\nAdriatic sardine,2001,1.5\nAdriatic sardine,2002,2\n",
        '"year,ssb"\n"2001,1.5"\n"2002,2"\n',
        "year,ssb;;\n2001,1.5;;\n2002,2;;\n",
        "year,ssb,\n2001,1.5,\n2002,2,\n",
    ],
)
def test_the_table_is_found_in_any_layout(table_of, text):
    table = table_of(text)
    assert table.numbers("year").tolist() == [2001, 2002]
    assert table.numbers("ssb").tolist() == [1.5, 2]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1.234.567", "2.000"], [1234567, 2000]),
        (["1 234,5", "1\xa0000"], [1234.5, 1000]),
        (["14,325", "14,287"], [14.325, 14.287]),
        (["14.325", "14.28"], [14.325, 14.28]),
        (["2003*", "1,5 (p)", "2004¹", "MM", "***", ":"], [2003, 1.5, 2004, *[np.nan] * 3]),
        (["−1,5", ",5"], [-1.5, 0.5]),
        (["NA", "#N/A", "", "2"], [np.nan, np.nan, np.nan, 2]),
    ],
)
def test_numbers(table_of, cells, expected):
    table = table_of("id;x\n" + "".join(f"{row};{cell}\n" for row, cell in enumerate(cells)))
    np.testing.assert_array_equal(table.numbers("x"), expected)


def test_a_mark_that_reads_either_way_is_settled_by_other_cells_or_by_the_user(table_of):
    assert table_of("a\tb\n0,5\t33,887\n").numbers("b") == 33.887
    assert table_of("a\tb\n0.5\t33,887\n").numbers("b") == 33887
    assert table_of("a\tb\n1\t33,887\n", decimal=".").numbers("b") == 33887
    for text in ("a\tb\n1\t33,887\n", "a;b\n1;1.200\n2;950\n"):
        with pytest.raises(InputError, match=r"line 2, column 'b'.*Set decimal"):
            table_of(text).numbers("b")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,ssb\n2001,1,5\n2002,2,5\n", "line 2 has 3 cells.*decimal comma"),
        ("year f ssb\n2001 1 1.5\n2002 2\n2003 1 2\n", "line 3 has 2 cells.*write NA"),
        ("year,ssb\n2001,1.5x\n2002,2\n2003,2\n", r"line 2, column 'ssb': '1\.5x' is not a number"),
        ("year,ssb\n2001,1\n2002,1_0\n2003,2\n", "'1_0' is not a number"),
        ("year;ssb\n2001;1,5\n2002;2.5\n", "line 3.*decimal mark of the rest"),
        ('year,ssb\n2001,"1.5\n2002,2\n2003,2\n', "line 2.*never closed"),
        ("year,ssb,ssb\n2001,1,2\n", "2 columns that match"),
        ("year,sbb\n2001,1\n", "no column 'ssb'. Did you mean 'sbb'"),
        ("year,ssb\n", "no rows of data"),
        ("", "no rows of data"),
    ],
)
def test_damage_is_reported_where_it_is(table_of, text, message):
    with pytest.raises(InputError, match=message):
        table_of(text).numbers("ssb")


def test_units_come_from_headings_or_a_row_of_units(table_of):
    table = table_of("Length (mm),weight_g,Age [y],sex\n120,14,1,F\n")
    assert [table.unit(name) for name in ("length", "WEIGHT", "age", "sex")] == ["mm", "g", "y", ""]
    assert table.texts("sex") == ["F"]
    table = table_of("time,sst\nUTC,degree_C\n2020-08-16T12:00:00Z,18.3\n")
    assert table.unit("sst") == "degree_C"
    assert table.locate(0, "SST").endswith("line 3, column 'sst'")


def test_tables_without_header_or_without_numbers(table_of):
    assert table_of("Resources:\n01  0.748\n02  0.775\n").numbers("column 2")[0] == 0.748
    assert table_of("month f value\n01 0.748\n02 0.775\n").names == ("month", "f value")
    assert table_of("sea temperature\n14,5\n14,25\n").numbers("sea temperature")[1] == 14.25
    words = table_of("options.inheritance,species\nzoom,sardine\nnone,anchovy\n")
    assert words.texts("species") == ["sardine", "anchovy"]


@pytest.mark.parametrize(
    ("name", "encoding"), [("θερμοκρασία", "cp1253"), ("sıcaklık", "cp1254"), ("più", "mac_roman")]
)
def test_a_heading_is_found_in_any_code_page(table_of, name, encoding):
    assert table_of(f"year;{name}\n2001;14,5\n", encoding).numbers(name) == 14.5


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    sheet = book.create_sheet("Data")
    sheet["B2"] = "Survey of 2020"
    for row in (["Date", "T"], [datetime.datetime(2020, 2, 1), 14.125], ["13/02/2020", "14,5"]):
        sheet.append([None, *row])
    book.save(path := tmp_path / "survey.xlsx")
    table = read_table(path)
    assert table.numbers("t").tolist() == [14.125, 14.5]
    assert calendar_days(table).astype(str).tolist() == ["2020-02-01", "2020-02-13"]
    assert table.locate(1).endswith("row 5")

    book.copy_worksheet(sheet)["C4"] = 9
    book.save(path)
    with pytest.raises(InputError, match="several sheets: Data, Data Copy"):
        read_table(path)
    assert read_table(path, sheet="data copy").numbers("T")[0] == 9


def test_parquet_and_data_frames_keep_their_index(tmp_path):
    frame = pd.DataFrame({"t": [14.125, None]}, pd.date_range("2020-02-01", periods=2, tz="CET"))
    frame.to_parquet(path := tmp_path / "t.parquet")
    for table in (read_table(frame), read_table(path)):
        np.testing.assert_array_equal(table.numbers("t"), [14.125, np.nan])
        assert calendar_days(table).astype(str).tolist() == ["2020-02-01", "2020-02-02"]


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0"])
def test_damaged_binary_files(tmp_path, start):
    (path := tmp_path / "table").write_bytes(start + bytes(range(200)))
    with pytest.raises(InputError, match="again"):
        read_table(path)


def test_a_file_is_parsed_once_until_it_changes(tmp_path):
    (path := tmp_path / "t.csv").write_text("a,b\n1,2\n")
    assert read_table(path) is read_table(path)
    path.write_text("a,b\n1,25\n")
    assert read_table(path).numbers("b") == 25


def test_too_many_rows_are_refused(table_of):
    with pytest.raises(InputError, match="limit is 2,000,000"):
        table_of("1\n" * (limits.MAX_ROWS + 1))


def test_a_stray_cell_in_a_workbook_is_refused_before_loading(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ200000"] = 1
    book.save(path := tmp_path / "stray.xlsx")
    with pytest.raises(InputError, match="stray cell"):
        read_table(path)
