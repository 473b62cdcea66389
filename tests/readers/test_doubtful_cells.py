"""Cells that may be in another column, or have another decimal mark, than they seem to."""

import numpy as np
import pytest

from spelagent import InputError
from spelagent.readers.assessments.any_source import read_assessment
from spelagent.readers.assessments.at_age import read_yearly
from spelagent.readers.tables.any_format import read_table


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "table.csv").write_text(text)
        return path

    return save


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("header", "full", "short"),
    [
        ("SSB,F", "900,0.4", "0.5"),
        ("SSB,catch", "900,400", "500"),
        ("SSB,T,flag", "9,35,ok", "35,ok"),
    ],
)
def test_a_short_row_whose_values_may_have_slipped(saved, separator, header, full, short):
    text = f"year,{header}\n2001,{full}\n2002,{short}\n2003,{full}\n2004,{full}\n"
    path = saved(text.replace(",", separator))
    with pytest.raises(InputError, match=r"line 3.* may belong under"):
        read_yearly(path, "SSB")
    assert read_yearly(path, "SSB", needed=range(2003, 2005)).years[-1] == 2004


@pytest.mark.parametrize(("header", "full"), [("F", "0.4"), ("remark", "revised"), ("spare", "")])
def test_a_short_row_that_can_lack_only_its_end(saved, header, full):
    path = saved(f"year,SSB,{header}\n2001,900,{full}\n2002,800,{full}\n2003,700\n")
    assert read_yearly(path, "SSB").values.tolist() == [900, 800, 700]


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize(
    ("heading", "codes"),
    [
        ("area", "27.4 27.7"),
        ("ICES Sub-division", "3.1 3.2"),
        ("mar", "27.4 27.4"),
        ("x", "27.4 27.3.a"),
    ],
)
def test_a_code_settles_no_decimal_mark(saved, separator, heading, codes):
    one, other = codes.split()
    text = f"year;{heading};SSB\n2001;{one};251.300\n2002;{other};240.150\n"
    path = saved(text.replace(";", separator))
    with pytest.raises(InputError, match=f"'{heading}' seems to hold codes"):
        read_table(path).numbers("SSB")
    assert read_table(path, decimal=",").numbers("SSB").tolist() == [251_300, 240_150]


def test_a_true_decimal_settles_it_beside_a_code(saved):
    for f, expected in (("0,4", 251_300), ("0.4", 251.3)):
        table = read_table(saved(f"year;area;F;SSB\n2001;27.4;{f};251.300\n"))
        assert np.array_equal(table.numbers("SSB"), [expected])


def test_an_assessment_is_offered_no_key_since_it_takes_none(saved):
    with pytest.raises(InputError, match=r"settles it\. Save the file with decimal points[^=]*$"):
        read_assessment(saved("year;age;stock_n\n2001;0;251.300\n2001;1;240.150\n"))
