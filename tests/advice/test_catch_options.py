"""Catch options equal the forecast by hand, and follow ICES's advice rule."""

import numpy as np
import pytest
from validation.plain_forecast import PlainForecast

from advice.advised import BLIM, advised, notes_of, with_both_growths
from core.support import refused
from evaluation.stocks import example_table, fit_of


def by_hand(table):
    in_kilograms = {name: table[name] / 1000 for name in ("stock_wt (g)", "catch_wt (g)")}
    return PlainForecast(table.assign(**in_kilograms), (2, 4))


@pytest.mark.parametrize("intermediate_catch", [None, 0, 50_000])
def test_they_equal_the_forecast_by_hand(intermediate_catch):
    table = example_table()
    table["harvest_spwn"] = 0.1 * table["age"].clip(upper=4)  # which the model has no day for
    table["m"] *= 1 + 0.1 * (table["year"] % 3)
    advice = advised(fit_of(table), intermediate_catch=intermediate_catch, last_quota=40_000)
    options, plain = advice.catch_options.dropna(), by_hand(table)
    expected = np.array([plain.option(f, intermediate_catch) for f in options["fbar"]])
    assert len(options) >= 8
    assert options[["catch", "ssb"]].to_numpy() == pytest.approx(expected, rel=1e-3)
    assert options["catch_change"].tolist() == pytest.approx(expected[:, 0] / 40_000 - 1, abs=1e-3)
    assert set(options["year"]) == {2022}
    assert options.set_index("basis")["fbar"]["status quo"] == pytest.approx(plain.last_f)


def test_each_basis_has_its_f_or_leaves_its_ssb():
    advice = with_both_growths()
    assert list(advice.catch_options) == [
        *("basis", "year", "fbar", "catch", "ssb", "ssb_change", "catch_change", "risk")
    ]
    for points in advice.reference_points.itertuples():
        own = advice.all_catch_options.query("growth == @points.growth").set_index("basis")
        rates = {"F = 0": 0, "F_MSY": points.f_msy, "F_p05": points.f_p05}
        rates |= {"F_MSY lower": points.f_msy_lower, "F_MSY upper": points.f_msy_upper}
        assert own["fbar"][list(rates)].tolist() == pytest.approx([*rates.values()], nan_ok=True)
        left = own["ssb"][["SSB = Blim", "SSB = Bpa", "SSB = Btrigger"]]
        assert left.tolist() == pytest.approx([BLIM, points.bpa, points.btrigger])
        assert own.dropna().sort_values("catch")["risk"].is_monotonic_increasing
        assert own["risk"]["F = 0"] < 0.2 < own["risk"]["SSB = Blim"] < 0.8


def test_below_the_trigger_the_msy_approach_cuts_f():
    advice = advised(f_msy=0.1, btrigger=400_000)
    options = advice.catch_options.set_index("basis")
    in_advice_year = options["ssb"]["F_MSY"] / (1 + options["ssb_change"]["F_MSY"])
    assert options["fbar"]["MSY approach"] == pytest.approx(0.1 * in_advice_year / 400_000)
    assert "below Btrigger" in notes_of(advice)["advice"]
    assert np.isnan(options["catch"]["SSB = Btrigger"])
    assert "does not reach Btrigger" in notes_of(advice)["option-out-of-reach"]


def test_no_catch_is_advised_that_leaves_less_than_blim():
    advice = advised(blim=150_000, intermediate_catch=150_000)
    option = advice.catch_options.set_index("basis").loc["MSY approach"]
    assert advice.reference_points["f_advised"].item() > 0
    assert option["ssb"] < 150_000
    assert option["catch"] == 0
    assert "gives no catch in 2022" in notes_of(advice)["advice"]


def test_a_catch_that_the_stock_cannot_give_is_refused():
    with refused(r"intermediate_catch is 5,000,000 t, but the stock can give at most .* in 2021"):
        advised(intermediate_catch=5e6)


def test_a_catch_in_kilotonnes_is_warned_of():
    assert "Check that it is in tonnes" in notes_of(advised(last_quota=60))["catch-far-from-last"]
