"""What an evaluation takes from a fit: its curves, its numbers, its verdict and its limits."""

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from core.support import refused
from evaluation.stocks import CURVE, evaluated, stock, years_of
from spelagent.base.notes import answer, caution

UNFISHED = {"none": {"f": 0}}
RESTART = {"year": 2008, "numbers_at_age": [0, 11e8, 5e8, 2e8, 2e8]}  # twice the model's


def fit_with(*draws):
    """Return a fit whose bootstrap changes the best curve in these ways."""
    best = stock({"restart": RESTART, "recruitment.sigma": 0})
    tables = {
        "recruitment_draws": pd.DataFrame([CURVE | {"sigma": 0.0} | draw for draw in draws]),
        "scope": pd.DataFrame({"name": ["food_has_signal"], "value": [0.0]}),
        "fit": pd.DataFrame({"output": ["ssb"], "year": [2007], "observed": [123_000.0]}),
    }
    units = {name: dict.fromkeys(table, "") for name, table in tables.items()}
    notes = (answer("little", "The model explains little."), caution("poor", "It fits poorly."))
    return sp.Study("fit-stock", best, {}, tables, units, best=best, _notes=notes)


def test_each_replicate_has_its_own_curve_and_goes_on_from_its_own_residual():
    fit = fit_with({"maximum": 5e8, "rho": 0.5}, {"maximum": 8e8, "rho": 0.0})
    futures = {"present": {}, "poor": {"recruitment.maximum": 5e8}}
    study = evaluated(UNFISHED, fit, futures=futures)
    # The last year's recruits were twice those of the first curve.
    expected = np.array([5e8 * 2 ** (0.5 ** np.arange(1, 5)), [8e8] * 4])
    np.testing.assert_allclose(years_of(study, "recruitment", future="present"), expected, 1e-6)
    np.testing.assert_allclose(years_of(study, "recruitment", future="poor"), expected / 2, 1e-6)


def test_the_managers_begin_from_the_assessment():
    rules = {"f": {"f": 0.3}, "share": lambda seen: 0.1 * seen.ssb}
    first = evaluated(rules, fit_with({}), advice_error=0, years=1, replicates=1).trajectories
    assert first["fbar"][0] == pytest.approx(0.3, rel=0.03)
    assert first["quota"][1] == 12_300


def test_the_fits_verdict_and_limits_reach_the_report(tmp_path, blank_figures, monkeypatch):
    fit_with({}).save(tmp_path / "fit")
    with refused("input"):
        evaluated(UNFISHED, tmp_path / "fit", out=tmp_path / "fit", force=True)
    monkeypatch.undo()
    futures = {"lean": {"forcing.food.scale": 0.004}}
    study = evaluated(UNFISHED, tmp_path / "fit", futures=futures, years=1)
    top, _, rest = (
        sp.report(study, out=tmp_path / "a.html").read_text("utf-8").partition("</aside>")
    )
    assert "It fits poorly" in top
    assert "no signal of food" in top
    assert "The model explains little" in rest
    assert "food × 0.8" in rest
