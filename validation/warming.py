"""The fitted response to temperature: on real stocks, and on simulated ones with a known truth."""

import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from validation import ices_stocks
from validation.check import Check, Measured, within
from validation.real_data import REAL_DATA
from validation.reasons import Why
from validation.simulated_stock import TRUTH, WARMING_TRUTH, simulated_assessment, simulated_sea

import spelagent as sp
from spelagent.models.pelagic.curves import expected_recruits
from spelagent.plots import style
from spelagent.studies.projection.drifting_series import DRIFTING
from spelagent.studies.projection.recruitment import BENDS, CurveDraws, RecruitmentData
from spelagent.studies.stock_fit.examples import EXAMPLE_ARGUMENTS
from spelagent.studies.stock_fit.fit_data import KINDS
from spelagent.studies.stock_fit.tables import log_rmse

# The change in log recruits for each °C, and its standard error, from a separate fit to the SSB.
SEPARATE_FITS = {
    "spr.27.22-32": (0.47, 0.13),
    "her.27.3031": (0.33, 0.09),
    "her.27.3a47d": (0.05, 0.14),
    "her.27.irls": (-0.36, 0.22),
    "cod.27.6a": (-0.38, 0.26),
}
SPRAT = "spr.27.22-32"
# The true effect, and the drift in log recruits over all years, in step with the warming.
RECRUIT_CASES = {
    "an effect of +0.3": (0.3, 0.0),
    "an effect of −0.3": (-0.3, 0.0),
    "no effect, and a drift of +1": (0.0, 1.0),
    "no effect, and a drift of −1": (0.0, -1.0),
}
SIMULATIONS, YEARS, WHOLE_FITS = 400, 40, 100
LEAST_HELD = 85  # [%]


def holds(draws: pd.Series, truth: float) -> bool:
    low, high = draws.quantile([0.05, 0.95])
    return low <= truth <= high


def share_held(effect: float, drift: float, simulations: int = SIMULATIONS) -> float:
    """The sea warms by 1.2 °C, and recruits have an SD of 0.5 and a correlation of 0.3."""
    random, seeds, held = np.random.default_rng(1), np.arange(500, dtype=np.uint64), []
    time, gaps = np.linspace(-0.5, 0.5, YEARS), np.abs(np.subtract.outer(*2 * [np.arange(YEARS)]))
    for form in np.resize(list(BENDS), simulations):
        warmth = 1.2 * time + random.normal(0, 0.5, YEARS)
        eggs = random.lognormal(np.log(2e12), 0.6, YEARS)
        logs = np.linalg.cholesky(0.3**gaps) @ random.normal(0, 0.5, YEARS)
        logs += effect * warmth + drift * time
        recruits = expected_recruits(form, 1e-3, 1e9, eggs) * np.exp(logs)
        draws = CurveDraws(RecruitmentData(eggs, recruits, list(BENDS), warmth), DRIFTING)
        held.append(holds(draws.table(seeds)["per_degree"], effect))
    return 100 * np.mean(held)


def held_in_a_whole_fit(seed: int) -> dict[str, bool]:
    table = simulated_assessment(seed, **TRUTH, response=WARMING_TRUTH)
    arguments = EXAMPLE_ARGUMENTS | {"temperature": {"value": simulated_sea(seed)}}
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        fit = sp.fit_stock(table, **arguments, skill=False, workers=1)
    draws = {"recruits": fit.recruitment_draws["per_degree"], **fit.growth_draws}
    return {name: holds(draws[name], truth) for name, truth in WARMING_TRUTH.items()}


def figures_of(stock: str) -> dict[str, float]:
    fit = ices_stocks.fitted(stock)
    draws = {"recruits": fit.recruitment_draws["per_degree"], "weight": fit.growth_draws["weight"]}
    figures = {"rmse": log_rmse(fit.fit, KINDS)}
    figures["constant_rmse"] = log_rmse(fit.fit, KINDS, "constant_weights")
    for name, each in draws.items():
        figures |= {name: each.mean(), f"{name}_error": each.std()}
    return figures


def sprat_checks() -> list[Check]:
    fit, sea = ices_stocks.fitted(SPRAT), ices_stocks.sea(SPRAT)
    last = int(fit.residuals["year"].max())
    past = pd.read_csv(sea["source"]).rename(columns={sea["column"]: "temperature"})
    past = past.loc[past["year"] <= last, ["year", "month", "temperature"]]
    usual = past[past["year"] > last - 10].groupby("month", as_index=False)["temperature"].mean()
    ahead = [
        usual.assign(year=last + 1 + year).eval("temperature = temperature + 3")
        for year in range(30)
    ]
    series = pd.concat([past, *ahead])
    biased = series.eval("temperature = temperature + 1.5")
    futures = {
        "offset": {"forcing.temperature.offset": 3},
        "file": {"forcing.temperature": {"value": series}},
        "model": {"climate_models": [{"value": series}]},
        "biased": {"climate_models": [{"value": biased}]},
    }
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        study = sp.evaluate(fit, rules={"MSY": {"f": 0.31}}, blim=410_000, futures=futures)
    catch = study.performance.query("period == 'long'").set_index("future")["catch"]
    pairs = {
        "+3 °C as a monthly series, and as an offset": ("file", "offset"),
        "a climate model that is 1.5 °C too warm, and the same without bias": ("biased", "model"),
    }
    return [
        within(
            f"Baltic sprat's catch: {what} [t]",
            "independent",
            catch[other],
            catch[one],
            Why.AIM,
            relative=0.001,
        )
        for what, (one, other) in pairs.items()
    ]


def measure() -> Measured:
    held = {f"recruits with {name}": share_held(*case) for name, case in RECRUIT_CASES.items()}
    with ProcessPoolExecutor() as pool:
        whole = pd.DataFrame(pool.map(held_in_a_whole_fit, range(WHOLE_FITS)))
    held |= {f"stocks, the effect on {name}": 100 * share for name, share in whole.mean().items()}
    checks = [
        Check(
            f"Simulated {what}: 90 % intervals that hold it [%]",
            "independent",
            90,
            share,
            LEAST_HELD,
            100,
            Why.AIM,
        )
        for what, share in held.items()
    ]
    if not REAL_DATA.is_dir():
        return Measured(checks)
    with ProcessPoolExecutor() as pool:
        names = ices_stocks.index().index
        stocks = pd.DataFrame(pool.map(figures_of, names), names)
    for stock, (effect, error) in SEPARATE_FITS.items():
        what, ours = f"{stock}: change in log recruits for each °C", stocks["recruits"][stock]
        checks.append(within(what, "independent", effect, ours, Why.AIM, absolute=error))
    is_no_worse = stocks["rmse"] <= stocks["constant_rmse"] + 0.02
    is_better = stocks["rmse"] <= 0.9 * stocks["constant_rmse"]
    for what, expected, *numbers in [
        (
            "within 0.02 of constant weights, or better [% of stocks]",
            "90 or more",
            100 * is_no_worse.mean(),
            90,
            100,
        ),
        ("a tenth better than constant weights [stocks]", "5 or more", is_better.sum(), 5, np.inf),
        (
            "over that of constant weights, Baltic sprat",
            "0.9 or less",
            (stocks["rmse"] / stocks["constant_rmse"])[SPRAT],
            0,
            0.9,
        ),
    ]:
        checks.append(
            Check(f"Log RMSE of weights, {what}", "observed", expected, *numbers, Why.AIM)
        )
    figures = {"held": held, "no_worse": int(is_no_worse.sum()), "better": int(is_better.sum())}
    for name in ("recruits", "weight"):
        figures[f"clear_{name}"] = int((stocks[name].abs() > 1.645 * stocks[f"{name}_error"]).sum())
    columns = stocks.round(3).to_dict("list")
    return Measured([*checks, *sprat_checks()], figures | {"stocks": list(names), **columns})


def picture(figures: dict) -> Figure:
    titles = {"recruits": "Recruits", "weight": "Weight of spawners"}
    figure, axes = style.panels(list(titles.values()), heading="", height=6.4)
    order = np.argsort(figures["recruits"])
    for panel, name in zip(axes, titles, strict=True):
        effects, errors = (np.array(figures[each])[order] for each in (name, f"{name}_error"))
        low, middle, high = 100 * np.expm1(effects + np.outer([-1.645, 0, 1.645], errors))
        colours = np.where(low * high > 0, style.RED, style.GREY).tolist()
        panel.hlines(range(len(order)), low, high, colors=colours, linewidth=1)
        panel.scatter(middle, range(len(order)), 10, colours)
        panel.axvline(0, color="0.2", linewidth=0.8)
        panel.set_yticks(range(len(order)), np.array(figures["stocks"])[order], fontsize=6.5)
        panel.margins(y=0.02)
        style.label(panel, "Change for each °C, with its 90 % interval (%)", "")
    return figure
