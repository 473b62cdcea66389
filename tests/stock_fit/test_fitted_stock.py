"""What a fit finds, and the scenario that it gives."""

import numpy as np
import pandas as pd
import pytest
from validation import made_up_stocks
from validation.simulated_stock import TRUTH

import spelagent as sp
from spelagent.models.pelagic.curves import expected_recruits
from spelagent.studies.projection.recruitment import BENDS, RecruitmentData
from spelagent.studies.stock_fit.curves import fit_curves
from spelagent.studies.stock_fit.examples import EXAMPLE, EXAMPLE_ARGUMENTS
from spelagent.studies.stock_fit.skill import skill_of
from spelagent.studies.stock_fit.tables import log_rmse
from spelagent.studies.stock_fit.verdict import _on_lost_forecasts, catch_ratio


def by_age(table, column):
    return table.pivot(index="year", columns="age", values=column)


def test_a_simulated_stock_is_recovered(fit):
    estimates = fit.estimates.set_index("name")
    for name, truth in TRUTH.items():
        low, high = estimates.loc[name, ["low", "high"]]
        assert 0.75 * truth < low < truth < high < 1.25 * truth, name
    assert log_rmse(fit.fit, "ssb") < 0.5 * log_rmse(fit.fit, "ssb", "constant_weights")
    assert fit.scope.set_index("name")["value"]["food_has_signal"] == 1


def test_a_plain_run_of_the_saved_scenario_is_the_fit_and_owes_nothing_to_the_restart(
    fit, tmp_path
):
    (tmp_path / "best.toml").write_text(fit.best.to_toml(), "utf-8")
    run = sp.run(sp.Scenario.load(tmp_path / "best.toml").replace({"restart": None})).annual
    for output in ("ssb", "catch", "recruitment", "fbar"):
        assert run[output].tolist() == fit.fit.query("output == @output")["best"].tolist()
    assert (run["recruitment_unscaled"] / run["recruitment"]).median() == pytest.approx(1, abs=0.4)


def test_it_goes_on_from_the_assessed_numbers_under_the_last_years_rates(table):
    table.loc[table["year"] == 2000, "stock_n (thousands)"] *= 2  # process error
    table.loc[table["year"] >= 1998, "stock_wt (g)"] *= 1.3  # which crowding cannot explain
    best = sp.fit_stock(table, **EXAMPLE_ARGUMENTS, skill=False).best
    model = sp.Model(best)
    model.step(15 * 365)
    run = model.result()
    last = table[table["year"] == 2000]
    left = 1000 * (last["stock_n (thousands)"] * np.exp(-last["f"] - last["m"])).to_numpy()
    numbers = by_age(run.at_age, "numbers_start").loc[2001]
    np.testing.assert_allclose(numbers.iloc[1:], [*left[:-2], left[-2:].sum()], rtol=1e-5)
    recent = by_age(table, "f").loc[1998:, 2:4].to_numpy().mean()
    assert run.annual["fbar"].iloc[-1] == pytest.approx(recent, rel=1e-3)
    factors = np.array(best["forcing.stock_weight_factor.value"]["age 3"])
    assert np.ptp(factors[:10]) == 0
    assert factors[10] > factors[11] >= factors[-1] == factors[0]


def test_the_last_years_maturity_goes_on_in_a_run_and_in_the_advice(table):
    table.loc[table["year"] >= 1998, "mat"] *= 0.5
    fit = sp.fit_stock(table, **EXAMPLE_ARGUMENTS, skill=False)
    shares = fit.best["forcing.maturity.value"]["age 3"]
    assert shares == pytest.approx([0.85] * 10 + [0.5])
    stocks = sp.Projection(fit, 1)
    assert [stocks.advance(f=0).maturity[0, 2] for _ in range(2)] == pytest.approx([0.5, 0.5])
    futures = {"as it is": {}, "doubled": {"forcing.maturity.scale": 2}}
    keys = {"rules": {"none": {"f": 0}}, "blim": 1, "years": 1, "replicates": 2}
    ssb = sp.evaluate(fit, futures=futures, **keys).annual["ssb_50"]
    assert ssb[1] == pytest.approx(2 * ssb[0])


def test_the_unit_of_food_and_the_number_of_workers_change_nothing(table):
    food = {"month": range(1, 13), "food (mgC/m3)": 5 + np.sin(np.arange(12) / 2)}
    food = pd.DataFrame(food)
    fits = [
        sp.fit_stock(table, **EXAMPLE_ARGUMENTS, food=entry, skill=False, workers=workers)
        for entry, workers in (({"value": food}, 1), ({"value": food, "scale": 3}, 2))
    ]
    assert len(set(fits[0].best["forcing.food.value"])) > 100
    np.testing.assert_allclose(fits[0].fit["best"], fits[1].fit["best"], rtol=1e-3)


def test_its_yield_curve_is_an_equilibrium_whatever_the_seed(fit):
    catches = [
        sp.yield_curve(fit.best.replace({"seed": seed}), fishing=[0.5], replicates=1).curve["catch"]
        for seed in (1, 2)
    ]
    assert catches[0].max() > 0
    assert catches[0].max() == pytest.approx(catches[1].max(), rel=0.02)


@pytest.mark.filterwarnings("ignore::spelagent.InputWarning")  # of the gap
def test_nothing_after_a_cut_off_reaches_its_forecast(table):
    table = table[table["year"] <= 1999].copy()
    table.loc[(table["year"] == 1998) & (table["age"] == 3), "stock_wt (g)"] = np.nan
    sea = np.full(9 * 365, 10.0) + np.linspace(0, 1, 9 * 365)

    def forecasts():
        return sp.fit_stock(table, **EXAMPLE_ARGUMENTS | {"temperature": sea}).forecasts

    before = forecasts()
    table.loc[table["year"] == 1999, ["stock_n (thousands)", "stock_wt (g)", "catch_wt (g)"]] *= 2
    table.loc[table["year"] == 1999, "mat"] *= 0.5
    sea[8 * 365 :] += 3
    after = forecasts()
    assert set(before["cut_off"]) == {1998}
    assert (before["observed"] != after["observed"]).all()
    pd.testing.assert_frame_equal(before.drop(columns="observed"), after.drop(columns="observed"))


def test_mase_is_the_mean_absolute_log_error_over_that_of_no_change():
    logs = {
        "observed": [0, 0],
        "best": [0.1, -0.1],
        "standard": [0.3, 0.1],
        "no_change": [0.6, 0.2],
    }
    forecasts = np.exp(pd.DataFrame(logs)).assign(output="ssb", cut_off=[1, 2], year=[2, 3])
    bands = pd.DataFrame({"observed": [1, 3, 4, 9], "ssb_5": 2, "ssb_95": 5})
    expected = ["ssb", 1, 0.25, 0.5, 2, 0.5, 0.25]
    assert skill_of(forecasts, bands).iloc[0].tolist() == pytest.approx(expected)


def test_a_forecast_of_weights_that_clearly_loses_is_warned_of():
    rows = [
        ("ssb", 1, 0.8, 0.8),
        ("ssb", 3, 1.05, 1.2),
        ("stock_weight", 1, 1.08, 1.02),
        ("stock_weight", 3, 1.04, 0.82),
    ]
    skill = pd.DataFrame(rows, columns=["output", "horizon", "mase", "mase_standard"])
    assert [note.text for note in _on_lost_forecasts(skill)] == [
        "The fit forecasts SSB (3 y ahead) worse than no change, and weights (3 y ahead) worse "
        "than the standard forecast."
    ]


@pytest.mark.parametrize("form", ["hockey-stick", "beverton-holt", "ricker"])
def test_a_recruitment_curve_is_recovered_as_the_mean(form):
    random = np.random.default_rng(1)
    eggs = random.uniform(0.3e12, 8e12, 600)
    recruits = expected_recruits(form, 1e-3, 2e9, eggs) * random.lognormal(-0.02, 0.2, 600)
    curves = fit_curves(RecruitmentData(eggs, recruits, list(BENDS)))
    if form != "beverton-holt":  # which its neighbours can mimic
        assert curves.best["form"] == form
    own = curves.fitted.set_index("form").loc[form]
    assert own[["slope", "maximum", "sigma"]].tolist() == pytest.approx([1e-3, 2e9, 0.2], rel=0.08)


@pytest.mark.filterwarnings("ignore::spelagent.InputWarning")  # of the gaps
@pytest.mark.parametrize("stock", [made_up_stocks.BLUE_WHITING, made_up_stocks.HADDOCK])
def test_other_fish_with_gaps_and_without_crowding(stock):
    fit = sp.fit_stock(made_up_stocks.with_gaps(stock.table(12)), **stock.arguments, skill=False)
    assert log_rmse(fit.fit, "ssb") < log_rmse(fit.fit, "ssb", "constant_weights") + 0.03
    assert catch_ratio(fit.fit) == pytest.approx(1, abs=0.1)
    assert "no-signal-of-crowding" in fit.notes.query("severity == 'answer'")["code"].tolist()
    assert fit.fit.query("year == 2013")["observed"].isna().all()
    assert fit.warnings


def test_the_baltic_sprat_beats_constant_weights(real_data):
    source = real_data / "stocks" / "baltic-sprat"
    with pytest.warns(sp.InputWarning, match="units"):
        fit = sp.fit_stock(source, spawning=("03-15", "07-20"), temperature=8, skill=False)
    assert log_rmse(fit.fit, "ssb") < 0.15 < log_rmse(fit.fit, "ssb", "constant_weights")


def test_the_example_says_that_it_is_simulated(fit):
    assert "simulated" in fit.summary().splitlines()[0]
    assert pd.read_csv(EXAMPLE)["stock"].str.contains("Simulated").all()
