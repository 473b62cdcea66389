"""Each reference point meets its definition, when a projection is run at it by hand."""

import math

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from advice.advised import BLIM, FIXED, advised, notes_of, with_both_growths
from core.support import refused
from evaluation.stocks import example, example_table, fit_of, stock
from spelagent.studies.advice.growth_compared import on_growth
from spelagent.studies.evaluation.points import crossing, top_of
from spelagent.studies.projection.drifting_series import WITHOUT_DRIFT
from spelagent.studies.projection.recruitment import BENDS, CurveDraws, RecruitmentData

REPLICATES = 400


def long_term(f, trigger=1.0, error=0.212):
    """Return the catches and SSBs of years 51 to 100, with errors of their own."""
    stocks = sp.Projection(example(), REPLICATES, future=FIXED["present"], noise="standard")
    random, wrong, ssb, years = np.random.default_rng(3), 0, trigger, []
    for _ in range(100):
        wrong = 0.423 * wrong + random.normal(0, error, REPLICATES)
        years.append(stocks.advance(f=f * np.minimum(ssb / trigger, 1) * np.exp(wrong)))
        ssb = years[-1].ssb
    return np.array([(year.catch, year.ssb) for year in years[50:]]).swapaxes(0, 1)


def test_the_points_meet_their_definitions():
    point = advised(blim=40_000, replicates=REPLICATES).reference_points.iloc[0]
    rates = point[["f_msy_lower", "f_msy", "f_msy_upper"]]
    shares = [np.median(long_term(f)[0]) / point["msy"] for f in rates]
    assert shares == pytest.approx([0.95, 1, 0.95], abs=0.012)
    assert point["bpa"] == pytest.approx(40_000 * math.exp(1.645 * 0.2))
    lowest = np.percentile(long_term(point["f_msy"], error=0)[1], 5)
    assert point["btrigger"] == pytest.approx(max(lowest, point["bpa"]), rel=0.01)
    risk = (long_term(point["f_p05"], point["btrigger"])[1] < 40_000).mean()
    assert risk == pytest.approx(0.05, abs=0.005)
    assert point["f_advised"] == min(point["f_msy"], point["f_p05"])


def test_btrigger_is_the_low_ssb_at_f_msy_where_that_is_above_bpa():
    point = advised(blim=40_000, f_msy=0.2, replicates=REPLICATES).reference_points.iloc[0]
    assert point["btrigger"] > 1.5 * point["bpa"]
    assert point["btrigger"] == pytest.approx(np.percentile(long_term(0.2, error=0)[1], 5), 0.01)


def test_the_summary_leads_with_the_more_cautious_growth():
    advice = with_both_growths()
    points = advice.reference_points.set_index("growth")
    assert list(advice.reference_points) == [
        *("future", "growth", "f_msy", "f_msy_lower", "f_msy_upper", "msy", "f_p05", "f_advised"),
        *("bpa", "btrigger", "risk"),
    ]
    assert points["f_msy"]["fixed"] < points["f_msy"]["responsive"]  # it was simulated crowded
    lead, f = points["f_advised"].idxmin(), points["f_advised"].min()
    first, second = advice.summary().splitlines()[2:4]
    assert first.startswith(f"The advised F is {f:.2f} (F_p05, with {lead} growth)")
    assert "fishing leaves more food" in second


def test_each_future_has_its_own_points():
    deadly = {"growth": "fixed", "forcing.natural_mortality.scale": 1.2}
    advice = advised(futures=FIXED | {"deadly": deadly})
    present, worse = advice.reference_points["f_advised"]
    assert worse < 0.8 * present
    assert "'deadly'" in notes_of(advice)["lower-f-in-a-future"]
    assert advice.catch_options["fbar"].iloc[0] <= present


def test_workers_do_not_change_them():
    assert advised().reference_points.equals(advised(workers=2).reference_points)


def test_where_no_f_is_safe_it_says_so():
    advice = advised(blim=330_000)
    assert advice.reference_points[["f_p05", "f_advised"]].isna().all(axis=None)
    assert "No F is safe" in advice.summary()
    assert advice.catch_options["catch"].iloc[0] == 0


def test_a_catch_without_a_peak_is_not_given_the_edge():
    endless = {"growth": "fixed", "forcing.recruits": 1e10, "forcing.natural_mortality.scale": 2}
    with pytest.warns(sp.InputWarning, match="has no effect unless forcing.recruits"):
        advice = advised(blim=20_000, futures={"endless": endless})
    assert np.isnan(advice.reference_points["f_msy"].item())
    assert "so there is no F_MSY" in advice.summary()


def test_recruits_with_fixed_growth_follow_the_stock():
    curve = advised().curves.query("trigger == 0")
    assert curve["recruitment"].iloc[-1] < 0.8 * curve["recruitment"].iloc[0]


def test_standard_noise_draws_each_curve_as_often_as_it_fits_resampled_years_best():
    random = np.random.default_rng(5)
    eggs = random.lognormal(0, 0.6, 30)
    data = RecruitmentData(eggs, eggs / (1 + eggs) * random.lognormal(0, 0.4, 30), list(BENDS))
    forms, _, heights = data.heights(15)
    best = [forms[heights[:, random.integers(30, size=30)].var(1).argmin()] for _ in range(3000)]
    drawn = CurveDraws(data, WITHOUT_DRIFT, as_eqsim=True).table(np.arange(5000, dtype=np.uint64))
    for form in BENDS:
        assert (drawn["form"] == form).mean() == pytest.approx(best.count(form) / 3000, abs=0.05)


def test_the_top_of_a_parabola_and_a_crossing():
    f = np.linspace(0, 1, 41)
    top = top_of(f, f * (0.93 - f))
    half_range = 0.465 * math.sqrt(0.05)
    assert top == pytest.approx((0.465, 0.465 - half_range, 0.465 + half_range, 0.465**2), 0.005)
    assert crossing(f, 0.31 - f) == pytest.approx(0.31)
    assert crossing(f, 2 - f) == math.inf
    assert math.isnan(crossing(f, -1 - f))


def test_without_blim_the_error_offers_two():
    table = example_table()
    with refused(r"The lowest assessed SSB is [\d,]+ t, and a hockey stick bends at [\d,]+ t"):
        sp.advise(fit_of(table))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bpa": BLIM - 1}, r"bpa \(99,999 t\) is below blim"),
        ({"btrigger": 90_000}, r"btrigger \(90,000 t\) is below blim"),
        ({"bpa": 150_000, "btrigger": 140_000}, r"btrigger \(140,000 t\) is below bpa"),
        ({"blim": 0}, "blim is 0"),
        ({"f_msy": 30}, "f_msy is 30"),
        ({"intermediate_catch": -1}, "intermediate_catch is -1"),
        ({"futures": {"a": {"growth": "fix"}}}, "growth is 'fix'.*fixed"),
        ({"futures": {"a": {"growth": "fixed", "forcing.food.scale": 2}}}, "no effect on fixed"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with refused(message):
        advised(**arguments)


def test_a_scenario_is_refused():
    with refused("advice needs an assessment"):
        advised(stock())


def test_a_given_f_msy_keeps_the_range_only_if_it_lies_within_it():
    estimated = advised().reference_points.iloc[0]
    inside = advised(f_msy=1.05 * estimated["f_msy"]).reference_points.iloc[0]
    assert inside["f_msy_lower"] == pytest.approx(estimated["f_msy_lower"])
    outside = advised(f_msy=0.05)
    assert outside.reference_points[["f_msy_lower", "f_msy_upper"]].isna().all(axis=None)
    assert "it has no range" in outside.summary()


def test_a_btrigger_in_kilograms_is_warned_of():
    assert (
        "Check that it is in tonnes" in notes_of(advised(btrigger=14e7))["btrigger-beyond-history"]
    )


def test_a_risk_that_no_advice_can_change_is_named_as_that():
    text = notes_of(advised(blim=200_000, btrigger=280_000, start_error=0))["advice-is-risky"]
    assert "100 % in 2021, before the advice can act" in text


def test_what_fixed_growth_cannot_follow_is_warned_of():
    advice = advised(futures={"hungry": {"forcing.food.scale": 0.7}}, replicates=4)
    assert "leave out forcing.food.scale" in notes_of(advice)["fixed-growth-leaves-out"]
    with refused("Leave out closed_season"):
        sp.Projection(example(), future=FIXED["present"], closed_season=("01-01", "07-01"))


@pytest.mark.parametrize(("f_p05", "cause"), [(0.4, "50 % heavier"), (0.1, "30 % fewer recruits")])
def test_only_causes_that_push_the_right_way_are_named(f_p05, cause):
    rates = [0.2, f_p05]
    points = pd.DataFrame({"future": "a", "growth": ["fixed", "responsive"], "f_msy": 0.5})
    points = points.assign(f_p05=rates, f_advised=rates)
    curves = points.assign(weight=[1, 1.5], recruitment=[1, 0.7], ssb=1, ssb_5=1, trigger=0)
    curves = curves.merge(pd.DataFrame({"f": [0, 1]}), how="cross")
    (note,) = on_growth(points, points.iloc[np.argmin(rates)], curves, "")
    assert cause in note.text.replace("\xa0", " ")
    assert ", and " not in note.text
