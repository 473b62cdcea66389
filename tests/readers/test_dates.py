import pytest

from spelagent import InputError
from spelagent.readers.series import read_series
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.text.dates import month_number
from spelagent.readers.text.files import decode
from spelagent.readers.times import calendar_days


def days(*cells, **options):
    return calendar_days(read_table({"date": cells}), **options).astype(str).tolist()


@pytest.mark.parametrize(
    "cell",
    [
        "1975-08-23",
        "1975/8/23 6:00",
        "1975-08-23T23:30:00.000-05:00",
        "1975-08-23 12:00:00 UTC",
        "23.08.1975",
        "23. 8. 1975.",
        "23/08/75",
        "23/08/1975 12.30",
        "8/23/1975 11:00:00 PM",
        "19750823",
        19750823,
        "19750823T1200",
        "1975082312",
        "23-ago-75",
        "23AUG1975",
        "23 août 1975",
        "23 de agosto de 1975",
        "23 Αυγούστου 1975",
        "23. kolovoza 1975.",
        "23 AĞUSTOS 1975",
        "Saturday, August 23rd, 1975",
        27629,
        "27629,5",
        1975.643,
    ],
)
def test_one_day_in_many_spellings(cell):
    assert days(cell) == ["1975-08-23"]


@pytest.mark.parametrize(
    "columns",
    [
        {"Year": [1976], "Month": [3], "Day": [1]},
        {"giorno": [1], "mese": ["marzo"], "anno": [1976]},
        {"year": [1976], "doy": [61]},
        {"YY": [1976], "MM": [3], "DD": [1], "hh": [12], "mm": [30]},
        {"time (days since 1976-01-01)": [60.5]},
        {"day": ["Monday"], "sampled": ["1976-03-01"]},
        {"year": [1976], "date": ["1-Mar"]},
        {"date": ["1976-03-01"], "time": ["12:30"]},
    ],
)
def test_dates_in_other_columns(columns):
    assert calendar_days(read_table(columns)).astype(str).tolist() == ["1976-03-01"]


def test_the_whole_column_settles_the_order():
    assert days("01/02/1975", "13/02/1975")[0] == "1975-02-01"
    assert days("01/02/1975", "01/13/1975")[0] == "1975-01-02"
    assert days("01/02/1975", day_first=False) == ["1975-01-02"]
    assert days("31/12/99", "01/01/00") == ["1999-12-31", "2000-01-01"]
    assert days("20-08-16", "20-08-17") == ["2020-08-16", "2020-08-17"]
    assert days("Jan-01", "Feb-01") == ["2001-01-01", "2001-02-01"]
    assert days("", "2001-05") == ["NaT", "2001-05-01"]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/01/1975", "01/02/1975"], "row 2.*'01/02/1975'.*day_first"),
        (["13/01/1975", "14/01/1975", "01/15/1975"], "row 3.*not a possible date"),
        (["1975-02-29"], "not a possible date"),
        (["1975-01-01", "soon"], "row 2.*'soon' is not a date"),
        (["1975-01-01", "1975-02"], "row 2.*is not like"),
        (["1975-11-01", "1975-12-01", "13/01/1975"], "swapped"),
    ],
)
def test_doubtful_dates_are_refused(cells, message):
    with pytest.raises(InputError, match=message):
        days(*cells)


def test_month_names():
    assert [month_number(word) for word in ("Sept.", "juil", "Giu", "lis")] == [9, 7, 6, 10]
    assert month_number("jui") is None  # June or July
    assert month_number(decode("Şub".encode("cp1254"), "")) == 2
    assert month_number(decode("Ιουλ".encode("cp1253"), "")) == 7


@pytest.mark.parametrize(
    ("times", "period", "anchor"),
    [
        ({"date": ["1975-01-31", "1975-02-28", "1975-03-31"]}, "month", "calendar"),
        ({"date": ["1975-07-01", "1976-07-01"]}, "year", "calendar"),
        ({"date": ["1975-01-01", "1975-01-09"]}, "day", "calendar"),
        ({"date": ["01-gen", "02-gen"]}, "day", "every year"),
        ({"when": ["Jan", "Feb"]}, "month", "every year"),
        ({"column 1": range(1, 13)}, "month", "every year"),
        ({"day": range(1, 366)}, "day", "every year"),
        ({"time": range(72)}, "step", "start"),
        ({"month": range(72)}, "month", "start"),
        ({"time": [1975 + month / 12 for month in range(24)]}, "month", "calendar"),
    ],
)
def test_what_a_time_column_counts(times, period, anchor):
    (cells,) = times.values()
    found = read_series(times | {"x": [0.5] * len(cells)}).times
    assert (found.period, found.anchor) == (period, anchor)
