"""`fit_stock` on five real stocks, on made-up ones, and on stocks that the model simulated."""

import time
import warnings

import numpy as np
import pandas as pd
from validation import made_up_stocks
from validation.check import Check, Measured
from validation.real_data import REAL_DATA
from validation.reasons import Cause, Why
from validation.simulated_stock import TRUTH, simulated_assessment

import spelagent as sp
from spelagent.studies.stock_fit.examples import EXAMPLE_ARGUMENTS
from spelagent.studies.stock_fit.fit_data import KINDS
from spelagent.studies.stock_fit.tables import log_rmse
from spelagent.studies.stock_fit.verdict import catch_ratio

ADRIATIC = {"source": REAL_DATA / "user-files" / "adriatic_daily_forcing.csv", "column": "thetao"}
STOCKS = {  # the folder, the spawning season and the temperature
    "Adriatic sardine": ("adriatic-sardine", ("09-27", "03-31"), ADRIATIC),
    "Adriatic anchovy": ("adriatic-anchovy", ("03-31", "09-27"), ADRIATIC),
    "Baltic sprat": ("baltic-sprat", ("03-15", "07-20"), 8.0),
    "Biscay sardine": ("biscay-sardine", ("03-01", "06-30"), 14.0),
    "North Sea herring": ("north-sea-herring", ("08-28", "12-06"), 9.5),
}
FISHING = (0.15, 0.25, 0.35, 0.5, 0.7, 1.0, 1.4)
SIMULATIONS = 10
# The MASE of SSB, by years ahead, of a standard forecast that was worked out apart from the fit.
SEPARATE_FORECAST = {
    "Adriatic sardine": {1: 0.78, 3: 0.77},
    "Adriatic anchovy": {1: 0.97, 3: 0.76},
    "Baltic sprat": {1: 0.69, 3: 0.99},
    "Biscay sardine": {1: 0.47, 3: 0.79},
    "North Sea herring": {1: 0.58, 3: 0.69},
}
RMSE_AIM, MASE_AIM = 0.03, 0.1  # the most by which we meant to trail a rival


def measure() -> Measured:
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        stocks = {stock: real_stock(stock) for stock in STOCKS} if REAL_DATA.is_dir() else {}
        checks = [check for each in stocks.values() for check in each.checks]
        figures = {stock: each.figures for stock, each in stocks.items()}
        return Measured([*checks, *recovery(), *other_fish()], figures)


def real_stock(stock: str) -> Measured:
    folder, spawning, temperature = STOCKS[stock]

    def fit_of(**more) -> sp.Study:
        source = REAL_DATA / "stocks" / folder
        return sp.fit_stock(source, spawning=spawning, temperature=temperature, **more)

    clock = [time.process_time()]
    reseeded = fit_of(skill=False, seed=2, food=3.0).best
    clock.append(time.process_time())
    fit = fit_of()
    clock.append(time.process_time())
    fitting, both = np.diff(clock)
    run = sp.run(fit.best).annual
    assert np.array_equal(run["ssb"], fit.fit.query("output == 'ssb'")["best"])

    value, scope = (table.set_index("name")["value"] for table in (fit.estimates, fit.scope))
    msy, ssb_moves, msy_moves = _moves(fit.best, reseeded)
    figures = {
        "years": f"{scope['first_year']:.0f}–{scope['last_year']:.0f}",
        "z": value["z"],
        "k": value["k"],
        "feeding_level": value["feeding_level"] if scope["food_has_signal"] else None,
        "curve": fit.best["recruitment.form"],
        "msy": msy,
        "cpu_seconds": {"fit": fitting, "skill": both - fitting},
    }
    for name, outputs in {"ssb": "ssb", "catch": "catch", "weights": KINDS}.items():
        rival = log_rmse(fit.fit, outputs, "constant_weights")
        figures[f"rmse_{name}"] = {"ours": log_rmse(fit.fit, outputs), "rival": rival}
    for row in fit.skill.itertuples():
        name = "ssb" if row.output == "ssb" else "weights"
        figures[f"mase_{name}_{row.horizon}"] = {"ours": row.mase, "rival": row.mase_standard}

    what, ratio = f"{stock}: total catch ÷ Baranov's", catch_ratio(fit.fit)
    checks = [
        *_against_rivals(stock, figures),
        Check(what, "observed", 1.0, ratio, 0.9, 1.1, Why.AIM),
    ]
    for name, moves in (("any year's SSB", ssb_moves), ("MSY", msy_moves)):
        what = f"{stock}: change of {name} with the seed and food's unit, or the scheme [%]"
        checks.append(Check(what, "independent", 0, 100 * moves, 0, 5, Why.AIM))
    return Measured(checks, figures)


def _against_rivals(stock: str, figures: dict) -> list[Check]:
    def check(what: str, rival: float, ours: float, most: float, miss=None) -> Check:
        return Check(f"{stock}: {what}", "observed", round(rival, 3), ours, 0, most, Why.AIM, miss)

    ours, rival = figures["rmse_ssb"].values()
    # The sprat's weights fell as the stock grew, so there an energy budget should win clearly.
    most = 0.15 if stock == "Baltic sprat" else rival + RMSE_AIM
    checks = [check("log RMSE of SSB, beside constant weights", rival, ours, most)]
    for horizon, separate in SEPARATE_FORECAST[stock].items():
        ours, rival = figures[f"mase_ssb_{horizon}"].values()
        what = f"MASE of SSB at {horizon} y, beside the"
        miss = Cause.OTHER_FORECAST if rival > separate + MASE_AIM else Cause.OWN_WEIGHTS
        checks += [
            check(f"{what} standard forecast", rival, ours, rival + MASE_AIM),
            check(f"{what} separate forecast", separate, ours, separate + MASE_AIM, miss),
        ]
    return checks


def _moves(best: sp.Scenario, reseeded: sp.Scenario) -> tuple[float, float, float]:
    """Return MSY, and the largest relative changes of SSB and MSY that arbitrary inputs cause."""
    curve = sp.yield_curve(best, fishing=FISHING, replicates=1).curve
    near = curve.nlargest(2, "catch")
    ssb, ssb_moves, msy_moves = sp.run(best).annual["ssb"], [], []
    for other in (reseeded, best.replace({"options.scheme": "accurate"})):
        ssb_moves.append((sp.run(other).annual["ssb"] / ssb - 1).abs().max())
        catch = sp.yield_curve(other, fishing=near["fishing"], replicates=1).curve["catch"]
        msy_moves.append(abs(catch.max() / near["catch"].max() - 1))
    return near["catch"].max(), max(ssb_moves), max(msy_moves)


def recovery() -> list[Check]:
    """The stocks are simulated in the accurate scheme, after a spin-up that the fit never sees."""
    fits = [_fit_of_simulated(seed, TRUTH) for seed in range(1, SIMULATIONS + 1)]
    checks = []
    for name, truth in TRUTH.items():
        rows = pd.DataFrame([fit.estimates.set_index("name").loc[name] for fit in fits])
        covered = ((rows["low"] <= truth) & (truth <= rows["high"])).sum()
        what = f"Of {SIMULATIONS} simulated stocks, those with the true {name} in its interval"
        checks.append(Check(what, "independent", "8–10", covered, 8, 10, Why.BINOMIAL))
        error = 100 * (rows["value"] / truth - 1).abs().max()
        width = 100 * (rows["high"] - rows["low"]).mean() / truth
        what = f"Of {SIMULATIONS} simulated stocks, the largest error in {name} [%]"
        checks.append(Check(what, "independent", 0, error, 0, width, Why.INTERVAL))
    return checks


def _fit_of_simulated(seed: int, truth: dict[str, float]) -> sp.Study:
    return sp.fit_stock(simulated_assessment(seed, **truth), **EXAMPLE_ARGUMENTS, skill=False)


def other_fish() -> list[Check]:
    whiting, haddock = made_up_stocks.BLUE_WHITING, made_up_stocks.HADDOCK
    cases = {
        "blue whiting, 40–250 g": (whiting, whiting.table()),
        "haddock, 0.1–2.5 kg": (haddock, haddock.table()),
        "ten years with gaps": (whiting, made_up_stocks.with_gaps(whiting.table(10))),
    }
    checks = []
    for name, (stock, table) in cases.items():
        fit = sp.fit_stock(table, **stock.arguments, skill=False).fit
        constant = log_rmse(fit, "ssb", "constant_weights")
        what = f"Made-up {name}: log RMSE of SSB, beside constant weights"
        ours, rival = log_rmse(fit, "ssb"), f"{constant:.3g} or less"
        checks.append(Check(what, "independent", rival, ours, 0, constant + RMSE_AIM, Why.AIM))
    fits = [
        sp.fit_stock(whiting.table(seed=seed), **whiting.arguments, skill=False)
        for seed in range(SIMULATIONS)
    ]
    found = sum(fit.scope.set_index("name")["value"]["food_has_signal"] for fit in fits)
    what = f"Of {SIMULATIONS} made-up stocks without crowding, those in which it is found"
    return [*checks, Check(what, "independent", "0–2", found, 0, 2, Why.BINOMIAL)]
