"""The figure of two studies of one kind: the old in grey, and the new in blue."""

from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spelagent.base.words import shortened
from spelagent.plots import style
from spelagent.studies.advice.notes import HEADLINES
from spelagent.studies.comparison import Comparison, history_of
from spelagent.studies.evaluation.performance import ACCEPTED_RISK

COLOURS = {"old": style.GREY, "new": style.BLUE}
LINES = {"old": "--", "new": "-"}
BY_YEAR = {  # the title and the unit
    "ssb": ("SSB", "t"),
    "catch": ("Catch", "t"),
    "fbar": ("Fishing mortality", "per year"),
    "recruitment": ("Recruits", "fish"),
}
MOST_PAIRS, LONGEST_NAME = 12, 36
_short = partial(shortened, most=LONGEST_NAME)


def overview(both: Comparison) -> Figure:
    draw = {"evaluate": _of_evaluations, "advise": _of_advice}.get(both.new.kind, _of_fits)
    figure, axes = draw(both)
    style.legend_below(figure, axes[:1])
    return figure


def _of_fits(both: Comparison) -> tuple[Figure, list[Axes]]:
    figure, axes = style.panels([f"{title}, as assessed" for title, _ in BY_YEAR.values()])
    for panel, column in zip(axes, BY_YEAR, strict=True):
        _by_year(panel, both, column)
    return figure, axes


def _of_evaluations(both: Comparison) -> tuple[Figure, list[Axes]]:
    """The years ahead are of one case: the first that both have, or else each one's first."""
    shared, ahead = both.shared_case(), {}
    for side, study in both.studies.items():
        annual = study.tables["annual"]
        future, rule = shared or annual[["future", "rule"]].iloc[0]
        ahead[side] = annual[(annual["future"] == future) & (annual["rule"] == rule)]
    case = _short(f"{rule}, {future}") if shared else "each one's first rule"
    titles = [f"{name}: {case}" for name in ("SSB", "Catch", "Risk")]
    figure, axes = style.panels([*titles, _short(f"Last period: {future}")], height=2.8)
    for panel, column in zip(axes, ("ssb", "catch"), strict=False):
        _by_year(panel, both, column, ahead)
    for side, years in ahead.items():
        axes[2].plot(years["year"], 100 * years["risk"], LINES[side], color=COLOURS[side])
    axes[2].axhline(100 * ACCEPTED_RISK, color=style.RED, linewidth=0.8)
    style.start_at_zero(axes[2])
    style.label(axes[2], "Year", "Chance of SSB below Blim (%)")
    catches = both.last_period().xs("catch", axis=1, level=1)
    _pairs(axes[3], catches.xs(future, level="future"), "Catch", "t")
    return figure, axes


def _of_advice(both: Comparison) -> tuple[Figure, list[Axes]]:
    titles = ["SSB", "Fishing mortality", "Reference points", "Catch options"]
    figure, axes = style.panels(titles, height=2.8)
    _by_year(axes[0], both, "ssb")
    _by_year(axes[1], both, "fbar")
    rows = both.paired("reference_points")
    first = rows.xs(rows.index[0][0], level="future")
    points = {words: first.xs(name, axis=1, level=1) for name, words in HEADLINES.items()}
    _pairs(axes[2], pd.concat(points), "F", "per year")
    _pairs(axes[3], both.paired("catch_options").xs("catch", axis=1, level=1), "Catch", "t")
    return figure, axes


def _by_year(
    panel: Axes, both: Comparison, column: str, ahead: dict[str, pd.DataFrame] | None = None
) -> None:
    """Draw the history, and the median and the 5–95 % band of any years `ahead`."""
    past = {side: history_of(study)[column] for side, study in both.studies.items()}
    name, unit = BY_YEAR[column]
    factor, unit = style.scaled_unit(pd.concat(past), unit)
    for side, values in past.items():
        look: dict[str, Any] = {
            "color": COLOURS[side],
            "ls": LINES[side],
            "zorder": 2 + (side == "old"),
        }
        panel.plot(values.index, factor * values, label=side, **look)
        if ahead:
            low, middle, high = (factor * ahead[side][f"{column}_{n}"] for n in (5, 50, 95))
            panel.plot(ahead[side]["year"], middle, **look)
            panel.fill_between(ahead[side]["year"], low, high, color=COLOURS[side], alpha=0.2, lw=0)
    style.start_at_zero(panel)
    style.label(panel, "Year", f"{name} ({unit})")


def _pairs(panel: Axes, values: pd.DataFrame, name: str, unit: str) -> None:
    """Draw a row for each pair, with a line from the old value to the new."""
    values = values.dropna(how="all")[:MOST_PAIRS].astype(float)
    factor, unit = style.scaled_unit(values, unit)
    rows = range(len(values))
    panel.hlines(rows, factor * values["old"], factor * values["new"], color="0.7", linewidth=1)
    panel.plot(factor * values["old"], rows, "o", color=style.GREY, fillstyle="none", markersize=7)
    panel.plot(factor * values["new"], rows, "o", color=style.BLUE, markersize=4)
    names = values.index.to_frame()
    names = names.loc[:, (names.nunique() > 1) | (len(names) == 1)]
    panel.set_yticks(rows, [_short(", ".join(row)) for row in names.to_numpy()])
    panel.set_ylim(max(len(values), 1) - 0.5, -0.5)
    panel.set_xlim(0, 1.05 * panel.get_xlim()[1])
    style.label(panel, f"{name} ({unit})", "")
