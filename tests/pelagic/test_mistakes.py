"""Slips that would otherwise give a wrong run in silence, or a puzzling message."""

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from spelagent.cli.options import parse_value

PUBLISHED = {"scheme": "published"}


def run(**keys):
    return sp.run(sp.Scenario.from_dict({"model": "pelagic", "years": 1, **keys}))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"forcing": {"food": 0.8}}, "options.fixed_f"),
        ({"forcing": {"food": {"source": "adriatic"}}}, "200 times the published"),
        ({"forcing": {"food": {"source": "adriatic", "scale": 0.5}}}, "100 times the published"),
        ({"forcing": {"temperature": np.full(366, 15.0)}}, "29 February"),
        ({"parameters": {"v": 0.08}, "options": PUBLISHED}, "options.substeps"),
    ],
)
def test_a_likely_slip_is_warned_of_and_kept_with_the_result(keys, message):
    with pytest.warns(sp.InputWarning, match=message) as caught:
        result = run(**keys)
    assert list(result.warnings) == [str(caught[0].message)]


@pytest.mark.parametrize(
    "keys",
    [
        {"forcing": {"food": {"value": 0.8, "unit": "J"}}},
        {"forcing": {"food": 0}},
        {"parameters": {"v": 0.08}},
        {"forcing": {"temperature": np.full(400, 15.0)}},
        {"forcing": {"temperature": np.full(366, 15.0)}, "start": "2001-01-01"},
    ],
)
def test_what_is_meant_is_not_warned_of(keys):
    assert not run(**keys).warnings


def test_an_extinction_that_the_step_may_have_caused_says_so():
    keys = {"species": "anchovy", "forcing": {"temperature": 18.0}}
    assert "options.substeps = 3" in run(**keys, options=PUBLISHED).summary()
    for options in (PUBLISHED | {"substeps": 3}, {"scheme": "accurate"}, {"scheme": "fast"}):
        finer = run(**keys, options=options)
        assert not finer.died_out
        assert "substeps" not in finer.summary()
    unfed = run(species="anchovy", forcing={"food": 0}, options=PUBLISHED)
    assert unfed.died_out
    assert "substeps" not in unfed.summary()


def test_a_catch_that_the_death_threshold_lowers_says_so():
    keys = {"years": 4, "initial": {"adults": 50}, "forcing": {"fishing": 1.0}}
    assert "death_threshold" not in run(**keys).summary()
    keys["options"] = PUBLISHED
    published, lower = run(**keys), run(**keys, parameters={"death_threshold": 1e-6})
    assert published.annual["catch"].sum() < lower.annual["catch"].sum()
    assert "death_threshold" in published.summary()
    assert "death_threshold" not in lower.summary()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"initial": {"eggs_per_mass": 10**9}}, "starts no fish"),
        ({"forcing": {"temperature": {"offset": 2}}}, "no value or source"),
        ({"forcing": {"fishing": {2000: 0.3}}}, "cannot be keys"),
        ({"forcing": {"fishing": {"2000": 0.3}}}, "cannot be keys"),
        ({"forcing": {"fishing": pd.Series([0.3] * 5)}}, "by age a plain list"),
        ({"forcing": {"temperature": [15] * 12}}, "column of years or months"),
        ({"ages": {"fbar": 2}}, "a list, in square brackets"),
        ({"forcing": {"fishing": "0,4"}}, "with a decimal point"),
        ({"start": "01/03/1975"}, "year-month-day"),
        ({"spin_up": {"years": 0.5}}, "a whole number"),
    ],
)
def test_a_refusal_says_what_to_write(keys, message):
    with pytest.raises(sp.InputError, match=message):
        run(**keys)


@pytest.mark.parametrize(
    ("typed", "meant"), [(".5", 0.5), ("[.1, -.2,1.5]", [0.1, -0.2, 1.5]), ("a/.5.csv", "a/.5.csv")]
)
def test_the_command_line_takes_decimals_without_their_zero(typed, meant):
    assert parse_value(typed) == meant


def test_the_advised_columns_work():
    keys = {"initial": {"adults": 5}, "start": "2001-01-01"}
    by_year = run(forcing={"fishing": {"value": {"year": [2001, 2002], "F": [0.3, 0.4]}}}, **keys)
    assert by_year.series.equals(run(forcing={"fishing": 0.3}, **keys).series)
