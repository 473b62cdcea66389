import sqlite3
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from spelagent.studies.calibration import smc
from spelagent.studies.calibration.posterior import _quantiles, _sample_cautions

F, M = "forcing.fishing.scale", "forcing.natural_mortality.scale"
TRUTH = {F: 2.0, M: 0.7}
PRIORS = {F: (0, 6), M: "loguniform(0.2, 5)"}


@pytest.fixture(scope="module")
def truth(small):
    return sp.run(small.replace({**TRUTH, "seed": 99}))


@pytest.fixture(scope="module")
def observed(truth):
    return {"deaths_natural": truth.annual, "deaths_fished": truth.annual}


def assert_recovered(study):
    estimates = study.estimates.set_index("key")
    for key, value in TRUTH.items():
        assert estimates["low"][key] < value < estimates["high"][key]
        assert estimates["median"][key] == pytest.approx(value, rel=0.25)
        assert estimates["high"][key] - estimates["low"][key] < 1.5  # the priors span 5 or 6
    assert study.posterior["weight"].sum() == pytest.approx(1)
    assert study.fit["observed"].between(study.fit["low"], study.fit["high"]).all()


def test_rejection_recovers_known_values(small, observed, tmp_path, blank_figures):
    arguments = {"priors": PRIORS, "observations": observed, "runs": 200, "accept": 8}
    study = sp.calibrate(small, **arguments, out=tmp_path)
    assert_recovered(study)
    assert study.posterior["distance"].tolist() == sorted(study.members["distance"])[:8]
    assert study.members["seed"].is_unique
    again = sp.run(tmp_path / "best.toml").annual
    assert again[list(observed)].iloc[0].tolist() == study.fit["best"].tolist()
    assert sp.Study.load(tmp_path).best == study.best


def test_smc_recovers_known_values_and_leaves_no_trace(small, observed, capfd):
    pytest.importorskip("pyabc")
    np.random.seed(1)
    study = sp.calibrate(
        small, priors=PRIORS, observations=observed, method="smc", runs=260, accept=12
    )
    assert_recovered(study)
    assert len(study.members) <= 260
    assert len(study.generations) > 3
    assert study.generations["largest_distance"].is_monotonic_decreasing
    assert study.posterior["weight"].nunique() > 1
    assert np.random.random() == np.random.RandomState(1).random()
    assert capfd.readouterr() == ("", "")


def test_smc_weights_give_back_the_tails_that_its_proposals_lack():
    pytest.importorskip("pyabc")
    random, tried = np.random.default_rng(1), []

    def run(shares, label):
        tried.extend(shares[:, 0])
        return abs(shares[:, 0] + random.normal(0, 0.08, len(shares)) - 0.4)

    trials = SimpleNamespace(priors=[F], members=tried, run=run)
    weights, generations = smc.sample_posterior(trials, runs=900, accept=60, seed=1)
    gaps = np.array(tried)[weights.index] - 0.4
    assert len(generations) > 2
    assert abs(weights @ gaps) < 0.05
    assert weights @ gaps**2 > 1.1 * np.mean(gaps**2)


def test_smc_leaves_idle_keys_at_their_priors():
    pytest.importorskip("pyabc")
    tried = []

    def run(shares, label):
        tried.extend(shares)
        return abs(shares[:, 0] - 0.4)

    trials = SimpleNamespace(priors=range(6), members=tried, run=run)
    weights, _ = smc.sample_posterior(trials, 400, smc.population_size(None, 400, 6), 1)
    found = _quantiles(np.array(tried)[weights.index], weights.to_numpy())
    assert smc.effective_size(weights) > 30
    assert found["high"][0] - found["low"][0] < 0.5
    assert found["low"][1:].max() < 0.15  # the prior's are 0.025 and 0.975
    assert found["high"][1:].min() > 0.85


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"accept": 2}, "at least 4 runs in a generation"),
        ({"runs": 40}, "Give at least 60 runs"),
        ({"runs": 30, "accept": 20}, "too few for ABC-SMC of 2 keys"),
    ],
)
def test_smc_refuses_generations_that_cannot_move(small, observed, begun, arguments, message):
    pytest.importorskip("pyabc")
    with pytest.raises(sp.InputError, match=message):
        sp.calibrate(small, priors=PRIORS, observations=observed, method="smc", **arguments)
    assert not begun


def test_a_small_effective_size_is_a_warning():
    generations, even = pd.DataFrame(index=range(3)), pd.Series(1.0, range(60))
    assert _sample_cautions(even, 6, generations) == []
    assert _sample_cautions(even, 6, generations[:1])[0].code == "one-generation"
    with pytest.warns(sp.InputWarning, match="effective size is only 4,"):
        (note,) = _sample_cautions(even.mask(even.index > 3, 1e-6), 6, generations)
    assert note.is_warning


def test_smc_closes_its_database(small, observed, monkeypatch):
    pyabc = pytest.importorskip("pyabc")
    connections, run = [], pyabc.ABCSMC.run

    def noting(abc):
        connections.append(abc.history._session.connection().connection.driver_connection)
        return run(abc)

    monkeypatch.setattr(pyabc.ABCSMC, "run", noting)
    sp.calibrate(small, priors=PRIORS, observations=observed, method="smc", runs=8, accept=4)
    with pytest.raises(sqlite3.ProgrammingError, match="closed database"):
        connections[0].execute("select 1")


def test_smc_does_not_depend_on_the_workers(small, observed):
    pytest.importorskip("pyabc")
    arguments = {"priors": PRIORS, "observations": observed, "runs": 32, "accept": 5}
    one, two = (sp.calibrate(small, **arguments, method="smc", workers=n) for n in (1, 2))
    assert len(one.generations) > 1
    assert_frame_equal(one.posterior, two.posterior, check_exact=True)


def test_each_set_counts_by_its_relative_error_and_weight(small):
    frame = pd.DataFrame({"year": [2000, 2001], "temperature": [8.0, 12.0], "f": 0.5})
    observations = {"temperature": {"source": frame, "weight": 3}, "f": frame}
    observations["catch"] = {"source": frame, "column": "f", "weight": 0}
    scenario = small.replace({"years": 2, "options.fixed_f": 0.9})
    priors = {"forcing.temperature.value": (10, 20)}
    members = sp.calibrate(scenario, priors=priors, observations=observations, runs=4).members
    warmth = members["forcing.temperature.value"]
    squared = ((warmth - 8) ** 2 + (warmth - 12) ** 2) / 2 / 10**2
    np.testing.assert_allclose(members["distance"], np.sqrt((3 * squared + 0.8**2) / 4))


def test_size_at_age_is_read_from_wide_files_and_without_years(small, truth, tmp_path):
    ages = truth.at_age.dropna(subset="weight")
    wide = ages.pivot(index="year", columns="age", values="weight") / 1000
    wide.reindex(columns=[*wide, 5], fill_value=0.1).to_csv(tmp_path / "weights.csv")
    observations = {
        "at_age.weight": {"source": tmp_path / "weights.csv", "scale": 1000},
        "at_age.length": ages[["age", "length"]],
    }
    with pytest.warns(sp.InputWarning, match="left out of the distance.*year 2000, age 5"):
        study = sp.calibrate(small, priors={F: (1, 3)}, observations=observations, runs=6)
    fit = study.fit.dropna(subset="best")
    np.testing.assert_allclose(fit["observed"], [*ages["weight"], *ages["length"]])
    best = sp.run(study.best).at_age.set_index("age").loc[ages["age"]]
    np.testing.assert_allclose(fit["best"], [*best["weight"], *best["length"]])
    assert len(study.plot().axes) == 3


def test_extinct_and_invalid_runs_are_bad_fits(small, observed):
    priors = {F: "loguniform(1, 3000)", "parameters.kappa": (0.85, 1.03)}
    with pytest.warns(sp.InputWarning) as given:
        study = sp.calibrate(small, priors=priors, observations=observed, runs=16, accept=15)
    assert {"only", "failed"} <= {word for each in given for word in str(each.message).split()}
    members = study.members
    is_bad = members["died_out"] | members["failed"]
    assert members["died_out"].any()
    assert np.isinf(members["distance"]).tolist() == is_bad.tolist()
    assert set(study.posterior["member"]) == set(members["member"][~is_bad])
    with pytest.raises(sp.InputError, match="died out in all 4 runs"):
        sp.calibrate(small, priors={F: (2000, 3000)}, observations=observed, runs=4)


def test_the_edge_of_a_prior_and_years_outside_the_run_are_pointed_out(small):
    frame = pd.DataFrame({"year": [1999, 2000], "temperature": 25.0})
    arguments = {"priors": {"forcing.temperature.value": (10, 20)}, "runs": 30, "accept": 2}
    with pytest.warns(sp.InputWarning, match="1999 are left out"):
        study = sp.calibrate(small, observations={"temperature": frame}, **arguments)
    assert "Warning: forcing.temperature.value lies at the edge" in study.summary()
    assert "Warning: The posterior's effective size is only 2," in study.summary()
    assert "POOR" not in study.summary()


def test_a_poor_fit_is_a_warning(small):
    observations = {"temperature": yearly(temperature=50.0)}
    study = sp.calibrate(small, priors={F: (0, 1)}, observations=observations, runs=4)
    assert "Warning: The fit is poor: even the best run misses temperature by 70" in study.summary()


def yearly(**columns):
    return pd.DataFrame({"year": [2000], **columns})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"priors": {}}, "at least one key"),
        ({"priors": {F: (2, 1)}}, "low below high"),
        ({"priors": {F: (0, np.nan)}}, "two numbers"),
        ({"priors": {F: "loguniform(0, 1)"}}, "0 < low"),
        ({"priors": {F: "gaussian(0, 1)"}}, "no distribution"),
        ({"priors": {"parameters.kapa": (0.1, 1)}}, "Did you mean 'kappa'"),
        ({"priors": {"initial.adults": (10, 30)}}, "whole number"),
        ({"observations": {}}, "give observations"),
        ({"observations": {"cach": yearly(x=1)}}, "Did you mean 'catch'"),
        ({"observations": {"weight": yearly(x=1)}}, "at_age.weight"),
        ({"observations": {"sardine/catch": yearly(x=1)}}, "one population"),
        ({"observations": {"catch": [1, 2]}}, "file or a DataFrame"),
        ({"observations": {"catch": "absent.csv"}}, "absent.csv"),
        ({"observations": {"catch": yearly(x=1).assign(year=1990)}}, "nothing for a whole year"),
        ({"observations": {"catch": yearly(x=-999)}}, "cannot be negative"),
        ({"observations": {"catch": yearly(x=0)}}, "other than 0"),
        ({"observations": {"catch": yearly(**{"catch (boxes)": 2})}}, "Give the scale"),
        ({"observations": {"catch": {"source": yearly(x=1), "weight": 0}}}, "weight 0"),
        ({"observations": {"catch": {"source": yearly(x=1), "colum": "x"}}}, "'column'"),
        ({"method": "mcmc"}, "no method"),
        ({"accept": 5}, "accept is 5"),
    ],
)
def test_bad_arguments_are_refused(small, observed, arguments, message):
    with pytest.raises(sp.InputError, match=message):
        sp.calibrate(small, **{"priors": PRIORS, "observations": observed, "runs": 4} | arguments)


def test_one_observed_year_gets_an_axis_of_its_neighbours(small, truth):
    study = sp.calibrate(small, priors={F: (1, 3)}, observations={"catch": truth.annual}, runs=4)
    assert study.plot().axes[0].get_xlim() == (1999, 2001)


def test_an_assessed_ssb_needs_no_confirming_as_adult_biomass(small, truth):
    assessed = pd.DataFrame({"year": [2000], "SSB": truth.annual["adult_biomass"]})
    study = sp.calibrate(
        small, priors={F: (1, 3)}, observations={"adult_biomass": assessed}, runs=4
    )
    assert not study.warnings


def test_observations_under_another_name(small, truth):
    arguments, catches = {"priors": {F: (1, 3)}, "runs": 4}, truth.annual[["year", "catch"]]
    with pytest.warns(sp.InputWarning, match="'catch' is taken for biomass"):
        sp.calibrate(small, observations={"biomass": catches}, **arguments)
    with pytest.raises(sp.InputError, match="Did you mean 'ssb'"):
        sp.calibrate(small, observations={"SSB": catches}, **arguments)
