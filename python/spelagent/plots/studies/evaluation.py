"""The figure of an evaluation: catch against risk, and the stock's history with its futures."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import product
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from spelagent.base.words import shortened
from spelagent.plots import style
from spelagent.plots.studies import rule_grid, scan_of_f
from spelagent.plots.studies.ensemble import line_colour
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.evaluation.verdict import is_scan_alone, last_period, rules_to_show, years_of
from spelagent.studies.projection.noise import TESTED_YEARS
from spelagent.studies.study import Study

MARKERS = "o^sD"  # for so few futures; more get a line of the panels each
MOST_RULES, MOST_RULES_NAMED = 7, 24  # as many as there are colours; and that get a line each
HEIGHT_PER_LINE, LONGEST_LINE = 0.15, 24  # of a name [inches], [characters]
LEAST_HEIGHT = 2.45  # of a panel [inches]
MOST_CHANGE = 300  # [%] that is shown
FANS = {"ssb": "SSB", "catch": "Catch"}
_short = partial(shortened, most=LONGEST_LINE)


class Panel(NamedTuple):
    title: str
    draw: Callable[[Axes], None]
    names: Sequence[str] = ()  # that it gives a line each

    @property
    def height(self) -> float:
        lines = max((len(textwrap.wrap(name, LONGEST_LINE)) for name in self.names), default=0)
        return max(LEAST_HEIGHT, HEIGHT_PER_LINE * max(lines + 0.5, 2) * len(self.names))


def overview(study: Study) -> Figure:
    """Of many rules, only the best are drawn over time, and a grid of them is a heat map."""
    futures, last = study.futures["future"].tolist(), last_period(study.performance)
    markers = dict(zip(futures, MARKERS, strict=False)) if len(futures) <= len(MARKERS) else {}
    panels, key = [], ""
    if not is_scan_alone(study.tables):
        panels = _of_the_rules(study, last, markers)
        key = "Medians, with bands and bars that hold 90 % of the runs"
    if "scan" in study.tables:
        at = f"at a constant F, {years_of(last.iloc[0])}"
        panels.append(Panel(f"Catch {at}", partial(scan_of_f.draw_catch, study, markers)))
        panels.append(Panel(f"Risk {at}", partial(scan_of_f.draw_risk, study, markers)))

    titles, heights = [each.title for each in panels], [each.height for each in panels[::2]]
    figure, axes = style.panels(titles, heading=study.scenario["title"], height=fmean(heights))
    if rows := axes[0].get_gridspec():
        rows.set_height_ratios(heights)
    for each, panel in zip(panels, axes, strict=True):
        each.draw(panel)
    style.legend_below(figure, axes, key)
    return figure


def _of_the_rules(study: Study, last: pd.DataFrame, markers: dict[str, str]) -> list[Panel]:
    """They stand two to a row."""
    futures, period = study.futures["future"].tolist(), years_of(last.iloc[0])
    rules, grid = rules_to_show(last, MOST_RULES), rule_grid.grid_in(last, study.arguments["rules"])
    colours = {rule: line_colour(number, len(rules)) for number, rule in enumerate(rules)}
    # These two futures stand for all: the first, and the riskiest of the others.
    riskiest = last.groupby("future", sort=False)["risk3"].mean()[1:].nlargest(1).index
    shown = {each: f": {_short(each)}" if futures[1:] else "" for each in (futures[0], *riskiest)}
    trade_off = Panel(f"Catch against risk, {period}", partial(_trade_off, last, colours, markers))
    yearly = Panel("Risk in each year", partial(_yearly_risk, study.annual, colours, markers))

    panels = []
    for future, named in shown.items() if len(grid) else ():
        draw = partial(rule_grid.draw, rows=grid[grid["future"] == future], whole_grid=grid)
        plans = {rule.partition(" (")[0] for rule in grid["rule"]}
        is_one_of_several = len(plans) == 1 and len(grid) < len(last)
        what = f"'{_short(plans.pop())}'" if is_one_of_several else "Catch and risk"
        panels.append(Panel(f"{what}, {period}{named}", draw))
    has_one_map = len(panels) == 1
    panels += [yearly] if has_one_map else []
    for (future, named), (column, name) in product(shown.items(), FANS.items()):
        panels.append(Panel(name + named, partial(_fan, study, future, column, colours)))
    unmapped = set(last["rule"]) - set(grid["rule"])
    if unmapped - set(colours) or (unmapped and has_one_map):
        named_rules = {*rules_to_show(last[last["rule"].isin(unmapped)], MOST_RULES_NAMED), *rules}
        panels += _risk_and_catch(_of(last, named_rules), "rule", colours, markers)
    elif not markers:
        panels += _risk_and_catch(_of(last, colours), "future", colours, markers)
    elif not has_one_map:
        panels += [trade_off, yearly]
    for column, name in FANS.items() if "effects" in study.tables else ():
        draw = partial(_changes, _of(study.effects, colours), column, colours)
        panels.append(Panel(f"{name} against '{_short(futures[0])}', {period}", draw, futures))
    return panels


def _of(table: pd.DataFrame, rules: Iterable[str]) -> pd.DataFrame:
    return table[table["rule"].isin(rules)]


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
    _name_the_markers(panel, markers)
    panel.set_ylim(0, 1.15 * factor * last["catch"].max() or 1)
    _mark_accepted_risk(panel, f"{unit} per year")


def _name_the_markers(panel: Axes, markers: dict[str, str]) -> None:
    for future, marker in markers.items() if len(markers) > 1 else ():
        panel.plot([], [], marker, color=style.GREY, label=future)


def _mark_accepted_risk(panel: Axes, y_label: str = "") -> None:
    accepted = 100 * ACCEPTED_RISK
    panel.axvspan(0, accepted, color=style.GREEN, alpha=0.1, linewidth=0)
    _mark(panel, "5 %", (accepted, 1), panel.get_xaxis_transform(), (2, -9))
    panel.set_xlim(0, min(max(panel.get_xlim()[1], 2 * accepted), 100))
    style.label(panel, "Chance of SSB below Blim in the worst year (%)", y_label)


def _in_lines(
    panel: Axes,
    rows: pd.DataFrame,
    by: str,
    values: pd.DataFrame,
    colours: dict[str, Any],
    markers: dict[str, str],
) -> None:
    """Give each future a line, with a point for each rule, or the other way round.

    `values` may also have a bar's ends.
    """
    within = "rule" if by == "future" else "future"
    lines, points = (pd.Index(rows[name].unique()) for name in (by, within))
    shifts = (points.get_indexer(rows[within]) + 0.5) / len(points) - 0.5
    places = lines.get_indexer(rows[by]) + 0.7 * shifts
    looks = to_rgba_array([colours.get(rule, style.GREY) for rule in rows["rule"]])
    middle, *ends = values.to_numpy().T
    if ends:
        panel.hlines(places, ends[0], ends[1], colors=looks.tolist(), linewidth=1)
    shapes = np.array([markers.get(future, "o") for future in rows["future"]])
    for shape in np.unique(shapes):
        own = shapes == shape
        panel.scatter(
            middle[own], places[own], 14, looks[own], marker=shape, clip_on=False, zorder=3
        )
    _name_the_markers(panel, markers)
    panel.set_yticks(range(len(lines)), [textwrap.fill(name, LONGEST_LINE) for name in lines])
    panel.set_yticks(np.arange(1, len(lines)) - 0.5, minor=True)
    panel.tick_params(axis="y", which="both", length=0)
    panel.grid(False, axis="y")
    panel.grid(axis="y", which="minor", color="0.88", linewidth=0.6)
    panel.set_ylim(len(lines) - 0.5, -0.5)


def _risk_and_catch(
    last: pd.DataFrame, by: str, colours: dict[str, Any], markers: dict[str, str]
) -> list[Panel]:
    def risk(panel: Axes) -> None:
        _in_lines(panel, last, by, 100 * last[["risk3"]], colours, markers)
        _mark_accepted_risk(panel)

    def catch(panel: Axes) -> None:
        factor, unit = style.scaled_unit(last["catch"])
        _in_lines(panel, last, by, factor * last[["catch"]], colours, markers)
        panel.set_xlim(0, 1.05 * factor * last["catch"].max() or 1)
        style.label(panel, f"{unit} per year", "")

    when = years_of(last.iloc[0]) + ", in each future" * (by == "rule" and len(markers) != 1)
    names = last[by].unique().tolist()
    return [Panel(f"Risk, {when}", risk, names), Panel(f"Catch, {when}", catch, names)]


def _changes(effects: pd.DataFrame, column: str, colours: dict[str, Any], panel: Axes) -> None:
    values = 100 * effects[[f"{column}_change{end}" for end in ("", "_5", "_95")]]
    values = values.clip(upper=MOST_CHANGE)
    _in_lines(panel, effects, "future", values, colours, {})
    panel.axvline(0, color="0.15", linewidth=0.8)
    cut = f", cut off at {MOST_CHANGE}" * bool((values == MOST_CHANGE).any(axis=None))
    style.label(panel, f"Change (%){cut}", "")


def _yearly_risk(
    annual: pd.DataFrame, colours: dict[str, Any], markers: dict[str, str], panel: Axes
) -> None:
    for (rule, future), rows in _of(annual, colours).groupby(["rule", "future"], sort=False):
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
