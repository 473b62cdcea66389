"""Blind projections of 41 ICES stocks, and the intervals of recruitment on simulated recruits."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from validation import ices_stocks
from validation.check import Check, Measured
from validation.real_data import REAL_DATA
from validation.reasons import Why

import spelagent as sp
from spelagent.models.pelagic.curves import expected_recruits
from spelagent.plots import style
from spelagent.studies.projection.drifting_series import WITHOUT_DRIFT
from spelagent.studies.projection.recruitment import BENDS, CurveDraws, RecruitmentData

YEARS_CUT, LEAST_YEARS_LEFT, HORIZON, REPLICATES = (10, 20), 15, 10, 1000
PLAIN_CRPS = 0.212  # of cohort arithmetic with the same noise, which was worked out separately
TOLD = "given_temperatures"
LEAST_SHARE = 1e-3  # of the assessed SSB, so that a stock that died out has a logarithm
SIMULATIONS, SIMULATED_YEARS, SIGMA, RHOS = 400, 30, 0.6, (0.0, 0.6)


def crps(sample: np.ndarray, outcome: float) -> float:
    """Return the continuous ranked probability score: the mean error, less half the mean gap."""
    ordered, count = np.sort(sample), len(sample)
    half_gap = (ordered * (2 * np.arange(count) - count + 1)).sum() / count**2
    return np.abs(ordered - outcome).mean() - half_gap


def scores_of(stock: str) -> pd.DataFrame:
    """Return a row for each cut, kind of projection and year. Of the later years, only Fbar is
    given, and to one kind the temperatures.
    """
    assessed = ices_stocks.assessed(stock)
    rows = []
    for cut in (assessed.index[-1] - years for years in YEARS_CUT):
        if cut - assessed.index[0] + 1 < LEAST_YEARS_LEFT:
            continue
        fit, later = ices_stocks.fitted(stock, cut), assessed.loc[cut + 1 : cut + HORIZON]
        as_it_was = {"as it was": {"forcing.temperature": ices_stocks.sea(stock)}}
        kinds = {"full": {}, "standard": {"noise": "standard"}, TOLD: {"futures": as_it_was}}
        for kind, own in kinds.items():
            study = sp.evaluate(
                fit,
                rules={"as fished": {"true_f": later["fbar"]}},
                blim=assessed["ssb"].loc[:cut].min(),
                years=HORIZON,
                replicates=REPLICATES,
                start_error=0,
                max_f=10,
                trajectories=True,
                workers=1,
                **own,
            )
            for year, projected in study.trajectories.groupby("year")["ssb"]:
                logs = np.log(
                    np.maximum(projected.to_numpy(float) / later["ssb"][year], LEAST_SHARE)
                )
                rows.append((stock, cut, kind, year - cut, (logs < 0).mean(), crps(logs, 0)))
    return pd.DataFrame(rows, columns=["stock", "cut", "kind", "horizon", "rank", "crps"])


def interval_checks() -> list[Check]:
    """Recruits follow each form of curve in turn, with AR(1) departures."""
    random, seeds, checks = np.random.default_rng(1), np.arange(1000, dtype=np.uint64), []
    for rho in RHOS:
        truth, held = pd.Series({"sigma": SIGMA, "rho": rho, "maximum": 1e9}), []
        gaps = np.abs(np.subtract.outer(*2 * [np.arange(SIMULATED_YEARS)]))
        for form in np.resize(list(BENDS), SIMULATIONS):
            eggs = random.lognormal(np.log(2e12), 0.6, SIMULATED_YEARS)
            logs = np.linalg.cholesky(rho**gaps) @ random.normal(0, SIGMA, SIMULATED_YEARS)
            recruits = expected_recruits(form, 1e-3, 1e9, eggs) * np.exp(logs - SIGMA**2 / 2)
            data = RecruitmentData(eggs, recruits, list(BENDS))
            draws = CurveDraws(data, WITHOUT_DRIFT).table(seeds)[truth.index]
            held.append((draws.quantile(0.025) <= truth) & (truth <= draws.quantile(0.975)))
        for name, share in pd.DataFrame(held).mean().items():
            what = f"Simulated recruits, ρ = {rho:g}: 95 % intervals that hold the true {name} [%]"
            checks.append(Check(what, "independent", 95, 100 * share, 90, 100, Why.AIM))
    return checks


def _figures_of(scores: pd.DataFrame) -> dict:
    is_below, is_above = scores["rank"] < 0.05, scores["rank"] > 0.95
    inside = 100 * (~is_below & ~is_above)
    tenths = np.histogram(scores["rank"], np.linspace(0, 1, 11))[0]
    return {
        "inside": inside.mean(),
        "below": 100 * is_below.mean(),
        "crps": scores["crps"].mean(),
        "inside_by_horizon": inside.groupby(scores["horizon"]).mean().tolist(),
        "tenths": (100 * tenths / tenths.sum()).tolist(),
    }


def measure() -> Measured:
    checks = interval_checks()
    if not REAL_DATA.is_dir():
        return Measured(checks)
    with ProcessPoolExecutor() as pool:
        scores = pd.concat(filter(len, pool.map(scores_of, ices_stocks.index().index)))
    figures = {kind: _figures_of(own.reset_index()) for kind, own in scores.groupby("kind")}
    full, told = figures["full"], figures[TOLD]
    for what, *numbers in [
        ("years inside the 90 % band [%]", 90, full["inside"], 80, 95),
        ("the same at the worst horizon [%]", 90, min(full["inside_by_horizon"]), 72, 100),
        ("years below the band [%]", 5, full["below"], 0, 11),
        ("CRPS of log SSB", PLAIN_CRPS, full["crps"], 0, PLAIN_CRPS),
        ("given the temperatures, years inside the band [%]", 90, told["inside"], 80, 95),
        ("given the temperatures, CRPS", full["crps"], told["crps"], 0, full["crps"]),
    ]:
        checks.append(Check(f"Blind projections: {what}", "observed", *numbers, Why.AIM))
    sizes = {"stocks": scores["stock"].nunique(), "cuts": scores.groupby(["stock", "cut"]).ngroups}
    return Measured(checks, figures | sizes | {"replicates": REPLICATES})


def picture(figures: dict) -> Figure:
    titles = ["Years inside the 90 % band", "Where the assessed SSB fell among the replicates"]
    figure, (inside, tenths) = style.panels(titles, heading="", height=2.9)
    for noise, colour, shift in (("full", style.BLUE, 3), ("standard", style.ORANGE, 7)):
        own = figures[noise]
        years = range(1, HORIZON + 1)
        inside.plot(years, own["inside_by_horizon"], "o-", color=colour, label=f"{noise} noise")
        tenths.bar(np.arange(0, 100, 10) + shift, own["tenths"], 4, color=colour)
    inside.axhline(90, color="0.2", linestyle="--", linewidth=0.9, label="if the bands were right")
    tenths.axhline(10, color="0.2", linestyle="--", linewidth=0.9)
    inside.set_ylim(0, 100)
    style.label(inside, "Years ahead", "Share of years (%)")
    style.label(tenths, "Percentile of the projection", "Share of years (%)")
    style.legend_below(figure, [inside])
    return figure
