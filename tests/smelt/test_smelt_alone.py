import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from spelagent import _core
from spelagent.models.smelt.parameters import SmeltParameters


def assert_same(first, second):
    assert list(first.tables) == list(second.tables)
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, second.tables[name], check_exact=True)


def assert_balanced(model, steps):
    """Take steps, and check that every fish and every gram is accounted for."""
    fish, tonnes = model.agents["count"].sum(), model.agents["count"] @ model.agents["weight"] / 1e6
    model.step(steps)
    series = model.result().series
    deaths = series.filter(regex="^deaths_.*(?<!biomass)$").sum(axis=1)
    dead_weight = series.filter(regex="^deaths_.*_biomass$").sum(axis=1) + series["catch"]
    gains = series["growth"] + series["recruit_biomass"] - series["spawn"]
    for stock, start, change in (
        (series["juveniles"] + series["adults"], fish, series["recruits"] - deaths),
        (series["biomass"], tonnes, gains - dead_weight),
    ):
        assert np.isfinite(stock).all()
        scale = max(stock.max(), start, deaths.max() if start is fish else dead_weight.max())
        assert np.abs(np.diff(stock, prepend=start) - change).max() <= 1e-11 * scale
    assert np.isfinite(model.agents.to_frame().select_dtypes("number")).all(axis=None)
    return series


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"options.steps_per_year": 73},
        {"forcing.food": 0},
        {"forcing.food": 1e12},
        {"forcing.food": 2, "forcing.natural_mortality": 0},
        {"forcing.fishing": 1000},
        {"forcing.predation": 1000},
        {"forcing.predation": 0, "initial.predation": 0},
        {"forcing.natural_mortality": 1000},
        {"forcing.temperature": np.r_[np.full(12, 9.0), np.full(36, 40.0)]},
        {"prey.zooplankton.share": 0, "prey.benthos.share": 0},
        {"patches.neighbours": []},
    ],
    ids=str,
)
def test_numbers_and_mass_balance(patchy, changes):
    scenario = patchy.replace(changes)
    assert_balanced(sp.Model(scenario), 4 * scenario["options.steps_per_year"])


@pytest.mark.parametrize("name", SmeltParameters.model_fields)
def test_a_parameter_at_its_bounds_runs_or_is_refused(patchy, name):
    for bound in SmeltParameters.model_fields[name].metadata:
        for kind, nudge in (("ge", 0), ("le", 0), ("gt", 1e-12)):
            if hasattr(bound, kind):
                changes = {f"parameters.{name}": getattr(bound, kind) + nudge}
                try:
                    model = sp.Model(patchy.replace(changes))
                except sp.InputError:
                    continue
                assert_balanced(model, 18)


def test_one_step_follows_the_energy_budget(baltic):
    model = sp.Model(baltic)
    before = model.agents.to_frame()
    model.step(1, temperature=20.0)
    after, feeding_level = model.agents.to_frame(), model.latest["f"]

    soma, days = before["soma_weight"], 2.1 * 365 / 12
    ration = before["appetite"] * 0.1 * soma**0.7 * days * 0.75
    demand, supply = before["count"] @ ration / 1e6, 16 * -np.expm1(-1.5 / 12)
    gain = (feeding_level * ration * 4 * 0.558 - 13.56 * 0.0033 * soma**0.773 * days) / 5
    assert feeding_level == pytest.approx(supply / (supply + demand), rel=1e-12)
    assert gain.min() < 0 < gain.max()
    share = (0.3 + 0.7 * (before["length"] / before["max_length"]) ** 3) * (before["age"] > 547)
    gonad = before["gonad_weight"] + gain * np.where(gain < 0, 1, share)
    np.testing.assert_allclose(after["weight"] - before["weight"], gain, rtol=1e-10)
    np.testing.assert_allclose(after["gonad_weight"], gonad.clip(0))
    length = np.maximum(before["length"], 5.5 * after["soma_weight"] ** 0.333)
    np.testing.assert_allclose(after["length"], length, rtol=1e-14)


def test_predators_take_their_share_by_size(baltic):
    model = sp.Model(baltic)
    before = model.agents["count"]
    model.step(1, predation=3.0, natural_mortality=0.0, fishing=0.0)
    hazard = np.log(before / model.agents["count"])
    liking = np.exp(-0.5 * (np.log(model.agents["length"] / 10) / 0.5) ** 2).clip(0.01)
    np.testing.assert_allclose(hazard / liking, (hazard / liking)[0], rtol=1e-10)
    killed = model.latest["deaths_predation_biomass"]
    assert killed / (killed + model.latest["biomass"]) == pytest.approx(-np.expm1(-3 / 12))


@pytest.mark.parametrize(("temperature", "day"), [(2.0, 151), (12.0, 60)])
def test_spawning_keeps_to_its_window(baltic, temperature, day):
    model = sp.Model(baltic)
    model.step(12, temperature=temperature)
    assert model.result().series["spawning_day"].dropna().tolist() == [day]


def test_the_spawning_day_hardly_depends_on_the_step(baltic):
    crossing = 45 + np.arccos(5 / 8) * 365 / (2 * np.pi)
    for steps, days in ((12, 2), (73, 0.2), (365, 0.01)):
        result = sp.run(baltic.replace({"options.steps_per_year": steps, "years": 1}))
        assert result.annual["spawning_day"][0] == pytest.approx(crossing, abs=days)


def test_fish_prefer_profitable_prey(baltic):
    year = sp.run(baltic.replace({"prey.benthos.handling_time": 2})).annual.iloc[0]
    assert year["eaten_benthos"] / year["eaten_zooplankton"] == pytest.approx(0.15 / 0.7, rel=0.05)
    assert year["eaten_benthos"] + year["eaten_zooplankton"] == pytest.approx(year["food_eaten"])


def test_richer_prey_make_larger_fish(baltic):
    richer = sp.Model(baltic).branch({"prey.zooplankton.energy_density": 5})
    richer.step(48)
    weights = [result.annual["adult_weight"][3] for result in (richer.result(), sp.run(baltic))]
    assert weights[0] > 1.1 * weights[1]


@pytest.mark.parametrize(("steps", "choosing"), [(12, 1), (73, 12 / 73)])
def test_fish_move_in_proportion_to_the_scores(patchy, steps, choosing):
    model = sp.Model(patchy.replace({"initial.n_agents": 30_000, "options.steps_per_year": steps}))
    before = model.agents["patch"]
    model.step(1)
    score = 0.4 * np.array([0.2, 0.5, 1]) + 0.4 * np.array([0.5, 1, 1.5])
    score += 0.2 / (1 + np.array([2.25, 0, 0.75]))
    for patch, weights in enumerate(score * np.array([[1.7, 1, 0], [1, 1.7, 1], [0, 1, 1.7]])):
        expected = choosing * weights / weights.sum() + (1 - choosing) * (np.arange(3) == patch)
        found = np.bincount(model.agents["patch"][before == patch], minlength=3)
        np.testing.assert_allclose(found / found.sum(), expected, atol=0.015)


def test_the_tables_agree(patchy):
    result = sp.run(patchy)
    annual = result.annual.set_index("year")
    for name in ("at_age", "by_patch"):
        sums = result.table(name).groupby("year")[["biomass", "catch"]].sum()
        np.testing.assert_allclose(sums, annual[["biomass", "catch"]], rtol=1e-12)


def test_the_same_bits_on_every_path_and_thread_count(patchy, baltic, monkeypatch):
    for scenario in (baltic, patchy):
        scenario = scenario.replace({"initial.n_agents": 9000, "years": 1})
        expected = sp.run(scenario, threads=1)
        assert_same(expected, sp.run(scenario, threads=2))
        for path in _core.available_simd():
            monkeypatch.setenv("SPELAGENT_SIMD", path)
            assert_same(expected, sp.run(scenario, threads=1))


@pytest.mark.parametrize("steps", [3, 4, 17])  # before spawning, with larvae waiting, and later
def test_a_checkpoint_resumes_exactly(patchy, tmp_path, steps):
    scenario = patchy.replace({"spin_up.years": 2, "output.agents_every": 5})
    model = sp.Model(scenario)
    model.step(steps)
    model.save(tmp_path / "state.ckpt")
    resumed = sp.Model.load(tmp_path / "state.ckpt")
    resumed.step(48 - steps)
    assert_same(resumed.result(), sp.run(scenario))


@pytest.mark.parametrize(
    "changes", [{"options.steps_per_year": 73}, {"patches.count": 2}, {"parameters.life_span": 5}]
)
def test_a_branch_keeps_the_shape_of_the_stock(baltic, changes):
    with pytest.raises(sp.InputError, match=f"a branch cannot change '{next(iter(changes))}'"):
        sp.Model(baltic).branch(changes)


def test_an_ensemble_scales_the_fishing(baltic):
    study = sp.ensemble(baltic, vary={"forcing.fishing.scale": [0, 1, 2]}, workers=1)
    catches = study.annual.groupby("forcing.fishing.scale")["catch"].sum()
    assert catches[0] == 0 < catches[1] < catches[2]


def test_results_are_drawn_and_saved(baltic, patchy, tmp_path):
    starved = baltic.replace({"forcing.food": 0, "prey": {}})
    for number, scenario in enumerate((patchy, starved)):
        result = sp.run(scenario)
        assert len(result.plot().axes) == 6
        result.save(tmp_path / str(number))
        assert sp.Result.load(tmp_path / str(number)).summary() == result.summary()
    assert result.died_out


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": "2000-03-01"}, "starts on a 1 January"),
        ({"options.steps_per_year": 52}, "12, 73 or 365"),
        ({"forcing.food": -1}, "forcing.food"),
        ({"forcing.zooplankton_peak_day": 300}, "cannot replace itself"),
        ({"initial.predation": 20}, "Lower initial.predation"),
        ({"patches.count": 60}, "patches empty"),
        ({"patches": {"count": 2, "habitat": [1]}}, "habitat has 1 values"),
        ({"patches": {"count": 2, "neighbours": [[0, 2]]}}, "from 0 to 1"),
        ({"patches": {"count": 2, "food": [0, 0]}}, "0 in every patch"),
        ({"prey": {"=sum": {}}}, "letters, digits"),
        ({"parameters.max_length": 3}, "above recruit_length"),
    ],
    ids=str,
)
def test_bad_input_is_explained(baltic, changes, message):
    with pytest.raises(sp.InputError, match=message):
        sp.run(baltic.replace(changes))


def test_a_spread_of_k_without_its_mean_is_pointed_out(baltic):
    with pytest.warns(sp.InputWarning, match="unless initial.vbgf_k_mean is given"):
        sp.Model(baltic.replace({"initial.vbgf_k_sd": 0.1}))
