"""A stock by year class, against cohort arithmetic and against the residuals that it was given."""

import numpy as np
from tests.assessed import test_cohort_arithmetic as cases
from tests.assessed.stocks import matrix, stock
from validation.check import Check, Measured, within
from validation.real_data import REAL_DATA
from validation.reasons import Why

import spelagent as sp

AIM = 0.5  # [%]
SIGMA, RHO, YEARS = 0.6, 0.5, 2000


def measure() -> Measured:
    made_up = [cases.made_up(shape)[:3] for shape in cases.SHAPES]
    groups = {f"{len(made_up)} made-up stocks": made_up}
    if REAL_DATA.is_dir():
        groups |= {name: [cases.real(name, REAL_DATA)] for name in cases.REAL_STOCKS}
    arithmetic = [arithmetic_check(name, group) for name, group in groups.items()]
    worst = max(check.ours for check in arithmetic)
    return Measured(arithmetic + residual_checks(), {"worst_error": worst})


def arithmetic_check(name: str, group: list) -> Check:
    errors = []
    for keys, numbers, catch in group:
        for scheme in ("accurate", "fast"):
            result = sp.run(stock(**keys, years=len(numbers), options__scheme=scheme))
            errors.append(abs(matrix(result, "numbers_start") / numbers - 1).max())
            errors.append(abs(matrix(result, "deaths_fished") / catch - 1).max())
    what = f"{name}: worst error of numbers and catch at age, in either scheme [%]"
    return Check(what, "independent", 0, 100 * max(errors), 0, AIM, Why.AIM)


def residual_checks() -> list[Check]:
    scenario = stock(years=YEARS, recruitment__sigma=SIGMA, recruitment__rho=RHO)
    annual = sp.run(scenario).annual[2:]
    ratio = (annual["recruitment"] / annual["recruitment_expected"]).to_numpy()
    logs, what = np.log(ratio), f"Recruitment residuals over {YEARS:,} years"
    correlation = np.corrcoef(logs[1:], logs[:-1])[0, 1]
    # The margins are three standard errors of such an AR(1) series, rounded down.
    figures = {
        "σ": (SIGMA, logs.std(), 0.036),
        "ρ": (RHO, correlation, 0.058),
        "mean multiplier": (1, ratio.mean(), 0.07),
    }
    return [
        within(f"{what}: {name}", "independent", expected, ours, Why.CHANCE, absolute=margin)
        for name, (expected, ours, margin) in figures.items()
    ]
