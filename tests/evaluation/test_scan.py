"""A scan of F leads with the F that is safe, and never passes off its own edge as a finding."""

import math

import numpy as np
import pytest

import spelagent as sp
from evaluation.stocks import evaluated, stock
from spelagent.studies.evaluation.points import crossing, top_of

STEADY = stock({"recruitment.sigma": 0})
RATES = [0, 0.2, 0.4, 0.6, 0.8, 1, 1.2]


def scanned(rates, **arguments):
    return evaluated(None, STEADY, scan=rates, years=20, replicates=1, advice_error=0, **arguments)


def text_of(study, code):
    return study.notes.set_index("code")["text"][code]


def test_the_points_of_a_parabola_and_of_a_line_are_those_by_hand():
    f = np.linspace(0, 1, 101)
    top = top_of(f, 200 - 800 * (f - 0.433) ** 2)
    half_range = math.sqrt(0.05 * 200 / 800)
    assert top == pytest.approx((0.433, 0.433 - half_range, 0.433 + half_range, 200), abs=2e-4)
    assert crossing(f, 0.333 - f) == pytest.approx(0.333)


def test_it_leads_with_the_safe_f_where_the_peak_is_too_risky(tmp_path):
    study = scanned(RATES, blim=55_000)
    points = study.reference_points.iloc[0]
    assert points["f_advised"] == points["f_p05"] < points["f_msy"]
    said = text_of(study, "safe-f")
    assert said.startswith(f"A constant F of {points['f_p05']:.2g} keeps")
    assert said.endswith(f"Catch peaks at {points['f_msy']:.2g}, but the risk there is 100 %.")
    page = sp.report(study, out=tmp_path / "a.html").read_text("utf-8")
    assert f">{points['f_p05']:.2f}<" in page
    for text in (study.summary(), page):
        assert text.count("F_p05, which has a trigger") == 1
        assert "no fishing" not in text


def test_a_safe_peak_is_advised():
    study = scanned(RATES, blim=1000)
    points = study.reference_points.iloc[0]
    assert points["f_msy_lower"] < points["f_advised"] == points["f_msy"] < points["f_msy_upper"]
    assert text_of(study, "safe-f").endswith("A higher F catches less.")


def test_the_riskiest_future_sets_the_safe_f():
    futures = {"usual": {}, "poor": {"recruitment.maximum": 8e8}}
    study = scanned(RATES, blim=55_000, futures=futures)
    usual, poor = study.reference_points["f_advised"]
    assert poor < usual
    assert f"F of {poor:.2g} keeps" in text_of(study, "safe-f")
    assert "In 'poor', which sets that limit" in text_of(study, "safe-f")


@pytest.mark.parametrize(
    ("rates", "blim", "missing", "words", "marks"),
    [
        (RATES, 150_000, "f_advised", "over 5 % even without fishing", ["F_MSY"]),
        ([0.1, 0.3], 65_000, "f_msy", "still rises at an F of 0.3", ["safe F"]),
        ([0.1, 0.2], 1000, "f_advised", "Every constant F scanned, up to 0.2, keeps", []),
        ([1.2, 1.5], 55_000, "f_msy", "highest at an F of 1.2, the lowest tried", []),
    ],
)
def test_what_was_not_found_is_said_and_left_empty(rates, blim, missing, words, marks):
    study = scanned(rates, blim=blim)
    assert study.reference_points[missing].isna().all()
    assert not np.isinf(study.reference_points.select_dtypes(float)).any(axis=None)
    assert words in study.summary()
    assert [text.get_text() for key in study.plot().legends for text in key.get_texts()] == marks
