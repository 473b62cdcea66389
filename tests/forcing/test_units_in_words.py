"""Units that stand in a title, or in a heading without brackets."""

import pytest

from spelagent import InputError, InputWarning
from spelagent.forcing import Quantity
from spelagent.readers.assessments.at_age import read_at_age, read_yearly

QUOTA = Quantity("quota", "t", 0, 1e9)
RATE, WARMTH = "year,F\n2001,0.1\n", "date,T\n2001-01-01,{}\n"


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        *((h, 0.4) for h in ("F/quarter", "F / qtr", "F (F/quarter)", "F.per.qtr", "F quarter-1")),
        ("F\n-,F/quarter", 0.4),
        ("Fbar/month", 1.2),
        ("F/month (ages 1-3)", 1.2),
        ("F/year", 0.1),
    ],
)
def test_a_period_in_a_heading(resolved, heading, expected):
    forcing = resolved("fishing", f"year,{heading}\n2001,0.1\n")
    assert forcing.values[0, 0] == pytest.approx(expected)


def test_a_period_in_a_column_of_units_a_label_or_the_key(resolved):
    assert resolved("fishing", "year,value,unit\n2001,0.1,F/quarter\n").values[0, 0] == 0.4
    rows = "year,2001,2002\nSSB,900,800\nF/quarter,0.1,0.2\n"
    assert resolved("fishing", rows, column="F/quarter").values[0, 0] == 0.4
    assert resolved("fishing", RATE, unit="F/quarter").values[0, 0] == 0.4


@pytest.mark.parametrize(
    ("quantity", "text", "keys", "expected"),
    [
        ("fishing", "Fishing mortality per quarter\n" + RATE, {}, 0.4),
        ("fishing", "# Sprat\n# Units:,1/quarter\n" + RATE, {}, 0.4),
        ("fishing", "F/quarter,0,1,2,3,4+\n2001,.1,.1,.1,.1,.1\n", {}, 0.4),
        ("fishing", "F per quarter; M per month\nyear,F,M\n2001,0.1,0.1\n", {"column": "M"}, 1.2),
        (QUOTA, "TAC in thousand tonnes,\nyear,TAC\n2001,60\n", {}, 60_000),
        ("temperature", "Buoy of Foula, 60°N (degrees F)\n" + WARMTH.format(41), {}, 5),
        ("temperature", "Bottom water in K\n" + WARMTH.format(283.15), {}, 10),
        ("density", "Zooplankton at 10 m, mg C m-3\ndate,zoo\n2001-01-01,10\n", {}, 0.46),
    ],
)
def test_a_unit_in_a_title_is_used_and_named(resolved, quantity, text, keys, expected):
    with pytest.warns(InputWarning, match="as its title says"):
        assert resolved(quantity, text, **keys).values[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("quantity", "text"),
    [
        ("fishing", "F (per year), weighted by the catch (tonnes)\n" + RATE),
        ("fishing", "Dates are year/month/day\n" + RATE),
        ("fishing", "M per quarter\nyear,F,M\n2001,0.1,0.3\n"),
        ("temperature", "Station F, in the Gulf of Lion, of 1000 m (°C)\ndate,F\n2001-01-01,0.1\n"),
    ],
)
def test_other_words_in_a_title_change_nothing(resolved, quantity, text):
    assert resolved(quantity, text, column="F").values[0, 0] == 0.1


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("Mortality per quarter\nyear,F,M\n2001,0.1,0.3\n", "which of its columns"),
        ("Mortality per quarter, from rates per month\n" + RATE, "'per quarter' and 'per month'"),
    ],
)
def test_a_title_in_doubt_asks_for_the_unit(resolved, text, why):
    with pytest.raises(InputError, match=why):
        resolved("fishing", text, column="F")
    assert resolved("fishing", text, column="F", unit="1/quarter").values[0, 0] == 0.4


def test_periods_that_settle_nothing(resolved):
    with pytest.raises(InputError, match="'F/season' is not a unit"):
        resolved("fishing", "year,F/season\n2001,0.1\n")
    with pytest.warns(InputWarning, match="'Quarterly', which may be"):
        assert resolved("fishing", "Quarterly fishing mortality\n" + RATE).values[0, 0] == 0.1


def test_the_titles_of_assessment_tables(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("Sprat in Area 10, stock weights (g)\nyear,0,1,2\n2001,4,9,12\n")
    assert read_at_age(path).unit == "g"
    columns = "year,SSB,recruits,F\n2001,60,900,0.4\n"
    path.write_text("SSB in '000 t and recruits in millions\n" + columns)
    assert [read_yearly(path, name).unit for name in ("SSB", "recruits", "F")] == [
        "'000 t",
        "millions",
        "",
    ]
    path.write_text("Summary (thousand tonnes)\n" + columns)
    with pytest.warns(InputWarning, match="none is used"):
        assert read_yearly(path, "SSB").unit == ""
