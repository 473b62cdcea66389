import numpy as np
import pandas as pd
import pytest
from validation.urchin import scenario

import spelagent as sp
from spelagent.models.urchin.parameters import UrchinParameters
from spelagent.models.urchin.site import HALAGE_FOOD, HALAGE_TEMPERATURE

FROM_OCTOBER = np.roll(HALAGE_TEMPERATURE, 3)


def two_columns(folder, header, values, first, row="{:02d}     {}\n"):
    path = folder / "site.txt"
    path.write_text(header + "".join(row.format(*pair) for pair in enumerate(values, first)))
    return {"source": path}


def series(changes):
    return sp.run(scenario({"years": 3} | changes)).series


def test_the_built_in_year_falls_in_the_right_months():
    october = series({}).iloc[0]
    assert october["date"] == pd.Timestamp("2012-10-01")
    assert (october["temperature"], october["food"]) == (3.576, 0.648)


def test_the_built_in_year_is_the_odds(real_data):
    folder = real_data / "urchin"
    assert series({"forcing.food": {"source": folder / "halage_food.csv"}}).equals(series({}))
    printed = pd.read_csv(folder / "halage_temperature_partial.csv")["temperature_degC"][:12]
    np.testing.assert_allclose(series({})["temperature"][:12], printed, atol=5e-4)


@pytest.mark.parametrize("header", ["", "time   mean temperature\n"])
def test_temperatures_counted_from_zero_begin_in_october_and_cycle(header, tmp_path):
    two_years = [*FROM_OCTOBER, *(FROM_OCTOBER - 0.5)]
    entry = two_columns(tmp_path, header, two_years, 0, "{:<7}{}\n")
    read = series({"forcing.temperature": entry})["temperature"]
    np.testing.assert_allclose(read, [*two_years, *FROM_OCTOBER])


@pytest.mark.parametrize("header", ["", "month  f value\n", "Resources:\nmonth  f value\n"])
def test_food_by_month_begins_in_january(header, tmp_path):
    entry = two_columns(tmp_path, header, HALAGE_FOOD, 1)
    assert series({"forcing.food": entry}).equals(series({}))


def test_dated_values_fall_in_their_own_months():
    dates = pd.date_range("1990-01-01", periods=12, freq="MS")
    dated = {
        "forcing.temperature": pd.Series(HALAGE_TEMPERATURE, dates),
        "forcing.food": pd.Series(HALAGE_FOOD, dates),
    }
    assert series(dated).equals(series({}))


@pytest.mark.parametrize(
    ("name", "values", "first", "message"),
    [
        ("temperature", FROM_OCTOBER, 1, "warmest around June"),
        ("temperature", HALAGE_TEMPERATURE, 0, "warmest around December"),
        ("food", HALAGE_FOOD, 0, r"first value \(0.748\) is taken to be October's"),
    ],
)
def test_a_shifted_series_is_not_silent(name, values, first, message, tmp_path):
    for entry in (two_columns(tmp_path, "", values, first), list(values))[: 2 - first]:
        with pytest.warns(sp.InputWarning, match=message):
            series({f"forcing.{name}": entry})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": "2012-01-01"}, "start = 2012-10-01"),
        ({"forcing.temperature": [*FROM_OCTOBER, 3.0]}, "only whole years"),
        ({"forcing.food": 65}, "0 to 1"),
        ({"parameters.gsi_threshold": 0.07}, "Write 7"),
        ({"parameters.heat_thresholds": [8, 9]}, "one for each threshold"),
        ({"parameters.heat_thresholds": [8, 8, 9, 10]}, "must rise"),
        ({"parameters.heat_death_chance": [10, 20, 30, 100]}, "heat_death_chance"),
        ({f"parameters.E_H{stage}": 1e6 * n for n, stage in enumerate("bjp", 1)}, "no embryo"),
        ({"options.max_individuals": 100}, "120 animals"),
        ({"initial.f": 1e-4}, "starved while they grew"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(sp.InputError, match=message):
        series(changes)


def bounds():
    for name, field in UrchinParameters.model_fields.items():
        for limit in field.metadata:
            for side in ("ge", "le"):
                if hasattr(limit, side):
                    used = {"options.projection": name[:5]} if name.startswith("rcp") else {}
                    yield {f"parameters.{name}": getattr(limit, side), **used}


EXTREMES = [
    {"forcing.food": 0.0, "options.competition": False},
    {"forcing.temperature": 45.0, "parameters.T_A": 30_000},
    {"forcing.temperature": -3.0},
    {"initial.numbers_at_age": []},
    {"initial.numbers_at_age": [], "spin_up.years": 2},
    {"parameters.s_G": 10, "parameters.h_a": 1, "parameters.ageing_chance": 0},
]


@pytest.mark.parametrize("changes", [*EXTREMES, *bounds()], ids=str)
def test_extremes_give_a_finite_state_or_an_input_error(changes):
    try:
        model = sp.Model(scenario(changes))
        model.step(30)
    except sp.InputError:
        assert any(key.startswith("parameters") for key in changes)
        return
    state = model.agents.to_frame().select_dtypes("number")
    state = state.drop(columns=["gsi", "age_at_puberty"])  # NaN where they do not apply
    assert np.isfinite(state).all(axis=None)
    assert (state >= 0).all(axis=None)
    assert "reconstruction" in model.result().summary()
