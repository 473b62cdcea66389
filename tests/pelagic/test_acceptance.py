"""The engine against published figures and an independent implementation."""

import numpy as np
import pytest
from tests.pelagic.populations import POPULATIONS, adriatic_year
from validation import pelagic

import spelagent as sp


def misses(checks):
    return [check for check in checks if not check.is_met]


def test_fine_steps_give_the_sizes_of_table_4():
    assert misses(pelagic.table_4_checks()) == []


def test_one_fish_lives_the_reference_life():
    assert misses(pelagic.one_fish_checks()) == []


def test_a_hatchling_repays_an_overdrawn_reserve_only_if_it_eats():
    fed = pelagic.one_fish("anchovy", f=1.0, temperature=20.0)
    assert fed["reserve"].min() == 0
    assert len(fed) == 365
    unfed = pelagic.one_fish("anchovy", f=0.0, temperature=20.0)
    assert unfed.iloc[-1][["stage", "age", "fate"]].tolist() == ["juvenile", 6, "starved"]


@pytest.fixture(scope="module", params=POPULATIONS, ids=lambda population: population.name)
def grown(request):
    return request.param, sp.run(request.param.scenario())


def test_a_population_settles_at_the_reference_means(grown):
    population, result = grown
    assert population.misses(result.series) == []


def test_every_fish_and_egg_is_accounted_for_every_day(grown):
    series = grown[1].series
    deaths = series[[f"deaths_{cause}" for cause in ("natural", "fished", "starved", "removed")]]
    gained = np.diff(series["juveniles"] + series["adults"], prepend=0)
    np.testing.assert_array_equal(gained, series["recruits"] - deaths.sum(axis=1))

    eggs_lost = series["recruits"] + series["eggs_died"] + series["eggs_starved"]
    eggs_gained = np.diff(series["eggs"], prepend=100 * 8e10)
    np.testing.assert_array_equal(eggs_gained, series["eggs_spawned"] - eggs_lost)


def test_the_yearly_tables_follow_from_the_days(grown):
    result = grown[1]
    by_year = result.series.drop(columns="date").groupby(result.series["date"].dt.year)
    for name in by_year.obj:
        is_flow = "deaths_" in name or name.startswith(("eggs_", "catch", "recruits"))
        expected = by_year[name].sum() if is_flow else by_year[name].mean()
        np.testing.assert_allclose(result.annual[name], expected, rtol=1e-12, err_msg=name)

    all_ages = result.at_age.groupby("year").sum()
    for name in ("biomass", "catch", "deaths_natural", "deaths_starved", "deaths_removed"):
        np.testing.assert_allclose(all_ages[name], result.annual[name], rtol=1e-12, err_msg=name)


def test_mature_ages_meet_the_fishing_mortality_asked_for(grown):
    population, result = grown
    mature = result.at_age.query("share_mature == 1 and numbers > 1e7")
    assert {2, 3} <= set(mature["age"])
    asked = np.take(population.fishing, mature["age"])
    np.testing.assert_allclose(mature["realised_fishing"], asked, rtol=0.01)


def test_the_built_in_forcing_is_the_climatology(grown):
    first_year = grown[1].series[["temperature", "food"]].head(365)
    np.testing.assert_allclose(first_year.T, adriatic_year(), rtol=1e-8)


def test_real_forcing_gives_the_reference_biomass_and_catch(real_data):
    assert misses(pelagic.real_forcing_checks(real_data)) == []
