"""What a fit leaves unexplained goes on in its projections, as the arithmetic says it should."""

import copy
import functools
import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from validation import blind

import spelagent as sp
from core.support import refused
from evaluation.stocks import example, example_table, fit_of
from spelagent.models.pelagic.curves import expected_recruits
from spelagent.studies.projection.drifting_series import SLOW_RHO, Chance, Posterior


def projected(stocks, name, years=6, f=0.3):
    return np.array([getattr(stocks.advance(f=f), name) for _ in range(years)])


@pytest.mark.parametrize("years_at_zero", [0, 30])
def test_the_paths_are_those_of_the_gaussian_process(years_at_zero):
    """By plain linear algebra, on a series with gaps, of which one is its last year."""
    values = 1 + np.random.default_rng(2).normal(size=25).cumsum() / 3
    values[[7, 24]] = np.nan
    grid, known, ahead = np.array([[0.0, 0.6], [0.9, 0.1]]), np.flatnonzero(~np.isnan(values)), 26
    years, y = np.append(known, ahead), values[known]
    gaps, freedom = np.abs(years[:, None] - years), len(y) - (years_at_zero == 0)
    evidence, means, variances = [], [], []
    for rho, w in grid.T:
        covariance = (1 - w) * rho**gaps + w * SLOW_RHO**gaps + 1 / (years_at_zero or 1e-4)
        inverse, cross = np.linalg.inv(covariance[:-1, :-1]), covariance[-1, :-1]
        squares = y @ inverse @ y
        evidence.append(np.sqrt(np.linalg.det(inverse)) * squares ** (-freedom / 2))
        means.append(cross @ inverse @ y)
        variances.append((covariance[-1, -1] - cross @ inverse @ cross) * squares / (freedom - 2))

    seeds = np.arange(100_000, dtype=np.uint64)
    paths = Posterior(values[None, :], grid, years_at_zero).draw(Chance(seeds, 1))
    drawn = [paths.mean + paths.next(year) for year in (25, ahead)][-1]
    assert (paths.rho == 0).mean() == pytest.approx(evidence[0] / sum(evidence), abs=0.005)
    for rho, mean, variance in zip(grid[0], means, variances, strict=True):
        own = drawn[paths.rho == rho]
        assert own.mean() == pytest.approx(mean, abs=4 * np.sqrt(variance / len(own)))
        assert own.var() == pytest.approx(variance, rel=8 / np.sqrt(len(own)))


def test_the_intervals_of_recruitment_hold_the_truth(monkeypatch):
    monkeypatch.setattr(blind, "SIMULATIONS", 60)
    assert min(check.ours for check in blind.interval_checks()) > 83  # of 95, in 60 tries


@pytest.mark.engine
@pytest.mark.parametrize("scheme", ["coarse", "fast"])
def test_a_replicates_noise_is_its_own_and_survives_a_pickle(scheme):
    stocks, more = (sp.Projection(example(), count, scheme=scheme) for count in (2, 9))
    first = projected(stocks, "ssb", 2)
    other = pickle.loads(pickle.dumps(stocks))
    assert (other.numbers == stocks.numbers).all()
    later = projected(other, "ssb", 2)
    assert (np.vstack([first, later]) == projected(more, "ssb", 4)[:, :2]).all()


def test_all_schemes_meet_the_same_noise():
    coarse, daily = (sp.Projection(noisy(), 4, scheme=each) for each in ("coarse", "accurate"))
    np.testing.assert_allclose(projected(coarse, "ssb"), projected(daily, "ssb"), rtol=0.03)


@functools.cache
def noisy():
    """The example, but with survivors that are 10 % off, and a maturity that is 20 % off."""
    table, random = example_table(), np.random.default_rng(1)
    by_year = functools.partial(np.repeat, repeats=table["age"].nunique())
    numbers = table.filter(like="stock_n").columns[0]
    levels = np.exp(by_year(random.normal(0, 0.1, 30)).reshape(30, -1)).cumprod(axis=0)
    for age in range(1, levels.shape[1]):  # a cohort meets the factors since it recruited
        since = levels[:, 0] / np.append(np.ones(age), levels[:-age, 0])
        table.loc[table["age"] == table["age"].min() + age, numbers] *= since
    table["mat"] *= np.exp(by_year(random.normal(-0.6, 0.2, 30))).clip(max=1)
    return fit_of(table)


def test_weight_and_survival_vary_as_they_did_but_only_under_full_noise():
    fit = noisy()
    assert fit.residuals[["survival", "spawning_weight"]].std().tolist() == pytest.approx(
        [0.1, 0.2], rel=0.3
    )
    for noise, share in {"full": 1, "standard": 0}.items():
        uncrowded = {"options.fixed_f": 0.9, "options.competition": None}
        stocks = sp.Projection(fit, 2000, noise=noise, start_error=0, future=uncrowded)
        spreads = [
            np.log(stocks.numbers[:, 2]).std(),
            np.log(stocks.advance(f=0.3).stock_weight[:, -1]).std(),
        ]
        expected = share * fit.residuals[["survival", "spawning_weight"]].std()
        assert spreads == pytest.approx(expected.tolist(), abs=0.035)


def test_a_year_class_that_appears_from_nothing_is_not_taken_for_survival():
    table = example_table()
    table.loc[(table["year"] == 2019) & (table["age"] == 1), "stock_n (thousands)"] = 0
    assert fit_of(table).residuals["survival"].abs().max() < 0.001


def test_a_drift_in_survival_cannot_make_old_fish_multiply():
    fit = copy.deepcopy(example())
    fit.residuals["survival"] = np.linspace(0, 1.5, len(fit.residuals))
    ssb = projected(sp.Projection(fit, 50), "ssb", 30, f=0.3)
    assert np.median(ssb[-1]) < 2 * np.median(ssb[-10])


def test_the_month_after_the_last_year_does_not_reach_the_fit():
    months = pd.DataFrame(
        itertools.product(range(1991, 2002), range(1, 13)), columns=["year", "month"]
    )
    sea = months.assign(celsius=10 - 3 * np.cos(months["month"] * np.pi / 6))
    warmer = sea.assign(celsius=sea["celsius"] + 3 * (sea["year"] > 1999))
    fits = [fit_of(example_table(), last_year=1999, temperature=each) for each in (sea, warmer)]
    assert fits[0].best == fits[1].best


def test_a_fit_starts_from_uncertain_numbers():
    assert np.log(sp.Projection(example(), 4000).numbers[:, 2]).std() == pytest.approx(
        0.2, abs=0.01
    )


def test_recruits_go_on_from_a_regime_but_standard_noise_returns_to_the_mean():
    table = example_table()
    numbers = table.filter(like="stock_n").columns[0]
    table.loc[table["year"] - table["age"] >= 2008, numbers] /= 4
    fit = fit_of(table, curves=["hockey-stick"])
    full, standard = (
        np.median(projected(sp.Projection(fit, 500, noise=noise), "recruits", 10, f=0)[-1])
        for noise in ("full", "standard")
    )
    assert full < 0.8 * standard


def test_the_curve_is_fitted_to_the_eggs_of_the_assessed_stock():
    fit = noisy()
    own = sp.run(fit.best).annual.set_index("year")
    ssb = fit.fit.query("output == 'ssb'").set_index("year")["observed"]
    eggs = own["recruitment_eggs"] * (ssb / own["ssb"]).shift(fit.best["ages.first"])
    np.testing.assert_allclose(fit.recruits["eggs"], eggs[fit.recruits["year"]], rtol=1e-6)


def test_only_the_chosen_years_and_curves_are_fitted(tmp_path):
    table = example_table()
    table.loc[table["year"] - table["age"] < 2000, table.filter(like="stock_n").columns[0]] *= 10
    fit_of(table, recruitment_years=(2005, 2020), curves="hockey-stick", out=tmp_path)
    fit = sp.Study.load(tmp_path)
    assert {*fit.recruitment_curves["form"], *fit.recruitment_draws["form"]} == {"hockey-stick"}
    chosen = fit.recruits.query("year >= 2005")["recruits"].median()
    recruits = projected(sp.Projection(fit, 500, noise="standard"), "recruits", 20, f=0.1)
    assert np.median(recruits[-1]) == pytest.approx(chosen, rel=0.3)
    with refused("left out the ricker curve"):
        sp.Projection(fit, 1, future={"recruitment.form": "ricker"})


def test_a_fit_shows_which_years_and_curves_were_chosen():
    fit = fit_of(example_table(), recruitment_years=(2014, 2020), curves="ricker", skill=True)
    assert "Only the recruits of 2014–2020" in fit.summary()
    assert "Only the Ricker curve" in fit.summary()
    assert "7 chosen years say little" in fit.summary()
    assert fit.bands["cut_off"].unique().tolist() == [2016]
    lines = {line.get_label(): line for line in fit.plot().axes[4].lines}
    assert "Ricker" in lines
    assert len(lines["Left out"].get_xdata()) == (fit.recruits["year"] < 2014).sum()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"curves": ["rickers"]}, "Did you mean 'ricker'"),
        ({"curves": []}, "no form"),
        ({"recruitment_years": (1950, 2000)}, r"recruitment_years is 1950\. .* to 2020\."),
        ({"recruitment_years": (2010, 2000)}, "from 2010 back to 2000"),
        ({"recruitment_years": (2019, 2020)}, "only 2 years.*more recruitment_years"),
    ],
)
def test_a_bad_choice_of_recruitment_is_explained(arguments, message):
    with refused(message):
        fit_of(example_table(), **arguments)


def test_an_unknown_noise_is_explained():
    with refused("Did you mean 'standard'"):
        sp.Projection(example(), 1, noise="standart")


def recruits_under(future):
    return projected(sp.Projection(example(), 300, future=future), "recruits", 1)[0]


@pytest.mark.parametrize("key", ["forcing.recruits.scale", "recruitment"])
def test_a_future_can_halve_the_recruits(key):
    halved = {name: example().best[f"recruitment.{name}"] / 2 for name in ("slope", "maximum")}
    future = {key: halved if key == "recruitment" else 0.5}
    np.testing.assert_allclose(recruits_under(future), recruits_under({}) / 2, rtol=1e-6)


def test_another_form_has_the_fits_own_curve_of_that_form():
    for curve in example().recruitment_curves.to_dict("records"):
        form = {"recruitment.form": curve.pop("form")}
        whole = form | {f"recruitment.{name}": curve[name] for name in ("slope", "maximum")}
        medians = [np.median(recruits_under(future)) for future in (form, whole)]
        assert medians[0] == pytest.approx(medians[1], rel=0.1)


def test_a_whole_curve_without_scatter_is_followed_exactly():
    curve = {"form": "hockey-stick", "slope": 0.1, "maximum": 3e9, "sigma": 0}
    np.testing.assert_allclose(recruits_under({"recruitment": curve}), 3e9)


def test_the_last_years_departure_is_carried_on_once():
    """By the drawn paths, and not by the engine's own residual as well."""
    stocks = sp.Projection(example(), 5)
    curve, factors = stocks._noise.curves, stocks._factors
    year = stocks.advance(f=0)
    expected = expected_recruits(*curve.values(), year.eggs) * factors.recruits
    np.testing.assert_allclose(year.recruits, expected, rtol=1e-9)


def test_a_future_can_calm_the_recruits():
    stocks = (sp.Projection(example(), 50, future=each) for each in ({}, {"recruitment.sigma": 0}))
    usual, calm = (np.diff(np.log(projected(each, "recruits")), axis=0).std() for each in stocks)
    assert calm < usual / 4


@pytest.mark.parametrize(
    ("future", "message"),
    [
        ({"forcing.recruits.offset": 1e9}, "no recruits from 2021 on"),
        ({"forcing.recruits": {"value": {"year": [2000], "recruits": [1e9]}}}, "recruits"),
        ({"forcing.egg_survival.scale": 0.5}, "Change recruitment.slope"),
        ({"parameters.egg_mortality": 0.5}, "Change recruitment.slope"),
        ({"parameters.natural_mortality": [0.5] * 5}, "no effect unless forcing.natural_mort"),
        ({"options.fixed_f": 0.9, "forcing.food.scale": 0.5}, "forcing.food.scale has no effect"),
        ({"forcing.natural_mortality.max_gap_days": 3}, "names none"),
        ({"restart.year": 2010}, "no effect before 2021"),
        ({"parameters.delta_M": 0.2}, "unless fishing depends on length"),
        ({"title": "Warm"}, "cannot change 'title'"),
    ],
)
def test_a_key_that_would_do_nothing_is_refused(future, message):
    with refused(message):
        sp.Projection(example(), 1, future=future)


def test_a_key_that_coarse_steps_do_not_read_is_run_day_by_day():
    assert sp.Projection(example(), 1, future={"parameters.fecundity_sd": 1}).scheme == "fast"


def test_the_bands_of_a_fit_are_blind_and_give_its_coverage():
    table = example_table().query("year <= 2005").copy()
    fit = fit_of(table, skill=True)
    weights = table.filter(like="_wt").columns
    table.loc[table["year"] > fit.bands["cut_off"].max(), weights] *= 3
    other = fit_of(table, skill=True)
    assert fit.bands["cut_off"].nunique() == 2
    pd.testing.assert_frame_equal(*(each.bands.drop(columns="observed") for each in (fit, other)))
    inside = other.bands.eval("ssb_5 <= observed <= ssb_95").mean()
    assert other.skill["coverage"].max() == inside < fit.skill["coverage"].max()
    assert len(fit.plot().axes) == 10
