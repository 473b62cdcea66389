"""What the accurate and fast schemes do with numbers of fish, and how a result names its scheme."""

import json

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from validation import convergence

import spelagent as sp
from core.support import assert_balanced, assert_sound, sardine, short
from spelagent.models.pelagic.config import SCHEMES
from spelagent.result import result_of
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.time_loop import Simulation

SCHEME = "options.scheme"
# Of validation.convergence.REFERENCE, in the order of its COLUMNS.
REFERENCES = {
    convergence.Case("sardine", 1, 0): (3.108e5, 7.167e4, 8.004e9, 15.5, 228.6),
    convergence.Case("sardine", 1, 6): (2.033e5, 1.06e4, 6.481e9, 14.82, 141),
    convergence.Case("anchovy", 1.6, 0): (3.513e5, 2.351e5, 2.741e10, 12.49, 379.3),
}


@pytest.fixture(params=["accurate", "fast"])
def scheme(request):
    return request.param


def stock(scheme, changes):
    return sp.Scenario.from_dict({"model": "pelagic", "years": 2}).replace(
        {SCHEME: scheme} | changes
    )


@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: case.name)
def test_a_stock_settles_near_the_reference(case, scheme):
    expected = dict(zip(convergence.COLUMNS, REFERENCES[case], strict=True))
    checks = convergence.case_checks(case, scheme, expected).values()
    assert [check for check in checks if not check.is_met] == []


@pytest.mark.parametrize("species", ["sardine", "anchovy"])
def test_every_fish_and_egg_is_whole_and_accounted_for(species, scheme):
    changes = {"species": species, "years": 12, "forcing.fishing": {"source": "adriatic"}}
    series = sp.run(stock(scheme, changes)).series
    counts = series.filter(regex="^(eggs|recruits$|juveniles|adults|deaths_)")
    assert (counts % 1 == 0).all(axis=None)
    assert series["deaths_removed"].sum() == 0
    assert_balanced(series)
    eggs_lost = series["recruits"] + series["eggs_died"] + series["eggs_starved"]
    eggs_gained = np.diff(series["eggs"], prepend=100 * 8e10)
    np.testing.assert_array_equal(eggs_gained, series["eggs_spawned"] - eggs_lost)


def test_merging_keeps_numbers_mass_and_energy(scheme):
    """Rates all but stop in the cold with so high a T_A, which leaves only deaths and merging."""
    changes = {"initial": {"adults": 300}, "start": "2001-05-01", "parameters.T_A": 30_000}
    with pytest.warns(sp.InputWarning, match="still juveniles at age 1"):
        merging = sp.Model(stock(scheme, changes))
        merging.step(1, temperature=20)  # fills the buffers
        keeping = merging.branch({"parameters.death_threshold": 0})
    for _ in range(12):
        for model in (merging, keeping):
            model.step(1, temperature=-3, natural_mortality=100)
    assert len(merging.agents) < len(keeping.agents) / 2

    def totals(fish):
        V = fish["structural_length"] ** 3
        appetite = fish["p_Am"] * fish["acceleration"] * fish["structural_length"] ** 2
        each = [V**0, V, fish["p_M"] * V, appetite]
        each += [fish[name] for name in ("weight", "reserve", "buffer", "maturity")]
        return [(fish["count"] * values).sum() for values in each]

    np.testing.assert_allclose(totals(merging.agents), totals(keeping.agents), rtol=1e-3)
    assert min(totals(merging.agents)) > 0
    assert merging.result().series["deaths_removed"].sum() == 0


def survivors(scheme, count, days, agents=2000):
    """Of like agents, under M = F = 1 a year."""
    table = pd.DataFrame({"stage": ["adult"] * agents, "count": count, "length": 14.0, "age": 400})
    changes = {"initial": {"agents": table}, "start": "2001-04-20", "options.fixed_f": 1.0}
    model = sp.Model(stock(scheme, changes | {"parameters.trait_noise": 0}))
    model.step(days, natural_mortality=1.0, fishing=1.0)
    return model.agents["count"], model.result().series, np.exp(-2 * days / 365)


@pytest.mark.parametrize("count", [30, 5000])
def test_few_fish_die_by_chance(scheme, count):
    left, _, survival = survivors(scheme, count, days=60)
    variance = count * survival * (1 - survival)
    assert left.mean() == pytest.approx(count * survival, abs=4 * np.sqrt(variance / len(left)))
    assert left.var() == pytest.approx(variance, rel=4 * np.sqrt(2 / len(left)))


@pytest.mark.parametrize("count", [20_000, 10**9])
def test_many_fish_die_as_expected(scheme, count):
    left, series, survival = survivors(scheme, count, days=60, agents=20)
    assert left.var() == 0
    assert left[0] == pytest.approx(count * survival, abs=3)
    caught, natural = series[["deaths_fished", "deaths_natural"]].sum() / 20
    assert caught == pytest.approx(natural, abs=20)  # each day's is rounded


def test_a_death_threshold_that_is_given_removes_agents(scheme):
    changes = {"initial": {"juveniles": 20}, "parameters.death_threshold": 0.5}
    model = sp.Model(stock(scheme, changes))
    model.step(60, natural_mortality=10)
    assert len(model.agents) == 0
    assert 0.48 < model.result().series["deaths_removed"].sum() / 20e7 <= 0.5


@pytest.mark.parametrize("temperature", [13.5, 15.5, 21.5])
def test_pooling_leaves_the_growth_rate_of_a_sparse_stock(temperature):
    """Nothing damps an error here. The hour of hatching alone is worth 2 % a generation."""
    changes = {"years": 16, "options.fixed_f": 1.0, "parameters.trait_noise": 0}
    changes |= {"forcing.temperature": temperature, "forcing.fishing": 0.6}
    # A stock that dwindled to a few fish an agent would gain from rounding its females up.
    changes |= {"initial.eggs_per_mass": 10**9 if temperature > 20 else 10**12}

    def yearly_growth(scheme):
        biomass = sp.run(stock(scheme, changes)).annual["biomass"].tail(10)
        return np.polyfit(biomass.index, np.log(biomass), 1)[0]

    assert yearly_growth("fast") == pytest.approx(yearly_growth("accurate"), abs=0.007)


def test_the_fast_scheme_has_far_fewer_agents():
    accurate, fast = (
        sp.Model(sardine({SCHEME: each, "spin_up.years": 15})) for each in SCHEMES[1:]
    )
    assert len(fast.agents) < len(accurate.agents) / 5


@pytest.mark.parametrize("before", SCHEMES)
@pytest.mark.parametrize("after", SCHEMES)
def test_a_branch_may_change_the_scheme_in_the_spawning_season(before, after):
    trunk = sp.Model(sardine({SCHEME: before, "spin_up.years": 15}))
    trunk.step(17)
    branch = trunk.branch({SCHEME: after})
    for model in (trunk, branch):
        model.step(500)
    assert_sound(branch)
    series = branch.result().series
    assert_balanced(series)
    eggs_lost = series["recruits"] + series["eggs_died"] + series["eggs_starved"]
    assert series["eggs"].diff()[1:].tolist() == (series["eggs_spawned"] - eggs_lost)[1:].tolist()
    assert branch.latest["biomass"] == pytest.approx(trunk.latest["biomass"], rel=0.1)
    said = before if before == after else f"{before} and then {after}"
    assert f"Numerical scheme: {said}." in branch.result().summary()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_an_output_keeps_its_bits_when_it_alone_is_wanted(scheme):
    scenario = sardine({SCHEME: scheme, "years": 1})
    whole, inputs = sp.run(scenario), read_inputs(scenario)
    outputs = [f"annual.{name}" for name in whole.annual.columns.drop(["year", "days"])]
    for output in [*outputs, "series.biomass", "at_age"]:
        simulation = Simulation.begin(inputs, threads=1, wanted={output})
        simulation.advance_to(inputs.steps)
        table, _, column = output.partition(".")
        kept = [column] if column else whole.table(table).columns
        found = result_of(simulation, is_member=True).table(table)
        assert_frame_equal(found[kept], whole.table(table)[kept], check_exact=True, obj=output)


def test_a_saved_run_names_the_default_scheme(tmp_path):
    sp.run(sardine()).save(tmp_path)
    assert "\nNumerical scheme: accurate." in sp.Result.load(tmp_path).summary()
    record = json.loads((tmp_path / "run.json").read_text("utf-8"))
    assert record["scenario"]["options"]["scheme"] == "accurate"


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({SCHEME: "fast"}, "fast"),
        ({f"stocks.anchovy.{SCHEME}": "fast"}, "fast for anchovy, accurate for sardine"),
    ],
)
def test_a_community_names_the_scheme_of_each_stock(changes, said):
    assert f"Numerical scheme: {said}." in sp.run(short("adriatic-community", changes)).summary()


@pytest.mark.parametrize(
    ("vary", "said"),
    [
        ({"forcing.fishing.scale": [1, 2]}, "fast."),
        ({SCHEME: ["published", "accurate"]}, "published or accurate, by options.scheme."),
    ],
)
def test_a_study_names_its_schemes(vary, said):
    study = sp.ensemble(sardine({SCHEME: "fast"}), vary=vary, workers=1)
    assert f"Numerical scheme: {said}" in study.summary()


def test_a_model_without_a_choice_names_no_scheme():
    assert "scheme" not in sp.run(short("kerguelen-urchin")).summary()


@pytest.mark.parametrize(
    ("scheme", "fishing", "is_warned"),
    [("fast", 3, True), ("fast", 1, False), ("accurate", 3, False)],
)
def test_the_fast_scheme_warns_of_a_stock_that_keeps_falling(scheme, fishing, is_warned):
    changes = {"options.scheme": scheme, "forcing.fishing.scale": fishing, "years": 40}
    summary = sp.run(sp.Scenario.load("adriatic-sardine").replace(changes)).summary()
    assert ("Warning: The stock is still falling" in summary) == is_warned
