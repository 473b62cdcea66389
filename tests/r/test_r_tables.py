"""Tables cross to R as lists of floats and text. `checks.R` looks at them on the other side."""

import datetime
import sys

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from assessed.stocks import stock
from spelagent.exports.r_tables import RTable


class R:
    """Stands for the object through which reticulate runs R code."""

    def __getitem__(self, code):
        self.code = code


@pytest.mark.parametrize(
    ("column", "kind", "cells"),
    [
        (pd.Series([2**40, 1]), "number", [2.0**40, 1.0]),
        (pd.Series([3, None], dtype="Int64"), "number", [3.0, np.nan]),
        (pd.Series([2**63 + 1], dtype="uint64"), "text", ["9223372036854775809"]),
        (pd.Series(["a", None], dtype="string"), "text", ["a", None]),
        (pd.Series(["a", None], dtype=object), "text", ["a", None]),
        (pd.Series(["a", None], dtype="category"), "text", ["a", None]),
        (pd.Series([True, None], dtype="boolean"), "logical", [True, None]),
        (pd.Series(np.array(["1969-12-31", "NaT"], "M8[ns]")), "date", ["1969-12-31", None]),
        (pd.Series(np.array(["6000-01-01"], "M8[s]")), "date", ["6000-01-01"]),
        (pd.Series([datetime.date(2000, 1, 1)]), "date", ["2000-01-01"]),
    ],
)
def test_a_column_has_plain_cells(column, kind, cells, in_r, monkeypatch):
    monkeypatch.setattr(sys.modules["__main__"], "r", R(), raising=False)
    table = sp.to_r(pd.DataFrame({"x": column}))
    assert (table.kinds, repr(table.columns)) == ([kind], repr({"x": cells}))
    assert f'"{RTable.__module__}.{RTable.__name__}"' in sys.modules["__main__"].r.code


def test_whatever_holds_tables_gives_them():
    model = sp.Model(stock())
    model.step(2)
    assert sp.to_r(model, "series")["date"] == ["2000-01-01", "2000-01-02"]
    assert sp.to_r(model.result()).keys() == model.result().tables.keys()
    assert "adult" in sp.to_r(model.agents)["stage"]
    assert sp.to_r(sp.ensemble(stock(years=1)), "members")["failed"] == [False]
    assert sp.to_r(sp.life_history("sardine"))
    with pytest.raises(sp.InputError, match="Did you mean 'annual'"):
        sp.to_r(model, "anual")
    with pytest.raises(sp.InputError, match="Give the result"):
        sp.to_r("folder")
