import json
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import spelagent as sp
from spelagent.cli import main
from spelagent.plots.studies import calibration
from spelagent.reports import repeating
from spelagent.studies.priors import read_priors

BEGUN = Path(__file__).parent / "begun"
T = "forcing.temperature.value"
SHARES = [0.001, 0.01, 0.4, 0.9]
HISTOGRAM = stats.rv_histogram(([1, 3, 2], [0, 1, 2, 3]), density=True)


def prior_of(given):
    return read_priors({"key": given}, "priors")["key"]


@pytest.mark.parametrize(
    ("given", "exact"),
    [
        ([2, 5], stats.uniform(2, 3)),
        ("loguniform(1e-12, 1e-9)", stats.loguniform(1e-12, 1e-9)),
        ("Normal(3, 0.5)", stats.norm(3, 0.5)),
        ("lognormal(3, 0.5)", stats.lognorm(0.5, scale=3)),
        ("beta(2, 5, scale=3)", stats.beta(2, 5, 0, 3)),
        ("truncnorm(0, inf, loc=1)", stats.truncnorm(0, np.inf, 1)),
        *[
            (frozen, frozen)
            for frozen in (
                stats.uniform(2, 3),
                stats.uniform(),
                stats.loguniform(2, 3),
                stats.beta(2, b=np.float64(5), loc=1),
                stats.gamma(3, scale=0.1),
                stats.randint(10, 31),
            )
        ],
    ],
)
def test_priors_and_their_saved_text_have_the_right_quantiles(given, exact):
    prior = prior_of(given)
    np.testing.assert_allclose(prior.quantile(SHARES), exact.ppf(SHARES))
    assert prior_of(str(prior)).quantile(SHARES) == prior.quantile(SHARES)
    assert prior.is_bounded == np.isfinite(exact.support()).all()


@pytest.mark.parametrize("given", [HISTOGRAM, HISTOGRAM()])
def test_a_distribution_without_a_name_is_kept_as_its_quantiles(given):
    prior, shares = prior_of(str(prior_of(given))), np.linspace(0, 1, 101)
    np.testing.assert_allclose(prior.quantile(shares), HISTOGRAM.ppf(shares), atol=0.005)
    assert prior.is_bounded


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
def test_scipys_random_variables_are_priors():
    prior = prior_of(stats.Normal(mu=3, sigma=2))
    np.testing.assert_allclose(prior.quantile(SHARES), stats.norm(3, 2).ppf(SHARES))
    assert not prior.is_bounded


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("beta(2)", r"scipy.stats.beta\(a, b, loc, scale\)"),
        (stats.beta(-1, 2), "Check the parameters"),
        ("gamma(2, size=3)", "Check the parameters"),
        ("betta(2, 5)", "Did you mean 'beta'"),
        ("beta(a, b)", "Give two numbers"),
        (stats.beta, "Give it its parameters"),
        (stats.norm([1, 2], 1), "one distribution of one number"),
        (stats.rv_discrete(values=([1, 2], [0.5, 0.5])), "whole numbers"),
    ],
)
def test_bad_distributions_are_refused(given, message):
    with pytest.raises(sp.InputError, match=message):
        prior_of(given)


def test_scipy_priors_are_saved_drawn_and_repeated(small, tmp_path, monkeypatch, blank_figures):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"year": [2000], "temperature": [14.0]}).to_csv("seen.csv", index=False)
    priors = {T: stats.beta(2, 5, 10, 10), "initial.adults": stats.randint(20, 41)}
    study = sp.calibrate(small, priors=priors, observations={"temperature": "seen.csv"}, runs=8)
    strata = np.floor(8 * priors[T].cdf(study.members[T]))
    assert sorted(strata) == list(range(8))
    assert study.best["initial.adults"] in range(20, 41)
    assert len(calibration.overview(study).axes) == 3

    Path("scenario.toml").write_text(small.to_toml(), "utf-8")
    command = repeating.command("calibrate", study.arguments)
    with pytest.raises(SystemExit, match="0"):
        main(shlex.split(command)[1:])
    assert_frame_equal(sp.Study.load("repeated").posterior, study.posterior)


def test_a_logarithmic_prior_is_drawn_over_powers_of_ten(small):
    seen = {"temperature": pd.DataFrame({"year": [2000], "temperature": [14.0]})}
    priors = {"forcing.fishing.scale": stats.loguniform(1e-3, 1)}
    panel = sp.calibrate(small, priors=priors, observations=seen, runs=4).plot().axes[1]
    assert panel.get_xscale() == "log"
    assert all(label.get_parse_math() for label in panel.get_xticklabels())
    np.testing.assert_allclose(panel.patches[1].get_data().values, 100 / 24, atol=0.02)


def test_morris_spans_a_bounded_distribution_and_most_of_another(small):
    pytest.importorskip("SALib")
    ranges = {T: stats.beta(2, 5, 10, 10), "forcing.fishing.scale": stats.gamma(3)}
    members = sp.sensitivity(small, ranges=ranges, samples=6).members
    assert members[T].agg(["min", "max"]).tolist() == [10, 20]
    ends = members["forcing.fishing.scale"].agg(["min", "max"])
    np.testing.assert_allclose(ends, stats.gamma(3).ppf([0.025, 0.975]))


@pytest.mark.parametrize("method", ["rejection", "smc"])
def test_a_calibration_begun_by_the_first_release_resumes(method, tmp_path, blank_figures):
    if method == "smc":
        pytest.importorskip("pyabc")
    calibrate = runpy.run_path(str(BEGUN / "write.py"))["calibrate"]
    shutil.copytree(BEGUN / method, tmp_path / "out")
    resumed = calibrate(method, out=tmp_path / "out")
    fresh = calibrate(method)
    assert_frame_equal(resumed.posterior, fresh.posterior)
    if method == "rejection":
        for key, values in json.loads((BEGUN / "samples.json").read_bytes()).items():
            # The C library's powers may differ between systems in the last bit.
            tolerance = 0 if key == T or sys.platform == "linux" else 1e-15
            np.testing.assert_allclose(resumed.members[key], values, rtol=tolerance)
