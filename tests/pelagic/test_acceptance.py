"""The engine against published figures and an independent implementation."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from tests.pelagic import twin
from tests.pelagic.populations import POPULATIONS, adriatic_year, species_parameters
from validation import pelagic

import spelagent as sp


def misses(checks):
    return [check for check in checks if not check.is_met]


def test_fine_steps_give_the_sizes_of_table_4():
    assert misses(pelagic.table_4_checks()) == []


def test_one_fish_lives_the_reference_life():
    checks = pelagic.one_fish_checks()
    assert misses(checks) == [check for check in checks if check.known_miss]


def test_a_warm_anchovy_egg_needs_substeps():
    life = pelagic.one_fish("anchovy", f=1.0, temperature=20.0)
    assert life.iloc[-1][["stage", "age", "fate"]].tolist() == ["egg", 5, "starved"]
    assert len(pelagic.one_fish("anchovy", f=1.0, temperature=20.0, substeps=2)) == 365


def test_the_reference_anchovy_is_the_twin_spared_starvation():
    class SparingDay(twin.Day):
        def starves(self, a, shortfall, reserve):
            return False

    p = SimpleNamespace(**species_parameters("anchovy"))
    options = SimpleNamespace(fixed_f=1.0, substeps=1)
    fish = twin.Agent(0, "egg", 1, 1, twin.EGG_LENGTH, p.E_0, p.p_Am, p.p_M, p.E_Hp)
    day = SparingDay([fish], twin.Environment(1, 20.0, 0.0, (), ()), p, options, None, 1)
    reached, least_reserve = {}, math.inf
    for fish.age in range(1, 366):
        day.develop(fish)
        reached.setdefault(fish.stage, (fish.age, fish.L))
        least_reserve = min(least_reserve, fish.E)

    ours = (*reached["juvenile"], fish.s_M, *reached["adult"], day.length(fish), day.weight(fish))
    assert ours == pytest.approx(pelagic.LIVES["anchovy", 1.0, 20.0], rel=1e-5)
    assert least_reserve < 0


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
