"""Evaluations of harvest rules against a plain one and a published one."""

import functools
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from validation.check import Check, Measured, within, within_chance
from validation.real_data import REAL_DATA
from validation.reasons import Cause, Why

import spelagent as sp

REPLICATES = 1000  # so a risk has a standard error of up to 1.6 points

# Spawning season, temperature [°C] and ages of Fbar. Those outside the Adriatic are our guesses.
ADRIATIC_SEA = {"source": REAL_DATA / "user-files/adriatic_daily_forcing.csv", "column": "thetao"}
STOCKS = {
    "adriatic-sardine": (("09-27", "03-31"), ADRIATIC_SEA, (1, 3)),
    "adriatic-anchovy": (("03-31", "09-27"), ADRIATIC_SEA, (1, 2)),
    "baltic-sprat": (("03-15", "07-20"), 8.0, (3, 5)),
    "biscay-sardine": (("03-01", "06-30"), 14.0, (2, 5)),
    "north-sea-herring": (("08-28", "12-06"), 9.5, (2, 6)),
}
ICES = {  # Blim [t] and F_MSY
    "baltic-sprat": (410_000, 0.31),
    "biscay-sardine": (56_300, 0.453),
    "north-sea-herring": (874_198, 0.31),
}
# MSE-Adriatic: Blim [t], and by rule its F (None for the present one), risk and catch [t].
ADRIATIC = {
    "adriatic-sardine": (
        125_318,
        {
            "present F": (None, 0.73, 41_512),
            "F_MSY": (0.47, 0.18, 98_454),
            "F = 0.1": (0.1, 0, 43_009),
        },
    ),
    "adriatic-anchovy": (
        45_936,
        {
            "present F": (None, 0.67, 12_708),
            "F_MSY": (0.64, 0.49, 29_489),
            "F = 0.1": (0.1, 0.13, 13_505),
        },
    ),
}
ADRIATIC_YEARS, ADRIATIC_REPLICATES = (2028, 2035), 250


def measure() -> Measured:
    checks = plain_checks()
    if not REAL_DATA.is_dir():
        return Measured(checks)
    adriatic = {title(name): adriatic_rules(name) for name in ADRIATIC}
    checks += [check for name, rules in adriatic.items() for check in adriatic_checks(name, rules)]
    figures = {"replicates": REPLICATES, "adriatic": adriatic}
    return Measured(checks, figures | {"missed_f": [missed_f(lag) for lag in (1, 2)]})


def plain_checks() -> list[Check]:
    """A made-up stock with fixed growth, and the same random numbers on both sides."""
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from evaluation import plain_evaluation, stocks

    study = sp.evaluate(stocks.stock(), rules=stocks.RULES, blim=stocks.BLIM, replicates=REPLICATES)
    ours = study.performance.query("period == 'long'").set_index("rule")
    stock, draws = stocks.plain_stock(stocks.stock()), stocks.draws_of(study)
    checks = []
    for name, rule in stocks.RULES.items():
        ssb, catch = plain_evaluation.evaluate(stock, rule, *draws)
        plain = plain_evaluation.figures(ssb[:, 15:], catch[:, 15:], stocks.BLIM)
        for figure, value in plain.items():
            margin = {"relative": 0.05} if figure == "catch" else {"absolute": 0.03}
            what = f"Made-up stock, {name}: {figure}"
            checks.append(within(what, "independent", value, ours[figure][name], Why.AIM, **margin))
    return checks


@functools.cache
def fitted(name: str) -> sp.Study:
    spawning, temperature, fbar = STOCKS[name]
    file = REAL_DATA / "stocks" / name / "at_age.csv"
    return sp.fit_stock(file, spawning=spawning, temperature=temperature, fbar=fbar, skill=False)


def with_break_at_the_mean(fit: sp.Study) -> dict:
    """Return a future with MSE-Adriatic's curve: a hockey stick that breaks at the mean SSB."""
    eggs = fit.recruits["eggs"]
    logs = np.log(fit.recruits["recruits"] / np.minimum(eggs / eggs.mean(), 1))
    most = float(np.exp(logs.mean() + logs.var() / 2))
    curve = {"form": "hockey-stick", "maximum": most, "slope": most / eggs.mean()}
    return {"recruitment": curve | {"sigma": logs.std()}}


def adriatic_rules(name: str) -> list[dict]:
    blim, published = ADRIATIC[name]
    fit = fitted(name)
    fbar = fit.fit.query("output == 'fbar'")
    present = fbar["observed"].tail(3).mean()
    rules = {rule: {"f": f or present} for rule, (f, _, _) in published.items()}
    years = int(ADRIATIC_YEARS[1] - fbar["year"].max())
    futures = {"theirs": with_break_at_the_mean(fit), "ours": {}}
    study = sp.evaluate(
        fit, rules=rules, futures=futures, blim=blim, years=years, replicates=REPLICATES
    )
    late = study.annual[study.annual["year"].between(*ADRIATIC_YEARS)].groupby(["future", "rule"])
    risks, catches = late["risk"].max(), late["catch_50"].mean()
    return [
        {"rule": rule, "f": rules[rule]["f"], "their_risk": risk, "their_catch": catch}
        | {"risk": risks["theirs", rule], "catch": catches["theirs", rule]}
        | {"risk_with_our_curves": risks["ours", rule]}
        for rule, (_, risk, catch) in published.items()
    ]


def adriatic_checks(stock: str, rules: list[dict]) -> list[Check]:
    checks = []
    for rule in rules:
        theirs, ours = rule["their_risk"], rule["risk"]
        error = np.sqrt(
            theirs * (1 - theirs) / ADRIATIC_REPLICATES + ours * (1 - ours) / REPLICATES
        )
        what, miss = f"{stock}: risk at {rule['rule']}", Cause.OTHER_EVALUATION
        checks.append(within_chance(what, "published", theirs, ours, error, 2, miss))
    for figure, miss in {"risk": None, "catch": Cause.MEDIAN_CATCH}.items():
        theirs, ours = (
            np.argsort([rule[key] for rule in rules]) for key in (f"their_{figure}", figure)
        )
        what = f"{stock}: rules out of the published order of {figure}"
        checks.append(within(what, "published", 0, sum(theirs != ours), Why.EXACT, known_miss=miss))
    return checks


def title(name: str) -> str:
    """Return "North Sea herring" for "north-sea-herring"."""
    *sea, fish = name.split("-")
    return f"{' '.join(sea).title()} {fish}"


def missed_f(lag: int) -> dict[str, float]:
    """Return the largest share by which a rule without errors misses its F in the long run."""
    misses = []
    for name, (blim, f_msy) in ICES.items():
        study = sp.evaluate(
            fitted(name).best.replace({"recruitment.sigma": 0, "temperature_response": None}),
            rules={"F_MSY": {"f": f_msy}},
            futures={growth: {"growth": growth} for growth in ("responsive", "fixed")},
            blim=blim,
            lag=lag,
            advice_error=0,
            years=60,
            replicates=1,
        )
        misses.append(study.annual.groupby("future")["fbar_50"].last() / f_msy - 1)
    return pd.DataFrame(misses).abs().max().to_dict()
