import warnings

import numpy as np
import pandas as pd
import pytest
from validation.urchin import ALONE, alone, scenario

import spelagent as sp

DEATHS = ["deaths_starved", "deaths_old_age", "deaths_natural", "deaths_heat"]


def run(changes):
    return sp.run(scenario({"years": 20} | changes))


@pytest.mark.parametrize("projection", ["present", "rcp85"])
def test_numbers_balance_and_young_come_from_august_to_october(projection):
    result = run({"options.projection": projection})
    series = result.series
    change = np.diff(series["density"], prepend=120)
    assert np.array_equal(change, series["recruits"] - series[DEATHS].sum(axis=1))
    assert series["density"].equals(series["juveniles"] + series["males"] + series["females"])
    assert set(series.loc[series["recruits"] > 0, "date"].dt.month) == {8, 9, 10}
    assert set(series.loc[series["broods"] > 0, "date"].dt.month) == {2}
    by_year = result.at_age.groupby("year")["numbers"].sum()
    pd.testing.assert_series_equal(
        by_year, result.annual.set_index("year")["density"], check_names=False
    )


def test_today_is_the_same_for_every_sensitivity():
    first, *others = (
        run({"options.sensitivity": name}).series
        for name in ("resistant", "intermediate", "vulnerable")
    )
    assert all(first.equals(other) for other in others)


def test_a_brood_is_rounded_at_random_and_needs_no_male():
    mothers = {"initial.numbers_at_age": [0, 0, 0, 1000], "parameters.gsi_threshold": 0}
    months = alone(mothers | {"years": 2, "options.max_individuals": 10**5})
    assert months["males"].sum() == 0
    assert months["recruits"].loc[11:13].tolist() == pytest.approx([5915] * 3, abs=35)  # 4 SD
    assert months["brooding_females"].loc[4:13].tolist() == [0] + [1000] * 8 + [0]
    gsi = months["female_gsi"]
    assert (gsi.loc[6:8] / gsi[5]).tolist() == pytest.approx(1 - 0.52 * np.arange(1, 4) / 3)


@pytest.mark.parametrize(
    ("sensitivity", "before", "now", "chance"),
    [
        ("resistant", 7.0, 13.0, 0.0),
        ("resistant", 13.0, 8.0, 0.0),
        ("resistant", 8.1, 11.5, 0.1),
        ("resistant", 10.0, 10.0, 0.2),
        ("resistant", 12.1, 12.1, 1.0),
        ("intermediate", 5.0, 11.5, 0.3),
        ("intermediate", 5.0, 9.5, 0.1),
        ("vulnerable", 5.0, 11.5, 0.0),
        ("vulnerable", 10.0, 11.5, 0.35),
    ],
)
def test_heat_kills_by_the_highest_band_passed(sensitivity, before, now, chance):
    year = [now] + [5.0] * 10 + [before]  # the month before the start is the cycle's last
    changes = {"initial.numbers_at_age": [10_000], "options.sensitivity": sensitivity}
    cycled = scenario(ALONE | changes | {"forcing.temperature": year})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sp.InputWarning)  # of a summer in October
        model = sp.Model(cycled)
    model.step()
    margin = 4 * np.sqrt(10_000 * chance * (1 - chance))
    assert model.latest["deaths_heat"] == pytest.approx(10_000 * chance, abs=margin)


def test_heat_remembers_a_temperature_that_was_passed_to_step(tmp_path):
    model = sp.Model(scenario())
    model.step(temperature=13.0)
    assert model.latest["deaths_heat"] == 0
    model.save(tmp_path / "hot.ckpt")
    model = sp.Model.load(tmp_path / "hot.ckpt")
    model.step(temperature=13.0)
    assert model.result().died_out


@pytest.mark.parametrize(
    ("changes", "warming", "scale"),
    [
        ({"options.projection": "rcp26"}, 1.1, 0.9),
        ({"options.projection": "rcp85", "options.drivers": "food"}, 0, 0.8),
        ({"options.projection": "rcp85", "options.drivers": "temperature"}, 1.7, 1),
        ({"options.projection": "rcp85", "parameters.rcp85_warming": 0.5}, 0.5, 0.8),
    ],
)
def test_a_projection_changes_its_drivers(changes, warming, scale):
    today, result = run({"years": 1}).series, run(changes | {"years": 1})
    np.testing.assert_allclose(result.series["temperature"], today["temperature"] + warming)
    np.testing.assert_allclose(result.series["food"], today["food"] * scale)
    assert "provisional" in result.summary()


def test_a_spin_up_has_todays_climate():
    today = scenario({"spin_up.years": 5})
    warm = today.replace({"options.projection": "rcp85"})
    assert sp.Model(today).agents.to_frame().equals(sp.Model(warm).agents.to_frame())


def test_too_many_animals_stop_the_run_and_keep_its_results(tmp_path):
    result = run({"options.competition": False, "options.max_individuals": 1000})
    density = result.series["density"]
    assert density.iloc[-1] > 1000 >= density.iloc[:-1].max()
    assert "options.max_individuals (1000)" in result.stop_reason
    assert not result.died_out
    result.save(tmp_path / "out")
    assert result.stop_reason in sp.Result.load(tmp_path / "out").summary()


def test_a_cold_site_is_told_why_it_dies_out():
    result = run({"forcing.temperature.offset": -1.5, "years": 60})
    assert result.died_out
    last = result.annual.query("broods > 0")["year"].max()
    assert f"No female bred from {last + 1} to {last + 3}" in result.summary()
    assert "No female bred" not in run({}).summary()


@pytest.mark.parametrize("years", [1, 45])
def test_the_figure_draws_the_runs_densities(years):
    result = run({"years": years})
    panels = result.plot().axes
    top = panels[0].collections[-1].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx((result.series if years == 1 else result.annual)["density"].max())
    assert all(panel.has_data() for panel in panels)
