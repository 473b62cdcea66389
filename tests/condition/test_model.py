import numpy as np
import pandas as pd
import pytest
from validation import condition as validation

import spelagent as sp
from condition.basins import scenario
from spelagent import _core
from spelagent.simulation.scenario import config_of


@pytest.mark.parametrize("checks", [validation.one_fish_checks, validation.quick_checks])
def test_acceptance(checks):
    assert [check for check in checks() if not check.is_met] == []


@pytest.mark.parametrize("species", ["pilchard", "seabream"])
def test_fish_change_by_recruits_less_deaths_on_every_day(species):
    chosen = scenario(species, {"years": 2})
    series = sp.run(chosen).series
    fish = series["juveniles"] + series["adults"]
    deaths = series[["deaths_natural", "deaths_fished", "deaths_starved"]].sum(axis=1)
    change = np.diff(fish, prepend=chosen["parameters.low_capacity.adults"])
    assert series["recruits"].sum() > 1000
    assert (change == series["recruits"] - deaths).all()


def test_each_stage_dies_at_its_own_rate_and_only_adults_are_caught():
    rates = {"juveniles": 1.0, "young_adults": 0.6, "adults": 0.2}
    changes = {"initial.adults": 0, "initial.eggs": 30_000, "forcing.food": 1e12}
    changes |= {"parameters.natural_mortality": rates, "parameters.egg_mortality": 1}
    series = sp.run(scenario(changes=changes | {"years": 2, "forcing.fishing": 0.8})).series
    at_risk = (series["juveniles"] + series["adults"]).shift()
    # They hatch on day 9 and reach puberty on day 148.
    stages = {"juveniles": (9, 148, 0), "young_adults": (148, 513, 0.8), "adults": (513, 730, 0.8)}
    for stage, (first, end, fishing) in stages.items():
        natural = -np.expm1(-rates[stage] / 365)
        caught = -np.expm1(-(rates[stage] + fishing) / 365) - natural
        for column, chance in (("deaths_natural", natural), ("deaths_fished", caught)):
            expected = chance * at_risk[first:end]
            for part in (slice(None), slice(0, 1), slice(-1, None)):  # also the first and last day
                total = expected[part].sum()
                assert abs(series[column][first:end][part].sum() - total) <= 3.5 * total**0.5


@pytest.fixture(scope="module")
def crowded():
    """Enough seabream for two threads, and their series."""
    changes = {"years": 2, "options.capacity": "high", "options.food_supply": "chemostat"}
    chosen = scenario("seabream", changes | {"initial.adults": 600})
    series = sp.run(chosen, threads=1).series
    assert series["juveniles"].max() > 10_000
    return chosen, series


@pytest.mark.parametrize("simd", _core.available_simd())
def test_same_bits_on_every_path_with_two_threads(crowded, simd, monkeypatch):
    monkeypatch.setenv("SPELAGENT_SIMD", simd)
    chosen, expected = crowded
    pd.testing.assert_frame_equal(sp.run(chosen, threads=2).series, expected, check_exact=True)


def test_a_checkpoint_in_the_spawning_season_resumes_exactly(crowded, tmp_path):
    chosen, expected = crowded
    model = sp.Model(chosen, threads=1)
    model.step(200)
    model.save(tmp_path / "state.ckpt")
    resumed = sp.Model.load(tmp_path / "state.ckpt")
    assert resumed.agents.to_frame().equals(model.agents.to_frame())
    for each in (model, resumed):
        each.step(530)
    pd.testing.assert_frame_equal(resumed.result().series, expected, check_exact=True)
    pd.testing.assert_frame_equal(resumed.result().at_age, model.result().at_age, check_exact=True)


def test_the_built_in_run_stops_on_the_first_steady_day_from_year_40():
    built_in = sp.Scenario.load("pilchard-condition").replace({"forcing.fishing": 3})
    fixed = sp.run(built_in.replace({"options.stop_when_steady": False, "years": 40}))
    assert (len(fixed.series), fixed.stop_reason) == (40 * 365, None)

    result = sp.run(built_in)
    f = result.series["f"]
    is_steady = (f.rolling(730).mean() / f.rolling(3650).mean() - 1).abs() <= 0.01
    assert result.stop_reason == "it reached a steady state"
    assert len(f) > 25 * 365
    assert is_steady[25 * 365 - 1 :].idxmax() == len(f) - 1
    assert is_steady.iloc[-1]
    assert len(result.plot().axes) == 6


def test_the_chemostat_fills_to_its_ceiling_while_little_is_eaten():
    changes = {"options.food_supply": "chemostat", "initial.adults": 0, "initial.eggs": 1}
    series = sp.run(scenario(changes=changes)).series
    assert series["food"][:9].tolist() == [460] * 9
    assert series["f"][:9].tolist() == [1] * 9


def test_food_may_be_a_series_and_high_capacity_feeds_five_times_as_much():
    food = np.linspace(230, 100, 3 * 365)
    assert sp.run(scenario(changes={"forcing.food": food})).series["food"].tolist() == list(food)
    low, high = (
        sp.run(scenario(changes={"options.capacity": capacity, "initial.adults": 4000, "years": 1}))
        for capacity in ("low", "high")
    )
    assert high.series["f"][0] == pytest.approx(5 * low.series["f"][0])


def test_tables_of_agents_and_ages_agree_with_the_series():
    result = sp.run(scenario(changes={"years": 2, "output.agents_every": 115}))
    series = result.series.set_index("date")
    assert set(result.agents["stage"]) == {"egg", "juvenile", "adult"}
    for date, agents in result.agents.groupby("date"):
        alive = agents[agents["fate"] == "alive"]
        assert agents["id"].is_unique
        assert len(alive) == series["n_agents"][date]
        assert (agents["fate"] == "fished").sum() == series["deaths_fished"][date]
        adults = alive[alive["stage"] == "adult"]
        assert adults["condition"].mean() == pytest.approx(series["adult_condition"][date])
    counted = result.series[result.series.index % 365 % 30 == 14].groupby(lambda day: day // 365)
    by_year = result.at_age.assign(adults=lambda t: t["numbers"] * t["share_mature"]).groupby(
        "year"
    )
    for column in ("biomass", "adults"):
        assert by_year[column].sum().tolist() == pytest.approx(counted[column].mean().tolist())


def test_substeps_converge_on_the_continuous_acceleration():
    lone = validation.lone_fish("pilchard").replace({"options.substeps": 200})
    model = sp.Model(lone)
    model.step(40)
    assert model.agents["acceleration"][0] == pytest.approx(3.092, rel=0.03)


@pytest.mark.parametrize(
    "changes",
    [
        {"forcing.food": 0, "initial.adults": 100},
        {"initial.adults": 0},
        {"forcing.fishing": 1000},
        {"parameters.natural_mortality.adults": 1000},
        {"parameters.starting_female_share": 1, "forcing.fishing": 5},
    ],
    ids=str,
)
def test_a_hopeless_stock_dies_out_and_the_run_stops(changes):
    result = sp.run(scenario(changes=changes))
    assert result.died_out
    assert result.stop_reason == "the population died out"
    assert "died out" in result.summary()


def bounds():
    fields = type(config_of(scenario()).parameters).model_fields
    for name, field in fields.items():
        for limit in field.metadata:
            for side in ("ge", "le"):
                if hasattr(limit, side):
                    yield {f"parameters.{name}": getattr(limit, side)}
    yield from ({"forcing.temperature": degrees} for degrees in (-3, 45))


@pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
@pytest.mark.parametrize("changes", list(bounds()), ids=str)
def test_parameters_at_their_bounds_give_a_finite_state_or_an_input_error(changes):
    try:
        model = sp.Model(scenario(changes={"initial.adults": 4, "initial.eggs": 3, **changes}))
        while model.steps_taken < 200 and not model.stop_reason and len(model.agents) < 10**4:
            model.step()
    except sp.InputError:
        return
    for name in ("structural_length", "reserve", "maturity", "buffer", "acceleration", "weight"):
        assert np.isfinite(model.agents[name]).all()
    assert np.isfinite([model.latest[name] for name in ("f", "biomass", "eggs_spawned")]).all()


def test_the_default_founders_follow_the_food_and_the_appetite():
    assert len(sp.Model(scenario()).agents) == 1000
    assert len(sp.Model(scenario(changes={"forcing.food.scale": 0.5})).agents) == 500
    assert len(sp.Model(scenario(changes={"forcing.temperature": 22})).agents) == 831


def test_a_step_that_is_too_coarse_for_warm_water_is_warned_of():
    warm = validation.lone_fish("seabream").replace({"forcing.temperature": 30, "years": 1})
    with pytest.warns(sp.InputWarning, match="options.substeps to 4"):
        assert sp.run(warm).died_out
    assert not sp.run(warm.replace({"options.substeps": 4})).died_out


@pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
def test_too_many_fish_is_an_input_error_that_says_what_to_change():
    changes = {"parameters.E_0": 1e-6, "parameters.E_0min": 1e-6, "parameters.E_Hb": 1e-9}
    with pytest.raises(sp.InputError, match=r"limit of 20000000 fish.*smaller basin"):
        sp.run(scenario(changes=changes | {"parameters.E_G": 1, "parameters.egg_mortality": 0}))
