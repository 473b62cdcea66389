"""`advise` on the ICES stocks: against eqsim, ICES's adopted values, and a forecast by hand."""

import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from validation import ices_stocks
from validation.check import Check, Measured, within
from validation.plain_forecast import PlainForecast
from validation.real_data import REAL_DATA
from validation.reasons import Why

import spelagent as sp
from spelagent.plots import style

EQSIM = REAL_DATA / "peers" / "eqsim.csv"
EQSIM_COLUMNS = {"f_msy": "fmsy", "f_p05": "fp05_with_trigger"}
ICES_COLUMNS = {"f_advised": "fmsy", "f_p05": "fpa"}  # ICES caps its F_MSY, and its Fpa is F_p05
GROWTHS = {"fixed": style.ORANGE, "responsive": style.BLUE}
REPLICATES, HERRING = 300, "her.27.3a47d"


def advice_for(stock: str, fit: sp.Study, **arguments: object) -> sp.Study:
    """Blim and Btrigger are ICES's, as eqsim was given them."""
    row = ices_stocks.index().loc[stock]
    given = {"blim": row["blim"], "btrigger": row["btrigger"] if row["btrigger"] > 0 else None}
    with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
        return sp.advise(fit, **given, **arguments, replicates=REPLICATES, workers=1)


def figures_of(stock: str) -> dict[str, float]:
    advice = advice_for(stock, ices_stocks.fitted(stock))
    table = pd.read_csv(ices_stocks.FOLDER / f"{stock}.csv")
    by_hand = PlainForecast(table, ices_stocks.fbar_ages(stock))
    options = advice.all_catch_options.query("fbar > 0")
    ratios = options[["catch", "ssb"]].to_numpy() / [by_hand.option(f) for f in options["fbar"]]
    figures = {"forecast_error": np.abs(ratios - 1).max()}
    for row in advice.reference_points.to_dict("records"):
        figures |= {f"{row['growth']}_{n}": row[n] for n in ("f_msy", "f_p05", "f_advised")}
    return figures


def herring_without_crowding() -> float:
    """Return F_MSY with the feeding level held at that of the last three years."""
    fit = ices_stocks.fitted(HERRING)
    held = {"options.fixed_f": sp.run(fit.best).annual["f"].tail(3).mean()}
    points = advice_for(HERRING, fit, futures={"held": held}).reference_points
    return points.set_index("growth")["f_msy"]["responsive"]


def measure() -> Measured:
    if not REAL_DATA.is_dir():
        return Measured([])
    index, eqsim = ices_stocks.index().query("blim > 0"), pd.read_csv(EQSIM, index_col="stock")
    with ProcessPoolExecutor() as pool:
        held = pool.submit(herring_without_crowding)
        ours = pd.DataFrame(pool.map(figures_of, index.index), index.index)
    worst = 100 * ours.pop("forecast_error").max()
    what = f"Catch options of {len(ours)} stocks: largest difference from the forecast by hand [%]"
    checks = [Check(what, "independent", "0.1 or less", worst, 0, 0.1, Why.AIM)]
    figures = {"stocks": len(ours), "replicates": REPLICATES, "forecast_error": worst}
    for name, column in EQSIM_COLUMNS.items():
        own, theirs = ours[f"fixed_{name}"][eqsim.index], eqsim[column]
        checks += [
            within(f"{stock}: {name} [1/y]", "published", f, own[stock], Why.AIM, relative=0.3)
            for stock, f in theirs.items()
        ]
        gaps = 100 * (own / theirs - 1).abs()
        what = f"{name}: median difference from eqsim [%]"
        checks.append(Check(what, "published", "under 20", gaps.median(), 0, 20, Why.AIM))
        figures[f"eqsim_{name}"] = {"median": gaps.median(), "largest": gaps.max()}
        figures[f"eqsim_{name}"] |= {"theirs": theirs.tolist(), "ours": own.round(3).tolist()}
    for name, column in ICES_COLUMNS.items():
        for growth in GROWTHS:
            pairs = pd.DataFrame(
                {"theirs": index[column], "ours": ours[f"{growth}_{name}"]}
            ).dropna()
            ratios = pairs["ours"] / pairs["theirs"]
            figures[f"ices_{growth}_{name}"] = pairs.round(3).to_dict("list") | {
                "median": 100 * (ratios - 1).abs().median(),
                "ratio": ratios.median(),
            }
    figures["herring"] = {growth: ours[f"{growth}_f_msy"][HERRING] for growth in GROWTHS}
    figures["herring"] |= {"held": held.result(), "eqsim": eqsim["fmsy"][HERRING]}
    figures["without_safe_f"] = int(ours["fixed_f_p05"].isna().sum())
    return Measured(checks, figures)


def picture(figures: dict) -> Figure:
    titles = ["Fixed growth against eqsim", "Advised F against ICES's F_MSY", "F_p05 against Fpa"]
    figure, axes = style.panels(titles, columns=3, height=3.2)
    figure.set_figwidth(9.6)
    for name, marker in (("F_MSY", "o"), ("F_p05", "s")):
        _draw(axes[0], figures[f"eqsim_{name.lower()}"], marker, GROWTHS["fixed"])
        axes[0].plot([], [], marker, color=style.GREY, markersize=4, label=name)
    for panel, name, marker in zip(axes[1:], ICES_COLUMNS, "os", strict=True):
        for growth, colour in GROWTHS.items():
            _draw(panel, figures[f"ices_{growth}_{name}"], marker, colour, f"{growth} growth")
    for panel, source in zip(axes, ("eqsim", "ICES", "ICES"), strict=True):
        panel.loglog([0.01, 3], [0.01, 3], color="0.2", linewidth=0.8)
        panel.set(xlim=(0.02, 2.2), ylim=(0.02, 2.2))
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_ticks([0.03, 0.1, 0.3, 1], ["0.03", "0.1", "0.3", "1"])
        style.label(panel, f"{source} (per year)", "spelagent (per year)")
    style.legend_below(figure, axes[:2])
    return figure


def _draw(panel: Axes, pairs: dict, marker: str, colour: str, label: str = "") -> None:
    ours = np.maximum(pairs["ours"], 0.02)
    look = {"color": colour, "markersize": 4, "alpha": 0.75, "clip_on": False}
    panel.plot(pairs["theirs"], ours, marker, label=label, **look)
