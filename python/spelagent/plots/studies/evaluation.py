"""The figure of an evaluation: catch against risk, and the stock's history with its futures."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spelagent.plots import style
from spelagent.plots.studies.ensemble import line_colour
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.evaluation.verdict import last_period, years_of
from spelagent.studies.projection.noise import TESTED_YEARS
from spelagent.studies.study import Study

MARKERS = "o^sDvPX*<>hp"
FANS = {"ssb": "SSB", "catch": "Catch"}


def overview(study: Study) -> Figure:
    rules, futures = study.performance["rule"].unique(), study.futures["future"].tolist()
    colours = {rule: line_colour(number, len(rules)) for number, rule in enumerate(rules)}
    markers = dict(zip(futures, cycle(MARKERS)))
    last = last_period(study.performance)
    period, has_scan = years_of(last.iloc[0]), "scan" in study.tables
    # Fans are drawn for the first future, and for the riskiest of the others.
    riskiest = last.groupby("future", sort=False)["risk3"].mean()[1:].nlargest(1).index
    fans = [(future, column) for future in (futures[0], *riskiest) for column in FANS]
    titles = [FANS[column] + (f": {future}" if futures[1:] else "") for future, column in fans]
    titles.append(f"Catch against risk, {period}")
    titles.append(f"Catch at a constant F, {period}" if has_scan else "Risk in each year")
    figure, axes = style.panels(titles, heading=study.scenario["title"], height=2.45)
    for panel, (future, column) in zip(axes, fans, strict=False):
        _fan(panel, study, future, column, colours)
    _trade_off(axes[-2], last, colours, markers)
    if has_scan:
        _scan(axes[-1], study, markers)
    else:
        _yearly_risk(axes[-1], study.annual, colours, markers)
    style.legend_below(figure, axes, "Lines are medians; bands hold 90 % of the runs")
    return figure


def _fan(panel: Axes, study: Study, future: str, column: str, colours: dict[str, Any]) -> None:
    history, annual = study.history, study.annual
    # All futures share a scale. Rare good years without fishing must not flatten the rest.
    usual = max(history[column].max(), annual[f"{column}_50"].max())
    top = min(max(usual, annual[f"{column}_95"].max()), 2 * usual)
    top = 1.05 * max(top, study.arguments["blim"] if column == "ssb" else 0)
    factor, unit = style.scaled_unit([top])
    panel.plot(history["year"], history[column] * factor, color="0.15", lw=1.2, label="history")
    year, value = history["year"].iloc[-1], history[column].iloc[-1]
    for rule, rows in annual[annual["future"] == future].groupby("rule", sort=False):
        years, colour = [year, *rows["year"]], colours[str(rule)]
        low, median, high = (
            [factor * each for each in (value, *rows[f"{column}_{point}"])] for point in (5, 50, 95)
        )
        panel.fill_between(years, low, high, color=colour, alpha=0.14, linewidth=0)
        panel.plot(years, median, color=colour, linewidth=1.6, label=rule)
    if column == "ssb":
        blim = study.arguments["blim"] * factor
        panel.axhline(blim, color="0.15", linestyle="--", linewidth=0.9)
        _mark(panel, "Blim", (1, blim), panel.get_yaxis_transform(), (2, -3))
    panel.set_ylim(0, top * factor or 1)
    panel.margins(x=0)
    style.label(panel, "Year", unit if column == "ssb" else f"{unit} per year")


def _mark(panel: Axes, text: str, at: tuple[float, float], axes: Any, by: tuple[int, int]) -> None:
    panel.annotate(text, at, by, xycoords=axes, textcoords="offset points", fontsize=8)


def _trade_off(
    panel: Axes, last: pd.DataFrame, colours: dict[str, Any], markers: dict[str, str]
) -> None:
    factor, unit = style.scaled_unit(last["catch"])
    for row in last.to_dict("records"):
        panel.errorbar(
            100 * row["risk3"],
            factor * row["catch"],
            xerr=100 * row["risk3_error"],
            marker=markers[row["future"]],
            color=colours[row["rule"]],
            linewidth=0.8,
            clip_on=False,
        )
    for future, marker in markers.items() if len(markers) > 1 else ():
        panel.plot([], [], marker, color=style.GREY, label=future)
    accepted = 100 * ACCEPTED_RISK
    panel.axvspan(0, accepted, color=style.GREEN, alpha=0.1, linewidth=0)
    _mark(panel, "5 %", (accepted, 1), panel.get_xaxis_transform(), (2, -9))
    panel.set_xlim(0, min(max(panel.get_xlim()[1], 2 * accepted), 100))
    panel.set_ylim(0, 1.15 * factor * last["catch"].max() or 1)
    style.label(panel, "Chance of SSB below Blim in the worst year (%)", f"{unit} per year")


def _yearly_risk(
    panel: Axes, annual: pd.DataFrame, colours: dict[str, Any], markers: dict[str, str]
) -> None:
    for (rule, future), rows in annual.groupby(["rule", "future"], sort=False):
        look = {"color": colours[str(rule)], "marker": markers[str(future)], "markersize": 3.5}
        panel.plot(rows["year"], 100 * rows["risk"], linewidth=1, markevery=4, **look)
    if "risk_unfished" in annual:
        unfished = 100 * annual.groupby("year")["risk_unfished"].max()
        panel.plot(unfished, color="0.4", linestyle="-.", linewidth=1, label="without fishing")
        if len(unfished) > TESTED_YEARS:
            first, last = unfished.index[TESTED_YEARS] - 0.5, unfished.index[-1]
            panel.axvspan(first, last, color="0.95", zorder=0)
            _mark(panel, "not tested this far", (first, 1), panel.get_xaxis_transform(), (3, -9))
    panel.axhline(100 * ACCEPTED_RISK, color="0.15", linestyle=":", linewidth=0.9)
    panel.set_ylim(0, max(panel.get_ylim()[1], 200 * ACCEPTED_RISK))
    style.label(panel, "Year", "SSB below Blim (%)")


def _scan(panel: Axes, study: Study, markers: dict[str, str]) -> None:
    factor, unit = style.scaled_unit(study.scan["catch"])
    for future, rows in study.scan.groupby("future", sort=False):
        line = f"-{markers[str(future)]}"
        panel.plot(rows["f"], factor * rows["catch"], line, color=style.GREY, lw=1, markersize=3.5)
    points = study.reference_points
    panel.plot(points["f_msy"], factor * points["msy"], "k|", markersize=14, label="F_MSY")
    panel.set_ylim(0, 1.15 * factor * study.scan["catch"].max() or 1)
    style.label(panel, "Fbar that the advice aims at (per year)", f"{unit} per year")
