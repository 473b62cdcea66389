"""The figure of an evaluation: catch against risk, and the stock's history with its futures."""

import textwrap
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spelagent.plots import style
from spelagent.plots.studies import rule_grid
from spelagent.plots.studies.ensemble import line_colour
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.evaluation.verdict import last_period, rules_to_show, years_of
from spelagent.studies.projection.noise import TESTED_YEARS
from spelagent.studies.study import Study

MARKERS = "o^sD"  # for so few futures; more get a line of the panels each
MOST_RULES = 7  # as many as there are colours
HEIGHT_PER_LINE, LONGEST_LINE = 0.15, 24  # of a future's name [inches], [characters]
MOST_CHANGE = 300  # [%] that is shown
FANS = {"ssb": "SSB", "catch": "Catch"}


def overview(study: Study) -> Figure:
    """Of many rules, only the best are drawn over time, and a grid of them is a heat map."""
    futures, last = study.futures["future"].tolist(), last_period(study.performance)
    rules, period = rules_to_show(last, MOST_RULES), years_of(last.iloc[0])
    colours = {rule: line_colour(number, len(rules)) for number, rule in enumerate(rules)}
    markers = dict(zip(futures, MARKERS, strict=False)) if len(futures) <= len(MARKERS) else {}
    grid, best = rule_grid.grid_in(last, study.arguments["rules"]), _of(last, colours)
    # These two futures stand for all: the first, and the riskiest of the others.
    riskiest = last.groupby("future", sort=False)["risk3"].mean()[1:].nlargest(1).index
    shown = {each: f": {_short(each)}" if futures[1:] else "" for each in (futures[0], *riskiest)}

    panels: list[tuple[str, Callable[[Axes], None]]] = []
    for future, named in shown.items() if len(grid) else ():
        draw = partial(rule_grid.draw, rows=grid[grid["future"] == future], whole_grid=grid)
        panels.append((f"Catch and risk, {period}{named}", draw))
    for (future, named), (column, name) in product(shown.items(), FANS.items()):
        panels.append((name + named, partial(_fan, study, future, column, colours)))
    if markers:
        panels.append(
            (f"Catch against risk, {period}", partial(_trade_off, last, colours, markers))
        )
    else:
        panels.append((f"Risk, {period}", partial(_risk_by_future, best, colours)))
    if len(panels) == 4 and len(futures) == 1:  # so that the fans stay side by side
        panels.insert(1, panels.pop())
    if "scan" in study.tables:
        panels.append((f"Catch at a constant F, {period}", partial(_scan, study, markers)))
    elif markers:
        annual = _of(study.annual, colours)
        panels.append(("Risk in each year", partial(_yearly_risk, annual, colours, markers)))
    else:
        panels.append((f"Catch, {period}", partial(_catch_by_future, best, colours)))
    for column, name in FANS.items() if "effects" in study.tables else ():
        draw = partial(_changes, _of(study.effects, colours), column, colours)
        panels.append((f"{name} against '{_short(futures[0])}', {period}", draw))

    lines = max(len(textwrap.wrap(future, LONGEST_LINE)) for future in futures)
    height = max(2.45, HEIGHT_PER_LINE * max(lines + 0.5, 2) * len(futures))
    titles = [title for title, _ in panels]
    figure, axes = style.panels(titles, heading=study.scenario["title"], height=height)
    for panel, (_, draw_in) in zip(axes, panels, strict=True):
        draw_in(panel)
    style.legend_below(figure, axes, "Medians, with bands and bars that hold 90 % of the runs")
    return figure


def _of(table: pd.DataFrame, rules: Iterable[str]) -> pd.DataFrame:
    return table[table["rule"].isin(rules)]


def _short(name: str) -> str:
    return name if len(name) <= LONGEST_LINE else f"{name[: LONGEST_LINE - 1]}…"


def _fan(study: Study, future: str, column: str, colours: dict[str, Any], panel: Axes) -> None:
    history, annual = study.history, _of(study.annual, colours)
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
        style.mark_level(panel, "Blim", study.arguments["blim"] * factor)
    panel.set_ylim(0, top * factor or 1)
    panel.margins(x=0)
    style.label(panel, "Year", unit if column == "ssb" else f"{unit} per year")


def _mark(panel: Axes, text: str, at: tuple[float, float], axes: Any, by: tuple[int, int]) -> None:
    panel.annotate(text, at, by, xycoords=axes, textcoords="offset points", fontsize=8)


def _trade_off(
    last: pd.DataFrame, colours: dict[str, Any], markers: dict[str, str], panel: Axes
) -> None:
    factor, unit = style.scaled_unit(last["catch"])
    for row in last.to_dict("records"):
        panel.errorbar(
            100 * row["risk3"],
            factor * row["catch"],
            xerr=100 * row["risk3_error"],
            marker=markers[row["future"]],
            color=colours.get(row["rule"], "0.75"),
            markersize=6 if row["rule"] in colours else 3,
            zorder=3 if row["rule"] in colours else 2,
            linewidth=0.8,
            clip_on=False,
        )
    if not last["rule"].isin(colours).all():
        panel.plot([], [], "o", color="0.75", markersize=3, label="other rules")
    for future, marker in markers.items() if len(markers) > 1 else ():
        panel.plot([], [], marker, color=style.GREY, label=future)
    panel.set_ylim(0, 1.15 * factor * last["catch"].max() or 1)
    _mark_accepted_risk(panel, f"{unit} per year")


def _mark_accepted_risk(panel: Axes, y_label: str = "") -> None:
    accepted = 100 * ACCEPTED_RISK
    panel.axvspan(0, accepted, color=style.GREEN, alpha=0.1, linewidth=0)
    _mark(panel, "5 %", (accepted, 1), panel.get_xaxis_transform(), (2, -9))
    panel.set_xlim(0, min(max(panel.get_xlim()[1], 2 * accepted), 100))
    style.label(panel, "Chance of SSB below Blim in the worst year (%)", y_label)


def _by_future(
    panel: Axes, rows: pd.DataFrame, values: pd.DataFrame, colours: dict[str, Any]
) -> None:
    """Give each future a line, with a point for each rule. `values` may also have a bar's ends."""
    futures, rules = (pd.Index(rows[name].unique()) for name in ("future", "rule"))
    shifts = (rules.get_indexer(rows["rule"]) + 0.5) / len(rules) - 0.5
    places, looks = (
        futures.get_indexer(rows["future"]) + 0.7 * shifts,
        [colours[rule] for rule in rows["rule"]],
    )
    middle, *ends = values.to_numpy().T
    if ends:
        panel.hlines(places, ends[0], ends[1], colors=looks, linewidth=1)
    panel.scatter(middle, places, 14, looks, clip_on=False, zorder=3)
    panel.set_yticks(range(len(futures)), [textwrap.fill(name, LONGEST_LINE) for name in futures])
    panel.set_yticks(np.arange(1, len(futures)) - 0.5, minor=True)
    panel.tick_params(axis="y", which="both", length=0)
    panel.grid(False, axis="y")
    panel.grid(axis="y", which="minor", color="0.88", linewidth=0.6)
    panel.set_ylim(len(futures) - 0.5, -0.5)


def _risk_by_future(last: pd.DataFrame, colours: dict[str, Any], panel: Axes) -> None:
    _by_future(panel, last, 100 * last[["risk3"]], colours)
    _mark_accepted_risk(panel)


def _catch_by_future(last: pd.DataFrame, colours: dict[str, Any], panel: Axes) -> None:
    factor, unit = style.scaled_unit(last["catch"])
    _by_future(panel, last, factor * last[["catch"]], colours)
    panel.set_xlim(left=0)
    style.label(panel, f"{unit} per year", "")


def _changes(effects: pd.DataFrame, column: str, colours: dict[str, Any], panel: Axes) -> None:
    values = 100 * effects[[f"{column}_change{end}" for end in ("", "_5", "_95")]]
    values = values.clip(upper=MOST_CHANGE)
    _by_future(panel, effects, values, colours)
    panel.axvline(0, color="0.15", linewidth=0.8)
    cut = f", cut off at {MOST_CHANGE}" * bool((values == MOST_CHANGE).any(axis=None))
    style.label(panel, f"Change (%){cut}", "")


def _yearly_risk(
    annual: pd.DataFrame, colours: dict[str, Any], markers: dict[str, str], panel: Axes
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


def _scan(study: Study, markers: dict[str, str], panel: Axes) -> None:
    factor, unit = style.scaled_unit(study.scan["catch"])
    curves = study.scan.groupby("future", sort=False)
    for (future, rows), shade in zip(curves, np.linspace(0, 0.9, len(curves)), strict=True):
        look: dict[str, Any] = {"color": colormaps["plasma"](shade), "label": future}
        if markers:
            look = {"color": style.GREY, "marker": markers[str(future)], "markersize": 3.5}
        panel.plot(rows["f"], factor * rows["catch"], linewidth=1, **look)
    points = study.reference_points
    panel.plot(points["f_msy"], factor * points["msy"], "k|", markersize=14, label="F_MSY")
    if "f_advised" in points:  # which release 0.2.0 lacks
        safe = [
            np.interp(f, rows["f"], rows["catch"])
            for f, (_, rows) in zip(points["f_advised"], curves, strict=True)
        ]
        panel.plot(
            points["f_advised"],
            factor * np.array(safe),
            "*",
            color=style.GREEN,
            ms=10,
            label="safe F",
        )
    panel.set_ylim(0, 1.15 * factor * study.scan["catch"].max() or 1)
    style.label(panel, "Fbar that the advice aims at (per year)", f"{unit} per year")
