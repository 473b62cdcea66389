import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from spelagent.studies.recruitment import fit_deviations


def ricker_stock(logs):
    """A stock past the top of its recruitment curve, which more eggs hardly raise."""
    ssb, history = 1.0, []
    for log in [logs[0]] * 40 + list(logs):
        history.append(ssb)
        eggs = 1.5 * np.exp(log) * ssb
        ssb = 0.5 * ssb + eggs * np.exp(-eggs / 1.4)
    return np.log(history[40:])


def test_the_fit_follows_a_collapse_and_the_penalty_shrinks_it():
    truth = -1.2 * np.sin(np.linspace(0, np.pi, 30)) ** 2
    years = np.arange(30)[np.arange(30) != 12]

    def errors_of(trials, label):
        return np.array([(ricker_stock(logs) - ricker_stock(truth))[years] for logs in trials])

    loose, strict = (fit_deviations(errors_of, years, 30, penalty) for penalty in (1e-3, 3))
    before, after = np.sqrt((errors_of([0 * truth, loose], "") ** 2).mean(axis=1))
    assert before > 0.3 > 0.02 > after
    # Near the top of the curve two multipliers give one SSB; in the collapse only one does.
    np.testing.assert_allclose(loose[8:22], truth[8:22], atol=0.15)
    assert np.linalg.norm(strict) < 0.8 * np.linalg.norm(loose)


def test_a_poor_year_is_found_and_the_catch_follows(small):
    scenario = small.replace({"years": 4, "parameters": None, "forcing.egg_survival": 0.8})
    survival = pd.DataFrame({"year": range(2000, 2004), "egg_survival": [0.8, 0.2, 0.8, 0.8]})
    truth = sp.run(scenario.replace({"forcing.egg_survival": survival})).annual
    study = sp.fit_recruitment(scenario, ssb=truth, catch=truth, penalty=1e-3)
    # Year classes overlap in the SSB, so some of a poor year spreads to its neighbours.
    multipliers = study.deviations.set_index("year")["multiplier"]
    assert 0.2 < multipliers[2001] < 0.5 * multipliers.drop(2001).min()
    np.testing.assert_allclose(study.fit["best"], study.fit["observed"], rtol=0.05)
    assert (study.fit["before"] / study.fit["observed"]).max() > 1.3
    best = sp.run(study.best).annual
    assert study.fit["best"].tolist() == [*best["adult_biomass"], *best["catch"]]
    assert "fit-is-no-forecast" in study.notes["code"].tolist()
    assert "POOR" not in study.summary()
    assert len(study.plot().axes) == 3


def test_an_ssb_out_of_reach_is_called_a_poor_fit(small):
    study = sp.fit_recruitment(small, ssb=pd.Series({2000: 1e9}).rename_axis("year"))
    assert "Warning: The fit is poor" in study.summary()


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({}, {"penalty": 0}, "above 0"),
        ({"years": 2}, {"ssb": pd.DataFrame({"year": [2000, 2001], "SSB": [1, 0]})}, "logarithm"),
        ({"forcing.egg_survival": np.linspace(1, 2, 365)}, {}, "within a year"),
        ({"initial.adults": 0}, {}, "the stock is gone"),
    ],
)
def test_bad_input_is_refused(small, changes, arguments, message):
    ssb = pd.DataFrame({"year": [2000], "SSB": [1000]})
    with pytest.raises(sp.InputError, match=message):
        sp.fit_recruitment(small.replace(changes), **{"ssb": ssb} | arguments)
